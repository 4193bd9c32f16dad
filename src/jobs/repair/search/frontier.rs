//! The open paths of the A* search through one element's children.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::jobs::repair::{Cost, Fix, Script};
use crate::schema::ElementId;

/// What is to be done when a path is taken from the frontier.
#[derive(Clone, Copy)]
pub enum Next {
    /// Go on with the next child as it is.
    Advance,
    /// Try the edits that can be made here.
    Edit,
    Weigh(Candidate),
}

/// A declaration whose cost as the next child is yet to be worked out.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub declaration: ElementId,
    /// Whether an element is to be invented, rather than the document's next child made to fit.
    pub is_inserted: bool,
    /// The most edits to try inside it at first. This doubles until there is a solution.
    pub allowance: u64,
    /// The automaton's state after it.
    pub target: usize,
}

/// A path's fixes, as a list from the last one back, so that paths share their beginnings.
struct Link {
    fix: Fix,
    earlier: Option<Rc<Link>>,
}

/// A way to fit the first `child` children, which leaves the automaton in `state`.
#[derive(Clone)]
pub struct Path {
    pub cost: Cost,
    pub child: usize,
    pub state: usize,
    pub next: Next,
    last: Option<Rc<Link>>,
}

impl Path {
    pub fn start(state: usize) -> Self {
        Self { cost: Cost::default(), child: 0, state, next: Next::Advance, last: None }
    }

    /// Goes on to `state`, and stays before the same child.
    pub fn extended(&self, cost: Cost, fixes: impl IntoIterator<Item = Fix>, state: usize) -> Self {
        let last = fixes.into_iter().fold(self.last.clone(), |earlier, fix| Some(Rc::new(Link { fix, earlier })));
        Self { cost: self.cost + cost, child: self.child, state, next: Next::Advance, last }
    }

    pub fn past_child(self) -> Self {
        Self { child: self.child + 1, ..self }
    }

    pub fn with_next(&self, next: Next) -> Self {
        Self { next, ..self.clone() }
    }

    pub fn script(&self) -> Script {
        let links = std::iter::successors(self.last.as_deref(), |link| link.earlier.as_deref());
        let mut fixes = Vec::from_iter(links.map(|link| link.fix.clone()));
        fixes.reverse();
        Rc::new(fixes)
    }
}

pub struct Frontier {
    /// The heuristic. By child, the fewest edits that it and those after it can need.
    rest: Vec<u64>,
    pub budget: u64,
    /// Estimates with the paths' numbers. Of equal estimates, the newest comes first.
    heap: BinaryHeap<(Reverse<Cost>, usize)>,
    paths: Vec<Path>,
}

impl Frontier {
    pub fn new(rest: Vec<u64>, budget: u64) -> Self {
        Self { rest, budget, heap: BinaryHeap::new(), paths: Vec::new() }
    }

    pub fn paths_made(&self) -> usize {
        self.paths.len()
    }

    pub fn least_from(&self, child: usize) -> u64 {
        self.rest[child]
    }

    /// The fewest edits that this child alone can need; 0 after the last child.
    pub fn least_of(&self, child: usize) -> u64 {
        self.rest.get(child + 1).map_or(0, |after| self.rest[child] - after)
    }

    /// `extra` is what the path is sure to cost beyond itself and the children from `from` on.
    pub fn push(&mut self, path: Path, extra: Cost, from: usize) {
        let estimate = path.cost + extra + Cost::at_least(self.rest[from]);
        if estimate.weight <= self.budget {
            self.heap.push((Reverse(estimate), self.paths.len()));
            self.paths.push(path);
        }
    }

    pub fn advance(&mut self, path: Path) {
        let child = path.child;
        self.push(path, Cost::default(), child);
    }

    /// The most promising path, with its estimate.
    pub fn pop(&mut self) -> Option<(Cost, Path)> {
        let (Reverse(estimate), number) = self.heap.pop()?;
        Some((estimate, self.paths[number].clone()))
    }
}
