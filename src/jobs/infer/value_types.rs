//! Settles the type of one text or attribute value: what was learnt, unless a hint says otherwise.

use std::collections::BTreeSet;

use super::Dialect;
use super::build::Builder;
use super::declarations::Declaration;
use super::dialect_summary::Member;
use super::guesses::{self, Guess};
use super::hints::{Demand, Hint, Obstacle, Test, ValueHints};
use super::summary::{Context, Values};
use super::values::{self, Label, ValueKind};
use crate::schema::datatypes::{Value, WhiteSpace};
use crate::schema::{Builtin, Definition, SimpleType, TypeId};
use crate::xml::{NameId, chars};

/// The values of an element's text or of one attribute.
pub struct Slot<'a> {
    /// `None` for the text.
    pub attribute: Option<NameId>,
    pub contexts: &'a [Context],
    pub values: &'a Values,
}

impl Builder<'_> {
    pub(super) fn text_type(&mut self, declaration: &Declaration<'_>, hints: ValueHints<'_>) -> TypeId {
        let slot = Slot { attribute: None, contexts: &declaration.scope, values: &declaration.usage.text };
        let label = Label::of_text(self.summary, declaration.name, &declaration.usage);
        let is_untyped = self.summary.dialect == Dialect::Dtd || self.follows_die();
        let kind = match if is_untyped { ValueKind::TEXT } else { self.learn_kind(slot.values, label) } {
            // The values of different xsi:types are not one list.
            ValueKind::Enumeration(_) if declaration.usage.types.len() > 1 => ValueKind::TEXT,
            kind => kind,
        };
        match self.hinted_type(hints, &slot, &kind) {
            Some(hinted) => hinted,
            None => self.learnt_type(&slot, &kind),
        }
    }

    pub(super) fn learn_kind(&self, values: &Values, label: Label<'_>) -> ValueKind {
        if self.mixes_truths {
            values::kind_among_mixed_truths(self.summary, values, label)
        } else {
            values::kind_of(self.summary, values, label)
        }
    }

    pub(super) fn learnt_type(&mut self, slot: &Slot<'_>, kind: &ValueKind) -> TypeId {
        let Some(type_id) = self.simple_types.define(&mut self.schema, kind, slot.values) else {
            return TypeId::STRING;
        };
        if let Some(kind) = guesses::about_value(self.summary, slot.values, kind).filter(|_| !self.follows_die()) {
            self.guesses.push(Guess { kind, member: slot.attribute.map(Member::Attribute) });
        }
        type_id
    }

    /// `None` if there is no hint that can be followed. `learnt` is the kind that the value would have without any.
    pub(super) fn hinted_type(&mut self, hints: ValueHints<'_>, slot: &Slot<'_>, learnt: &ValueKind) -> Option<TypeId> {
        let typed = hints.datatype.and_then(|hint| self.follow(hint, slot, learnt));
        let listing = hints.enumeration.filter(|hint| typed.is_none() || hint.demand != Demand::NoEnumeration);
        let Some(hint) = listing else { return typed };
        let Some(listed) = self.follow(hint, slot, learnt) else { return typed };
        let Some(base) = typed.and_then(TypeId::builtin).filter(|&base| base != Builtin::String) else {
            return Some(listed);
        };
        let values = self.schema.enumeration_of(listed);
        if !values.iter().all(|value| Value::is_valid(base, &value.text, &|_| None)) {
            self.effects.obstruct(hint, Obstacle::ValueOfOtherType);
            return typed;
        }
        if let Definition::Simple(SimpleType::Restriction { base: own, .. }) = &mut self.schema[listed].definition
            && self.summary.dialect != Dialect::Dtd
            && WhiteSpace::of(base) == WhiteSpace::Collapse
        {
            *own = base.into();
        }
        Some(listed)
    }

    fn follow(&mut self, hint: &Hint, slot: &Slot<'_>, learnt: &ValueKind) -> Option<TypeId> {
        let defined = hinted_kind(&hint.demand, slot.values, learnt).and_then(|kind| {
            if !is_proved(&kind, slot.values) {
                let test =
                    slot.attribute.map_or(Test::Text(kind.clone()), |name| Test::AttributeValue(name, kind.clone()));
                self.effects.claim(hint, slot.contexts, test);
            }
            let can_be_said =
                self.summary.dialect != Dialect::Dtd || slot.attribute.is_some() || kind == ValueKind::TEXT;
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
