//! The content models as automata over a document's children, built as far as the search needs them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::automata::{Compositor, LazyDfa, Node};
use crate::instance::{Child, Smallest};
use crate::schema::{ElementId, Model, Process, Term, TypeId};
use crate::xml::Name;

/// The state of content that can have no children.
pub const CHILDLESS: usize = usize::MAX;

pub struct Transition {
    term: Term,
    /// What could be inserted here.
    pub children: Vec<Child>,
    pub target: usize,
    /// An optional member of an `xs:all`. Nothing else depends on whether it is there.
    pub is_spare: bool,
}

pub struct Transitions {
    pub may_end: bool,
    pub list: Vec<Transition>,
}

/// A child of the document that fits where it stands.
#[derive(Clone, Copy)]
pub struct Match {
    /// `None` if a wildcard lets it pass unchecked.
    pub declaration: Option<ElementId>,
    pub target: usize,
}

pub struct Automaton<'a> {
    smallest: &'a Smallest<'a>,
    dfa: LazyDfa<TypeId>,
    transitions: FxHashMap<usize, Rc<Transitions>>,
    /// By state and by the name's number in the document.
    matches: FxHashMap<(usize, usize), Option<Match>>,
}

impl<'a> Automaton<'a> {
    pub fn new(smallest: &'a Smallest<'a>) -> Self {
        Self { smallest, dfa: LazyDfa::default(), transitions: FxHashMap::default(), matches: FxHashMap::default() }
    }

    pub fn start(&mut self, id: TypeId) -> usize {
        self.smallest.compiled.matcher(id).map_or(CHILDLESS, |matcher| self.dfa.start(id, matcher))
    }

    pub fn transitions(&mut self, state: usize) -> Rc<Transitions> {
        if let Some(known) = self.transitions.get(&state) {
            return known.clone();
        }
        let matcher = if state == CHILDLESS { None } else { self.smallest.compiled.matcher(self.dfa.model(state)) };
        let mut transitions = Transitions { may_end: true, list: Vec::new() };
        if let Some(matcher) = matcher {
            let (terms, may_end) = matcher.expected(self.dfa.progress(state));
            transitions.may_end = may_end;
            let spare = self.spare_terms(self.dfa.model(state));
            for term in terms {
                let target = self.dfa.step(state, matcher, |other| other == term);
                transitions.list.push(Transition {
                    term: term.clone(),
                    children: self.smallest.children(term),
                    target,
                    is_spare: spare.contains(&term),
                });
            }
        }
        self.transitions.entry(state).or_insert(Rc::new(transitions)).clone()
    }

    fn spare_terms(&self, id: TypeId) -> Vec<&'a Term> {
        match self.smallest.compiled.schema.model_of(id).map(|model| &model.node) {
            Some(Node::Group(Compositor::All, members)) => {
                members.iter().filter(|member| member.is_nullable()).flat_map(Model::symbols).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `number` stands for `name` among the document's names.
    pub fn read(&mut self, state: usize, number: usize, name: &Name) -> Option<Match> {
        if let Some(&known) = self.matches.get(&(state, number)) {
            return known;
        }
        let found = self.transitions(state).list.iter().find_map(|transition| self.follow(transition, name));
        self.matches.insert((state, number), found);
        found
    }

    fn follow(&self, transition: &Transition, name: &Name) -> Option<Match> {
        let compiled = self.smallest.compiled;
        let target = transition.target;
        if let Term::Any(any) = &transition.term
            && any.process != Process::Strict
            && any.namespaces.contains(&name.namespace)
        {
            return Some(Match { declaration: compiled.global(name).filter(|_| any.process == Process::Lax), target });
        }
        transition.children.iter().find_map(|child| match *child {
            Child::Declared(id) if compiled.schema[id].name == *name && !compiled.schema[id].is_abstract => {
                Some(Match { declaration: Some(id), target })
            }
            _ => None,
        })
    }
}
