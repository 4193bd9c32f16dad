//! Generalises an automaton by merging its states, with an ant colony searching for the merges.
//!
//! An ant takes the new states next to the settled ones, the busiest first, and either merges each into a settled state
//! or settles it. It chooses at random, guided by the bits a move saves and by the pheromone of earlier ants. States
//! keep their numbers through merges, so pheromone can be stored by pair of states.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.1.
//!
//! - The ants Λ, N_ant, N_iter and T_max: `ants`, `steps`, `iterations` and `threshold` of [`AntSettings`].
//! - The objective σ: [`Automaton::description_length`].
//! - The positive feedback pos: `Run::pheromone`.
//! - One step of an ant: the module `merge_choice`.

mod automaton;
mod merge_choice;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use automaton::Automaton;
pub use merge_choice::{Move, Rule};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use serde::{Deserialize, Serialize};

use super::{DescriptionLength, Observer, Samples, pick_weighted};
use crate::automata::Expr;

/// The pheromone that the best ant leaves on each of its moves, in bits. Worse ants leave less.
const DEPOSIT: f64 = 6.0;
/// A move this many bits better is e times as likely.
const TEMPERATURE: f64 = 12.0;
/// How many of the best automata the search remembers.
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
    /// The k of the k,h-context and s,k-string rules: how many names they compare.
    pub context: u32,
    /// The s of the s,k-string rule, in percent.
    pub share: u32,
    /// The h of the k,h-context rule: how many states before the two are merged as well. It stays below k.
    pub history: u32,
    pub rules: Rules,
    /// The pheromone that is lost from one iteration to the next, in percent.
    pub evaporation: u32,
}

/// Which rules may propose a merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rules {
    #[default]
    Both,
    Context,
    Strings,
}

/// By move: a state, and where it goes.
pub type Pheromone = BTreeMap<(usize, usize), f64>;

impl AntSettings {
    /// How many names the rules compare.
    pub fn length(&self) -> usize {
        self.context.clamp(1, 3) as usize
    }

    /// The share of pheromone that lasts from one iteration to the next.
    pub fn persistence(&self) -> f64 {
        f64::from(100 - self.evaporation.min(100)) / 100.0
    }
}

impl Default for AntSettings {
    fn default() -> Self {
        Self {
            ants: 8,
            steps: 100,
            iterations: 12,
            threshold: 0.0,
            context: 1,
            share: 50,
            history: 0,
            rules: Rules::Both,
            evaporation: 40,
        }
    }
}

/// An ant about to move, or, without moves, at the end of its walk.
#[derive(Clone, Debug)]
pub struct Step {
    pub iteration: u32,
    pub ant: u32,
    /// How many moves it has made.
    pub depth: usize,
    pub automaton: Automaton,
    pub moves: Vec<Move>,
    pub chosen: usize,
}

/// One search: its samples, its settings and the work it may do.
pub struct Colony<'a> {
    pub samples: &'a Samples,
    pub settings: AntSettings,
    pub seed: u64,
    /// How many cells of edge tables the ants may copy while weighing moves.
    pub budget: usize,
}

pub struct Found {
    /// The shortest description first.
    pub automata: Vec<(DescriptionLength, Automaton)>,
    pub is_cut_short: bool,
    /// After each iteration, if there was an observer.
    pub pheromone: Vec<Pheromone>,
}

struct Run<'a, 'o> {
    colony: Colony<'a>,
    rng: ChaCha8Rng,
    pheromone: Pheromone,
    /// It always takes the move that saves most.
    is_greedy: bool,
    observer: Observer<'o, Step>,
}

impl Colony<'_> {
    /// Lets the ants generalise `start`, and returns the best automata that they reached.
    pub fn search(self, start: &Automaton, observer: Observer<'_, Step>) -> Found {
        let AntSettings { ants, iterations, threshold, .. } = self.settings;
        let mut run = Run {
            rng: ChaCha8Rng::seed_from_u64(self.seed),
            colony: self,
            pheromone: Pheromone::new(),
            is_greedy: false,
            observer,
        };
        let mut pheromone = Vec::new();
        let mut automata = vec![(start.description_length(), start.clone())];
        for iteration in 0..iterations {
            let walks = Vec::from_iter(
                (0..ants).map_while(|ant| (run.colony.budget > 0).then(|| run.walk(start, iteration, ant))),
            );
            let lengths = Vec::from_iter(walks.iter().map(|(automaton, _)| automaton.description_length()));
            let best = lengths.iter().chain([&automata[0].0]).map(|length| length.total()).fold(f64::MAX, f64::min);
            run.pheromone.values_mut().for_each(|amount| *amount *= run.colony.settings.persistence());
            for ((automaton, trail), length) in walks.into_iter().zip(lengths) {
                let amount = DEPOSIT * libm::exp((best - length.total()) / TEMPERATURE) / libm::sqrt(f64::from(ants));
                trail.into_iter().for_each(|step| *run.pheromone.entry(step).or_default() += amount);
                if !automata.iter().any(|(known, other)| *known == length && other.to_dfa() == automaton.to_dfa()) {
                    automata.push((length, automaton));
                }
            }
            automata.sort_by(|left, right| left.0.total().total_cmp(&right.0.total()));
            automata.truncate(MOST_KEPT);
            pheromone.extend(run.observer.is_listening().then(|| run.pheromone.clone()));
            if best <= threshold || run.colony.budget == 0 {
                break;
            }
        }
        Found { automata, is_cut_short: run.colony.budget == 0, pheromone }
    }

    /// The steps of one ant that always takes the move that saves most, to show what the colony is for.
    pub fn greedy_walk(self, start: &Automaton) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut keep = |step| steps.push(step);
        let observer = Observer::new(&mut keep);
        let rng = ChaCha8Rng::seed_from_u64(self.seed);
        Run { rng, colony: self, pheromone: Pheromone::new(), is_greedy: true, observer }.walk(start, 0, 0);
        steps
    }
}

impl Found {
    /// The automata that have a deterministic expression, each with it. People will read the expression, so they are
    /// sorted by its description length.
    pub fn models(&self, samples: &Samples) -> Vec<(Expr<usize>, &Automaton)> {
        let mut models = Vec::from_iter(
            self.automata.iter().filter_map(|(_, automaton)| Some((automaton.to_dfa().to_expr().ok()?, automaton))),
        );
        models.sort_by_cached_key(|(model, _)| (samples.description_length(model).total() * 64.0) as u64);
        models
    }
}

impl Run<'_, '_> {
    /// One ant's walk. Returns its final automaton, and its moves as pairs of a state and where it went.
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
            let chosen = if self.is_greedy {
                (0..moves.len()).max_by(|&left, &right| moves[left].saving.total_cmp(&moves[right].saving)).unwrap_or(0)
            } else {
                pick_weighted(&mut self.rng, moves.iter().map(|option| option.probability))
            };
            let depth = trail.len();
            trail.push((state, moves[chosen].into));
            settled.extend((moves[chosen].rule == Rule::Keep).then_some(state));
            self.observer.tell(|| Step { iteration, ant, depth, automaton: automaton.clone(), moves, chosen });
            automaton = results.swap_remove(chosen);
            if self.colony.settings.history > 0 {
                // Merging the states that came before can take in settled ones.
                let homes = indexmap::IndexSet::<usize>::from_iter(settled.iter().map(|&state| automaton.home(state)));
                settled = homes.into_iter().collect();
            }
        }
        self.observer.tell(|| Step {
            iteration,
            ant,
            depth: trail.len(),
            automaton: automaton.clone(),
            moves: Vec::new(),
            chosen: 0,
        });
        (automaton, trail)
    }
}
