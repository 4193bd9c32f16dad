//! A part of a grammar that the common model can say. Samples are drawn from this, since the widened model would
//! mostly give documents that the grammar rejects.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::schema::grammar::{Grammar, Pattern, PatternId, Patterns};

struct Narrower {
    patterns: Patterns,
    known: FxHashMap<PatternId, PatternId>,
}

pub fn narrowed(grammar: &Grammar) -> Grammar {
    let mut narrower = Narrower { patterns: Patterns::above(&grammar.patterns), known: FxHashMap::default() };
    let mut declarations = grammar.declarations.clone();
    grammar
        .elements
        .iter()
        .for_each(|&index| declarations[index].content = narrower.pattern(declarations[index].content));
    Grammar {
        patterns: Arc::new(narrower.patterns),
        declarations,
        values: grammar.values.clone(),
        elements: grammar.elements.clone(),
        ..*grammar
    }
}

impl Narrower {
    fn has(&self, id: PatternId, test: fn(&Pattern) -> bool) -> bool {
        self.patterns.leaves(id, false).into_iter().any(|leaf| test(&self.patterns[leaf]))
    }

    fn pattern(&mut self, id: PatternId) -> PatternId {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let pattern = self.patterns[id].clone();
        let mut parts = || Vec::from_iter(Patterns::parts(&pattern).into_iter().map(|part| self.pattern(part)));
        let narrow = match pattern {
            Pattern::Choice(_) => {
                let members = parts();
                let kept = self.expressible(members);
                self.patterns.choice(&kept)
            }
            Pattern::Group(..) | Pattern::Interleave(..) => {
                let parts = parts();
                let is_mixed = matches!(pattern, Pattern::Interleave(..)) && parts.contains(&PatternId::TEXT);
                self.patterns.join(if is_mixed { Pattern::Interleave } else { Pattern::Group }, &parts)
            }
            Pattern::OneOrMore(_) => {
                let inner = parts()[0];
                self.patterns.one_or_more(inner)
            }
            _ => id,
        };
        *self.known.entry(id).or_insert(narrow)
    }

    /// Of the members of a choice. The model has no choice of attributes, but for an optional one, and none between
    /// a value and elements.
    fn expressible(&self, mut members: Vec<PatternId>) -> Vec<PatternId> {
        let is_attribute = |pattern: &Pattern| matches!(pattern, Pattern::Attribute(..));
        let first = members.iter().copied().find(|&member| member != PatternId::EMPTY).unwrap_or(PatternId::EMPTY);
        let is_optional = members.contains(&PatternId::EMPTY);
        if members.iter().all(|&member| member == PatternId::EMPTY || is_attribute(&self.patterns[member])) {
            members.retain(|&member| member == first || member == PatternId::EMPTY);
        } else if members.iter().all(|&member| self.has(member, is_attribute)) && !is_optional {
            members.truncate(1);
        } else {
            members.retain(|&member| !self.has(member, is_attribute));
        }
        let has_value = |&member: &PatternId| {
            self.has(member, |own| matches!(own, Pattern::Data(..) | Pattern::Value(_) | Pattern::List(_)))
        };
        if members
            .iter()
            .any(|member| !has_value(member) && self.has(*member, |own| matches!(own, Pattern::Element(_))))
        {
            members.retain(|member| !has_value(member));
        }
        members
    }
}
