use super::{DescriptionLength, choice_bits, model_bits};
use crate::automata::{Expr, Glushkov, Matcher};

pub type Word = Vec<usize>;

/// The child sequences that a model must accept, with their counts, and those that it must reject.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub accepted: Vec<(Word, u64)>,
    pub rejected: Vec<Word>,
}

impl Samples {
    /// In an order of their own, so that the order of files changes nothing. A sequence to accept is never one to reject.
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

    /// Repeats of one sequence say less than as many different ones.
    pub fn weight(count: u64) -> f64 {
        1.0 + libm::log2(count.max(1) as f64)
    }

    pub fn words(&self) -> impl Iterator<Item = &[usize]> {
        self.accepted.iter().map(|(word, _)| word.as_slice())
    }

    pub fn fit(&self, model: &Expr<usize>) -> bool {
        let matcher = Matcher::new(model);
        self.words().all(|word| matcher.accepts(word)) && !self.rejected.iter().any(|word| matcher.accepts(word))
    }

    /// Of a deterministic model that accepts these.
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
