//! The learners that work from whole sequences. Whatever they return is checked, and the default
//! learner's model stands if it is not sound and deterministic.

use serde::{Deserialize, Serialize};

use super::content::{Candidate, Method};
use super::summary::Children;
use crate::automata::Expr;
use crate::learners::ants::{AntSettings, Automaton, Colony};
use crate::learners::die::{self, DieSettings};
use crate::learners::silla::{self, SillaSettings};
use crate::learners::{Observer, Samples, Word};
use crate::xml::NameId;

pub const MOST_ANT_STATES: usize = 400;
const ANT_BUDGET: usize = 40_000_000;
/// Grammars for SILLA to try, times the names in its samples.
const SILLA_WORK: usize = 4_000_000;
/// Names in all the distinct sequences of one element.
const MOST_NAMES: usize = 4_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Learner {
    #[default]
    Auto,
    Ants,
    Die,
    Silla,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Learning {
    pub learner: Learner,
    pub strictness: super::Strictness,
    pub seed: u64,
    pub ants: AntSettings,
    pub silla: SillaSettings,
    pub die: DieSettings,
}

impl Learning {
    pub fn colony<'a>(&self, samples: &'a Samples) -> Colony<'a> {
        Colony { samples, settings: self.ants, seed: self.seed, budget: ANT_BUDGET }
    }

    pub fn silla_budget(samples: &Samples) -> usize {
        SILLA_WORK / samples.words().map(<[usize]>::len).sum::<usize>().max(40)
    }

    /// `None` if the learner finds no deterministic model that accepts the samples within its budget.
    pub fn learn(&self, samples: &Samples) -> Option<Expr<usize>> {
        let model = match self.learner {
            Learner::Auto => {
                super::learn_samples(samples, super::Dialect::Xsd).into_iter().find(|model| samples.fit(model))?
            }
            Learner::Ants => {
                let found =
                    self.colony(samples).search(&Automaton::new(None, samples, MOST_ANT_STATES)?, Observer::none());
                found.models(samples).into_iter().next()?.0
            }
            Learner::Die => die::learn(samples, self.die, Observer::none()),
            Learner::Silla => {
                silla::search(samples, self.silla, self.seed, Self::silla_budget(samples), Observer::none())
                    .iter()
                    .find(|best| best.positive == 1.0)?
                    .tidy()
            }
        };
        let positives = Samples { accepted: samples.accepted.clone(), rejected: Vec::new() };
        (model.clash().is_none() && positives.fit(&model)).then_some(model)
    }

    /// Puts the chosen learner's model first among the default learner's, and says whether it could.
    pub(super) fn refine(
        &self,
        candidates: &mut Vec<Candidate>,
        children: &Children,
        rejected: &[Vec<NameId>],
    ) -> bool {
        let mut names = Vec::from_iter(children.occurrences.keys().copied());
        names.sort_unstable();
        let number =
            |sequence: &[NameId]| sequence.iter().map(|name| names.binary_search(name).ok()).collect::<Option<Word>>();
        let numbered =
            |candidate: &Candidate| candidate.model.map(&mut |name| names.partition_point(|other| other < name));
        let is_whole = children.unlisted == 0
            && children.sequences.keys().map(|sequence| sequence.len()).sum::<usize>() <= MOST_NAMES;
        let accepted = children.sequences.iter().filter_map(|(sequence, &count)| Some((number(sequence)?, count)));
        let samples =
            Samples::new(accepted.collect(), rejected.iter().filter_map(|sequence| number(sequence)).collect());
        let learner = match self.learner {
            Learner::Auto if samples.rejected.is_empty() && !(is_whole && suggests_second_mention(&samples)) => {
                return true;
            }
            Learner::Auto
                if !samples.rejected.is_empty()
                    && let Some(index) = candidates.iter().position(|candidate| samples.fit(&numbered(candidate))) =>
            {
                candidates[..=index].rotate_right(1);
                return true;
            }
            Learner::Auto => Learner::Ants,
            chosen => chosen,
        };
        crate::starter::leave_to_worker();
        let Some(model) = is_whole.then(|| Self { learner, ..*self }.learn(&samples)).flatten() else {
            return self.learner == Learner::Auto;
        };
        // Its bits are counted from the sequences, so the others' must be too, to be compared.
        let cost = samples.description_length(&model);
        let rival = samples.description_length(&numbered(&candidates[0]));
        if self.learner != Learner::Auto
            || !samples.rejected.is_empty()
            || cost.total() + crate::learners::NAME_BITS < rival.total()
        {
            candidates
                .iter_mut()
                .for_each(|candidate| candidate.cost = samples.description_length(&numbered(candidate)));
            candidates.insert(
                0,
                Candidate {
                    method: Method::Learner(learner),
                    also_by: Vec::new(),
                    model: model.map(&mut |&number| names[number]),
                    cost,
                },
            );
        }
        true
    }
}

/// A few well-attested sequences, in which a name comes back after another.
fn suggests_second_mention(samples: &Samples) -> bool {
    const MOST_SEQUENCES: usize = 4;
    const LONGEST: usize = 10;
    const LEAST_SIGHTINGS: u64 = 4;
    let comes_back =
        |word: &[usize]| (2..word.len()).any(|at| word[at] != word[at - 1] && word[..at].contains(&word[at]));
    samples.accepted.len() <= MOST_SEQUENCES
        && samples.accepted.iter().all(|(word, count)| word.len() <= LONGEST && *count >= LEAST_SIGHTINGS)
        && samples.words().any(comes_back)
}
