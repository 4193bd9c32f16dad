//! The constraints on a type's attributes.

use super::{BY_RESTRICTION_ONLY, Breach, Restrictions, declaration};
use crate::schema::{Attribute, Builtin, ComplexType, Schema, TypeId};

/// ct-props-correct.5 and ag-props-correct.3
pub fn second_id(schema: &Schema, attributes: &[Attribute]) -> Option<String> {
    let mut ids = attributes.iter().filter(|attribute| schema.unrestricted(attribute.type_id).0 == Builtin::Id.into());
    let (first, second) = ids.next().zip(ids.next())?;
    Some(format!("only one attribute can be an ID, but '{}' and '{}' are; make one an NCName", first.name, second.name))
}

impl Restrictions<'_> {
    /// a-props-correct and au-props-correct, for the attributes that a type does not inherit.
    pub(super) fn attribute_breaches(&self, complex: &ComplexType) -> Vec<Breach> {
        let inherited = self.schema.attributes_of(complex.base);
        let check = |attribute: &Attribute| {
            let Attribute { name, type_id, value, .. } = attribute;
            let global = attribute.global.then(|| self.schema.attributes.iter().find(|global| global.name == *name));
            if !self.keeps_fixed(*type_id, value.as_ref(), global.flatten().and_then(|global| global.value.as_ref())) {
                return Some(format!("the declaration of '{name}' fixes its value, so no other can be given here"));
            }
            declaration(self.schema, name, *type_id, value.as_ref())
        };
        let own = complex.attributes.iter().filter(|attribute| !inherited.contains(attribute));
        own.filter_map(|attribute| Some((attribute.span, check(attribute)?))).collect()
    }

    /// derivation-ok-restriction, clauses 2 to 4.
    pub(super) fn attribute_mismatch(&self, derived: &ComplexType, base: &ComplexType) -> Option<String> {
        for own in &derived.attributes {
            let name = &own.name;
            let fault = match base.attributes.iter().find(|other| other.name == *name) {
                None if base.any_attribute.as_ref().is_some_and(|any| any.namespaces.contains(&name.namespace)) => {
                    continue;
                }
                None => "is not in the base",
                Some(other) if other.required && !own.required => "is optional, and required in the base",
                Some(other) if !self.restricts(own.type_id, other.type_id) => {
                    "has a type that does not derive from the base's"
                }
                Some(other) if !self.keeps_fixed(own.type_id, own.value.as_ref(), other.value.as_ref()) => {
                    "does not keep the base's fixed value"
                }
                Some(_) => continue,
            };
            return Some(format!("the attribute '{name}' {fault}"));
        }
        let is_kept = |other: &Attribute| derived.attributes.iter().any(|own| own.name == other.name);
        if let Some(lost) = base.attributes.iter().find(|other| other.required && !is_kept(other)) {
            return Some(format!("it leaves out the required attribute '{}'", lost.name));
        }
        let fault = match (derived.any_attribute.as_ref()?, &base.any_attribute) {
            (_, None) => "is not in the base",
            (own, Some(other)) if !other.namespaces.includes(&own.namespaces) => "allows more namespaces",
            (own, Some(other)) if own.process < other.process => "has a weaker processContents",
            _ => return None,
        };
        Some(format!("its <anyAttribute> {fault}"))
    }

    pub(super) fn restricts(&self, own: TypeId, base: TypeId) -> bool {
        base == TypeId::ANY || self.schema.derives(own, base, BY_RESTRICTION_ONLY)
    }
}
