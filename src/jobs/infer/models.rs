//! Settles one element's content model: the learner's, with any wildcard, changed as the hints ask.

use super::Dialect;
use super::build::Builder;
use super::content::{self, Candidate, Method};
use super::declarations::Declaration;
use super::dialect_summary::Member;
use super::hints::{Aspect, Demand, Obstacle, Test, edit};
use super::wildcards::{Bag, Scope};
use crate::automata::{Expr, Node, Occurs};
use crate::xml::NameId;

pub struct Learnt {
    /// The model to write. It names [`DialectSummary::made_up`](super::View::made_up) for a bag's wildcard.
    pub model: Expr<NameId>,
    /// The one that `model` started from comes first.
    pub candidates: Vec<Candidate>,
    /// Whether the chosen learner found nothing, so that the default learner stood in.
    pub is_fallback: bool,
}

impl Builder<'_> {
    pub(super) fn learn_model(&mut self, declaration: &Declaration<'_>) -> Learnt {
        let summary = self.summary;
        let usage = &declaration.class.usage;
        let bag = self.coverage.bag(declaration.name, usage);
        let is_free = bag.is_some_and(|bag| bag.scope == Scope::AnyName || !usage.has_children());
        let mut candidates = if is_free { Vec::new() } else { content::learn(summary, declaration.name, usage) };
        let has_order = usage.has_children() && !content::is_mixed(summary, usage) && bag.is_none();
        let is_fallback = has_order && {
            let rejected = summary.sequences_in(self.rejects, &declaration.class.contexts);
            !self.options.learning.refine(&mut candidates, &usage.children, &rejected)
        };
        self.follow_model_hint(declaration, &mut candidates);
        self.follow_openness_hint(declaration, bag);
        let any_number = Expr::symbol(summary.made_up).repeated(Occurs::STAR);
        for candidate in &mut candidates {
            candidate.model.visit_mut(&mut |particle| {
                if particle.node == Node::Symbol(summary.made_up) {
                    particle.occurs = Occurs::STAR;
                }
            });
            let mut kept = |name: &NameId| {
                if declaration.class.omitted.contains(name) { Expr::empty() } else { Expr::symbol(*name) }
            };
            if bag.is_some() || !declaration.class.omitted.is_empty() {
                candidate.model = candidate.model.substitute(&mut kept).made_deterministic().expr;
            }
        }
        let model = match candidates.first() {
            Some(chosen) => chosen.model.clone(),
            None => Expr::sequence(
                bag.iter().flat_map(|bag| &bag.leading).map(|&name| Expr::symbol(name)).chain([any_number]),
            ),
        };
        Learnt { model: self.follow_count_hints(declaration, model, bag), candidates, is_fallback }
    }

    fn follow_model_hint(&mut self, declaration: &Declaration<'_>, candidates: &mut [Candidate]) {
        let Some(hint) = self.effects.last(self.summary, &declaration.hints, None, Aspect::Model) else { return };
        crate::starter::leave_to_worker();
        let Demand::Model(Some(method)) = hint.demand else { return };
        let usage = &declaration.usage;
        let repeating = usage.children.occurrences.keys().copied().filter(|&child| usage.repeats_child(child)).min();
        match candidates.iter().position(|found| found.method == method || found.also_by.contains(&method)) {
            Some(index) => candidates[..=index].rotate_right(1),
            None => {
                self.effects.obstruct(hint, Obstacle::NoSuchModel);
                if let Some(child) = repeating.filter(|_| method == Method::Unordered) {
                    self.effects.claim(hint, &declaration.scope, Test::AtMostOnce(child));
                }
            }
        }
    }

    /// `wildcards` has acted on the hint already, if it could.
    fn follow_openness_hint(&mut self, declaration: &Declaration<'_>, bag: Option<&Bag>) {
        let hint = self.effects.last(self.summary, &declaration.hints, None, Aspect::Openness);
        if let Some(hint) = hint.filter(|hint| hint.demand == Demand::Open && bag.is_none()) {
            let is_dtd = self.summary.dialect == Dialect::Dtd;
            self.effects.obstruct(hint, if is_dtd { Obstacle::DtdWildcard } else { Obstacle::NotAContainer });
        }
    }

    fn follow_count_hints(
        &mut self,
        declaration: &Declaration<'_>,
        mut model: Expr<NameId>,
        bag: Option<&Bag>,
    ) -> Expr<NameId> {
        if declaration.hints.is_empty() {
            return model;
        }
        crate::starter::leave_to_worker();
        let summary = self.summary;
        let named = indexmap::IndexSet::<_>::from_iter(model.symbols().into_iter().copied());
        let mut narrowing = Vec::new();
        for &child in named.iter().chain(bag.iter().flat_map(|bag| &bag.members)) {
            let member = Some(Member::Child(child));
            let hints = [Aspect::Presence, Aspect::Repetition]
                .map(|aspect| self.effects.last(summary, &declaration.hints, member, aspect));
            for hint in hints.into_iter().flatten() {
                match hint.demand {
                    Demand::Optional | Demand::Repeats if !named.contains(&child) => {}
                    _ if !named.contains(&child) => self.effects.obstruct(hint, Obstacle::UnderWildcard),
                    Demand::Optional => model = edit::make_optional(&model, child),
                    Demand::Repeats => model = edit::make_repeating(&model, child),
                    _ => narrowing.push((child, hint)),
                }
            }
        }
        // Narrowing comes last, since widening one child can widen others.
        for hints in narrowing.chunk_by(|left, right| left.0 == right.0) {
            let child = hints[0].0;
            let has = |demand: Demand| hints.iter().any(|(_, hint)| hint.demand == demand);
            let is_countable = summary.dialect != Dialect::Dtd || !content::is_mixed(summary, &declaration.class.usage);
            let wanted = Occurs::new(!has(Demand::Required), !has(Demand::Single));
            let narrowed = edit::narrow(&model, child, wanted).filter(|_| is_countable);
            for (_, hint) in hints {
                if hint.demand == Demand::Required && !declaration.usage.always_has_child(child) {
                    self.effects.claim(hint, &declaration.scope, Test::HasChild(child));
                } else if hint.demand == Demand::Single && declaration.usage.repeats_child(child) {
                    self.effects.claim(hint, &declaration.scope, Test::AtMostOnce(child));
                }
                if narrowed.is_none() {
                    self.effects
                        .obstruct(hint, if is_countable { Obstacle::TangledModel } else { Obstacle::DtdMixedContent });
                }
            }
            model = narrowed.unwrap_or(model);
        }
        model
    }
}
