//! Made-up values of a simple type. It first guesses at an everyday value. Where the facets are too tight for that, the
//! type's automaton gives a member.

use std::cell::RefCell;

use super::{Rng, below};
use crate::schema::{Builtin, Facet, FacetKind, SimpleType, TypeId};
use crate::validate::Compiled;
use crate::values::Members;

const GUESSES: u32 = 12;
const WORDS: [&str; 24] = [
    "amber", "brook", "cedar", "delta", "ember", "field", "grove", "harbor", "island", "juniper", "kettle", "lantern",
    "meadow", "north", "orchard", "pebble", "quartz", "river", "summit", "timber", "umber", "valley", "willow",
    "zephyr",
];

pub struct ValueMaker<'a> {
    compiled: &'a Compiled,
    members: RefCell<Members>,
}

pub fn word(rng: &mut Rng) -> &'static str {
    WORDS[below(rng, WORDS.len())]
}

fn letters(rng: &mut Rng, length: usize) -> String {
    std::iter::repeat_with(|| word(rng)).flat_map(str::chars).take(length).collect()
}

impl<'a> ValueMaker<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        Self { compiled, members: RefCell::default() }
    }

    /// `None` for a type that has no values.
    pub fn random(&self, id: TypeId, rng: &mut Rng) -> Option<String> {
        let guessed = (0..GUESSES)
            .map_while(|attempt| self.guess(id, attempt, rng))
            .find(|text| self.compiled.accepts_value(id, text));
        guessed.or_else(|| self.any(id, rng))
    }

    /// As [`Self::random`], but from far more values, most of which look less like data.
    pub fn any(&self, id: TypeId, rng: &mut Rng) -> Option<String> {
        self.members.borrow_mut().random(self.compiled, id, rng)
    }

    /// A value that does not pretend to be data.
    pub fn plain(&self, id: TypeId) -> Option<String> {
        let listed = self.compiled.schema.enumeration_of(id).into_iter().map(|value| value.text.as_str());
        let obvious = listed
            .chain(["", "0", "1", "x", "2000-01-01", "2000-01-01T00:00:00", "00:00:00"])
            .find(|text| self.compiled.accepts_value(id, text));
        obvious.map(str::to_owned).or_else(|| self.members.borrow_mut().least(self.compiled, id))
    }

    fn guess(&self, id: TypeId, attempt: u32, rng: &mut Rng) -> Option<String> {
        /// Longer values and lists are left to the automaton, which has a limit.
        const LONGEST: usize = 10_000;
        let schema = &self.compiled.schema;
        let listed = schema.enumeration_of(id);
        let (root, steps) = schema.unrestricted(id);
        if !listed.is_empty() {
            return Some(listed[below(rng, listed.len())].text.clone());
        }
        let facets = Vec::from_iter(steps.into_iter().flatten());
        let number = |kinds: &[FacetKind]| {
            let facet = facets.iter().find(|facet| kinds.contains(&facet.kind))?;
            facet.value.text.trim().parse::<f64>().ok()
        };
        let least = number(&[FacetKind::Length, FacetKind::MinLength]).map_or(0, |least| least as usize);
        let most = number(&[FacetKind::Length, FacetKind::MaxLength]).map_or(usize::MAX, |most| most as usize);
        let fitted = |usual: usize| Some(usual.min(most).max(least)).filter(|&length| length <= LONGEST);
        let list = |item: TypeId, rng: &mut Rng| {
            let items: Option<Vec<String>> = (0..fitted(1 + below(rng, 3))?).map(|_| self.random(item, rng)).collect();
            Some(items?.join(" "))
        };
        let builtin = match schema[root].simple()? {
            SimpleType::Union(members) => {
                return Some(self.random(*members.get(below(rng, members.len()))?, rng).unwrap_or_default());
            }
            SimpleType::List(item) => return list(*item, rng),
            SimpleType::Builtin(builtin) => *builtin,
            SimpleType::Restriction { .. } => return None,
        };
        match builtin.primitive() {
            _ if let Some(item) = builtin.item() => list(item.into(), rng),
            Builtin::Decimal | Builtin::Float | Builtin::Double => {
                let range = (
                    number(&[FacetKind::MinInclusive, FacetKind::MinExclusive]),
                    number(&[FacetKind::MaxInclusive, FacetKind::MaxExclusive]),
                );
                Some(made_up_number(builtin, range, attempt, rng))
            }
            _ if attempt % 2 == 1
                && let Some(bound) = near_a_bound(&facets, rng) =>
            {
                Some(bound)
            }
            _ => {
                let usual = word(rng);
                let length = fitted(usual.len())?;
                let text = if length == usual.len() { usual.to_owned() } else { letters(rng, length) };
                Some(made_up(builtin, text, rng))
            }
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
    let value = low + crate::learners::unit(rng) * (high - low) / f64::from(1 + attempt * attempt);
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

/// `text` has the length that the value should have.
fn made_up(builtin: Builtin, text: String, rng: &mut Rng) -> String {
    let length = text.len();
    let [year, month, day, hour, minute] =
        [(2020, 10), (1, 12), (1, 28), (0, 24), (0, 60)].map(|(first, count)| first + below(rng, count));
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
        Builtin::Base64Binary => letters(rng, length / 3 * 4) + ["", "AA==", "AAA="][length % 3],
        Builtin::AnyUri => format!("https://example.org/{text}"),
        Builtin::Language => ["en", "fr", "de", "pt-BR", "ja"][minute % 5].to_owned(),
        _ => text,
    }
}
