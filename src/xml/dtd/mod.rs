//! The declarations of a DTD, as written. Reading a document needs its entities and attribute
//! defaults; `syntax::dtd` turns the rest into a schema.

mod attributes;
mod elements;
mod entities;
mod scanner;
mod subset;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ExternalId;
use super::violation::Violation;
use crate::automata::Expr;
use crate::text::{Diagnostic, SourceId, Sources, Span};

pub use subset::{parse_doctype, parse_shared};

pub type Table<T> = IndexMap<String, T, FxBuildHasher>;
pub type Entities = Table<Entity>;

#[derive(Debug, Default)]
pub struct Dtd {
    pub sources: Sources,
    pub elements: Table<ElementDeclaration>,
    /// By element, then by attribute.
    pub attributes: Table<Table<AttributeDeclaration>>,
    /// By element, where its ATTLIST declarations are.
    pub lists: Table<Vec<Span>>,
    pub entities: Entities,
    pub parameters: Entities,
    pub notations: Table<Notation>,
    /// Whether it has an external subset or uses a parameter entity. If not, an undeclared entity is fatal.
    pub has_external_parts: bool,
    /// The files it refers to that were not supplied.
    pub unread: Vec<Diagnostic>,
    /// Faults that make it invalid, though not ill-formed.
    pub violations: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct ElementDeclaration {
    pub content: ContentSpec,
    pub span: Span,
    /// Declared outside the internal subset, which a standalone document may not rely on.
    pub external: bool,
}

#[derive(Debug)]
pub enum ContentSpec {
    Empty,
    Any,
    /// A starred choice of the names that may stand among the text, which may be none.
    Mixed(Expr<String>),
    Children(Expr<String>),
}

#[derive(Debug)]
pub struct AttributeDeclaration {
    pub kind: AttributeType,
    /// Where the first and the last word of its type were written.
    pub kind_words: [Span; 2],
    pub default: AttributeDefault,
    pub span: Span,
    pub external: bool,
}

#[derive(Debug, PartialEq)]
pub enum AttributeType {
    Text,
    /// ID, NMTOKENS and the like, by keyword.
    Tokenized(&'static str),
    Notation(Vec<String>),
    Enumeration(Vec<String>),
}

#[derive(Debug, PartialEq)]
pub enum AttributeDefault {
    Required,
    Implied,
    Fixed(String),
    Value(String),
}

impl AttributeDefault {
    pub fn value(&self) -> Option<&str> {
        match self {
            Self::Fixed(value) | Self::Value(value) => Some(value),
            Self::Required | Self::Implied => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub content: EntityContent,
    pub span: Span,
    pub external: bool,
}

#[derive(Clone, Debug)]
pub enum EntityContent {
    Internal(Replacement),
    External(ExternalId),
    /// With the name of its notation.
    Unparsed(ExternalId, String),
}

/// An entity's text, with where each stretch of it was written, so that a particle keeps its true
/// place however many parameter entities carried it.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub text: Arc<str>,
    origins: Arc<[Origin]>,
}

/// From `offset` on, a replacement text repeats `source` from `start`.
#[derive(Clone, Copy, Debug)]
struct Origin {
    offset: usize,
    source: SourceId,
    start: usize,
}

impl Replacement {
    /// Where each of its names and keywords was written.
    pub fn words(&self) -> Vec<Span> {
        let mut words = Vec::new();
        let mut is_inside = false;
        for (offset, c) in self.text.char_indices() {
            let was_inside = std::mem::replace(&mut is_inside, super::chars::is_name_char(c));
            words.extend((is_inside && !was_inside).then(|| self.origin_of(offset)));
        }
        words
    }

    fn origin_of(&self, offset: usize) -> Span {
        let origin = self.origins[self.origins.partition_point(|origin| origin.offset <= offset).saturating_sub(1)];
        Span::at(origin.source, origin.start + (offset - origin.offset))
    }
}

#[derive(Clone, Debug)]
pub struct Notation {
    pub public: Option<String>,
    pub system: Option<String>,
}

impl Entity {
    /// `open` holds the entities being expanded.
    pub(super) fn check_use(&self, name: &str, standalone: bool, open: &[String]) -> Result<(), Violation> {
        if open.iter().any(|outer| outer == name) {
            return Err(Violation::RecursiveEntity(name.to_owned()));
        }
        if standalone && self.external {
            return Err(Violation::ExternalEntityInStandalone(name.to_owned()));
        }
        Ok(())
    }
}
