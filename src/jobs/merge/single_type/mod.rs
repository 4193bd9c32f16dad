//! A single-type tree grammar that contains a set of declarations, by a subset construction from the roots down. Each
//! element of the result stands for the set of declarations that compete at one place, its `Rivals`.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*. Section 1 names this result of ExtSchemaGenerator (an STTG), but section 2 describes only the DTD case.
//!
//! The paper's grammars have no named types. Documents can name those with `xsi:type`, so here types of one name
//! are united wherever they are used, and keep their derivations. That is not always legal. The result is therefore built,
//! checked, and built again with the least concession that mends what was wrong.

mod attributes;
mod concessions;
mod elements;
mod families;
mod models;
mod simple;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use concessions::Concessions;
pub use concessions::is_unavoidable;
use families::Families;
use indexmap::{IndexMap, IndexSet};

use crate::files::schema::LoadedSchema;
use crate::notation::fit::{self, Losses};
use crate::notation::naming::Namer;
use crate::schema::{ElementId, Schema, Substitutions, TypeId};
use crate::text::Span;
use crate::validate::Compiled;
use crate::xml::Name;

/// Each concession is made only once, so this bound is met only by a chain of derivations of this length.
const MOST_BUILDS: usize = 200;

type Rivals = BTreeSet<ElementId>;
type Members = BTreeSet<TypeId>;

struct Uniter<'a> {
    from: &'a Schema,
    to: Schema,
    substitutions: &'a Substitutions,
    /// How many schemas `from` was made of.
    schemas: usize,
    families: &'a mut Families,
    concessions: &'a Concessions,
    globals: IndexMap<&'a Name, Rivals>,
    /// The index is the element in the result.
    elements: IndexSet<Rivals>,
    /// The result's complex type for each set of types without a name, and for each named type.
    complex_types: BTreeMap<Members, TypeId>,
    /// The result's complex types that have their number but not yet their content, with what they stand for.
    pending: BTreeMap<TypeId, Members>,
    simple_types: BTreeMap<Members, TypeId>,
    key_names: Namer,
    losses: Losses,
}

/// Merges the competing declarations of `together`, which holds those of the `originals`. The caller must check the result.
pub fn unite(mut together: Schema, originals: &[LoadedSchema], losses: &mut Losses) -> Schema {
    let substitutions = Substitutions::new(&together);
    let mut families = Families::new(&together);
    let mut concessions = Concessions::default();
    let mut builds = 0;
    loop {
        let mut uniter = Uniter::new(&together, &substitutions, originals.len(), &mut families, &concessions);
        uniter.build();
        builds += 1;
        let Uniter { to, complex_types, losses: own_losses, .. } = uniter;
        if families.take_change() && builds < MOST_BUILDS {
            continue;
        }
        let merged = Compiled::new(to).0;
        let sources = BTreeMap::from_iter(complex_types.into_iter().map(|(members, id)| (id, members)));
        let had_plain_ids = concessions.has_plain_ids;
        if builds >= MOST_BUILDS || !concessions.mend(&merged, originals, &sources, &together, &mut families) {
            losses.absorb(own_losses);
            return merged.schema;
        } else if concessions.has_plain_ids && !had_plain_ids {
            fit::make_ids_plain(&mut together, losses);
        }
    }
}

impl<'a> Uniter<'a> {
    fn new(
        from: &'a Schema,
        substitutions: &'a Substitutions,
        schemas: usize,
        families: &'a mut Families,
        concessions: &'a Concessions,
    ) -> Self {
        let mut globals: IndexMap<&Name, Rivals> = IndexMap::new();
        let all = from.roots.iter().copied().chain(from.element_ids().filter(|&id| from[id].global));
        all.for_each(|id| _ = globals.entry(&from[id].name).or_default().insert(id));
        let to = Schema {
            namespace: from.namespace.clone(),
            prefixes: from.prefixes.clone(),
            notations: from.notations.clone(),
            annotations: from.annotations.clone(),
            sources: from.sources.clone(),
            ..Schema::new(from.naming)
        };
        Self {
            from,
            to,
            substitutions,
            schemas,
            families,
            concessions,
            elements: globals.values().cloned().collect(),
            globals,
            complex_types: BTreeMap::new(),
            pending: BTreeMap::new(),
            simple_types: BTreeMap::new(),
            key_names: Namer::default(),
            losses: Losses::default(),
        }
    }

    fn build(&mut self) {
        self.unite_global_attributes();
        for id in self.from.type_ids().filter(|&id| self.from[id].name.is_some()) {
            _ = if self.from[id].simple().is_some() { self.simple_type(&[id].into()) } else { self.named_type(id) };
        }
        loop {
            if let Some(rivals) = self.elements.get_index(self.to.elements.len()).cloned() {
                let element = self.element(&rivals);
                self.to.add_element(element);
            } else if let Some(&id) = self.pending.keys().next() {
                self.define(id);
            } else {
                break;
            }
        }
        self.to.roots = self.to.element_ids().take(self.globals.len()).collect();
        self.settle_values_and_references();
    }

    /// Where the first of several united components is written. It takes over the others' annotations.
    fn joint_span(&mut self, spans: impl IntoIterator<Item = Option<Span>>) -> Option<Span> {
        let mut spans = spans.into_iter().flatten();
        let first = spans.next()?;
        for annotation in spans.filter_map(|span| self.from.annotations.get(&span)).flatten() {
            let joint = self.to.annotations.entry(first).or_default();
            if !joint.contains(annotation) {
                joint.push(annotation.clone());
            }
        }
        Some(first)
    }
}
