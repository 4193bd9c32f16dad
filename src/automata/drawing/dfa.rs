use std::fmt::Display;

use indexmap::IndexMap;

use super::{Drawing, DrawnEdge, DrawnState};
use crate::automata::Dfa;

/// Edges between the same two states are drawn as one.
pub fn draw_dfa<S: Display>(dfa: &Dfa<S>) -> Drawing {
    let mut labels: IndexMap<(usize, usize), Vec<String>> = IndexMap::new();
    for (from, state) in dfa.states.iter().enumerate() {
        state.edges.iter().for_each(|(symbol, &to)| labels.entry((from, to)).or_default().push(symbol.to_string()));
    }
    let states = dfa.states.iter().enumerate().map(|(id, state)| DrawnState::new(id, state.accepting)).collect();
    let edges = labels.iter().map(|(&(from, to), names)| DrawnEdge::new(from, to, names.join(" | "), String::new()));
    Drawing::folded(states, edges.collect())
}
