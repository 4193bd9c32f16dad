//! The default learner: propose a few deterministic content models, and rank them by description
//! length. It reads only the adjacency graph and the occurrence bounds, which are exact however
//! many sequences there were, and every candidate accepts every path through that graph or every
//! count within those bounds.

mod cost;
mod counted;
mod graph;
mod hedge;
mod parts;
mod shapes;
#[cfg(test)]
mod tests;
mod unordered;

use std::collections::BTreeSet;

use graph::Graph;
use parts::Parts;
use shapes::Shapes;

use super::Dialect;
use super::dialect_summary::DialectSummary;
use super::strictness::Generalization;
use super::summary::{Children, Tally, Usage};
use crate::automata::{Compositor, Expr, MOST_PERMUTED, Node, Occurs, single_occurrence};
use crate::learners::{DescriptionLength, Samples, model_bits};
use crate::xml::NameId;

/// How a candidate was found. On equal cost the earlier wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// One part after another.
    Sequence,
    /// A chain of choices.
    Chain,
    /// Sequences, choices and loops, each where the sightings suggest it.
    Shapes,
    /// Soa2Sore.
    Nested,
    Unordered,
    Counted,
    /// Any of the names, in any order and number.
    Free,
    /// The best of the others, with the counts loosened that too few documents bear out.
    Loosened,
    Learner(super::Learner),
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub method: Method,
    /// The other methods that found the same model.
    pub also_by: Vec<Method>,
    pub model: Expr<NameId>,
    pub cost: DescriptionLength,
}

/// Whether text may stand among the children. A DTD must also allow it where a standalone document
/// has white space, which the standard forbids in element content declared outside the document.
pub fn is_mixed(summary: &DialectSummary, usage: &Usage) -> bool {
    usage.has_children() && (usage.has_text || (summary.dialect == Dialect::Dtd && usage.has_standalone_layout))
}

/// The candidates for an element of this name: the chosen one, then the others from the shortest description on.
pub fn learn(summary: &DialectSummary, name: NameId, usage: &Usage) -> Vec<Candidate> {
    let graph = Graph::new(&usage.children, usage.instances);
    let mut ranking = Ranking::new(&graph, summary.dialect, summary.generalization);
    if is_mixed(summary, usage) {
        ranking.add(Method::Free, Some(free(&graph, Occurs::STAR)), true);
        return ranking.into_candidates();
    }
    ranking.propose(graph.names.iter().any(|&name| summary.is_wildcard(name)));
    if summary.generalization.guesses() && !graph.names.is_empty() {
        ranking.prefer(Method::Loosened, hedge::loosen(summary, name, usage, &graph, &ranking.proposals[0].model));
    }
    ranking.into_candidates()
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
    let graph = Graph::new(&children, Tally::default());
    let mut ranking = Ranking::new(&graph, dialect, Generalization::NONE);
    ranking.propose(false);
    ranking.into_candidates().iter().map(|candidate| candidate.model.map(&mut |name| name.index())).collect()
}

/// Whether some children have been seen in either order.
pub fn order_varies(usage: &Usage) -> bool {
    Parts::new(&Graph::new(&usage.children, usage.instances)).parts.iter().any(|part| part.vertices.len() > 1)
}

/// Whether pooling the two would leave every order of children that each has kept to.
pub fn agree_on_order(left: &Usage, right: &Usage) -> bool {
    let loops = |children: &Children| {
        let graph = Graph::new(children, Tally::default());
        let parts = Parts::new(&graph).parts;
        let names = parts.iter().filter(|part| part.vertices.len() > 1).flat_map(|part| &part.vertices);
        BTreeSet::from_iter(names.map(|&vertex| graph.names[vertex]))
    };
    let [ours, theirs] = [left, right].map(|usage| loops(&usage.children));
    let pooled = loops(&Usage::total([left, right]).children);
    pooled == ours || pooled == theirs
}

/// The children that `model` puts in an order which no chain of sightings shows.
pub fn guessed_order(usage: &Usage, model: &Expr<NameId>) -> BTreeSet<NameId> {
    let graph = Graph::new(&usage.children, usage.instances);
    let parts = Parts::new(&graph);
    let vertex = |particle: &Expr<NameId>| graph.names.binary_search(particle.symbols().first()?).ok();
    let mut guessed = BTreeSet::new();
    model.visit(&mut |particle| {
        if let Node::Group(Compositor::Sequence, members) = &particle.node {
            for pair in members.windows(2) {
                if let (Some(first), Some(second)) = (vertex(&pair[0]), vertex(&pair[1]))
                    && !parts.leads(first, second)
                {
                    guessed.extend([graph.names[first], graph.names[second]]);
                }
            }
        }
    });
    guessed
}

fn free(graph: &Graph, occurs: Occurs) -> Expr<usize> {
    Expr::choice((0..graph.len()).map(Expr::symbol)).repeated(occurs)
}

struct Proposal {
    method: Method,
    also_by: Vec<Method>,
    model: Expr<usize>,
    cost: DescriptionLength,
    /// Whether the evidence is enough to choose it unasked.
    is_eligible: bool,
}

struct Ranking<'a> {
    graph: &'a Graph,
    dialect: Dialect,
    generalization: Generalization,
    proposals: Vec<Proposal>,
}

impl<'a> Ranking<'a> {
    fn new(graph: &'a Graph, dialect: Dialect, generalization: Generalization) -> Self {
        Self { graph, dialect, generalization, proposals: Vec::new() }
    }

    /// Leaves the best eligible proposal first.
    fn propose(&mut self, has_wildcard: bool) {
        let graph = self.graph;
        if graph.names.is_empty() {
            return self.add(Method::Sequence, Some(Expr::empty()), true);
        }
        let hedges = self.generalization.hedges();
        let parts = Parts::new(graph);
        let sequence = parts.sequence();
        let shapes = Shapes { parts: &parts, generalization: self.generalization }.model();
        let chain = parts.chain();
        let nested = single_occurrence(graph.len(), graph.edges.iter().map(|&(from, to, _)| (from, to)));
        let can_be_unordered = if self.dialect == Dialect::Dtd { graph.len() <= MOST_PERMUTED } else { !has_wildcard };
        let unordered = unordered::learn(graph, &parts).filter(|_| can_be_unordered);

        let order_varies = parts.parts.iter().any(|part| part.vertices.len() > 1);
        // Many documents that vary the order and repeat nothing rule out every model with a loop.
        let may_loop = !(hedges && order_varies && unordered.is_some());
        // A flat model would accept mixtures of shapes that the documents keep apart.
        let may_be_flat = may_loop && !shapes::has_choice_of_sequences(&shapes);
        let may_chain = may_be_flat && (!hedges || hedge::always_chooses(&chain));
        let may_nest = nested.as_ref().is_some_and(|nested| {
            (!self.generalization.guesses() || shapes::has_only_meaningful_loops(nested))
                && (!hedges || (hedge::has_only_rigid_options(nested) && hedge::is_borne_out(graph, nested, &shapes)))
        });
        self.add(Method::Sequence, Some(sequence), may_be_flat && !hedges);
        self.add(Method::Chain, Some(chain), may_chain);
        self.add(Method::Shapes, Some(shapes), may_loop);
        self.add(Method::Nested, nested, may_loop && may_nest);
        self.add(Method::Unordered, unordered, order_varies);
        self.add(Method::Free, Some(free(graph, Occurs::new(graph.accepts_empty(), true))), may_be_flat);
        self.sort();
        self.add(Method::Counted, counted::refine(graph, &self.proposals[0].model), true);
        self.sort();
    }

    fn add(&mut self, method: Method, model: Option<Expr<usize>>, is_eligible: bool) {
        let Some(model) = model else { return };
        if let Some(known) = self.proposals.iter_mut().find(|known| known.model == model) {
            known.is_eligible |= is_eligible;
            known.also_by.push(method);
            return;
        }
        let bits = match self.dialect {
            Dialect::Dtd => model_bits(&model.without_all().expr),
            _ => model_bits(&model),
        };
        let cost = DescriptionLength { model: bits, data: cost::data_bits(self.graph, &model) };
        self.proposals.push(Proposal { method, also_by: Vec::new(), model, cost, is_eligible });
    }

    fn sort(&mut self) {
        self.proposals.sort_by(|left, right| {
            left.cost.total().total_cmp(&right.cost.total()).then(left.method.cmp(&right.method))
        });
        self.move_to_front(|proposal| proposal.is_eligible);
    }

    fn prefer(&mut self, method: Method, model: Expr<usize>) {
        self.add(method, Some(model.clone()), true);
        self.move_to_front(|proposal| proposal.model == model);
    }

    fn move_to_front(&mut self, is_wanted: impl Fn(&Proposal) -> bool) {
        if let Some(index) = self.proposals.iter().position(is_wanted) {
            self.proposals[..=index].rotate_right(1);
        }
    }

    fn into_candidates(self) -> Vec<Candidate> {
        let candidate = |Proposal { method, also_by, model, cost, .. }| Candidate {
            method,
            also_by,
            model: model.map(&mut |&vertex| self.graph.names[vertex]),
            cost,
        };
        self.proposals.into_iter().map(candidate).collect()
    }
}
