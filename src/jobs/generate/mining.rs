//! Constraints that every document of a corpus happens to meet, as suggestions.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::automata::Automata;
use super::reading::{Statistics, ValueSets};
use crate::text::quoted;

/// Suggest a constraint only once this many values support it.
const EVIDENCE: u64 = 4;
const LARGEST_DOMAIN: usize = 8;

#[derive(Default)]
struct Behaviour {
    /// Values that differed from the others in their document.
    distinct: u64,
    repeats: bool,
    count: u64,
    /// The labels that have included it in every document so far.
    within: BTreeSet<String>,
}

/// Tracks, by label, which keys and inclusions have held in every document so far.
#[derive(Default)]
pub struct Miner(BTreeMap<String, Behaviour>);

impl Miner {
    pub fn add(&mut self, automata: &Automata<'_>, sets: ValueSets) {
        let mut labels: BTreeMap<String, (u64, FxHashSet<u64>)> = BTreeMap::new();
        for (column, (count, set)) in sets.into_iter().filter(|(column, _)| is_open(automata, *column)) {
            let whole = labels.entry(automata.label(column)).or_default();
            whole.0 += count;
            whole.1.extend(set);
        }
        for (label, (count, set)) in &labels {
            let includes =
                |other: &String| other != label && labels.get(other).is_some_and(|other| set.is_subset(&other.1));
            let first = || Behaviour {
                within: labels.keys().filter(|other| includes(other)).cloned().collect(),
                ..Behaviour::default()
            };
            let behaviour = self.0.entry(label.clone()).or_insert_with(first);
            behaviour.within.retain(includes);
            behaviour.repeats |= *count > set.len() as u64;
            behaviour.distinct += set.len() as u64 - 1;
            behaviour.count += count;
        }
    }
}

/// Whether a column is worth mining: it is not running text, and has no listed values and no ID or IDREF type.
fn is_open(automata: &Automata<'_>, column: usize) -> bool {
    let own = &automata.columns[column];
    own.domain.is_none()
        && automata.kinds[own.kind].prose != Some(column)
        && super::declared::link_role(automata, column).is_none()
}

/// As lines of a constraints file: inclusions in keys, then keys, then domains.
pub fn suggestions(automata: &Automata<'_>, statistics: &Statistics) -> Vec<String> {
    let labels = &statistics.miner.0;
    let is_key = |label: &String| {
        labels.get(label).is_some_and(|behaviour| !behaviour.repeats && behaviour.distinct >= EVIDENCE)
    };
    let borne_out = labels.iter().filter(|(_, behaviour)| behaviour.count >= EVIDENCE);
    let inclusions = borne_out.flat_map(|(label, behaviour)| {
        behaviour.within.iter().filter(|other| is_key(other)).map(move |other| format!("include {label} in {other}"))
    });
    let keys = labels.keys().filter(|label| is_key(label)).map(|label| format!("unique {label}"));
    let mut values: BTreeMap<String, (u64, BTreeMap<&str, u64>)> = BTreeMap::new();
    for (column, tally) in statistics.tallies.iter().enumerate().filter(|(column, _)| is_open(automata, *column)) {
        let (count, counts) = values.entry(automata.label(column)).or_default();
        *count += tally.count;
        tally.values.iter().for_each(|(value, count)| *counts.entry(value).or_default() += count);
    }
    let is_small = |(count, values): &(u64, BTreeMap<&str, u64>)| {
        (2..=LARGEST_DOMAIN).contains(&values.len())
            && values.values().sum::<u64>() == *count
            && values
                .iter()
                .all(|(value, count)| *count >= EVIDENCE && value.len() <= 40 && !value.contains(['\n', '\r']))
    };
    let domains = values.iter().filter(|(_, values)| is_small(values)).map(|(label, (_, values))| {
        format!("domain {label} {}", Vec::from_iter(values.keys().map(|value| quoted(value))).join(" "))
    });
    inclusions.chain(keys).chain(domains).collect()
}
