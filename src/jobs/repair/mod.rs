//! The jobs `repair` (the XMLCorrector paper) and `translate`, which is a repair guided by a mapping
//! (XTraM). A repair takes four steps:
//!
//! 1. Find the cheapest fixes of the structure (`search`, `attributes`), at the prices in `cost`.
//! 2. Move an element rather than delete it in one place and invent it in another (`salvage`).
//! 3. Write the fixes into the text (`text`), which gives the `edit`s that the user reads.
//! 4. Mend the IDs and keys, which span the whole document (`links`, `keys`).
//!
//! `enumeration` repeats this for the next cheapest repair, and `choices` shows where the repairs differ.

mod attributes;
mod choices;
mod cost;
mod edit;
mod enumeration;
mod keys;
mod links;
mod namespace;
mod run;
mod salvage;
mod search;
mod text;

use std::rc::Rc;

pub use choices::{Choice, choices};
use cost::Cost;
pub use edit::Step;
pub use run::{Repair, Request, Sources, Target, run};

use crate::instance::Child;
use crate::xml::Name;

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
