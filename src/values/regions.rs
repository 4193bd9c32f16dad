//! The values that automata cannot compare, sorted into regions by the constants of the types at hand.

use indexmap::IndexMap;

use super::decimals::thresholds;
use super::{ValueSet, restrictions};
use crate::schema::datatypes::Value;
use crate::schema::datatypes::calendar::Duration;
use crate::schema::{Builtin, FacetKind, Literal, SimpleType, TypeId};

/// The values of one primitive type. Floats share the doubles' scale, since a text is read as either.
pub struct Scale {
    pub primitive: Builtin,
    /// Each with some of its values, the plainest first. They all compare alike with every constant.
    pub regions: Vec<Vec<Literal>>,
}

pub struct Scales {
    pub list: Vec<Scale>,
    /// Whether every value lies in one of the regions.
    pub is_complete: bool,
}

pub fn scale_of(builtin: Builtin) -> Builtin {
    match builtin.primitive() {
        Builtin::Float => Builtin::Double,
        Builtin::Notation => Builtin::QName,
        other => other,
    }
}

pub fn value_as(builtin: Builtin, literal: &Literal) -> Option<Value<'_>> {
    Value::parse(builtin, &literal.text, &|word| literal.resolve(word))
}

fn primitive_of(value: &Value<'_>) -> Option<Builtin> {
    match value {
        Value::Float(kind, _) | Value::Moment(kind, _) | Value::Name(kind, ..) => Some(*kind),
        Value::Duration(_) => Some(Builtin::Duration),
        _ => None,
    }
}

/// Adds each bound and listed value in a type, with the literal that it comes from.
fn add_constants<'a>(set: ValueSet<'a>, id: TypeId, found: &mut Vec<(Value<'static>, &'a Literal)>) {
    use FacetKind::{Enumeration, MaxExclusive, MaxInclusive, MinExclusive, MinInclusive};
    let schema = &set.compiled.schema;
    for (base, facets) in restrictions(schema, id) {
        for facet in facets {
            if matches!(facet.kind, Enumeration | MinInclusive | MinExclusive | MaxInclusive | MaxExclusive) {
                found.extend(set.compiled.value_of(base, &facet.value).map(|value| (value, &facet.value)));
            }
        }
    }
    match schema[schema.unrestricted(id).0].simple() {
        Some(SimpleType::List(item)) => add_constants(set, *item, found),
        Some(SimpleType::Union(members)) => members.iter().for_each(|&member| add_constants(set, member, found)),
        _ => {}
    }
}

impl Scales {
    pub fn new(sets: &[ValueSet<'_>]) -> Self {
        let mut written = Vec::new();
        for (set, id) in sets.iter().filter_map(|set| Some((*set, set.type_id()?))) {
            add_constants(set, id, &mut written);
            written.extend(set.fixed.and_then(|only| Some((set.compiled.value_of(id, only)?, only))));
        }
        let mut by_scale: IndexMap<Builtin, IndexMap<Value<'static>, Literal>> = IndexMap::new();
        for (value, literal) in written {
            let items = if let Value::List(items) = value { items } else { vec![value] };
            for (item, word) in items.into_iter().zip(literal.text.split_ascii_whitespace()) {
                let Some(primitive) = primitive_of(&item) else { continue };
                let spelt = Literal { text: word.to_owned(), bindings: literal.bindings.clone() };
                by_scale.entry(scale_of(primitive)).or_default().insert(item, spelt);
            }
        }
        let mut scales = Self { list: Vec::new(), is_complete: true };
        by_scale.into_iter().for_each(|(primitive, constants)| scales.add(primitive, &constants));
        scales
    }

    fn add(&mut self, primitive: Builtin, constants: &IndexMap<Value<'static>, Literal>) {
        let mut texts = Vec::new();
        let mut durations = Vec::new();
        for constant in constants.keys() {
            match constant {
                Value::Float(kind, bits) => texts.extend(float_landmarks(*kind, f64::from_bits(*bits))),
                Value::Moment(kind, moment) => texts.extend(moment.landmarks(*kind)),
                Value::Duration(duration) => durations.push(*duration),
                _ => {}
            }
        }
        if primitive == Builtin::Duration {
            let (landmarks, is_complete) = Duration::landmarks(&durations);
            texts = landmarks;
            self.is_complete &= is_complete;
        }
        let mut landmarks = Vec::from_iter(constants.values().cloned());
        landmarks.extend(texts.iter().map(|text| Literal::from(text.as_str())));
        if primitive == Builtin::QName {
            landmarks.push(Literal { text: "unlisted".to_owned(), bindings: [Default::default()].into() });
        }
        let mut regions: IndexMap<Vec<_>, Vec<Literal>> = IndexMap::new();
        for landmark in landmarks {
            let standing = |constant: &Value<'_>| {
                let value = value_as(primitive_of(constant)?, &landmark)?;
                Some((value.compare(constant), value == *constant))
            };
            if let Some(region) = constants.keys().map(standing).collect() {
                regions.entry(region).or_default().push(landmark);
            }
        }
        self.list.push(Scale { primitive, regions: regions.into_values().collect() });
    }

    /// Every way to pick one region on each scale. `None` if there are more than `most`.
    pub fn combinations(&self, most: usize) -> Option<Vec<Vec<usize>>> {
        self.list.iter().try_fold(vec![Vec::new()], |picks: Vec<Vec<usize>>, scale| {
            let longer =
                |pick: &Vec<usize>| Vec::from_iter((0..scale.regions.len()).map(|last| [pick, &[last][..]].concat()));
            (picks.len() * scale.regions.len() <= most).then(|| picks.iter().flat_map(longer).collect())
        })
    }
}

/// Round numbers first, and then each point where rounding changes, with a value just on either side of it.
fn float_landmarks(kind: Builtin, constant: f64) -> Vec<String> {
    let round = [constant, constant - 1.0, constant + 1.0, constant / 2.0, constant * 2.0, 0.0];
    let mut found =
        Vec::from_iter(round.iter().filter(|number| number.is_finite()).map(|number| format!("{number:e}")));
    for (threshold, _) in thresholds(kind, constant).into_iter().flatten() {
        // It ends in zeros, so one unit less in the last place borrows from the last digit that is not zero.
        let last = threshold.rfind(|c: char| matches!(c, '1'..='9')).unwrap_or(0);
        let lowered = char::from(threshold.as_bytes()[last] - 1);
        let just_inside = format!("{}{lowered}{}", &threshold[..last], threshold[last + 1..].replace('0', "9"));
        found.extend([format!("{threshold}1"), just_inside, threshold]);
    }
    found
}
