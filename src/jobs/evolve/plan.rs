//! What one round means to change, and the ways it could.

use std::collections::BTreeSet;

use super::effect::Effect;
use super::{Change, Need, Problem, Standing};
use crate::notation::patch::{Action, Amendment};
use crate::schema::{ElementId, Schema, TypeId};
use crate::text::Diagnostic;
use crate::xml::Name;

/// An element, and the type that it has where the change applies.
pub type Target = (ElementId, TypeId);

pub struct Plan {
    /// The schema with the new elements and types that the amendments refer to.
    pub draft: Schema,
    pub proposals: Vec<Proposal>,
    /// The new elements that proposals bring in. Each is reported if its proposal is carried out.
    pub declarations: Vec<(Name, Change)>,
    /// What was declined, or is too rare.
    pub unmet: Vec<Need>,
    pub notes: Vec<Diagnostic>,
}

pub struct Proposal {
    pub key: String,
    pub needs: Vec<Need>,
    /// The best first, and those that are offered before the others.
    pub ways: Vec<Way>,
    /// What the search for a content model was given.
    pub problem: Option<Problem>,
}

pub struct Way {
    pub effect: Effect,
    /// What tells it from the other ways.
    pub label: String,
    pub amendments: Vec<Amendment>,
    pub rank: Rank,
    /// The element gets another type, so `xsi:type` can no longer name the old one. That is reported, and no fault.
    pub replaces_type: bool,
    /// What else it does.
    pub consequence: Option<Effect>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// The user may pick it.
    Offered,
    /// Tried if those fail.
    Fallback,
    /// It gives up so much that repairing what a better way breaks is tried first.
    LastResort,
}

pub fn amendment((element, type_id): Target, action: Action) -> Amendment {
    Amendment { element, type_id, action }
}

impl Way {
    pub fn new(effect: Effect, amendments: impl IntoIterator<Item = Amendment>) -> Self {
        let label = effect.clause();
        Self {
            effect,
            label,
            amendments: amendments.into_iter().collect(),
            rank: Rank::Offered,
            replaces_type: false,
            consequence: None,
        }
    }

    pub fn single(effect: Effect, target: Target, action: Action) -> Self {
        Self::new(effect, [amendment(target, action)])
    }

    pub fn ranked(self, rank: Rank) -> Self {
        Self { rank, ..self }
    }
}

impl Plan {
    pub fn new(schema: &Schema) -> Self {
        Self {
            draft: schema.clone(),
            proposals: Vec::new(),
            declarations: Vec::new(),
            unmet: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn add(&mut self, key: impl ToString, needs: Vec<Need>, mut ways: Vec<Way>) {
        ways.sort_by_key(|way| way.rank);
        self.proposals.push(Proposal { key: key.to_string(), needs, ways, problem: None });
    }

    /// For a change that no document calls for, and that has one way.
    pub fn add_unless_declined(
        &mut self,
        key: &str,
        way: Way,
        evidence: Option<Diagnostic>,
        declined: &BTreeSet<String>,
    ) {
        let need = Need::new(key, &way.effect, evidence);
        if declined.contains(key) {
            self.unmet.push(Need { standing: Standing::Declined, ..need });
        } else {
            self.add(key, vec![need], vec![way]);
        }
    }
}
