//! Folds the parts of models and attribute lists that came from one parameter entity into named groups.
//!
//! An entity is known by the places of its words. A part is folded only if it equals the group, so the meaning stays.

use std::collections::{BTreeMap, BTreeSet};

use crate::automata::{Compositor, Expr, Node};
use crate::schema::{Attribute, Fragment, Model, Schema, Term};
use crate::text::Span;

/// A part of a model or an attribute list, or else a group by its number.
#[derive(Clone, PartialEq)]
pub enum Folded<T> {
    Own(T),
    Group(usize),
}

#[derive(Clone)]
pub enum Body {
    Model(Expr<Folded<Term>>),
    Attributes(Vec<Folded<Attribute>>),
}

/// What a group stands for, with no other group in it.
#[derive(PartialEq)]
enum Part {
    Model(Model),
    Attributes(Vec<Attribute>),
}

pub struct Group<'a> {
    pub entity: &'a Fragment,
    pub body: Body,
}

/// By its first word, each entity's index and its words, the longest first.
type Entities = BTreeMap<Span, Vec<(usize, Vec<Span>)>>;

pub struct Groups<'a> {
    schema: &'a Schema,
    of_particles: Entities,
    of_attributes: Entities,
    /// These two are by the entity's index.
    parts: BTreeMap<usize, Part>,
    pub made: BTreeMap<usize, Group<'a>>,
}

fn start(span: Option<Span>) -> Option<Span> {
    span.map(|span| Span::at(span.source, span.start))
}

fn places(model: &Model) -> Vec<Option<Span>> {
    let mut places = Vec::new();
    model.visit(&mut |particle| places.extend(matches!(particle.node, Node::Symbol(_)).then(|| start(particle.span))));
    places
}

/// The entities with only those of their words that are `known`, if `is_group` holds of the entity and how many those are.
fn entities(schema: &Schema, known: &BTreeSet<Span>, is_group: fn(&Fragment, usize) -> bool) -> Entities {
    let mut found = Entities::new();
    // Of entities with the same words, the last is the one that declarations use.
    for (index, entity) in schema.fragments.entities.iter().enumerate().rev() {
        let words = Vec::from_iter(entity.words.iter().copied().filter(|word| known.contains(word)));
        if let Some(&first) = words.first().filter(|_| is_group(entity, words.len())) {
            found.entry(first).or_default().push((index, words));
        }
    }
    found.values_mut().for_each(|own| own.sort_by_key(|(_, words)| std::cmp::Reverse(words.len())));
    found
}

impl<'a> Groups<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        let types = || schema.type_ids().filter(|_| !schema.fragments.entities.is_empty());
        let particles = types().filter_map(|id| schema.model_of(id)).flat_map(places).flatten().collect();
        let attributes = types().flat_map(|id| schema.attributes_of(id)).filter_map(|own| start(own.span)).collect();
        Self {
            schema,
            of_particles: entities(schema, &particles, |_, names| names > 1),
            // An attribute takes a name, a type and a default. With less, the entity is only a name.
            of_attributes: entities(schema, &attributes, |entity, _| entity.words.len() > 2),
            parts: BTreeMap::new(),
            made: BTreeMap::new(),
        }
    }

    /// Whether the entity can stand for this part, as it can if it stands for no other.
    fn define(&mut self, entity: usize, part: Part, words: usize) -> bool {
        if let Some(known) = self.parts.get(&entity) {
            return *known == part;
        }
        let body = match &part {
            Part::Model(model) => Body::Model(self.fold(model, words)),
            Part::Attributes(attributes) => Body::Attributes(self.fold_attributes(attributes, words)),
        };
        self.parts.insert(entity, part);
        self.made.insert(entity, Group { entity: &self.schema.fragments.entities[entity], body });
        true
    }

    pub fn model(&mut self, model: &Model) -> Expr<Folded<Term>> {
        self.fold(model, usize::MAX)
    }

    /// Only entities of fewer than `limit` words are folded.
    fn fold(&mut self, model: &Model, limit: usize) -> Expr<Folded<Term>> {
        let Node::Group(compositor, members) = &model.node else {
            return model.map(&mut |term| Folded::Own(term.clone()));
        };
        let mut folded = Vec::new();
        let mut rest = &members[..];
        while let Some(first) = rest.first() {
            let (own, length) =
                self.leading_group(*compositor, rest, limit).unwrap_or_else(|| (self.fold(first, limit), 1));
            if length > 1 && length == members.len() {
                return Expr { occurs: model.occurs, ..own };
            }
            folded.push(own);
            rest = &rest[length..];
        }
        Expr { node: Node::Group(*compositor, folded), occurs: model.occurs, span: model.span }
    }

    /// A reference to the group that several members start with, and how many of them it stands for.
    fn leading_group(
        &mut self,
        compositor: Compositor,
        members: &[Model],
        limit: usize,
    ) -> Option<(Expr<Folded<Term>>, usize)> {
        let candidates = self.of_particles.get(&(*places(&members[0]).first()?)?)?.clone();
        candidates.into_iter().filter(|(_, words)| words.len() < limit).find_map(|(entity, words)| {
            let mut passed = Vec::new();
            let length = 1 + members.iter().position(|member| {
                passed.extend(places(member));
                passed.len() >= words.len()
            })?;
            (length > 1 && passed.into_iter().eq(words.iter().copied().map(Some))).then_some(())?;
            let run = Expr::group(compositor, members[..length].to_vec());
            self.define(entity, Part::Model(run), words.len()).then(|| (Expr::symbol(Folded::Group(entity)), length))
        })
    }

    pub fn attributes(&mut self, attributes: &[Attribute]) -> Vec<Folded<Attribute>> {
        self.fold_attributes(attributes, usize::MAX)
    }

    fn fold_attributes(&mut self, attributes: &[Attribute], limit: usize) -> Vec<Folded<Attribute>> {
        let mut folded = Vec::new();
        let mut rest = attributes;
        while let Some(first) = rest.first() {
            let candidates =
                start(first.span).and_then(|word| self.of_attributes.get(&word)).cloned().unwrap_or_default();
            let group = candidates.into_iter().filter(|(_, words)| words.len() < limit).find_map(|(entity, words)| {
                let run = rest
                    .get(..words.len())
                    .filter(|run| run.iter().zip(&words).all(|(own, word)| start(own.span) == Some(*word)))?;
                self.define(entity, Part::Attributes(run.to_vec()), words.len())
                    .then_some((Folded::Group(entity), run.len()))
            });
            let (own, length) = group.unwrap_or_else(|| (Folded::Own(first.clone()), 1));
            folded.push(own);
            rest = &rest[length..];
        }
        folded
    }
}
