//! Which types and elements may stand in for which.

use std::collections::BTreeMap;

use super::{Blocked, Builtin, Definition, Derivation, ElementId, Model, Schema, SimpleType, TypeId};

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

/// For each type, those that name it as their base.
pub struct Derivations(BTreeMap<TypeId, Vec<TypeId>>);

impl Derivations {
    pub fn new(schema: &Schema) -> Self {
        let mut derived: BTreeMap<TypeId, Vec<TypeId>> = BTreeMap::new();
        for id in (0..schema.types.len() as u32).map(TypeId) {
            if let Some((base, _)) = schema.base_of(id) {
                derived.entry(base).or_default().push(id);
            }
        }
        Self(derived)
    }

    /// As [`Schema::alternative_types`], without a look at every type of the schema.
    pub fn alternatives(&self, schema: &Schema, element: ElementId) -> Vec<TypeId> {
        let mut found = self.below(schema[element].type_id, |_| schema[element].type_id != TypeId::ANY);
        found.retain(|&id| schema.is_alternative(element, id));
        found.sort_unstable();
        found
    }

    /// The types below `id`, each after its base. `follows` says whether to take a type and go on below it.
    pub fn below(&self, id: TypeId, follows: impl Fn(TypeId) -> bool) -> Vec<TypeId> {
        let mut found = vec![id];
        for index in 0.. {
            let Some(base) = found.get(index) else { break };
            found.extend(self.0.get(base).into_iter().flatten().filter(|&&derived| follows(derived)));
        }
        found.split_off(1)
    }
}

impl Schema {
    /// The type and then its bases, short of `anyType`.
    pub fn lineage(&self, id: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        std::iter::successors(Some(id), |&id| Some(self.base_of(id)?.0)).take_while(|&id| id != TypeId::ANY)
    }

    /// The base of a complex type, if that is complex too, is not `anyType`, and is derived from in this way.
    pub fn complex_base(&self, id: TypeId, how: Derivation) -> Option<TypeId> {
        let complex = self[id].complex().filter(|complex| complex.derivation == how)?;
        Some(complex.base).filter(|&base| base != TypeId::ANY && self[base].complex().is_some())
    }

    /// The type and the bases whose content it extends, the topmost first.
    pub fn extension_chain(&self, id: TypeId) -> Vec<TypeId> {
        let mut chain =
            Vec::from_iter(std::iter::successors(Some(id), |&id| self.complex_base(id, Derivation::Extension)));
        chain.reverse();
        chain
    }

    /// The part of a type's model that it does not inherit.
    pub fn own_model(&self, id: TypeId) -> Option<&Model> {
        let complex = self[id].complex()?;
        let model = self.model_of(id)?;
        let inherited = self.model_of(complex.base).filter(|_| complex.derivation == Derivation::Extension);
        let own = match (inherited, model.members()) {
            (Some(inherited), _) if inherited == model => return None,
            (Some(inherited), [first, own]) if first == inherited => own,
            _ => model,
        };
        (!own.is_empty()).then_some(own)
    }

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
        self.type_ids().filter(move |&id| self.is_alternative(element, id))
    }

    fn is_alternative(&self, element: ElementId, id: TypeId) -> bool {
        let is_usable = self[id].name.is_some() && self[id].complex().is_some_and(|complex| !complex.is_abstract);
        is_usable && ![TypeId::ANY, id].contains(&self[element].type_id) && self.may_have_type(element, id)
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
