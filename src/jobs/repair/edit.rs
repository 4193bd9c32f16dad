//! The edits of a repair, as the user reads them, and what each does to the data.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::likeness::slip_distance;
use super::rules::local;
use crate::text::{Code, Diagnostic, Position, excerpt};
use crate::xml::chars;

/// Names and markup are as the document spells them. `values` counts the texts and attributes in the markup.
#[derive(Clone, Debug)]
pub enum Edit {
    RenameElement {
        old: String,
        new: String,
    },
    /// `destination` is such as "before <total>", or is empty.
    MoveElement {
        name: String,
        destination: String,
    },
    Wrap {
        content: String,
        wrapper: String,
    },
    Unwrap {
        name: String,
    },
    Split {
        name: String,
        before: String,
    },
    InsertElement {
        markup: String,
        values: u64,
    },
    DeleteElement {
        name: String,
        markup: String,
        values: u64,
    },
    RenameAttribute {
        old: String,
        new: String,
    },
    MoveAttribute {
        name: String,
        destination: String,
    },
    ChangeAttribute {
        name: String,
        old: String,
        new: String,
    },
    InsertAttribute {
        name: String,
        value: String,
    },
    DeleteAttribute {
        name: String,
        value: String,
    },
    ChangeText {
        element: String,
        old: String,
        new: String,
    },
    DeleteText {
        text: String,
    },
}

/// What an edit does to the data, if it does not simply keep it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    /// The data is kept, in a place or a spelling that is likely but not certain.
    Guess,
    /// It is kept under a name that has nothing to do with its own.
    Relabelled,
    Invented,
    Replaced,
    Dropped,
}

/// What the one who made an edit knows of it.
#[derive(Clone, Debug, Default)]
pub struct Note {
    pub effect: Option<Effect>,
    /// The rule that would confirm a guess, or keep what is dropped.
    pub rule: Option<String>,
}

impl Effect {
    pub(super) fn of_slip(distance: usize) -> Option<Self> {
        (distance > 1).then_some(Self::Guess)
    }

    pub fn is_loss(self) -> bool {
        self != Self::Guess
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Guess => "a guess",
            Self::Relabelled => "relabels data",
            Self::Invented => "made up",
            Self::Replaced => "replaces data",
            Self::Dropped => "drops data",
        }
    }
}

impl Edit {
    /// For an edit that comes without a note.
    pub fn usual_effect(&self) -> Option<Effect> {
        match self {
            Edit::RenameElement { old, new } | Edit::RenameAttribute { old, new } => {
                slip_distance(local(old), local(new)).map_or(Some(Effect::Relabelled), Effect::of_slip)
            }
            Edit::MoveElement { .. }
            | Edit::MoveAttribute { .. }
            | Edit::Wrap { .. }
            | Edit::Unwrap { .. }
            | Edit::Split { .. } => None,
            Edit::InsertElement { .. } | Edit::InsertAttribute { .. } => Some(Effect::Invented),
            Edit::DeleteElement { .. } | Edit::DeleteAttribute { .. } | Edit::DeleteText { .. } => {
                Some(Effect::Dropped)
            }
            Edit::ChangeAttribute { old, new, .. } | Edit::ChangeText { old, new, .. } => {
                match [old, new].map(|text| chars::is_blank(text)) {
                    [true, true] => None,
                    [true, false] => Some(Effect::Invented),
                    [false, true] => Some(Effect::Dropped),
                    [false, false] => Some(Effect::Replaced),
                }
            }
        }
    }

    fn values(&self) -> u64 {
        if let Edit::InsertElement { values, .. } | Edit::DeleteElement { values, .. } = self { *values } else { 1 }
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Edit::RenameElement { old, new } => write!(f, "rename <{old}> to <{new}>"),
            Edit::MoveElement { name, destination } if destination.is_empty() => write!(f, "move <{name}>"),
            Edit::MoveElement { name, destination } => write!(f, "move <{name}> {destination}"),
            Edit::Wrap { content, wrapper } => write!(f, "wrap {content} in <{wrapper}>"),
            Edit::Unwrap { name } => write!(f, "take the content of <{name}> out of it"),
            Edit::Split { name, before } => write!(f, "start another <{name}> at <{before}>"),
            Edit::InsertElement { markup, .. } => write!(f, "insert {}", excerpt(markup)),
            Edit::DeleteElement { markup, .. } => write!(f, "delete {}", excerpt(markup)),
            Edit::RenameAttribute { old, new } => write!(f, "rename the attribute '{old}' to '{new}'"),
            Edit::MoveAttribute { name, destination } => write!(f, "move the attribute '{name}' {destination}"),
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
    pub effect: Option<Effect>,
    /// See [`Note::rule`].
    pub rule: Option<String>,
}

impl Step {
    pub(super) fn new(place: Position, edit: &Edit, note: Note) -> Self {
        Self {
            line: place.line,
            column: place.column,
            description: edit.to_string(),
            effect: note.effect,
            rule: note.rule,
        }
    }

    /// `None` if it simply keeps the data.
    pub fn warning(&self, file: &str) -> Option<Diagnostic> {
        let effect = self.effect?;
        let (code, advice) = match effect {
            Effect::Guess => (Code::Guess, "confirms it"),
            Effect::Invented => (Code::InventedData, ""),
            Effect::Relabelled | Effect::Replaced | Effect::Dropped => (Code::LostData, "would keep it"),
        };
        let advice = self.rule.as_ref().map(|rule| format!("; the rule '{rule}' {advice}")).unwrap_or_default();
        let message = format!("{} ({}{advice})", self.description, effect.label());
        Some(
            Diagnostic::error(file, Position { line: self.line, column: self.column }, message)
                .into_warning()
                .coded(code),
        )
    }
}

/// What has become of a document's values, which are its texts and attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub carried: u64,
    /// Wholly or in part.
    pub dropped: u64,
    pub invented: u64,
}

impl Account {
    pub(super) fn enter(&mut self, edit: &Edit, effect: Option<Effect>) {
        if matches!(effect, Some(Effect::Dropped | Effect::Replaced)) {
            self.dropped += edit.values();
            self.carried = self.carried.saturating_sub(edit.values());
        }
        if matches!(effect, Some(Effect::Invented | Effect::Replaced)) {
            self.invented += edit.values();
        }
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { carried, dropped, invented } = self;
        write!(
            f,
            "{carried} value{} carried, {dropped} dropped, {invented} made up",
            if *carried == 1 { "" } else { "s" }
        )
    }
}
