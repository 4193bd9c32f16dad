//! Unites attributes and their wildcards.

use indexmap::IndexMap;

use super::Uniter;
use crate::schema::{Attribute, Namespaces, TypeId, Wildcard};
use crate::values::is_same_literal;
use crate::xml::Name;

fn by_name<'a>(attributes: impl Iterator<Item = &'a Attribute>) -> IndexMap<&'a Name, Vec<&'a Attribute>> {
    let mut uses: IndexMap<&Name, Vec<&Attribute>> = IndexMap::new();
    attributes.for_each(|attribute| uses.entry(&attribute.name).or_default().push(attribute));
    uses
}

impl Uniter<'_> {
    pub(super) fn unite_global_attributes(&mut self) {
        for uses in by_name(self.from.attributes.iter()).into_values() {
            let united = self.attribute(&uses);
            self.to.attributes.push(united);
        }
    }

    /// A default or a fixed value stays only if all agree on it, and on what it means.
    fn attribute(&mut self, uses: &[&Attribute]) -> Attribute {
        let from = self.from;
        let first = uses[0];
        let agrees = |other: &&Attribute| match (&first.value, &other.value) {
            (Some(ours), Some(theirs)) if ours.fixed == theirs.fixed => {
                (ours == theirs && !ours.fixed)
                    || is_same_literal(from, (first.type_id, &ours.literal), (other.type_id, &theirs.literal))
            }
            _ => false,
        };
        Attribute {
            value: first.value.clone().filter(|_| uses.iter().all(agrees)),
            span: self.joint_span(uses.iter().map(|attribute| attribute.span)),
            documentation: uses.iter().find_map(|attribute| attribute.documentation.clone()),
            ..Attribute::new(
                first.name.clone(),
                self.simple_type(&uses.iter().map(|attribute| attribute.type_id).collect()),
            )
        }
    }

    /// The `inherited` ones, and then the others that any of the types has.
    pub(super) fn attributes(
        &mut self,
        types: &[TypeId],
        inherited: &[Attribute],
    ) -> (Vec<Attribute>, Option<Wildcard>) {
        let from = self.from;
        let wildcard_of = |id: TypeId| from[id].complex()?.any_attribute.as_ref();
        let mut attributes = inherited.to_vec();
        for (name, uses) in by_name(types.iter().flat_map(|&id| from.attributes_of(id))) {
            if inherited.iter().any(|known| known.name == *name) {
                continue;
            }
            let mut attribute = self.attribute(&uses);
            attribute.required = uses.len() == types.len() && uses.iter().all(|attribute| attribute.required);
            let lets_in_anything = |&id: &TypeId| {
                from.attributes_of(id).iter().all(|own| own.name != *name)
                    && wildcard_of(id).is_some_and(|any| any.namespaces.contains(&name.namespace))
            };
            let global = self.to.attributes.iter().find(|global| global.name == *name);
            if types.iter().any(lets_in_anything) {
                (attribute.type_id, attribute.value) = (TypeId::STRING, None);
            } else if let Some(global) = global.filter(|_| uses.iter().all(|attribute| attribute.global)) {
                (attribute.type_id, attribute.global) = (global.type_id, true);
            }
            attributes.push(attribute);
        }
        (attributes, self.united_attribute_wildcard(types.iter().filter_map(|&id| wildcard_of(id))))
    }

    pub(super) fn united_attribute_wildcard<'w>(
        &self,
        wildcards: impl Iterator<Item = &'w Wildcard>,
    ) -> Option<Wildcard> {
        let both = |left: Wildcard, right: Wildcard| Wildcard {
            namespaces: left.namespaces.union(&right.namespaces),
            process: left.process.min(right.process),
        };
        let mut united = wildcards.cloned().reduce(both)?;
        if !united.namespaces.is_expressible()
            || united.namespaces == Namespaces::Except([String::new()].into()) && !self.from.namespace.is_empty()
        {
            united.namespaces = Namespaces::any();
        }
        let declared = by_name(self.from.attributes.iter());
        Some(self.sparing(united, declared.iter().map(|(name, uses)| (*name, uses.len()))))
    }
}
