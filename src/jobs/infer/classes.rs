//! Decides which contexts share a type: those that the notation forces together, and then those
//! of one name whose contents do not really differ.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::coverage::{Coverage, needs_global};
use super::dialect_summary::DialectSummary;
use super::summary::{Context, Usage};
use super::{Dialect, content};
use crate::learners::{NAME_BITS, choice_bits};
use crate::xml::NameId;

/// What a second type for one name must save to be worth reading.
const SPLIT_BITS: f64 = 40.0;
/// The same when more documents are expected, since each type then has less evidence for its rules.
const HEDGED_SPLIT_BITS: f64 = 400.0;
/// Types for one name, at most. This also bounds the comparisons.
const MOST_TYPES: usize = 12;
/// What each value costs that no datatype explains.
const FREE_TEXT_BITS: f64 = 4.0;

#[derive(Clone, Default)]
pub struct Class {
    pub contexts: Vec<Context>,
    pub usage: Usage,
    /// Children that count as evidence, but that the model is to leave out.
    pub omitted: BTreeSet<NameId>,
}

pub struct Classes {
    pub all: Vec<Class>,
    pub of_context: BTreeMap<Context, usize>,
    /// Contexts in which an XSD can only refer to a global declaration.
    pub global: BTreeSet<Context>,
    /// For a name that elements borrow from others, the context whose declaration serves there.
    pub usual_context: BTreeMap<NameId, Context>,
}

impl Class {
    pub fn absorb(&mut self, contexts: &[Context], usage: &Usage) {
        self.contexts.extend(contexts);
        self.usage.absorb(usage, &|name| name);
    }
}

impl Classes {
    /// Takes these classes in place of the present ones.
    pub fn replace(&mut self, all: Vec<Class>) {
        let numbered = all.iter().enumerate();
        self.of_context = numbered.flat_map(|(index, class)| class.contexts.iter().map(move |&c| (c, index))).collect();
        self.all = all;
    }
}

pub fn classify(summary: &DialectSummary, coverage: &Coverage) -> Classes {
    let (groups, global) = forced_groups(summary, coverage);
    let mut by_name: BTreeMap<NameId, Vec<Class>> = BTreeMap::new();
    let mut all = Vec::new();
    for group in groups {
        if group.usage.types.is_empty() {
            by_name.entry(group.contexts[0].name).or_default().push(group);
        } else {
            all.push(group);
        }
    }
    all.extend(by_name.into_values().flat_map(|groups| cluster(summary, groups)));
    let mut classes = Classes { all: Vec::new(), of_context: BTreeMap::new(), global, usual_context: BTreeMap::new() };
    classes.replace(all);
    classes
}

fn forced_groups(summary: &DialectSummary, coverage: &Coverage) -> (Vec<Class>, BTreeSet<Context>) {
    let contexts: Vec<Context> = coverage.elements.keys().copied().collect();
    let is_global = |context: &Context| needs_global(summary, *context) || coverage.checked_laxly.contains(context);
    let mut global: BTreeSet<Context> = match summary.dialect {
        Dialect::Dtd => contexts.iter().copied().collect(),
        Dialect::RelaxNg => contexts.iter().copied().filter(|context| context.parent.is_none()).collect(),
        Dialect::Xsd | Dialect::SingleXsd => contexts.iter().copied().filter(is_global).collect(),
    };
    let mut sets = UnionFind::new(contexts.len());
    // Names that xsi:type has made share a type, whose children must then share theirs.
    let mut equivalent_names = UnionFind::new(summary.names.len());
    let mut changed = true;
    while changed {
        changed = false;
        let mut first_with: BTreeMap<(u8, usize, usize), usize> = BTreeMap::new();
        for (index, (context, usage)) in coverage.elements.iter().enumerate() {
            let as_global = global.contains(context).then_some((0, context.name.index(), 0));
            let as_child =
                context.parent.map(|parent| (1, context.name.index(), equivalent_names.find(parent.index())));
            let as_typed = usage.types.iter().map(|name| (2, name.index(), 0));
            for key in as_typed.chain(as_global).chain(as_child) {
                let first = *first_with.entry(key).or_insert(index);
                changed |= sets.union(first, index)
                    | equivalent_names.union(contexts[first].name.index(), context.name.index());
            }
        }
        let strangers = (0..summary.names.len())
            .filter(|&name| summary.names[name].namespace != summary.names[equivalent_names.find(name)].namespace);
        let spanning: BTreeSet<usize> = strangers.map(|name| equivalent_names.find(name)).collect();
        for context in contexts
            .iter()
            .filter(|c| c.parent.is_some_and(|parent| spanning.contains(&equivalent_names.find(parent.index()))))
        {
            changed |= global.insert(*context);
        }
    }
    let mut groups: indexmap::IndexMap<usize, Class> = indexmap::IndexMap::new();
    for (index, (context, usage)) in coverage.elements.iter().enumerate() {
        groups.entry(sets.find(index)).or_default().absorb(&[*context], usage);
    }
    (groups.into_values().collect(), global)
}

/// Each group, the best attested first, joins the class with which it is cheapest to describe.
fn cluster(summary: &DialectSummary, mut groups: Vec<Class>) -> Vec<Class> {
    if groups.len() == 1 {
        return groups;
    }
    groups.sort_by(|left, right| right.usage.instances.evidence().total_cmp(&left.usage.instances.evidence()));
    let split_bits = if summary.generalization.hedges() { HEDGED_SPLIT_BITS } else { SPLIT_BITS };
    let name = groups[0].contexts[0].name;
    let mut classes: Vec<(Class, f64)> = Vec::new();
    for group in groups {
        let alone = bits(summary, name, &group.usage);
        let may_split = classes.len() < MOST_TYPES;
        let options = classes
            .iter()
            .enumerate()
            .filter(|(_, (class, _))| !may_split || !clash(summary, &class.usage, &group.usage));
        let priced = options.map(|(index, (class, before))| {
            let mut joined = class.usage.clone();
            joined.absorb(&group.usage, &|name| name);
            let after = bits(summary, name, &joined);
            (after - before, index, after)
        });
        match priced.min_by(|left, right| left.0.total_cmp(&right.0)) {
            Some((extra, index, after)) if !may_split || extra <= alone + split_bits => {
                classes[index].0.absorb(&group.contexts, &group.usage);
                classes[index].1 = after;
            }
            _ => classes.push((group, alone)),
        }
    }
    classes.into_iter().map(|(class, _)| class).collect()
}

/// The names of an element's children and attributes.
fn vocabulary(summary: &DialectSummary, usage: &Usage) -> BTreeSet<NameId> {
    let names = usage.children.occurrences.keys().chain(usage.attributes.keys());
    names.copied().filter(|&name| !summary.is_machinery(name)).collect()
}

/// Differences in kind, which one example of each is enough to show.
fn clash(summary: &DialectSummary, left: &Usage, right: &Usage) -> bool {
    let kind = |usage: &Usage| (usage.has_text, usage.has_children());
    match (kind(left), kind(right)) {
        ((true, false), (false, true)) | ((false, true), (true, false)) => true,
        ((true, false), (true, false)) => {
            let mut both = left.text.datatypes;
            both.absorb(right.text.datatypes);
            left.text.datatypes.best().is_some() && right.text.datatypes.best().is_some() && both.best().is_none()
        }
        ((false, _), (false, _)) => {
            let left = vocabulary(summary, left);
            let right = vocabulary(summary, right);
            !left.is_empty() && !right.is_empty() && left.is_disjoint(&right)
        }
        _ => false,
    }
}

fn bits(summary: &DialectSummary, name: NameId, usage: &Usage) -> f64 {
    let instances = usage.instances.evidence();
    let mut attributes: Vec<_> = usage.attributes.iter().collect();
    attributes.sort_by_key(|(name, _)| **name);
    let attribute_bits = attributes.iter().map(|(_, attribute)| {
        NAME_BITS + if attribute.written.count < usage.instances.count { choice_bits(2.0, instances) } else { 0.0 }
    });
    let is_free_text = usage.has_text && (usage.has_children() || usage.text.datatypes.best().is_none());
    content::learn(summary, name, usage)[0].cost.total()
        + attribute_bits.sum::<f64>()
        + if is_free_text { FREE_TEXT_BITS * instances } else { 0.0 }
}
