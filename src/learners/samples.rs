//! The positive and negative examples that every learner works from.

use super::{DescriptionLength, choice_bits, model_bits};
use crate::automata::{Expr, Glushkov, Matcher};

/// The children of one element, as numbered names.
pub type Word = Vec<usize>;

/// The child sequences that a model must accept, with their counts, and those that it must reject.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub accepted: Vec<(Word, u64)>,
    pub rejected: Vec<Word>,
}

impl Samples {
    /// Sorts the samples, so that the order of files changes nothing. A sequence given on both sides is accepted.
    pub fn new(mut accepted: Vec<(Word, u64)>, mut rejected: Vec<Word>) -> Self {
        accepted.sort_by(|left, right| (left.0.len(), &left.0).cmp(&(right.0.len(), &right.0)));
        accepted.dedup_by(|later, earlier| {
            later.0 == earlier.0 && {
                earlier.1 += later.1;
                true
            }
        });
        rejected.retain(|word| !accepted.iter().any(|(other, _)| other == word));
        rejected.sort();
        Self { accepted, rejected }
    }

    /// The weight of a sequence seen `count` times. It grows slowly, as repeats are weaker evidence than variety.
    pub fn weight(count: u64) -> f64 {
        1.0 + libm::log2(count.max(1) as f64)
    }

    pub fn words(&self) -> impl Iterator<Item = &[usize]> {
        self.accepted.iter().map(|(word, _)| word.as_slice())
    }

    /// Whether `model` accepts all the accepted sequences and none of the rejected ones.
    pub fn fit(&self, model: &Expr<usize>) -> bool {
        let matcher = Matcher::new(model);
        self.words().all(|word| matcher.accepts(word)) && !self.rejected.iter().any(|word| matcher.accepts(word))
    }

    /// The bits for `model` and for the samples given it. The model must be deterministic and accept them.
    pub fn description_length(&self, model: &Expr<usize>) -> DescriptionLength {
        let automaton = Glushkov::new(model);
        let bits = |word: &Word| {
            let mut names = word.iter();
            let follow = |&state: &usize| {
                names.next().and_then(|name| automaton.successors(state).find(|&next| automaton.symbol(next) == name))
            };
            std::iter::successors(Some(automaton.start()), follow)
                .map(|state| choice_bits(automaton.options(state) as f64, 1.0))
                .sum::<f64>()
        };
        DescriptionLength {
            model: model_bits(model),
            data: self.accepted.iter().map(|(word, count)| Self::weight(*count) * bits(word)).sum(),
        }
    }
}
