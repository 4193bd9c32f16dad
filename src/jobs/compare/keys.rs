//! A value that stays valid can still break a key, if its type changes which values are equal.

use crate::schema::{Builtin, FacetKind, Path, Schema, SimpleType, TypeId, ValueConstraint};
use crate::xml::Name;

/// What decides whether two values are equal: the primitive type, and the handling of white space.
fn equality(schema: &Schema, id: TypeId) -> Vec<(Builtin, String)> {
    let (root, steps) = schema.unrestricted(id);
    match schema[root].simple() {
        Some(&SimpleType::Builtin(builtin)) => {
            let own = steps.into_iter().flatten().find(|facet| facet.kind == FacetKind::WhiteSpace);
            let inherited = match builtin {
                Builtin::String | Builtin::AnySimpleType => "preserve",
                Builtin::NormalizedString => "replace",
                _ => "collapse",
            };
            vec![(builtin.primitive(), own.map_or(inherited, |facet| facet.value.text.trim()).to_owned())]
        }
        Some(SimpleType::List(item)) => {
            equality(schema, *item).into_iter().map(|(builtin, space)| (builtin, space + " list")).collect()
        }
        Some(SimpleType::Union(members)) => members.iter().flat_map(|&member| equality(schema, member)).collect(),
        _ => Vec::new(),
    }
}

type Holder<'a> = (&'a Schema, TypeId, Option<&'a ValueConstraint>);

/// A constraint of the new schema that may read this attribute or element otherwise than the old one did.
pub fn affected_key<'a>(name: &Name, is_attribute: bool, old: Holder<'_>, new: Holder<'a>) -> Option<&'a Name> {
    let may_read = |path: &Path| match &path.attribute {
        Some(test) => is_attribute && test.matches(name),
        None => !is_attribute && path.steps.last().is_none_or(|test| test.matches(name)),
    };
    let mut constraints = new.0.elements.iter().flat_map(|element| &element.constraints);
    let key = constraints.find(|key| key.fields.iter().flatten().any(may_read))?;
    // A union tries its members in order, so further ones leave the old values as they were.
    let is_alike = equality(new.0, new.1).starts_with(&equality(old.0, old.1))
        && old.2.map(|value| &value.literal.text) == new.2.map(|value| &value.literal.text);
    (!is_alike).then_some(&key.name)
}
