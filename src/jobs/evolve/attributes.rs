//! Widens which attributes an element may have, and what must hold between them.

use super::change::{Effect, ElementEffect, ValueEffect};
use super::correct::Corrector;
use super::observations::{Seen, Subject};
use super::{Proposal, Target};
use crate::notation::patch::{Action, Amendment, Holder, Retyping};
use crate::schema::{Builtin, TypeId};

impl Corrector<'_> {
    pub(super) fn correct_attributes(&mut self, target: Target, seen: &Seen) {
        let declared = self.compiled.schema.attributes_of(target.1);
        let element = self.label(target);
        for (&index, &spot) in &seen.absent {
            let name = &declared[index].name;
            let change = self.change(
                format!("{element}@{name}?"),
                Effect::on(element, ElementEffect::AttributeOptional(name.to_string())),
                Some(spot),
            );
            self.plan.propose(target, Action::SetRequired(index, false), change);
        }
        for (&name, column) in &seen.attributes {
            match declared.iter().position(|attribute| attribute.name == self.observations.names[name]) {
                None => self.add_attribute(target, name, column),
                Some(index) if column.borrowed_default.is_some() => {
                    let change =
                        self.value_change(target, Some(index), ValueEffect::DefaultDropped, column.borrowed_default);
                    self.plan.propose(target, Action::DropDefault(index), change);
                }
                Some(index) => self.correct_value(target, Some(index), column),
            }
        }
    }

    /// What holds an element's values, each with its simple type.
    fn holders(&self, type_id: TypeId) -> impl Iterator<Item = (Holder, TypeId)> {
        let schema = &self.compiled.schema;
        let attributes =
            schema.attributes_of(type_id).iter().enumerate().map(|(index, attribute)| (Some(index), attribute.type_id));
        attributes.chain(schema.text_type_of(type_id).map(|text| (None, text)))
    }

    /// A reference to nothing makes that reference a plain name. An ID that is repeated or malformed
    /// stops being one, and then no reference can be relied on, since old documents may point at it.
    pub(super) fn drop_broken_links(&mut self) {
        let schema = &self.compiled.schema;
        let plain = |id: TypeId| match schema.unrestricted(id).0.builtin()? {
            Builtin::Id => Some((true, Builtin::String)),
            Builtin::IdRef | Builtin::Entity => Some((false, Builtin::NmToken)),
            Builtin::IdRefs | Builtin::Entities => Some((false, Builtin::NmTokens)),
            _ => None,
        };
        let mut lost_id = None;
        let mut done = Vec::new();
        for (subject, seen) in &self.observations.subjects {
            let &Subject::Declared(element, type_id) = subject else { continue };
            for (holder, simple) in self.holders(type_id).collect::<Vec<_>>() {
                let name = holder.map(|index| &schema.attributes_of(type_id)[index].name);
                let column = name
                    .map_or(Some(&seen.text), |name| seen.attributes.get(&self.observations.names.get_index_of(name)?));
                let Some((column, (is_id, builtin))) = column.zip(plain(simple)) else { continue };
                let Some(spot) = column
                    .broken_link
                    .or(column.misfits.values().next().copied().filter(|_| is_id))
                    .filter(|_| is_id || column.misfits.is_empty())
                else {
                    continue;
                };
                let effect = if is_id { ValueEffect::NoLongerId } else { ValueEffect::NoLongerReference };
                self.plan.propose(
                    (element, type_id),
                    Action::Retype(holder, Retyping::Builtin(builtin)),
                    self.value_change((element, type_id), holder, effect, Some(spot)),
                );
                lost_id = lost_id.or(is_id.then_some(spot));
                done.push((type_id, holder));
            }
        }
        let mut amendments = Vec::new();
        for (element, type_id) in schema.element_ids().map(|id| (id, schema[id].type_id)).filter(|_| lost_id.is_some())
        {
            let references = self.holders(type_id).filter(|&(holder, simple)| {
                !done.contains(&(type_id, holder))
                    && matches!(schema.unrestricted(simple).0.builtin(), Some(Builtin::IdRef | Builtin::IdRefs))
            });
            let retype = |(holder, simple)| {
                Some(Amendment {
                    element,
                    type_id,
                    action: Action::Retype(holder, Retyping::Builtin(plain(simple)?.1)),
                    narrows: false,
                })
            };
            amendments.extend(references.filter_map(retype));
        }
        if !amendments.is_empty() {
            let change = self.change("IDREF", Effect::AllReferencesDropped, lost_id);
            self.plan.proposals.push(Proposal { change, amendments, problem: None });
        }
    }
}
