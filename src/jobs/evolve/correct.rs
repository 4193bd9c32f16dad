//! Widens a schema until it accepts the observed documents, as a plan of separate changes.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.1. Its s_orig is
//! `compiled`, the productions of the documents are `observations`, and applying the plan gives s_correct. The paper
//! corrects content models, which `remodel` does; attributes, types and keys are corrected here as well.

use std::collections::{BTreeMap, BTreeSet};

use super::change::{Effect, ElementEffect};
use super::observations::{Observations, Seen, Spot, Subject};
use super::{Change, Options, Plan, Target};
use crate::notation::patch::Action;
use crate::schema::{ConstraintKind, ElementId};
use crate::text::Diagnostic;
use crate::validate::Compiled;
use crate::xml::Name;

pub(super) struct Corrector<'a> {
    pub compiled: &'a Compiled,
    pub observations: &'a Observations,
    /// What was observed in the documents that must stay invalid.
    pub rejects: &'a Observations,
    pub options: &'a Options,
    pub plan: Plan,
    /// The draft's element for each new name.
    pub new_elements: BTreeMap<usize, ElementId>,
}

/// Plans the changes. `broken_keys` holds each identity constraint that a document breaks, with the error.
pub fn correct(
    compiled: &Compiled,
    observations: &Observations,
    rejects: &Observations,
    broken_keys: &BTreeMap<Name, Diagnostic>,
    options: &Options,
) -> Plan {
    let mut corrector = Corrector {
        compiled,
        observations,
        rejects,
        options,
        plan: Plan::new(&compiled.schema),
        new_elements: BTreeMap::new(),
    };
    corrector.declare_new_elements();
    for (subject, seen) in &observations.subjects {
        let &Subject::Declared(element, type_id) = subject else { continue };
        // An element that gets a new type is corrected later, against that type.
        if !corrector.correct_typing((element, type_id), seen) {
            corrector.correct_content((element, type_id), seen);
            corrector.correct_attributes((element, type_id), seen);
        }
    }
    corrector.drop_broken_links();
    // Keys are dropped last, since another change may be enough to satisfy them.
    if corrector.plan.proposals.is_empty() {
        corrector.drop_keys(broken_keys);
    }
    corrector.plan
}

impl<'a> Corrector<'a> {
    pub fn label(&self, (element, _): Target) -> &'a Name {
        &self.compiled.schema[element].name
    }

    pub fn change(&self, key: impl ToString, effect: Effect, spot: Option<Spot>) -> Change {
        Change::new(key, effect, spot.map(|spot| self.observations.note(spot, String::new())))
    }

    pub fn rejected(&self, (element, type_id): Target) -> Option<&'a Seen> {
        self.rejects.subjects.get(&Subject::Declared(element, type_id))
    }

    /// Says whether a type is being added for `xsi:type` to name.
    fn correct_typing(&mut self, target: Target, seen: &Seen) -> bool {
        let schema = &self.compiled.schema;
        let name = self.label(target);
        if seen.nil.is_some() && !schema[target.0].nillable {
            self.plan.propose(
                target,
                Action::AllowNil,
                self.change(format!("{name}@nil"), Effect::on(name, ElementEffect::MayBeNil), seen.nil),
            );
        }
        let has_abstract_type =
            schema[target.1].complex().is_some_and(|complex| complex.is_abstract) && seen.unknown_types.is_empty();
        if schema[target.0].is_abstract || has_abstract_type {
            self.plan.propose(
                target,
                Action::AllowDirectUse,
                self.change(format!("{name}@abstract"), Effect::on(name, ElementEffect::NoLongerAbstract), seen.first),
            );
        }
        for (type_name, &spot) in &seen.unknown_types {
            let effect = Effect::on(name, ElementEffect::NewDerivedType(type_name.to_string()));
            self.plan.propose(
                target,
                Action::DeriveType(type_name.clone()),
                self.change(format!("{name}@type"), effect, Some(spot)),
            );
        }
        !seen.unknown_types.is_empty() && schema[target.1].name.is_some()
    }

    /// Removes the broken constraints, and each keyref that refers to one of them.
    fn drop_keys(&mut self, broken: &BTreeMap<Name, Diagnostic>) {
        let mut dropped = BTreeSet::new();
        for (id, element) in self.compiled.schema.element_ids().zip(&self.compiled.schema.elements) {
            for constraint in &element.constraints {
                let key = if let ConstraintKind::KeyRef(key) = &constraint.kind { broken.get(key) } else { None };
                if let Some((error, span)) =
                    broken.get(&constraint.name).or(key).zip(constraint.span).filter(|(_, span)| dropped.insert(*span))
                {
                    let effect = Effect::ConstraintRemoved(constraint.name.to_string());
                    self.plan.propose(
                        (id, element.type_id),
                        Action::RemoveConstraint(span),
                        Change::new(&constraint.name, effect, Some(error.clone().into_warning())),
                    );
                }
            }
        }
    }
}
