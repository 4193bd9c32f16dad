//! Narrows a schema to what some documents use. The LL(1) parser counts how often each particle repeats, and one set of
//! counts serves both pruning and bounds.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.2, which calls it
//! specialization. [`narrowed`] runs its four steps in order.
//!
//! - Unused fragments, φ_used: `Tightening::prune` and `pruned`.
//! - Occurrences, φ_min and φ_max: `Tightening::bounds` and `with_rounds`. Table 1's rep_min keeps its name.
//! - Grouping and degrouping (figure 4): `Tightening::group` and `regroupings`.
//! - Refactorization (figure 5): `Tightening::refactor`.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::alphabet::Alphabet;
use super::change::{Effect, ElementEffect};
use super::observations::{Column, Observations, Seen, Subject};
use super::{Change, Plan, Proposal};
use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::learners::Samples;
use crate::learners::ll1::{Grammar, Table};
use crate::notation::patch::{Action, Amendment, Holder, Retyping};
use crate::schema::{Builtin, Content, ElementId, Model, TypeId};
use crate::validate::Compiled;
use crate::xml::chars;

/// Which steps of tightening to run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tightening {
    pub prune: bool,
    pub bounds: bool,
    pub group: bool,
    /// Narrow the simple types of text and attributes.
    pub types: bool,
    pub refactor: bool,
    /// A run longer than this is taken to have no bound.
    pub rep_min: u32,
}

impl Default for Tightening {
    fn default() -> Self {
        Self { prune: true, bounds: true, group: true, types: true, refactor: true, rep_min: 5 }
    }
}

struct Tightener<'a> {
    compiled: &'a Compiled,
    observations: &'a Observations,
    parts: Tightening,
    plan: Plan,
}

/// Plans the changes. Every observed document must be valid.
pub fn tighten(compiled: &Compiled, observations: &Observations, parts: Tightening) -> Plan {
    let mut by_type: IndexMap<TypeId, Vec<&Seen>> = IndexMap::new();
    let mut tightener = Tightener { compiled, observations, parts, plan: Plan::new(&compiled.schema) };
    for (subject, seen) in &observations.subjects {
        let &Subject::Declared(element, type_id) = subject else { continue };
        if compiled.schema[type_id].complex().is_some() {
            by_type.entry(type_id).or_default().push(seen);
        } else if compiled.schema[element].type_id == type_id
            && compiled.substitutions.of(element).count() == 1
            && compiled.schema[element].substitutes.is_none()
        {
            tightener.narrow_value(&[element], type_id, None, &[&seen.text]);
        }
    }
    for (type_id, seen) in by_type.into_iter().filter(|(type_id, _)| !type_id.is_builtin()) {
        let users = Vec::from_iter(compiled.schema.element_ids().filter(|&id| compiled.schema[id].type_id == type_id));
        // A derived type would no longer fit its base.
        if !users.is_empty()
            && !compiled.schema.types.iter().any(|other| other.complex().is_some_and(|complex| complex.base == type_id))
        {
            tightener.narrow_content(&users, type_id, &seen);
            tightener.narrow_attributes(&users, type_id, &seen);
        }
    }
    tightener.prune_declarations();
    tightener.plan
}

impl Tightener<'_> {
    fn propose(&mut self, users: &[ElementId], type_id: TypeId, action: Action, part: &str, effect: ElementEffect) {
        let amendments = users
            .iter()
            .map(|&element| Amendment { element, type_id, action: action.clone(), narrows: true })
            .collect();
        let name = &self.compiled.schema[users[0]].name;
        self.plan.proposals.push(Proposal {
            change: Change::new(format!("{name}{part}"), Effect::on(name, effect), None),
            amendments,
            problem: None,
        });
    }

    fn narrow_content(&mut self, users: &[ElementId], type_id: TypeId, seen: &[&Seen]) {
        let schema = &self.compiled.schema;
        let capabilities = self.compiled.capabilities();
        let mut alphabet = Alphabet::default();
        let Some(Content::Children { model, mixed }) = schema[type_id]
            .complex()
            .map(|complex| &complex.content)
            .filter(|_| capabilities.wildcards || !schema.model_of(type_id).is_some_and(Model::has_wildcard))
        else {
            return;
        };
        let old = alphabet.number(schema, model);
        let number =
            |&name: &usize| alphabet.find(schema, &self.compiled.substitutions, &self.observations.names[name]);
        let words = seen
            .iter()
            .flat_map(|seen| &seen.sequences)
            .map(|(names, (count, _))| Some((names.iter().map(number).collect::<Option<_>>()?, *count)));
        let Some(samples) = words
            .collect::<Option<Vec<_>>>()
            .filter(|words| !words.is_empty())
            .map(|accepted| Samples { accepted, rejected: Vec::new() })
        else {
            return;
        };
        let parts = if !capabilities.ordered_mixed_content && *mixed {
            Tightening { bounds: false, group: false, refactor: false, ..self.parts }
        } else {
            self.parts
        };
        let new = narrowed(&old, &samples, parts, !capabilities.counts);
        if new.tokens() != old.tokens() {
            let (content, effect) = match new.symbols().is_empty() {
                true if *mixed && !capabilities.ordered_mixed_content => {
                    (Content::Text(TypeId::STRING), ElementEffect::OnlyText)
                }
                true if capabilities.markup_constraints && seen.iter().all(|seen| seen.layout.is_none()) => {
                    (Content::Empty, ElementEffect::Emptied)
                }
                true => return,
                false => (
                    Content::Children { model: alphabet.model(schema, &new, Some(model)), mixed: *mixed },
                    ElementEffect::Narrowed { model: alphabet.spell(schema, &new), text: *mixed },
                ),
            };
            self.propose(users, type_id, Action::SetContent(content), "", effect);
        }
    }

    fn narrow_attributes(&mut self, users: &[ElementId], type_id: TypeId, seen: &[&Seen]) {
        let instances: u64 = seen.iter().map(|seen| seen.instances).sum();
        for (index, attribute) in self
            .compiled
            .schema
            .attributes_of(type_id)
            .iter()
            .enumerate()
            .filter(|(_, attribute)| attribute.value.is_none())
        {
            let name = &attribute.name;
            let number = self.observations.names.get_index_of(&attribute.name);
            let columns = Vec::from_iter(seen.iter().filter_map(|seen| seen.attributes.get(&number?)));
            match columns.iter().map(|column| column.count).sum::<u64>() {
                0 if self.parts.prune => self.propose(
                    users,
                    type_id,
                    Action::RemoveAttribute(index),
                    &format!("@{name}"),
                    ElementEffect::AttributeRemoved(name.to_string()),
                ),
                count if self.parts.bounds && count == instances && !attribute.required => {
                    self.propose(
                        users,
                        type_id,
                        Action::SetRequired(index, true),
                        &format!("@{name}?"),
                        ElementEffect::AttributeRequired(name.to_string()),
                    );
                }
                _ => {}
            }
            if !attribute.global {
                self.narrow_value(users, type_id, Some(index), &columns);
            }
        }
    }

    fn narrow_value(&mut self, users: &[ElementId], type_id: TypeId, holder: Holder, columns: &[&Column]) {
        let attribute = holder.map(|index| &self.compiled.schema.attributes_of(type_id)[index]);
        let (Some(old), Some(first)) =
            (attribute.map_or(type_id, |attribute| attribute.type_id).builtin(), columns.first())
        else {
            return;
        };
        let are_tokens = columns.iter().all(|column| {
            !column.is_partial && column.values.keys().all(|value| value.is_ascii() && chars::is_nmtoken(value))
        });
        let seen = if self.compiled.capabilities().datatypes {
            first.datatype().filter(|_| columns.iter().all(|column| column.datatype() == first.datatype()))
        } else {
            are_tokens.then_some(Builtin::NmToken)
        };
        let is_narrower = |new: &Builtin| {
            *new != old
                && (matches!(old, Builtin::String | Builtin::Token | Builtin::AnySimpleType) || new.derives_from(old))
        };
        let is_free = holder.is_some() || self.compiled.schema[users[0]].value.is_none();
        if let Some(new) = seen.filter(|new| self.parts.types && is_free && is_narrower(new)) {
            let attribute = attribute.map(|attribute| attribute.name.to_string());
            let part = attribute.as_ref().map_or("#text".to_owned(), |name| format!("@{name}"));
            self.propose(
                users,
                type_id,
                Action::Retype(holder, Retyping::Builtin(new)),
                &part,
                ElementEffect::TypeNarrowed { attribute, datatype: new },
            );
        }
    }

    /// Removes unused global elements that nothing remaining refers to. One removal may allow more in a later run.
    fn prune_declarations(&mut self) {
        let schema = &self.compiled.schema;
        let is_used = |id: ElementId| {
            self.observations
                .subjects
                .keys()
                .any(|subject| matches!(subject, Subject::Declared(used, _) if *used == id))
        };
        let unused = Vec::from_iter(schema.roots.iter().copied().filter(|&id| self.parts.prune && !is_used(id)));
        let is_going = |type_id: TypeId| {
            unused.iter().any(|&id| {
                schema[type_id].span.zip(schema[id].span).is_some_and(|(inner, outer)| {
                    inner.source == outer.source && outer.start <= inner.start && inner.end <= outer.end
                })
            })
        };
        let staying = schema.type_ids().filter(|&id| self.compiled.capabilities().local_elements || !is_going(id));
        let mentioned = std::collections::BTreeSet::from_iter(
            staying
                .flat_map(|id| schema.children_of(id))
                .chain(schema.elements.iter().filter_map(|element| element.substitutes)),
        );
        for &id in unused.iter().filter(|id| !mentioned.contains(id) && schema[**id].constraints.is_empty()) {
            self.propose(&[id], schema[id].type_id, Action::Undeclare, "!", ElementEffect::Undeclared);
        }
    }
}

/// Each step is kept only if the result is deterministic, accepts the samples, and lies within the old model.
pub fn narrowed(old: &Expr<usize>, samples: &Samples, parts: Tightening, spells_counts: bool) -> Expr<usize> {
    let mut model = old.clone();
    let attempt = |model: &mut Expr<usize>, new: Expr<usize>| {
        let is_good = new != *model && new.clash().is_none() && samples.fit(&new) && new.word_outside(old) == Ok(None);
        if is_good {
            *model = new;
        }
        is_good
    };
    if parts.refactor && model.clash().is_some() {
        old.deterministic().into_iter().for_each(|rewrite| _ = attempt(&mut model, rewrite));
    }
    if parts.prune {
        let used = with_rounds(&model, samples, |particle, rounds| {
            if rounds.1 == 0 {
                particle.occurs.max = Some(0)
            }
        });
        attempt(&mut model, pruned(used).unwrap_or_else(Expr::empty));
    }
    if parts.bounds {
        let bounded = with_rounds(&model, samples, |particle, (least, most)| match most {
            0 => {}
            _ if most > parts.rep_min => particle.occurs.min = particle.occurs.min.max(least.min(1)),
            _ => particle.occurs = Occurs { min: least.max(particle.occurs.min), max: Some(most) },
        });
        let has_counts = bounded
            .tokens()
            .iter()
            .any(|token| matches!(token, crate::automata::Token::Occurs(occurs) if occurs.is_counted()));
        if !attempt(&mut model, if spells_counts && has_counts { bounded.without_counts().expr } else { bounded }) {
            let required = with_rounds(&model, samples, |particle, (least, _)| {
                particle.occurs.min = particle.occurs.min.max(least.min(1))
            });
            attempt(&mut model, required);
        }
    }
    while parts.group && regroupings(&model).into_iter().any(|new| attempt(&mut model, new)) {}
    if parts.refactor {
        let tidy = model.substitute(&mut |&name| Expr::symbol(name));
        let weight = |model: &Expr<usize>| model.parenthesized().len();
        if weight(&tidy) < weight(&model) {
            attempt(&mut model, tidy);
        }
    }
    model
}

/// Calls `adjust` with each particle's fewest and most rounds, the paper's φ_min and φ_max.
fn with_rounds(model: &Expr<usize>, samples: &Samples, adjust: impl Fn(&mut Expr<usize>, (u32, u32))) -> Expr<usize> {
    let mut model = model.clone();
    if let Node::Group(Compositor::All, members) = &mut model.node {
        for member in members {
            let counts = Vec::from_iter(
                samples.words().map(|word| u32::from(member.symbols().iter().all(|name| word.contains(name)))),
            );
            adjust(member, (counts.iter().copied().min().unwrap_or(0), counts.iter().copied().max().unwrap_or(0)));
        }
        return model;
    }
    let mut rounds = Table::new(Grammar::new(&model)).rounds(samples.words()).into_iter();
    model.visit_mut(&mut |particle| adjust(particle, rounds.next().flatten().unwrap_or((0, 0))));
    model
}

fn pruned(model: Expr<usize>) -> Option<Expr<usize>> {
    match model.node {
        _ if model.occurs.max == Some(0) => None,
        Node::Symbol(_) => Some(model),
        Node::Group(compositor, members) => {
            let count = members.len();
            let had_empty = compositor == Compositor::Choice && members.iter().any(Expr::is_nullable);
            let kept = Vec::from_iter(members.into_iter().filter_map(pruned));
            let mut group = Expr { node: Node::Group(compositor, kept), ..model };
            if had_empty && !group.is_nullable() {
                group.occurs.min = 0;
            }
            match group.members() {
                [] => None,
                [only] if count > 1 && compositor != Compositor::All => Some(only.clone().repeated(group.occurs)),
                _ => Some(group),
            }
        }
    }
}

/// The models in which two optional neighbours become both or neither, exactly one, or at most one.
fn regroupings(model: &Expr<usize>) -> Vec<Expr<usize>> {
    let mut found = Vec::new();
    for path in model.paths() {
        let Node::Group(Compositor::Sequence, members) = &model.at(&path).node else { continue };
        for (index, pair) in
            members.windows(2).enumerate().filter(|(_, pair)| pair.iter().all(|member| member.occurs.min == 0))
        {
            let required = Vec::from_iter(
                pair.iter().map(|member| Expr { occurs: Occurs { min: 1, ..member.occurs }, ..member.clone() }),
            );
            for (compositor, occurs) in [
                (Compositor::Sequence, Occurs::OPTIONAL),
                (Compositor::Choice, Occurs::ONCE),
                (Compositor::Choice, Occurs::OPTIONAL),
            ] {
                let mut new = model.clone();
                if let Node::Group(_, members) = &mut new.at_mut(&path).node {
                    members
                        .splice(index..index + 2, [Expr { occurs, ..Expr::tidy_group(compositor, required.clone()) }]);
                }
                found.push(new);
            }
        }
    }
    found
}
