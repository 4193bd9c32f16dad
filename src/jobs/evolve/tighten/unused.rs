//! Removes the global elements that the documents do not use, once the models no longer mention them.

use std::collections::BTreeSet;

use super::Specialization;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::Observations;
use crate::jobs::evolve::plan::{Plan, Way};
use crate::notation::patch::Action;
use crate::schema::{ElementId, Schema};
use crate::xml::Name;

pub fn used_globals(schema: &Schema, observations: &Observations) -> BTreeSet<Name> {
    let used = observations.declared().map(|((id, _), _)| &schema[id]);
    used.filter(|element| element.global).map(|element| element.name.clone()).collect()
}

pub fn undeclare(schema: &Schema, used: &BTreeSet<Name>, request: &Specialization) -> Plan {
    let mut plan = Plan::new(schema);
    let key = |id: ElementId| format!("{}!", schema[id].name);
    let is_needed = |id: ElementId| used.contains(&schema[id].name) || !schema[id].constraints.is_empty();
    let staying =
        Vec::from_iter(schema.roots.iter().copied().filter(|&id| is_needed(id) || request.declined.contains(&key(id))));
    // In an XSD the patch knows best what still refers to an element, since that may be a type or a group that nothing uses.
    let reached = if schema.capabilities().doctype { schema.reachable_from(&staying) } else { BTreeSet::new() };
    let is_going = |id: ElementId| !is_needed(id) && (!reached.contains(&id) || request.declined.contains(&key(id)));
    for id in schema.roots.iter().copied().filter(|&id| request.parts.prune && is_going(id)) {
        let way = Way::single(
            Effect::on(&schema[id].name, ElementEffect::Undeclared),
            (id, schema[id].type_id),
            Action::Undeclare,
        );
        plan.add_unless_declined(&key(id), way, None, &request.declined);
    }
    plan
}
