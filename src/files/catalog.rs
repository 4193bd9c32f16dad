//! OASIS XML catalogs, which map public identifiers and URLs to local files.

use std::io::Read;

use super::paths;
use crate::text::Diagnostic;
use crate::xml::{self, Cursor, ExternalId, Handler, ReadOptions, Tag, TextKind, XML_NAMESPACE, chars};

pub const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Public,
    Suffix,
    Prefix,
    Exact,
}

struct Entry {
    rule: Rule,
    key: String,
    /// As written, with the path that it is relative to.
    target: (String, String),
}

#[derive(Default)]
pub struct Catalog {
    entries: Vec<Entry>,
    /// The paths of further catalogs that these name.
    pub next: Vec<String>,
    /// While reading: the `xml:base` of each open element.
    bases: Vec<String>,
}

impl Catalog {
    pub fn read(&mut self, name: &str, input: impl Read, options: ReadOptions<'_>) -> Result<(), Diagnostic> {
        self.bases = vec![name.to_owned()];
        xml::read(name, input, options, self).map(drop)
    }

    /// The most specific entry wins, and of equals the first.
    pub fn resolve(&self, reference: &ExternalId) -> Option<String> {
        let system = reference.system.as_str();
        let matching = self.entries.iter().rev().filter_map(|entry| {
            let rest = match entry.rule {
                Rule::Exact => (system == entry.key).then_some("")?,
                Rule::Prefix => system.strip_prefix(&entry.key)?,
                Rule::Suffix => system.ends_with(&entry.key).then_some("")?,
                Rule::Public => (reference.public.as_ref() == Some(&entry.key)).then_some("")?,
            };
            Some((entry, rest))
        });
        let (Entry { target: (base, target), .. }, rest) =
            matching.max_by_key(|(entry, _)| (entry.rule, entry.key.len()))?;
        paths::resolve(base, &format!("{target}{rest}"))
    }
}

impl Handler for Catalog {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let find = |namespace: &str, local: &str| {
            tag.attributes.iter().find(|a| at.name(a.name).is(namespace, local)).map(|a| tag.value(a))
        };
        let outer = self.bases.last().cloned().unwrap_or_default();
        // A base that names a folder needs a last part for references to replace.
        let base =
            find(XML_NAMESPACE, "base").and_then(|base| paths::resolve(&outer, &format!("{base}_"))).unwrap_or(outer);
        self.bases.push(base.clone());
        let (rule, key, target) = match at.name(tag.name).local.as_str() {
            "public" => (Rule::Public, "publicId", "uri"),
            "system" => (Rule::Exact, "systemId", "uri"),
            "uri" => (Rule::Exact, "name", "uri"),
            "rewriteSystem" => (Rule::Prefix, "systemIdStartString", "rewritePrefix"),
            "rewriteURI" => (Rule::Prefix, "uriStartString", "rewritePrefix"),
            "systemSuffix" => (Rule::Suffix, "systemIdSuffix", "uri"),
            "uriSuffix" => (Rule::Suffix, "uriSuffix", "uri"),
            _ => return self.next.extend(find("", "catalog").and_then(|next| paths::resolve(&base, next))),
        };
        if let (Some(key), Some(target)) = (find("", key), find("", target)) {
            self.entries.push(Entry { rule, key: chars::collapse(key), target: (base, target.to_owned()) });
        }
    }

    fn text(&mut self, _: &str, _: TextKind, _: &mut Cursor<'_>) {}

    fn end(&mut self, _: &mut Cursor<'_>) {
        self.bases.pop();
    }
}
