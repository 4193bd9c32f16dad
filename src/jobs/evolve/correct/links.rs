//! Gives up the IDs, references and keys that the documents do not keep.

use indexmap::IndexMap;

use super::Corrector;
use crate::jobs::evolve::Need;
use crate::jobs::evolve::effect::{Effect, ValueEffect};
use crate::jobs::evolve::plan::{Way, amendment};
use crate::jobs::evolve::trial::without_constraint;
use crate::jobs::validate::Validation;
use crate::notation::patch::{Action, Amendment, Holder, Retyping};
use crate::schema::{Builtin, Schema, TypeId};
use crate::text::Diagnostic;
use crate::validate::lacks_field;
use crate::xml::Name;

/// Each of a type's values that is an ID or a reference, with its kind and the type that it would have as a plain name.
fn links(schema: &Schema, type_id: TypeId) -> Vec<(Holder, Builtin, Action)> {
    let attributes =
        schema.attributes_of(type_id).iter().enumerate().map(|(index, attribute)| (Some(index), attribute.type_id));
    let link = |(holder, simple): (Holder, TypeId)| {
        let kind = schema.unrestricted(simple).0.builtin()?;
        let plain = match kind {
            Builtin::Id => Builtin::String,
            Builtin::IdRef | Builtin::Entity => Builtin::NmToken,
            Builtin::IdRefs | Builtin::Entities => Builtin::NmTokens,
            _ => return None,
        };
        Some((holder, kind, Action::Retype(holder, Retyping::Builtin(plain))))
    };
    attributes.chain(schema.text_type_of(type_id).map(|text| (None, text))).filter_map(link).collect()
}

/// Makes every reference to an ID a plain name.
fn without_references(schema: &Schema) -> Vec<Amendment> {
    let by_elements = schema.element_ids().map(|id| (id, schema[id].type_id));
    // Documents can name a type that no element has.
    let by_types = schema.element_ids().take(1).flat_map(|any| schema.type_ids().map(move |id| (any, id)));
    let by_types = by_types.filter(|&(_, id)| schema[id].complex().is_some() && schema[id].name.is_some());
    let mut amendments = Vec::new();
    for target in by_elements.chain(by_types) {
        let references =
            links(schema, target.1).into_iter().filter(|(_, kind, _)| matches!(kind, Builtin::IdRef | Builtin::IdRefs));
        amendments.extend(references.map(|(.., action)| amendment(target, action)));
    }
    amendments
}

fn relaxed_key(schema: &Schema, name: &Name) -> Option<Way> {
    let (id, span) = schema
        .element_ids()
        .find_map(|id| Some((id, schema[id].constraints.iter().find(|key| key.name == *name)?.span?)))?;
    Some(Way::single(Effect::KeyRelaxed(name.to_string()), (id, schema[id].type_id), Action::RelaxKey(span)))
}

impl Corrector<'_> {
    /// A reference to nothing makes that reference a plain name. An ID that is repeated or malformed
    /// stops being one, and then no reference can be relied on, since old documents may point at it.
    pub(super) fn drop_broken_links(&mut self) {
        let schema = &self.compiled.schema;
        for (target, seen) in self.observations.declared() {
            for (holder, kind, action) in links(schema, target.1) {
                let name = holder.map(|index| &schema.attributes_of(target.1)[index].name);
                let column = name
                    .map_or(Some(&seen.text), |name| seen.attributes.get(&self.observations.names.get_index_of(name)?));
                let is_id = kind == Builtin::Id;
                let Some(column) = column.filter(|column| is_id || !column.has_misfit.exists()) else { continue };
                let mut evidence = column.broken_link.clone();
                evidence.absorb(&column.has_misfit);
                if !evidence.exists() {
                    continue;
                }
                let place = self.place(target, holder);
                let key = place.key();
                let mut amendments = if is_id { without_references(schema) } else { Vec::new() };
                let consequence = (!amendments.is_empty()).then_some(Effect::AllReferencesDropped);
                amendments.push(amendment(target, action));
                let effect =
                    Effect::Value(place, if is_id { ValueEffect::NoLongerId } else { ValueEffect::NoLongerReference });
                self.propose(
                    key,
                    &evidence,
                    vec![Way { consequence, replaces_type: true, ..Way::new(effect, amendments) }],
                );
            }
        }
    }

    pub(super) fn drop_keys(&mut self, validations: &[Validation]) {
        let mut broken: IndexMap<&Name, Vec<&Diagnostic>> = IndexMap::new();
        for (name, error) in validations.iter().flat_map(|validation| &validation.broken_keys) {
            broken.entry(name).or_default().push(error);
        }
        for (name, errors) in broken {
            let schema = &self.compiled.schema;
            let relaxed = relaxed_key(schema, name).filter(|_| errors.iter().all(|error| lacks_field(error)));
            let removed = without_constraint(schema, name, Effect::ConstraintRemoved(name.to_string()));
            let ways = Vec::from_iter(relaxed.into_iter().chain([removed]));
            let names = Vec::from_iter(errors.iter().map(|error| error.file.clone()));
            let need = Need {
                documents: names.len(),
                names,
                ..Need::new(name, &ways[0].effect, Some(errors[0].clone().into_warning()))
            };
            if let Some(need) = self.admit(need) {
                self.plan.add(name, vec![need], ways);
            }
        }
    }
}
