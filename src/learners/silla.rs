//! SILLA: learns a model from samples, with a population of grammars. In each generation ILLA teaches every
//! grammar one sample that it misses. There is no crossover or mutation, which would break LL(1).
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.4, algorithm 2. The
//! paper teaches every sample in each generation; here one is drawn, short ones more often.
//!
//! - The samples P and N: `accepted` and `rejected` of [`Samples`].
//! - The fitness F of equation 1: [`Individual::fitness`].
//! - Create_Initial_Population, Evaluate_Fitness, Select_Next_Population: `first_grammars`, `Individual::new`,
//!   `select`.
//! - nMax, and F_Weight, P_Weight and N_Weight: `generations` and `weights` of [`SillaSettings`].

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use serde::{Deserialize, Serialize};

use super::ll1::{Grammar, Table};
use super::{Observer, Samples, illa, pick_weighted};
use crate::automata::{Compositor, Expr};

/// Grammars that ILLA may try for one sample.
const STEP_BUDGET: usize = 40;
const CHILDREN_PER_STEP: usize = 2;
/// A sample longer than this would give a seed nested deeper than validators take.
const LONGEST_SEED: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SillaSettings {
    pub population: u32,
    pub generations: u32,
    /// The percentages of a generation chosen for fitness, for accepted samples and for rejected
    /// ones. The rest is chosen at random.
    pub weights: [u32; 3],
}

impl Default for SillaSettings {
    fn default() -> Self {
        Self { population: 50, generations: 50, weights: [50, 20, 10] }
    }
}

/// One member of the population, with its scores.
#[derive(Clone, Debug)]
pub struct Individual {
    pub model: Expr<usize>,
    /// The indices of the positive samples that it fails to accept.
    missed: Vec<usize>,
    /// The shares of the samples of each kind that it gets right.
    pub positive: f64,
    pub negative: f64,
}

impl Individual {
    fn new(model: Expr<usize>, samples: &Samples) -> Self {
        let table = Table::new(Grammar::new(&model));
        let missed = Vec::from_iter(
            samples.words().enumerate().filter(|(_, word)| table.parse(word).is_err()).map(|(index, _)| index),
        );
        let wrongly_accepted = samples.rejected.iter().filter(|word| table.parse(word).is_ok()).count();
        let share_right = |wrong: usize, all: usize| 1.0 - wrong as f64 / all.max(1) as f64;
        Self {
            positive: share_right(missed.len(), samples.accepted.len()),
            negative: share_right(wrongly_accepted, samples.rejected.len()),
            model,
            missed,
        }
    }

    pub fn fitness(&self) -> f64 {
        (self.positive + self.negative) / 2.0
    }

    /// The model without the needless nesting that it inherited from its seed.
    pub fn tidy(&self) -> Expr<usize> {
        self.model.tidied()
    }

    /// Whether it classifies every sample correctly.
    pub fn is_complete(&self) -> bool {
        self.fitness() == 1.0
    }
}

/// A generation, the fittest first.
pub type Step = Vec<Individual>;

/// Learns from the samples alone, and returns the last generation. `budget` counts the grammars tried.
pub fn search(
    samples: &Samples,
    settings: SillaSettings,
    seed: u64,
    budget: usize,
    observer: Observer<'_, Step>,
) -> Step {
    let first = samples.words().flat_map(|word| first_grammars(&word[..word.len().min(LONGEST_SEED)]));
    Search { samples, settings, seed, budget, is_writable: &|_| true }.run(first.collect(), observer)
}

/// One run of SILLA.
pub struct Search<'a> {
    pub samples: &'a Samples,
    pub settings: SillaSettings,
    pub seed: u64,
    /// Grammars that may be tried.
    pub budget: usize,
    /// What the target notation can express.
    pub is_writable: &'a dyn Fn(&Expr<usize>) -> bool,
}

impl Search<'_> {
    /// Returns the last generation. To evolve a schema, the paper makes its old model the whole `first` one.
    pub fn run(self, first: Vec<Expr<usize>>, mut observer: Observer<'_, Step>) -> Step {
        let Self { samples, settings, seed, mut budget, is_writable } = self;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut population =
            select(first.into_iter().map(|model| Individual::new(model, samples)).collect(), settings, &mut rng);
        for generation in 0.. {
            observer.tell(|| population.clone());
            if generation == settings.generations
                || budget == 0
                || population.first().is_none_or(Individual::is_complete)
            {
                break;
            }
            let mut children = Vec::new();
            for parent in population.iter().filter(|parent| !parent.missed.is_empty()) {
                let lesson = parent.missed[pick_weighted(
                    &mut rng,
                    parent.missed.iter().map(|&index| 1.0 / (1 + samples.accepted[index].0.len()).pow(2) as f64),
                )];
                // A parent that is already too wide may still have children worth keeping.
                let rejected = if parent.negative == 1.0 { samples.rejected.clone() } else { Vec::new() };
                let one = Samples { accepted: vec![samples.accepted[lesson].clone()], rejected };
                let found = illa::Search::new(&one, is_writable, STEP_BUDGET, Observer::none()).run(&parent.model);
                children.extend(
                    found.models.into_iter().take(CHILDREN_PER_STEP).map(|model| Individual::new(model, samples)),
                );
                budget = budget.saturating_sub(STEP_BUDGET);
            }
            population.append(&mut children);
            population = select(population, settings, &mut rng);
        }
        population
    }
}

/// The paper's two kinds: a chain of pairs, as in Chomsky normal form, and a balanced tree.
fn first_grammars(word: &[usize]) -> [Expr<usize>; 2] {
    fn balanced(word: &[usize]) -> Expr<usize> {
        const WIDTH: usize = 3;
        match word {
            [only] => Expr::symbol(*only),
            _ => Expr::group(
                Compositor::Sequence,
                word.chunks(word.len().div_ceil(WIDTH).max(1)).map(balanced).collect(),
            ),
        }
    }
    let chain = word
        .iter()
        .rev()
        .map(|&name| Expr::symbol(name))
        .reduce(|rest, first| Expr::group(Compositor::Sequence, vec![first, rest]));
    [chain.unwrap_or_else(Expr::empty), balanced(word)]
}

fn select(candidates: Vec<Individual>, settings: SillaSettings, rng: &mut ChaCha8Rng) -> Vec<Individual> {
    let mut pool: Vec<Individual> = Vec::new();
    for candidate in candidates {
        if !pool.iter().any(|known| known.missed == candidate.missed && known.model == candidate.model) {
            pool.push(candidate);
        }
    }
    let rank = |pool: &mut Vec<Individual>, merit: fn(&Individual) -> f64| {
        pool.sort_by_cached_key(|individual| {
            (std::cmp::Reverse((merit(individual) * 1e9) as u64), individual.model.tokens().len())
        });
    };
    let size = settings.population.max(1) as usize;
    let mut chosen = Vec::new();
    let merits: [fn(&Individual) -> f64; 3] =
        [Individual::fitness, |individual| individual.positive, |individual| individual.negative];
    for (merit, weight) in merits.into_iter().zip(settings.weights) {
        rank(&mut pool, merit);
        chosen.extend(pool.drain(..(size * weight as usize).div_ceil(100).min(size - chosen.len()).min(pool.len())));
    }
    while chosen.len() < size && !pool.is_empty() {
        chosen.push(pool.swap_remove(pick_weighted(rng, pool.iter().map(|_| 1.0))));
    }
    rank(&mut chosen, Individual::fitness);
    chosen
}
