//! Respells or gives up what the other notations allow and XSD does not.

use super::{Losses, ids};
use crate::schema::{Attribute, Builtin, Definition, Facet, FacetKind, Schema, SimpleType};
use crate::validate::legality::second_id;
use crate::xml::{XSI_NAMESPACE, chars};

/// XSD allows these attributes everywhere, and forbids declaring them.
pub fn drop_instance_attributes(schema: &mut Schema, losses: &mut Losses) {
    for id in schema.element_ids() {
        let attributes = schema.attributes_of(schema[id].type_id);
        if let Some(typing) = attributes.iter().find(|attribute| attribute.name.is(XSI_NAMESPACE, "type")) {
            let kind = "in an XSD, xsi:type must name one of its types, so other values are refused on";
            losses.note(kind, format_args!("<{}>", schema[id].name), typing.span);
        }
        schema[id].nillable |= attributes.iter().any(|attribute| attribute.name.is(XSI_NAMESPACE, "nil"));
    }
    schema.complex_types_mut().for_each(|complex| complex.attributes.retain(|own| own.name.namespace != XSI_NAMESPACE));
}

/// An element can have only one ID, and that can have no default.
pub fn keep_ids_legal(schema: &mut Schema, losses: &mut Losses) {
    let is_id_with_default =
        |own: &Attribute| own.value.is_some() && schema.unrestricted(own.type_id).0.builtin() == Some(Builtin::Id);
    if schema.type_ids().any(|id| second_id(schema, schema.attributes_of(id)).is_some())
        || schema.all_attributes().any(is_id_with_default)
    {
        ids::make_plain(schema, losses);
    }
}

/// A boolean cannot have an enumeration, so a pattern lists the spellings of its values.
pub fn respell_listed_booleans(schema: &mut Schema) {
    for own in &mut schema.types {
        if let Definition::Simple(SimpleType::Restriction { base, facets }) = &mut own.definition
            && base.builtin() == Some(Builtin::Boolean)
            && !facets.is_empty()
            && facets.iter().all(|facet| facet.kind == FacetKind::Enumeration)
        {
            let spellings = |facet: &Facet| {
                if matches!(chars::trim(&facet.value.text), "true" | "1") { "true|1" } else { "false|0" }
            };
            let pattern = Vec::from_iter(facets.iter().map(spellings)).join("|");
            *facets = vec![Facet::new(FacetKind::Pattern, &pattern)];
        }
    }
}

/// Without declared notations, NOTATION cannot be used. Its values are written as qualified names.
pub fn respell_notations(schema: &mut Schema) {
    if schema.notations.is_empty() {
        schema.replace_builtins(|builtin| if builtin == Builtin::Notation { Builtin::QName } else { builtin });
    }
}

/// One restriction cannot have a length beside bounds on it, or two bounds on one side. Of those, the later one stays.
pub fn drop_rival_facets(schema: &mut Schema, losses: &mut Losses) {
    use FacetKind::{Length, MaxLength, MinLength};
    for own in &mut schema.types {
        let Definition::Simple(SimpleType::Restriction { facets, .. }) = &mut own.definition else { continue };
        if facets.iter().any(|facet| facet.kind == Length) {
            facets.retain(|facet| !matches!(facet.kind, MinLength | MaxLength));
        }
        let is_bound = |facet: &Facet| {
            facet.kind.replaces(FacetKind::MinInclusive) || facet.kind.replaces(FacetKind::MaxInclusive)
        };
        let has_later_rival = |facets: &[Facet], index: usize| {
            is_bound(&facets[index]) && facets[index + 1..].iter().any(|later| later.kind.replaces(facets[index].kind))
        };
        while let Some(index) = (0..facets.len()).find(|&index| has_later_rival(facets, index)) {
            let Facet { kind, value, span, .. } = facets.remove(index);
            let subject = format!("{} {}", kind.name(), value.text);
            losses.note("an XSD type has one bound on each side, so these are left out", subject, span);
        }
    }
}
