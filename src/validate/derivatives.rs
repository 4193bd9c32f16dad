//! Derivatives of RELAX NG patterns: what is left of a pattern once something has matched.
//!
//! Source: James Clark, *An algorithm for RELAX NG validation*. There, a derivative also holds what is left of every
//! ancestor. Here it holds one element's content, as a choice of `Within` for the element patterns that are still in the
//! running, and the validator keeps a stack. Which leaves an event matches is worked out first, and the derivative is
//! then taken by that set. So it does not depend on any text, and can always be remembered.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Compiled;
use super::values::PrefixResolver;
use crate::schema::Builtin;
use crate::schema::grammar::{Grammar, Pattern, PatternId, Patterns};
use crate::xml::chars;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    /// These leaves match next, given as a choice.
    Next(PatternId),
    /// As `Next`, taking what must come before them as left out.
    Early(PatternId),
    /// These attributes match, wherever they stand.
    Attribute(PatternId),
    /// There are no more attributes.
    CloseTag,
    /// As `CloseTag`, taking those that are required as given.
    CloseTagAnyway,
}

pub struct Derivatives<'g> {
    compiled: &'g Compiled,
    grammar: &'g Grammar,
    pub patterns: Patterns,
    steps: FxHashMap<(PatternId, Step), PatternId>,
    texts: FxHashMap<PatternId, Rc<[PatternId]>>,
}

impl<'g> Derivatives<'g> {
    pub fn new(compiled: &'g Compiled, grammar: &'g Grammar) -> Self {
        Self {
            compiled,
            grammar,
            patterns: Patterns::above(&grammar.patterns),
            steps: FxHashMap::default(),
            texts: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn step(&mut self, id: PatternId, step: Step) -> PatternId {
        match self.steps.get(&(id, step)) {
            Some(&known) => known,
            None => self.new_step(id, step),
        }
    }

    fn new_step(&mut self, id: PatternId, step: Step) -> PatternId {
        let rest = match step {
            Step::Next(leaves) | Step::Early(leaves) | Step::Attribute(leaves) => self.after_match(id, step, leaves),
            Step::CloseTag | Step::CloseTagAnyway => self.without_attributes(id, step),
        };
        self.steps.insert((id, step), rest);
        rest
    }

    fn after_match(&mut self, id: PatternId, step: Step, leaves: PatternId) -> PatternId {
        let options = match self.patterns[id].clone() {
            Pattern::Choice(members) => members.iter().map(|&member| self.step(member, step)).collect(),
            Pattern::Group(first, second) if !matches!(step, Step::Attribute(_)) => {
                let rest = self.step(first, step);
                let may_skip = self.patterns.is_nullable(first) || matches!(step, Step::Early(_));
                let skipping = if may_skip { self.step(second, step) } else { PatternId::NOT_ALLOWED };
                vec![self.patterns.pair(Pattern::Group, rest, second), skipping]
            }
            own @ (Pattern::Group(first, second) | Pattern::Interleave(first, second)) => {
                let join = if let Pattern::Group(..) = own { Pattern::Group } else { Pattern::Interleave };
                let [left, right] = [first, second].map(|side| self.step(side, step));
                vec![self.patterns.pair(join, left, second), self.patterns.pair(join, first, right)]
            }
            Pattern::OneOrMore(inner) => {
                let [rest, again] = [self.step(inner, step), self.patterns.choice(&[id, PatternId::EMPTY])];
                vec![self.patterns.pair(Pattern::Group, rest, again)]
            }
            Pattern::Within(content, element) => {
                let rest = self.step(content, step);
                vec![self.patterns.around(rest, Pattern::Within(rest, element))]
            }
            _ if !self.patterns.alternatives(leaves).contains(&id) => Vec::new(),
            Pattern::Text => vec![id],
            _ => vec![PatternId::EMPTY],
        };
        self.patterns.choice(&options)
    }

    fn without_attributes(&mut self, id: PatternId, step: Step) -> PatternId {
        let own = self.patterns[id].clone();
        let has_parts = !matches!(own, Pattern::Attribute(..) | Pattern::List(_) | Pattern::Data(..));
        let parts =
            Vec::from_iter(Patterns::parts(&own).into_iter().filter(|_| has_parts).map(|part| self.step(part, step)));
        match own {
            Pattern::Attribute(..) if step == Step::CloseTag => PatternId::NOT_ALLOWED,
            Pattern::Attribute(..) => PatternId::EMPTY,
            Pattern::Choice(_) => self.patterns.choice(&parts),
            Pattern::Group(..) => self.patterns.join(Pattern::Group, &parts),
            Pattern::Interleave(..) => self.patterns.join(Pattern::Interleave, &parts),
            Pattern::OneOrMore(_) => self.patterns.one_or_more(parts[0]),
            Pattern::Within(_, element) => self.patterns.around(parts[0], Pattern::Within(parts[0], element)),
            _ => id,
        }
    }

    /// The leaves that could match a text next.
    pub fn texts(&mut self, id: PatternId) -> Rc<[PatternId]> {
        let patterns = &self.patterns;
        let is_text = |&leaf: &PatternId| !matches!(patterns[leaf], Pattern::Element(_) | Pattern::Attribute(..));
        self.texts.entry(id).or_insert_with(|| patterns.leaves(id, true).into_iter().filter(is_text).collect()).clone()
    }

    pub fn after_text(&mut self, id: PatternId, text: &str, resolve: &PrefixResolver<'_>) -> PatternId {
        let leaves = self.texts(id);
        let mut matched = PatternId::NOT_ALLOWED;
        for &leaf in leaves.iter() {
            if self.leaf_matches(leaf, text, resolve) {
                matched = if matched == PatternId::NOT_ALLOWED { leaf } else { self.patterns.choice(&[matched, leaf]) };
            }
        }
        if matched == PatternId::NOT_ALLOWED { matched } else { self.step(id, Step::Next(matched)) }
    }

    /// As the whole value of an attribute.
    pub fn matches(&mut self, id: PatternId, text: &str, resolve: &PrefixResolver<'_>) -> bool {
        match self.patterns[id] {
            Pattern::Text | Pattern::Data(..) | Pattern::Value(_) => self.leaf_matches(id, text, resolve),
            _ if self.patterns.is_nullable(id) && chars::is_blank(text) => true,
            _ => {
                let rest = self.after_text(id, text, resolve);
                self.patterns.is_nullable(rest)
            }
        }
    }

    fn leaf_matches(&mut self, leaf: PatternId, text: &str, resolve: &PrefixResolver<'_>) -> bool {
        let compiled = self.compiled;
        match self.patterns[leaf] {
            Pattern::Text => true,
            Pattern::Data(type_id, except) => {
                compiled
                    .checker(type_id)
                    .is_some_and(|checker| checker.accepts_anything() || checker.check(text, resolve).is_ok())
                    && (except == PatternId::NOT_ALLOWED || !self.matches(except, text, resolve))
            }
            Pattern::Value(index) => {
                let listed = &self.grammar.values[index];
                let own = listed.literal.text.as_str();
                match listed.type_id.builtin() {
                    Some(Builtin::String) => text == own,
                    Some(Builtin::Token) => text == own || text.len() >= own.len() && words(text).eq(words(own)),
                    _ => {
                        let given =
                            compiled.checker(listed.type_id).and_then(|checker| checker.check(text, resolve).ok());
                        given.is_some_and(|given| {
                            compiled.value_of(listed.type_id, &listed.literal) == Some(given.value.into_owned())
                        })
                    }
                }
            }
            Pattern::List(items) => {
                let rest = words(text).fold(items, |rest, word| self.after_text(rest, word, resolve));
                self.patterns.is_nullable(rest)
            }
            _ => false,
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(chars::is_space_char).filter(|word| !word.is_empty())
}
