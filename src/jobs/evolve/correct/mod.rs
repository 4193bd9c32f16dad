//! Widens a schema until it accepts the observed documents, as a plan of separate changes.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.1. Its s_orig is
//! `compiled`, the productions of the documents are `observations`, and applying the plan gives s_correct. The paper
//! corrects content models, which `remodel` does; attributes, types and keys are corrected here as well.

mod attributes;
mod children;
mod content;
mod declare;
mod fallbacks;
mod levels;
mod links;
mod patterns;
mod substitutes;
mod text;
mod typing;
mod values;

use std::collections::BTreeMap;

pub use declare::{INSTANCES_TO_REQUIRE, learnt_model};
pub use values::{facet_effect, stretched, wider_builtin};

use super::effect::Effect;
use super::observations::{Evidence, Observations, Seen, Subject};
use super::plan::{Plan, Target, Way};
use super::{Need, Options, Standing};
use crate::jobs::validate::Validation;
use crate::schema::{Derivations, ElementId};
use crate::validate::Compiled;
use crate::xml::Name;

struct Corrector<'a> {
    compiled: &'a Compiled,
    derivations: Derivations,
    observations: &'a Observations,
    /// What was observed in the documents that must stay invalid.
    rejects: &'a Observations,
    options: &'a Options,
    plan: Plan,
    /// The draft's element for each new name.
    new_elements: BTreeMap<usize, ElementId>,
}

/// Plans the changes. `validations` say which identity constraints the documents break.
pub fn correct(
    compiled: &Compiled,
    observations: &Observations,
    rejects: &Observations,
    validations: &[Validation],
    options: &Options,
) -> Plan {
    let schema = &compiled.schema;
    let mut corrector = Corrector {
        compiled,
        derivations: Derivations::new(schema),
        observations,
        rejects,
        options,
        plan: Plan::new(schema),
        new_elements: BTreeMap::new(),
    };
    corrector.declare_new_elements();
    let mut subjects = Vec::from_iter(observations.declared());
    // A change to a base may be all that a derived type needs.
    subjects.sort_by_key(|((_, type_id), _)| {
        schema.lineage(*type_id).filter(|&id| schema[id].complex().is_some()).count().max(1)
    });
    // An element that gets a new type is corrected later, against that type.
    subjects.retain(|&(target, seen)| seen.is_guest || !corrector.correct_typing(target, seen));
    let additions = corrector.new_attributes(&subjects);
    for &(target, seen) in &subjects {
        corrector.correct_content(target, seen);
        corrector.correct_attributes(target, seen, &additions);
    }
    corrector.drop_broken_links();
    // Keys are dropped last, since another change may be enough to satisfy them.
    if corrector.plan.proposals.is_empty() {
        corrector.drop_keys(validations);
    }
    corrector.plan
}

impl<'a> Corrector<'a> {
    fn label(&self, (element, _): Target) -> &'a Name {
        &self.compiled.schema[element].name
    }

    fn rejected(&self, (element, type_id): Target) -> Option<&'a Seen> {
        self.rejects.subjects.get(&Subject::Declared(element, type_id))
    }

    fn need(&self, key: impl ToString, description: impl ToString, evidence: &Evidence) -> Need {
        Need::seen(key, description, evidence, &self.observations.documents)
    }

    fn standing(&self, need: &Need) -> Standing {
        self.options.standing(need)
    }

    fn admit(&mut self, need: Need) -> Option<Need> {
        self.options.admit(need, &mut self.plan.unmet)
    }

    /// Proposes a change that meets one need, unless the user has declined it. Says whether it has.
    fn propose(&mut self, key: impl ToString, evidence: &Evidence, ways: Vec<Way>) -> bool {
        let key = key.to_string();
        let wanted: Option<&Effect> = ways.first().map(|way| &way.effect);
        let Some(need) = wanted.and_then(|effect| self.admit(self.need(&key, effect, evidence))) else { return false };
        self.plan.add(key, vec![need], ways);
        true
    }
}
