//! Where an inferred schema goes beyond what the documents show, so that the user can overrule it.
//!
//! Guesses about children are found by comparing the finished model with the sightings, so none is
//! missed, whichever learner or rule made it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::declarations::Declaration;
use super::dialect_summary::{DialectSummary, Member};
use super::hints::Aspect;
use super::summary::Values;
use super::values::ValueKind;
use super::wildcards::{Bag, Scope};
use super::{Dialect, content};
use crate::automata::{Expr, Node};
use crate::schema::Builtin;
use crate::xml::NameId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guess {
    pub kind: GuessKind,
    /// `None` if it is about the element's own content.
    pub member: Option<Member>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum GuessKind {
    AnyChild,
    ForeignChildren,
    ForeignAttributes,
    List,
    Repeats,
    AnyOrder,
    Order,
    Optional,
    Borrowed,
    NamedTypes,
    Text,
    Decimal,
    Enumeration,
    Link,
}

impl GuessKind {
    pub fn is_wildcard(self) -> bool {
        matches!(self, GuessKind::AnyChild | GuessKind::ForeignChildren | GuessKind::ForeignAttributes)
    }

    /// What was guessed and why. It fits one subject as well as several.
    pub fn description(self) -> &'static str {
        match self {
            GuessKind::AnyChild => "open to any child (a wildcard), since the documents make up the names",
            GuessKind::ForeignChildren => "open to children of any other namespace (a wildcard), as extensions",
            GuessKind::ForeignAttributes => "open to attributes of any other namespace (a wildcard), as extensions",
            GuessKind::List => "taken for a list, though never seen twice",
            GuessKind::Repeats => "allowed to repeat as elsewhere, though never seen twice here",
            GuessKind::AnyOrder => "allowed in any order and number, since the documents do not settle the order",
            GuessKind::Order => "put in an order that the documents do not show",
            GuessKind::Optional => "left optional, though always there, since few documents show it",
            GuessKind::Borrowed => "allowed as in other elements of the same type, though never seen here",
            GuessKind::NamedTypes => "given the same content for every xsi:type",
            GuessKind::Text => "taken for text, though made of digits",
            GuessKind::Decimal => "taken for a decimal, though always whole",
            GuessKind::Enumeration => "limited to the values seen",
            GuessKind::Link => "taken for an ID, or a reference to one",
        }
    }
}

/// What the user has hinted at is no guess, and is left out.
pub fn about_children(
    summary: &DialectSummary,
    declaration: &Declaration<'_>,
    model: &Expr<NameId>,
    bag: Option<&Bag>,
) -> Vec<Guess> {
    let usage = &declaration.usage;
    let is_hinted = |member: Option<Member>, aspect: Aspect| {
        declaration.hints.iter().any(|hint| hint.demand.aspect() == aspect && hint.part.is(summary, member))
    };
    let mut guesses = Vec::new();
    if let Some(bag) = bag.filter(|_| model.symbols().contains(&&summary.made_up) && !is_hinted(None, Aspect::Openness))
    {
        let kind = if bag.scope == Scope::AnyName { GuessKind::AnyChild } else { GuessKind::ForeignChildren };
        guesses.push(Guess { kind, member: None });
    }
    // Among text, any order and number is what mixed content means.
    let is_counted = !content::is_mixed(summary, &declaration.class.usage) && !is_hinted(None, Aspect::Model);
    let bounds = model.bounds();
    let in_loops = names_in_loops(model);
    let in_guessed_order =
        if is_counted { content::guessed_order(&declaration.class.usage, model) } else { BTreeSet::new() };
    for &child in
        indexmap::IndexSet::<_>::from_iter(model.symbols()).into_iter().filter(|child| !summary.is_wildcard(**child))
    {
        let member = Some(Member::Child(child));
        let mut guess = |kind| guesses.push(Guess { kind, member });
        if !usage.children.occurrences.contains_key(&child) {
            guess(GuessKind::Borrowed);
        } else if is_counted {
            let gains_repeats =
                bounds[&child].repeats() && !usage.repeats_child(child) && !is_hinted(member, Aspect::Repetition);
            let gains_absence =
                bounds[&child].min == 0 && usage.always_has_child(child) && !is_hinted(member, Aspect::Presence);
            if in_loops.contains(&child) && (gains_repeats || gains_absence) {
                guess(GuessKind::AnyOrder);
                continue;
            }
            if gains_repeats {
                guess(if bounds.len() == 1 { GuessKind::List } else { GuessKind::Repeats });
            }
            if gains_absence {
                guess(GuessKind::Optional);
            }
            if in_guessed_order.contains(&child) {
                guess(GuessKind::Order);
            }
        }
    }
    guesses
}

/// The names inside groups that repeat.
fn names_in_loops(model: &Expr<NameId>) -> BTreeSet<NameId> {
    let mut names = BTreeSet::new();
    model.visit(&mut |particle| {
        if particle.occurs.repeats() && matches!(particle.node, Node::Group(..)) {
            names.extend(particle.symbols());
        }
    });
    names
}

pub fn about_value(summary: &DialectSummary, values: &Values, kind: &ValueKind) -> Option<GuessKind> {
    match (kind, values.datatypes.best()) {
        (ValueKind::Enumeration(_), _) => Some(GuessKind::Enumeration),
        _ if summary.dialect == Dialect::Dtd => None,
        (ValueKind::Datatype(Builtin::String), Some(Builtin::Integer | Builtin::Decimal)) => Some(GuessKind::Text),
        (ValueKind::Datatype(Builtin::Decimal), Some(Builtin::Integer)) => Some(GuessKind::Decimal),
        _ => None,
    }
}
