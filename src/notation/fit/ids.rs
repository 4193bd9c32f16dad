//! DTD, and RELAX NG's DTD compatibility, know an ID only by the names of its element and attribute.

use std::collections::BTreeMap;

use super::Losses;
use crate::schema::{Builtin, Schema, TypeId};

pub const LOSS: &str = "IDs and references to them are checked only as names";

pub fn is_link(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs)
}

pub fn as_plain_name(builtin: Builtin) -> Builtin {
    match builtin {
        Builtin::Id | Builtin::IdRef => Builtin::NcName,
        Builtin::IdRefs => Builtin::NmTokens,
        other => other,
    }
}

/// Whether every ID and reference is an attribute's whole value, and is one on every element of that name.
pub fn follow_from_names(schema: &Schema) -> bool {
    let has_link = |id: TypeId| schema.builtins_in(id).into_iter().any(is_link);
    let mut roles = BTreeMap::new();
    schema.element_ids().all(|id| {
        let mut types = schema.alternative_types(id).chain([schema[id].type_id]);
        types.all(|type_id| {
            let mut ids = 0;
            let attributes_fit = schema.attributes_of(type_id).iter().all(|attribute| {
                let role = schema.unrestricted(attribute.type_id).0.builtin().filter(|&builtin| is_link(builtin));
                ids += usize::from(role == Some(Builtin::Id));
                let is_plain = attribute.value.is_none() && schema.enumeration_of(attribute.type_id).is_empty();
                *roles.entry((&schema[id].name, &attribute.name)).or_insert(role) == role
                    && if role.is_some() { is_plain } else { !has_link(attribute.type_id) }
            });
            attributes_fit && ids <= 1 && !schema.text_type_of(type_id).is_some_and(has_link)
        })
    })
}

/// Whether the elements of each name have only one name for an ID attribute between them, as a DTD requires.
pub fn have_one_name(schema: &Schema) -> bool {
    let mut names = BTreeMap::new();
    schema.element_ids().all(|id| {
        let types = schema.alternative_types(id).chain([schema[id].type_id]);
        let attributes = types.flat_map(|type_id| schema.attributes_of(type_id));
        let mut ids = attributes.filter(|attribute| schema.unrestricted(attribute.type_id).0 == Builtin::Id.into());
        ids.all(|attribute| *names.entry(&schema[id].name).or_insert(&attribute.name) == &attribute.name)
    })
}

/// A wildcard also matches the names of ID attributes, which RELAX NG counts as a conflict.
pub fn keep_compatible(schema: &mut Schema, losses: &mut Losses) {
    let is_open = |id: TypeId| {
        schema[id].complex().is_some_and(|complex| complex.any_attribute.is_some())
            || schema.model_of(id).is_some_and(|model| model.has_wildcard())
    };
    if follow_from_names(schema) && !schema.elements.iter().any(|element| is_open(element.type_id)) {
        return;
    }
    make_plain(schema, losses);
}

pub fn make_plain(schema: &mut Schema, losses: &mut Losses) {
    for attribute in
        schema.all_attributes().filter(|attribute| schema.builtins_in(attribute.type_id).into_iter().any(is_link))
    {
        losses.note(LOSS, format_args!("'{}'", attribute.name), attribute.span);
    }
    schema.replace_builtins(as_plain_name);
}
