//! Other spellings of a value that its type refuses, so that it can be kept rather than replaced.

mod dates;
mod numbers;

use super::edit::Effect;
use super::likeness::slip_distance;
use crate::schema::{Builtin, FacetKind, SimpleType, TypeId};
use crate::validate::Compiled;
use crate::xml::chars;

/// What a reading takes for granted about the one who wrote the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    DayFirst,
    MonthFirst,
    DecimalPoint,
    DecimalComma,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub text: String,
    pub convention: Option<Convention>,
    /// `None` if it says just what the old spelling did.
    pub effect: Option<Effect>,
}

impl Reading {
    fn exact(text: impl Into<String>) -> Self {
        Self { text: text.into(), convention: None, effect: None }
    }
}

/// Only its letters and digits, in lower case.
pub fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn truth(text: &str) -> Option<&'static str> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "on" => Some("true"),
        "false" | "no" | "n" | "f" | "off" => Some("false"),
        _ => None,
    }
}

/// For each list that the type is or has among its members, the words of `text` that are good items, if any are.
fn without_bad_items(compiled: &Compiled, id: TypeId, text: &str) -> Vec<String> {
    match compiled.schema[compiled.schema.unrestricted(id).0].simple() {
        Some(SimpleType::Union(members)) => {
            members.iter().flat_map(|&member| without_bad_items(compiled, member, text)).collect()
        }
        Some(SimpleType::List(item)) => {
            let good = Vec::from_iter(text.split(' ').filter(|word| compiled.accepts_value(*item, word)));
            Vec::from_iter((!good.is_empty()).then(|| good.join(" ")))
        }
        _ => Vec::new(),
    }
}

/// What `value` may have meant in the type. There are several only if it is ambiguous, and none if it is too far off.
pub fn readings(compiled: &Compiled, id: TypeId, value: &str) -> Vec<Reading> {
    let schema = &compiled.schema;
    let fits = |text: &str| compiled.accepts_value(id, text);
    let first_fitting =
        |texts: Vec<String>| Vec::from_iter(texts.into_iter().find(|text| fits(text)).map(Reading::exact));
    let marked = |effect, readings: Vec<Reading>| {
        Vec::from_iter(readings.into_iter().map(|reading| Reading { effect: Some(effect), ..reading }))
    };
    let text = chars::collapse(&value.replace('\u{A0}', " "));
    let listed = Vec::from_iter(schema.enumeration_of(id).into_iter().map(|literal| literal.text.as_str()));
    let (root, steps) = schema.unrestricted(id);
    let is_list = matches!(schema[root].simple(), Some(SimpleType::List(_)));
    let takes_truth = schema.builtins_in(id).contains(&Builtin::Boolean);
    let is_text = root.builtin().is_some_and(|builtin| builtin.primitive() == Builtin::String);
    let longest = steps
        .iter()
        .copied()
        .flatten()
        .filter(|facet| facet.kind == FacetKind::MaxLength)
        .filter_map(|facet| facet.count())
        .min();
    // Signs and points tell numbers and codes such as `A-` apart, so only words are compared without their punctuation.
    let is_words = |text: &str| text.starts_with(char::is_alphabetic) && text.ends_with(char::is_alphabetic);
    let words = || listed.iter().copied().filter(|other| is_words(&text) && is_words(other));
    let is_same = |other: &&str| {
        other.to_lowercase() == text.to_lowercase()
            || words().any(|word| word == *other && folded(word) == folded(&text))
    };
    // One letter of a short code makes another code.
    let is_slip = |other: &&str| text.chars().count() > 4 && slip_distance(&text, other) == Some(1);
    let is_link = matches!(root.builtin(), Some(Builtin::Id | Builtin::IdRef | Builtin::IdRefs));
    let as_name = |word: &str| if chars::is_ncname(word) { word.to_owned() } else { format!("_{word}") };
    let attempts: [&dyn Fn() -> Vec<Reading>; 11] = [
        &|| {
            first_fitting(vec![
                chars::trim(value).to_owned(),
                text.to_string(),
                text.to_uppercase(),
                text.to_lowercase(),
            ])
        },
        &|| listed.iter().copied().filter(is_same).map(Reading::exact).collect(),
        &|| first_fitting(Vec::from_iter(truth(&text).filter(|_| takes_truth).map(str::to_owned))),
        &|| first_fitting(Vec::from_iter(is_list.then(|| chars::collapse(&text.replace([',', ';'], " ")).to_string()))),
        // An ID and the references to it change alike, so the links hold.
        &|| first_fitting(Vec::from_iter(is_link.then(|| Vec::from_iter(text.split(' ').map(as_name)).join(" ")))),
        &|| numbers::readings(&text, &fits),
        &|| dates::readings(&text, &fits),
        // As in an account number that is written in groups.
        &|| {
            first_fitting(if is_text {
                vec![text.replace(' ', ""), text.replace(' ', "").to_uppercase()]
            } else {
                Vec::new()
            })
        },
        &|| marked(Effect::Guess, first_fitting(words().filter(is_slip).map(str::to_owned).collect())),
        &|| {
            let start = longest
                .filter(|_| is_text && listed.is_empty())
                .map(|count| text.chars().take(count as usize).collect());
            marked(Effect::Dropped, first_fitting(Vec::from_iter(start)))
        },
        &|| marked(Effect::Dropped, first_fitting(without_bad_items(compiled, id, &text))),
    ];
    let mut found = attempts.iter().map(|attempt| attempt()).find(|found| !found.is_empty()).unwrap_or_default();
    found.retain(|reading| fits(&reading.text));
    found.dedup_by(|later, earlier| later.text == earlier.text);
    found
}
