//! Turns a simple type into a regular language over the text as a document has it.

use std::cmp::Ordering;

use super::decimals::{self, Sides};
use super::regions::{Scales, scale_of, value_as};
use super::{Texts, ValueSet, lexical, restrictions};
use crate::automata::{Filter, Language, Languages};
use crate::schema::datatypes::calendar::Moment;
use crate::schema::datatypes::{Decimal, Pattern, Value, WhiteSpace};
use crate::schema::{Builtin, Facet, FacetKind, Literal, SimpleType, TypeId};
use crate::validate::Compiled;

/// A larger `totalDigits` is not turned into an automaton.
pub const MOST_DIGITS: u32 = 2_000;
/// Landmarks that are longer than this make no good examples.
pub const LONGEST_LANDMARK: usize = 60;

/// How to count a text whose value an automaton cannot compare.
#[derive(Clone, Copy)]
pub struct Reading<'r> {
    /// Take it in, so that the language has at least the type's texts. Otherwise it has at most those.
    pub is_generous: bool,
    /// Rather assume that its value lies in these regions, one on each scale.
    pub regions: Option<&'r [usize]>,
    /// What to take for the items of a list at the top, if more is known about them.
    pub items: Option<Language>,
}

impl Reading<'_> {
    pub const STRICT: Self = Self { is_generous: false, regions: None, items: None };
    pub const GENEROUS: Self = Self { is_generous: true, ..Self::STRICT };

    fn when_unknown(self) -> Language {
        if self.is_generous { Language::ANYTHING } else { Language::NOTHING }
    }
}

enum Variety<'s> {
    Atomic(Builtin),
    List(TypeId),
    Union(&'s [TypeId]),
}

pub struct Translator<'t> {
    pub languages: &'t mut Languages,
    pub scales: &'t Scales,
}

fn variety(compiled: &Compiled, id: TypeId) -> Variety<'_> {
    let schema = &compiled.schema;
    match schema[schema.unrestricted(id).0].simple() {
        Some(SimpleType::List(item)) => Variety::List(*item),
        Some(SimpleType::Union(members)) => Variety::Union(members),
        Some(SimpleType::Builtin(Builtin::Notation)) if compiled.capabilities().doctype => {
            Variety::Atomic(Builtin::NcName)
        }
        Some(SimpleType::Builtin(builtin)) => {
            builtin.item().map_or(Variety::Atomic(*builtin), |item| Variety::List(item.into()))
        }
        _ => Variety::Atomic(Builtin::String),
    }
}

pub fn item_type(set: ValueSet<'_>) -> Option<TypeId> {
    if let Variety::List(item) = variety(set.compiled, set.type_id()?) { Some(item) } else { None }
}

impl Translator<'_> {
    fn pattern(&mut self, pattern: &str) -> Language {
        Pattern::language(pattern, self.languages)
    }

    pub fn set(&mut self, set: ValueSet<'_>, reading: Reading<'_>) -> Language {
        let id = match set.texts {
            Texts::Of(id) => id,
            Texts::Blank => return self.pattern(r"\s*"),
            Texts::Empty => return Language::EMPTY_TEXT,
            Texts::None => return Language::NOTHING,
        };
        let mut parts = vec![self.simple_type(set.compiled, id, reading)];
        if let Some(value) = set.fixed.and_then(|only| set.compiled.value_of(id, only)) {
            parts.push(self.spellings(set.compiled, id, &value, reading));
        }
        let values = self.languages.both(&parts);
        self.languages.either(&[values, if set.has_default { Language::EMPTY_TEXT } else { Language::NOTHING }])
    }

    fn with_white_space(&mut self, compiled: &Compiled, id: TypeId, inner: Language) -> Language {
        match compiled.schema.white_space_of(id) {
            WhiteSpace::Preserve => inner,
            WhiteSpace::Replace => self.languages.filtered(Filter::Replace, inner),
            WhiteSpace::Collapse => self.languages.filtered(Filter::Collapse, inner),
        }
    }

    fn simple_type(&mut self, compiled: &Compiled, id: TypeId, reading: Reading<'_>) -> Language {
        let variety = variety(compiled, id);
        let inner = Reading { items: None, ..reading };
        let mut parts = vec![match variety {
            Variety::Atomic(builtin) => lexical::space(self.languages, builtin),
            Variety::List(item) => {
                // Each item can lie in another region.
                let checked = self.simple_type(compiled, item, Reading { regions: None, ..inner });
                let least = u64::from(compiled.schema.unrestricted(id).0.is_builtin());
                self.list(reading.items.unwrap_or(checked), least, None)
            }
            Variety::Union(members) => {
                let members = Vec::from_iter(members.iter().map(|&member| self.simple_type(compiled, member, inner)));
                self.languages.either(&members)
            }
        }];
        for (base, facets) in restrictions(&compiled.schema, id) {
            let mut patterns = Vec::new();
            let mut listed = Vec::new();
            for facet in facets {
                let value = || compiled.value_of(base, &facet.value);
                match facet.kind {
                    FacetKind::Pattern => {
                        patterns.push(self.pattern_facet(compiled, &variety, &facet.value.text, inner))
                    }
                    FacetKind::Enumeration => {
                        listed.extend(value().map(|value| self.equal(compiled, &variety, &value, inner)))
                    }
                    _ => parts.push(self.limit(&variety, facet, value(), inner)),
                }
            }
            for alternatives in [patterns, listed].iter().filter(|alternatives| !alternatives.is_empty()) {
                parts.push(self.languages.either(alternatives));
            }
        }
        let whole = self.languages.both(&parts);
        self.with_white_space(compiled, id, whole)
    }

    fn word(&mut self, item: Language) -> Language {
        let word = self.pattern(r"\S+");
        self.languages.both(&[word, item])
    }

    fn list(&mut self, item: Language, min: u64, max: Option<u64>) -> Language {
        let item = self.word(item);
        let space = self.languages.text(" ");
        let further = self.languages.then(space, item);
        let further = self.languages.repeat(further, min.saturating_sub(1), max.map(|max| max.saturating_sub(1)));
        let some = if max == Some(0) { Language::NOTHING } else { self.languages.then(item, further) };
        self.languages.either(&[some, if min == 0 { Language::EMPTY_TEXT } else { Language::NOTHING }])
    }

    /// A union reads a text by its first member that takes it. `test` gives the texts to keep of each member's.
    fn by_member(
        &mut self,
        compiled: &Compiled,
        members: &[TypeId],
        reading: Reading<'_>,
        test: &dyn Fn(&mut Self, TypeId) -> Language,
    ) -> Language {
        let opposite = Reading { is_generous: !reading.is_generous, ..reading };
        let mut earlier = Language::NOTHING;
        let mut kept = Vec::new();
        for &member in members {
            let conditions =
                [test(self, member), self.simple_type(compiled, member, reading), self.languages.not(earlier)];
            kept.push(self.languages.both(&conditions));
            let taken = self.simple_type(compiled, member, opposite);
            earlier = self.languages.either(&[earlier, taken]);
        }
        self.languages.either(&kept)
    }

    fn pattern_facet(
        &mut self,
        compiled: &Compiled,
        variety: &Variety<'_>,
        pattern: &str,
        reading: Reading<'_>,
    ) -> Language {
        let matching = self.pattern(pattern);
        let Variety::Union(members) = variety else { return matching };
        self.by_member(compiled, members, reading, &|translator, member| {
            translator.with_white_space(compiled, member, matching)
        })
    }

    /// The texts of a type that have this value, with their white space.
    fn spellings(&mut self, compiled: &Compiled, id: TypeId, value: &Value<'_>, reading: Reading<'_>) -> Language {
        let equal = self.equal(compiled, &variety(compiled, id), value, reading);
        self.with_white_space(compiled, id, equal)
    }

    fn equal(
        &mut self,
        compiled: &Compiled,
        variety: &Variety<'_>,
        value: &Value<'_>,
        reading: Reading<'_>,
    ) -> Language {
        let builtin = match (variety, value) {
            (Variety::Atomic(builtin), _) => builtin.primitive(),
            (Variety::Union(members), _) => {
                return self.by_member(compiled, members, reading, &|translator, member| {
                    translator.spellings(compiled, member, value, reading)
                });
            }
            (Variety::List(item), Value::List(items)) => {
                let mut parts = Vec::new();
                for value in items {
                    let spellings = self.spellings(compiled, *item, value, Reading { regions: None, ..reading });
                    parts.extend([self.languages.text(" "), self.word(spellings)]);
                }
                return self.languages.sequence(parts.get(1..).unwrap_or_default());
            }
            (Variety::List(_), _) => return Language::NOTHING,
        };
        match (builtin, value) {
            (Builtin::String | Builtin::AnySimpleType, Value::Text(text)) | (Builtin::AnyUri, Value::Uri(text)) => {
                self.languages.text(text)
            }
            (Builtin::Boolean, Value::Boolean(truth)) => self.pattern(if *truth { "true|1" } else { "false|0" }),
            (Builtin::HexBinary, Value::Binary(Builtin::HexBinary, digits)) => {
                self.pattern(&String::from_iter(digits.chars().map(|c| format!("[{c}{}]", c.to_ascii_lowercase()))))
            }
            (Builtin::Base64Binary, Value::Binary(Builtin::Base64Binary, digits)) => {
                let digits = self.languages.text(digits);
                self.languages.filtered(Filter::Strip, digits)
            }
            (_, Value::Moment(kind, moment)) if builtin == *kind => self.same_moment(*kind, *moment, reading),
            (_, Value::Name(kind, ..)) if builtin == *kind => self.by_region(builtin, &|other| other == value, reading),
            (_, Value::Float(kind, _)) if builtin == *kind => self.ordered(value, &Ordering::is_eq, reading),
            (Builtin::Decimal, Value::Decimal(_)) | (Builtin::Duration, Value::Duration(_)) => {
                self.ordered(value, &Ordering::is_eq, reading)
            }
            _ => Language::NOTHING,
        }
    }

    fn same_moment(&mut self, kind: Builtin, moment: Moment, reading: Reading<'_>) -> Language {
        let is_same = |other: &Value<'_>| *other == Value::Moment(kind, moment);
        if reading.regions.is_some() && self.by_region(kind, &is_same, reading) == Language::NOTHING {
            return Language::NOTHING;
        }
        let [more_zeros, zero_fraction] = ["0*", r"(\.0+)?"].map(|pattern| self.pattern(pattern));
        let mut each = Vec::new();
        for (local, zone) in moment.spellings(kind) {
            let zeros = match kind {
                Builtin::Time | Builtin::DateTime if local.contains('.') => more_zeros,
                Builtin::Time | Builtin::DateTime => zero_fraction,
                _ => Language::EMPTY_TEXT,
            };
            let parts = [self.languages.text(&local), zeros, self.languages.text(&zone)];
            each.push(self.languages.sequence(&parts));
        }
        self.languages.either(&each)
    }

    /// Any facet but a pattern or an enumeration.
    fn limit(
        &mut self,
        variety: &Variety<'_>,
        facet: &Facet,
        bound: Option<Value<'_>>,
        reading: Reading<'_>,
    ) -> Language {
        let count = facet.count().map_or(0, |count| u64::try_from(count).unwrap_or(u64::MAX));
        let digits = u32::try_from(count).ok().filter(|&count| count <= MOST_DIGITS);
        let is_decimal = matches!(variety, Variety::Atomic(builtin) if builtin.primitive() == Builtin::Decimal);
        let accepts: fn(Ordering) -> bool = match (facet.kind, digits) {
            (FacetKind::Length, _) => return self.length(variety, count, Some(count)),
            (FacetKind::MinLength, _) => return self.length(variety, count, None),
            (FacetKind::MaxLength, _) => return self.length(variety, 0, Some(count)),
            (FacetKind::MinInclusive, _) => Ordering::is_ge,
            (FacetKind::MinExclusive, _) => Ordering::is_gt,
            (FacetKind::MaxInclusive, _) => Ordering::is_le,
            (FacetKind::MaxExclusive, _) => Ordering::is_lt,
            _ if !is_decimal => return Language::ANYTHING,
            (FacetKind::TotalDigits, Some(most)) => return decimals::total_digits(self.languages, most),
            (FacetKind::FractionDigits, Some(most)) => return decimals::fraction_digits(self.languages, most),
            (FacetKind::TotalDigits | FacetKind::FractionDigits, None) if !reading.is_generous => {
                return self.languages.length(0, Some(MOST_DIGITS.into()));
            }
            _ => return Language::ANYTHING,
        };
        match (variety, bound) {
            (Variety::Atomic(_), Some(bound)) => self.ordered(&bound, &accepts, reading),
            _ => reading.when_unknown(),
        }
    }

    fn length(&mut self, variety: &Variety<'_>, min: u64, max: Option<u64>) -> Language {
        match variety {
            Variety::List(_) => self.list(Language::ANYTHING, min, max),
            Variety::Union(_) => self.languages.length(min, max),
            Variety::Atomic(builtin) => match builtin.primitive() {
                Builtin::HexBinary => {
                    self.languages.length(min.saturating_mul(2), max.map(|max| max.saturating_mul(2)))
                }
                Builtin::Base64Binary => lexical::bytes(self.languages, *builtin, min, max),
                Builtin::String | Builtin::AnySimpleType | Builtin::AnyUri => self.languages.length(min, max),
                _ => Language::ANYTHING,
            },
        }
    }

    fn ordered(&mut self, bound: &Value<'_>, accepts: &dyn Fn(Ordering) -> bool, reading: Reading<'_>) -> Language {
        let holds = |value: &Value<'_>| value.compare(bound).is_some_and(accepts);
        match bound {
            Value::Decimal(number) => Sides::of_decimal(self.languages, number).select(self.languages, accepts),
            Value::Moment(kind, moment) => {
                let near = self.by_region(*kind, &holds, reading);
                let Some(years) = moment.years_around(*kind) else { return near };
                // The year alone settles it for all texts but those around the bound.
                let far = [Ordering::Less, Ordering::Greater].into_iter().zip(years);
                far.fold(near, |known, (order, year)| {
                    let beyond = self.years_beyond(year, order);
                    if accepts(order) {
                        self.languages.either(&[known, beyond])
                    } else {
                        self.languages.without(known, beyond)
                    }
                })
            }
            Value::Float(kind, bits) => {
                let sides = Sides::of_float(self.languages, *kind, f64::from_bits(*bits));
                let plain = [self.pattern(lexical::DECIMAL), sides.select(self.languages, accepts)];
                let scaled = format!("{}{}", lexical::DECIMAL, lexical::EXPONENT);
                let scaled = [self.pattern(&scaled), self.by_region(*kind, &holds, reading)];
                let mut ways = vec![self.languages.both(&plain), self.languages.both(&scaled)];
                for special in ["INF", "-INF", "NaN"] {
                    if value_as(*kind, &special.into()).is_some_and(|value| holds(&value)) {
                        ways.push(self.languages.text(special));
                    }
                }
                self.languages.either(&ways)
            }
            _ => self.by_region(Builtin::Duration, &holds, reading),
        }
    }

    /// The texts that start with a year on one side of this one.
    fn years_beyond(&mut self, year: i128, side: Ordering) -> Language {
        let text = year.to_string();
        let Some(year) = Decimal::parse(&text) else { return Language::NOTHING };
        let beyond = Sides::of_decimal(self.languages, &year).select(self.languages, &|order| order == side);
        let [number, rest] = ["-?[0-9]+", "([^0-9].*)?"].map(|pattern| self.pattern(pattern));
        let years = self.languages.both(&[number, beyond]);
        self.languages.then(years, rest)
    }

    /// The texts whose values pass a test that no automaton can make. Without assumed regions, only the landmarks are
    /// known.
    fn by_region(&mut self, builtin: Builtin, holds: &dyn Fn(&Value<'_>) -> bool, reading: Reading<'_>) -> Language {
        let scales = &self.scales.list;
        let Some(index) = scales.iter().position(|scale| scale.primitive == scale_of(builtin)) else {
            return reading.when_unknown();
        };
        let regions = &scales[index].regions;
        let passes = |region: &[Literal]| value_as(builtin, &region[0]).is_some_and(|value| holds(&value));
        if let Some(assumed) = reading.regions {
            return if passes(&regions[assumed[index]]) { Language::ANYTHING } else { Language::NOTHING };
        }
        let exceptions = regions.iter().filter(|region| passes(region) != reading.is_generous);
        let mut known = Vec::new();
        for region in exceptions {
            let in_utc = region.iter().find(|landmark| landmark.text.ends_with('Z'));
            for landmark in
                region.iter().take(2).chain(in_utc).filter(|landmark| landmark.text.len() <= LONGEST_LANDMARK)
            {
                known.push(self.respellings(builtin, &landmark.text));
            }
        }
        let known = self.languages.either(&known);
        if reading.is_generous { self.languages.not(known) } else { known }
    }

    /// A text, and longer ones with the same value.
    fn respellings(&mut self, builtin: Builtin, text: &str) -> Language {
        let after_seconds = text.find(':').map(|colon| colon + ":00:00".len());
        let (place, padding) = match (scale_of(builtin), after_seconds) {
            (Builtin::Double | Builtin::Duration, _) => (text.find(|c: char| c.is_ascii_digit()), "0*"),
            (Builtin::Time | Builtin::DateTime, Some(place)) if !text.contains('.') => (Some(place), r"(\.0+)?"),
            _ => (None, ""),
        };
        let Some((before, after)) = place.and_then(|place| text.split_at_checked(place)) else {
            return self.languages.text(text);
        };
        let parts = [self.languages.text(before), self.pattern(padding), self.languages.text(after)];
        self.languages.sequence(&parts)
    }
}
