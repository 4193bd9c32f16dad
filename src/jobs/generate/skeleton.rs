//! Draws a document's structure, breadth first. Room for the smallest completion of every open element is reserved, so
//! recursion ends at the size limit with a valid document.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, sections 3.1 to 3.3.
//!
//! - The todo queue Q: the part of `Skeleton::nodes` that the loop has yet to reach.
//! - One choice of a p-generator, and of a ct-generator: `free_edge` and `tested_edge`.
//! - The old and new annotations (section 6.2): `Leaf::is_new`. The offline generator is `annotate`.

use super::automata::{Automata, DONE, Edge, Step};
use super::continuation::{Partial, Tester};
use super::fields::Count;
use super::{Generator, Strategy};
use crate::instance::{Rng, UNREACHABLE};
use crate::learners::{pick_weighted, unit};

/// Constraints may need more than the size limit allows, but not more than this beyond it.
const MOST_OVERRUN: u64 = 100_000;

#[derive(Clone)]
pub struct Node {
    pub kind: usize,
    pub leaves: Vec<Leaf>,
    pub children: Vec<usize>,
    pub is_nil: bool,
    pub stray: Option<Stray>,
}

/// Something that the schema does not allow, put in on purpose.
#[derive(Clone, Copy, PartialEq)]
pub enum Stray {
    Attribute,
    Element,
    Text,
}

#[derive(Clone)]
pub struct Leaf {
    pub column: usize,
    /// In a constrained field, whether its value differs from all before it.
    pub is_new: bool,
    /// `None` leaves it to chance.
    pub value: Option<String>,
}

/// A document without most of its values. The root is node 0.
#[derive(Clone, Default)]
pub struct Skeleton {
    pub nodes: Vec<Node>,
}

impl Leaf {
    pub fn new(column: usize) -> Self {
        Self { column, is_new: false, value: None }
    }
}

impl Skeleton {
    pub fn add(&mut self, kind: usize) -> usize {
        self.nodes.push(Node { kind, leaves: Vec::new(), children: Vec::new(), is_nil: false, stray: None });
        self.nodes.len() - 1
    }

    /// Adds what a step produces to a node, and returns the new node if it is a child.
    pub fn take(&mut self, node: usize, step: Step) -> Option<usize> {
        match step {
            Step::Child(kind) => {
                let child = self.add(kind);
                self.nodes[node].children.push(child);
                return Some(child);
            }
            Step::Leaf(column) => self.nodes[node].leaves.push(Leaf::new(column)),
            Step::Nil(_) => self.nodes[node].is_nil = true,
            Step::Pass => {}
        }
        None
    }

    /// A node and all under it, parents first.
    pub fn subtree(&self, node: usize) -> Vec<usize> {
        let mut found = vec![node];
        for index in 0.. {
            let Some(&next) = found.get(index) else { break };
            found.extend(&self.nodes[next].children);
        }
        found
    }

    /// In elements and values.
    pub fn size(&self) -> u64 {
        self.nodes.iter().map(|node| 1 + node.leaves.len() as u64).sum()
    }

    pub fn leaves_mut(&mut self) -> impl Iterator<Item = &mut Leaf> {
        self.nodes.iter_mut().flat_map(|node| &mut node.leaves)
    }
}

/// A skeleton as it grows. Room for the smallest completion of every open element is counted in its size.
pub struct Growth<'g, 'a> {
    pub skeleton: Skeleton,
    automata: &'g Automata<'a>,
    tested: Option<(Tester<'g, 'a>, Partial)>,
    size: u64,
    limit: u64,
}

impl<'g> Growth<'g, '_> {
    fn room(&self, state: usize) -> u64 {
        self.limit.saturating_sub(self.size) + self.automata.sizes[state]
    }

    /// Whether an edge fits into the size limit, and leaves a way to meet the constraints.
    pub fn is_open(&mut self, state: usize, edge: &Edge) -> bool {
        edge.size <= self.room(state)
            && self.tested.as_mut().is_none_or(|(tester, partial)| tester.can_follow(partial, state, edge))
    }

    /// By the edges' probabilities, or with `is_sparing` among the smallest.
    pub fn draw(&mut self, state: usize, is_sparing: bool, rng: &mut Rng) -> Option<&'g Edge> {
        let room = if is_sparing { self.automata.sizes[state] } else { self.room(state) };
        match &mut self.tested {
            // Depth first, a missing leaf that is always left to a later element would never come.
            Some((tester, partial)) if is_sparing && tester.lacks_a_leaf(partial) => {
                thriftiest_edge(*tester, partial, state)
            }
            Some((tester, partial)) => tested_edge(*tester, partial, state, room, rng),
            None => free_edge(self.automata.edges_of(state), room, rng),
        }
    }

    /// `None` if the constraints take it too far beyond its limit.
    pub fn follow(&mut self, state: usize, edge: &Edge) -> Option<()> {
        self.tested.iter_mut().for_each(|(tester, partial)| tester.follow(partial, state, edge, true));
        self.size = self.size + edge.size - self.automata.sizes[state];
        (self.size.saturating_sub(self.limit) <= MOST_OVERRUN).then_some(())
    }
}

fn toss(rng: &mut Rng, chance: f64) -> bool {
    chance >= 1.0 || (chance > 0.0 && unit(rng) < chance)
}

impl<'a> Generator<'a> {
    pub(super) fn sprout(&self, limit: u64, rng: &mut Rng) -> Growth<'_, 'a> {
        let automata = &self.automata;
        let root = self.roots[pick_weighted(rng, self.roots.iter().map(|root| root.1))].0;
        let continuations = self.continuations.as_ref().filter(|_| self.settings.strategy == Strategy::Continuation);
        let tester = continuations.map(|continuations| Tester { automata, fields: &self.fields, continuations });
        let mut skeleton = Skeleton::default();
        skeleton.add(root);
        let size = 1 + automata.sizes[automata.kinds[root].start];
        Growth { skeleton, automata, tested: tester.map(|tester| (tester, tester.start(root))), size, limit }
    }

    /// `None` calls for a restart.
    pub(super) fn random_skeleton(&self, limit: u64, rng: &mut Rng) -> Option<Skeleton> {
        let mut growth = self.sprout(limit, rng);
        let is_online = growth.tested.is_some() && self.settings.online;
        for index in 0.. {
            let Some(node) = growth.skeleton.nodes.get(index) else { break };
            let mut state = self.automata.kinds[node.kind].start;
            while state != DONE {
                let edge = growth.draw(state, false, rng)?;
                growth.follow(state, edge)?;
                growth.skeleton.take(index, edge.step);
                if let Some((tester, partial)) = growth.tested.as_mut().filter(|_| is_online)
                    && let Some(field) = tester.field_of(edge)
                    && let Some(leaf) = growth.skeleton.nodes[index].leaves.last_mut()
                {
                    let wish = toss(rng, self.novelty[leaf.column]);
                    leaf.is_new = tester.can_mark(partial, field, wish) == wish;
                    partial.counts[field] = partial.counts[field].marked(leaf.is_new);
                }
                state = edge.to;
            }
        }
        self.annotate(&mut growth.skeleton, is_online, rng).then_some(growth.skeleton)
    }

    /// The skeleton test, and then the offline marking of values as old or new.
    pub(super) fn annotate(&self, skeleton: &mut Skeleton, is_marked: bool, rng: &mut Rng) -> bool {
        let mut counts = vec![Count::default(); self.fields.list.len()];
        let constrained =
            Vec::from_iter(skeleton.leaves_mut().filter_map(|leaf| Some((self.fields.of[leaf.column]?, leaf))));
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
    let drawn =
        edges.iter().filter(|edge| toss(rng, edge.chance)).find(&mut is_open).or_else(|| {
            edges.iter().rev().filter(|edge| edge.chance > 0.0).chain(edges.iter().rev()).find(&mut is_open)
        });
    drawn.or_else(|| thriftiest_edge(tester, partial, state))
}

/// The feasible edge that supplies a missing leaf most cheaply, or else the smallest.
fn thriftiest_edge<'e>(tester: Tester<'e, '_>, partial: &mut Partial, state: usize) -> Option<&'e Edge> {
    let mut options = Vec::from_iter(tester.automata.edges_of(state).iter().filter(|edge| edge.size < UNREACHABLE));
    options.sort_by_cached_key(|edge| tester.size_by(partial, edge));
    options.into_iter().find(|edge| tester.can_follow(partial, state, edge))
}
