//! Loosens the candidates where too few documents bear them out.

use super::graph::Graph;
use crate::automata::{Compositor, Expr, Glushkov, Node, Occurs};

/// Whether the pairs of neighbours that `model` forbids and `flat` allows would have turned up by
/// now, if names came independently of each other.
pub fn is_borne_out(graph: &Graph, parts: &super::chain::Parts<'_>, model: &Expr<usize>, flat: &Expr<usize>) -> bool {
    const MOST_COMPARED: usize = 60;
    if graph.len() > MOST_COMPARED {
        return false;
    }
    let pairs = |model: &Expr<usize>| {
        let automaton = Glushkov::new(model);
        let vertex =
            |position: usize| if position == automaton.start() { graph.source() } else { *automaton.symbol(position) };
        let from = |position: usize| {
            automaton
                .successors(position)
                .map(vertex)
                .chain(automaton.is_final(position).then_some(graph.sink()))
                .map(move |next| (vertex(position), next))
                .collect::<Vec<_>>()
        };
        std::collections::BTreeSet::from_iter((0..=automaton.start()).flat_map(from))
    };
    let (allowed, possible) = (pairs(model), pairs(flat));
    let documents = |vertex: usize| {
        graph.occurrences.get(vertex).map_or(graph.documents, |occurrence| occurrence.present.documents) as f64
    };
    let share = |vertex: usize| {
        graph.occurrences.get(vertex).map_or(1.0, |occurrence| occurrence.present.count as f64 / graph.sequences as f64)
    };
    // A loop in which anything follows anything has no rule but how it starts and ends, which is seldom meant.
    let is_idle = |part: &Vec<usize>| {
        part.len() > 1
            && part.iter().all(|&from| part.iter().all(|&to| allowed.contains(&(from, to))))
            && possible.difference(&allowed).any(|(from, to)| part.contains(from) || part.contains(to))
    };
    !parts.parts.iter().any(|(_, part)| is_idle(part))
        && possible
            .difference(&allowed)
            .all(|&(from, to)| documents(from) * share(to) >= 1.0 && documents(to) * share(from) >= 1.0)
}

/// With each part of the outermost group optional.
pub fn optional(model: &Expr<usize>) -> Expr<usize> {
    match &model.node {
        Node::Group(compositor, members) if model.occurs == Occurs::ONCE && *compositor != Compositor::Choice => {
            Expr::tidy_group(*compositor, members.iter().cloned().map(Expr::optional).collect())
        }
        _ => model.clone().optional(),
    }
}

/// A row whose choices are each made exactly once. Every sequence bears that out, however rare each option is.
pub fn always_chooses(model: &Expr<usize>) -> bool {
    let is_name = |member: &Expr<usize>| matches!(member.node, Node::Symbol(_));
    let is_choice = |place: &Expr<usize>| matches!(&place.node, Node::Group(Compositor::Choice, options) if place.occurs == Occurs::ONCE && options.iter().all(is_name));
    let places = if matches!(model.node, Node::Group(Compositor::Sequence, _)) && model.occurs == Occurs::ONCE {
        model.members()
    } else {
        std::slice::from_ref(model)
    };
    places.iter().any(is_choice)
        && places.iter().all(|place| is_choice(place) || (is_name(place) && place.occurs.min > 0))
}
