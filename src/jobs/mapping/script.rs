//! Edit operations on grammars. Each carries all that its inverse needs, so a script inverts without its grammar.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*, section 2, definition 1 and figure 2.
//!
//! - An edit operation ed, such as `ins_elm(X, A, u.i)`: an [`Operation`], here `InsElm { rule, name, at }`.
//! - ed(G) and cost(ed): [`Operation::apply`] and [`Operation::cost`].
//! - The non-elementary operations: `InsTree`, `InsTreerule` and their inverses.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::rules::{Rule, RuleTree, Rules};

/// `at` is a path in a rule's content, whose top is `[0]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Operation {
    SetStartelm {
        rule: String,
    },
    UnsetStartelm {
        rule: String,
    },
    InsElm {
        rule: String,
        at: Vec<usize>,
        name: String,
    },
    DelElm {
        rule: String,
        at: Vec<usize>,
        name: String,
    },
    RelElm {
        rule: String,
        at: Vec<usize>,
        from: String,
        to: String,
    },
    RelRoot {
        rule: String,
        from: String,
        to: String,
    },
    /// The operator takes `members` trees, from `at` on, under it.
    InsOpr {
        rule: String,
        at: Vec<usize>,
        operator: String,
        members: usize,
    },
    DelOpr {
        rule: String,
        at: Vec<usize>,
        operator: String,
        members: usize,
    },
    RelOpr {
        rule: String,
        at: Vec<usize>,
        from: String,
        to: String,
    },
    InsRule {
        rule: String,
        terminal: String,
    },
    DelRule {
        rule: String,
        terminal: String,
    },
    InsTree {
        rule: String,
        at: Vec<usize>,
        tree: RuleTree,
    },
    DelTree {
        rule: String,
        at: Vec<usize>,
        tree: RuleTree,
    },
    InsTreerule {
        rule: String,
        terminal: String,
        tree: RuleTree,
    },
    DelTreerule {
        rule: String,
        terminal: String,
        tree: RuleTree,
    },
}

/// The cost of an elementary operation, and of one on a whole tree. The defaults are the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Costs {
    pub elementary: u32,
    pub compound: u32,
}

impl Default for Costs {
    fn default() -> Self {
        Self { elementary: 1, compound: 5 }
    }
}

use Operation::*;

impl Operation {
    pub fn rule(&self) -> &str {
        let (SetStartelm { rule }
        | UnsetStartelm { rule }
        | InsElm { rule, .. }
        | DelElm { rule, .. }
        | RelElm { rule, .. }
        | RelRoot { rule, .. }
        | InsOpr { rule, .. }
        | DelOpr { rule, .. }
        | RelOpr { rule, .. }
        | InsRule { rule, .. }
        | DelRule { rule, .. }
        | InsTree { rule, .. }
        | DelTree { rule, .. }
        | InsTreerule { rule, .. }
        | DelTreerule { rule, .. }) = self;
        rule
    }

    pub fn inverse(&self) -> Self {
        match self.clone() {
            SetStartelm { rule } => UnsetStartelm { rule },
            UnsetStartelm { rule } => SetStartelm { rule },
            InsElm { rule, at, name } => DelElm { rule, at, name },
            DelElm { rule, at, name } => InsElm { rule, at, name },
            RelElm { rule, at, from, to } => RelElm { rule, at, from: to, to: from },
            RelRoot { rule, from, to } => RelRoot { rule, from: to, to: from },
            InsOpr { rule, at, operator, members } => DelOpr { rule, at, operator, members },
            DelOpr { rule, at, operator, members } => InsOpr { rule, at, operator, members },
            RelOpr { rule, at, from, to } => RelOpr { rule, at, from: to, to: from },
            InsRule { rule, terminal } => DelRule { rule, terminal },
            DelRule { rule, terminal } => InsRule { rule, terminal },
            InsTree { rule, at, tree } => DelTree { rule, at, tree },
            DelTree { rule, at, tree } => InsTree { rule, at, tree },
            InsTreerule { rule, terminal, tree } => DelTreerule { rule, terminal, tree },
            DelTreerule { rule, terminal, tree } => InsTreerule { rule, terminal, tree },
        }
    }

    /// A sequence or choice of one member changes no language, and costs nothing.
    pub fn cost(&self, costs: Costs) -> u64 {
        u64::from(match self {
            InsOpr { operator, members: 1, .. } | DelOpr { operator, members: 1, .. }
                if [".", "|"].contains(&operator.as_str()) =>
            {
                0
            }
            InsTree { .. } | DelTree { .. } | InsTreerule { .. } | DelTreerule { .. } => costs.compound,
            _ => costs.elementary,
        })
    }

    /// Edits `grammar`. `None` if the operation is not defined on it; the grammar may then be left half edited.
    pub fn apply(&self, grammar: &mut Rules) -> Option<()> {
        let whole = |terminal: &String, tree: Option<&RuleTree>| Rule {
            terminal: terminal.clone(),
            content: tree.into_iter().cloned().collect(),
        };
        let leaf = |name: &String| RuleTree::Leaf(name.clone());
        let is_defined = match self {
            SetStartelm { rule } => grammar.start.insert(rule.clone()),
            UnsetStartelm { rule } => grammar.start.remove(rule),
            InsRule { rule, terminal } => grammar.rules.insert(rule.clone(), whole(terminal, None)).is_none(),
            InsTreerule { rule, terminal, tree } => {
                grammar.rules.insert(rule.clone(), whole(terminal, Some(tree))).is_none()
            }
            DelRule { rule, terminal } => grammar.rules.remove(rule)? == whole(terminal, None),
            DelTreerule { rule, terminal, tree } => grammar.rules.remove(rule)? == whole(terminal, Some(tree)),
            RelRoot { rule, from, to } => {
                std::mem::replace(&mut grammar.rules.get_mut(rule)?.terminal, to.clone()) == *from
            }
            InsElm { rule, at, name } => replace(grammar, rule, at, 0, |_| Some(vec![leaf(name)]))?,
            InsTree { rule, at, tree } => replace(grammar, rule, at, 0, |_| Some(vec![tree.clone()]))?,
            DelElm { rule, at, name } => replace(grammar, rule, at, 1, |old| (old[0] == leaf(name)).then(Vec::new))?,
            DelTree { rule, at, tree } => replace(grammar, rule, at, 1, |old| (old[0] == *tree).then(Vec::new))?,
            RelElm { rule, at, from, to } => {
                replace(grammar, rule, at, 1, |old| (old[0] == leaf(from)).then(|| vec![leaf(to)]))?
            }
            InsOpr { rule, at, operator, members } => {
                replace(grammar, rule, at, *members, |old| Some(vec![RuleTree::Operator(operator.clone(), old)]))?
            }
            DelOpr { rule, at, operator, members } => {
                replace(grammar, rule, at, 1, |old| under(old, operator).filter(|freed| freed.len() == *members))?
            }
            RelOpr { rule, at, from, to } => {
                replace(grammar, rule, at, 1, |old| Some(vec![RuleTree::Operator(to.clone(), under(old, from)?)]))?
            }
        };
        is_defined.then_some(())
    }
}

fn under(mut trees: Vec<RuleTree>, expected: &str) -> Option<Vec<RuleTree>> {
    if let RuleTree::Operator(operator, members) = trees.pop()? {
        (operator == expected).then_some(members)
    } else {
        None
    }
}

/// Puts what `new` makes of `count` trees, from `at` on, in their place.
fn replace(
    grammar: &mut Rules,
    rule: &str,
    at: &[usize],
    count: usize,
    new: impl FnOnce(Vec<RuleTree>) -> Option<Vec<RuleTree>>,
) -> Option<bool> {
    let (&index, parents) = at.split_last()?;
    let mut siblings = &mut grammar.rules.get_mut(rule)?.content;
    for &parent in parents {
        let RuleTree::Operator(_, members) = siblings.get_mut(parent)? else { return None };
        siblings = members;
    }
    let range = index..index.checked_add(count)?;
    let trees = new(siblings.get(range.clone())?.to_vec())?;
    siblings.splice(range, trees);
    Some(true)
}

/// As the paper writes it.
impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = |at: &[usize]| Vec::from_iter(at.iter().map(usize::to_string)).join(".");
        let (name, arguments) = match self {
            SetStartelm { .. } => ("set_startelm", String::new()),
            UnsetStartelm { .. } => ("unset_startelm", String::new()),
            InsElm { at, name, .. } => ("ins_elm", format!(", {name}, {}", path(at))),
            DelElm { at, name, .. } => ("del_elm", format!(", {name}, {}", path(at))),
            RelElm { at, from, to, .. } => ("rel_elm", format!(", {from}, {to}, {}", path(at))),
            RelRoot { from, to, .. } => ("rel_root", format!(", {from}, {to}")),
            InsOpr { at, operator, members, .. } => ("ins_opr", format!(", {operator}, {}, {members}", path(at))),
            DelOpr { at, operator, members, .. } => ("del_opr", format!(", {operator}, {}, {members}", path(at))),
            RelOpr { at, from, to, .. } => ("rel_opr", format!(", {from}, {to}, {}", path(at))),
            InsRule { terminal, .. } => ("ins_rule", format!(", {terminal}")),
            DelRule { terminal, .. } => ("del_rule", format!(", {terminal}")),
            InsTree { at, tree, .. } => ("ins_tree", format!(", {tree}, {}", path(at))),
            DelTree { at, tree, .. } => ("del_tree", format!(", {tree}, {}", path(at))),
            InsTreerule { terminal, tree, .. } => ("ins_treerule", format!(", {terminal}, {tree}")),
            DelTreerule { terminal, tree, .. } => ("del_treerule", format!(", {terminal}, {tree}")),
        };
        write!(f, "{name}({}{arguments})", self.rule())
    }
}
