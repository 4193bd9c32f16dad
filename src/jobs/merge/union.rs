//! The union of schemas: competing declarations become one, whose content is the choice of theirs. In a DTD all
//! declarations of a name compete; in an XSD, those that one place in a document can have.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*, section 2 (ExtSchemaGenerator), figure 1.
//!
//! - The regular tree grammar (RTG) that holds all the rules: [`together`].
//! - The least local tree grammar (LTG), which is a DTD: `fit::to_literal`.
//! - The least single-type tree grammar (STTG), which is an XSD: `single_type::unite`.

use crate::files::schema::LoadedSchema;
use crate::notation::fit::{self, Losses};
use crate::schema::{Content, Definition, ElementId, Naming, Schema, SimpleType, Term, TypeId};
use crate::text::Span;

/// All the declarations of `schemas`, with their names read as `naming` says.
pub fn together(schemas: &[LoadedSchema], naming: Naming, losses: &mut Losses) -> Schema {
    let mut together = Schema::new(naming);
    for loaded in schemas {
        let schema = &loaded.compiled.schema;
        let alike = match naming {
            Naming::Literal => fit::for_dtd(schema, losses),
            Naming::Namespaced => Schema { annotations: loaded.annotations(), ..fit::for_xsd(schema, losses) },
        };
        append(&mut together, alike);
    }
    together
}

/// Adds `part` to `whole` and renumbers it. The result may declare a name twice, and so is not yet a legal schema.
fn append(whole: &mut Schema, mut part: Schema) {
    let elements = whole.elements.len() as u32;
    let types = whole.types.len() as u32 - TypeId::ANY.0 - 1;
    let sources = std::collections::BTreeMap::from_iter(
        part.sources.ids().map(|id| (id, whole.sources.add(part.sources.get(id).clone()))),
    );
    let place = |span: &mut Option<Span>| *span = span.map(|span| Span { source: sources[&span.source], ..span });
    let element = |id: ElementId| ElementId(id.0 + elements);
    let shift = |id: &mut TypeId| id.0 += if id.is_builtin() { 0 } else { types };
    for declared in &mut part.elements {
        shift(&mut declared.type_id);
        place(&mut declared.span);
        declared.constraints.iter_mut().for_each(|constraint| place(&mut constraint.span));
        declared.substitutes = declared.substitutes.map(element);
    }
    for attribute in &mut part.attributes {
        shift(&mut attribute.type_id);
        place(&mut attribute.span);
    }
    let annotations = std::mem::take(&mut part.annotations).into_iter();
    whole.annotations.extend(annotations.map(|(span, all)| (Span { source: sources[&span.source], ..span }, all)));
    part.types.drain(..=TypeId::ANY.0 as usize);
    for defined in &mut part.types {
        place(&mut defined.span);
        match &mut defined.definition {
            Definition::Simple(SimpleType::Restriction { base, facets }) => {
                shift(base);
                facets.iter_mut().for_each(|facet| place(&mut facet.span));
            }
            Definition::Simple(SimpleType::List(item)) => shift(item),
            Definition::Simple(SimpleType::Union(members)) => members.iter_mut().for_each(shift),
            Definition::Simple(SimpleType::Builtin(_)) => {}
            Definition::Complex(complex) => {
                shift(&mut complex.base);
                for attribute in &mut complex.attributes {
                    shift(&mut attribute.type_id);
                    place(&mut attribute.span);
                }
                match &mut complex.content {
                    Content::Text(text) => shift(text),
                    Content::Children { model, .. } => {
                        *model =
                            model.map(&mut |term| term.element().map_or(term.clone(), |id| Term::Element(element(id))));
                        model.visit_mut(&mut |particle| place(&mut particle.span));
                    }
                    Content::Empty => {}
                }
            }
        }
    }
    if elements == 0 {
        whole.namespace = part.namespace;
    }
    whole.roots.extend(part.roots.into_iter().map(element));
    whole.elements.append(&mut part.elements);
    whole.attributes.append(&mut part.attributes);
    whole.types.append(&mut part.types);
    part.prefixes.into_iter().for_each(|(namespace, prefix)| _ = whole.prefixes.entry(namespace).or_insert(prefix));
    part.entities.retain(|(name, _)| !whole.entities.iter().any(|(known, _)| known == name));
    part.notations.retain(|(name, _)| !whole.notations.iter().any(|(known, _)| known == name));
    whole.entities.append(&mut part.entities);
    whole.notations.append(&mut part.notations);
}
