//! The jobs `repair` and `translate`, which is a repair guided by a mapping. A repair takes up to four stages, each of
//! which writes a new text (`stitching`) and lists its `edit`s:
//!
//! 1. Declare the schema's namespace in the place of an outdated one (`namespace`).
//! 2. Do all that loses no data: reorder, move, wrap, unwrap, correct names and respell values (`rearrange`).
//! 3. For what is still invalid, search for the cheapest deletions and insertions (`search`, `attributes`), at the
//!    prices in `cost`, and write them into the text (`text`).
//! 4. Mend the IDs and keys, which span the whole document (`links`, `keys`), and what only a RELAX NG grammar
//!    itself forbids (`branches`).
//!
//! `enumeration` repeats stages 3 and 4 for the next cheapest repair, and `choices` shows where the repairs differ.
//! `unread` refuses a repair that rests on an entity whose file is missing.
//!
//! Stage 3 alone, at unit prices, is the XMLCorrector paper's algorithm. That is [`Ranking::Edits`], in which `salvage`
//! turns a deletion and an insertion into a move where it can.

mod attributes;
mod branches;
mod choices;
mod cost;
mod edit;
mod enumeration;
mod keys;
mod likeness;
mod links;
mod namespace;
mod rearrange;
mod respelling;
mod rules;
mod run;
mod salvage;
mod search;
mod stitching;
mod text;
mod unread;

use std::rc::Rc;

pub use choices::{Choice, choices};
use cost::Cost;
pub use cost::Ranking;
use edit::Note;
pub use edit::{Account, Effect, Step};
pub use rules::Rules;
pub use run::{Repair, Report, Request, Target, run};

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
    /// Takes out an attribute whose value is carried elsewhere.
    VacateAttribute(usize),
    /// Adds an attribute whose value comes from elsewhere.
    CarryAttribute(Name, String),
    /// Adds an `xsi:type`.
    SetType(Name),
    SetText(String),
    DropWords,
    /// A fix whose effect on the data is not the usual one of its kind.
    Noted(Box<Fix>, Note),
}

pub type Script = Rc<Vec<Fix>>;

impl Fix {
    fn noted(self, note: Note) -> Self {
        Self::Noted(Box::new(self), note)
    }

    fn with_note(&self) -> (&Self, Option<&Note>) {
        if let Self::Noted(fix, note) = self { (fix, Some(note)) } else { (self, None) }
    }
}
