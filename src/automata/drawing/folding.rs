//! Keeps a large automaton legible.

use indexmap::{IndexMap, IndexSet};

use super::shortening::fold_chains;
use super::{Drawing, DrawnEdge, DrawnState, Look};

const MOST_STATES: usize = 36;
const MOST_EDGES: usize = 90;

impl Drawing {
    /// Shows the states nearest the start, and the way to the pinned ones. Edges into the rest lead to one folded state.
    pub fn folded(mut states: Vec<DrawnState>, mut edges: Vec<DrawnEdge>) -> Self {
        fold_chains(&mut states, &mut edges);
        let needed = ways_to_pinned(&states, &edges);
        let mut shown: IndexSet<usize> = states.iter().take(1).map(|start| start.id).collect();
        let mut kept: Vec<DrawnEdge> = Vec::new();
        let mut hidden: Vec<DrawnEdge> = Vec::new();
        for index in 0.. {
            let Some(&from) = shown.get_index(index) else { break };
            for edge in edges.iter().filter(|edge| edge.from == from) {
                let has_room = kept.len() < MOST_EDGES && (shown.len() < MOST_STATES || shown.contains(&edge.to));
                if has_room || needed.contains(&(from, edge.to)) {
                    shown.insert(edge.to);
                    kept.push(edge.clone());
                } else if let Some(earlier) = hidden.last_mut().filter(|earlier| earlier.from == from) {
                    earlier.label += &format!(" | {}", edge.label);
                } else {
                    hidden.push(edge.clone());
                }
            }
        }
        let rest = states.iter().map(|state| state.id + 1).max().unwrap_or(0) + 1_000_000;
        let stubs = Vec::from_iter(
            hidden.iter().map(|edge| DrawnState { look: Look::Folded, ..DrawnState::new(rest + edge.from, false) }),
        );
        kept.extend(hidden.into_iter().map(|edge| DrawnEdge { to: rest + edge.from, look: Look::Folded, ..edge }));
        Self::laid_out(states.into_iter().filter(|state| shown.contains(&state.id)).chain(stubs).collect(), kept)
    }

    /// Marks a path.
    pub fn light(&mut self, path: &[usize]) {
        self.states.iter_mut().for_each(|state| state.is_active = path.contains(&state.id));
        self.edges.iter_mut().for_each(|edge| edge.is_active = path.contains(&edge.from) && path.contains(&edge.to));
    }
}

/// The edges on a shortest way from the start to each pinned state, unless those are too many.
fn ways_to_pinned(states: &[DrawnState], edges: &[DrawnEdge]) -> IndexSet<(usize, usize)> {
    let mut parents: IndexMap<usize, Option<usize>> = states.iter().take(1).map(|start| (start.id, None)).collect();
    for index in 0.. {
        let Some((&from, _)) = parents.get_index(index) else { break };
        edges.iter().filter(|edge| edge.from == from).for_each(|edge| _ = parents.entry(edge.to).or_insert(Some(from)));
    }
    let edge_into = |state: usize| Some((parents.get(&state).copied()??, state));
    let pinned = states.iter().filter(|state| state.is_pinned).take(MOST_STATES);
    pinned.flat_map(|state| std::iter::successors(edge_into(state.id), |edge| edge_into(edge.0))).collect()
}
