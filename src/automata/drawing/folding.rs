//! Keeps a large automaton legible.

use indexmap::IndexSet;

use super::{Drawing, DrawnEdge, DrawnState, Look};

const MOST_STATES: usize = 36;
const MOST_EDGES: usize = 90;

impl Drawing {
    /// Shows the states nearest the start. Edges into the rest lead to one folded state.
    pub fn folded(states: Vec<DrawnState>, edges: Vec<DrawnEdge>) -> Self {
        let mut shown: IndexSet<usize> = states.iter().take(1).map(|start| start.id).collect();
        let mut kept: Vec<DrawnEdge> = Vec::new();
        let mut hidden: Vec<DrawnEdge> = Vec::new();
        for index in 0.. {
            let Some(&from) = shown.get_index(index) else { break };
            for edge in edges.iter().filter(|edge| edge.from == from) {
                if kept.len() < MOST_EDGES && (shown.len() < MOST_STATES || shown.contains(&edge.to)) {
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
