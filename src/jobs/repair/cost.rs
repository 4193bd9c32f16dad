//! What each step of the search costs.
//!
//! As in the paper, every element, attribute or text that is inserted, deleted, renamed or given a new value is one
//! edit. The search minimises the `weight`, which is either that count or one that makes losing data dear.

use serde::{Deserialize, Serialize};

use crate::instance::DomNode;

/// The value that an invented ID starts with.
pub const INVENTED_ID: &str = "x";

/// By the ranking for data, losing one value is as bad as making up this many elements or attributes.
const WEIGHT_OF_A_VALUE: u64 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ranking {
    /// The least data lost, relabelled or made up, and then the fewest edits.
    #[default]
    Data,
    /// The fewest edits, as in the paper.
    Edits,
}

/// Ordered by `weight`, and then by `harm`, which says how bad each kind of edit is for data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub weight: u64,
    pub harm: u64,
    pub edits: u64,
}

impl Cost {
    /// Correcting what looks like a typing slip.
    pub const RESPELLING: Self = Self::one(0);
    /// Adding an element or an attribute.
    pub const INVENTING: Self = Self::one(2);
    /// Adding an element whose prefix is not declared. That is well-formed only if the element declares it itself.
    pub const INVENTING_OUT_OF_SCOPE: Self = Self::one(5);

    const fn one(harm: u64) -> Self {
        Self { weight: 1, harm, edits: 1 }
    }

    /// A lower bound, for when only the weight is known.
    pub fn at_least(weight: u64) -> Self {
        Self { weight, ..Self::default() }
    }
}

impl Ranking {
    fn losing(self, values: u64, cost: Cost) -> Cost {
        if self == Self::Data { Cost { weight: cost.weight + WEIGHT_OF_A_VALUE * values, ..cost } } else { cost }
    }

    /// Giving an unrelated name to something that has so many values of its own. For data that is a little worse than
    /// dropping them, so it is done only where the new name would otherwise have to be made up.
    pub fn relabelling(self, values: u64) -> Cost {
        self.losing(values, Cost { weight: if self == Self::Data { 2 } else { 1 }, ..Cost::one(1) })
    }

    /// Putting a made-up value in the place of the user's.
    pub fn replacing(self) -> Cost {
        self.losing(1, Cost::one(3))
    }

    pub fn dropping_value(self) -> Cost {
        self.losing(1, Cost::one(4))
    }

    pub fn deleting(self, node: &DomNode) -> Cost {
        self.losing(node.values, Cost { weight: node.size, harm: 4 * node.size, edits: node.size })
    }
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, harm: self.harm + other.harm, edits: self.edits + other.edits }
    }
}
