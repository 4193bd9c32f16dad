//! Finds a few small edits that make one content model accept more sequences, by ILLA, the ant colony or both.
//!
//! Sources: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.3, and Mlýnková,
//! *On Inference of XML Schema with the Knowledge of an Obsolete One*, sections 5.2 and 5.2.1. In the latter's terms:
//!
//! - The old production q_e and the failing productions p_e: `old` and `samples` of [`Problem`].
//! - Their merged automaton (example 7): [`Problem::grafted`].
//! - The distance dist, which the correction should keep small: [`illa::edit_size`].

use indexmap::IndexSet;

use super::{Method, Options};
use crate::automata::{Compositor, Dfa, Expr, Node, Occurs};
use crate::learners::ants::{Automaton, Colony};
use crate::learners::ll1::{Grammar, Table};
use crate::learners::{Observer, Samples, illa};

const MOST_WAYS: usize = 4;
const MOST_ANT_STATES: usize = 600;
/// The budget counts grammars. Trying one costs about as much as an ant copying this many table cells.
const ANT_WORK_PER_GRAMMAR: usize = 5_000;

/// A content model and the sequences that it must come to accept. Its symbols index `names`.
#[derive(Clone, Debug)]
pub struct Problem {
    pub names: Vec<String>,
    pub old: Expr<usize>,
    /// Only the sequences that `old` rejects.
    pub samples: Samples,
}

pub struct Ways {
    /// Each is deterministic, includes the old model, and accepts the samples. The best is first.
    pub models: Vec<Expr<usize>>,
    pub is_cut_short: bool,
}

/// The model that ILLA starts from: deterministic, with counts as loops and any order as a repeated choice.
pub fn loosened(old: &Expr<usize>) -> Expr<usize> {
    old.relaxed().made_deterministic().expr
}

impl Problem {
    /// The best few widenings with distinct languages. `is_writable` says what the notation can express.
    pub fn solve(&self, options: &Options, is_writable: &dyn Fn(&Expr<usize>) -> bool) -> Ways {
        let Self { old, samples, .. } = self;
        let is_good = |model: &Expr<usize>| {
            is_writable(model) && model.clash().is_none() && samples.fit(model) && old.word_outside(model) == Ok(None)
        };
        let mut models = Vec::from_iter(self.reordered().filter(is_good));
        let mut is_cut_short = false;
        // The automaton would unroll counts and unordered groups, so such models are left to ILLA.
        let suits_ants = models.is_empty() && loosened(old) == *old;
        if suits_ants && options.method == Method::Ants {
            is_cut_short = self.by_ants(options, &mut models);
            models.retain(is_good);
            illa::rank(old, &mut models, samples);
            models.extend(models.first().and_then(|learnt| self.as_edit(learnt, options, is_writable)).filter(is_good));
            illa::rank(old, &mut models, samples);
        }
        if models.is_empty() {
            is_cut_short |= self.by_illa(options, is_writable, &mut models);
            // No merging of states can undercut one small edit.
            const ONE_EDIT: usize = 3;
            if suits_ants
                && options.method == Method::Auto
                && models.first().is_none_or(|best| illa::edit_size(old, best) > ONE_EDIT)
            {
                self.by_ants(options, &mut models);
            }
            models.retain(is_good);
            illa::rank(old, &mut models, samples);
        }
        if models.is_empty() {
            models.extend(self.last_resorts().find(is_good));
        }
        let least = models.first().map_or(0, |best| illa::edit_size(old, best));
        let mut languages = Vec::new();
        models.retain(|model| {
            let is_new = !languages.iter().any(|known: &Expr<usize>| {
                known.word_outside(model) == Ok(None) && model.word_outside(known) == Ok(None)
            });
            let is_kept = languages.len() < MOST_WAYS && is_new && illa::edit_size(old, model) <= 2 * least + 2;
            languages.extend(is_kept.then(|| model.clone()));
            is_kept
        });
        Ways { models, is_cut_short }
    }

    /// An unordered group takes new members and optional ones as it is, so long as nothing repeats.
    fn reordered(&self) -> Option<Expr<usize>> {
        let Node::Group(Compositor::All, members) = &self.old.node else { return None };
        let known = IndexSet::<usize>::from_iter(self.old.symbols().into_iter().copied());
        let new =
            IndexSet::<usize>::from_iter(self.samples.words().flatten().copied().filter(|name| !known.contains(name)));
        let relaxed = members.iter().map(|member| {
            let is_always_there =
                self.samples.words().all(|word| member.symbols().iter().all(|name| word.contains(name)));
            Expr { occurs: if is_always_there { member.occurs } else { Occurs::OPTIONAL }, ..member.clone() }
        });
        Some(Expr {
            node: Node::Group(
                Compositor::All,
                relaxed.chain(new.into_iter().map(|name| Expr::symbol(name).optional())).collect(),
            ),
            ..self.old.clone()
        })
    }

    /// Says whether the budget ran out.
    fn by_illa(
        &self,
        options: &Options,
        is_writable: &dyn Fn(&Expr<usize>) -> bool,
        models: &mut Vec<Expr<usize>>,
    ) -> bool {
        let start = loosened(&self.old);
        let table = Table::new(Grammar::new(&start));
        let rejected = self.samples.rejected.iter().filter(|word| table.parse(word).is_err()).cloned().collect();
        let samples = Samples { accepted: self.samples.accepted.clone(), rejected };
        let found = illa::Search::new(&samples, is_writable, options.budget, Observer::none()).run(&start);
        let is_counted = start != self.old;
        models.extend(
            found
                .models
                .into_iter()
                .flat_map(|model| [is_counted.then(|| self.recounted(&model)), Some(model)])
                .flatten(),
        );
        found.is_cut_short
    }

    /// Puts the old counts back, stretched only as far as the samples need.
    fn recounted(&self, model: &Expr<usize>) -> Expr<usize> {
        let mut counted = Vec::new();
        self.old.visit(&mut |particle| {
            counted.extend(particle.span.filter(|_| particle.occurs.is_counted()).map(|span| (span, particle.occurs)))
        });
        let (mut model, mut rounds) =
            (model.clone(), Table::new(Grammar::new(model)).rounds(self.samples.words()).into_iter());
        model.visit_mut(&mut |particle| {
            let seen = rounds.next().flatten();
            if let Some(&(_, Occurs { min, max })) =
                counted.iter().find(|(span, _)| Some(*span) == particle.span && particle.occurs.repeats())
            {
                let (least, most) = seen.unwrap_or((min, 0));
                particle.occurs = Occurs { min: min.min(least), max: max.map(|max| max.max(most)) };
            }
        });
        model
    }

    fn by_ants(&self, options: &Options, models: &mut Vec<Expr<usize>>) -> bool {
        let Some(start) = self.grafted() else { return true };
        let colony = Colony {
            samples: &self.samples,
            settings: options.ants,
            seed: options.seed,
            budget: options.budget.saturating_mul(ANT_WORK_PER_GRAMMAR),
        };
        let found = colony.search(&start, Observer::none());
        models.extend(found.models(&self.samples).into_iter().map(|(model, _)| model));
        found.is_cut_short
    }

    /// An expression read off an automaton has lost the old model's shape. This finds the smallest edit
    /// of the old model that covers it, by teaching ILLA one missing word after another.
    fn as_edit(
        &self,
        learnt: &Expr<usize>,
        options: &Options,
        is_writable: &dyn Fn(&Expr<usize>) -> bool,
    ) -> Option<Expr<usize>> {
        const MOST_WORDS: usize = 8;
        let mut samples = Samples { accepted: Vec::new(), rejected: self.samples.rejected.clone() };
        let mut model = self.old.clone();
        for _ in 0..MOST_WORDS {
            let Some(word) = learnt.word_outside(&model).ok()? else { return Some(model) };
            samples.accepted.push((word, 1));
            model = illa::Search::new(&samples, is_writable, options.budget / MOST_WORDS, Observer::none())
                .run(&self.old)
                .models
                .into_iter()
                .next()?;
        }
        None
    }

    /// The old model's automaton with a new branch for each sample. `None` if it would be too large.
    pub fn grafted(&self) -> Option<Automaton> {
        Automaton::new(Some(&Dfa::new(&self.old)?), &self.samples, MOST_ANT_STATES)
    }

    /// Fallbacks, narrowest first: the exact union with the samples (only if something must be rejected), a widened
    /// union, and a repeated choice of all the names.
    fn last_resorts(&self) -> impl Iterator<Item = Expr<usize>> + '_ {
        const LONGEST_SPELT_OUT: usize = 500;
        let words = self.samples.words().map(|word| Expr::sequence(word.iter().map(|&name| Expr::symbol(name))));
        let is_short = self.samples.words().map(<[usize]>::len).sum::<usize>() <= LONGEST_SPELT_OUT;
        let united = is_short.then(|| Expr::choice(std::iter::once(self.old.clone()).chain(words)));
        let exact = united
            .as_ref()
            .filter(|_| !self.samples.rejected.is_empty())
            .and_then(|united| united.deterministic().ok());
        let names =
            IndexSet::<usize>::from_iter(self.old.symbols().into_iter().chain(self.samples.words().flatten()).copied());
        let may_be_empty = self.old.is_nullable() || self.samples.words().any(<[usize]>::is_empty);
        let free = Expr::choice(names.into_iter().map(Expr::symbol)).repeated(Occurs::new(may_be_empty, true));
        exact.into_iter().chain(united.map(|united| united.widened())).chain([free])
    }
}
