//! The well-known ways to lay out an XSD. They differ in what is global and what has a name, and a
//! style is left only where XSD cannot say something in it.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use super::dialect_summary::DialectSummary;
use super::{Dialect, Evidence};
use crate::schema::{Content, ElementId, Model, Schema, SimpleType, TypeId};
use crate::xml::Name;

/// A type that would take more declarations than this is not copied for each use.
const LARGEST_COPY: usize = 1_000;
/// Validators refuse an XSD whose own elements are nested some 200 deep.
const DEEPEST_NESTING: usize = 150;

/// How an XSD is laid out. Without one, complex types are named, and simple ones if they are shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// Local elements, and a name for every type.
    VenetianBlind,
    /// Every element global, with its type inside it.
    SalamiSlice,
    /// Everything inside the root.
    RussianDoll,
}

impl Style {
    /// Whether a type is written out wherever it is used.
    pub fn copies_types(self) -> bool {
        self != Style::VenetianBlind
    }
}

/// `schema` comes with its types named.
pub fn arrange(
    schema: &mut Schema,
    style: Option<Style>,
    summary: &DialectSummary,
    coverage: &Coverage,
    evidence: &[Evidence],
) {
    if style == Some(Style::SalamiSlice) {
        make_elements_global(schema, summary, coverage, evidence);
    }
    if style.is_some_and(Style::copies_types) {
        let mut named = types_that_need_names(schema, summary, evidence);
        add_types_too_large_to_copy(schema, &mut named);
        for id in schema.type_ids().filter(|id| !named.contains(id)) {
            schema[id].name = None;
        }
    }
}

/// A name has one global declaration, so of namesakes with different types only the commonest gets it.
fn make_elements_global(schema: &mut Schema, summary: &DialectSummary, coverage: &Coverage, evidence: &[Evidence]) {
    let evidence_of = |id: ElementId| &evidence[id.0 as usize];
    let mut namesakes: BTreeMap<Name, Vec<ElementId>> = BTreeMap::new();
    for id in schema.element_ids() {
        // A lax wildcard would hold made-up elements of this name to the declaration.
        let is_under_lax = coverage.under_lax.contains(&evidence_of(id).contexts[0].name);
        let needs_another_file =
            summary.dialect == Dialect::SingleXsd && schema[id].name.namespace != summary.namespace;
        if schema[id].global || !(is_under_lax || needs_another_file) {
            namesakes.entry(schema[id].name.clone()).or_default().push(id);
        }
    }
    for ids in namesakes.values() {
        let claim = |&&id: &&ElementId| (schema[id].global, evidence_of(id).usage.instances.count);
        let Some(chosen) = ids.iter().rev().max_by_key(claim).map(|&id| schema[id].clone()) else { continue };
        for &id in ids {
            schema[id].global = schema[id].type_id == chosen.type_id && schema[id].nillable == chosen.nillable;
        }
    }
}

fn local_children(schema: &Schema, id: TypeId) -> impl Iterator<Item = ElementId> {
    schema.children_of(id).filter(|&child| !schema[child].global)
}

/// Those that documents name, that are extended, or whose element stands twice in one model.
fn types_that_need_names(schema: &Schema, summary: &DialectSummary, evidence: &[Evidence]) -> BTreeSet<TypeId> {
    let in_documents =
        BTreeSet::from_iter(evidence.iter().flat_map(|own| &own.usage.types).map(|&name| summary.name(name)));
    let mut named = BTreeSet::new();
    for id in schema.type_ids() {
        if schema[id].name.as_ref().is_some_and(|name| in_documents.contains(name)) {
            named.insert(id);
            if let Some(SimpleType::Restriction { base, .. }) = schema[id].simple() {
                named.insert(*base);
            }
        }
        if let Some(complex) = schema[id].complex() {
            named.insert(complex.base);
            if let Content::Text(text) = complex.content {
                named.insert(text);
            }
        }
        let mut mentioned = BTreeSet::new();
        let twice = local_children(schema, id).filter(|&child| !mentioned.insert(child));
        named.extend(twice.map(|child| schema[child].type_id));
    }
    named
}

/// What writing a type out takes.
#[derive(Clone, Copy)]
struct Extent {
    declarations: usize,
    depth: usize,
}

/// Recursive types are the extreme case: they would never end.
fn add_types_too_large_to_copy(schema: &Schema, named: &mut BTreeSet<TypeId>) {
    let mut graph = DiGraph::<(), ()>::default();
    for _ in &schema.types {
        graph.add_node(());
    }
    let node = |id: TypeId| NodeIndex::new(id.0 as usize);
    for id in schema.type_ids() {
        for child in local_children(schema, id) {
            graph.add_edge(node(id), node(schema[child].type_id), ());
        }
    }
    let mut extents: BTreeMap<TypeId, Extent> = BTreeMap::new();
    let mut walk = DfsPostOrder::empty(&graph);
    for start in schema.elements.iter().map(|element| element.type_id) {
        walk.move_to(node(start));
        while let Some(finished) = walk.next(&graph) {
            let id = TypeId(finished.index() as u32);
            let mut extent = Extent { declarations: 1, depth: 0 };
            for child in local_children(schema, id).map(|child| schema[child].type_id) {
                // A child that is not finished yet is one that contains this type.
                let inner = extents.get(&child).filter(|_| !named.contains(&child));
                named.extend(inner.is_none().then_some(child));
                extent.declarations += inner.map_or(1, |inner| inner.declarations);
                extent.depth = extent.depth.max(inner.map_or(0, |inner| inner.depth));
            }
            extent.depth += 2 + schema.model_of(id).map_or(0, nesting);
            let is_shared = graph.neighbors_directed(finished, petgraph::Incoming).nth(1).is_some();
            if extent.depth > DEEPEST_NESTING || (is_shared && extent.declarations > LARGEST_COPY) {
                named.insert(id);
            }
            extents.insert(id, extent);
        }
    }
}

fn nesting(model: &Model) -> usize {
    model.members().iter().map(|member| 1 + nesting(member)).max().unwrap_or(1)
}
