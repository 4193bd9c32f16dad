//! What a change does to a schema, and how that is said.

use std::fmt;

use crate::schema::{Builtin, FacetKind, Process};
use crate::text::{excerpt, listing};

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Element(String, ElementEffect),
    Value(Place, ValueEffect),
    ConstraintRemoved(String),
    KeyRelaxed(String),
    /// The names of keyrefs whose key has gone.
    KeyRefsRemoved(Vec<String>),
    /// The change would make it compare values otherwise.
    ConstraintGivenUp(String),
    /// With the type as a message names it.
    Unrestricted(String),
    /// Follows from [`ValueEffect::NoLongerId`].
    AllReferencesDropped,
    /// A sentence about the start or the definitions of a RELAX NG grammar.
    Grammar(String),
}

/// Models are as a DTD spells them.
#[derive(Clone, Debug, PartialEq)]
pub enum ElementEffect {
    Declared,
    DeclaredAsRoot,
    Undeclared,
    MayBeNil,
    NoLongerAbstract,
    NewDerivedType(String),
    MayHoldText,
    /// A DTD cannot order the children of an element that has text.
    MayHoldTextInAnyOrder,
    /// The first step to taking children, for an element with simple content.
    MayHoldMarkup,
    /// With the base as a message names it.
    Detached(String),
    Untyped,
    Unblocked,
    /// Its wildcard checks less, or nothing.
    WildcardLoosened(Process),
    Substitutes {
        head: String,
    },
    AnyAttribute(String),
    /// Completes the sentence of the effect that it wraps.
    With(Box<ElementEffect>, String),
    /// The model is left out where it would be too long to help.
    MayContain {
        children: Vec<String>,
        model: Option<String>,
    },
    MayHoldInAnyOrder {
        children: Vec<String>,
        text: bool,
    },
    /// With a clause that compares the new model to the old.
    Remodelled(String),
    Narrowed {
        model: String,
        text: bool,
    },
    OnlyText,
    Emptied,
    AttributeAdded(String),
    AttributeOptional(String),
    AttributeRequired(String),
    AttributeRemoved(String),
    AttributeUnfixed(String),
    AttributeValueAdded {
        attribute: String,
        value: String,
    },
}

/// An attribute of an element, or else its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub element: String,
    pub attribute: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueEffect {
    Unfixed,
    DefaultDropped,
    NoLongerId,
    NoLongerReference,
    AlsoValues(Vec<String>),
    AlsoPatterns(Vec<String>),
    AlsoAny(Builtin),
    AlsoListOf(Builtin),
    Any(Builtin),
    AnyWithinFacets(Builtin),
    AnyText,
    Narrowed(Builtin),
    /// Each facet with its new value, or `None` if it goes.
    Facets(Vec<(FacetKind, Option<String>)>),
}

impl Effect {
    pub fn on(element: impl ToString, effect: ElementEffect) -> Self {
        Self::Element(element.to_string(), effect)
    }

    /// Without its subject.
    pub fn clause(&self) -> String {
        match self {
            Self::Element(_, effect) => effect.to_string(),
            Self::Value(_, effect) => effect.to_string(),
            other => other.to_string(),
        }
    }
}

impl Place {
    pub fn key(&self) -> String {
        match &self.attribute {
            Some(attribute) => format!("{}@{attribute}", self.element),
            None => format!("{}#text", self.element),
        }
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Element(element, effect) => write!(f, "<{element}> {effect}."),
            Self::Value(Place { element, attribute: Some(name) }, effect) => {
                write!(f, "'{name}' of <{element}> {effect}.")
            }
            Self::Value(Place { element, attribute: None }, effect) => write!(f, "The text of <{element}> {effect}."),
            Self::ConstraintRemoved(name) => {
                write!(f, "The constraint '{name}' is removed, since the documents do not keep it.")
            }
            Self::KeyRelaxed(name) => write!(f, "The key '{name}' becomes an xs:unique, so its fields may be absent."),
            Self::KeyRefsRemoved(names) => {
                write!(
                    f,
                    "What refers to that key is removed too: {}.",
                    listing(names.iter().map(|name| format!("'{name}'")), "and")
                )
            }
            Self::ConstraintGivenUp(name) => {
                write!(f, "The constraint '{name}' is removed, since the change could make old documents break it.")
            }
            Self::Unrestricted(name) => {
                write!(f, "To stay derived from its base, {name} now extends it, and no longer restricts it.")
            }
            Self::Grammar(sentence) => f.write_str(sentence),
            Self::AllReferencesDropped => {
                f.write_str("References to IDs become plain names, since they may point at what is no longer an ID.")
            }
        }
    }
}

impl fmt::Display for ElementEffect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tags = |names: &[String]| listing(names.iter().map(|name| format!("<{name}>")), "and");
        match self {
            Self::Declared => f.write_str("is new, and is declared"),
            Self::DeclaredAsRoot => f.write_str("is a new root, and is declared"),
            Self::Undeclared => f.write_str("is never used, and is no longer declared"),
            Self::MayBeNil => f.write_str("may now be nil"),
            Self::NoLongerAbstract => f.write_str("is no longer abstract"),
            Self::NewDerivedType(name) => write!(f, "may now have the new type '{name}'"),
            Self::MayHoldText => f.write_str("may now hold text"),
            Self::MayHoldTextInAnyOrder => {
                f.write_str("may now hold text, and so, in a DTD, its children in any order")
            }
            Self::MayHoldMarkup => f.write_str("now has mixed content, so that it can hold elements"),
            Self::Detached(base) => write!(f, "no longer derives from {base}, which cannot take the change"),
            Self::Untyped => {
                f.write_str("now has the type anyType, the only one that allows both the new and all the old")
            }
            Self::Unblocked => f.write_str("no longer blocks derived types"),
            Self::WildcardLoosened(Process::Skip) => f.write_str("no longer checks what its wildcard lets in"),
            Self::WildcardLoosened(_) => f.write_str("now lets its wildcard match undeclared elements"),
            Self::Substitutes { head } => write!(f, "joins the substitution group of <{head}>"),
            Self::AnyAttribute(name) => write!(f, "may now have any attribute of the namespace that '{name}' has"),
            Self::With(effect, remark) => write!(f, "{effect}; {remark}"),
            Self::MayContain { children, model: None } => write!(f, "may now contain {}", tags(children)),
            Self::MayContain { children, model: Some(model) } => {
                write!(f, "may now contain {}: {model}", tags(children))
            }
            Self::MayHoldInAnyOrder { children, text } => {
                let text = if *text { "text and " } else { "" };
                write!(f, "may now hold {text}{} in any order and number", tags(children))
            }
            Self::Remodelled(clause) => f.write_str(clause),
            Self::Narrowed { model, text: false } => write!(f, "now has the model {model}"),
            Self::Narrowed { model, text: true } => write!(f, "now has the model {model}, with text"),
            Self::OnlyText => f.write_str("now holds only text"),
            Self::Emptied => f.write_str("is now empty"),
            Self::AttributeAdded(name) => write!(f, "may now have the attribute '{name}'"),
            Self::AttributeOptional(name) => write!(f, "may now omit the attribute '{name}'"),
            Self::AttributeRequired(name) => write!(f, "now requires the attribute '{name}'"),
            Self::AttributeRemoved(name) => write!(f, "loses the unused attribute '{name}'"),
            Self::AttributeUnfixed(name) => write!(f, "no longer has a fixed value for '{name}'"),
            Self::AttributeValueAdded { attribute, value } => {
                write!(f, "may now have \"{}\" as '{attribute}'", excerpt(value))
            }
        }
    }
}

impl fmt::Display for ValueEffect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unfixed => f.write_str("is no longer fixed; its value becomes a default"),
            Self::DefaultDropped => f.write_str("loses its default, which a standalone document may not rely on"),
            Self::NoLongerId => f.write_str("is no longer an ID, since a value is repeated or is no name"),
            Self::NoLongerReference => f.write_str("is no longer a reference, since one points nowhere"),
            Self::AlsoValues(values) => {
                let quoted = values.iter().map(|value| format!("'{}'", excerpt(value)));
                write!(f, "may now also be {}", listing(quoted, "or"))
            }
            Self::AlsoPatterns(patterns) => write!(f, "may now also match {}", listing(patterns, "or")),
            Self::AlsoAny(datatype) => write!(f, "may now also be any {}", datatype.name()),
            Self::AlsoListOf(item) => write!(f, "may now also be any list of {} values", item.name()),
            Self::Any(datatype) => write!(f, "may now be any {}", datatype.name()),
            Self::AnyWithinFacets(datatype) => write!(f, "may now be any {} within its other limits", datatype.name()),
            Self::Narrowed(datatype) => write!(f, "must now be of the type {}", datatype.name()),
            Self::AnyText => f.write_str("may now be any text"),
            Self::Facets(facets) => {
                let each = facets.iter().map(|(kind, value)| match value {
                    Some(value) if *kind == FacetKind::Pattern => format!("the pattern {}", excerpt(value)),
                    Some(value) => format!("a {} of {}", kind.name(), excerpt(value)),
                    None => format!("no {}", kind.name()),
                });
                write!(f, "now has {}", listing(each, "and"))
            }
        }
    }
}
