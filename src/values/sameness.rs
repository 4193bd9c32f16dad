//! Types and literals that are written alike, which needs no automaton to see.

use crate::schema::{Builtin, Facet, Literal, Schema, SimpleType, TypeId};

pub fn is_same(left: (&Schema, TypeId), right: (&Schema, TypeId)) -> bool {
    let same = |ours: &TypeId, theirs: &TypeId| is_same((left.0, *ours), (right.0, *theirs));
    let same_facet = |(ours, theirs): (&Facet, &Facet)| ours.kind == theirs.kind && ours.value == theirs.value;
    match (left.0[left.1].simple(), right.0[right.1].simple()) {
        (Some(SimpleType::Builtin(ours)), Some(SimpleType::Builtin(theirs))) => ours == theirs,
        (Some(SimpleType::List(ours)), Some(SimpleType::List(theirs))) => same(ours, theirs),
        (Some(SimpleType::Union(ours)), Some(SimpleType::Union(theirs))) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| same(ours, theirs))
        }
        (
            Some(SimpleType::Restriction { base, facets }),
            Some(SimpleType::Restriction { base: theirs, facets: others }),
        ) => facets.len() == others.len() && facets.iter().zip(others).all(same_facet) && same(base, theirs),
        _ => false,
    }
}

/// Whether two literals of one schema, each in its type, are one value that documents can spell in the same ways.
pub fn is_same_literal(schema: &Schema, (ours, left): (TypeId, &Literal), (theirs, right): (TypeId, &Literal)) -> bool {
    let root = |id| schema.unrestricted(id).0.builtin();
    let is_read_alike = root(ours).is_some_and(|builtin| !matches!(builtin, Builtin::QName | Builtin::Notation))
        && root(ours) == root(theirs)
        && schema.white_space_of(ours) == schema.white_space_of(theirs);
    (is_read_alike && left.text == right.text) || (left == right && is_same((schema, ours), (schema, theirs)))
}
