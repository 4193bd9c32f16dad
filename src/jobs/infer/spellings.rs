//! A DTD declares an element once for each prefix that it is written with. They are one element all
//! the same, so each spelling learns from the sightings of all.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Class, Classes};
use super::dialect_summary::DialectSummary;
use super::summary::Usage;
use crate::xml::{Name, NameId};

pub fn share(summary: &DialectSummary, classes: &mut Classes) {
    let mut by_meaning: BTreeMap<(&str, &str), Vec<usize>> = BTreeMap::new();
    for (index, class) in classes.all.iter().enumerate() {
        let context = class.contexts[0];
        by_meaning.entry(meaning(summary, context.name)).or_default().push(index);
        classes.usual_context.insert(context.name, context);
    }
    let elements = BTreeSet::from_iter(classes.usual_context.keys().copied());
    for spellings in by_meaning.values().filter(|spellings| spellings.len() > 1) {
        let usages = Vec::from_iter(spellings.iter().map(|&index| classes.all[index].usage.clone()));
        for (position, &index) in spellings.iter().enumerate() {
            let others = usages.iter().enumerate().filter(|(other, _)| *other != position).map(|(_, usage)| usage);
            learn_from(summary, &elements, &mut classes.all[index], others);
        }
    }
}

fn meaning(summary: &DialectSummary, name: NameId) -> (&str, &str) {
    (&summary.origins[name.index()], summary.local_name(name))
}

fn learn_from<'u>(
    summary: &DialectSummary,
    elements: &BTreeSet<NameId>,
    class: &mut Class,
    others: impl Iterator<Item = &'u Usage>,
) {
    let parent = class.contexts[0].name;
    let own = class.usage.clone();
    let mut own_children = Vec::from_iter(own.children.occurrences.keys().copied());
    own_children.sort_unstable();
    let own_spellings = BTreeMap::from_iter(own_children.into_iter().map(|child| (meaning(summary, child), child)));
    let prefix = summary.name(parent).local.strip_suffix(summary.local_name(parent)).unwrap_or_default();
    // A child is written as this parent's own children are, or else with the parent's prefix.
    let respelt = |child: NameId| {
        let with_prefix = || summary.find(&Name::new("", &format!("{prefix}{}", summary.local_name(child))));
        let is_same = |name: &NameId| elements.contains(name) && meaning(summary, *name) == meaning(summary, child);
        own_spellings.get(&meaning(summary, child)).copied().or_else(|| with_prefix().filter(is_same))
    };
    for other in others {
        let mut other = Usage { has_standalone_layout: false, ..other.clone() };
        // A prefixed attribute would need its namespace declared too.
        other
            .attributes
            .retain(|&name, _| summary.origins[name.index()].is_empty() || own.attributes.contains_key(&name));
        let children = Vec::from_iter(other.children.occurrences.keys().copied());
        class.omitted.extend(children.iter().filter(|&&child| respelt(child).is_none()));
        class.usage.absorb(&other, &|name| if children.contains(&name) { respelt(name).unwrap_or(name) } else { name });
    }
}
