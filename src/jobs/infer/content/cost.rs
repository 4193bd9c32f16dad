//! The bits needed to spell out the children seen, given a model that names each child once.
//! In such a model the state is just the last name read, so the edge counts are all it takes.

use super::graph::Graph;
use crate::automata::{Compositor, Expr, Glushkov, Node};
use crate::learners::{NAME_BITS, choice_bits};

pub fn data_bits(graph: &Graph, model: &Expr<usize>) -> f64 {
    if let Node::Group(Compositor::All, members) = &model.node {
        return unordered_bits(graph, members);
    }
    let automaton = Glushkov::new(model);
    let leaving = |vertex: usize| graph.edges_from(vertex).iter().map(|edge| edge.2).sum::<f64>();
    let mut bits = choice_bits(automaton.options(automaton.start()) as f64, leaving(graph.source()));
    for position in 0..automaton.start() {
        let vertex = *automaton.symbol(position);
        let occurs = automaton.particle(position).occurs;
        let options = automaton.options(position) as f64;
        bits += match occurs.max.filter(|_| occurs.is_counted()) {
            // The count is chosen once, and then whatever follows the last repeat.
            Some(max) => choice_bits(
                f64::from(max - occurs.min + 1) * (options - 1.0),
                graph.occurrences[vertex].present.evidence(),
            ),
            None => choice_bits(options, leaving(vertex)),
        };
    }
    bits + unfounded_loop_bits(graph, model, false)
}

/// A model that lets a name repeat which never did must also say, each time, that it did not.
fn unfounded_loop_bits(graph: &Graph, particle: &Expr<usize>, in_loop: bool) -> f64 {
    let in_loop = in_loop || particle.occurs.repeats();
    match &particle.node {
        Node::Symbol(vertex) if in_loop && graph.occurrences[*vertex].most == 1 => {
            NAME_BITS + choice_bits(2.0, graph.occurrences[*vertex].present.evidence())
        }
        Node::Symbol(_) => 0.0,
        Node::Group(_, members) => members.iter().map(|member| unfounded_loop_bits(graph, member, in_loop)).sum(),
    }
}

/// Each child is one of the names not yet used. The graph does not hold the sequences' lengths, so
/// this prices a sequence of the mean length.
fn unordered_bits(graph: &Graph, members: &[Expr<usize>]) -> f64 {
    let children: u64 = graph.occurrences.iter().map(|occurrence| occurrence.present.count).sum();
    let length = children as f64 / graph.sequences as f64;
    let options = (members.len() + usize::from(members.iter().any(Expr::is_nullable))) as f64;
    let bits_per_sequence =
        (libm::lgamma(options + 1.0) - libm::lgamma((options - length).max(1.0))) / std::f64::consts::LN_2;
    let steps: f64 = graph.edges.iter().map(|edge| edge.2).sum();
    bits_per_sequence * steps / (length + 1.0)
}
