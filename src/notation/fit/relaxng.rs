//! Spells out what DTD and XSD leave implicit and RELAX NG does not.

use std::collections::BTreeMap;

use super::Losses;
use crate::automata::{Expr, Occurs};
use crate::schema::{
    Content, Definition, ElementId, Facet, FacetKind, Process, Schema, SimpleType, Substitutions, Term,
};

/// For each element, the declarations that may stand in its place.
type Choices = BTreeMap<ElementId, Vec<ElementId>>;

/// `ANY` means any declared element, and an undeclared one matches nothing.
pub fn from_dtd(schema: &mut Schema) {
    let declared = Expr::choice(schema.roots.iter().map(|&id| Expr::symbol(Term::Element(id)))).repeated(Occurs::STAR);
    for complex in schema.complex_types_mut() {
        if let Content::Children { model, .. } = &mut complex.content
            && model.has_wildcard()
        {
            *model = declared.clone();
        }
    }
    let undeclared = schema.element_ids().filter(|&id| schema[id].is_abstract).map(|id| (id, Vec::new())).collect();
    put_in_place(schema, &undeclared);
}

pub fn from_xsd(schema: &mut Schema, losses: &mut Losses) {
    for element in &schema.elements {
        for constraint in &element.constraints {
            losses.note(
                "RELAX NG has no keys, so these are left out",
                format_args!("'{}'", constraint.name),
                constraint.span,
            );
        }
        let is_checked = |term: &&Term| matches!(term, Term::Any(any) if any.process != Process::Skip);
        if schema.model_of(element.type_id).is_some_and(|model| model.symbols().iter().any(is_checked)) {
            losses.note("what a wildcard matches is not checked in", format_args!("<{}>", element.name), element.span);
        }
    }
    drop_surrogate_patterns(schema, losses);
    let substitutions = Substitutions::new(schema);
    let usable = |head| substitutions.of(head).filter(|&id| !schema[id].is_abstract).collect();
    let choices = Choices::from_iter(schema.element_ids().map(|id| (id, usable(id))));
    put_in_place(schema, &choices);
    schema.roots.retain(|root| choices[root].contains(root));
    schema.implies_xsi = true;
}

/// XSD has names for the blocks of surrogates, which are no characters. Jing refuses those names.
fn drop_surrogate_patterns(schema: &mut Schema, losses: &mut Losses) {
    let is_pattern = |facet: &Facet| facet.kind == FacetKind::Pattern;
    for own in &mut schema.types {
        if let Definition::Simple(SimpleType::Restriction { facets, .. }) = &mut own.definition
            && let Some(facet) =
                facets.iter().find(|facet| is_pattern(facet) && facet.value.text.contains("Surrogates}"))
        {
            losses.note(
                "patterns that name surrogates are left out",
                format_args!("'{}'", facet.value.text),
                facet.span,
            );
            facets.retain(|facet| !is_pattern(facet));
        }
    }
}

fn put_in_place(schema: &mut Schema, choices: &Choices) {
    for complex in schema.complex_types_mut() {
        if let Content::Children { model, .. } = &mut complex.content {
            *model = model.expand(&mut |term| match term.element().and_then(|id| choices.get(&id)) {
                Some(members) => members.iter().map(|&id| Term::Element(id)).collect(),
                None => vec![term.clone()],
            });
        }
    }
}
