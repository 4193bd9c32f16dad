//! `xs:all`: each name at most once, in any order.

use super::graph::Graph;
use super::parts::Parts;
use crate::automata::{Expr, Occurs};

/// `None` if some name repeats, or if there is no order to give up.
pub fn learn(graph: &Graph, parts: &Parts<'_>) -> Option<Expr<usize>> {
    if graph.len() < 2 || graph.occurrences.iter().any(|occurrence| occurrence.most > 1) {
        return None;
    }
    let members = parts.parts.iter().flat_map(|part| usual_order(graph, &part.vertices)).map(|vertex| {
        Expr::symbol(vertex).repeated(Occurs::new(graph.occurrences[vertex].present.count < graph.sequences, false))
    });
    Some(Expr::all(members))
}

/// The order means nothing to a validator, but a reader expects the one that documents mostly use.
/// So the next name is always the one that the remaining names least often precede.
fn usual_order(graph: &Graph, part: &[usize]) -> Vec<usize> {
    let mut incoming = vec![0.0; part.len()];
    let mut blocked = vec![0.0; part.len()];
    for &(from, to, weight) in &graph.edges {
        if let Ok(index) = part.binary_search(&to) {
            incoming[index] += weight;
            blocked[index] += if part.binary_search(&from).is_ok() { weight } else { 0.0 };
        }
    }
    let mut remaining: Vec<usize> = (0..part.len()).collect();
    let mut order = Vec::new();
    loop {
        let share = |place: &usize| blocked[remaining[*place]] / incoming[remaining[*place]];
        let Some(next) = (0..remaining.len()).min_by(|left, right| share(left).total_cmp(&share(right))) else {
            return order;
        };
        let vertex = part[remaining.remove(next)];
        order.push(vertex);
        for &(_, to, weight) in graph.edges_from(vertex) {
            if let Ok(index) = part.binary_search(&to) {
                blocked[index] -= weight;
            }
        }
    }
}
