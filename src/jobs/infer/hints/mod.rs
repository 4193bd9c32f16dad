//! Hints: the user's own choices, which overrule what inference would decide.
//!
//! `syntax` reads their file, `edit` changes a content model as they ask, and `claims` finds the
//! document that contradicts one. `paths` writes them, for the page's controls.

mod claims;
pub(super) mod edit;
mod paths;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub use claims::{Claim, Test, find_contradictions};
pub use paths::Paths;
pub use syntax::{HEADER, is_hints_file, method_keyword, parse, with_lines, without_values};

use super::Method;
use super::dialect_summary::DialectSummary;
use super::summary::Context;
use crate::schema::Builtin;
use crate::xml::NameId;

/// One line of a hints file.
#[derive(Clone, Debug, PartialEq)]
pub struct Hint {
    /// Its number in the file, which also identifies it.
    pub line: u64,
    /// As written.
    pub text: String,
    pub owner: Owner,
    pub part: Part,
    pub demand: Demand,
}

/// The elements whose declaration a hint changes.
#[derive(Clone, Debug, PartialEq)]
pub struct Owner {
    pub parent: Parent,
    /// `None` for any element.
    pub name: Option<NameTest>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Parent {
    Any,
    /// The element is a root.
    None,
    Named(NameTest),
}

/// What of its owner a hint is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Content,
    Child(NameTest),
    Attribute(NameTest),
}

#[derive(Clone, Debug, PartialEq)]
pub struct NameTest {
    pub qualifier: Qualifier,
    pub local: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Qualifier {
    AnyNamespace,
    /// A prefix that the documents use.
    Prefix(String),
    Namespace(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Demand {
    Optional,
    Required,
    Repeats,
    Single,
    Type(Builtin),
    /// Without values, those that the documents have.
    Enumeration(Vec<String>),
    NoEnumeration,
    Open,
    Closed,
    /// `None` leaves the choice to inference again.
    Model(Option<Method>),
}

/// Of two hints about one aspect of one thing, the later counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Presence,
    Repetition,
    Datatype,
    Enumeration,
    Openness,
    Model,
}

impl Demand {
    pub fn is_about_values(&self) -> bool {
        matches!(self.aspect(), Aspect::Datatype | Aspect::Enumeration)
    }

    pub fn aspect(&self) -> Aspect {
        match self {
            Demand::Optional | Demand::Required => Aspect::Presence,
            Demand::Repeats | Demand::Single => Aspect::Repetition,
            Demand::Type(_) => Aspect::Datatype,
            Demand::Enumeration(_) | Demand::NoEnumeration => Aspect::Enumeration,
            Demand::Open | Demand::Closed => Aspect::Openness,
            Demand::Model(_) => Aspect::Model,
        }
    }
}

impl NameTest {
    pub fn matches(&self, summary: &DialectSummary, name: NameId) -> bool {
        let namespace = &summary.origins[name.index()];
        self.local == summary.local_name(name)
            && match &self.qualifier {
                Qualifier::AnyNamespace => true,
                Qualifier::Prefix(prefix) => summary.bindings.contains(&(prefix.clone(), namespace.clone())),
                Qualifier::Namespace(wanted) => wanted == namespace,
            }
    }
}

impl Owner {
    /// Whether it means elements of this name, in some parent or other.
    pub fn names(&self, summary: &DialectSummary, name: NameId) -> bool {
        self.name.as_ref().is_none_or(|test| test.matches(summary, name))
    }

    pub fn matches(&self, summary: &DialectSummary, context: Context) -> bool {
        self.names(summary, context.name)
            && match (&self.parent, context.parent) {
                (Parent::Any, _) | (Parent::None, None) => true,
                (Parent::Named(test), Some(parent)) => test.matches(summary, parent),
                _ => false,
            }
    }
}

impl Part {
    pub fn is(&self, summary: &DialectSummary, member: Option<super::Member>) -> bool {
        match (self, member) {
            (Part::Content, None) => true,
            (Part::Child(test), Some(super::Member::Child(name)))
            | (Part::Attribute(test), Some(super::Member::Attribute(name))) => test.matches(summary, name),
            _ => false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct ValueHints<'h> {
    pub datatype: Option<&'h Hint>,
    pub enumeration: Option<&'h Hint>,
}

impl<'h> ValueHints<'h> {
    pub fn all(self) -> impl Iterator<Item = &'h Hint> {
        self.datatype.into_iter().chain(self.enumeration)
    }

    pub fn is_empty(self) -> bool {
        self.all().next().is_none()
    }
}

/// Why a hint that matches something cannot be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    DtdDatatype,
    DtdEnumeration,
    DtdWildcard,
    DtdMixedContent,
    TooManyValues,
    NoValues,
    ValueOfOtherType,
    HasChildren,
    NotAContainer,
    UnderWildcard,
    NoSuchModel,
    TangledModel,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Obstacle::DtdDatatype => "a DTD has no such datatype",
            Obstacle::DtdEnumeration => "a DTD can list only the values of an attribute, and only single words",
            Obstacle::DtdWildcard => "a DTD has no wildcards",
            Obstacle::DtdMixedContent => "a DTD cannot count the children that stand in text",
            Obstacle::TooManyValues => "the values are too many or too long to collect; list them after the name",
            Obstacle::NoValues => "the documents have no values here; list them after the name",
            Obstacle::ValueOfOtherType => "one of its values is not of the datatype that another hint gives",
            Obstacle::HasChildren => "the element has children, not a value",
            Obstacle::NotAContainer => "the element holds only text, or has an xsi:type",
            Obstacle::UnderWildcard => "the element is open, and its wildcard cannot count; close it first",
            Obstacle::NoSuchModel => "that is not among the models that fit the documents in this notation",
            Obstacle::TangledModel => "the children come in too free an order to count this one",
        })
    }
}

/// What became of the hints, each known by its line.
#[derive(Default)]
pub struct Effects {
    pub matched: BTreeSet<u64>,
    pub obstacles: BTreeMap<u64, Obstacle>,
    /// What hints demand that the summary does not prove. The schema is sound only if these hold.
    pub claims: Vec<Claim>,
}

impl Effects {
    /// The hint that counts for one aspect of a member, or of the content.
    pub fn last<'h>(
        &mut self,
        summary: &DialectSummary,
        hints: &[&'h Hint],
        member: Option<super::Member>,
        aspect: Aspect,
    ) -> Option<&'h Hint> {
        let mut last = None;
        for &hint in hints.iter().filter(|hint| hint.demand.aspect() == aspect && hint.part.is(summary, member)) {
            self.matched.insert(hint.line);
            last = Some(hint);
        }
        last
    }

    /// The hints that count for the value of an attribute, or for the text.
    pub fn for_value<'h>(
        &mut self,
        summary: &DialectSummary,
        hints: &[&'h Hint],
        member: Option<super::Member>,
    ) -> ValueHints<'h> {
        ValueHints {
            datatype: self.last(summary, hints, member, Aspect::Datatype),
            enumeration: self.last(summary, hints, member, Aspect::Enumeration),
        }
    }

    pub fn obstruct(&mut self, hint: &Hint, obstacle: Obstacle) {
        self.obstacles.entry(hint.line).or_insert(obstacle);
    }

    pub fn claim(&mut self, hint: &Hint, contexts: &[Context], test: Test) {
        self.claims.push(Claim { line: hint.line, contexts: contexts.to_vec(), test });
    }
}
