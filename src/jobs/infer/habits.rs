//! How each name behaves across all its parents. Where one parent has been seen too seldom to show
//! whether a child is optional or repeats, the child's behaviour elsewhere is the best guide.

use std::collections::{BTreeMap, BTreeSet};

use super::strictness::Rule;
use super::summary::{Context, Usage, Values};
use crate::schema::Builtin;
use crate::xml::NameId;

/// A name tends to be optional if it is so in one of this many places.
const OPTIONAL_ONE_IN: usize = 4;

#[derive(Default)]
pub struct Habits {
    /// Children that a fair part of their parents have only at times.
    pub optional_children: BTreeSet<NameId>,
    /// Children that some parent has more than once.
    pub repeating_children: BTreeSet<NameId>,
    /// Children that some parent has at most once among others, like the field of a record.
    pub fields: BTreeSet<NameId>,
    /// Attributes that a fair part of their elements have only at times.
    pub optional_attributes: BTreeSet<NameId>,
    /// For each name of an element or attribute, the values of all the places where they are whole numbers.
    pub integers: BTreeMap<NameId, Values>,
}

/// For one name, how many places have it, and how many of those only at times.
#[derive(Default)]
struct Presence {
    places: usize,
    optional: usize,
}

impl Presence {
    fn add(&mut self, is_always_there: bool) {
        self.places += 1;
        self.optional += usize::from(!is_always_there);
    }
}

impl Habits {
    pub fn new(elements: &BTreeMap<Context, Usage>) -> Self {
        let mut habits = Self::default();
        let mut children: BTreeMap<NameId, Presence> = BTreeMap::new();
        let mut attributes: BTreeMap<NameId, Presence> = BTreeMap::new();
        for (context, usage) in elements {
            let columns = usage.attributes.iter().map(|(&name, seen)| (name, &seen.values));
            for (name, values) in columns.chain([(context.name, &usage.text)]) {
                if values.datatypes.best() == Some(Builtin::Integer) {
                    habits.integers.entry(name).or_default().absorb(values);
                }
            }
            // Running text says nothing about how its children behave in a structure.
            for &child in usage.children.occurrences.keys().filter(|_| !usage.has_text) {
                children.entry(child).or_default().add(usage.always_has_child(child));
                if usage.repeats_child(child) {
                    habits.repeating_children.insert(child);
                } else if usage.children.occurrences.len() > 1 {
                    habits.fields.insert(child);
                }
            }
            for &name in usage.attributes.keys() {
                attributes.entry(name).or_default().add(usage.always_has_attribute(name));
            }
        }
        habits.optional_children = often_optional(children);
        habits.optional_attributes = often_optional(attributes);
        habits
    }

    /// The rule that a child is required, in an element with so many optional children.
    pub fn requiring(&self, child: NameId, optional_siblings: usize) -> Rule {
        if self.optional_children.contains(&child) {
            Rule::DoubtfulChild
        } else {
            Rule::RequiredChild { optional_siblings }
        }
    }
}

fn often_optional(presences: BTreeMap<NameId, Presence>) -> BTreeSet<NameId> {
    let is_often = |presence: &Presence| presence.optional * OPTIONAL_ONE_IN >= presence.places;
    presences.into_iter().filter(|(_, presence)| is_often(presence)).map(|(name, _)| name).collect()
}
