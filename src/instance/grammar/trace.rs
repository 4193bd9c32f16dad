//! Follows what an element holds through a pattern, and goes on after each fault.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::schema::grammar::{Grammar, Pattern, PatternId, Patterns};
use crate::validate::{Compiled, Derivatives, Step};
use crate::xml::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    /// By its number in [`Tracer::names`], as is a child.
    Attribute(usize),
    Child(usize),
    Text,
    /// All that an element holds is white space or nothing, which a value may match but need not.
    Blank,
}

/// An element's attributes come before its other items.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Item {
    pub label: Label,
    /// The leaves that it fits, as a choice.
    pub fits: PatternId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Flaw {
    /// The pattern has nothing of its name.
    Stranger,
    /// It has, but not here.
    Misplaced,
    /// Its name is expected, but not what it holds.
    Misfit,
    MissingAttribute,
    EarlyEnd,
}

#[derive(Clone, Copy)]
pub struct Fault {
    pub flaw: Flaw,
    /// Of its item. For what is missing, of the next.
    pub index: usize,
    /// What was left of the pattern.
    pub rest: PatternId,
}

pub struct Trace {
    pub faults: Vec<Fault>,
    /// What was left of the pattern before each item.
    pub rests: Vec<PatternId>,
}

/// What to suppose in a trace.
#[derive(Clone, Copy, Default)]
pub struct Supposition {
    /// Every item with this label fits this leaf, which is not in the grammar yet.
    pub added: Option<(Label, PatternId)>,
    /// The misfit at this index is taken for this leaf alone.
    pub pinned: Option<(usize, PatternId)>,
}

pub struct Tracer<'g> {
    pub grammar: &'g Grammar,
    namesakes: FxHashMap<usize, Rc<[usize]>>,
    pub derivatives: Derivatives<'g>,
    /// Without their prefixes, each with its first spelling.
    pub names: IndexMap<Name, Name>,
    named: FxHashMap<(PatternId, Label, bool), Rc<[PatternId]>>,
}

impl Fault {
    /// Faults come in this order.
    pub fn position(&self) -> (usize, bool) {
        (self.index, self.flaw != Flaw::MissingAttribute)
    }
}

impl<'g> Tracer<'g> {
    pub fn new(compiled: &'g Compiled, grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            derivatives: Derivatives::new(compiled, grammar),
            namesakes: FxHashMap::default(),
            names: IndexMap::new(),
            named: FxHashMap::default(),
        }
    }

    pub fn patterns(&mut self) -> &mut Patterns {
        &mut self.derivatives.patterns
    }

    pub fn number(&mut self, name: &Name) -> usize {
        let entry = self.names.entry(Name::new(&name.namespace, &name.local));
        let number = entry.index();
        entry.or_insert_with(|| name.clone());
        number
    }

    /// The element patterns that have a name.
    pub fn namesakes(&mut self, name: usize) -> Rc<[usize]> {
        self.namesakes.entry(name).or_insert_with(|| self.grammar.namesakes(&self.names[name]).collect()).clone()
    }

    /// The leaves of a pattern that have an item's name. With `only_next`, only those that could match it next.
    pub fn named(&mut self, pattern: PatternId, label: Label, only_next: bool) -> Rc<[PatternId]> {
        let Self { grammar, derivatives: Derivatives { patterns, .. }, names, named, .. } = self;
        let has_name = |index: usize, name: usize| {
            grammar.declarations.get(index).is_some_and(|own| own.names.contains(&names[name]))
        };
        let is_one = |leaf: &PatternId| match (label, &patterns[*leaf]) {
            (Label::Attribute(name), &Pattern::Attribute(index, _))
            | (Label::Child(name), &Pattern::Element(index)) => has_name(index, name),
            (Label::Text | Label::Blank, own) => own.is_value() || *own == Pattern::Text,
            _ => false,
        };
        let only_next = only_next && !matches!(label, Label::Attribute(_));
        let find = || patterns.leaves(pattern, only_next).into_iter().filter(is_one).collect();
        named.entry((pattern, label, only_next)).or_insert_with(find).clone()
    }

    /// The leaves that an item was taken for, if `rest` was left before it.
    pub fn taken(&mut self, rest: PatternId, item: Item) -> Vec<PatternId> {
        let expected = self.named(rest, item.label, true);
        let fits = self.patterns().alternatives(item.fits);
        let fitting = Vec::from_iter(expected.iter().copied().filter(|leaf| fits.contains(leaf)));
        if fitting.is_empty() { expected.to_vec() } else { fitting }
    }

    fn after(&mut self, rest: PatternId, label: Label, leaves: PatternId) -> PatternId {
        let step = if let Label::Attribute(_) = label { Step::Attribute(leaves) } else { Step::Next(leaves) };
        self.derivatives.step(rest, step)
    }

    pub fn trace(&mut self, content: PatternId, items: &[Item], supposition: Supposition) -> Trace {
        let mut trace = Trace { faults: Vec::new(), rests: Vec::new() };
        let attributes = items.iter().take_while(|item| matches!(item.label, Label::Attribute(_))).count();
        let mut rest = content;
        for index in 0..=items.len() {
            let mut note = |flaw, rest| trace.faults.push(Fault { flaw, index, rest });
            if index == attributes {
                rest = match self.derivatives.step(rest, Step::CloseTag) {
                    PatternId::NOT_ALLOWED => {
                        note(Flaw::MissingAttribute, rest);
                        self.derivatives.step(rest, Step::CloseTagAnyway)
                    }
                    closed => closed,
                };
            }
            let Some(&Item { label, mut fits }) = items.get(index) else {
                if !self.patterns().is_nullable(rest) {
                    note(Flaw::EarlyEnd, rest);
                }
                break;
            };
            if let Some((_, leaf)) = supposition.added.filter(|added| added.0 == label) {
                fits = self.patterns().choice(&[fits, leaf]);
            }
            let next = match self.after(rest, label, fits) {
                next if label == Label::Blank => self.patterns().choice(&[next, rest]),
                PatternId::NOT_ALLOWED => {
                    let pinned = supposition.pinned.filter(|pinned| pinned.0 == index).map(|pinned| pinned.1);
                    let (flaw, next) = self.recover(content, rest, label, pinned);
                    note(flaw, rest);
                    next
                }
                next => next,
            };
            trace.rests.push(std::mem::replace(&mut rest, next));
        }
        trace
    }

    fn recover(
        &mut self,
        content: PatternId,
        rest: PatternId,
        label: Label,
        pinned: Option<PatternId>,
    ) -> (Flaw, PatternId) {
        let expected = self.named(rest, label, true);
        if !expected.is_empty() {
            let leaves = pinned.unwrap_or_else(|| self.patterns().choice(&expected));
            return (Flaw::Misfit, self.after(rest, label, leaves));
        } else if self.named(content, label, false).is_empty() {
            return (Flaw::Stranger, rest);
        }
        let later = self.named(rest, label, false);
        let later = self.patterns().choice(&later);
        let skipping = self.derivatives.step(rest, Step::Early(later));
        (Flaw::Misplaced, if skipping == PatternId::NOT_ALLOWED { rest } else { skipping })
    }

    /// The first attribute that a pattern cannot do without.
    pub fn missing_attribute(&mut self, rest: PatternId) -> Option<usize> {
        match self.derivatives.patterns[rest].clone() {
            Pattern::Attribute(index, _) => Some(index),
            other => {
                let is_lacking =
                    |&part: &PatternId| self.derivatives.step(part, Step::CloseTag) == PatternId::NOT_ALLOWED;
                let part = Patterns::parts(&other).into_iter().find(is_lacking)?;
                self.missing_attribute(part)
            }
        }
    }
}
