//! Finds a few small edits that make one content model accept more sequences, by ILLA, SILLA or the ant colony.
//!
//! Sources: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, sections 3.3 and 3.4, and Mlýnková,
//! *On Inference of XML Schema with the Knowledge of an Obsolete One*, sections 5.2 and 5.2.1. In the latter's terms:
//!
//! - The old production q_e and the failing productions p_e: `old` and `samples` of [`Problem`].
//! - Their merged automaton (example 7): [`Problem::grafted`].
//! - The distance dist, which the correction should keep small: [`illa::edit_size`].

use indexmap::IndexSet;

use super::{Method, Options, reorder};
use crate::automata::{Compositor, Dfa, Expr, Matcher, Node, Occurs};
use crate::learners::ants::{Automaton, Colony};
use crate::learners::ll1::{Grammar, Table};
use crate::learners::{Observer, Samples, illa, silla};

const MOST_WAYS: usize = 4;
/// Further ways, which are tried if the better ones make the schema illegal somewhere else.
const MOST_FALLBACKS: usize = 4;
/// Beyond this many names, a model that is read off an automaton is never a small edit of the old one.
const MOST_NAMES_FOR_ANTS: usize = 12;
/// What ILLA may spend on further ways, once there is an exact one.
const SPARE_BUDGET: usize = 40;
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

/// What the schema around a model allows it to become.
pub struct Setting<'a> {
    /// What the notation can express there.
    pub is_writable: &'a dyn Fn(&Expr<usize>) -> bool,
    /// Whether a name may be written a second time, though `is_writable` would rather not.
    pub may_copy: &'a dyn Fn(&Expr<usize>) -> bool,
    pub may_be_unordered: bool,
    /// Decides between edits of the same size.
    pub inconvenience: &'a dyn Fn(&Expr<usize>) -> usize,
}

/// Each model is deterministic, includes the old one, and accepts the samples.
#[derive(Default)]
pub struct Ways {
    /// With distinct languages, the best first.
    pub models: Vec<Expr<usize>>,
    pub fallbacks: Vec<Expr<usize>>,
    pub is_cut_short: bool,
}

/// The model that ILLA starts from: deterministic, with counts as loops and any order as a repeated choice.
pub fn loosened(old: &Expr<usize>) -> Expr<usize> {
    old.relaxed().made_deterministic().expr
}

impl Problem {
    pub fn is_solved_by(&self, model: &Expr<usize>) -> bool {
        model.is_deterministic() && self.samples.fit(model) && self.old.word_outside(model) == Ok(None)
    }

    pub fn solve(&self, options: &Options, setting: &Setting<'_>) -> Ways {
        let mut models = if options.method == Method::Auto { self.reorderings(options, setting) } else { Vec::new() };
        let is_exact = !models.is_empty();
        let (budget, method) =
            if is_exact { (options.budget.min(SPARE_BUDGET), Method::Illa) } else { (options.budget, options.method) };
        let (edits, is_cut_short) = self.edits(&Options { budget, method, ..options.clone() }, setting);
        let least = edits.first().map_or(0, |best| illa::edit_size(&self.old, best));
        let mut fallbacks = Vec::new();
        for edit in edits {
            if models.len() < MOST_WAYS
                && illa::edit_size(&self.old, &edit) <= 2 * least + 2
                && !models.iter().any(|known| known.has_same_words(&edit))
            {
                models.push(edit);
            } else if fallbacks.len() < MOST_FALLBACKS {
                fallbacks.push(edit);
            }
        }
        if models.is_empty() {
            models.extend(self.last_resorts().find(|model| (setting.may_copy)(model) && self.is_solved_by(model)));
        }
        Ways { models, fallbacks, is_cut_short: is_cut_short && !is_exact }
    }

    /// The ways that allow the samples' orders as such. What else the samples need is added to each.
    fn reorderings(&self, options: &Options, setting: &Setting<'_>) -> Vec<Expr<usize>> {
        let unordered = reorder::unordered(&self.old, &self.samples).filter(|_| setting.may_be_unordered);
        let unordered = unordered.and_then(|old| self.within_any_order(&old));
        let exact = reorder::with_orders(&self.old, &self.samples)
            .filter(|model| (setting.may_copy)(model) && model.is_deterministic());
        let completed = exact.and_then(|old| {
            let matcher = Matcher::new(&old);
            let mut samples = self.samples.clone();
            samples.accepted.retain(|(word, _)| !matcher.accepts(word));
            if samples.accepted.is_empty() {
                return Some(old);
            }
            let rest = Problem { names: self.names.clone(), old, samples };
            rest.edits(options, &Setting { is_writable: setting.may_copy, ..*setting }).0.into_iter().next()
        });
        unordered.into_iter().chain(completed).filter(|model| self.is_solved_by(model)).collect()
    }

    /// The smallest edits, the best first, and whether the budget ran out.
    fn edits(&self, options: &Options, setting: &Setting<'_>) -> (Vec<Expr<usize>>, bool) {
        let Self { old, samples, .. } = self;
        let is_writable = setting.is_writable;
        let is_good = |model: &Expr<usize>| is_writable(model) && self.is_solved_by(model);
        let sift = |models: &mut Vec<Expr<usize>>| {
            models.retain(is_good);
            illa::rank(old, models, samples);
            models.sort_by_cached_key(|model| (illa::edit_size(old, model), (setting.inconvenience)(model)));
        };
        let unordered = self.within_any_order(old).into_iter().chain(self.with_repeats());
        let mut models = Vec::from_iter(unordered.filter(is_good).take(1));
        let mut is_cut_short = false;
        // The automaton would unroll counts and unordered groups, so such models are left to ILLA.
        let suits_ants = models.is_empty() && loosened(old) == *old;
        if suits_ants && options.method == Method::Ants {
            is_cut_short = self.by_ants(options, &mut models);
            models.retain(|model| self.is_solved_by(model));
            illa::rank(old, &mut models, samples);
            models.extend(models.first().and_then(|learnt| self.as_edit(learnt, options, is_writable)));
        } else if models.is_empty() && options.method == Method::Silla {
            models = self.by_silla(options, is_writable);
        }
        sift(&mut models);
        if models.is_empty() {
            is_cut_short |= self.by_illa(options, is_writable, &mut models);
            // Merging states rarely undercuts the fewest edits, so it is tried only where those were not found.
            let is_small = old.symbols().len() <= MOST_NAMES_FOR_ANTS && old.tidied() == *old;
            if suits_ants && is_small && options.method == Method::Auto && (is_cut_short || models.is_empty()) {
                self.by_ants(options, &mut models);
            }
            sift(&mut models);
        }
        (models, is_cut_short)
    }

    /// The names that only the samples have.
    fn newcomers(&self) -> impl Iterator<Item = Expr<usize>> {
        let known = self.old.symbols();
        let new = self.samples.words().flatten().filter(|name| !known.contains(name));
        IndexSet::<usize>::from_iter(new.copied()).into_iter().map(Expr::symbol)
    }

    /// An unordered group takes new members and optional ones as it is, so long as nothing repeats.
    fn within_any_order(&self, group: &Expr<usize>) -> Option<Expr<usize>> {
        let Node::Group(Compositor::All, members) = &group.node else { return None };
        let relaxed = members.iter().map(|member| {
            let is_always_there =
                self.samples.words().all(|word| member.symbols().iter().all(|name| word.contains(name)));
            Expr { occurs: if is_always_there { member.occurs } else { Occurs::OPTIONAL }, ..member.clone() }
        });
        let members = relaxed.chain(self.newcomers().map(Expr::optional)).collect();
        Some(Expr { node: Node::Group(Compositor::All, members), ..group.clone() })
    }

    /// If something does repeat, it becomes a repeated choice. Its members stay as they are written.
    fn with_repeats(&self) -> Option<Expr<usize>> {
        let Node::Group(Compositor::All, members) = &self.old.node else { return None };
        let members = members.iter().cloned().chain(self.newcomers()).collect();
        let min = if self.samples.words().any(<[usize]>::is_empty) { 0 } else { self.old.occurs.min };
        Some(Expr {
            node: Node::Group(Compositor::Choice, members),
            occurs: Occurs { min, max: None },
            span: self.old.span,
        })
    }

    /// The complete solutions of the last generation, whose first was the old model alone.
    fn by_silla(&self, options: &Options, is_writable: &dyn Fn(&Expr<usize>) -> bool) -> Vec<Expr<usize>> {
        let start = loosened(&self.old);
        let is_counted = start != self.old;
        let budget = options.budget.saturating_mul(options.silla.population as usize);
        let search =
            silla::Search { samples: &self.samples, settings: options.silla, seed: options.seed, budget, is_writable };
        let complete = search.run(vec![start], Observer::none()).into_iter().filter(silla::Individual::is_complete);
        complete
            .flat_map(|found| [is_counted.then(|| self.recounted(&found.model)), Some(found.model)])
            .flatten()
            .collect()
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
