//! Decides what kind of value an attribute or a text holds.

use std::collections::BTreeSet;

use super::dialect_summary::DialectSummary;
use super::strictness::{Generalization, Strictness};
use super::summary::{Usage, Values};
use super::{Dialect, numbers};
use crate::schema::Builtin;
use crate::xml::{NameId, chars};

const MOST_ENUMERATED: usize = 16;
const LONGEST_ENUMERATED: usize = 40;
/// How often values must have recurred, on average, before their list counts as closed.
const SIGHTINGS_PER_VALUE: u64 = 8;
/// With hedging: how many documents must use even the rarest value.
const DOCUMENTS_PER_VALUE: u64 = 3;
/// Without hedging: for every value that only one document uses, this many documents must have brought no surprise.
const DOCUMENTS_PER_SURPRISE: u64 = 25;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueKind {
    Datatype(Builtin),
    /// Sorted.
    Enumeration(Vec<String>),
}

impl ValueKind {
    pub const TEXT: ValueKind = ValueKind::Datatype(Builtin::String);
}

/// What stands beside a value and hints at its meaning.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    name: &'a str,
    has_unit: bool,
    /// All the whole numbers that the name has, in any parent.
    integers: Option<&'a Values>,
}

impl<'a> Label<'a> {
    pub fn of(summary: &'a DialectSummary, name: NameId) -> Self {
        Self { name: summary.local_name(name), has_unit: false, integers: summary.habits.integers.get(&name) }
    }

    pub fn of_text(summary: &'a DialectSummary, element: NameId, usage: &Usage) -> Self {
        let has_unit = usage.attributes.keys().any(|&name| numbers::names_a_unit(summary.local_name(name)));
        Self { has_unit, ..Self::of(summary, element) }
    }

    /// In `<zip value="…"/>` it is the element that names the value.
    pub fn of_attribute(summary: &'a DialectSummary, element: NameId, usage: &Usage, attribute: NameId) -> Self {
        match summary.local_name(attribute) {
            "value" | "val" | "v" => Self::of_text(summary, element, usage),
            _ => Self::of(summary, attribute),
        }
    }
}

pub fn kind_of(summary: &DialectSummary, values: &Values, label: Label<'_>) -> ValueKind {
    match values.datatypes.best() {
        Some(numeric @ (Builtin::Integer | Builtin::Decimal | Builtin::Double)) if summary.generalization.guesses() => {
            typed(
                summary,
                numbers::Numerals::of(label.integers.unwrap_or(values)).datatype(numeric, label.name, label.has_unit),
                values,
            )
        }
        Some(Builtin::Boolean) if summary.dialect == Dialect::Dtd => listed(summary, values),
        Some(datatype) => typed(summary, datatype, values),
        None => listed(summary, values),
    }
}

/// As [`kind_of`], for documents that somewhere write both `1` and `true`, so that 0 and 1 need not be numbers.
pub fn kind_among_mixed_truths(summary: &DialectSummary, values: &Values, label: Label<'_>) -> ValueKind {
    let is_truth = |value: &str| is_bit(value) || ["true", "false"].contains(&value);
    let listed = values.listed.iter().flatten();
    if listed.clone().next().is_none() || !listed.clone().all(|(value, _)| is_truth(value)) {
        kind_of(summary, values, label)
    } else if values.datatypes.best() != Some(Builtin::Boolean) {
        ValueKind::TEXT
    } else if summary.dialect == Dialect::Dtd {
        ValueKind::Enumeration(["true", "false", "1", "0"].map(str::to_owned).into())
    } else {
        ValueKind::Datatype(Builtin::Boolean)
    }
}

/// Whether some attribute or text is written both as a digit and as `true` or `false`.
pub fn mixes_truths(summary: &DialectSummary) -> bool {
    let is_mixed = |values: &Values| {
        values.datatypes.best() == Some(Builtin::Boolean)
            && values.listed.iter().flatten().any(|(value, _)| is_bit(value))
    };
    let has_mixed =
        |usage: &Usage| is_mixed(&usage.text) || usage.attributes.values().any(|seen| is_mixed(&seen.values));
    summary.generalization.hedges() && summary.elements.values().any(has_mixed)
}

fn typed(summary: &DialectSummary, datatype: Builtin, values: &Values) -> ValueKind {
    // libxml2 refuses white space around dates, times and durations.
    let is_temporal = matches!(datatype, Builtin::Date | Builtin::DateTime | Builtin::Time | Builtin::Duration);
    if summary.dialect == Dialect::Dtd || (is_temporal && values.has_padding && summary.dialect.is_xsd()) {
        return ValueKind::TEXT;
    }
    ValueKind::Datatype(datatype)
}

fn listed(summary: &DialectSummary, values: &Values) -> ValueKind {
    let owned = |listed: Vec<&str>| listed.into_iter().map(str::to_owned).collect();
    closed_list(values, summary.generalization).map_or(ValueKind::TEXT, |listed| ValueKind::Enumeration(owned(listed)))
}

fn is_bit(value: &str) -> bool {
    value == "0" || value == "1"
}

/// The values, sorted, if a new document is unlikely to bring another. Values seen only once
/// estimate that chance (Good and Turing).
fn closed_list(values: &Values, generalization: Generalization) -> Option<Vec<&str>> {
    let listed = values.listed.as_ref().filter(|listed| (2..=MOST_ENUMERATED).contains(&listed.len()))?;
    let documents = values.filled.documents;
    let is_settled = match documents {
        1 => listed.values().all(|tally| tally.count >= 3),
        _ if generalization.hedges() => listed.values().all(|tally| tally.documents >= DOCUMENTS_PER_VALUE),
        _ => {
            let surprises = listed.values().filter(|tally| tally.documents == 1).count() as u64;
            surprises * DOCUMENTS_PER_SURPRISE <= documents
        }
    };
    let mut sorted: Vec<&str> = listed.keys().map(|value| &**value).collect();
    sorted.sort_unstable();
    let recurs = values.filled.count >= SIGHTINGS_PER_VALUE * listed.len() as u64;
    // Values that differ only in case are typed by hand.
    let is_tidy = BTreeSet::from_iter(sorted.iter().map(|value| value.to_lowercase())).len() == sorted.len();
    (is_settled
        && recurs
        && is_tidy
        && generalization.strictness != Strictness::Loose
        && sorted.iter().all(|value| is_label(value)))
    .then_some(sorted)
}

/// Whether a value could be a keyword, unlike an address, a template, a path, a version number or punctuation.
fn is_label(value: &str) -> bool {
    let is_version = value.starts_with(|c: char| c.is_ascii_digit()) && value.contains(['.', ',']);
    value.len() <= LONGEST_ENUMERATED
        && value.split(' ').count() <= 3
        && chars::collapse(value) == value
        && value.contains(char::is_alphanumeric)
        && value.matches('/').count() <= 1
        && !value.contains(['@', '{'])
        && !is_version
}
