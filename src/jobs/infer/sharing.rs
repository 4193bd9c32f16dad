//! Merges types that say the same, so that elements with the same content and attributes share one.
//!
//! Types refer to each other, in circles too, so this is partition refinement, as in minimising an
//! automaton: start from the types that look alike, and split until those of one block refer to the same blocks.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::IndexSet;

use super::type_names::is_unnamed;
use crate::schema::{Content, Definition, Schema, SimpleType, Term, TypeId};

/// A type with the types that it refers to left out, and those in order.
struct Outline {
    shape: String,
    references: Vec<TypeId>,
}

pub fn merge_equal_types(schema: &mut Schema) {
    let outlines = Vec::from_iter((0..schema.types.len() as u32).map(|index| outline(schema, TypeId(index))));
    let mut blocks = numbered(outlines.iter().map(|outline| &outline.shape));
    loop {
        let signature = |(outline, &block): (&Outline, &usize)| {
            (block, Vec::from_iter(outline.references.iter().map(|id| blocks[id.0 as usize])))
        };
        let refined = numbered(outlines.iter().zip(&blocks).map(signature));
        if refined == blocks {
            break;
        }
        blocks = refined;
    }
    let mut first_of_block = Vec::new();
    for (index, &block) in blocks.iter().enumerate() {
        if block == first_of_block.len() {
            first_of_block.push(TypeId(index as u32));
        }
    }
    let representative = |id: TypeId| first_of_block[blocks[id.0 as usize]];

    // Documents name some types with xsi:type, so those are in use whoever refers to them.
    let named = (0..schema.types.len() as u32).map(TypeId);
    let named = named.filter(|&id| schema[id].name.as_ref().is_some_and(|name| !is_unnamed(name)));
    let declared = schema.elements.iter().map(|element| element.type_id);
    let mut pending = Vec::from_iter(named.chain(declared).chain(schema.attributes.iter().map(|a| a.type_id)));
    let mut used = BTreeSet::new();
    while let Some(id) = pending.pop().map(representative) {
        if used.insert(id) {
            pending.extend(&outlines[id.0 as usize].references);
        }
    }
    let used = Vec::from_iter(used);
    schema.types = used.iter().map(|&id| schema[id].clone()).collect();
    schema.redirect_types(|id| TypeId(used.partition_point(|&other| other < representative(id)) as u32));
}

/// Numbers equal keys alike, in the order in which they first come.
fn numbered<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut known = IndexSet::<K, rustc_hash::FxBuildHasher>::default();
    keys.map(|key| known.insert_full(key).0).collect()
}

fn outline(schema: &Schema, id: TypeId) -> Outline {
    let mut references = Vec::new();
    let mut shape = format!("{:?}", schema[id].name);
    match &schema[id].definition {
        Definition::Simple(SimpleType::Builtin(_)) => {}
        Definition::Simple(SimpleType::Restriction { base, facets }) => {
            shape += &format!("restriction {facets:?}");
            references.push(*base);
        }
        Definition::Simple(SimpleType::List(item)) => {
            shape += "list";
            references.push(*item);
        }
        Definition::Simple(SimpleType::Union(members)) => {
            shape += "union";
            references.extend(members);
        }
        Definition::Complex(complex) => {
            references.push(complex.base);
            let mut attributes = Vec::from_iter(&complex.attributes);
            attributes.sort_by_key(|attribute| &attribute.name);
            for attribute in attributes {
                shape += &format!("{:?}", (&attribute.name, attribute.required, &attribute.value));
                references.push(attribute.type_id);
            }
            shape += &format!("{:?}", complex.any_attribute);
            match &complex.content {
                Content::Empty => shape += "empty",
                Content::Text(text) => {
                    shape += "text";
                    references.push(*text);
                }
                Content::Children { model, mixed } => {
                    let terms = model.map(&mut |term| match term {
                        Term::Any(wildcard) => format!("{wildcard:?}"),
                        Term::Element(child) => {
                            let child = &schema[*child];
                            references.push(child.type_id);
                            format!("{:?}", (&child.name.namespace, &child.name.local, child.global, child.nillable))
                        }
                    });
                    shape += &format!("{mixed} {terms}");
                }
            }
        }
    }
    Outline { shape, references }
}
