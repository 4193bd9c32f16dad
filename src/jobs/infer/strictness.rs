//! How much evidence a rule needs. "Always there", "never twice" and "always in this order" are each
//! true of any single example, so such a rule is kept only if enough documents bear it out.

use serde::{Deserialize, Serialize};

use super::summary::Tally;

/// Twice the sightings in each document are worth this share of further documents.
const WORTH_OF_REPEATS: f64 = 0.125;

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
pub struct Generalization {
    pub strictness: Strictness,
    documents: u64,
}

impl Generalization {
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

    pub fn is_balanced(self) -> bool {
        self.strictness == Strictness::Balanced
    }

    /// Whether to guess at all, as that a wrapper holds a list or that a postcode is not a number.
    pub fn guesses(self) -> bool {
        self.strictness != Strictness::Strict
    }

    /// Whether a rule that these sightings obey is to be kept.
    pub fn trusts(self, rule: Rule, sightings: Tally) -> bool {
        // A sum over several parents may count one document several times.
        let documents = sightings.documents.min(self.documents);
        let per_document = sightings.evidence() / sightings.documents.max(1) as f64;
        let documents = (documents as f64 * (1.0 + (per_document - 1.0) * WORTH_OF_REPEATS)) as u64;
        match self.strictness {
            Strictness::Loose => documents >= rule.fewest_documents().max(12),
            _ => !self.hedges() || documents >= rule.fewest_documents(),
        }
    }
}

/// Something that the documents never break, but that a later one might.
#[derive(Clone, Copy)]
pub enum Rule {
    /// The more of an element's children are optional, the likelier it is that one more is.
    RequiredChild {
        optional_siblings: usize,
    },
    /// A child is required that other parents can do without, or one of several that come in any number.
    DoubtfulChild,
    /// An element needs the one child that it has.
    OnlyChild,
    RequiredAttribute,
    /// An attribute is required that other elements can do without, or that looks like a setting.
    DoubtfulAttribute,
    /// A child occurs once that repeats in other parents.
    SingleOnlyHere,
    /// The only kind of child of a wrapper occurs once.
    NotAList,
    /// One of two children is always there, and never both.
    EitherOr,
    /// A child keeps to one side of others, which come in any order among themselves.
    OrderBesideLoop,
}

impl Rule {
    fn fewest_documents(self) -> u64 {
        match self {
            Rule::OnlyChild | Rule::RequiredAttribute | Rule::EitherOr => 3,
            Rule::NotAList | Rule::OrderBesideLoop => 5,
            Rule::RequiredChild { optional_siblings } => 5 + optional_siblings.min(15) as u64,
            Rule::DoubtfulAttribute | Rule::SingleOnlyHere => 8,
            Rule::DoubtfulChild => 25,
        }
    }
}
