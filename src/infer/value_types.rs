//! Settles the type of one text or attribute value: what was learnt, unless a hint says otherwise.

use std::collections::BTreeSet;

use super::Dialect;
use super::build::Builder;
use super::declarations::Declaration;
use super::guesses::{self, Guess};
use super::hints::{Demand, Hint, Obstacle, Test};
use super::values::{self, Label, ValueKind};
use super::view::Member;
use crate::schema::TypeId;
use crate::summary::{Context, Values};
use crate::xml::{NameId, chars};

/// The values of an element's text or of one attribute.
pub struct Slot<'a> {
    /// `None` for the text.
    pub attribute: Option<NameId>,
    pub contexts: &'a [Context],
    pub values: &'a Values,
}

impl Builder<'_> {
    pub(super) fn text_type(&mut self, declaration: &Declaration<'_>, hint: Option<&Hint>) -> TypeId {
        let slot = Slot { attribute: None, contexts: &declaration.scope, values: &declaration.usage.text };
        let label = Label::of_text(self.view, declaration.name, &declaration.usage);
        let is_untyped = self.view.dialect == Dialect::Dtd || self.follows_die();
        let kind = if is_untyped { ValueKind::TEXT } else { self.learn_kind(slot.values, label) };
        match hint.and_then(|hint| self.hinted_type(hint, &slot, &kind)) {
            Some(hinted) => hinted,
            None => self.learnt_type(&slot, &kind),
        }
    }

    pub(super) fn learn_kind(&self, values: &Values, label: Label<'_>) -> ValueKind {
        if self.mixes_truths {
            values::kind_among_mixed_truths(self.view, values, label)
        } else {
            values::kind_of(self.view, values, label)
        }
    }

    pub(super) fn learnt_type(&mut self, slot: &Slot<'_>, kind: &ValueKind) -> TypeId {
        let Some(type_id) = self.simple_types.define(&mut self.schema, kind, slot.values) else {
            return TypeId::STRING;
        };
        if let Some(kind) = guesses::about_value(self.view, slot.values, kind).filter(|_| !self.follows_die()) {
            self.guesses.push(Guess { kind, member: slot.attribute.map(Member::Attribute) });
        }
        type_id
    }

    /// `None` if the hint cannot be followed. `learnt` is the kind that the value would have without it.
    pub(super) fn hinted_type(&mut self, hint: &Hint, slot: &Slot<'_>, learnt: &ValueKind) -> Option<TypeId> {
        let defined = hinted_kind(&hint.demand, slot.values, learnt).and_then(|kind| {
            if !is_proved(&kind, slot.values) {
                let test =
                    slot.attribute.map_or(Test::Text(kind.clone()), |name| Test::AttributeValue(name, kind.clone()));
                self.effects.claim(hint, slot.contexts, test);
            }
            let can_be_said = self.view.dialect != Dialect::Dtd || slot.attribute.is_some() || kind == ValueKind::TEXT;
            let defined = can_be_said.then(|| self.simple_types.define(&mut self.schema, &kind, slot.values)).flatten();
            defined.ok_or(match kind {
                ValueKind::Datatype(_) => Obstacle::DtdDatatype,
                ValueKind::Enumeration(_) => Obstacle::DtdEnumeration,
            })
        });
        defined.map_err(|obstacle| self.effects.obstruct(hint, obstacle)).ok()
    }
}

fn hinted_kind(demand: &Demand, values: &Values, learnt: &ValueKind) -> Result<ValueKind, Obstacle> {
    match (demand, learnt) {
        (Demand::Type(builtin), _) => Ok(ValueKind::Datatype(*builtin)),
        (Demand::Enumeration(given), _) if !given.is_empty() => {
            Ok(ValueKind::Enumeration(indexmap::IndexSet::<_>::from_iter(given).into_iter().cloned().collect()))
        }
        (Demand::Enumeration(_), _) => {
            let seen = values.listed.as_ref().ok_or(Obstacle::TooManyValues)?.keys();
            let sorted = BTreeSet::from_iter(seen.map(|value| chars::collapse(value)));
            if sorted.is_empty() {
                Err(Obstacle::NoValues)
            } else {
                Ok(ValueKind::Enumeration(sorted.into_iter().collect()))
            }
        }
        (_, ValueKind::Enumeration(_)) => Ok(ValueKind::TEXT),
        (_, datatype) => Ok(datatype.clone()),
    }
}

/// Whether the summary shows that every value is of this kind.
fn is_proved(kind: &ValueKind, values: &Values) -> bool {
    *kind == ValueKind::TEXT
        || matches!(kind, ValueKind::Datatype(builtin) if values.datatypes.fits(*builtin))
        || values.listed.as_ref().is_some_and(|listed| listed.keys().all(|value| kind.allows(value)))
}
