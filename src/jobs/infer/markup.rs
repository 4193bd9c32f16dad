//! Inline markup, such as emphasis. No corpus shows every kind of it in every kind of running text.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::Classes;
use super::dialect_summary::DialectSummary;
use super::summary::Context;
use crate::xml::NameId;

/// An element is inline markup once it has stood in the text of so many different elements.
const FEWEST_HOSTS: usize = 3;
/// An element holds running text once it has had so many kinds of inline markup.
const FEWEST_KINDS: usize = 2;

/// Allows all inline markup in each element that holds running text.
pub fn share(summary: &DialectSummary, classes: &mut Classes) {
    let markup = inline_markup(summary, classes);
    for class in classes.all.iter_mut().filter(|class| class.usage.has_text && class.usage.types.is_empty()) {
        let parent = class.contexts[0].name;
        let children = &mut class.usage.children.occurrences;
        if children.keys().filter(|name| markup.contains_key(name)).count() >= FEWEST_KINDS {
            for &name in markup.keys().filter(|&&name| are_compatriots(summary, name, parent)) {
                children.entry(name).or_default();
            }
        }
    }
    classes.usual_context.extend(markup);
}

/// Across namespaces an XSD would need a global declaration, which the classes were not formed for.
fn are_compatriots(summary: &DialectSummary, left: NameId, right: NameId) -> bool {
    summary.name(left).namespace == summary.name(right).namespace
}

/// Each name, with its most common context.
fn inline_markup(summary: &DialectSummary, classes: &Classes) -> BTreeMap<NameId, Context> {
    let mut contexts: BTreeMap<NameId, BTreeSet<Context>> = BTreeMap::new();
    for (host, usage) in summary.elements.iter().filter(|(_, usage)| usage.has_text) {
        for &name in usage.children.occurrences.keys().filter(|&&child| are_compatriots(summary, child, host.name)) {
            let context = Context { name, parent: Some(host.name) };
            if classes.of_context.contains_key(&context) {
                contexts.entry(name).or_default().insert(context);
            }
        }
    }
    let widespread = contexts.into_values().filter(|contexts| contexts.len() >= FEWEST_HOSTS);
    let usual =
        widespread.filter_map(|all| all.into_iter().max_by_key(|context| summary.elements[context].instances.count));
    usual.map(|context| (context.name, context)).collect()
}
