//! Makes up names: for types, patterns and namespace prefixes.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::schema::Schema;
pub use crate::text::split_name;
use crate::xml::{XML_NAMESPACE, XSI_NAMESPACE, chars};

/// `first-name`, `first_name` and `FIRST.NAME` all give `FirstName`.
pub fn pascal_case(name: &str) -> String {
    let mut joined = String::new();
    for word in name.split(['-', '_', '.', ':']).filter(|word| !word.is_empty()) {
        let shouted = !word.contains(|c: char| c.is_lowercase());
        let mut letters = word.chars();
        joined.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        joined.extend(letters.map(|c| if shouted { c.to_ascii_lowercase() } else { c }));
    }
    if chars::is_ncname(&joined) { joined } else { format!("_{joined}") }
}

/// As [`split_name`], in lower case.
pub fn words_of(name: &str) -> Vec<String> {
    split_name(name).into_iter().map(str::to_lowercase).collect()
}

/// `book` gives `BookType`, and so does `book-type`.
pub fn type_name(name: &str) -> String {
    let name = pascal_case(name);
    if name.ends_with("Type") { name } else { name + "Type" }
}

/// Hands out each name once.
#[derive(Default)]
pub struct Namer {
    /// With the last number that was tried after each.
    taken: FxHashMap<String, usize>,
}

impl Namer {
    pub fn reserve(&mut self, name: &str) -> bool {
        !self.taken.contains_key(name) && self.taken.insert(name.to_owned(), 1).is_none()
    }

    /// The first free one of `wishes`, or else the last with a number.
    pub fn pick(&mut self, wishes: &[&str]) -> String {
        if let Some(free) = wishes.iter().find(|wish| self.reserve(wish)) {
            return (*free).to_owned();
        }
        let stem = wishes.last().copied().unwrap_or("name");
        loop {
            let number = self.taken.entry(stem.to_owned()).or_insert(1);
            *number += 1;
            let numbered = format!("{stem}{number}");
            if self.reserve(&numbered) {
                return numbered;
            }
        }
    }
}

/// Parts of a namespace that say nothing of its vocabulary. As a prefix, `xsd` would even pass for XSD's own.
const GENERIC_WORDS: [&str; 8] = ["http", "https", "urn", "schema", "schemas", "xsd", "xsi", "rng"];

/// One prefix for each namespace: the one its users chose where possible.
pub struct Prefixes<'a> {
    preferred: &'a BTreeMap<String, String>,
    chosen: BTreeMap<String, String>,
    namer: Namer,
}

impl<'a> Prefixes<'a> {
    /// `fixed` holds the notation's own prefixes, each with its namespace.
    pub fn new(schema: &'a Schema, fixed: &[(&str, &str)]) -> Self {
        let mut prefixes = Self { preferred: &schema.prefixes, chosen: BTreeMap::new(), namer: Namer::default() };
        for (prefix, namespace) in [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE)].iter().chain(fixed) {
            prefixes.namer.reserve(prefix);
            prefixes.chosen.insert((*namespace).to_owned(), (*prefix).to_owned());
        }
        for namespace in schema.prefixes.keys() {
            prefixes.of(namespace);
        }
        prefixes
    }

    /// Whether a prefix can be declared for a namespace without getting in the way. If so, no other namespace gets it.
    pub fn may_bind(&mut self, prefix: &str, namespace: &str) -> bool {
        self.namer.reserve(prefix);
        self.chosen.iter().all(|(other, chosen)| chosen != prefix || other == namespace)
    }

    pub fn of(&mut self, namespace: &str) -> String {
        if let Some(prefix) = self.chosen.get(namespace) {
            return prefix.clone();
        }
        let usable = |word: &&str| chars::is_ncname(word) && !word.to_ascii_lowercase().starts_with("xml");
        let preferred = self.preferred.get(namespace).map(String::as_str).filter(usable);
        let is_word = |word: &&str| (3..=12).contains(&word.len()) && word.bytes().all(|b| b.is_ascii_alphabetic());
        let last_word = namespace
            .rsplit(['/', ':', '#'])
            .filter(|word| is_word(word) && !GENERIC_WORDS.contains(&word.to_ascii_lowercase().as_str()))
            .find(usable);
        let fallback = if namespace.is_empty() { "local" } else { "ns" };
        let wish = preferred.map_or_else(|| last_word.unwrap_or(fallback).to_ascii_lowercase(), str::to_owned);
        let prefix = self.namer.pick(&[&wish]);
        self.chosen.insert(namespace.to_owned(), prefix.clone());
        prefix
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_prefix_names_the_vocabulary() {
        let schema = Schema::new(crate::schema::Naming::Namespaced);
        for (namespace, prefix) in [
            ("urn:example:orders:schema:xsd:CommonSignatureComponents-2", "orders"),
            ("http://example.org/Billing/2024/XSD", "billing"),
            ("http://example.org/schemas/1.0", "ns"),
        ] {
            assert_eq!(Prefixes::new(&schema, &[]).of(namespace), prefix);
        }
    }
}
