//! What can be told about two types without automata, where those would be too large or too blind.

use super::{ValueSet, regions::scale_of};
use crate::schema::{Builtin, Facet, FacetKind, Schema, TypeId};

/// No longer text is made as an example.
const LONGEST_EXAMPLE: u128 = 20 << 20;

/// An atomic type, with its limits on length apart from its other facets.
struct Lengths<'s> {
    builtin: Builtin,
    least: u128,
    most: Option<u128>,
    /// By step of restriction, the kind and value of each.
    others: Vec<Vec<(FacetKind, &'s str)>>,
}

impl<'s> Lengths<'s> {
    fn of(schema: &'s Schema, id: TypeId) -> Option<Self> {
        let (root, steps) = schema.unrestricted(id);
        let counts = |kind: FacetKind| {
            let facets = steps.iter().copied().flatten();
            facets.filter(move |facet| [kind, FacetKind::Length].contains(&facet.kind)).filter_map(Facet::count)
        };
        let others = |step: &&'s [Facet]| {
            let is_length = |kind| matches!(kind, FacetKind::Length | FacetKind::MinLength | FacetKind::MaxLength);
            Vec::from_iter(
                step.iter().filter(|facet| !is_length(facet.kind)).map(|facet| (facet.kind, &*facet.value.text)),
            )
        };
        Some(Self {
            builtin: root.builtin().filter(|builtin| ![Builtin::QName, Builtin::Notation].contains(builtin))?,
            least: counts(FacetKind::MinLength).max().unwrap_or(0),
            most: counts(FacetKind::MaxLength).min(),
            others: steps.iter().map(others).filter(|step| !step.is_empty()).collect(),
        })
    }
}

/// Whether the second type is the first with wider limits on length.
pub fn has_wider_lengths(ours: (&Schema, TypeId), theirs: (&Schema, TypeId)) -> bool {
    Lengths::of(ours.0, ours.1).zip(Lengths::of(theirs.0, theirs.1)).is_some_and(|(own, rival)| {
        (own.builtin, &own.others) == (rival.builtin, &rival.others)
            && own.least >= rival.least
            && rival.most.is_none_or(|limit| own.most.is_some_and(|most| most <= limit))
    })
}

/// A text just over a set's maximum length, if that is large.
pub fn overlong(set: ValueSet<'_>) -> Option<String> {
    const LARGE: u128 = 20_000;
    let Lengths { builtin, most, .. } = Lengths::of(&set.compiled.schema, set.type_id()?)?;
    let length = usize::try_from(most.filter(|most| (LARGE..LONGEST_EXAMPLE).contains(most))? + 1).ok()?;
    Some(match builtin {
        Builtin::Base64Binary => "AAAA".repeat(length / 3) + ["", "AA==", "AAA="][length % 3],
        Builtin::HexBinary => "00".repeat(length),
        _ => "a".repeat(length),
    })
}

/// The same number or duration in the other forms that patterns ask for, such as `1.250E+03` and `PT150M`.
pub fn other_spellings(primitive: Builtin, text: &str) -> Vec<String> {
    match scale_of(primitive) {
        Builtin::Double => text.parse().map(scientific).unwrap_or_default(),
        Builtin::Duration => seconds_of(text).map(in_one_unit).unwrap_or_default(),
        _ => Vec::new(),
    }
}

fn scientific(number: f64) -> Vec<String> {
    let mut texts = Vec::new();
    for decimals in 0..=16 {
        let text = format!("{number:.decimals$e}");
        let Some((digits, Ok(exponent))) = text.split_once('e').map(|(digits, rest)| (digits, rest.parse::<i32>()))
        else {
            break;
        };
        let exponents = [
            format!("{exponent}"),
            format!("{exponent:+}"),
            format!("{exponent:02}"),
            format!("{exponent:+03}"),
            format!("{exponent:+04}"),
        ];
        texts.extend(exponents.iter().flat_map(|exponent| ['E', 'e'].map(|mark| format!("{digits}{mark}{exponent}"))));
    }
    texts
}

const UNITS: [(char, u64); 4] = [('D', 86_400), ('H', 3_600), ('M', 60), ('S', 1)];

/// Of a positive duration without months, rounded down.
fn seconds_of(duration: &str) -> Option<u64> {
    let rest = duration.strip_prefix('P')?;
    let (date, time) = rest.split_once('T').unwrap_or((rest, ""));
    let parts = date.split_inclusive(char::is_alphabetic).filter(|part| !matches!(*part, "0Y" | "0M"));
    let parts = parts.map(|part| part.ends_with('D').then_some(part));
    parts.chain(time.split_inclusive(char::is_alphabetic).map(Some)).try_fold(0_u64, |sum, part| {
        let (unit, seconds) = UNITS.into_iter().find(|(unit, _)| part.is_some_and(|part| part.ends_with(*unit)))?;
        let count: u64 = part?.split([unit, '.']).next()?.parse().ok()?;
        sum.checked_add(count.checked_mul(seconds)?)
    })
}

/// Just below and just above, where it is no whole number of the unit.
fn in_one_unit(seconds: u64) -> Vec<String> {
    let around = |(unit, size): (char, u64)| {
        [seconds / size, seconds / size + 1]
            .map(|count| format!("P{}{count}{unit}", if unit == 'D' { "" } else { "T" }))
    };
    UNITS.into_iter().flat_map(around).collect()
}
