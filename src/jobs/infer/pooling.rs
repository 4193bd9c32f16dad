//! Finds elements of different names that are one type, such as the points of a route and of a
//! track, and pools what was seen of them. The rare one then gains the common one's evidence.
//!
//! Two elements are one type only if they have nearly the same children and attributes, and every
//! difference between them could well be chance.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Class, Classes};
use super::content;
use super::dialect_summary::{DialectSummary, Member};
use super::strictness::Rule;
use super::summary::{Context, Tally, Usage};
use super::values::{self, ValueKind};
use crate::schema::Builtin;

/// Elements that differ in their names of children and attributes must share this many, and three in four.
const FEWEST_SHARED: usize = 4;
/// A name's absence is chance if that had at least this probability.
const LEAST_CHANCE: f64 = 0.2;
/// Pools that one class is compared with, at most.
const MOST_COMPARED: usize = 40;

pub fn pool(summary: &DialectSummary, classes: &mut Classes) {
    let mut remaining = std::mem::take(&mut classes.all);
    remaining.sort_by(|left, right| right.usage.instances.evidence().total_cmp(&left.usage.instances.evidence()));
    let mut pools: Vec<Class> = Vec::new();
    let mut pools_with: BTreeMap<Member, Vec<usize>> = BTreeMap::new();
    for class in remaining {
        let own = members(summary, &class.usage);
        let sharing =
            own.iter().filter_map(|member| pools_with.get(member)).flat_map(|pools| pools.iter().take(MOST_COMPARED));
        let candidates = BTreeSet::from_iter(sharing.copied());
        match candidates
            .into_iter()
            .take(MOST_COMPARED)
            .find(|&index| are_one_type(summary, classes, &pools[index], &class))
        {
            Some(index) => pools[index].absorb(&class.contexts, &class.usage),
            None => {
                for member in own {
                    pools_with.entry(member).or_default().push(pools.len());
                }
                pools.push(class);
            }
        }
    }
    classes.replace(pools);
}

fn members(summary: &DialectSummary, usage: &Usage) -> BTreeSet<Member> {
    let attributes = usage.attributes.keys().filter(|&&name| !summary.is_machinery(name));
    let children = usage.children.occurrences.keys();
    children.map(|&name| Member::Child(name)).chain(attributes.map(|&name| Member::Attribute(name))).collect()
}

fn are_one_type(summary: &DialectSummary, classes: &Classes, left: &Class, right: &Class) -> bool {
    let names = [left, right].map(|class| class.contexts[0].name);
    let is_plain = |usage: &Usage| {
        usage.types.is_empty() && !usage.children.occurrences.keys().any(|&name| summary.is_wildcard(name))
    };
    let kind = |usage: &Usage| (usage.has_text, usage.has_children());
    let is_namesake = |context: &Context| summary.local_name(context.name) == summary.local_name(names[1]);
    // Namesakes have been compared already.
    if left.contexts.iter().any(is_namesake)
        || !(left.omitted.is_empty() && right.omitted.is_empty())
        || summary.origins[names[0].index()] != summary.origins[names[1].index()]
        || kind(&left.usage) != kind(&right.usage)
        || !is_plain(&left.usage)
        || !is_plain(&right.usage)
    {
        return false;
    }
    let [ours, theirs] = [left, right].map(|class| members(summary, &class.usage));
    let shared = Vec::from_iter(ours.intersection(&theirs).copied());
    let all = ours.union(&theirs).count();
    let are_alike = shared.len() == all || (shared.len() >= FEWEST_SHARED && 4 * shared.len() >= 3 * all);
    are_alike
        && shared.iter().all(|&member| has_one_type(summary, classes, member, left, right))
        && keeps_rules(summary, &left.usage, &right.usage)
        && keeps_rules(summary, &right.usage, &left.usage)
        && content::agree_on_order(&left.usage, &right.usage)
}

fn has_one_type(summary: &DialectSummary, classes: &Classes, member: Member, left: &Class, right: &Class) -> bool {
    match member {
        Member::Child(name) => {
            let parents = left.contexts.iter().chain(&right.contexts).map(|context| Some(context.name));
            BTreeSet::from_iter(parents.filter_map(|parent| classes.of_context.get(&Context { name, parent }))).len()
                == 1
        }
        Member::Attribute(name) => {
            let [ours, theirs] = [left, right].map(|class| &class.usage.attributes[&name].values);
            let mut both = ours.clone();
            both.absorb(theirs);
            let kind = |values| values::kind_of(summary, values, values::Label::of(summary, name));
            let stays = |values| !matches!(kind(values), ValueKind::Enumeration(_)) || kind(values) == kind(&both);
            let datatype =
                |values| if let ValueKind::Datatype(builtin) = kind(values) { builtin } else { Builtin::String };
            let are_both_numbers = [ours, theirs].iter().all(|values| values.datatypes.fits(Builtin::Decimal));
            (are_both_numbers || ours.datatypes.best() == theirs.datatypes.best())
                && datatype(ours) == datatype(theirs)
                && stays(ours)
                && stays(theirs)
        }
    }
}

/// Whether `other` breaks none of the rules that `usage` bears out.
fn keeps_rules(summary: &DialectSummary, usage: &Usage, other: &Usage) -> bool {
    let trusts = |rule| summary.generalization.trusts(rule, usage.instances);
    let is_absent_by_chance = |present: Tally| {
        let share = present.count as f64 / other.instances.count as f64;
        libm::pow(1.0 - share, usage.instances.evidence()) >= LEAST_CHANCE
    };
    let optional_children = usage.children.occurrences.keys().filter(|&&name| !usage.always_has_child(name)).count();
    let own = members(summary, usage);
    own.union(&members(summary, other)).all(|member| match (*member, own.contains(member)) {
        (Member::Child(name), false) => is_absent_by_chance(other.children.occurrences[&name].present),
        (Member::Attribute(name), false) => is_absent_by_chance(other.attributes[&name].written),
        (Member::Child(name), true) => {
            let loses_required = usage.always_has_child(name) && !other.always_has_child(name);
            let loses_single = !usage.repeats_child(name) && other.repeats_child(name);
            let breaks_required = loses_required && trusts(summary.habits.requiring(name, optional_children));
            !(breaks_required || (loses_single && trusts(Rule::SingleOnlyHere)))
        }
        (Member::Attribute(name), true) => {
            !(trusts(Rule::RequiredAttribute) && usage.always_has_attribute(name) && !other.always_has_attribute(name))
        }
    })
}
