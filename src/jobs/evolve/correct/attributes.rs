//! Widens which attributes an element may have.

use indexmap::IndexMap;

use super::Corrector;
use crate::jobs::evolve::Need;
use crate::jobs::evolve::Standing;
use crate::jobs::evolve::effect::{Effect, ElementEffect, ValueEffect};
use crate::jobs::evolve::observations::{Column, Seen};
use crate::jobs::evolve::plan::{Rank, Target, Way, amendment};
use crate::notation::patch::{Action, Amendment};
use crate::schema::{Attribute, ComplexType, Content, Derivation, TypeId};
use crate::text::nearest;

/// An attribute that a complex type lacks, with the values of all the elements that will get it from there.
#[derive(Default)]
pub struct Addition {
    column: Column,
    /// The one that proposes it. The others wait for that.
    proposer: Option<Target>,
}

/// By the type that is to declare it, and its name.
pub type Additions = IndexMap<(TypeId, usize), Addition>;

impl Corrector<'_> {
    fn declares(&self, id: TypeId, name: usize) -> Option<usize> {
        self.compiled
            .schema
            .attributes_of(id)
            .iter()
            .position(|attribute| attribute.name == self.observations.names[name])
    }

    /// An attribute that a type and its base both need is declared once, in the base.
    pub(super) fn new_attributes(&self, subjects: &[(Target, &Seen)]) -> Additions {
        let mut additions = Additions::new();
        for &(target, seen) in subjects.iter().filter(|((_, id), _)| self.compiled.schema[*id].complex().is_some()) {
            for (&name, column) in seen.attributes.iter().filter(|(name, _)| self.declares(target.1, **name).is_none())
            {
                if self.standing(&self.attribute_need(target, seen, name)) == Standing::Accepted {
                    let addition = additions.entry((self.home_of(target.1, name, &additions), name)).or_default();
                    addition.column.absorb(column);
                    addition.proposer.get_or_insert(target);
                }
            }
        }
        additions
    }

    /// The type that should declare a new attribute. A restriction cannot have one that its base lacks.
    fn home_of(&self, id: TypeId, name: usize, additions: &Additions) -> TypeId {
        let schema = &self.compiled.schema;
        let namespace = &self.observations.names[name].namespace;
        let allows = |base: TypeId| {
            let wildcard = schema[base].complex().and_then(|complex| complex.any_attribute.as_ref());
            self.declares(base, name).is_some() || wildcard.is_some_and(|any| any.namespaces.contains(namespace))
        };
        let lifted = |&id: &TypeId| schema.complex_base(id, Derivation::Restriction).filter(|&base| !allows(base));
        let home = std::iter::successors(Some(id), lifted).last().unwrap_or(id);
        schema.lineage(home).find(|&base| additions.contains_key(&(base, name))).unwrap_or(home)
    }

    /// The declared attribute that this one is most likely a slip for, if some element lacks that.
    fn meant_attribute(&self, type_id: TypeId, seen: &Seen, name: usize) -> Option<usize> {
        let declared = self.compiled.schema.attributes_of(type_id);
        let written = &self.observations.names[name];
        let count = |attribute: &Attribute| {
            let number = self.observations.names.get_index_of(&attribute.name);
            number.and_then(|number| seen.attributes.get(&number)).map_or(0, |column| column.count)
        };
        let absent = declared.iter().filter(|other| count(other) + seen.attributes[&name].count <= seen.instances);
        let meant = nearest(&written.local, absent.map(|other| other.name.local.as_str()))?;
        declared.iter().position(|other| other.name.local == meant)
    }

    fn attribute_need(&self, target: Target, seen: &Seen, name: usize) -> Need {
        let written = &self.observations.names[name];
        let element = self.label(target);
        let effect = Effect::on(element, ElementEffect::AttributeAdded(written.to_string()));
        let meant = self.meant_attribute(target.1, seen, name);
        Need {
            suggestion: meant.map(|index| format!("'{}'", self.compiled.schema.attributes_of(target.1)[index].name)),
            ..self.need(format!("{element}@{written}"), effect, &seen.attributes[&name].evidence)
        }
    }

    pub(super) fn correct_attributes(&mut self, target: Target, seen: &Seen, additions: &Additions) {
        let element = self.label(target);
        let mut absent = seen.absent.clone();
        for (&name, column) in &seen.attributes {
            match self.declares(target.1, name) {
                Some(index) if column.borrowed_default.exists() => {
                    let place = self.place(target, Some(index));
                    let key = place.key();
                    let way = Way::single(
                        Effect::Value(place, ValueEffect::DefaultDropped),
                        target,
                        Action::DropDefault(index),
                    );
                    self.propose(key, &column.borrowed_default, vec![way]);
                }
                Some(index) => self.correct_value(target, Some(index), column),
                None => match self.admit(self.attribute_need(target, seen, name)) {
                    Some(need) => self.add_attribute(target, name, column, need, additions),
                    // A misspelt attribute that is declined is no reason to make the right one optional.
                    None => {
                        let meant = self.meant_attribute(target.1, seen, name);
                        let is_explained =
                            |documents: &[usize]| documents.iter().all(|one| column.evidence.documents.contains(one));
                        absent.retain(|&index, evidence| Some(index) != meant || !is_explained(&evidence.documents));
                    }
                },
            }
        }
        for (&index, evidence) in &absent {
            let name = &self.compiled.schema.attributes_of(target.1)[index].name;
            let effect = Effect::on(element, ElementEffect::AttributeOptional(name.to_string()));
            let amendments = self.with_overridden(
                target,
                index,
                |attribute| attribute.required,
                |index| Action::SetRequired(index, false),
            );
            self.propose(format!("{element}@{name}?"), evidence, vec![Way::new(effect, amendments)]);
        }
    }

    /// An action on an attribute, and on each declaration in a base that it restricts and that `matters`.
    pub(super) fn with_overridden(
        &self,
        (element, type_id): Target,
        index: usize,
        matters: fn(&Attribute) -> bool,
        action: fn(usize) -> Action,
    ) -> Vec<Amendment> {
        let schema = &self.compiled.schema;
        let name = &schema.attributes_of(type_id)[index].name;
        let declared = schema.lineage(type_id).filter_map(|id| {
            let index = schema.attributes_of(id).iter().position(|other| other.name == *name && matters(other))?;
            Some(amendment((element, id), action(index)))
        });
        Vec::from_iter(declared).into_iter().rev().collect()
    }

    fn add_attribute(&mut self, target: Target, name: usize, column: &Column, need: Need, additions: &Additions) {
        let schema = &self.compiled.schema;
        let effect = ElementEffect::AttributeAdded(self.observations.names[name].to_string());
        let ways = if schema[target.1].simple().is_some() {
            let attributes = vec![self.new_attribute(name, column, self.rejected(target))];
            self.complex_ways(target, ComplexType { attributes, ..ComplexType::new(Content::Text(target.1)) }, &effect)
        } else {
            let home = self.home_of(target.1, name, additions);
            let Some(addition) = additions.get(&(home, name)).filter(|addition| addition.proposer == Some(target))
            else {
                return;
            };
            let attribute = self.new_attribute(name, &addition.column, self.rejected(target));
            self.ways_to_add((target.0, home), attribute, name, &Effect::on(self.label(target), effect))
        };
        self.plan.add(need.key.clone(), vec![need], ways);
    }

    fn ways_to_add(&self, target: Target, attribute: Attribute, name: usize, effect: &Effect) -> Vec<Way> {
        let schema = &self.compiled.schema;
        let (element, home) = target;
        let prohibits = |id: &TypeId| {
            schema.complex_base(*id, Derivation::Restriction).is_some_and(|base| self.declares(base, name).is_some())
        };
        if let Some(restriction) = schema.lineage(home).find(prohibits) {
            return vec![Way::single(effect.clone(), (element, restriction), Action::Unprohibit(attribute.name))];
        }
        // An extension cannot declare what its base has, so such a declaration moves up.
        let below = self.derivations.below(home, |_| true).into_iter();
        let declaring = below.filter(|&id| {
            schema.complex_base(id, Derivation::Extension).is_some_and(|base| self.declares(base, name).is_none())
        });
        let moved = Vec::from_iter(declaring.filter_map(|id| Some((id, self.declares(id, name)?))));
        let adding = |attribute: Attribute| {
            let removals = moved.iter().map(|&(id, index)| amendment((element, id), Action::RemoveAttribute(index)));
            Way::new(effect.clone(), removals.chain([amendment(target, Action::AddAttribute(attribute))]))
        };
        let best = match moved.first() {
            Some(&(id, index)) => Attribute { required: false, ..schema.attributes_of(id)[index].clone() },
            None => attribute.clone(),
        };
        let untyped = (best.type_id != TypeId::STRING || best.value.is_some())
            .then(|| Attribute { type_id: TypeId::STRING, ..attribute.clone() });
        let any = Effect::on(self.label(target), ElementEffect::AnyAttribute(attribute.name.to_string()));
        let wildcard = Way::single(any, target, Action::AllowAnyAttribute(attribute.name.namespace));
        let untyped = untyped.map(|attribute| adding(attribute).ranked(Rank::Fallback));
        std::iter::once(adding(best)).chain(untyped).chain([wildcard.ranked(Rank::LastResort)]).collect()
    }
}
