//! Simple types as sets of texts: whether one includes another, a text that tells two apart, and members.
//!
//! Nearly all of a type is a regular language: its lexical space, white space, patterns, lengths, enumerations, lists
//! and unions, and even the bounds and digits of decimals (`language`). What is left is the order of dates, durations
//! and numbers with an exponent, and the equality of qualified names. There the constants of both types cut the values
//! into finitely many regions, and within one region the types are regular again (`regions`).
//!
//! The validator confirms every text before it is given out.

mod decimals;
mod description;
mod inclusion;
mod language;
mod lexical;
mod members;
mod regions;
mod sameness;
mod shortcuts;

pub use description::{describe, describe_change};
pub use inclusion::{Inclusion, inclusion};
pub use members::Members;
pub use sameness::{is_same, is_same_literal};

use crate::schema::datatypes::WhiteSpace;
use crate::schema::{Facet, Literal, Schema, SimpleType, TypeId, ValueConstraint};
use crate::validate::Compiled;
use crate::xml::{XML_NAMESPACE, chars};

#[derive(Clone, Copy, PartialEq)]
pub enum Texts {
    Of(TypeId),
    /// White space alone, as in an element that holds only children.
    Blank,
    Empty,
    None,
}

/// The texts that an attribute or an element may have.
#[derive(Clone, Copy)]
pub struct ValueSet<'a> {
    pub compiled: &'a Compiled,
    pub texts: Texts,
    pub fixed: Option<&'a Literal>,
    /// An element's default stands in for the empty text.
    pub has_default: bool,
}

impl<'a> ValueSet<'a> {
    pub fn new(compiled: &'a Compiled, texts: Texts) -> Self {
        Self { compiled, texts, fixed: None, has_default: false }
    }

    pub fn of_attribute(compiled: &'a Compiled, id: TypeId, value: Option<&'a ValueConstraint>) -> Self {
        let fixed = value.filter(|value| value.fixed).map(|value| &value.literal);
        Self { fixed, ..Self::new(compiled, Texts::Of(id)) }
    }

    /// What an element of any type may hold when it has no children.
    pub fn of_element(compiled: &'a Compiled, id: TypeId, value: Option<&'a ValueConstraint>) -> Self {
        let schema = &compiled.schema;
        match schema.text_type_of(id).or(schema.is_mixed(id).then_some(TypeId::STRING)) {
            Some(text) => Self { has_default: value.is_some(), ..Self::of_attribute(compiled, text, value) },
            None => Self::new(compiled, if schema.model_of(id).is_some() { Texts::Blank } else { Texts::Empty }),
        }
    }

    pub fn type_id(self) -> Option<TypeId> {
        if let Texts::Of(id) = self.texts { Some(id) } else { None }
    }

    /// By the validator. A literal brings the meaning of its prefixes with it.
    pub fn has(self, literal: &Literal) -> bool {
        let id = match self.texts {
            _ if self.has_default && literal.text.is_empty() => return true,
            Texts::Of(id) => id,
            Texts::Blank => return chars::is_blank(&literal.text),
            Texts::Empty => return literal.text.is_empty(),
            Texts::None => return false,
        };
        let mut literal = literal.clone();
        for (prefix, namespace) in [("", ""), ("xml", XML_NAMESPACE)] {
            literal.bindings.entry(prefix.to_owned()).or_insert_with(|| namespace.to_owned());
        }
        // A DTD's tokens are collapsed by the reader, before the validator sees them.
        if self.compiled.capabilities().doctype && self.compiled.schema.white_space_of(id) == WhiteSpace::Collapse {
            literal.text = chars::collapse(&literal.text);
        }
        self.compiled.accepts_literal(id, &literal)
            && self.fixed.is_none_or(|only| self.compiled.are_same_literals(id, only, &literal))
    }

    /// The values that it names one by one: its fixed value, or its enumeration, or those of its members.
    pub fn listed(self) -> Vec<&'a Literal> {
        fn listed(schema: &Schema, id: TypeId) -> Vec<&Literal> {
            match (schema.enumeration_of(id), schema[schema.unrestricted(id).0].simple()) {
                (own, Some(SimpleType::Union(members))) if own.is_empty() => {
                    members.iter().flat_map(|&member| listed(schema, member)).collect()
                }
                (own, _) => own,
            }
        }
        let all = self.type_id().map(|id| listed(&self.compiled.schema, id)).unwrap_or_default();
        self.fixed.map_or_else(|| all.into_iter().filter(|value| self.has(value)).collect(), |only| vec![only])
    }
}

/// Each step from a type down to a built-in one, a list or a union: the type that it restricts, and its facets.
fn restrictions(schema: &Schema, id: TypeId) -> Vec<(TypeId, &[Facet])> {
    let step = |id: TypeId| match schema[id].simple() {
        Some(SimpleType::Restriction { base, facets }) => Some((*base, facets.as_slice())),
        _ => None,
    };
    std::iter::successors(step(id), |&(base, _)| step(base)).collect()
}
