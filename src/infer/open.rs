//! Recognises containers whose children are made up by each document, such as a bag of properties.

use std::collections::{BTreeMap, BTreeSet};

use super::Dialect;
use super::view::View;
use crate::schema::{Namespaces, Process, Wildcard};
use crate::summary::Usage;
use crate::xml::NameId;

/// So many documents, and so large a part of those with the element, must each bring a child of their own.
const FEWEST_INVENTORS: u64 = 3;
const ONE_IN: u64 = 5;

/// By element name, the wildcard that is its content wherever it holds more than text.
pub fn containers(view: &View) -> BTreeMap<NameId, Wildcard> {
    let mut pooled: BTreeMap<NameId, Usage> = BTreeMap::new();
    let wanted = view
        .elements
        .iter()
        .filter(|(_, usage)| usage.has_children() && view.dialect != Dialect::Dtd && view.caution.hedges());
    wanted.for_each(|(context, usage)| pooled.entry(context.name).or_default().absorb(usage, &|name| name));
    let wildcard = |name: NameId, usage: &Usage| {
        let (children, namespace) = (&usage.children.occurrences, &view.name(name).namespace);
        let rare = Vec::from_iter(children.values().filter(|child| child.present.documents == 1));
        let inventors = BTreeSet::from_iter(rare.iter().map(|child| child.witness)).len() as u64;
        let is_foreign = |child: &NameId| ![namespace.as_str(), ""].contains(&view.name(*child).namespace.as_str());
        if !namespace.is_empty() && children.keys().all(is_foreign) && inventors > 0 && usage.instances.documents > 1 {
            return Some(Wildcard {
                namespaces: Namespaces::Except([namespace.clone(), String::new()].into()),
                process: Process::Lax,
            });
        }
        let is_open = inventors >= FEWEST_INVENTORS
            && inventors * ONE_IN >= usage.instances.documents
            && 2 * rare.len() >= children.len();
        (is_open && !usage.has_text).then(|| Wildcard { namespaces: Namespaces::any(), process: Process::Skip })
    };
    pooled
        .iter()
        .filter(|(_, usage)| usage.types.is_empty())
        .filter_map(|(&name, usage)| Some((name, wildcard(name, usage)?)))
        .collect()
}
