//! Made-up values of a simple type. Each is a guess from the type's facets, checked by the validator.

use std::cell::RefCell;
use std::collections::BTreeMap;

use regex_syntax::hir::Hir;

use super::{Rng, below, patterns};
use crate::schema::datatypes::Pattern;
use crate::schema::{Builtin, Facet, FacetKind, SimpleType, TypeId};
use crate::validate::Compiled;

const ATTEMPTS: u32 = 60;

pub struct ValueMaker<'a> {
    compiled: &'a Compiled,
    patterns: RefCell<BTreeMap<String, Option<Hir>>>,
}

fn word(rng: &mut Rng, length: usize) -> String {
    let letter = |place: usize| {
        let letters: &[u8] = if place.is_multiple_of(2) { b"bdfgklmnprstv" } else { b"aeiou" };
        char::from(letters[below(rng, letters.len())])
    };
    (0..length).map(letter).collect()
}

impl<'a> ValueMaker<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        Self { compiled, patterns: RefCell::default() }
    }

    /// `None` if no guess was valid, as for a type that has no values.
    pub fn random(&self, id: TypeId, rng: &mut Rng) -> Option<String> {
        (0..ATTEMPTS).map(|attempt| self.guess(id, attempt, rng)).find(|text| self.compiled.accepts_value(id, text))
    }

    /// A value that does not pretend to be data.
    pub fn plain(&self, id: TypeId) -> Option<String> {
        let listed = self.compiled.schema.enumeration_of(id).into_iter().map(|value| value.text.as_str());
        let obvious = listed
            .chain(["", "0", "1", "x", "2000-01-01", "2000-01-01T00:00:00", "00:00:00"])
            .find(|text| self.compiled.accepts_value(id, text));
        obvious.map(str::to_owned).or_else(|| self.random(id, &mut super::seeded(0)))
    }

    pub fn guess(&self, id: TypeId, attempt: u32, rng: &mut Rng) -> String {
        let schema = &self.compiled.schema;
        let listed = schema.enumeration_of(id);
        let (root, steps) = schema.unrestricted(id);
        if !listed.is_empty() {
            return listed[below(rng, listed.len())].text.clone();
        }
        let facets = Vec::from_iter(steps.into_iter().flatten());
        let patterns = Vec::from_iter(facets.iter().filter(|facet| facet.kind == FacetKind::Pattern));
        if !patterns.is_empty() && attempt % 4 != 3 {
            let source = patterns[below(rng, patterns.len())].value.text.as_str();
            let mut text = String::new();
            let mut known = self.patterns.borrow_mut();
            known
                .entry(source.to_owned())
                .or_insert_with(|| Pattern::syntax(source))
                .iter()
                .for_each(|pattern| patterns::matching(pattern, 3 + attempt / 2, rng, &mut text));
            return text;
        }
        let number = |kinds: &[FacetKind]| {
            facets
                .iter()
                .find(|facet| kinds.contains(&facet.kind))
                .and_then(|facet| facet.value.text.trim().parse::<f64>().ok())
        };
        let mut length = |usual: usize, spread: usize| {
            let least = number(&[FacetKind::Length, FacetKind::MinLength]);
            let most = number(&[FacetKind::Length, FacetKind::MaxLength]);
            (usual + below(rng, spread))
                .min(most.map_or(usize::MAX, |most| most as usize))
                .max(least.map_or(0, |least| (least as usize).min(1 << 20)))
        };
        let count = length(1, 3);
        let letters = length(4, 6);
        match schema[root].simple() {
            Some(SimpleType::Union(members)) if !members.is_empty() => {
                self.guess(members[below(rng, members.len())], attempt, rng)
            }
            Some(SimpleType::List(item)) => {
                Vec::from_iter((0..count).map(|_| self.guess(*item, attempt, rng))).join(" ")
            }
            Some(SimpleType::Builtin(builtin)) if builtin.item().is_some() => {
                Vec::from_iter((0..count).map(|_| word(rng, 4))).join(" ")
            }
            Some(&SimpleType::Builtin(builtin)) => match builtin.primitive() {
                Builtin::Decimal | Builtin::Float | Builtin::Double => {
                    let range = (
                        number(&[FacetKind::MinInclusive, FacetKind::MinExclusive]),
                        number(&[FacetKind::MaxInclusive, FacetKind::MaxExclusive]),
                    );
                    made_up_number(builtin, range, attempt, rng)
                }
                _ if attempt % 2 == 1
                    && let Some(bound) = near_a_bound(&facets, rng) =>
                {
                    bound
                }
                _ => made_up(builtin, letters, rng),
            },
            _ => String::new(),
        }
    }
}

fn made_up_number(builtin: Builtin, range: (Option<f64>, Option<f64>), attempt: u32, rng: &mut Rng) -> String {
    let (low, high) = match range {
        (Some(low), Some(high)) => (low, high),
        (Some(low), None) => (low, low.max(0.0) + 1000.0),
        (None, Some(high)) => (high.min(1000.0) - 1000.0, high),
        _ if builtin.derives_from(Builtin::NonPositiveInteger) => (-1000.0, 0.0),
        _ => (0.0, 1000.0),
    };
    // Later attempts keep nearer the low end, for the sake of digit limits and narrow integer types.
    let value = low + crate::learners::unit(rng) * (high - low) / f64::from(1 + attempt * attempt / 8);
    let places = if builtin.derives_from(Builtin::Integer) { 0 } else { [2, 0, 1, 5][attempt as usize % 4] };
    format!("{value:.places$}")
}

/// A date or time like one of the type's bounds, with one digit changed at most.
fn near_a_bound(facets: &[&Facet], rng: &mut Rng) -> Option<String> {
    let is_bound = |facet: &&&Facet| {
        matches!(
            facet.kind,
            FacetKind::MinInclusive | FacetKind::MinExclusive | FacetKind::MaxInclusive | FacetKind::MaxExclusive
        )
    };
    let bounds = Vec::from_iter(facets.iter().filter(is_bound));
    let mut text = Vec::from_iter(bounds.get(below(rng, bounds.len()))?.value.text.trim().chars());
    let place = below(rng, text.len());
    if let Some(digit) = text.get_mut(place).filter(|c| c.is_ascii_digit()) {
        *digit = char::from(b'0' + below(rng, 10) as u8);
    }
    Some(text.into_iter().collect())
}

fn made_up(builtin: Builtin, length: usize, rng: &mut Rng) -> String {
    let [year, month, day, hour, minute] =
        [(1990, 40), (1, 12), (1, 28), (0, 24), (0, 60)].map(|(first, count)| first + below(rng, count));
    match builtin {
        Builtin::Boolean => (minute % 2 == 0).to_string(),
        Builtin::Date => format!("{year}-{month:02}-{day:02}"),
        Builtin::DateTime => format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:00Z"),
        Builtin::Time => format!("{hour:02}:{minute:02}:00"),
        Builtin::Duration => format!("PT{hour}H{minute}M"),
        Builtin::GYear => year.to_string(),
        Builtin::GYearMonth => format!("{year}-{month:02}"),
        Builtin::GMonth => format!("--{month:02}"),
        Builtin::GMonthDay => format!("--{month:02}-{day:02}"),
        Builtin::GDay => format!("---{day:02}"),
        Builtin::HexBinary => (0..length).map(|_| format!("{:02X}", below(rng, 256))).collect(),
        Builtin::Base64Binary => word(rng, length / 3 * 4) + ["", "AA==", "AAA="][length % 3],
        Builtin::AnyUri if minute % 8 > 0 => format!("https://example.org/{}", word(rng, length)),
        Builtin::Language => ["en", "fr", "de", "pt-BR", "ja"][minute % 5].to_owned(),
        _ => word(rng, length),
    }
}
