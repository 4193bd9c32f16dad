//! Which types and elements may stand in for which.

use std::collections::BTreeMap;

use super::{Blocked, Builtin, Definition, Derivation, ElementId, Schema, SimpleType, TypeId};

/// For each head of a substitution group, the other elements that may take its place.
pub struct Substitutions(BTreeMap<ElementId, Vec<ElementId>>);

impl Substitutions {
    pub fn new(schema: &Schema) -> Self {
        let mut members: BTreeMap<ElementId, Vec<ElementId>> = BTreeMap::new();
        for id in schema.element_ids() {
            for head in std::iter::successors(schema[id].substitutes, |&head| schema[head].substitutes) {
                if !schema[head].blocked.substitution && schema.may_have_type(head, schema[id].type_id) {
                    members.entry(head).or_default().push(id);
                }
            }
        }
        Self(members)
    }

    /// The element itself, then its substitutes. Some may be abstract.
    pub fn of(&self, id: ElementId) -> impl Iterator<Item = ElementId> + '_ {
        std::iter::once(id).chain(self.0.get(&id).into_iter().flatten().copied())
    }
}

impl Schema {
    pub fn base_of(&self, id: TypeId) -> Option<(TypeId, Derivation)> {
        let base = match &self[id].definition {
            _ if id == TypeId::ANY => return None,
            Definition::Complex(complex) => return Some((complex.base, complex.derivation)),
            Definition::Simple(SimpleType::Builtin(Builtin::AnySimpleType)) => TypeId::ANY,
            Definition::Simple(SimpleType::Builtin(builtin)) => builtin.base().into(),
            Definition::Simple(SimpleType::Restriction { base, .. }) => *base,
            Definition::Simple(SimpleType::List(_) | SimpleType::Union(_)) => Builtin::AnySimpleType.into(),
        };
        Some((base, Derivation::Restriction))
    }

    /// Whether `xsi:type` or a substitute may give `element` the type `other`.
    pub fn may_have_type(&self, element: ElementId, other: TypeId) -> bool {
        let declared = self[element].type_id;
        let by_type = self[declared].complex().map(|complex| complex.blocked).unwrap_or_default();
        self.derives(other, declared, self[element].blocked.and(by_type))
    }

    /// The other complex types that `xsi:type` may give `element`.
    pub fn alternative_types(&self, element: ElementId) -> impl Iterator<Item = TypeId> + '_ {
        let declared = self[element].type_id;
        let is_usable = move |id: TypeId| {
            self[id].name.is_some()
                && self[id].complex().is_some_and(|complex| !complex.is_abstract && complex.base != TypeId::ANY)
        };
        self.type_ids().filter(move |&id| {
            declared != TypeId::ANY && id != declared && is_usable(id) && self.may_have_type(element, id)
        })
    }

    /// Whether `id` is `ancestor`, or derives from it or from a member of it by steps that are not blocked.
    pub fn derives(&self, id: TypeId, ancestor: TypeId, blocked: Blocked) -> bool {
        let step = |&id: &TypeId| self.base_of(id).filter(|(_, how)| !blocked.forbids(*how)).map(|(base, _)| base);
        let members = match self[ancestor].simple() {
            Some(SimpleType::Union(members)) if !blocked.restriction => members.as_slice(),
            _ => &[],
        };
        std::iter::successors(Some(id), step).any(|base| base == ancestor)
            || members.iter().any(|&member| self.derives(id, member, blocked))
    }
}
