//! Inline markup, such as emphasis, may stand wherever its like does. No corpus shows every pair.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::Classes;
use super::view::View;
use crate::summary::Context;
use crate::xml::NameId;

/// An element is inline markup once it has stood in the text of so many different elements.
const FEWEST_HOSTS: usize = 3;

/// Allows all inline markup in each text that has some, and in the markup itself.
pub fn share(view: &View, classes: &mut Classes) {
    let markup = inline_markup(view, classes);
    for class in classes.all.iter_mut().filter(|class| class.usage.has_text && class.usage.types.is_empty()) {
        let (parent, children) = (class.contexts[0].name, &mut class.usage.children.occurrences);
        if !children.keys().chain([&parent]).any(|name| markup.contains_key(name)) {
            continue;
        }
        for (&name, &usual) in markup.iter().filter(|(name, _)| are_compatriots(view, **name, parent)) {
            children.entry(name).or_default();
            classes.of_context.entry(Context { name, parent: Some(parent) }).or_insert(usual);
        }
    }
}

/// Across namespaces an XSD would need a global declaration, which the classes were not formed for.
fn are_compatriots(view: &View, left: NameId, right: NameId) -> bool {
    view.name(left).namespace == view.name(right).namespace
}

/// Each name, with its most common class.
fn inline_markup(view: &View, classes: &Classes) -> BTreeMap<NameId, usize> {
    let mut hosts: BTreeMap<NameId, BTreeSet<NameId>> = BTreeMap::new();
    for (host, usage) in view.elements.iter().filter(|(_, usage)| usage.has_text) {
        let children = usage.children.occurrences.keys();
        for &child in children.filter(|&&child| !view.is_wildcard(child) && are_compatriots(view, child, host.name)) {
            hosts.entry(child).or_default().insert(host.name);
        }
    }
    let usual = |name: NameId, hosts: BTreeSet<NameId>| {
        let own = hosts.into_iter().filter_map(|host| classes.of_context.get(&Context { name, parent: Some(host) }));
        Some((name, *own.max_by_key(|&&class| classes.all[class].usage.instances.count)?))
    };
    hosts
        .into_iter()
        .filter(|(_, hosts)| hosts.len() >= FEWEST_HOSTS)
        .filter_map(|(name, hosts)| usual(name, hosts))
        .collect()
}
