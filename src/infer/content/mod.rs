//! The default learner: propose a few deterministic content models, and rank them by description
//! length. It reads only the adjacency graph and the occurrence bounds, which are exact however
//! many sequences there were, and every candidate accepts every path through that graph or every
//! count within those bounds.

mod chain;
mod cost;
mod counted;
mod graph;
mod hedge;
#[cfg(test)]
mod tests;
mod unordered;

use graph::Graph;

use super::Dialect;
use super::caution::Caution;
use super::view::View;
use crate::automata::{Expr, MOST_PERMUTED, Occurs, single_occurrence};
use crate::search::{DescriptionLength, Samples, model_bits};
use crate::summary::{Children, Usage};
use crate::xml::NameId;

/// How a candidate was found. On equal cost the earlier wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// One part after another.
    Sequence,
    /// A chain of choices.
    Chain,
    /// Soa2Sore.
    Nested,
    Unordered,
    Counted,
    /// Any of the names, in any order and number.
    Free,
    Learner(super::Learner),
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub method: Method,
    pub model: Expr<NameId>,
    pub cost: DescriptionLength,
}

/// Whether text may stand among the children. A DTD must also allow it where a standalone document
/// has white space, which the standard forbids in element content declared outside the document.
pub fn is_mixed(view: &View, usage: &Usage) -> bool {
    usage.has_children() && (usage.has_text || (view.dialect == Dialect::Dtd && usage.has_standalone_layout))
}

/// The candidates, the best first.
pub fn learn(view: &View, usage: &Usage) -> Vec<Candidate> {
    let has_wildcard = usage.children.occurrences.keys().any(|&name| view.is_wildcard(name));
    let graph = Graph::new(&usage.children, usage.instances.documents);
    rank(&graph, view.dialect, view.caution, is_mixed(view, usage), has_wildcard)
}

/// The candidates' models for sequences that come from elsewhere than a summary.
pub fn learn_samples(samples: &Samples, dialect: Dialect) -> Vec<Expr<usize>> {
    let sequences = Vec::from_iter(
        samples
            .accepted
            .iter()
            .map(|(word, count)| (Vec::from_iter(word.iter().map(|&name| NameId(name as u32))), *count)),
    );
    let children = Children::of(sequences.iter().map(|(sequence, count)| (sequence.as_slice(), *count)));
    rank(&Graph::new(&children, 1), dialect, Caution::NONE, false, false)
        .iter()
        .map(|candidate| candidate.model.map(&mut |name| name.index()))
        .collect()
}

fn rank(graph: &Graph, dialect: Dialect, caution: Caution, is_mixed: bool, has_wildcard: bool) -> Vec<Candidate> {
    let free = |optional| Expr::choice((0..graph.len()).map(Expr::symbol)).repeated(Occurs::new(optional, true));
    let mut proposals = Vec::new();
    if graph.names.is_empty() {
        proposals.push((Method::Sequence, Expr::empty()));
    } else if is_mixed {
        proposals.push((Method::Free, free(true)));
    } else {
        let parts = chain::Parts::new(graph);
        proposals.extend([(Method::Sequence, parts.sequence()), (Method::Chain, parts.chain())]);
        let nested = single_occurrence(graph.len(), graph.edges.iter().map(|&(from, to, _)| (from, to)));
        proposals.extend(nested.map(|model| (Method::Nested, model)));
        if caution.hedges() {
            let (flat, unsettled) = (parts.sequence(), parts.unsettled());
            proposals.retain(|(_, model)| {
                (*model != flat || flat == unsettled)
                    && (hedge::always_chooses(model) || hedge::is_borne_out(graph, &parts, model, &flat))
            });
            proposals.push((Method::Chain, unsettled));
        }
        let counted = proposals.iter().filter_map(|(_, model)| counted::refine(graph, model));
        proposals.extend(counted.map(|model| (Method::Counted, model)).collect::<Vec<_>>());
        let can_be_unordered = match dialect {
            Dialect::Dtd => graph.len() <= MOST_PERMUTED,
            _ => !has_wildcard,
        };
        proposals.extend(
            unordered::learn(graph, &parts).filter(|_| can_be_unordered).map(|model| (Method::Unordered, model)),
        );
        proposals.push((Method::Free, free(graph.accepts_empty())));
        // Many documents that vary the order and repeat nothing rule out every model with a loop.
        if caution.hedges() && proposals.iter().any(|(method, _)| *method == Method::Unordered) {
            proposals.retain(|(method, _)| *method == Method::Unordered);
        }
        if !caution.may_count_children(graph.documents) {
            // A wrapper around one kind of child is most often a list.
            proposals.retain(|(method, _)| graph.len() > 1 || *method == Method::Free);
            proposals.iter_mut().for_each(|(_, model)| *model = hedge::optional(model));
        }
    }
    let mut candidates: Vec<Candidate> = Vec::new();
    for (method, model) in proposals {
        let named = model.map(&mut |&vertex| graph.names[vertex]);
        if !candidates.iter().any(|known| known.model == named) {
            let spelt = if dialect == Dialect::Dtd && method == Method::Unordered {
                &model.without_all(&mut false)
            } else {
                &model
            };
            let cost = DescriptionLength { model: model_bits(spelt), data: cost::data_bits(graph, &model) };
            candidates.push(Candidate { method, model: named, cost });
        }
    }
    candidates
        .sort_by(|left, right| left.cost.total().total_cmp(&right.cost.total()).then(left.method.cmp(&right.method)));
    candidates
}
