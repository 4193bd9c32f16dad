//! Draws a document's structure, breadth first. Room for the smallest completion of every open element is reserved, so
//! recursion ends at the size limit with a valid document.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, sections 3.1 to 3.3.
//!
//! - The todo queue Q: the part of `Skeleton::nodes` that the loop has yet to reach.
//! - One choice of a p-generator, and of a ct-generator: `free_edge` and `tested_edge`.
//! - The old and new annotations (section 6.2): `Leaf::is_new`. The offline generator is `annotate`.

use std::ops::Range;

use super::automata::{DONE, Edge, Step};
use super::continuation::{Partial, Tester};
use super::fields::Count;
use super::{Generator, Strategy};
use crate::instance::{Rng, UNREACHABLE};
use crate::learners::{pick_weighted, unit};

/// Constraints may need more than the size limit allows, but not more than this beyond it.
const MOST_OVERRUN: u64 = 100_000;

pub struct Node {
    pub kind: usize,
    pub leaves: Range<usize>,
    pub children: Range<usize>,
}

pub struct Leaf {
    pub column: usize,
    /// In a constrained field, whether its value differs from all before it.
    pub is_new: bool,
}

/// A document without its values. Nodes are in breadth-first order, so a node's children are one range.
#[derive(Default)]
pub struct Skeleton {
    pub nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
}

impl Skeleton {
    /// Counts the elements of each kind.
    pub fn census(&self, kinds: usize) -> Vec<u32> {
        let mut census = vec![0; kinds];
        self.nodes.iter().for_each(|node| census[node.kind] += 1);
        census
    }
}

fn toss(rng: &mut Rng, chance: f64) -> bool {
    chance >= 1.0 || (chance > 0.0 && unit(rng) < chance)
}

impl Generator<'_> {
    /// `None` calls for a restart.
    pub(super) fn skeleton(&self, rng: &mut Rng) -> Option<Skeleton> {
        let automata = &self.automata;
        let root = self.roots[pick_weighted(rng, self.roots.iter().map(|root| root.1))].0;
        let continuations = self.continuations.as_ref().filter(|_| self.settings.strategy == Strategy::Continuation);
        let mut tested = continuations
            .map(|continuations| Tester { automata, fields: &self.fields, continuations })
            .map(|tester| (tester, tester.start(root)));
        let mut skeleton = Skeleton::default();
        let mut size = 1 + automata.sizes[automata.kinds[root].start];
        skeleton.nodes.push(Node { kind: root, leaves: 0..0, children: 0..0 });
        for index in 0.. {
            let Some(mut state) = skeleton.nodes.get(index).map(|node| automata.kinds[node.kind].start) else { break };
            let first_leaf = skeleton.leaves.len();
            let first_child = skeleton.nodes.len();
            while state != DONE {
                let room = self.settings.size.saturating_sub(size) + automata.sizes[state];
                let edge = match &mut tested {
                    Some((tester, partial)) => tested_edge(*tester, partial, state, room, rng)?,
                    None => free_edge(automata.edges_of(state), room, rng)?,
                };
                size = Some(size + edge.size - automata.sizes[state])
                    .filter(|&size| size.saturating_sub(self.settings.size) <= MOST_OVERRUN)?;
                match edge.step {
                    Step::Child(kind) => skeleton.nodes.push(Node { kind, leaves: 0..0, children: 0..0 }),
                    Step::Leaf(column) => {
                        let online = tested.as_mut().filter(|_| self.settings.online).zip(self.fields.of[column]);
                        let is_new = online.is_some_and(|((tester, partial), field)| {
                            let wish = toss(rng, self.novelty[column]);
                            let is_new = tester.can_mark(partial, field, wish) == wish;
                            partial.counts[field] = partial.counts[field].marked(is_new);
                            is_new
                        });
                        skeleton.leaves.push(Leaf { column, is_new });
                    }
                    Step::Pass => {}
                }
                state = edge.to;
            }
            skeleton.nodes[index].leaves = first_leaf..skeleton.leaves.len();
            skeleton.nodes[index].children = first_child..skeleton.nodes.len();
        }
        self.annotate(&mut skeleton, tested.is_some() && self.settings.online, rng).then_some(skeleton)
    }

    /// The skeleton test, and then the offline marking of values as old or new.
    fn annotate(&self, skeleton: &mut Skeleton, is_marked: bool, rng: &mut Rng) -> bool {
        let mut counts = vec![Count::default(); self.fields.list.len()];
        let constrained =
            Vec::from_iter(skeleton.leaves.iter_mut().filter_map(|leaf| Some((self.fields.of[leaf.column]?, leaf))));
        constrained.iter().for_each(|(field, _)| counts[*field].all += 1);
        let is_valid = self.fields.admit(&counts);
        for (field, leaf) in constrained.into_iter().filter(|_| is_valid && !is_marked) {
            let before = counts[field];
            let wish = toss(rng, self.novelty[leaf.column]);
            counts[field] = before.marked(wish);
            leaf.is_new = self.fields.admit(&counts) == wish;
            counts[field] = before.marked(leaf.is_new);
        }
        is_valid
    }
}

fn free_edge<'e>(edges: &'e [Edge], room: u64, rng: &mut Rng) -> Option<&'e Edge> {
    let mut rest = if edges.len() > 1 { unit(rng) } else { 0.0 };
    let drawn = edges.iter().find(|edge| {
        rest -= edge.probability;
        rest < 0.0
    });
    drawn.filter(|edge| edge.size <= room).or_else(|| edges.iter().min_by_key(|edge| edge.size))
}

/// The first feasible edge whose coin says yes, or else the last feasible one.
fn tested_edge<'e>(
    tester: Tester<'e, '_>,
    partial: &mut Partial,
    state: usize,
    room: u64,
    rng: &mut Rng,
) -> Option<&'e Edge> {
    let edges = tester.automata.edges_of(state);
    let mut is_open = |edge: &&Edge| edges.len() == 1 || (edge.size <= room && tester.can_follow(partial, state, edge));
    let drawn = edges
        .iter()
        .filter(|edge| toss(rng, edge.chance))
        .find(&mut is_open)
        .or_else(|| edges.iter().rev().find(&mut is_open));
    let edge = drawn.or_else(|| {
        let mut options = Vec::from_iter(edges.iter().filter(|edge| edge.size < UNREACHABLE));
        options.sort_by_key(|edge| tester.size_by(partial, edge));
        options.into_iter().find(|edge| tester.can_follow(partial, state, edge))
    })?;
    tester.follow(partial, state, edge, true);
    Some(edge)
}
