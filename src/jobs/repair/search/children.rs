//! The A* search through one element's children. A path pairs a number of children with a state of the
//! content model, and grows by keeping, deleting, renaming or inserting a child.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Repairer;
use super::automaton::Match;
use super::frontier::{Candidate, Frontier, Next, Path};
use crate::instance::{Child, DomNode, UNREACHABLE};
use crate::jobs::repair::{Cost, Fix, Ranking, Script};
use crate::schema::ElementId;
use crate::xml::Name;

/// The search gives up rather than hold more paths than this, beyond a few for each child.
const MOST_PATHS: usize = 4_000_000;

/// What can still happen at a place in an `xs:all`: the next child, whether the content may end, and the free members
/// that are required or that a later child is named after.
type Prospects = (usize, bool, Vec<ElementId>);

impl Repairer<'_> {
    /// Takes paths from the frontier until enough of them have reached the end.
    pub(super) fn explore(&mut self, parent: Option<&DomNode>, mut frontier: Frontier) -> Vec<(Cost, Script)> {
        let children = parent.map_or(&[][..], |parent| &parent.children);
        let mut found = Vec::new();
        let mut visits = FxHashMap::<(usize, usize), usize>::default();
        let last_places = OnceCell::new();
        let mut alike = FxHashMap::<Prospects, usize>::default();
        while found.len() < self.wanted && !self.is_exhausted() {
            let Some((estimate, path)) = frontier.pop() else { break };
            self.steps += 1;
            if frontier.paths_made() > MOST_PATHS + 16 * children.len() {
                self.give_up();
            }
            let node = children.get(path.child).copied();
            match path.next {
                Next::Advance => {
                    // The k cheapest solutions pass through no place more than k times.
                    let state = self
                        .prospects(&path, children, &last_places)
                        .map_or(path.state, |key| *alike.entry(key).or_insert(path.state));
                    let count = visits.entry((path.child, state)).or_default();
                    *count += 1;
                    if *count > self.wanted {
                        continue;
                    }
                    if node.is_none() && self.automaton.transitions(path.state).may_end {
                        found.push((path.cost, path.script()));
                    }
                    self.advance(&path, node, &mut frontier);
                }
                Next::Edit => {
                    let editable = node.filter(|&node| !self.dom.nodes[node].is_in_entity);
                    self.offer_edits(&path, editable, &mut frontier);
                }
                Next::Weigh(candidate) => self.weigh(&path, estimate, candidate, parent, &mut frontier),
            }
        }
        found
    }

    /// An `xs:all` has a state for each subset of its members, and at the prices for data very many of those are cheaper
    /// than one deletion. So states with the same prospects count as one.
    fn prospects(
        &mut self,
        path: &Path,
        children: &[usize],
        last_places: &OnceCell<FxHashMap<Name, usize>>,
    ) -> Option<Prospects> {
        let transitions = self.automaton.transitions(path.state);
        if self.ranking != Ranking::Data || !transitions.list.iter().any(|transition| transition.is_spare) {
            return None;
        }
        let schema = &self.smallest.compiled.schema;
        let last_places =
            last_places.get_or_init(|| children.iter().map(|&child| self.name_of(child).clone()).zip(0..).collect());
        let is_to_come = |id: ElementId| last_places.get(&schema[id].name).is_some_and(|&last| last >= path.child);
        let members = transitions.list.iter().flat_map(|transition| {
            transition.children.iter().filter_map(|child| match *child {
                Child::Declared(id) if !transition.is_spare || is_to_come(id) => Some(id),
                _ => None,
            })
        });
        Some((path.child, transitions.may_end, members.collect()))
    }

    /// Keeps the next child under its own name, and puts off the edits until they could be the cheapest.
    fn advance(&mut self, path: &Path, node: Option<usize>, frontier: &mut Frontier) {
        let least = frontier.least_of(path.child);
        frontier.push(path.with_next(Next::Edit), Cost::at_least(u64::from(least == 0)), path.child);
        match node.and_then(|node| self.read(path.state, node)) {
            Some(Match { declaration: Some(declaration), target }) => {
                let candidate = Candidate { declaration, is_inserted: false, allowance: least, target };
                frontier.advance(path.with_next(Next::Weigh(candidate)));
            }
            Some(Match { declaration: None, target }) => {
                frontier.advance(path.extended(Cost::default(), [], target).past_child());
            }
            None => {}
        }
    }

    fn offer_edits(&mut self, path: &Path, node: Option<usize>, frontier: &mut Frontier) {
        if let Some(node) = node {
            let cost = self.ranking.deleting(&self.dom.nodes[node]);
            frontier.advance(path.extended(cost, [Fix::Delete(path.child)], path.state).past_child());
        }
        let renamable = node.filter(|&node| self.may_rename(node));
        for transition in self.automaton.transitions(path.state).list.iter().rev() {
            let target = transition.target;
            for child in &transition.children {
                let size = self.smallest.size(child);
                if size >= UNREACHABLE {
                    continue;
                }
                let &Child::Declared(declaration) = child else {
                    let fix = Fix::Insert(path.child, child.clone(), Script::default());
                    frontier.advance(path.extended(Cost::INVENTING, [fix], target));
                    continue;
                };
                let inserted = Candidate { declaration, is_inserted: true, allowance: size - 1, target };
                // A spare member mends nothing, and only belongs in the paper's list of all solutions.
                if !transition.is_spare || (self.ranking == Ranking::Edits && self.wanted > 1) {
                    frontier.push(
                        path.with_next(Next::Weigh(inserted)),
                        Cost { weight: size, ..Cost::INVENTING },
                        path.child,
                    );
                }
                let renaming = renamable.map(|node| self.renaming(node, declaration).0);
                if let Some(cost) = renaming.filter(|cost| cost.weight > 0) {
                    let renamed = Candidate { declaration, is_inserted: false, allowance: 0, target };
                    let least = Cost { weight: frontier.least_of(path.child).max(cost.weight), ..cost };
                    frontier.push(path.with_next(Next::Weigh(renamed)), least, path.child + 1);
                }
            }
        }
    }

    /// In a DTD a prefix is part of a name, and the document may not have declared it here.
    fn lacks_prefix(&self, parent: &DomNode, child: ElementId) -> bool {
        let name = &self.smallest.compiled.schema[child].name.local;
        name.split_once(':').is_some_and(|(prefix, _)| parent.bindings.iter().all(|binding| binding.0 != prefix))
    }

    /// Searches inside the child. If its allowance does not suffice, the path returns to the frontier with more.
    fn weigh(
        &mut self,
        path: &Path,
        estimate: Cost,
        candidate: Candidate,
        parent: Option<&DomNode>,
        frontier: &mut Frontier,
    ) {
        let Candidate { declaration, is_inserted, target, .. } = candidate;
        let subject = parent.and_then(|parent| parent.children.get(path.child).copied()).filter(|_| !is_inserted);
        let (cost, rename) = match subject {
            Some(node) => self.renaming(node, declaration),
            None if parent.is_some_and(|parent| self.lacks_prefix(parent, declaration)) => {
                (Cost::INVENTING_OUT_OF_SCOPE, Vec::new())
            }
            None => (Cost::INVENTING, Vec::new()),
        };
        let from = path.child + usize::from(!is_inserted);
        let committed = path.cost.weight + cost.weight + frontier.least_from(from);
        let Some(slack) = frontier.budget.checked_sub(committed) else { return };
        let allowance = if self.wanted > 1 {
            slack
        } else {
            candidate.allowance.max(estimate.weight.saturating_sub(committed)).min(slack)
        };
        let solutions = self.solutions(subject, declaration, allowance);
        for (inner_cost, script) in solutions.iter() {
            let script = if rename.is_empty() { script.clone() } else { Rc::new([&rename[..], script].concat()) };
            if is_inserted {
                let fix = Fix::Insert(path.child, Child::Declared(declaration), script);
                frontier.advance(path.extended(cost + *inner_cost, [fix], target));
            } else {
                let fix = (!script.is_empty()).then_some(Fix::Within(path.child, script));
                frontier.advance(path.extended(cost + *inner_cost, fix, target).past_child());
            }
        }
        if solutions.is_empty() && allowance < slack {
            let retry = Next::Weigh(Candidate { allowance: 2 * allowance + 1, ..candidate });
            frontier.push(path.with_next(retry), Cost { weight: cost.weight + allowance + 1, ..cost }, from);
        }
    }
}
