//! What each step of a repair costs.
//!
//! As in the paper, every element, attribute or text that is inserted, deleted, renamed or given a
//! new value is one edit, and the user sees that count. Among repairs with equally many edits, the
//! one with the least `loss` comes first, which weighs each kind of edit by the harm it does to data.

use super::edit::Edit;

/// The value that an invented ID starts with.
pub const INVENTED_ID: &str = "x";

/// Ordered by `edits`, and then by `loss`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub edits: u64,
    pub loss: u64,
}

impl Cost {
    /// Correcting what looks like a typing slip.
    pub const RESPELLING: Self = Self { edits: 1, loss: 0 };
    /// Giving data an unrelated name.
    pub const RENAMING: Self = Self { edits: 1, loss: 1 };
    /// Adding an element or an attribute.
    pub const INVENTING: Self = Self { edits: 1, loss: 2 };
    /// Putting a made-up value in the place of the user's.
    pub const REPLACING: Self = Self { edits: 1, loss: 3 };

    /// `size` counts the elements, attributes and texts that go.
    pub fn deleting(size: u64) -> Self {
        Self { edits: size, loss: 4 * size }
    }

    /// A lower bound, for when only the number of edits is known.
    pub fn at_least(edits: u64) -> Self {
        Self { edits, loss: 0 }
    }
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { edits: self.edits + other.edits, loss: self.loss + other.loss }
    }
}

/// The edits that mending a link adds. A value that was made up anyway costs nothing more to change.
pub fn of_relinking(edit: &Edit) -> u64 {
    match edit {
        Edit::ChangeAttribute { old, .. } if old == INVENTED_ID => 0,
        _ => 1,
    }
}
