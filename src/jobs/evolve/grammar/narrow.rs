//! Narrows a grammar to what some documents use. A definition is narrowed only as far as all its elements allow.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::declare::value;
use super::each_typed;
use super::index::Index;
use super::outline::Outline;
use super::{Plan, Way};
use crate::automata::{Compositor, Expr, Occurs};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::instance::grammar::{Item, Origin, Supposition, Tracer, Typed};
use crate::jobs::evolve::effect::{Effect, ElementEffect, Place, ValueEffect};
use crate::jobs::evolve::observations::Column;
use crate::jobs::evolve::revision::Revision;
use crate::jobs::evolve::{Need, Specialization, Standing};
use crate::notation::relaxng::form::{Definition, Form, Forms, Shape};
use crate::notation::relaxng::patch::{Amendment, Operation, Site};
use crate::schema::Builtin;
use crate::schema::grammar::{Pattern, PatternId};
use crate::text::{Diagnostic, Span, listing};

/// What the documents have of one element pattern.
#[derive(Default)]
struct Usage {
    instances: IndexSet<Vec<Item>>,
    leaves: BTreeSet<PatternId>,
    /// By the attribute, or by `text`.
    values: IndexMap<PatternId, Column>,
}

/// One element pattern as it is being narrowed.
struct Subject<'a, 'g> {
    element: usize,
    usage: &'a Usage,
    outline: Outline<'a, 'g>,
    used: BTreeSet<usize>,
}

struct Narrower<'a, 'g> {
    subjects: Vec<Subject<'a, 'g>>,
    /// For each form, the subjects and parts that it is.
    places: IndexMap<Span, Vec<(usize, usize)>>,
    tracer: Tracer<'g>,
    request: &'a Specialization,
    /// By subject, the parts that have been narrowed. Each further change is tried together with those.
    changes: Vec<Vec<(usize, PatternId)>>,
    plan: Plan,
}

/// Every document must be valid. The errors are why some could not be looked at.
pub fn narrow(
    revision: &Revision<'_>,
    documents: &Documents<'_>,
    request: &Specialization,
) -> Result<Plan, Vec<Diagnostic>> {
    let Some(index) = &Index::new(&revision.loaded) else { return Ok(Plan::default()) };
    let mut tracer = index.tracer();
    let mut usages = IndexMap::new();
    let problems =
        each_typed(revision, documents, &mut tracer, |typed, tracer| note(index, typed, tracer, &mut usages));
    if !problems.is_empty() {
        return Err(problems);
    }
    let subjects = usages.iter().filter_map(|(&element, usage): (&usize, &Usage)| {
        let outline = match element {
            START => Outline::new(index, &index.forms.start, None, None),
            _ => Outline::of_element(index, element)?,
        };
        Some(Subject { element, usage, used: used_parts(&outline, usage), outline })
    });
    let subjects = Vec::from_iter(subjects);
    let mut places = IndexMap::<Span, Vec<_>>::new();
    for (number, subject) in subjects.iter().enumerate() {
        subject
            .outline
            .parts
            .iter()
            .enumerate()
            .for_each(|(own, part)| places.entry(part.form.span).or_default().push((number, own)));
    }
    let changes = vec![Vec::new(); subjects.len()];
    let mut narrower = Narrower { subjects, places, tracer, request, changes, plan: Plan::default() };
    // Bounds and types wait until nothing is left to remove, so that no message names a part that is about to go.
    for only_prunes in [true, false] {
        let mut visited = FxHashSet::default();
        narrower.plan.unmet.clear();
        (0..narrower.subjects.len()).for_each(|subject| narrower.visit(subject, 0, only_prunes, &mut visited));
        if !narrower.plan.proposals.is_empty() {
            break;
        }
    }
    Ok(narrower.plan)
}

fn used_parts(outline: &Outline<'_, '_>, usage: &Usage) -> BTreeSet<usize> {
    let mut used = outline.holding(&Vec::from_iter(usage.leaves.iter().copied()));
    if usage.leaves.contains(&PatternId::TEXT) {
        // The text of a `mixed` is not written in it as a part.
        let mixed = (0..outline.parts.len()).filter(|&part| matches!(outline.parts[part].form.shape, Shape::Mixed(_)));
        used.extend(mixed.flat_map(|part| outline.lineage(part)));
    }
    used
}

/// Stands for the start among the element patterns.
const START: usize = usize::MAX;

fn note<'g>(index: &Index<'g>, typed: &Typed<'_>, tracer: &mut Tracer<'g>, usages: &mut IndexMap<usize, Usage>) {
    let mut pending = IndexSet::from([(None, START)]);
    for position in 0.. {
        let Some(&(node, element)) = pending.get_index(position) else { break };
        let content = node.map_or(index.grammar.start, |_| index.grammar.declarations[element].content);
        let (items, origins) = match node {
            Some(node) => typed.items(tracer, node, content),
            None => (vec![typed.item(0)], vec![Origin::Child(0)]),
        };
        let node = node.unwrap_or(0);
        let usage = usages.entry(element).or_default();
        let rests = tracer.trace(content, &items, Supposition::default()).rests;
        for ((&item, &origin), rest) in items.iter().zip(&origins).zip(rests) {
            let fits = tracer.patterns().alternatives(item.fits);
            for leaf in tracer.taken(rest, item).into_iter().filter(|leaf| fits.contains(leaf)) {
                usage.leaves.insert(leaf);
                let text = match (origin, &index.grammar.patterns[leaf]) {
                    (Origin::Child(child), &Pattern::Element(element)) => {
                        pending.insert((Some(child), element));
                        continue;
                    }
                    (Origin::Attribute(attribute), _) => &attribute.value,
                    _ => &typed.dom.nodes[node].text,
                };
                usage.values.entry(leaf).or_default().note(text, typed.number, || typed.position(node, None));
            }
        }
        usage.instances.insert(items);
    }
}

impl<'g> Narrower<'_, 'g> {
    fn places_of(&self, subject: usize, part: usize) -> Vec<(usize, usize)> {
        let form = self.subjects[subject].outline.parts[part].form;
        let is_same = |&(other, own): &(usize, usize)| std::ptr::eq(self.subjects[other].outline.parts[own].form, form);
        self.places[&form.span].iter().copied().filter(is_same).collect()
    }

    fn is_used(&self, subject: usize, part: usize) -> bool {
        self.places_of(subject, part).iter().any(|(other, own)| self.subjects[*other].used.contains(own))
    }

    /// Puts a pattern in all the places of a part, unless an element would no longer fit.
    fn replace(&mut self, subject: usize, part: usize, pattern: PatternId) -> bool {
        let mut changes = IndexMap::<usize, Vec<_>>::new();
        for (other, own) in self.places_of(subject, part) {
            changes.entry(other).or_insert_with(|| self.changes[other].clone()).push((own, pattern));
        }
        let all_fit = changes.iter().all(|(&other, own)| {
            let Subject { outline, usage, .. } = &self.subjects[other];
            let content = outline.with(self.tracer.patterns(), own.iter().copied());
            usage
                .instances
                .iter()
                .all(|items| self.tracer.trace(content, items, Supposition::default()).faults.is_empty())
        });
        changes.into_iter().filter(|_| all_fit).for_each(|(other, own)| self.changes[other] = own);
        all_fit
    }

    fn label(&self, subject: usize) -> String {
        let Subject { element, outline, .. } = &self.subjects[subject];
        if *element == START { "start".to_owned() } else { outline.index.label(*element) }
    }

    fn effect(&self, subject: usize, clause: String) -> Effect {
        match self.subjects[subject].element {
            START => Effect::Grammar(format!("The start {clause}.")),
            _ => Effect::on(self.label(subject), ElementEffect::Remodelled(clause)),
        }
    }

    /// Such as `book/title`, `book@id` or, in a definition, `common.attributes@id`.
    fn key(&self, subject: usize, part: usize, suffix: &str) -> String {
        let outline = &self.subjects[subject].outline;
        let own = &outline.parts[part];
        let holder = own.definition.map(|(_, name)| name.to_owned()).filter(|name| !name.is_empty());
        let name = outline.names(part).first().cloned().unwrap_or_default();
        let name = name.rsplit(' ').next().unwrap_or_default().trim_matches(['<', '>', '\'']);
        let sign = if own.has_attributes && !own.has_content() { '@' } else { '/' };
        format!("{}{sign}{name}{suffix}", holder.unwrap_or_else(|| self.label(subject)))
    }

    /// Gives the need back unless it is declined.
    fn admit(&mut self, key: String, effect: &Effect) -> Option<Need> {
        let need = Need::new(&key, effect, None);
        if !self.request.declined.contains(&key) {
            return Some(need);
        }
        self.plan.unmet.push(Need { standing: Standing::Declined, ..need });
        None
    }

    fn propose(&mut self, (subject, part): (usize, usize), needs: Vec<Need>, effect: Effect, amendment: Amendment) {
        let way = self.subjects[subject].outline.way(part, &self.label(subject), effect, vec![amendment]);
        self.plan.add(needs[0].key.clone(), needs, vec![way]);
    }

    /// What is inside a changed part waits for the next round.
    fn visit(&mut self, subject: usize, part: usize, only_prunes: bool, visited: &mut FxHashSet<*const Form>) {
        let own = &self.subjects[subject].outline.parts[part];
        let members = own.members.clone();
        if !visited.insert(own.form) || self.prune(subject, part) || !only_prunes && self.bound(subject, part) {
            return;
        } else if !only_prunes {
            self.give_type(subject, part);
        }
        members.into_iter().for_each(|member| self.visit(subject, member, only_prunes, visited));
    }

    fn prune(&mut self, subject: usize, part: usize) -> bool {
        let parts = &self.subjects[subject].outline.parts;
        let is_lone_option = parts[part].occurs().min == 0
            && parts[part].parent.is_none_or(|parent| parts[parent].compositor().is_none());
        let (candidates, absent) = match parts[part].compositor() {
            _ if !self.request.parts.prune => return false,
            Some(Compositor::Choice) => (parts[part].members.clone(), PatternId::NOT_ALLOWED),
            Some(_) => (parts[part].members.clone(), PatternId::EMPTY),
            None if is_lone_option => (vec![part], PatternId::EMPTY),
            None => return false,
        };
        let mut needs = Vec::new();
        let mut going = Vec::new();
        for &member in &candidates {
            let outline = &self.subjects[subject].outline;
            let own = &outline.parts[member];
            let patterns = &outline.index.grammar.patterns;
            let is_nullable = patterns.is_nullable(own.pattern);
            // A default belongs to the documents that leave its attribute out.
            let has_default = patterns
                .leaves(own.pattern, false)
                .into_iter()
                .filter_map(|leaf| outline.index.grammar.declaration(leaf))
                .any(|own| own.default.is_some());
            let is_last_option = absent == PatternId::NOT_ALLOWED && going.len() + 1 == candidates.len();
            let is_substantial = own.has_content() || own.has_attributes;
            if self.is_used(subject, member)
                || has_default
                || is_last_option
                || !is_substantial
                || absent == PatternId::EMPTY && !is_nullable
            {
                continue;
            }
            let effect = self.effect(subject, format!("loses {}, which is never used", outline.in_words(member)));
            let Some(need) = self.admit(self.key(subject, member, ""), &effect) else { continue };
            // An option that matches nothing of a document may still be how its choice is left empty.
            if is_nullable && absent == PatternId::NOT_ALLOWED && !self.replace(subject, member, absent) {
                continue;
            }
            needs.push(need);
            going.push(member);
        }
        if going.is_empty() {
            return false;
        }
        let outline = &self.subjects[subject].outline;
        let names = listing(going.iter().map(|&member| outline.in_words(member)), "and");
        let effect = self.effect(subject, format!("loses what is never used: {names}"));
        let members = candidates.iter().map(|member| (outline.parts[*member].form.span, !going.contains(member)));
        let operation =
            if going == candidates { Operation::Replace(Expr::empty()) } else { Operation::Prune(members.collect()) };
        self.propose((subject, part), needs, effect, outline.parts[part].amend(operation));
        true
    }

    fn bound(&mut self, subject: usize, part: usize) -> bool {
        let outline = &self.subjects[subject].outline;
        let old = outline.parts[part].occurs();
        let Some(&inner) = outline.parts[part].members.first().filter(|_| old != Occurs::ONCE) else { return false };
        let own = &outline.parts[inner];
        // Text takes any number of turns, and an attribute with a wildcard for its name must repeat.
        if !self.request.parts.bounds
            || own.has_text
            || own.has_attributes && old.repeats()
            || !self.is_used(subject, part)
        {
            return false;
        }
        let pattern = own.pattern;
        let words = outline.in_words(inner);
        let is_narrower = |new: &Occurs| *new != old && new.min >= old.min && (old.repeats() || !new.repeats());
        let patterns = &outline.index.grammar.patterns;
        let is_nullable = patterns.is_nullable(pattern);
        let key = self.key(subject, inner, "?");
        let unchanged = self.changes.clone();
        for new in
            [Occurs::ONCE, Occurs::OPTIONAL, Occurs::PLUS].into_iter().filter(is_narrower).filter(|_| !is_nullable)
        {
            let narrowed = self.tracer.patterns().repeat(pattern, new);
            if !self.replace(subject, part, narrowed) {
                continue;
            }
            let effect = self.effect(
                subject,
                match new {
                    Occurs::OPTIONAL => format!("now has {words} at most once"),
                    Occurs::ONCE if old.repeats() => format!("now has {words} exactly once"),
                    _ => format!("now requires {words}"),
                },
            );
            let Some(need) = self.admit(key, &effect) else {
                self.changes = unchanged;
                return false;
            };
            let amendment = self.subjects[subject].outline.parts[part].amend(Operation::Recount(new));
            self.propose((subject, part), vec![need], effect, amendment);
            return true;
        }
        false
    }

    /// For an attribute that takes any text, and for text that is all that its elements hold.
    fn give_type(&mut self, subject: usize, part: usize) -> Option<()> {
        let outline = &self.subjects[subject].outline;
        let own = &outline.parts[part];
        let index = outline.index;
        let (form, attribute) = match &own.form.shape {
            Shape::Attribute(declaration, text) if index.grammar.declarations[*declaration].default.is_none() => {
                (&**text, Some(index.label(*declaration)))
            }
            _ => (own.form, None),
        };
        if !self.request.parts.types || !matches!(form.shape, Shape::ImpliedText | Shape::Leaf(Pattern::Text)) {
            return None;
        }
        let mut column = Column::default();
        for (other, at) in self.places_of(subject, part) {
            let Subject { outline, usage, .. } = &self.subjects[other];
            let is_alone = !outline.parts[0].has_elements
                && outline.lineage(at).all(|outer| outline.parts[outer].occurs() == Occurs::ONCE);
            if attribute.is_none() && !is_alone {
                return None;
            }
            usage.values.get(&own.pattern).into_iter().for_each(|values| column.absorb(values));
        }
        let element = self.label(subject);
        let datatype =
            column.guess(attribute.as_ref().unwrap_or(&element), false).filter(|&own| own != Builtin::String)?;
        let new = value(Some(datatype));
        let operation =
            if let Shape::ImpliedText = form.shape { Operation::StateValue(new) } else { Operation::Replace(new) };
        let amendment = Amendment { site: Site::of(form, None), operation };
        let place = Place { element, attribute };
        let key = place.key();
        let effect = Effect::Value(place, ValueEffect::Narrowed(datatype));
        let need = self.admit(key, &effect)?;
        self.propose((subject, part), vec![need], effect, amendment);
        Some(())
    }
}

/// The names of the definitions that these forms lead to, each with its scope.
fn referred<'f>(forms: &'f Forms, from: impl IntoIterator<Item = &'f Form>) -> BTreeSet<(usize, &'f str)> {
    let mut found = BTreeSet::new();
    forms.reach(from, true, &mut |form| {
        if let Shape::Reference(scope, name) = &form.shape {
            found.insert((*scope, name.as_str()));
        }
    });
    found
}

/// Removes the definitions that the start led to in `original`, and no longer does.
pub fn undefine(original: &LoadedSchema, revised: &LoadedSchema, request: &Specialization) -> Plan {
    const KEY: &str = "definitions!";
    let mut plan = Plan::default();
    let Some((old, new)) = original.relaxng().zip(revised.relaxng()).map(|(old, new)| (&old.forms, &new.forms)) else {
        return plan;
    };
    // Scopes are numbered as they are read, so only the outermost keeps its number for sure.
    let Some(scope) = new.scopes.first().filter(|_| request.parts.prune) else { return plan };
    let used = referred(old, [&old.start]);
    // Other grammars may need what is in a module, or what this one never used. An override hides a definition that
    // would come back.
    let is_own = |own: &Definition| !own.overrides && own.spans.iter().all(|span| span.source == new.start.span.source);
    let staying = scope.definitions.iter().filter(|(name, own)| !is_own(own) || !used.contains(&(0, name.as_str())));
    let needed = referred(new, staying.flat_map(|(_, own)| &own.parts).chain([&new.start]));
    let is_going = |name: &str| used.contains(&(0, name)) && !needed.contains(&(0, name));
    let going = Vec::from_iter(scope.definitions.iter().filter(|(name, own)| is_own(own) && is_going(name)));
    let names = listing(going.iter().map(|(name, _)| format!("'{name}'")), "and");
    let effect = Effect::Grammar(format!("The definitions that are no longer used are removed: {names}."));
    let parts = going.iter().flat_map(|(_, own)| own.spans.iter().zip(&own.parts));
    let amendments = Vec::from_iter(
        parts.map(|(&span, form)| Amendment { site: Site::at(span, form), operation: Operation::Undefine }),
    );
    let need = Need::new(KEY, &effect, None);
    match amendments[..] {
        [] => {}
        _ if request.declined.contains(KEY) => plan.unmet.push(Need { standing: Standing::Declined, ..need }),
        _ => plan.add(KEY, vec![need], vec![Way::new(effect, amendments)]),
    }
    plan
}
