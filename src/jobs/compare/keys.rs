//! A value that stays valid can still break a key, if its type changes which values are equal.

use crate::schema::datatypes::WhiteSpace;
use crate::schema::{Builtin, IdentityConstraint, Path, Schema, SimpleType, TypeId, ValueConstraint};
use crate::xml::Name;

/// What decides whether two values are equal: the primitive type, the handling of white space, and being in a list.
fn equality(schema: &Schema, id: TypeId) -> Vec<(Builtin, WhiteSpace, bool)> {
    match schema[schema.unrestricted(id).0].simple() {
        Some(&SimpleType::Builtin(builtin)) => vec![(builtin.primitive(), schema.white_space_of(id), false)],
        Some(SimpleType::List(item)) => {
            equality(schema, *item).into_iter().map(|(builtin, space, _)| (builtin, space, true)).collect()
        }
        Some(SimpleType::Union(members)) => members.iter().flat_map(|&member| equality(schema, member)).collect(),
        _ => Vec::new(),
    }
}

type Holder<'a> = (&'a Schema, TypeId, Option<&'a ValueConstraint>);

/// One of the new schema's `keys` that may read this attribute or element otherwise than the old one did.
pub fn affected_key<'a>(
    keys: &[&'a IdentityConstraint],
    name: &Name,
    is_attribute: bool,
    old: Holder<'_>,
    new: Holder<'_>,
) -> Option<&'a Name> {
    let may_read = |path: &Path| match &path.attribute {
        Some(test) => is_attribute && test.matches(name),
        None => !is_attribute && path.steps.last().is_none_or(|test| test.matches(name)),
    };
    // The field `.` reads whatever the selector finds.
    let reads = |key: &IdentityConstraint, field: &Path| {
        may_read(field) && (*field != Path::default() || key.selector.iter().any(may_read))
    };
    let key = keys.iter().find(|key| key.fields.iter().flatten().any(|field| reads(key, field)))?;
    // A union tries its members in order, so further ones leave the old values as they were.
    let is_alike = equality(new.0, new.1).starts_with(&equality(old.0, old.1))
        && old.2.map(|value| &value.literal.text) == new.2.map(|value| &value.literal.text);
    (!is_alike).then_some(&key.name)
}
