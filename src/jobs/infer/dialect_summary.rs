//! A summary as one notation sees it. Names are sorted, so nothing later depends on file order.

use std::collections::{BTreeMap, BTreeSet};

use super::habits::Habits;
use super::strictness::{Generalization, Rule};
use super::summary::{Context, Summary, Tally, Usage};
use super::{Dialect, Strictness};
use crate::xml::{Name, NameId, XMLNS_NAMESPACE, XSI_NAMESPACE};

/// The local part of a name that stands for every name in its namespace.
pub const ANY_NAME: &str = "*";

/// The namespace of the name that stands for all the made-up names in a container. No URI has a space.
const MADE_UP: &str = "made up";

/// A child or an attribute of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    Child(NameId),
    Attribute(NameId),
}

pub struct DialectSummary {
    pub dialect: Dialect,
    pub generalization: Generalization,
    pub names: Vec<Name>,
    pub elements: BTreeMap<Context, Usage>,
    /// The namespace of the most frequent root.
    pub namespace: String,
    pub prefixes: BTreeMap<String, String>,
    /// For each name, the namespace it had in the documents, which a DTD's names forget.
    pub origins: Vec<String>,
    /// Every prefix that the documents use, with its namespace.
    pub bindings: BTreeSet<(String, String)>,
    /// Stands for whatever a container's wildcard matches.
    pub made_up: NameId,
    pub documents: u64,
    pub habits: Habits,
    /// The namespaces that even a single XSD file must declare.
    needed: BTreeSet<String>,
}

impl DialectSummary {
    pub fn new(summary: &Summary, dialect: Dialect, strictness: Strictness) -> Self {
        let mut roots: BTreeMap<&str, u64> = BTreeMap::new();
        for (context, usage) in summary.elements.iter().filter(|(context, _)| context.parent.is_none()) {
            *roots.entry(&summary.name(context.name).namespace).or_default() += usage.instances.count;
        }
        let namespace = roots.iter().rev().max_by_key(|(_, count)| **count).map_or("", |(namespace, _)| namespace);
        // Roots and the types that xsi:type names must be declared, in however many files.
        let types =
            summary.elements.values().flat_map(|usage| &usage.types).map(|&id| summary.name(id).namespace.as_str());
        let needed: BTreeSet<String> = roots.keys().copied().chain(types).chain([""]).map(str::to_owned).collect();
        let seen: Vec<Name> = summary.names.iter().map(|name| as_seen(name, dialect, &needed)).collect();
        let made_up = Name::new(MADE_UP, ANY_NAME);
        let names = Vec::from_iter(BTreeSet::from_iter(seen.iter().chain([&made_up]).cloned()));
        let id_of = |name: &Name| NameId(names.partition_point(|other| other < name) as u32);
        let ids: Vec<NameId> = seen.iter().map(id_of).collect();
        let made_up = id_of(&made_up);

        let mut origins = vec![String::new(); names.len()];
        let mut prefixes = BTreeMap::new();
        let mut bindings = BTreeSet::new();
        for (name, id) in summary.names.iter().zip(&ids) {
            origins[id.index()] = origins[id.index()].clone().max(name.namespace.clone());
            if !name.prefix.is_empty() && name.namespace != XMLNS_NAMESPACE {
                bindings.insert((name.prefix.clone(), name.namespace.clone()));
                let prefix = prefixes.entry(name.namespace.clone()).or_insert_with(|| name.prefix.clone());
                *prefix = prefix.clone().min(name.prefix.clone());
            }
        }
        let rename = |id: NameId| ids[id.index()];
        let mut elements: BTreeMap<Context, Usage> = BTreeMap::new();
        for (context, usage) in &summary.elements {
            let context = Context { name: rename(context.name), parent: context.parent.map(rename) };
            elements.entry(context).or_default().absorb(usage, &rename);
        }
        for usage in elements.values_mut() {
            if dialect != Dialect::Dtd {
                usage.attributes.retain(|name, _| names[name.index()].namespace != XMLNS_NAMESPACE);
            }
            if !dialect.is_xsd() {
                usage.count_nil_as_empty();
                usage.types.clear();
            }
        }
        let namespace = if dialect == Dialect::Dtd { String::new() } else { namespace.to_owned() };
        Self {
            dialect,
            generalization: Generalization::new(strictness, summary.documents),
            names,
            habits: Habits::new(&elements),
            elements,
            namespace,
            prefixes,
            origins,
            bindings,
            made_up,
            documents: summary.documents,
            needed,
        }
    }

    pub fn name(&self, id: NameId) -> &Name {
        &self.names[id.index()]
    }

    /// As [`Generalization::trusts`], for what `element` requires. A schema that accepts an empty document is
    /// of little use, so a root is taken at its word however few documents have it.
    pub fn trusts_required(&self, rule: Rule, element: NameId, sightings: Tally) -> bool {
        let is_root = self.elements.contains_key(&Context { name: element, parent: None });
        (is_root && self.generalization.is_balanced()) || self.generalization.trusts(rule, sightings)
    }

    /// The name without its prefix, which a DTD's names keep.
    pub fn local_name(&self, id: NameId) -> &str {
        let written = &self.name(id).local;
        written.split_once(':').map_or(written, |(_, local)| local)
    }

    /// The number of a name as a document has it.
    pub fn find(&self, name: &Name) -> Option<NameId> {
        let index = self.names.binary_search(&as_seen(name, self.dialect, &self.needed)).ok()?;
        Some(NameId(index as u32))
    }

    /// The sequences of children that another view has in these contexts, as far as this one knows their names.
    pub fn sequences_in(&self, other: &DialectSummary, contexts: &[Context]) -> Vec<Vec<NameId>> {
        let find = |summary: &DialectSummary, name: &Name| {
            summary.names.binary_search(name).ok().map(|index| NameId(index as u32))
        };
        let theirs = |context: &Context| {
            let parent = context.parent.map_or(Some(None), |parent| find(other, self.name(parent)).map(Some))?;
            other.elements.get(&Context { name: find(other, self.name(context.name))?, parent })
        };
        let sequences = contexts.iter().filter_map(theirs).flat_map(|usage| usage.children.sequences.keys());
        sequences.filter_map(|sequence| sequence.iter().map(|&name| find(self, other.name(name))).collect()).collect()
    }

    /// Whether the name stands for many, which are not declared one by one.
    pub fn is_wildcard(&self, id: NameId) -> bool {
        self.name(id).local == ANY_NAME
    }

    /// Whether the name belongs to the machinery of XML, such as `xmlns` or `xsi:type`, not to the data.
    pub fn is_machinery(&self, id: NameId) -> bool {
        [XMLNS_NAMESPACE, XSI_NAMESPACE].contains(&self.origins[id.index()].as_str())
    }
}

fn as_seen(name: &Name, dialect: Dialect, needed: &BTreeSet<String>) -> Name {
    let undeclarable = match name.namespace.as_str() {
        XSI_NAMESPACE => !["nil", "type", "schemaLocation", "noNamespaceSchemaLocation"].contains(&name.local.as_str()),
        namespace => dialect == Dialect::SingleXsd && !needed.contains(namespace),
    };
    match dialect {
        Dialect::Dtd => Name::new("", &name.to_string()),
        _ if dialect.is_xsd() && undeclarable => Name::new(&name.namespace, ANY_NAME),
        _ => Name::new(&name.namespace, &name.local),
    }
}
