//! Finds edit scripts: MappingGen for a merge, and a tree difference for any two grammars. Each operation is applied as
//! it is written, so that later paths refer to the grammar as it then stands.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*, section 2, algorithm 1. The tree difference is not in the paper.
//!
//! - The script m: `Writer::script`.
//! - The competing nonterminals EC_a, with X_0 and X_i: `competing`, with `kept` and `rival`.
//! - Lines 8 to 10: `Writer::redirect`.

use std::collections::BTreeMap;

use similar::DiffTag;

use super::rules::{Rule, RuleTree, Rules};
use super::script::Operation::{self, *};
use crate::text::diff::align;

/// A script, with the grammar that it has led to so far.
struct Writer {
    grammar: Rules,
    script: Vec<Operation>,
}

/// The paper's Algorithm 1, followed by the edits that simplify its result to `merged`.
pub fn script_for_merge(union: &Rules, merged: &Rules) -> Vec<Operation> {
    let mut writer = Writer { grammar: union.clone(), script: Vec::new() };
    let mut competing: BTreeMap<&str, Vec<&String>> = BTreeMap::new();
    union.rules.iter().for_each(|(name, rule)| competing.entry(&rule.terminal).or_default().push(name));
    // Where the result is an XSD, some namesakes stay apart, and the tree difference deals with those.
    for (_, names) in competing.iter().filter(|(terminal, names)| {
        names.len() > 1 && merged.rules.values().filter(|rule| rule.terminal == **terminal).count() == 1
    }) {
        let kept = names[0].clone();
        for &rival in &names[1..] {
            let own = writer.grammar.rules[&kept].content.clone();
            let content = writer.grammar.rules[rival].content.clone();
            if own != content {
                if !matches!(&own[..], [RuleTree::Operator(operator, _)] if operator == "|") {
                    writer.push(InsOpr {
                        rule: kept.clone(),
                        at: vec![0],
                        operator: "|".to_owned(),
                        members: own.len(),
                    });
                }
                let at = vec![0, writer.grammar.rules[&kept].content[0].members().len()];
                content.into_iter().for_each(|tree| writer.push(InsTree { rule: kept.clone(), at: at.clone(), tree }));
            }
            writer.redirect(rival, &kept);
        }
    }
    writer.converge(merged)
}

/// A script that turns `source` into `target`. It is not always the cheapest.
pub fn script_between(source: &Rules, target: &Rules) -> Vec<Operation> {
    let mut writer = Writer { grammar: source.clone(), script: Vec::new() };
    // An element that has gone, where a new one with the same content now stands, was renamed.
    for (name, rule) in &source.rules {
        let (Some(old), Some(new)) =
            (rule.content.first(), target.rules.get(name).and_then(|rule| rule.content.first()))
        else {
            continue;
        };
        let before = old.leaves(Vec::new());
        let after = new.leaves(Vec::new());
        let changes =
            align(&Vec::from_iter(before.iter().map(|leaf| leaf.0)), &Vec::from_iter(after.iter().map(|leaf| leaf.0)));
        for (from, to) in changes
            .iter()
            .filter(|change| change.old_range().len() == change.new_range().len())
            .flat_map(|change| change.old_range().zip(change.new_range()))
        {
            let from = before[from].0;
            let to = after[to].0;
            let pair = writer
                .grammar
                .rules
                .get(from)
                .zip(target.rules.get(to))
                .filter(|_| !target.rules.contains_key(from) && !writer.grammar.rules.contains_key(to));
            if let Some((old, new)) = pair
                .filter(|(old, new)| old.content == new.content && old.terminal != new.terminal)
                .map(|(old, new)| (old.clone(), new))
            {
                writer.push(RelRoot { rule: from.to_owned(), from: old.terminal, to: new.terminal.clone() });
                writer.push(insertion(to, new));
                writer.redirect(from, to);
            }
        }
    }
    writer.converge(target)
}

fn insertion(name: &str, rule: &Rule) -> Operation {
    let (rule, terminal, tree) = (name.to_owned(), rule.terminal.clone(), rule.content.first().cloned());
    tree.map_or(InsRule { rule: rule.clone(), terminal: terminal.clone() }, |tree| InsTreerule { rule, terminal, tree })
}

impl Writer {
    fn push(&mut self, operation: Operation) {
        let applied = operation.apply(&mut self.grammar);
        debug_assert!(applied.is_some(), "{operation}");
        self.script.push(operation);
    }

    /// Lets `to` stand wherever `from` did, and deletes that rule.
    fn redirect(&mut self, from: &str, to: &str) {
        let uses = self.grammar.rules.iter().flat_map(|(name, rule)| {
            rule.content
                .iter()
                .flat_map(|tree| tree.leaves(vec![0]))
                .filter(|leaf| leaf.0 == from)
                .map(move |leaf| (name.clone(), leaf.1))
        });
        Vec::from_iter(uses)
            .into_iter()
            .for_each(|(rule, at)| self.push(RelElm { rule, at, from: from.to_owned(), to: to.to_owned() }));
        if self.grammar.start.contains(from) {
            if !self.grammar.start.contains(to) {
                self.push(SetStartelm { rule: to.to_owned() });
            }
            self.push(UnsetStartelm { rule: from.to_owned() });
        }
        self.push(insertion(from, &self.grammar.rules[from]).inverse());
    }

    /// Finishes the script with the edits that turn the current grammar into `target`.
    fn converge(mut self, target: &Rules) -> Vec<Operation> {
        for (name, new) in &target.rules {
            let Some(old) = self.grammar.rules.get(name).cloned() else {
                self.push(insertion(name, new));
                continue;
            };
            if old.terminal != new.terminal {
                self.push(RelRoot { rule: name.clone(), from: old.terminal, to: new.terminal.clone() });
            }
            self.siblings(name, &[], &old.content, &new.content);
        }
        let start = self.grammar.start.clone();
        target.start.difference(&start).for_each(|rule| self.push(SetStartelm { rule: rule.clone() }));
        start.difference(&target.start).for_each(|rule| self.push(UnsetStartelm { rule: rule.clone() }));
        let gone = Vec::from_iter(
            self.grammar
                .rules
                .iter()
                .filter(|(name, _)| !target.rules.contains_key(*name))
                .map(|(name, rule)| insertion(name, rule).inverse()),
        );
        gone.into_iter().for_each(|deletion| self.push(deletion));
        self.script
    }

    fn siblings(&mut self, rule: &str, parent: &[usize], old: &[RuleTree], new: &[RuleTree]) {
        let put = |index: usize, tree: &RuleTree| match (rule.to_owned(), [parent, &[index]].concat(), tree.clone()) {
            (rule, at, RuleTree::Leaf(name)) => InsElm { rule, at, name },
            (rule, at, tree) => InsTree { rule, at, tree },
        };
        let mut next = 0;
        for change in align(old, new) {
            let before = &old[change.old_range()];
            let after = &new[change.new_range()];
            for index in (0..before.len().max(after.len())).filter(|_| change.tag() != DiffTag::Equal) {
                let place = next + index.min(after.len());
                match (before.get(index), after.get(index)) {
                    (Some(old), Some(new)) if self.tree(rule, [parent, &[place]].concat(), old, new) => {}
                    (old, new) => old
                        .map(|old| put(place, old).inverse())
                        .into_iter()
                        .chain(new.map(|new| put(place, new)))
                        .for_each(|operation| self.push(operation)),
                }
            }
            next += after.len();
        }
    }

    /// Says whether one could be edited into the other, rather than having to be replaced.
    fn tree(&mut self, name: &str, at: Vec<usize>, old: &RuleTree, new: &RuleTree) -> bool {
        let rule = name.to_owned();
        match (old, new) {
            (RuleTree::Leaf(from), RuleTree::Leaf(to)) => {
                self.push(RelElm { rule, at, from: from.clone(), to: to.clone() })
            }
            (_, RuleTree::Operator(operator, members)) if members.contains(old) => {
                self.push(InsOpr { rule, at: at.clone(), operator: operator.clone(), members: 1 });
                self.siblings(name, &at, std::slice::from_ref(old), members);
            }
            (RuleTree::Operator(operator, members), _) if members.contains(new) => {
                self.siblings(name, &at, members, std::slice::from_ref(new));
                self.push(DelOpr { rule, at, operator: operator.clone(), members: 1 });
            }
            (RuleTree::Operator(from, before), RuleTree::Operator(to, after)) if from == to || before == after => {
                if from != to {
                    self.push(RelOpr { rule, at: at.clone(), from: from.clone(), to: to.clone() });
                }
                self.siblings(name, &at, before, after);
            }
            _ => return false,
        }
        true
    }
}
