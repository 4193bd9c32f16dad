//! The cheapest edits that make an element fit a declaration.
//!
//! From Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and
//! Document Adaptation*, section 3, on XMLCorrector. Its tree `t` is `dom`, its schema `G` is
//! `smallest.compiled`, its threshold `th` is `budget`, and each corrected tree `t'` is a [`Script`].
//!
//! The paper fills in a whole matrix of the element's children and the states of its content model.
//! Here that is an A* search (`children`), and what a child costs is worked out only when the search
//! reaches it, so valid parts cost one pass.

mod automaton;
mod children;
mod frontier;

use std::collections::BTreeSet;
use std::rc::Rc;

use automaton::{Automaton, CHILDLESS, Match};
use frontier::{Frontier, Path};
use rustc_hash::FxHashMap;

use super::likeness::slip_distance;
use super::{Cost, Fix, Ranking, Script};
use crate::instance::{Child, Dom, DomNode, Smallest, UNREACHABLE};
use crate::schema::{ElementId, TypeId};
use crate::xml::Name;

/// The search gives up after this many steps.
const MOST_STEPS: u64 = 40_000_000;

/// It also gives up at an invention that needs more levels than this, since each takes stack.
const DEEPEST_INVENTION: usize = 64;

/// The cheapest first.
type Solutions = Rc<Vec<(Cost, Script)>>;

#[derive(PartialEq, Eq, Hash)]
struct Question {
    /// `None` for an element that is to be invented.
    node: Option<usize>,
    declaration: ElementId,
    wants_several: bool,
}

struct Answer {
    budget: u64,
    solutions: Solutions,
}

pub struct Repairer<'a> {
    pub(super) smallest: &'a Smallest<'a>,
    pub(super) dom: &'a Dom,
    pub(super) ranking: Ranking,
    /// The local names that mean something, and so are never passed off as another.
    meaningful: &'a BTreeSet<String>,
    /// The document's names as the schema writes them.
    pub(super) keys: Vec<Name>,
    /// How many solutions to find for each element.
    wanted: usize,
    automaton: Automaton<'a>,
    answers: FxHashMap<Question, Answer>,
    steps: u64,
    /// How many invented elements are open around the one being searched.
    invented_depth: usize,
}

impl<'a> Repairer<'a> {
    pub fn new(
        smallest: &'a Smallest<'a>,
        dom: &'a Dom,
        ranking: Ranking,
        meaningful: &'a BTreeSet<String>,
        wanted: usize,
    ) -> Self {
        Self {
            smallest,
            dom,
            ranking,
            meaningful,
            keys: dom.names.iter().map(|name| smallest.compiled.key(name)).collect(),
            wanted,
            automaton: Automaton::new(smallest),
            answers: FxHashMap::default(),
            steps: 0,
            invented_depth: 0,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > MOST_STEPS
    }

    fn give_up(&mut self) {
        self.steps = MOST_STEPS + 1;
    }

    /// The cheapest first, each as the fixes of the root.
    pub fn solve(&mut self, budget: u64) -> Vec<(Cost, Script)> {
        let schema = &self.smallest.compiled.schema;
        let own = self.smallest.compiled.global(self.name_of(0)).filter(|&id| !schema[id].is_abstract);
        // A root that the schema knows is what the document is; only an unknown one is renamed.
        let roots = own.map_or_else(
            || Vec::from_iter(schema.roots.iter().copied().filter(|&id| !schema[id].is_abstract)),
            |own| vec![own],
        );
        let mut found = Vec::new();
        let mut budget = budget.min(UNREACHABLE);
        for root in roots {
            let (cost, rename) = self.renaming(0, root);
            let Some(rest) = budget.checked_sub(cost.weight) else { continue };
            found.extend(
                self.solutions(Some(0), root, rest)
                    .iter()
                    .map(|(more, script)| (cost + *more, Rc::new([&rename[..], script].concat()))),
            );
            budget = found.iter().map(|solution| solution.0.weight).filter(|_| self.wanted == 1).fold(budget, u64::min);
        }
        found.sort_by_key(|solution| solution.0);
        found
    }

    fn name_of(&self, node: usize) -> &Name {
        &self.keys[self.dom.nodes[node].name.index()]
    }

    fn may_rename(&self, node: usize) -> bool {
        !self.meaningful.contains(&self.name_of(node).local)
    }

    fn renaming(&self, node: usize, element: ElementId) -> (Cost, Vec<Fix>) {
        let old = self.name_of(node);
        let new = &self.smallest.compiled.schema[element].name;
        let cost = match slip_distance(&old.local, &new.local) {
            _ if old == new => return Default::default(),
            Some(_) => Cost::RESPELLING,
            None => self.ranking.relabelling(self.dom.nodes[node].words.len() as u64),
        };
        (cost, vec![Fix::Rename(new.clone())])
    }

    pub(super) fn named_type(&self, node: &DomNode, element: Option<ElementId>) -> Option<TypeId> {
        let compiled = self.smallest.compiled;
        let named = compiled.named_type(&self.dom.type_name(node)?);
        named.filter(|&id| element.is_none_or(|element| compiled.schema.may_have_type(element, id)))
    }

    fn read(&mut self, state: usize, node: usize) -> Option<Match> {
        let number = self.dom.nodes[node].name.index();
        self.automaton.read(state, number, &self.keys[number])
    }

    /// The least that a child can cost under `parent`: as it is, deleted, or as some other child there.
    fn lower_bound(&mut self, node: usize, parent: TypeId, natural: Option<ElementId>, budget: u64) -> u64 {
        let Some(id) = natural else {
            let is_open = self.smallest.compiled.schema.model_of(parent).is_some_and(|model| model.has_wildcard());
            return if is_open || self.may_rename(node) {
                u64::from(!is_open)
            } else {
                self.ranking.deleting(&self.dom.nodes[node]).weight
            };
        };
        let wanted = std::mem::replace(&mut self.wanted, 1);
        let mut least = self
            .solutions(Some(node), id, budget)
            .first()
            .map_or(budget + 1, |best| best.0.weight)
            .min(self.ranking.deleting(&self.dom.nodes[node]).weight);
        for other in if least > 1 && self.may_rename(node) {
            self.smallest.model(parent).symbols().into_iter().cloned().collect()
        } else {
            Vec::new()
        } {
            if let (Child::Declared(other), Some(within)) = (other, least.checked_sub(2)) {
                least = self.solutions(Some(node), other, within).first().map_or(least, |best| 1 + best.0.weight);
            }
        }
        self.wanted = wanted;
        least
    }

    /// As [`Self::search`], but remembered.
    fn solutions(&mut self, node: Option<usize>, declaration: ElementId, budget: u64) -> Solutions {
        let question = Question { node, declaration, wants_several: self.wanted > 1 };
        if let Some(Answer { budget: searched, solutions }) = self.answers.get(&question)
            && (*searched >= budget || solutions.len() >= self.wanted)
        {
            let is_affordable = |(cost, _): &(Cost, Script)| cost.weight <= budget;
            if solutions.last().is_none_or(is_affordable) {
                return solutions.clone();
            }
            return Rc::new(solutions.iter().filter(|solution| is_affordable(solution)).cloned().collect());
        }
        self.invented_depth += usize::from(node.is_none());
        if self.invented_depth > DEEPEST_INVENTION {
            self.give_up();
        }
        let solutions = Rc::new(self.search(node, declaration, budget));
        self.invented_depth -= usize::from(node.is_none());
        if node.is_some() || !question.wants_several {
            self.answers.insert(question, Answer { budget, solutions: solutions.clone() });
        }
        solutions
    }

    /// The ways to make `node` fit the declaration within `budget` edits, or to invent an element that does.
    fn search(&mut self, node: Option<usize>, declaration: ElementId, budget: u64) -> Vec<(Cost, Script)> {
        let element = &self.smallest.compiled.schema[declaration];
        let own = node.map(|node| &self.dom.nodes[node]);
        let type_id = own.and_then(|own| self.named_type(own, Some(declaration))).unwrap_or(element.type_id);
        let is_nil = element.nillable && own.is_some_and(|own| self.says_nil(own));
        let ways = self.own_ways(own, Some(declaration), type_id, is_nil);
        let children = own.map_or(&[][..], |own| &own.children);
        let start = if is_nil { CHILDLESS } else { self.automaton.start(type_id) };
        let (least, fixes) = &ways[0];
        if least.weight > budget || self.is_exhausted() {
            return Vec::new();
        }
        if least.weight == 0 && (self.wanted == 1 || budget == 0) && self.fits_as_it_is(children, start) {
            return vec![(*least, Rc::new(fixes.clone()))];
        }
        if budget == 0 {
            return Vec::new();
        }
        let Some(rest) = self.lower_bounds(children, type_id, budget) else { return Vec::new() };
        let mut frontier = Frontier::new(rest, budget);
        for (cost, fixes) in ways.into_iter().take(self.wanted) {
            frontier.advance(Path::start(start).extended(cost, fixes, start));
        }
        self.explore(own, frontier)
    }

    fn says_nil(&self, node: &DomNode) -> bool {
        matches!(self.dom.instance_attribute(node, "nil"), Some("true" | "1"))
    }

    /// By child, the least that it and those after it can cost. `None` if that is over the budget.
    fn lower_bounds(&mut self, children: &[usize], parent: TypeId, budget: u64) -> Option<Vec<u64>> {
        let schema = &self.smallest.compiled.schema;
        let mut declared = FxHashMap::<&Name, ElementId>::default();
        for child in self.smallest.model(parent).symbols() {
            if let &Child::Declared(id) = child {
                declared.insert(&schema[id].name, id);
            }
        }
        let mut rest = vec![0; children.len() + 1];
        for (index, &child) in children.iter().enumerate().rev() {
            let natural = declared.get(self.name_of(child)).copied();
            rest[index] = rest[index + 1] + self.lower_bound(child, parent, natural, budget);
            if rest[index] > budget {
                return None;
            }
        }
        Some(rest)
    }

    /// The common case, without a search.
    fn fits_as_it_is(&mut self, children: &[usize], start: usize) -> bool {
        let wanted = std::mem::replace(&mut self.wanted, 1);
        let end = children.iter().try_fold(start, |state, &child| self.pass_unchanged(state, child));
        self.wanted = wanted;
        end.is_some_and(|end| self.automaton.transitions(end).may_end)
    }

    /// The state after a child that needs no fix, or `None` if it needs one.
    fn pass_unchanged(&mut self, state: usize, child: usize) -> Option<usize> {
        let Match { declaration, target } = self.read(state, child)?;
        let needs_nothing =
            |id| self.solutions(Some(child), id, 0).first().is_some_and(|(_, script)| script.is_empty());
        declaration.is_none_or(needs_nothing).then_some(target)
    }
}
