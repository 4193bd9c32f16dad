//! OASIS XML Catalogs 1.1, which map public identifiers and URLs to local files. Section numbers are that standard's.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::paths;
use crate::text::{Code, Diagnostic, Source};
use crate::xml::{
    self, Cursor, Encoding, ExternalId, Handler, Purpose, ReadOptions, Tag, TextKind, XML_NAMESPACE, chars,
};

pub const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// What an entry is matched against.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Identifier {
    System,
    Public,
    Uri,
}

/// In the order in which they are tried (7.1.2 and 7.2.2).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each kind of entry, with the attributes that hold its key and its target.
const ENTRIES: [(&str, Identifier, Rule, &str, &str); 10] = [
    ("system", Identifier::System, Rule::Exact, "systemId", "uri"),
    ("rewriteSystem", Identifier::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Identifier::System, Rule::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Identifier::System, Rule::Delegate, "systemIdStartString", "catalog"),
    ("public", Identifier::Public, Rule::Exact, "publicId", "uri"),
    ("delegatePublic", Identifier::Public, Rule::Delegate, "publicIdStartString", "catalog"),
    ("uri", Identifier::Uri, Rule::Exact, "name", "uri"),
    ("rewriteURI", Identifier::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("uriSuffix", Identifier::Uri, Rule::Suffix, "uriSuffix", "uri"),
    ("delegateURI", Identifier::Uri, Rule::Delegate, "uriStartString", "catalog"),
];

/// What an element inherits from those around it.
#[derive(Clone)]
struct Scope {
    base: String,
    prefers_public: bool,
    /// Elements of other namespaces are ignored, with all that they hold.
    is_foreign: bool,
}

struct Entry {
    identifier: Identifier,
    rule: Rule,
    key: String,
    /// As written.
    target: String,
    scope: Scope,
}

impl Entry {
    fn path(&self) -> Option<String> {
        paths::resolve(&self.scope.base, &self.target)
    }

    fn matches(&self, value: &str) -> bool {
        match self.rule {
            Rule::Exact => value == self.key,
            Rule::Rewrite | Rule::Delegate => value.starts_with(&self.key),
            Rule::Suffix => value.ends_with(&self.key),
        }
    }
}

/// One catalog entry file.
#[derive(Default)]
struct Catalog {
    entries: Vec<Entry>,
    next: Vec<String>,
    /// While reading, one for the file and each open element.
    scopes: Vec<Scope>,
}

/// A list of catalogs, with all those that they lead to.
#[derive(Default)]
pub struct Catalogs {
    first: Vec<String>,
    by_path: BTreeMap<String, Catalog>,
}

/// Where a catalog says that a file is.
pub struct Mapped {
    pub path: String,
    /// The reference has used `..` to leave the folder that a rewrite entry names, so the catalog does not vouch for it.
    pub has_escaped: bool,
}

type Query = Vec<(Identifier, String)>;

impl Catalogs {
    /// Reads the catalog at `path`, and all that it leads to. Returns a warning for each of those that cannot be read (8).
    pub fn add(
        &mut self,
        path: &str,
        load: impl Fn(&str) -> Result<Source, Diagnostic>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings = Vec::new();
        let mut pending = vec![path.to_owned()];
        while let Some(current) = pending.pop() {
            if self.by_path.contains_key(&current) {
                continue;
            }
            let catalog = match load(&current).and_then(|source| Catalog::read(&source)) {
                Ok(catalog) => catalog,
                Err(problem) if current == path => return Err(problem),
                Err(problem) => {
                    warnings.push(passed_over(&current, problem));
                    Catalog::default()
                }
            };
            let delegates = catalog.entries.iter().filter(|entry| entry.rule == Rule::Delegate).filter_map(Entry::path);
            pending.extend(delegates.chain(catalog.next.iter().cloned()).rev());
            self.by_path.insert(current, catalog);
        }
        self.first.push(path.to_owned());
        Ok(warnings)
    }

    /// An XSD's location is a URI, and a DTD's a system identifier. Catalogs often confuse the two, so both are tried.
    pub fn resolve(&self, reference: &ExternalId) -> Option<Mapped> {
        let location = paths::unescape(&reference.system);
        let public = reference.public.as_ref().map(|public| unwrapped(public).unwrap_or_else(|| public.clone()));
        let mut external =
            Query::from_iter(public.or(unwrapped(&reference.system)).map(|public| (Identifier::Public, public)));
        if unwrapped(&reference.system).is_none() {
            external.insert(0, (Identifier::System, location.clone()));
        }
        let mut queries = [external, vec![(Identifier::Uri, location)]];
        if reference.purpose == Purpose::Xsd {
            queries.reverse();
        }
        queries.into_iter().find_map(|query| self.search(query))
    }

    fn search(&self, mut query: Query) -> Option<Mapped> {
        // The next to consult is last.
        let mut pending = Vec::from_iter(self.first.iter().rev().cloned());
        let mut consulted = BTreeSet::new();
        while let Some(path) = pending.pop() {
            let Some(catalog) = self.by_path.get(&path).filter(|_| consulted.insert((path.clone(), query.len())))
            else {
                continue;
            };
            let matching = catalog.matching(&query);
            let Some(&best) = matching.first() else {
                pending.extend(catalog.next.iter().rev().cloned());
                continue;
            };
            query.retain(|(identifier, _)| *identifier == best.identifier);
            match best.rule {
                Rule::Exact | Rule::Suffix => return Some(Mapped { path: best.path()?, has_escaped: false }),
                Rule::Rewrite => {
                    let rest = &query[0].1[best.key.len()..];
                    let path =
                        paths::resolve(&best.scope.base, &format!("{}{}", best.target, rest.replace('%', "%25")))?;
                    return Some(Mapped { path, has_escaped: rest.split(['/', '\\']).any(|part| part == "..") });
                }
                // Only the delegates count from here on, whether or not they have an answer.
                Rule::Delegate => {
                    let delegates = matching.iter().filter(|entry| entry.identifier == best.identifier);
                    pending = delegates.rev().filter_map(|entry| entry.path()).collect();
                }
            }
        }
        None
    }
}

/// The warning for a catalog that cannot be read.
pub fn passed_over(path: &str, problem: Diagnostic) -> Diagnostic {
    let message = format!("this catalog is passed over: {}", problem.message);
    Diagnostic { file: path.to_owned(), message, ..problem }.into_warning().coded(Code::UnreadCatalog)
}

/// The public identifier in a URN of the `publicid` namespace (6.4).
fn unwrapped(urn: &str) -> Option<String> {
    let (_, rest) =
        urn.split_at_checked("urn:publicid:".len()).filter(|(start, _)| start.eq_ignore_ascii_case("urn:publicid:"))?;
    Some(paths::unescape(&rest.replace('+', " ").replace(':', "//").replace(';', "::")))
}

impl Catalog {
    fn read(source: &Source) -> Result<Self, Diagnostic> {
        crate::starter::leave_to_worker();
        let scope = Scope { base: source.name.to_string(), prefers_public: true, is_foreign: false };
        let mut catalog = Self { scopes: vec![scope], ..Self::default() };
        let options = ReadOptions { encoding: Encoding::AlreadyDecoded, ..ReadOptions::default() };
        xml::read_short(&source.name, source.text.as_bytes(), options, &mut catalog)?;
        Ok(catalog)
    }

    /// The entries that apply, the one that wins first.
    fn matching(&self, query: &Query) -> Vec<&Entry> {
        let has_system = query.iter().any(|(identifier, _)| *identifier == Identifier::System);
        let applies = |entry: &&Entry| {
            query.iter().any(|(identifier, value)| *identifier == entry.identifier && entry.matches(value))
                && (entry.identifier != Identifier::Public || entry.scope.prefers_public || !has_system)
        };
        let mut matching = Vec::from_iter(self.entries.iter().filter(applies));
        matching.sort_by_key(|entry| (entry.identifier, entry.rule, Reverse(entry.key.len())));
        matching
    }
}

impl Handler for Catalog {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let find = |namespace: &str, local: &str| {
            tag.attributes.iter().find(|a| at.name(a.name).is(namespace, local)).map(|a| tag.value(a))
        };
        let Some(mut scope) = self.scopes.last().cloned() else { return };
        let name = at.name(tag.name);
        // A base that names a folder needs a last part for references to replace.
        if let Some(base) =
            find(XML_NAMESPACE, "base").and_then(|base| paths::resolve(&scope.base, &format!("{base}_")))
        {
            scope.base = base;
        }
        scope.prefers_public = find("", "prefer").map_or(scope.prefers_public, |preferred| preferred != "system");
        scope.is_foreign |= ![NAMESPACE, ""].contains(&name.namespace.as_str());
        self.scopes.push(scope.clone());
        if scope.is_foreign {
            return;
        }
        if name.local == "nextCatalog" {
            self.next.extend(find("", "catalog").and_then(|next| paths::resolve(&scope.base, next)));
        } else if let Some(&(_, identifier, rule, key, target)) = ENTRIES.iter().find(|kind| kind.0 == name.local)
            && let (Some(key), Some(target)) = (find("", key), find("", target))
        {
            let key = if identifier == Identifier::Public { chars::collapse(key) } else { paths::unescape(key.trim()) };
            self.entries.push(Entry { identifier, rule, key, target: target.to_owned(), scope });
        }
    }

    fn text(&mut self, _: &str, _: TextKind, _: &mut Cursor<'_>) {}

    fn end(&mut self, _: &mut Cursor<'_>) {
        self.scopes.pop();
    }
}
