//! Narrows one content model to its samples. The LL(1) parser counts how often each particle repeats, and one set of
//! counts serves both pruning and bounds.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.2, which calls it
//! specialization. [`Narrower::run`] takes its four steps in order.
//!
//! - Unused fragments, φ_used: `Tightening::prune` and `pruned`.
//! - Occurrences, φ_min and φ_max: `Tightening::bounds` and `with_rounds`. Table 1's rep_min keeps its name.
//! - Grouping and degrouping (figure 4): `Tightening::group` and `regroupings`. Where those rules are too few, the
//!   paper turns to merging states: `Tightening::ants` and `by_ants`.
//! - Refactorization (figure 5): `Tightening::refactor` and `refactored`.

use super::Specialization;
use crate::automata::{Compositor, Dfa, Expr, Node, Occurs, Token};
use crate::learners::ants::{Automaton, Colony};
use crate::learners::ll1::{Grammar, Table};
use crate::learners::{Observer, Samples};
use crate::text::Span;

/// A notation without counts spells out no more copies of a name than this, and at most one of them is optional.
const MOST_SPELT: u32 = 3;
const MOST_ANT_STATES: usize = 600;
/// How many cells of edge tables the ants may copy for one model.
const ANT_BUDGET: usize = 2_000_000;

pub struct Narrower<'a> {
    pub old: &'a Expr<usize>,
    pub samples: &'a Samples,
    pub request: &'a Specialization,
    pub has_counts: bool,
    /// Whether a particle is written in a group that other models use too, and so must stay as it is.
    pub is_shared: &'a dyn Fn(Span) -> bool,
}

impl Narrower<'_> {
    pub fn run(&self) -> Expr<usize> {
        let parts = self.request.parts;
        let mut model = self.old.clone();
        let is_own = !self.has_named_group(&model);
        if parts.refactor && is_own && model.clash().is_some() {
            self.old.deterministic().into_iter().for_each(|rewrite| _ = self.attempt(&mut model, rewrite));
        }
        if parts.prune {
            let used = self.with_rounds(&model, |particle, (_, most)| {
                if most == 0 {
                    particle.occurs.max = Some(0)
                }
            });
            self.attempt(&mut model, pruned(used).unwrap_or_else(Expr::empty));
        }
        if parts.bounds {
            let bounded = self.with_rounds(&model, |particle, rounds| particle.occurs = self.bounds(particle, rounds));
            if !self.attempt(&mut model, bounded) {
                let required = self.with_rounds(&model, |particle, (least, _)| {
                    particle.occurs.min = particle.occurs.min.max(least.min(1))
                });
                self.attempt(&mut model, required);
            }
        }
        while parts.group && self.regroupings(&model).into_iter().any(|new| self.attempt(&mut model, new)) {}
        if parts.ants && is_own {
            self.by_ants(&model).into_iter().for_each(|learnt| _ = self.attempt(&mut model, learnt));
        }
        if parts.refactor && !self.has_named_group(&model) {
            let tidy = refactored(&model.tidied());
            let weight = |model: &Expr<usize>| model.parenthesized().len();
            if weight(&tidy) < weight(&model) {
                self.attempt(&mut model, tidy);
            }
        }
        if self.has_counts
            || !model.tokens().iter().any(|token| matches!(token, Token::Occurs(occurs) if occurs.is_counted()))
        {
            return model;
        }
        Some(model.without_counts().expr).filter(|spelt| spelt.is_deterministic()).unwrap_or_else(|| model.relaxed())
    }

    /// A step is kept only if the result is deterministic, accepts the samples, and lies within the old model.
    fn attempt(&self, model: &mut Expr<usize>, new: Expr<usize>) -> bool {
        let is_good =
            new != *model && self.samples.fit(&new) && new.is_deterministic() && new.word_outside(self.old) == Ok(None);
        if is_good {
            *model = new;
        }
        is_good
    }

    fn is_frozen(&self, particle: &Expr<usize>) -> bool {
        particle.span.is_some_and(self.is_shared)
    }

    /// Rewriting such a model would write the group out. A DTD's entities need no such care, since its patch is made of tokens.
    fn has_named_group(&self, model: &Expr<usize>) -> bool {
        self.has_counts && !model.references().is_empty()
    }

    fn bounds(&self, particle: &Expr<usize>, (least, most): (u32, u32)) -> Occurs {
        let old = particle.occurs;
        let can_be_spelt = particle.members().is_empty() && most <= MOST_SPELT && most - least <= 1;
        match most {
            0 => old,
            2.. if most > self.request.parts.rep_min || !(self.has_counts || can_be_spelt) => {
                Occurs { min: old.min.max(least.min(1)), ..old }
            }
            _ => Occurs { min: least.max(old.min), max: Some(most.max(old.min)) },
        }
    }

    /// Calls `adjust` with each particle's fewest and most rounds, the paper's φ_min and φ_max.
    fn with_rounds(&self, model: &Expr<usize>, adjust: impl Fn(&mut Expr<usize>, (u32, u32))) -> Expr<usize> {
        let mut model = model.clone();
        if let Node::Group(Compositor::All, members) = &mut model.node {
            for member in members.iter_mut().filter(|member| !self.is_frozen(member)) {
                let counts =
                    self.samples.words().map(|word| u32::from(member.symbols().iter().all(|name| word.contains(name))));
                let counts = Vec::from_iter(counts);
                adjust(member, (counts.iter().copied().min().unwrap_or(0), counts.iter().copied().max().unwrap_or(0)));
            }
            return model;
        }
        let mut rounds = Table::new(Grammar::new(&model)).rounds(self.samples.words()).into_iter();
        model.visit_mut(&mut |particle| {
            let rounds = rounds.next().flatten().unwrap_or((0, 0));
            if !self.is_frozen(particle) {
                adjust(particle, rounds);
            }
        });
        model
    }

    /// The shortest description that the ants find within `model`, if it beats that of `model`.
    fn by_ants(&self, model: &Expr<usize>) -> Option<Expr<usize>> {
        let colony =
            Colony { samples: self.samples, settings: self.request.ants, seed: self.request.seed, budget: ANT_BUDGET };
        let found = colony.search(&Automaton::new(None, self.samples, MOST_ANT_STATES)?, Observer::none());
        let allowed = Dfa::new(model)?;
        let within = found
            .automata
            .iter()
            .filter_map(|(_, automaton)| automaton.to_dfa().intersection(&allowed)?.to_expr().ok());
        let bits = |model: &Expr<usize>| self.samples.description_length(model).total();
        let best = within.min_by(|left, right| bits(left).total_cmp(&bits(right)))?;
        let is_narrower = model.word_outside(&best).is_ok_and(|word| word.is_some());
        (is_narrower && bits(&best) < bits(&model.relaxed())).then_some(best)
    }

    /// The models in which two optional neighbours become both or neither, exactly one, or at most one.
    fn regroupings(&self, model: &Expr<usize>) -> Vec<Expr<usize>> {
        let mut found = Vec::new();
        for path in model.paths() {
            let Node::Group(Compositor::Sequence, members) = &model.at(&path).node else { continue };
            for (index, pair) in members
                .windows(2)
                .enumerate()
                .filter(|(_, pair)| pair.iter().all(|member| member.occurs.min == 0 && !self.is_frozen(member)))
            {
                let required = Vec::from_iter(
                    pair.iter().map(|member| Expr { occurs: Occurs { min: 1, ..member.occurs }, ..member.clone() }),
                );
                for (compositor, occurs) in [
                    (Compositor::Sequence, Occurs::OPTIONAL),
                    (Compositor::Choice, Occurs::ONCE),
                    (Compositor::Choice, Occurs::OPTIONAL),
                ] {
                    let mut new = model.clone();
                    if let Node::Group(_, members) = &mut new.at_mut(&path).node {
                        members.splice(
                            index..index + 2,
                            [Expr { occurs, ..Expr::tidy_group(compositor, required.clone()) }],
                        );
                    }
                    found.push(new);
                }
            }
        }
        found
    }
}

fn pruned(model: Expr<usize>) -> Option<Expr<usize>> {
    match model.node {
        _ if model.occurs.max == Some(0) => None,
        Node::Symbol(_) => Some(model),
        Node::Group(compositor, members) => {
            let count = members.len();
            let had_empty = compositor == Compositor::Choice && members.iter().any(Expr::is_nullable);
            let kept = Vec::from_iter(members.into_iter().filter_map(pruned));
            let mut group = Expr { node: Node::Group(compositor, kept), ..model };
            if had_empty && !group.is_nullable() {
                group.occurs.min = 0;
            }
            match group.members() {
                [] => None,
                [only] if count > 1 && compositor != Compositor::All => Some(only.clone().repeated(group.occurs)),
                _ => Some(group),
            }
        }
    }
}

/// Joins neighbours that repeat the same thing: `a, a*` is `a+`.
fn refactored(model: &Expr<usize>) -> Expr<usize> {
    let Node::Group(compositor, members) = &model.node else { return model.clone() };
    let mut joined: Vec<Expr<usize>> = Vec::new();
    for member in members.iter().map(refactored) {
        let is_loop = |last: &Expr<usize>| last.occurs.max.is_none() || member.occurs.max.is_none();
        let continues = |last: &&mut Expr<usize>| {
            last.node == member.node && is_loop(last) && last.occurs.min + member.occurs.min <= 1
        };
        match joined.last_mut().filter(|_| *compositor == Compositor::Sequence).filter(continues) {
            Some(last) => last.occurs = Occurs { min: last.occurs.min + member.occurs.min, max: None },
            None => joined.push(member),
        }
    }
    Expr::tidy_group(*compositor, joined).repeated(model.occurs)
}
