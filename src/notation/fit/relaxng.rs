//! Spells out what DTD and XSD leave implicit and RELAX NG does not.

use std::collections::BTreeMap;

use super::Losses;
use crate::automata::{Expr, Occurs};
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, Element, ElementId, Process, Schema, Substitutions, Term,
    TypeId,
};
use crate::xml::{Name, XSI_NAMESPACE};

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
    let substitutions = Substitutions::new(schema);
    let alternatives: Vec<(ElementId, Vec<TypeId>)> =
        schema.element_ids().map(|id| (id, schema.alternative_types(id).collect())).collect();
    let variants: Choices =
        alternatives.into_iter().map(|(id, types)| (id, typed_variants(schema, id, &types))).collect();
    let choices =
        variants.keys().map(|&id| (id, substitutions.of(id).flat_map(|member| variants[&member].clone()).collect()));
    put_in_place(schema, &choices.collect());
    schema.roots = schema.roots.iter().flat_map(|root| variants[root].clone()).collect();
    for root in schema.roots.clone() {
        add_attributes(
            schema,
            root,
            ["schemaLocation", "noNamespaceSchemaLocation"].map(|local| xsi(local, TypeId::STRING)),
        );
    }
}

pub fn note_defaults(schema: &Schema, losses: &mut Losses) {
    for attribute in schema.all_attributes().filter(|attribute| attribute.value.is_some() && !attribute.required) {
        losses.note(
            "RELAX NG supplies no default values, so none is given to",
            format_args!("'{}'", attribute.name),
            attribute.span,
        );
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

/// The element as declared, unless that is abstract, and once for each type that `xsi:type` may name.
fn typed_variants(schema: &mut Schema, id: ElementId, types: &[TypeId]) -> Vec<ElementId> {
    let element = schema[id].clone();
    if element.is_abstract {
        return Vec::new();
    }
    let is_usable = schema[element.type_id].complex().is_none_or(|complex| !complex.is_abstract);
    let named = xsi("type", Builtin::QName.into());
    if is_usable && !types.is_empty() {
        add_attributes(schema, id, [named.clone()]);
    }
    let variants = types.iter().map(|&type_id| {
        let variant = schema.add_element(Element { type_id, ..element.clone() });
        add_attributes(schema, variant, [Attribute { required: true, ..named.clone() }]);
        variant
    });
    is_usable.then_some(id).into_iter().chain(variants).collect()
}

fn xsi(local: &str, type_id: TypeId) -> Attribute {
    Attribute::new(Name::new(XSI_NAMESPACE, local), type_id)
}

/// Gives the element a type of its own, since others may share its present one.
fn add_attributes<const N: usize>(schema: &mut Schema, id: ElementId, attributes: [Attribute; N]) {
    let type_id = schema[id].type_id;
    if type_id != TypeId::ANY {
        let mut complex =
            schema[type_id].complex().cloned().unwrap_or_else(|| ComplexType::new(Content::Text(type_id)));
        complex.attributes.extend(attributes);
        complex.base = TypeId::ANY;
        let name = schema[type_id].name.clone().filter(|_| !type_id.is_builtin());
        schema[id].type_id = schema.add_type(name, Definition::Complex(complex));
    }
}
