//! Repairs a document (XMLCorrector), perhaps guided by a mapping (XTraM). Each element, attribute
//! or text that is inserted, deleted, renamed or given a new value costs 1.

mod attributes;
mod keys;
mod links;
mod namespace;
mod salvage;
mod search;
mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub use links::relink;
pub use namespace::redeclared;
pub use salvage::salvaged;
pub use search::Repairer;
use serde::{Deserialize, Serialize};
pub use text::render;

use crate::instance::Child;
use crate::xml::Name;

/// What a mapping says about the names in a document.
#[derive(Default)]
pub struct Guide {
    /// These are renamed, at no cost.
    pub renames: BTreeMap<String, String>,
    /// These mean something that the target lacks, so they are dropped rather than passed off as another.
    pub dropped: BTreeSet<String>,
}

/// Edits first, and then the data lost or made up, which settles ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub edits: u64,
    loss: u64,
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { edits: self.edits + other.edits, loss: self.loss + other.loss }
    }
}

impl Cost {
    const RESPELLING: Self = Self { edits: 1, loss: 0 };
    const RENAMING: Self = Self { edits: 1, loss: 1 };
    const INVENTING: Self = Self { edits: 1, loss: 2 };
    const REPLACING: Self = Self { edits: 1, loss: 3 };

    fn deleting(size: u64) -> Self {
        Self { edits: size, loss: 4 * size }
    }
}

/// One change to an element of the document, or to one that is being inserted.
#[derive(Clone, Debug)]
pub enum Fix {
    Rename(Name),
    /// By the child's index, like the next four.
    Delete(usize),
    Insert(usize, Child, Script),
    Within(usize, Script),
    /// Takes out a child that is carried elsewhere.
    Vacate(usize),
    /// Inserts a node of the document as it is written.
    Carry(usize, usize),
    DropAttribute(usize),
    RenameAttribute(usize, Name),
    SetValue(usize, String),
    AddAttribute(Name, String),
    SetText(String),
    DropWords,
}

pub type Script = Rc<Vec<Fix>>;

/// One edit in words, at its place in the original.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub line: u64,
    pub column: u64,
    pub words: String,
}
