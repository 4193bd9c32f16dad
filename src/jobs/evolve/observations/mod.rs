//! What documents hold, sorted by the declarations of a schema that they need not fit. Evolving,
//! tightening and profiling all start from it.

mod reader;

use std::io::Read;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::jobs::infer::numbers::Numerals;
use crate::jobs::infer::summary::{Datatypes, Map};
use crate::schema::{Builtin, ElementId, Schema, TypeId};
use crate::text::{Diagnostic, Position};
use crate::validate::Compiled;
use crate::xml::{self, Name, ReadOptions};

/// Distinct values counted for one attribute or text.
const MOST_VALUES: usize = 1_000;
const LONGEST_VALUE: usize = 2_000;
pub const MOST_MISFITS: usize = 30;

/// Where something was first seen, and the documents that have it.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// In the first of `documents`.
    position: Option<Position>,
    /// Indices, in order.
    pub documents: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The first declaration with this name and declared type, and the type in force.
    Declared(ElementId, TypeId),
    /// By its name.
    New(usize),
}

/// The values of one attribute, or of one element's text.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub count: u64,
    pub evidence: Evidence,
    pub values: Map<String, u64>,
    /// Whether some values are not in `values`.
    pub is_partial: bool,
    pub datatypes: Datatypes,
    pub has_blank: bool,
    pub has_padding: bool,
    /// Values that the declared type refuses; one more than the limit means there are further ones.
    pub misfits: Map<String, Evidence>,
    pub has_misfit: Evidence,
    pub breaks_fixed: Evidence,
    /// A repeated ID, or a reference to none.
    pub broken_link: Evidence,
    /// A standalone document relied on its external default.
    pub borrowed_default: Evidence,
}

#[derive(Clone, Debug, Default)]
pub struct Seen {
    pub instances: u64,
    pub evidence: Evidence,
    /// Every distinct sequence of children's names, with its count.
    pub sequences: Map<Vec<usize>, (u64, Evidence)>,
    /// What each child was taken for; `None` if it was not checked.
    pub children: Map<usize, Option<Subject>>,
    pub text: Column,
    /// Text other than layout.
    pub words: Evidence,
    /// White space or a comment, and whether a standalone document had it.
    pub layout: Evidence,
    pub standalone_layout: Evidence,
    pub attributes: Map<usize, Column>,
    /// Required attributes that were absent, by their index in the type.
    pub absent: Map<usize, Evidence>,
    pub nil: Evidence,
    /// It is really an undeclared element inside this one, which a lax wildcard let in and `xsi:type` gave this type.
    pub is_guest: bool,
    /// It stood where only a global declaration will do.
    pub needs_global: bool,
    /// What `xsi:type` named that the schema lacks.
    pub unknown_types: Map<Name, Evidence>,
    /// The same, on undeclared elements that a lax wildcard of this one let in.
    pub unknown_inner_types: Map<Name, Evidence>,
    /// What `xsi:type` named that the schema has, with how often.
    pub known_types: Map<TypeId, u64>,
}

#[derive(Default)]
pub struct Observations {
    pub documents: Vec<String>,
    /// As the schema writes names. Not all of them need have been seen.
    pub names: IndexSet<Name, FxBuildHasher>,
    /// By namespace, as the documents had them.
    pub prefixes: Map<String, String>,
    pub subjects: Map<Subject, Seen>,
    pub roots: Map<Subject, u64>,
}

impl Observations {
    /// The schema's names have numbers from the start, so that a misspelt name can be replaced by one that no document has.
    pub fn new(schema: &Schema) -> Self {
        Self { names: schema.elements.iter().map(|element| element.name.clone()).collect(), ..Self::default() }
    }

    /// What was read of a document that turns out ill-formed stays in.
    pub fn add(
        &mut self,
        compiled: &Compiled,
        name: &str,
        input: impl Read,
        options: ReadOptions<'_>,
    ) -> Result<(), Diagnostic> {
        self.documents.push(name.to_owned());
        xml::read(name, input, options, &mut reader::Reader::new(self, compiled)).map(drop)
    }

    /// The declared elements, each with the type in force.
    pub fn declared(&self) -> impl Iterator<Item = ((ElementId, TypeId), &Seen)> {
        self.subjects.iter().filter_map(|(subject, seen)| match *subject {
            Subject::Declared(element, type_id) => Some(((element, type_id), seen)),
            Subject::New(_) => None,
        })
    }
}

impl Evidence {
    pub fn exists(&self) -> bool {
        !self.documents.is_empty()
    }

    /// As a warning without words. `documents` are the names of all.
    pub fn place(&self, documents: &[String]) -> Option<Diagnostic> {
        Some(Diagnostic::error(&documents[*self.documents.first()?], self.position?, "").into_warning())
    }

    /// Documents are read in order.
    pub fn add(&mut self, document: usize, position: impl FnOnce() -> Position) {
        self.position.get_or_insert_with(position);
        if self.documents.last() != Some(&document) {
            self.documents.push(document);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        if !self.exists() || other.documents.first().is_some_and(|first| *first < self.documents[0]) {
            self.position = other.position;
        }
        self.documents.extend(&other.documents);
        self.documents.sort_unstable();
        self.documents.dedup();
    }
}

impl Column {
    /// The datatype that every value has, if one is typical. Validators differ over padded values.
    pub fn datatype(&self) -> Option<Builtin> {
        self.datatypes.best().filter(|_| !self.has_blank && !self.has_padding)
    }

    /// The datatype that inference would give these values under this name.
    pub fn guess(&self, name: &str, has_unit: bool) -> Option<Builtin> {
        let lengths = self.values.keys().map(String::len);
        let numerals = Numerals {
            different: self.values.len(),
            documents: self.evidence.documents.len() as u64,
            shortest: lengths.clone().min()?,
            longest: lengths.max()?,
        };
        Some(match self.datatype()? {
            numeric @ (Builtin::Integer | Builtin::Decimal | Builtin::Double) => {
                numerals.datatype(numeric, name, has_unit)
            }
            other => other,
        })
    }

    /// Takes in another column's values, but not how they fit their declaration.
    pub fn absorb(&mut self, other: &Self) {
        self.count += other.count;
        self.evidence.absorb(&other.evidence);
        other.values.iter().for_each(|(value, count)| *self.values.entry(value.clone()).or_default() += count);
        self.is_partial |= other.is_partial;
        self.datatypes.absorb(other.datatypes);
        self.has_blank |= other.has_blank;
        self.has_padding |= other.has_padding;
    }

    pub fn note(&mut self, value: &str, document: usize, position: impl FnOnce() -> Position) {
        self.evidence.add(document, position);
        self.add(value);
    }

    fn add(&mut self, value: &str) {
        self.count += 1;
        if let Some(count) = self.values.get_mut(value) {
            return *count += 1;
        }
        let trimmed = xml::chars::trim(value);
        self.has_blank |= trimmed.is_empty();
        self.has_padding |= trimmed.len() < value.len();
        if !trimmed.is_empty() {
            self.datatypes.add(trimmed);
        }
        if self.values.len() < MOST_VALUES && value.len() <= LONGEST_VALUE {
            self.values.insert(value.to_owned(), 1);
        } else {
            self.is_partial = true;
        }
    }
}
