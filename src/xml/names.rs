//! Names, interned once per document, and the namespace bindings that resolve them.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::chars;
use super::violation::Violation;
use crate::text::excerpt;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
pub const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
pub const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// What a prefix most likely stands for when nothing binds it.
pub fn presumed_namespace(prefix: &str) -> String {
    match prefix {
        "xlink" => "http://www.w3.org/1999/xlink".to_owned(),
        "mml" => "http://www.w3.org/1998/Math/MathML".to_owned(),
        "xsi" => XSI_NAMESPACE.to_owned(),
        _ => format!("urn:undeclared:{prefix}"),
    }
}

/// A name as written and as meant. Parts that are absent are empty.
#[derive(Clone, Debug, Default, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "it compares every field, as a derived one would")]
pub struct Name {
    pub local: String,
    pub namespace: String,
    pub prefix: String,
}

impl Name {
    pub fn new(namespace: &str, local: &str) -> Self {
        Self { local: local.to_owned(), namespace: namespace.to_owned(), prefix: String::new() }
    }

    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local == local && self.is_in(namespace)
    }

    pub fn is_in(&self, namespace: &str) -> bool {
        is_same(&self.namespace, namespace)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.is(&other.namespace, &other.local) && is_same(&self.prefix, &other.prefix)
    }
}

/// Most namespaces and prefixes are empty. An empty string points to no memory, and with AVX-512, glibc's `memcmp` takes
/// dozens of times as long for that.
#[inline]
fn is_same(one: &str, other: &str) -> bool {
    one.len() == other.len() && (one.is_empty() || one == other)
}

/// As written: `prefix:local`.
impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.prefix.is_empty() {
            write!(f, "{}:", self.prefix)?;
        }
        f.write_str(&self.local)
    }
}

/// An index into a table of names. The reader's are dense, so handlers can cache by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NameId(pub u32);

impl NameId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Element,
    Attribute,
}

/// The length of a name and the bytes at its two ends. Few names are so long that this is not all of them, and it is much
/// quicker to hash and to compare than a string.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Ends([u64; 2], usize);

impl Ends {
    /// Up to this length, the ends meet.
    const WHOLE: usize = 16;

    #[inline]
    fn of(name: &[u8]) -> Self {
        let words = match (name.first_chunk().zip(name.last_chunk()), name.first_chunk().zip(name.last_chunk())) {
            (Some((&first, &last)), _) => [first, last].map(u64::from_le_bytes),
            (_, Some((&first, &last))) => [first, last].map(|half| u64::from(u32::from_le_bytes(half))),
            _ => [name.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0],
        };
        Self(words, name.len())
    }

    /// Its place among [`RECENT`].
    #[inline]
    fn slot(self) -> usize {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (self.0[0] ^ self.0[1].rotate_left(29)).wrapping_add(self.1 as u64).wrapping_mul(MIXER);
        (mixed >> (u64::BITS - RECENT.ilog2())) as usize
    }
}

/// How many spellings are kept at hand.
const RECENT: usize = 1 << 10;

/// One way of writing a name, with what it last resolved to.
pub struct Spelling {
    pub text: Arc<str>,
    ends: Ends,
    /// The length of the prefix, or 0.
    pub colon: usize,
    pub is_declaration: bool,
    /// The last tag that had an attribute spelt so.
    pub last_tag: u64,
    /// Which of the DTD's attribute lists belongs to an element spelt so, once looked up.
    pub attribute_list: Option<Option<usize>>,
    /// By role: the state of the bindings, and the name under them.
    resolved: [(u64, NameId); 2],
}

impl Spelling {
    #[inline]
    pub fn is(&self, name: &[u8]) -> bool {
        self.ends == Ends::of(name) && (name.len() <= Ends::WHOLE || self.text.as_bytes() == name)
    }
}

pub struct Names {
    /// By slot, the last spelling that had it.
    recent: Box<[u32; RECENT]>,
    index: FxHashMap<Arc<str>, u32>,
    pub spellings: Vec<Spelling>,
    pub table: IndexSet<Name, FxBuildHasher>,
    /// For each prefix, the namespaces bound to it, innermost last.
    bindings: FxHashMap<String, Vec<String>>,
    bound: Vec<String>,
    /// Changes whenever the bindings do, which outdates every cached resolution.
    generation: u64,
}

/// A name has this prefix, and no declaration binds it.
pub struct UnboundPrefix(pub String);

impl Names {
    pub fn new() -> Self {
        let bindings = FxHashMap::from_iter([("xml".to_owned(), vec![XML_NAMESPACE.to_owned()])]);
        Self {
            recent: Box::new([0; RECENT]),
            index: Default::default(),
            spellings: Default::default(),
            table: Default::default(),
            bindings,
            bound: Default::default(),
            generation: 1,
        }
    }

    /// A name is checked only the first time it is seen. The error has an offset into `text`.
    #[inline]
    pub fn spell(&mut self, text: &str) -> Result<u32, (usize, String)> {
        let slot = Ends::of(text.as_bytes()).slot();
        if !self.spellings.get(self.recent[slot] as usize).is_some_and(|known| known.is(text.as_bytes())) {
            self.recent[slot] = self.look_up(text)?;
        }
        Ok(self.recent[slot])
    }

    #[inline(never)]
    fn look_up(&mut self, text: &str) -> Result<u32, (usize, String)> {
        self.index.get(text).copied().map_or_else(|| self.add_spelling(text), Ok)
    }

    #[cold]
    fn add_spelling(&mut self, text: &str) -> Result<u32, (usize, String)> {
        let valid = if text.starts_with(chars::is_name_start) { chars::token_length(text) } else { 0 };
        if valid < text.len() {
            let verb = if valid == 0 { "start with" } else { "contain" };
            return Err((valid, format!("a name cannot {verb} {}", chars::describe_next(&text[valid..]))));
        }
        if !chars::is_qname(text) {
            return Err((0, format!("'{}' is not a valid name: expected name or prefix:name", excerpt(text))));
        }
        let id = self.spellings.len() as u32;
        let text: Arc<str> = text.into();
        self.index.insert(text.clone(), id);
        self.spellings.push(Spelling {
            ends: Ends::of(text.as_bytes()),
            colon: text.find(':').unwrap_or(0),
            is_declaration: &*text == "xmlns" || text.starts_with("xmlns:"),
            text,
            last_tag: 0,
            attribute_list: None,
            resolved: [(0, NameId(0)); 2],
        });
        Ok(id)
    }

    #[inline]
    pub fn resolve(&mut self, spelling: u32, role: Role) -> Result<NameId, UnboundPrefix> {
        match self.spellings[spelling as usize].resolved[role as usize] {
            (generation, name) if generation == self.generation => Ok(name),
            _ => self.resolve_afresh(spelling as usize, role),
        }
    }

    fn resolve_afresh(&mut self, index: usize, role: Role) -> Result<NameId, UnboundPrefix> {
        let spelling = &self.spellings[index];
        let (prefix, local) = spelling.text.split_once(':').unwrap_or(("", &spelling.text));
        let namespace = match role {
            Role::Attribute if spelling.is_declaration => XMLNS_NAMESPACE,
            Role::Attribute if prefix.is_empty() => "",
            _ => self.namespace_of(prefix).ok_or_else(|| UnboundPrefix(prefix.to_owned()))?,
        };
        let (generation, mut name) = spelling.resolved[role as usize];
        if generation == 0 || !self.table[name.index()].is_in(namespace) {
            let fresh = Name { prefix: prefix.to_owned(), ..Name::new(namespace, local) };
            name = NameId(self.table.insert_full(fresh).0 as u32);
        }
        self.spellings[index].resolved[role as usize] = (self.generation, name);
        Ok(name)
    }

    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let bound = self.bindings.get(prefix).and_then(|stack| stack.last());
        bound.map(String::as_str).or(prefix.is_empty().then_some(""))
    }

    pub fn bind(&mut self, prefix: &str, namespace: &str) -> Result<(), Violation> {
        if prefix == "xmlns" || namespace == XMLNS_NAMESPACE {
            return Err(Violation::XmlnsDeclared);
        }
        if (prefix == "xml") != (namespace == XML_NAMESPACE) {
            return Err(Violation::XmlPrefixRebound);
        }
        if namespace.is_empty() && !prefix.is_empty() {
            return Err(Violation::EmptyNamespace(prefix.to_owned()));
        }
        self.bindings.entry(prefix.to_owned()).or_default().push(namespace.to_owned());
        self.bound.push(prefix.to_owned());
        self.generation += 1;
        Ok(())
    }

    pub fn binding_count(&self) -> usize {
        self.bound.len()
    }

    #[inline]
    pub fn unbind_to(&mut self, count: usize) {
        while self.bound.len() > count {
            self.bound.pop().and_then(|prefix| self.bindings.get_mut(&prefix)?.pop());
            self.generation += 1;
        }
    }
}
