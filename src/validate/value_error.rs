//! Why a text is not a value of a simple type. Each wording completes a sentence that starts with the text.

use std::fmt;

use crate::schema::{Builtin, FacetKind};
use crate::text::{excerpt, listing};

#[derive(Clone, Debug)]
pub enum ValueError {
    Malformed(Builtin),
    /// `allowed` is the enumeration as a message lists it.
    NotListed {
        allowed: String,
        nearest: Option<String>,
    },
    Mismatch {
        pattern: String,
    },
    /// A length, or a number of digits, is wrong.
    Count {
        facet: FacetKind,
        limit: usize,
        count: usize,
        unit: &'static str,
    },
    OutOfRange {
        facet: FacetKind,
        bound: String,
    },
    NotFixedValue(String),
    InList(Box<ValueError>),
    /// With the labels of the union's members.
    FitsNoMember(Vec<String>),
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(builtin) => write!(f, "is not a valid {}", builtin.name()),
            Self::NotListed { allowed, nearest: None } => write!(f, "is not {allowed}"),
            Self::NotListed { allowed, nearest: Some(near) } => write!(f, "is not {allowed}; did you mean '{near}'?"),
            Self::Mismatch { pattern } => write!(f, "does not match the pattern {pattern}"),
            Self::Count { facet, limit, count, unit } => {
                write!(f, "must have {} {limit} {unit}, not {count}", relation(*facet))
            }
            Self::OutOfRange { facet, bound } => write!(f, "must be {} {bound}", relation(*facet)),
            Self::NotFixedValue(fixed) => write!(f, "must be '{}'", excerpt(fixed)),
            Self::InList(error) => write!(f, "has an item that {error}"),
            Self::FitsNoMember(labels) => write!(f, "fits none of the types {}", listing(labels, "and")),
        }
    }
}

impl std::error::Error for ValueError {}

fn relation(facet: FacetKind) -> &'static str {
    match facet {
        FacetKind::Length => "exactly",
        FacetKind::MinLength | FacetKind::MinInclusive => "at least",
        FacetKind::MinExclusive => "more than",
        FacetKind::MaxExclusive => "less than",
        _ => "at most",
    }
}
