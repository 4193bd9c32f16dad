//! How much evidence a rule needs. "Always there", "never twice" and "always in this order" are each
//! true of any single example, so such a rule is kept only if enough documents bear it out.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strictness {
    /// Every rule that the documents obey.
    Strict,
    #[default]
    Balanced,
    /// Only what a dozen documents bear out, and no enumerations.
    Loose,
}

#[derive(Clone, Copy)]
pub struct Caution {
    pub strictness: Strictness,
    documents: u64,
}

impl Caution {
    pub const NONE: Self = Self { strictness: Strictness::Strict, documents: 1 };

    /// Up to so many documents say too little about how documents differ, and are taken at their word.
    const FEW: u64 = 4;

    pub fn new(strictness: Strictness, documents: u64) -> Self {
        Self { strictness, documents }
    }

    /// Whether to look beyond what the documents show at all.
    pub fn hedges(self) -> bool {
        self.strictness == Strictness::Loose || (self.strictness == Strictness::Balanced && self.documents > Self::FEW)
    }

    /// Whether so many documents are enough to show how often each child must occur.
    pub fn may_count_children(self, documents: u64) -> bool {
        self.trusts(documents, Self::FEW + 1)
    }

    /// Whether so many documents are enough to show that an attribute is always there.
    pub fn may_require_attribute(self, documents: u64) -> bool {
        self.trusts(documents, 3)
    }

    fn trusts(self, documents: u64, fewest: u64) -> bool {
        match self.strictness {
            Strictness::Loose => documents >= 12,
            _ => !self.hedges() || documents >= fewest,
        }
    }
}
