//! Soa2Sore (Freydenberger and Kötzing, "Fast Learning of Restricted Regular Expressions and
//! DTDs"): a tightest expression that names each child once and covers the adjacency graph.
//! Vertices carry expressions and are contracted until none is left.

use std::collections::{BTreeMap, BTreeSet};

use super::{Expr, Occurs, components};

/// The contractions take cubic time, and nobody reads a nested model of more names.
const MOST_NAMES: usize = 100;
const SOURCE: usize = 0;
const SINK: usize = 1;

type Vertices = BTreeSet<usize>;

#[derive(Default)]
struct Automaton {
    /// Every vertex but the source and the sink.
    labels: BTreeMap<usize, Expr<usize>>,
    edges: BTreeSet<(usize, usize)>,
}

/// The symbols are `0..names`; in `edges`, `names` is the start and `names + 1` the end. `None` if
/// there are too many names.
pub fn single_occurrence(names: usize, edges: impl Iterator<Item = (usize, usize)>) -> Option<Expr<usize>> {
    let vertex = |index: usize| (index + 2) % (names + 2);
    (names <= MOST_NAMES).then(|| {
        let labels = (0..names).map(|index| (vertex(index), Expr::symbol(index))).collect();
        Automaton { labels, edges: edges.map(|(from, to)| (vertex(from), vertex(to))).collect() }.reduce()
    })
}

impl Automaton {
    fn reduce(mut self) -> Expr<usize> {
        for cycle in components(self.fresh_vertex(), self.edges.iter().copied()) {
            if cycle.len() > 1 || self.edges.contains(&(cycle[0], cycle[0])) {
                let cycle = Vertices::from_iter(cycle);
                let body = self.extract(&cycle).bent().reduce();
                self.contract(&cycle, body.repeated(Occurs::PLUS));
            }
        }
        let mut sequence = Vec::new();
        while !self.labels.is_empty() {
            let later: Vertices =
                self.edges.iter().filter(|edge| edge.0 != SOURCE).map(|edge| edge.1).chain([SINK]).collect();
            let (skips, first): (Vec<usize>, Vec<usize>) =
                self.successors(SOURCE).partition(|next| later.contains(next));
            if !skips.is_empty() {
                self.route_through_empty(&skips);
            } else if let [only] = first[..] {
                sequence.extend(self.labels.remove(&only));
                let remaining = self.edges.iter().filter(|edge| edge.0 != SOURCE);
                self.edges = remaining.map(|&(from, to)| (if from == only { SOURCE } else { from }, to)).collect();
            } else if let Some(branch) =
                first.iter().map(|&vertex| self.exclusive_to(vertex)).find(|branch| branch.len() > 1)
            {
                let body = self.extract(&branch).reduce();
                self.contract(&branch, body);
            } else {
                let pair = self.closest_pair(&first);
                let either =
                    Expr::choice(pair.iter().filter_map(|vertex| self.labels.remove(vertex)).collect::<Vec<_>>());
                self.contract(&pair, either);
            }
        }
        Expr::sequence(sequence)
    }

    fn fresh_vertex(&self) -> usize {
        self.labels.keys().last().map_or(SINK, |&last| last) + 1
    }

    fn successors(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        self.edges.range((vertex, 0)..(vertex + 1, 0)).map(|edge| edge.1)
    }

    /// `start`, and all that can be reached from there without entering `barrier`.
    fn reach(&self, start: impl IntoIterator<Item = usize>, barrier: &Vertices) -> Vertices {
        let mut reached = Vertices::from_iter(start);
        let mut pending = Vec::from_iter(reached.iter().copied());
        while let Some(vertex) = pending.pop() {
            pending.extend(self.successors(vertex).filter(|next| !barrier.contains(next) && reached.insert(*next)));
        }
        reached
    }

    /// The vertices that every path reaches by way of `vertex`.
    fn exclusive_to(&self, vertex: usize) -> Vertices {
        let otherwise = self.reach([SOURCE], &[vertex].into());
        self.labels.keys().copied().filter(|other| !otherwise.contains(other)).collect()
    }

    /// The two of `first` that have most of their future in common.
    fn closest_pair(&self, first: &[usize]) -> Vertices {
        let futures: Vec<Vertices> = first.iter().map(|&vertex| self.reach([vertex], &Vertices::new())).collect();
        let pairs = (0..first.len()).flat_map(|left| (left + 1..first.len()).map(move |right| (left, right)));
        let closest = pairs.rev().max_by_key(|&(left, right)| futures[left].intersection(&futures[right]).count());
        closest.map(|(left, right)| [first[left], first[right]].into()).unwrap_or_default()
    }

    fn route_through_empty(&mut self, targets: &[usize]) {
        let empty = self.fresh_vertex();
        self.labels.insert(empty, Expr::empty());
        self.edges.insert((SOURCE, empty));
        for &target in targets {
            self.edges.remove(&(SOURCE, target));
            self.edges.insert((empty, target));
        }
    }

    /// Moves `part` into an automaton of its own; edges into and out of it become its start and end.
    fn extract(&mut self, part: &Vertices) -> Automaton {
        let inside = |vertex: usize, outside: usize| if part.contains(&vertex) { vertex } else { outside };
        let touching = self.edges.iter().filter(|(from, to)| part.contains(from) || part.contains(to));
        Automaton {
            edges: touching.map(|&(from, to)| (inside(from, SOURCE), inside(to, SINK))).collect(),
            labels: part.iter().filter_map(|vertex| self.labels.remove_entry(vertex)).collect(),
        }
    }

    /// Replaces `part`, whose labels have been taken, by one vertex.
    fn contract(&mut self, part: &Vertices, label: Expr<usize>) {
        let Some(&kept) = part.first() else { return };
        let moved = |vertex: usize| if part.contains(&vertex) { kept } else { vertex };
        self.edges = self
            .edges
            .iter()
            .map(|&(from, to)| (moved(from), moved(to)))
            .filter(|&edge| edge != (kept, kept))
            .collect();
        self.labels.insert(kept, label);
    }

    /// Opens a cycle: an edge that may begin another round goes to the sink instead.
    fn bent(mut self) -> Automaton {
        let entries: Vertices = self.successors(SOURCE).collect();
        let tail = self.reach(self.edges.iter().filter(|edge| edge.1 == SINK).map(|edge| edge.0), &entries);
        let bend = |&(from, to): &(usize, usize)| {
            (from, if tail.contains(&from) && entries.contains(&to) { SINK } else { to })
        };
        self.edges = self.edges.iter().map(bend).collect();
        self
    }
}
