//! A RELAX NG grammar in its simple form. It can say more than a [`Schema`](super::Schema) can, such as a choice between
//! attributes, so documents are validated against this.
//!
//! Equal patterns have one number, which makes them cheap to compare and lets derivatives be remembered.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Literal, NameClass, TypeId};
use crate::automata::{Compositor, Occurs};
use crate::text::Span;
use crate::xml::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PatternId(u32);

impl PatternId {
    pub const EMPTY: Self = Self(0);
    pub const NOT_ALLOWED: Self = Self(1);
    pub const TEXT: Self = Self(2);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Empty,
    NotAllowed,
    Text,
    /// Sorted, and without repeats or other choices.
    Choice(Arc<[PatternId]>),
    Group(PatternId, PatternId),
    Interleave(PatternId, PatternId),
    OneOrMore(PatternId),
    List(PatternId),
    /// With what it excepts.
    Data(TypeId, PatternId),
    /// By its index in [`Grammar::values`].
    Value(usize),
    /// By its index in [`Grammar::declarations`], with the pattern of its value.
    Attribute(usize, PatternId),
    /// By its index in [`Grammar::declarations`].
    Element(usize),
    /// What is left of the content of this element. Only derivatives have it.
    Within(PatternId, PatternId),
}

/// An element or an attribute.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub names: NameClass,
    /// Of an element.
    pub content: PatternId,
    /// From `a:defaultValue`.
    pub default: Option<String>,
    pub documentation: Option<String>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ListedValue {
    pub type_id: TypeId,
    pub literal: Literal,
    pub documentation: Option<String>,
    pub span: Span,
}

pub struct Grammar {
    pub patterns: Arc<Patterns>,
    pub start: PatternId,
    pub declarations: Vec<Declaration>,
    pub values: Vec<ListedValue>,
    /// The elements that a document can reach.
    pub elements: Vec<usize>,
    /// Whether its IDs obey the rules of DTD compatibility. Otherwise they are only names.
    pub checks_ids: bool,
}

impl Pattern {
    pub fn is_element(&self) -> bool {
        matches!(self, Self::Element(_))
    }

    pub fn is_attribute(&self) -> bool {
        matches!(self, Self::Attribute(..))
    }

    /// Whether it matches only certain texts.
    pub fn is_value(&self) -> bool {
        matches!(self, Self::Data(..) | Self::Value(_) | Self::List(_))
    }
}

#[derive(Clone, Copy, Default)]
struct Facts {
    is_nullable: bool,
    depth: u32,
}

/// Its constructors apply the standard's rules for `empty` and `notAllowed`.
pub struct Patterns {
    /// A grammar's own, which all documents share.
    base: Option<Arc<Patterns>>,
    offset: usize,
    own: IndexMap<Pattern, Facts, FxBuildHasher>,
}

impl Patterns {
    pub fn new() -> Self {
        let mut patterns = Self { base: None, offset: 0, own: IndexMap::default() };
        [Pattern::Empty, Pattern::NotAllowed, Pattern::Text].into_iter().for_each(|pattern| _ = patterns.add(pattern));
        patterns
    }

    pub fn above(base: &Arc<Self>) -> Self {
        Self { base: Some(base.clone()), offset: base.count(), own: IndexMap::default() }
    }

    pub fn count(&self) -> usize {
        self.offset + self.own.len()
    }

    fn entry(&self, id: PatternId) -> (&Pattern, Facts) {
        match (&self.base, (id.0 as usize).checked_sub(self.offset)) {
            (Some(base), None) => base.entry(id),
            (_, index) => {
                let index = index.unwrap_or(0);
                self.own
                    .get_index(index)
                    .map_or((&Pattern::NotAllowed, Facts::default()), |(pattern, facts)| (pattern, *facts))
            }
        }
    }

    pub fn is_nullable(&self, id: PatternId) -> bool {
        self.entry(id).1.is_nullable
    }

    pub fn depth(&self, id: PatternId) -> u32 {
        self.entry(id).1.depth
    }

    /// The patterns right inside one. An element's content is not among them.
    pub fn parts(pattern: &Pattern) -> Vec<PatternId> {
        match *pattern {
            Pattern::Choice(ref members) => members.to_vec(),
            Pattern::Group(first, second) | Pattern::Interleave(first, second) => vec![first, second],
            Pattern::OneOrMore(inner)
            | Pattern::List(inner)
            | Pattern::Data(_, inner)
            | Pattern::Attribute(_, inner)
            | Pattern::Within(inner, _) => vec![inner],
            _ => Vec::new(),
        }
    }

    pub fn add(&mut self, pattern: Pattern) -> PatternId {
        if let Some(index) = self.base.as_ref().and_then(|base| base.own.get_index_of(&pattern)) {
            return PatternId(index as u32);
        } else if let Some(index) = self.own.get_index_of(&pattern) {
            return PatternId((self.offset + index) as u32);
        }
        let parts = Self::parts(&pattern);
        let is_nullable = match pattern {
            Pattern::Empty | Pattern::Text => true,
            Pattern::Choice(_) => parts.iter().any(|&part| self.is_nullable(part)),
            Pattern::Group(..) | Pattern::Interleave(..) | Pattern::OneOrMore(_) => {
                parts.iter().all(|&part| self.is_nullable(part))
            }
            _ => false,
        };
        let depth = 1 + parts.iter().map(|&part| self.depth(part)).max().unwrap_or(0);
        self.own.insert(pattern, Facts { is_nullable, depth });
        PatternId(self.count() as u32 - 1)
    }

    /// The members of a choice; of any other pattern, itself.
    pub fn alternatives(&self, id: PatternId) -> Vec<PatternId> {
        match &self[id] {
            Pattern::Choice(members) => members.to_vec(),
            Pattern::NotAllowed => Vec::new(),
            _ => vec![id],
        }
    }

    pub fn choice(&mut self, members: &[PatternId]) -> PatternId {
        if let [only] = members {
            return *only;
        }
        let mut flat = Vec::from_iter(members.iter().flat_map(|&member| self.alternatives(member)));
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => PatternId::NOT_ALLOWED,
            [only] => only,
            _ => self.add(Pattern::Choice(flat.into())),
        }
    }

    /// `join` makes a group or an interleave.
    pub fn pair(
        &mut self,
        join: fn(PatternId, PatternId) -> Pattern,
        first: PatternId,
        second: PatternId,
    ) -> PatternId {
        match (first, second) {
            (PatternId::NOT_ALLOWED, _) | (_, PatternId::NOT_ALLOWED) => PatternId::NOT_ALLOWED,
            (PatternId::EMPTY, other) | (other, PatternId::EMPTY) => other,
            _ => self.add(join(first, second)),
        }
    }

    /// As a balanced tree of pairs, so that a long sequence is not deep.
    pub fn join(&mut self, join: fn(PatternId, PatternId) -> Pattern, members: &[PatternId]) -> PatternId {
        match members {
            [] => PatternId::EMPTY,
            [only] => *only,
            _ => {
                let (left, right) = members.split_at(members.len() / 2);
                let [first, second] = [left, right].map(|half| self.join(join, half));
                self.pair(join, first, second)
            }
        }
    }

    pub fn compose(&mut self, compositor: Compositor, members: &[PatternId]) -> PatternId {
        match compositor {
            Compositor::Sequence => self.join(Pattern::Group, members),
            Compositor::All => self.join(Pattern::Interleave, members),
            Compositor::Choice => self.choice(members),
        }
    }

    /// `occurs` must not be counted.
    pub fn repeat(&mut self, inner: PatternId, occurs: Occurs) -> PatternId {
        let present = if occurs.repeats() { self.one_or_more(inner) } else { inner };
        if occurs.min == 0 { self.choice(&[present, PatternId::EMPTY]) } else { present }
    }

    pub fn one_or_more(&mut self, inner: PatternId) -> PatternId {
        if inner == PatternId::EMPTY { inner } else { self.around(inner, Pattern::OneOrMore(inner)) }
    }

    /// A pattern that matches nothing if the one inside it does.
    pub fn around(&mut self, inner: PatternId, pattern: Pattern) -> PatternId {
        if inner == PatternId::NOT_ALLOWED { inner } else { self.add(pattern) }
    }

    /// The elements, attributes and texts that a pattern is put together from, each once. With `only_next`, only those
    /// that no required one comes before.
    pub fn leaves(&self, id: PatternId, only_next: bool) -> Vec<PatternId> {
        let mut leaves = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match &self[id] {
                _ if !seen.insert(id) => {}
                Pattern::Empty | Pattern::NotAllowed => {}
                Pattern::Group(first, _) if only_next && !self.is_nullable(*first) => pending.push(*first),
                own @ (Pattern::Choice(_)
                | Pattern::Group(..)
                | Pattern::Interleave(..)
                | Pattern::OneOrMore(_)
                | Pattern::Within(..)) => {
                    pending.extend(Self::parts(own).into_iter().rev());
                }
                _ => leaves.push(id),
            }
        }
        leaves
    }
}

impl std::ops::Index<PatternId> for Patterns {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        self.entry(id).0
    }
}

impl Grammar {
    /// The element patterns that have a name.
    pub fn namesakes(&self, name: &Name) -> impl Iterator<Item = usize> {
        self.elements.iter().copied().filter(|&index| self.declarations[index].names.contains(name))
    }

    /// The index of its declaration, if it is an element.
    pub fn element_of(&self, id: PatternId) -> Option<usize> {
        if let Pattern::Element(index) = self.patterns[id] { Some(index) } else { None }
    }

    /// Of an element or an attribute.
    pub fn declaration(&self, id: PatternId) -> Option<&Declaration> {
        match self.patterns[id] {
            Pattern::Element(index) | Pattern::Attribute(index, _) => Some(&self.declarations[index]),
            _ => None,
        }
    }
}
