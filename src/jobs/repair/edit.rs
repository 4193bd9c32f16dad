//! The edits of a repair, as the user reads them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::{Position, excerpt};

/// Names and markup are as the document spells them.
#[derive(Clone, Debug)]
pub enum Edit {
    RenameElement { old: String, new: String },
    MoveElement { name: String },
    InsertElement { markup: String },
    DeleteElement { markup: String },
    RenameAttribute { old: String, new: String },
    ChangeAttribute { name: String, old: String, new: String },
    InsertAttribute { name: String, value: String },
    DeleteAttribute { name: String, value: String },
    ChangeText { element: String, old: String, new: String },
    DeleteText { text: String },
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Edit::RenameElement { old, new } => write!(f, "rename <{old}> to <{new}>"),
            Edit::MoveElement { name } => write!(f, "move <{name}>"),
            Edit::InsertElement { markup } => write!(f, "insert {}", excerpt(markup)),
            Edit::DeleteElement { markup } => write!(f, "delete {}", excerpt(markup)),
            Edit::RenameAttribute { old, new } => write!(f, "rename the attribute '{old}' to '{new}'"),
            Edit::ChangeAttribute { name, old, new } => {
                write!(f, "change {name}=\"{}\" to \"{}\"", excerpt(old), excerpt(new))
            }
            Edit::InsertAttribute { name, value } => write!(f, "insert the attribute {name}=\"{}\"", excerpt(value)),
            Edit::DeleteAttribute { name, value } => write!(f, "delete the attribute {name}=\"{}\"", excerpt(value)),
            Edit::ChangeText { element, old, new } => {
                write!(f, "change the text of <{element}> from '{}' to '{}'", excerpt(old), excerpt(new))
            }
            Edit::DeleteText { text } => write!(f, "delete the text '{}'", excerpt(text)),
        }
    }
}

/// An edit as it is reported, at its place in the original.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub line: u64,
    pub column: u64,
    #[serde(rename = "words")]
    pub description: String,
}

impl Step {
    pub(super) fn new(place: Position, edit: &Edit) -> Self {
        Self { line: place.line, column: place.column, description: edit.to_string() }
    }
}
