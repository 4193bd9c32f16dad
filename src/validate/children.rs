//! Matches children against their parent's content model, and gets back on track after an error.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Compiled;
use super::elements::Pass;
use crate::automata::{LazyDfa, Matcher, Progress};
use crate::schema::{ElementId, Namespaces, Process, Term, TypeId};
use crate::text::{Code, listing, nearest};
use crate::xml::{Name, NameId};

/// With more states than this, as high counts give, new ones are no longer remembered.
const MOST_CACHED: usize = 20_000;
/// Ways in which the children so far can be counted. Only ambiguous nested counts come near it.
const MOST_THREADS: usize = 500;
/// How far to look for a place where a child that came too early would fit.
const MOST_SEARCHED: usize = 200;

/// What a child is to be validated against.
#[derive(Clone, Copy)]
pub enum Matched {
    Element(ElementId),
    Wildcard(Process),
}

pub enum ModelState {
    Cached(usize),
    Loose(Box<Progress>),
}

/// The part of each model's DFA that this document has needed.
#[derive(Default)]
pub struct Models {
    dfa: LazyDfa<TypeId>,
    moves: FxHashMap<(usize, NameId), (usize, Matched)>,
}

impl Models {
    #[inline]
    pub fn start(&mut self, id: TypeId, matcher: &Matcher<Term>) -> ModelState {
        ModelState::Cached(self.dfa.start(id, matcher))
    }

    /// Moves a model on by a child, if it has made that move before.
    #[inline]
    pub fn follow(&self, state: &mut ModelState, child: NameId) -> Option<Matched> {
        let ModelState::Cached(from) = state else { return None };
        let &(next, matched) = self.moves.get(&(*from, child))?;
        *from = next;
        Some(matched)
    }

    fn remember(&mut self, id: TypeId, progress: Progress, matcher: &Matcher<Term>) -> ModelState {
        if self.dfa.state_count() < MOST_CACHED {
            return ModelState::Cached(self.dfa.add(id, matcher, progress));
        }
        match self.dfa.find(id, &progress) {
            Some(known) => ModelState::Cached(known),
            None => ModelState::Loose(Box::new(progress)),
        }
    }

    fn progress<'s>(&'s self, state: &'s ModelState) -> &'s Progress {
        match state {
            ModelState::Cached(index) => self.dfa.progress(*index),
            ModelState::Loose(progress) => progress,
        }
    }
}

impl Compiled {
    pub(super) fn match_term(&self, term: &Term, name: &Name) -> Option<Matched> {
        match term {
            Term::Element(id) => {
                self.substitutions.of(*id).find(|&id| self.schema[id].name == *name).map(Matched::Element)
            }
            Term::Any(wildcard) => {
                wildcard.namespaces.contains(&name.namespace).then_some(Matched::Wildcard(wildcard.process))
            }
        }
    }

    fn step(&self, matcher: &Matcher<Term>, from: &Progress, name: &Name) -> Option<(Progress, Matched)> {
        let (next, term) = matcher.step(from, |term| self.match_term(term, name).is_some());
        Some((next, self.match_term(term?, name)?))
    }

    /// The first state after `from`, by breadth, in which `name` fits.
    fn skip_ahead(&self, matcher: &Matcher<Term>, from: &Progress, name: &Name) -> Option<(Progress, Matched)> {
        let mut states: IndexSet<Progress, FxBuildHasher> = IndexSet::from_iter([from.clone()]);
        for index in 0..MOST_SEARCHED {
            let state = states.get_index(index)?.clone();
            if let Some(found) = self.step(matcher, &state, name) {
                return Some(found);
            }
            for term in matcher.expected(&state).0.into_iter().take(MOST_SEARCHED.saturating_sub(states.len())) {
                states.insert(matcher.step(&state, |other| other == term).0);
            }
        }
        None
    }

    fn choices<'t>(&'t self, terms: &'t [&Term]) -> impl Iterator<Item = ElementId> + 't {
        let heads = terms.iter().filter_map(|term| term.element());
        heads
            .flat_map(|id| self.substitutions.of(id))
            .filter(|&id| !self.capabilities().abstract_elements || !self.schema[id].is_abstract)
    }

    /// "<a>, <b> or the end of <parent>".
    fn expectation(&self, (terms, may_end): &(Vec<&Term>, bool), parent: &Name) -> String {
        let mut options: IndexSet<String> =
            self.choices(terms).map(|id| format!("<{}>", self.schema[id].name)).collect();
        options.extend(terms.iter().filter_map(|term| match term {
            Term::Any(any) if any.namespaces == Namespaces::any() => Some("any element".to_owned()),
            Term::Any(any) => Some(match &any.namespaces {
                Namespaces::Only(listed) => {
                    format!("an element in the namespace {}", listing(listed.iter().map(|ns| format!("'{ns}'")), "or"))
                }
                Namespaces::Except(_) => "an element of another namespace".to_owned(),
            }),
            Term::Element(_) => None,
        }));
        options.extend(may_end.then(|| format!("the end of <{parent}>")));
        if options.is_empty() { "what no document can supply".to_owned() } else { listing(options, "or") }
    }

    /// The candidate that `name` may have been meant as, with the words to say so.
    pub(super) fn near_miss(&self, name: &Name, candidates: &[ElementId]) -> Option<(ElementId, String)> {
        let named = |local: &str| candidates.iter().copied().find(|&id| self.schema[id].name.local == local);
        if let Some(id) = named(&name.local) {
            let place = |namespace: &str| {
                if namespace.is_empty() { "no namespace".to_owned() } else { format!("the namespace {namespace}") }
            };
            return Some((
                id,
                format!(
                    "; it is in {} but should be in {}",
                    place(&name.namespace),
                    place(&self.schema[id].name.namespace)
                ),
            ));
        }
        let near = nearest(&name.local, candidates.iter().map(|&id| self.schema[id].name.local.as_str()))?;
        Some((named(near)?, format!("; did you mean <{near}>?")))
    }
}

impl Pass<'_, '_> {
    /// Moves the parent's model on by one child. `None` means that the child cannot be checked.
    pub(super) fn match_child(
        &mut self,
        id: TypeId,
        state: &mut ModelState,
        child: NameId,
        parent: NameId,
    ) -> Option<Matched> {
        let compiled = self.compiled;
        let name = self.compiled.key(self.at.name(child));
        let matcher = compiled.matcher(id)?;
        let progress = self.state.models.progress(state).clone();
        if let Some((next, matched)) = compiled.step(matcher, &progress, &name) {
            if next.width() > MOST_THREADS {
                self.report(
                    Code::Other,
                    Some(0),
                    format!("these children can be counted in more ways than the limit of {MOST_THREADS}"),
                );
                *state = self.state.models.start(id, matcher);
                return Some(matched);
            }
            let next = self.state.models.remember(id, next, matcher);
            if let (ModelState::Cached(from), ModelState::Cached(to)) = (&*state, &next) {
                self.state.models.moves.insert((*from, child), (*to, matched));
            }
            *state = next;
            return Some(matched);
        }
        let expected = matcher.expected(&progress);
        let later = compiled.skip_ahead(matcher, &progress, &name);
        let terms = compiled.schema.model_of(id)?.symbols();
        let elsewhere = terms
            .iter()
            .filter(|term| matches!(term, Term::Element(_)))
            .find_map(|term| compiled.match_term(term, &name));
        let near =
            compiled.near_miss(&name, &Vec::from_iter(compiled.choices(&expected.0))).filter(|_| elsewhere.is_none());
        let hint = near.clone().or_else(|| {
            compiled.near_miss(&name, &Vec::from_iter(compiled.choices(&terms))).filter(|_| elsewhere.is_none())
        });
        let found = self.at.name(child);
        let expectation = compiled.expectation(&expected, self.at.name(parent));
        self.report(
            Code::UnexpectedElement,
            Some(0),
            format!("found <{found}>, expected {expectation}{}", hint.map(|hint| hint.1).unwrap_or_default()),
        );
        // A slip is taken for what it was meant as, but its content is left alone, since it may be a stranger.
        let as_meant = near.and_then(|(meant, _)| compiled.step(matcher, &progress, &compiled.schema[meant].name));
        if let Some((next, _)) = later.or(as_meant) {
            *state = self.state.models.remember(id, next, matcher);
        }
        let global = compiled.elements.get(&name).filter(|&&id| !compiled.schema[id].is_abstract);
        elsewhere.or(global.map(|&id| Matched::Element(id)))
    }

    #[inline]
    pub(super) fn match_end(&mut self, id: TypeId, state: &ModelState, name: NameId) {
        if matches!(state, ModelState::Cached(index) if self.state.models.dfa.is_accepting(*index)) {
            return;
        }
        let Some(expected) =
            self.compiled.matcher(id).map(|matcher| matcher.expected(self.state.models.progress(state)))
        else {
            return;
        };
        if !expected.1 {
            let name = self.at.name(name);
            self.report(
                Code::MissingElement,
                Some(0),
                format!("found the end of <{name}>, expected {}", self.compiled.expectation(&expected, name)),
            );
        }
    }
}
