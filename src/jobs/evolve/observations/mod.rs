//! What documents hold, sorted by the declarations of a schema that they need not fit. Evolving,
//! tightening and profiling all start from it.

mod reader;

use std::io::Read;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::jobs::infer::summary::{Datatypes, Map};
use crate::schema::{ElementId, TypeId};
use crate::text::{Diagnostic, Position};
use crate::validate::Compiled;
use crate::xml::{self, Name, ReadOptions};

/// Distinct values counted for one attribute or text.
const MOST_VALUES: usize = 1_000;
const LONGEST_VALUE: usize = 2_000;
pub const MOST_MISFITS: usize = 30;

/// Where something was first seen.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    document: usize,
    position: Position,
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
    pub first: Option<Spot>,
    pub values: Map<String, u64>,
    /// Whether some values are not in `values`.
    pub is_partial: bool,
    pub datatypes: Datatypes,
    pub has_blank: bool,
    pub has_padding: bool,
    /// Values that the declared type refuses; one more than the limit means there are further ones.
    pub misfits: Map<String, Spot>,
    pub breaks_fixed: Option<Spot>,
    /// A repeated ID, or a reference to none.
    pub broken_link: Option<Spot>,
    /// A standalone document relied on its external default.
    pub borrowed_default: Option<Spot>,
}

#[derive(Clone, Debug, Default)]
pub struct Seen {
    pub instances: u64,
    pub first: Option<Spot>,
    /// Every distinct sequence of children's names, with its count.
    pub sequences: Map<Vec<usize>, (u64, Spot)>,
    /// What each child was taken for; `None` if it was not checked.
    pub children: Map<usize, Option<Subject>>,
    pub text: Column,
    /// Text other than layout.
    pub words: Option<Spot>,
    /// White space or a comment, and whether a standalone document had it.
    pub layout: Option<Spot>,
    pub standalone_layout: Option<Spot>,
    pub attributes: Map<usize, Column>,
    /// Required attributes that were absent, by their index in the type.
    pub absent: Map<usize, Spot>,
    pub nil: Option<Spot>,
    /// It stood where only a global declaration will do.
    pub needs_global: bool,
    /// What `xsi:type` named that the schema lacks.
    pub unknown_types: Map<Name, Spot>,
}

#[derive(Default)]
pub struct Observations {
    pub documents: Vec<String>,
    /// As the schema writes names.
    pub names: IndexSet<Name, FxBuildHasher>,
    /// By namespace, as the documents had them.
    pub prefixes: Map<String, String>,
    pub subjects: Map<Subject, Seen>,
    pub roots: Map<Subject, u64>,
}

impl Observations {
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

    pub fn note(&self, spot: Spot, message: String) -> Diagnostic {
        Diagnostic::error(&self.documents[spot.document], spot.position, message).into_warning()
    }
}

impl Column {
    /// The datatype that every value has, if one is typical. Validators differ over padded values.
    pub fn datatype(&self) -> Option<crate::schema::Builtin> {
        self.datatypes.best().filter(|_| !self.has_blank && !self.has_padding)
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
