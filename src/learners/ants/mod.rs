//! State merging by ant-colony search (Mlýnková, after Vošta, Mlýnková and Pokorný).
//!
//! An ant takes the new states in turn, nearest the start first, and either merges each into a state
//! already settled or settles it. It chooses at random, by the bits that a move saves and by the
//! pheromone that earlier ants left on it.

mod automaton;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use automaton::Automaton;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use serde::{Deserialize, Serialize};

use super::{DescriptionLength, Observer, Samples, pick_weighted};
use crate::automata::Expr;

/// The share of pheromone that lasts from one iteration to the next.
const PERSISTENCE: f64 = 0.6;
/// What the best ant leaves on each of its moves, as bits of attraction.
const DEPOSIT: f64 = 6.0;
/// A move this many bits better is e times as likely.
const TEMPERATURE: f64 = 12.0;
/// The share of choices made blindly, so that no trail ever becomes the only one.
const CURIOSITY: f64 = 0.2;
const MOST_KEPT: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AntSettings {
    pub ants: u32,
    /// The most moves that one ant makes.
    pub steps: u32,
    pub iterations: u32,
    /// The search ends once a description is this short, in bits.
    pub threshold: f64,
    /// The k of both rules.
    pub context: u32,
    /// The s of the s,k-string rule, in percent.
    pub share: u32,
}

impl Default for AntSettings {
    fn default() -> Self {
        Self { ants: 8, steps: 100, iterations: 12, threshold: 0.0, context: 1, share: 50 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// k,h-context: the same names lead into both states.
    Context,
    /// s,k-string: the likeliest names after one state can also follow the other.
    Strings,
    /// No merge: the state is settled as it is.
    Keep,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub state: usize,
    pub into: usize,
    pub rule: Rule,
    pub saving: f64,
    pub pheromone: f64,
    pub probability: f64,
}

/// An ant about to move, or, without moves, at the end of its walk.
#[derive(Clone, Debug)]
pub struct Step {
    pub iteration: u32,
    pub ant: u32,
    pub automaton: Automaton,
    pub moves: Vec<Move>,
    pub chosen: usize,
}

pub struct Colony<'a> {
    pub samples: &'a Samples,
    pub settings: AntSettings,
    pub seed: u64,
    /// Table cells that may be copied in weighing moves.
    pub budget: usize,
}

pub struct Found {
    /// The shortest description first.
    pub automata: Vec<(DescriptionLength, Automaton)>,
    pub is_cut_short: bool,
}

struct Run<'a, 'o> {
    colony: Colony<'a>,
    rng: ChaCha8Rng,
    pheromone: BTreeMap<(usize, usize), f64>,
    observer: Observer<'o, Step>,
}

impl Colony<'_> {
    pub fn search(self, start: &Automaton, observer: Observer<'_, Step>) -> Found {
        let AntSettings { ants, iterations, threshold, .. } = self.settings;
        let mut run =
            Run { rng: ChaCha8Rng::seed_from_u64(self.seed), colony: self, pheromone: BTreeMap::new(), observer };
        let mut automata = vec![(start.description_length(), start.clone())];
        for iteration in 0..iterations {
            let walks = Vec::from_iter(
                (0..ants).map_while(|ant| (run.colony.budget > 0).then(|| run.walk(start, iteration, ant))),
            );
            let lengths = Vec::from_iter(walks.iter().map(|(automaton, _)| automaton.description_length()));
            let best = lengths.iter().chain([&automata[0].0]).map(|length| length.total()).fold(f64::MAX, f64::min);
            run.pheromone.values_mut().for_each(|amount| *amount *= PERSISTENCE);
            for ((automaton, trail), length) in walks.into_iter().zip(lengths) {
                let amount = DEPOSIT * libm::exp((best - length.total()) / TEMPERATURE) / libm::sqrt(f64::from(ants));
                trail.into_iter().for_each(|step| *run.pheromone.entry(step).or_default() += amount);
                if !automata.iter().any(|(known, other)| *known == length && other.to_dfa() == automaton.to_dfa()) {
                    automata.push((length, automaton));
                }
            }
            automata.sort_by(|left, right| left.0.total().total_cmp(&right.0.total()));
            automata.truncate(MOST_KEPT);
            if best <= threshold || run.colony.budget == 0 {
                break;
            }
        }
        Found { automata, is_cut_short: run.colony.budget == 0 }
    }
}

impl Found {
    /// Those of the automata that a deterministic expression can say. The expression is what people
    /// will read, so its description length decides among them.
    pub fn models(&self, samples: &Samples) -> Vec<(Expr<usize>, &Automaton)> {
        let mut models = Vec::from_iter(
            self.automata.iter().filter_map(|(_, automaton)| Some((automaton.to_dfa().to_expr().ok()?, automaton))),
        );
        models.sort_by_cached_key(|(model, _)| (samples.description_length(model).total() * 64.0) as u64);
        models
    }
}

impl Run<'_, '_> {
    /// Returns where the ant got to, and its moves.
    fn walk(&mut self, start: &Automaton, iteration: u32, ant: u32) -> (Automaton, Vec<(usize, usize)>) {
        let mut automaton = start.clone();
        let mut settled = Vec::from_iter(0..start.old.max(1));
        let mut trail = Vec::new();
        while trail.len() < self.colony.settings.steps as usize && self.colony.budget > 0 {
            let beyond = settled
                .iter()
                .flat_map(|&state| automaton.edges_from(state))
                .filter(|(_, to, _)| !settled.contains(to));
            // The busiest first, since there the evidence is best.
            let Some((_, state, _)) = beyond.reduce(|best, edge| if edge.2 > best.2 { edge } else { best }) else {
                break;
            };
            let (moves, mut results) = self.moves(&automaton, &settled, state);
            let chosen = pick_weighted(&mut self.rng, moves.iter().map(|option| option.probability));
            trail.push((state, moves[chosen].into));
            settled.extend((moves[chosen].rule == Rule::Keep).then_some(state));
            self.observer.tell(|| Step { iteration, ant, automaton: automaton.clone(), moves, chosen });
            automaton = results.swap_remove(chosen);
        }
        self.observer.tell(|| Step { iteration, ant, automaton: automaton.clone(), moves: Vec::new(), chosen: 0 });
        (automaton, trail)
    }

    fn moves(&mut self, automaton: &Automaton, settled: &[usize], state: usize) -> (Vec<Move>, Vec<Automaton>) {
        let length = self.colony.settings.context.clamp(1, 3) as usize;
        let share = f64::from(self.colony.settings.share) / 100.0;
        let contexts = automaton.contexts(length);
        let strings = automaton.likely_strings(state, length, share);
        let rule = |into: usize| match contexts[state].is_disjoint(&contexts[into]) {
            false => Some(Rule::Context),
            true => strings
                .iter()
                .all(|string| automaton.can_read(into, string) && (!string.is_empty() || automaton.is_accepting(into)))
                .then_some(Rule::Strings),
        };
        let merges = settled.iter().filter_map(|&into| {
            let rule = rule(into)?;
            self.colony.budget = self.colony.budget.saturating_sub(automaton.work());
            let merged = automaton.merged(into, state)?;
            (!self.colony.samples.rejected.iter().any(|word| merged.accepts(word))).then_some((into, rule, merged))
        });
        let before = automaton.description_length().total();
        let weigh = |(into, rule, result): (usize, Rule, Automaton)| {
            let saving = before - result.description_length().total();
            let pheromone = self.pheromone.get(&(state, into)).copied().unwrap_or(0.0);
            (Move { state, into, rule, saving, pheromone, probability: 0.0 }, result)
        };
        let (mut moves, results): (Vec<Move>, Vec<Automaton>) =
            merges.chain([(state, Rule::Keep, automaton.clone())]).map(weigh).unzip();
        self.colony.budget = self.colony.budget.saturating_sub(automaton.work());
        // Relative to the spread, so that large samples leave as much room for chance as small ones.
        let best = moves.iter().map(|option| option.saving).fold(0.0, f64::max);
        let appeal = |option: &Move| {
            libm::exp((option.saving - best) / TEMPERATURE.max(best / 2.0) + option.pheromone / TEMPERATURE)
        };
        let total: f64 = moves.iter().map(appeal).sum();
        let floor = CURIOSITY / moves.len() as f64;
        moves.iter_mut().for_each(|option| option.probability = floor + (1.0 - CURIOSITY) * appeal(option) / total);
        (moves, results)
    }
}
