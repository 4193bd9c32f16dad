//! Narrows attributes, and the simple types of attributes and text.

use indexmap::IndexMap;

use super::Tightener;
use crate::jobs::evolve::effect::{Effect, ElementEffect, Place, ValueEffect};
use crate::jobs::evolve::observations::Column;
use crate::jobs::evolve::plan::Target;
use crate::notation::patch::{Action, Holder, Retyping};
use crate::schema::{Builtin, TypeId};
use crate::xml::chars;

/// An attribute of a DTD becomes an NMTOKEN only after this many different values that all are one.
const FEWEST_TOKENS: usize = 10;

/// What was seen of one declaration of an attribute, on all the elements that have it.
struct Usage {
    target: Target,
    index: usize,
    instances: u64,
    column: Column,
}

impl Tightener<'_> {
    pub(super) fn narrow_attributes(&mut self) {
        let schema = &self.compiled.schema;
        let parts = self.request.parts;
        let overridden = Vec::from_iter(
            self.restricted.iter().flat_map(|&id| schema.attributes_of(id)).map(|attribute| attribute.span),
        );
        let mut usages = IndexMap::new();
        for (target, seen) in self.observations.declared() {
            for (index, attribute) in schema.attributes_of(target.1).iter().enumerate() {
                // A DTD's shared entity is written out for the element that changes.
                let declaration = (attribute.span, schema.capabilities().doctype.then_some((target.1, index)));
                let usage = usages.entry(declaration).or_insert(Usage {
                    target,
                    index,
                    instances: 0,
                    column: Column::default(),
                });
                let column =
                    self.observations.names.get_index_of(&attribute.name).and_then(|name| seen.attributes.get(&name));
                if column.is_some() && usage.column.count == 0 {
                    (usage.target, usage.index) = (target, index);
                }
                usage.instances += seen.instances;
                column.into_iter().for_each(|column| usage.column.absorb(column));
            }
        }
        for Usage { target, index, instances, column } in usages.into_values() {
            let attribute = &schema.attributes_of(target.1)[index];
            let element = &schema[target.0].name;
            let name = attribute.name.to_string();
            // Removing a restriction's own declaration would bring back that of its base.
            let overrides = schema.lineage(target.1).any(|id| {
                self.restricted.contains(&id)
                    && schema.attributes_of(id).iter().any(|other| other.name == attribute.name)
            });
            if attribute.value.is_some() || overrides || overridden.contains(&attribute.span) {
                continue;
            } else if column.count == 0 && parts.prune {
                let effect = Effect::on(element, ElementEffect::AttributeRemoved(name.clone()));
                self.propose(&format!("{element}@{name}"), effect, target, Action::RemoveAttribute(index));
            } else if parts.bounds && column.count == instances && !attribute.required {
                let effect = Effect::on(element, ElementEffect::AttributeRequired(name.clone()));
                self.propose(&format!("{element}@{name}?"), effect, target, Action::SetRequired(index, true));
            }
            if !attribute.global {
                let label =
                    if matches!(name.as_str(), "value" | "val" | "v") { &element.local } else { &attribute.name.local };
                self.narrow_value(target, Some(index), attribute.type_id, self.guess(&column, label));
            }
        }
    }

    pub(super) fn narrow_texts(&mut self) {
        let schema = &self.compiled.schema;
        let typed = self.observations.declared().filter(|(_, seen)| !seen.known_types.is_empty());
        let typed = Vec::from_iter(typed.map(|((element, _), _)| element));
        for (target @ (id, type_id), seen) in self.observations.declared() {
            let element = &schema[id];
            let stands_alone = element.substitutes.is_none() && self.compiled.substitutions.of(id).nth(1).is_none();
            if stands_alone && element.value.is_none() && !typed.contains(&id) {
                self.narrow_value(target, None, type_id, self.guess(&seen.text, &element.name.local));
            }
        }
    }

    fn guess(&self, column: &Column, name: &str) -> Option<Builtin> {
        if self.compiled.capabilities().datatypes {
            return column.guess(name, false);
        }
        let are_tokens = column.values.keys().all(|value| value.is_ascii() && chars::is_nmtoken(value));
        (are_tokens && !column.is_partial && column.values.len() >= FEWEST_TOKENS).then_some(Builtin::NmToken)
    }

    fn narrow_value(&mut self, target: Target, holder: Holder, old: TypeId, guess: Option<Builtin>) {
        let schema = &self.compiled.schema;
        let is_narrower = |&(old, new): &(Builtin, Builtin)| {
            let is_text = matches!(old, Builtin::String | Builtin::Token | Builtin::AnySimpleType);
            new != old && new != Builtin::String && (is_text || new.derives_from(old))
        };
        if let Some((_, new)) = old.builtin().zip(guess).filter(|pair| self.request.parts.types && is_narrower(pair)) {
            let attribute = holder.map(|index| schema.attributes_of(target.1)[index].name.to_string());
            let place = Place { element: schema[target.0].name.to_string(), attribute };
            let key = place.key();
            self.propose(
                &key,
                Effect::Value(place, ValueEffect::Narrowed(new)),
                target,
                Action::Retype(holder, Retyping::Builtin(new)),
            );
        }
    }
}
