//! A prefix tree, folded to stay legible.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Display;

use super::{Drawing, DrawnEdge, DrawnState, Look};
use crate::automata::PrefixTree;

const MOST_STATES: usize = 40;
const SHORTEST_FOLDED_RUN: usize = 4;

/// Shows the busiest states. A long run of one name is one edge, and what is left out is one state.
pub fn draw_prefix_tree<S: PartialEq + Display>(tree: &PrefixTree<S>) -> Drawing {
    let root = PrefixTree::<S>::ROOT;
    let mut states = vec![DrawnState::new(root, tree.state(root).endings > 0)];
    let mut edges = Vec::new();
    let leaving = |from: usize| {
        tree.state(from)
            .edges
            .iter()
            .enumerate()
            .map(move |(index, edge)| (tree.state(edge.1).visits, Reverse((from, index))))
    };
    let mut frontier = BinaryHeap::from_iter(leaving(root));
    while states.len() < MOST_STATES
        && let Some((visits, Reverse((from, index)))) = frontier.pop()
    {
        let (name, next) = &tree.state(from).edges[index];
        let onward = |&state: &usize| match &tree.state(state).edges[..] {
            [(same, to)] if same == name && tree.state(state).endings == 0 => Some(*to),
            _ => None,
        };
        let (to, label) = match std::iter::successors(Some(*next), onward).enumerate().last() {
            Some((further, end)) if further + 1 >= SHORTEST_FOLDED_RUN => (end, format!("{name}{{{}}}", further + 1)),
            _ => (*next, name.to_string()),
        };
        states.push(DrawnState::new(to, tree.state(to).endings > 0));
        edges.push(DrawnEdge::new(from, to, label, visits.to_string()));
        frontier.extend(leaving(to));
    }
    let mut hidden = Vec::from_iter(frontier.into_iter().map(|(visits, Reverse((from, index)))| (from, index, visits)));
    hidden.sort_unstable();
    for branches in hidden.chunk_by(|left, right| left.0 == right.0) {
        let (from, first, _) = branches[0];
        let (name, to) = &tree.state(from).edges[first];
        let label = if branches.len() == 1 { name.to_string() } else { format!("{} other names", branches.len()) };
        let visits: u64 = branches.iter().map(|branch| branch.2).sum();
        states.push(DrawnState { look: Look::Folded, ..DrawnState::new(*to, false) });
        edges.push(DrawnEdge { look: Look::Folded, ..DrawnEdge::new(from, *to, label, visits.to_string()) });
    }
    super::shortening::fold_chains(&mut states, &mut edges);
    Drawing::laid_out(states, edges)
}
