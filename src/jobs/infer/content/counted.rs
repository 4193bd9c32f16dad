//! `a{3}` in place of `a+`, where the count looks like a rule rather than an accident.

use super::graph::Graph;
use crate::automata::{Expr, Node, Occurs};

/// Two of something is too common a coincidence for a dozen documents to rule out a third.
const EVIDENCE_FOR_A_PAIR: f64 = 40.0;
const HIGHEST_COUNT: u64 = 16;
/// The evidence needed for one fixed count. Each further count allowed needs four times as much.
const EVIDENCE_FOR_ONE_COUNT: f64 = 4.0;

pub fn refine(graph: &Graph, model: &Expr<usize>) -> Option<Expr<usize>> {
    Some(counted(graph, model)).filter(|refined| refined != model)
}

/// Inside a loop a name's total says nothing about one round, so loops are left alone.
fn counted(graph: &Graph, particle: &Expr<usize>) -> Expr<usize> {
    match &particle.node {
        Node::Symbol(vertex) if particle.occurs.repeats() => {
            let seen = graph.occurrences[*vertex];
            let is_rule = seen.least > 1
                && seen.most <= HIGHEST_COUNT
                && (seen.least > 2 || seen.present.evidence() >= EVIDENCE_FOR_A_PAIR)
                && seen.present.evidence() >= EVIDENCE_FOR_ONE_COUNT * (1_u64 << (2 * (seen.most - seen.least))) as f64;
            if !is_rule {
                return particle.clone();
            }
            let occurs = Occurs { min: seen.least as u32, max: Some(seen.most as u32) };
            Expr::symbol(*vertex).repeated(occurs).repeated(Occurs::new(particle.occurs.min == 0, false))
        }
        Node::Group(compositor, members) if !particle.occurs.repeats() => {
            let members = members.iter().map(|member| counted(graph, member)).collect();
            Expr { occurs: particle.occurs, ..Expr::group(*compositor, members) }
        }
        _ => particle.clone(),
    }
}
