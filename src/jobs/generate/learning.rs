//! Turns counts from a corpus into the probabilities under which that corpus is most likely.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, sections 4.2, 5.1 and 6.2.
//!
//! - Algorithm 1 and its freq(q, a): [`maximum_likelihood`] and `counts`.
//! - Algorithm 2 and its freq(q, a): [`under_constraints`] and `Odds`.
//! - t-prob: `Edge::probability`, or `Edge::chance` once a choice is made binary.
//! - t-prob_new: `novelty`.

use rustc_hash::FxHashSet;

use super::automata::{Automata, DONE, Step};
use super::continuation::{Continuations, Tester};
use super::fields::{Count, Fields};
use super::reading::{Document, Statistics};
use super::{Generation, Strategy};
use crate::instance::UNREACHABLE;

/// Learning under constraints stops after solving this many integer programs, and ignores the remaining documents.
const MOST_PROGRAMS: u64 = 5_000;

/// Edge weights for a state that no document reached. With the paper's equal shares, a wide choice would rarely end.
fn prior(automata: &Automata<'_>, state: usize) -> Vec<f64> {
    const ENDING: f64 = 0.3;
    const NIL: f64 = 0.1;
    const PRESENT: f64 = 0.3;
    let edges = automata.edges_of(state);
    let options =
        edges.iter().filter(|edge| !matches!(edge.step, Step::Child(kind) if automata.is_far_fetched(kind))).count();
    let weight = |edge: &super::automata::Edge| match edge.step {
        _ if edge.size >= UNREACHABLE => 0.0,
        Step::Leaf(_) => PRESENT / (1.0 - PRESENT),
        Step::Nil(_) => NIL,
        Step::Child(kind) if automata.is_far_fetched(kind) => 0.0,
        Step::Child(kind) if automata.named_type(kind).is_some() => 0.2,
        Step::Pass if edge.to == DONE => (ENDING / (1.0 - ENDING) * (options - 1) as f64).max(ENDING),
        Step::Child(_) | Step::Pass => 1.0,
    };
    edges.iter().map(weight).collect()
}

/// Each edge gets its share of the times that its state was left.
pub fn maximum_likelihood(automata: &mut Automata<'_>, counts: &[u64]) {
    for state in 0..automata.states.len() {
        let edges = automata.states[state].clone();
        let weights = if counts[edges.clone()].iter().any(|&count| count > 0) {
            counts[edges.clone()].iter().map(|&count| count as f64).collect()
        } else {
            prior(automata, state)
        };
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut rest = 0.0;
        for (edge, weight) in automata.edges[edges].iter_mut().zip(weights).rev() {
            rest += weight;
            edge.probability = weight / total;
            edge.chance = if weight > 0.0 { weight / rest } else { 0.0 };
        }
    }
}

/// How often an option was taken, and how often it could have been but was not.
#[derive(Clone, Copy, Default)]
struct Odds([u64; 2]);

impl Odds {
    fn note(&mut self, is_taken: bool) {
        self.0[usize::from(!is_taken)] += 1;
    }

    fn chance(self) -> Option<f64> {
        let [taken, passed] = self.0;
        (taken + passed > 0).then(|| taken as f64 / (taken + passed) as f64)
    }
}

/// Learns again, counting a choice only where another was feasible. A choice among several edges is
/// a series of binary ones, in the edges' order. Returns, by column, the chance that a value is new.
pub fn under_constraints(
    automata: &mut Automata<'_>,
    fields: &Fields,
    continuations: Option<&Continuations>,
    statistics: &Statistics,
    settings: &Generation,
) -> Vec<f64> {
    const NOVELTY: f64 = 0.7;
    let mut edges = vec![Odds::default(); automata.edges.len()];
    let mut novelty = vec![Odds::default(); automata.columns.len()];
    if let Some(continuations) = continuations {
        let tester = Tester { automata, fields, continuations };
        for document in statistics.documents.iter().take_while(|_| continuations.solved.get() < MOST_PROGRAMS) {
            replay(tester, document, settings, &mut edges, &mut novelty);
        }
    }
    automata.edges.iter_mut().zip(edges).for_each(|(edge, odds)| edge.chance = odds.chance().unwrap_or(edge.chance));
    novelty.into_iter().map(|odds| odds.chance().unwrap_or(NOVELTY)).collect()
}

fn replay(
    tester: Tester<'_, '_>,
    document: &Document,
    settings: &Generation,
    edges: &mut [Odds],
    novelty: &mut [Odds],
) {
    let Tester { automata, fields, continuations } = tester;
    let is_tested = settings.strategy == Strategy::Continuation;
    let mut partial = tester.start(document.root);
    let mut seen = FxHashSet::default();
    let mut offline = Vec::new();
    let state_of = |edge: usize| automata.states.partition_point(|edges| edges.end <= edge);
    for &(taken, value) in document.traces.iter().flatten().take_while(|_| continuations.solved.get() < MOST_PROGRAMS) {
        let state = state_of(taken);
        let edge = &automata.edges[taken];
        if !tester.is_pending(&partial, state) {
            return;
        }
        let options = automata.states[state].clone();
        if is_tested && options.len() > 1 {
            let mut is_feasible = |other: &usize| tester.can_follow(&mut partial, state, &automata.edges[*other]);
            (options.start..taken).filter(&mut is_feasible).for_each(|earlier| edges[earlier].note(false));
            if (taken + 1..options.end).rev().any(|later| is_feasible(&later)) {
                edges[taken].note(true);
            }
        }
        tester.follow(&mut partial, state, edge, true);
        let (Step::Leaf(column), Some(field)) = (edge.step, tester.field_of(edge)) else { continue };
        let is_new = seen.insert((field, value));
        if settings.online && is_tested {
            if tester.can_mark(&mut partial, field, !is_new) {
                novelty[column].note(is_new);
            }
            partial.counts[field] = partial.counts[field].marked(is_new);
        } else {
            offline.push((column, field, is_new));
        }
    }
    let mut counts: Vec<Count> = partial.counts;
    for (column, field, is_new) in offline {
        let before = counts[field];
        counts[field] = before.marked(!is_new);
        if fields.admit(&counts) {
            novelty[column].note(is_new);
        }
        counts[field] = before.marked(is_new);
    }
}
