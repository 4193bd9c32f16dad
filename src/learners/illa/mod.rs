//! ILLA, the inductive LL algorithm: widens a model until it accepts the samples, with the fewest changes.
//!
//! It parses a word, and where the table has no entry, tries each small change that would give it one. The changes are
//! made to the model and the grammar is rebuilt from that, so every result is a readable model.
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.3, algorithm 1.
//!
//! - The grammar G and the string w: the grammar of `model`, and a word of [`Samples`].
//! - The stack P and the terminal a at which parsing failed: [`Stuck`].
//! - Create_TS_Set and Test_TS: `candidates` and `Search::deepen`.
//! - The depth n and its bound nMax: `spent` and `limit`, which count changes rather than rules.

mod candidates;
#[cfg(test)]
mod tests;

pub use candidates::Operation;
use candidates::{Candidate, candidates};

use super::ll1::{Grammar, Stuck, Table};
use super::{Observer, Samples};
use crate::automata::{Expr, Matcher, Token};

/// What came of trying one candidate model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// It accepts every word.
    Solves,
    /// It gets further, and then is stuck again.
    StillStuck,
    NotDeterministic,
    AcceptsRejected,
    /// The target notation cannot express it.
    Unwritable,
}

/// One node of the search tree, in the order of visiting.
#[derive(Clone, Debug)]
pub struct Step {
    /// The changes allowed in this round of deepening.
    pub limit: usize,
    pub depth: usize,
    pub operation: Operation,
    pub model: Expr<usize>,
    pub judgement: Judgement,
}

/// One run of ILLA over a set of samples.
pub struct Search<'a> {
    samples: &'a Samples,
    is_writable: &'a dyn Fn(&Expr<usize>) -> bool,
    /// Grammars that may still be tried.
    budget: usize,
    observer: Observer<'a, Step>,
}

#[derive(Default)]
pub struct Found {
    /// The solutions with the fewest changes, the one closest to the starting model first.
    pub models: Vec<Expr<usize>>,
    /// The budget ran out, so fewer changes may exist.
    pub is_cut_short: bool,
}

/// The first word that does not parse, and where.
type Failure = (usize, Stuck);

impl<'a> Search<'a> {
    pub fn new(
        samples: &'a Samples,
        is_writable: &'a dyn Fn(&Expr<usize>) -> bool,
        budget: usize,
        observer: Observer<'a, Step>,
    ) -> Self {
        Self { samples, is_writable, budget, observer }
    }

    /// `start` must be deterministic, and have neither counts nor unordered groups.
    pub fn run(mut self, start: &Expr<usize>) -> Found {
        let Some(failure) = self.first_failure(&Table::new(Grammar::new(start)), 0) else {
            return Found { models: vec![start.clone()], is_cut_short: false };
        };
        let mut models = Vec::new();
        let reserve = self.budget;
        for limit in 1.. {
            let may_go_deeper = self.deepen(start, failure, (0, 0, limit), &mut models);
            if !models.is_empty() || !may_go_deeper || self.budget == 0 {
                break;
            }
        }
        let is_cut_short = self.budget == 0;
        if models.is_empty() && is_cut_short {
            self.budget = reserve;
            models.extend(self.climb(start.clone(), failure));
        }
        rank(start, &mut models, self.samples);
        Found { models, is_cut_short }
    }

    /// Changes only ever widen, so the words before `from` need no second look.
    fn first_failure(&self, table: &Table, from: usize) -> Option<Failure> {
        self.samples.words().enumerate().skip(from).find_map(|(index, word)| Some((index, table.parse(word).err()?)))
    }

    fn judge(&mut self, model: &Expr<usize>, from: usize) -> (Judgement, Option<Failure>) {
        self.budget = self.budget.saturating_sub(1);
        let table = Table::new(Grammar::new(model));
        match self.first_failure(&table, from) {
            _ if table.has_conflict() && !model.is_deterministic() => (Judgement::NotDeterministic, None),
            _ if self.samples.rejected.iter().any(|word| table.parse(word).is_ok()) => {
                (Judgement::AcceptsRejected, None)
            }
            _ if !(self.is_writable)(model) => (Judgement::Unwritable, None),
            None => (Judgement::Solves, None),
            failure => (Judgement::StillStuck, failure),
        }
    }

    /// One depth-first round, which adds to `solutions`. Returns whether a higher limit would let it try more.
    fn deepen(
        &mut self,
        model: &Expr<usize>,
        (word, stuck): Failure,
        (depth, spent, limit): (usize, usize, usize),
        solutions: &mut Vec<Expr<usize>>,
    ) -> bool {
        let mut may_go_deeper = false;
        for Candidate { operation, model, changes } in candidates(model, &self.samples.accepted[word].0, stuck) {
            if spent + changes > limit || self.budget == 0 {
                may_go_deeper = true;
                continue;
            }
            // The last change allowed must solve this word, and most do not. Trying the word is cheaper than making the table.
            if spent + changes == limit
                && !self.observer.is_listening()
                && !Matcher::new(&model).accepts(&self.samples.accepted[word].0)
            {
                self.budget -= 1;
                may_go_deeper = true;
                continue;
            }
            let (judgement, failure) = self.judge(&model, word);
            self.observer.tell(|| Step { limit, depth, operation, model: model.clone(), judgement });
            match failure {
                Some(_) if spent + changes == limit => may_go_deeper = true,
                Some(failure) => {
                    may_go_deeper |= self.deepen(&model, failure, (depth + 1, spent + changes, limit), solutions)
                }
                None if judgement == Judgement::Solves => solutions.push(model),
                None => {}
            }
        }
        may_go_deeper
    }

    /// The greedy fallback once the budget is spent: always takes the change after which the words parse furthest.
    fn climb(&mut self, mut model: Expr<usize>, (mut word, mut stuck): Failure) -> Option<Expr<usize>> {
        while self.budget > 0 {
            let judged =
                candidates(&model, &self.samples.accepted[word].0, stuck).into_iter().filter_map(|candidate| {
                    let (judgement, failure) = self.judge(&candidate.model, word);
                    let table = matches!(judgement, Judgement::Solves | Judgement::StillStuck)
                        .then(|| Table::new(Grammar::new(&candidate.model)))?;
                    let unread: usize = self
                        .samples
                        .words()
                        .skip(word)
                        .filter_map(|word| Some(word.len() + 1 - table.parse(word).err()?.read))
                        .sum();
                    Some(((unread, edit_size(&model, &candidate.model)), candidate.model, failure))
                });
            let (_, best, failure) = judged.min_by_key(|(merit, ..)| *merit)?;
            let Some(failure) = failure else { return Some(best) };
            model = best;
            (word, stuck) = failure;
        }
        None
    }
}

/// The tokens changed. Naming an element a second time and dropping a count cost extra, as a
/// maintainer would avoid both.
pub fn edit_size(old: &Expr<usize>, new: &Expr<usize>) -> usize {
    let repeats =
        |model: &Expr<usize>| model.symbols().len() - std::collections::BTreeSet::from_iter(model.symbols()).len();
    let counts = |model: &Expr<usize>| {
        model.tokens().iter().filter(|token| matches!(token, Token::Occurs(occurs) if occurs.is_counted())).count()
    };
    old.distance(new) + 2 * repeats(new).saturating_sub(repeats(old)) + counts(old).saturating_sub(counts(new))
}

/// Sorts by the size of the edit from `old`, then by description length, and keeps the best distinct models.
pub fn rank(old: &Expr<usize>, models: &mut Vec<Expr<usize>>, samples: &Samples) {
    const MOST_KEPT: usize = 40;
    let mut sized = Vec::from_iter(models.drain(..).map(|model| (edit_size(old, &model), model)));
    sized.sort_by_key(|(size, _)| *size);
    sized.truncate(MOST_KEPT);
    sized.sort_by_cached_key(|(size, model)| (*size, (samples.description_length(model).total() * 64.0) as u64));
    for (_, model) in sized {
        if !models.contains(&model) {
            models.push(model);
        }
    }
}
