//! One step of an ant: which merges are open to a state, and how likely the ant is to pick each.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.1, under
//! "Generating a Set of Possible Continuations" and "Evaluation of Continuations".
//!
//! - A continuation from s_x to s_y: [`Move`].
//! - The k,h-context and s,k-string criteria: [`Rule`].
//! - σ(s_x) − σ(s_y) and pos(s_x, s_y), the two parts of mov: `Move::saving` and `Move::pheromone`.
//!
//! The paper gives no formula from mov to a probability. Here it is a softmax, mixed with a uniform choice.

use serde::{Deserialize, Serialize};

use super::{AntSettings, Automaton, Rules, Run, TEMPERATURE};
use crate::learners::Word;

/// One time in five an ant picks a move at random, so the colony keeps exploring.
const CURIOSITY: f64 = 0.2;

/// Why a move is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// k,h-context: the same names lead into both states.
    Context,
    /// s,k-string: the likeliest names after one state can also follow the other.
    Strings,
    /// No merge: the state is settled as it is.
    Keep,
}

/// Merging `state` into `into`. The two are equal if the state is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub state: usize,
    pub into: usize,
    pub rule: Rule,
    /// The bits by which the move shortens the description; negative if it lengthens it.
    pub saving: f64,
    pub pheromone: f64,
    pub probability: f64,
    /// What its probability would be if there were no pheromone.
    pub bare_probability: f64,
}

impl Run<'_, '_> {
    /// The moves open to `state`, and the automaton that each gives. Keeping the state is always the last. A merge that
    /// would accept a rejected sample is left out.
    pub(super) fn moves(
        &mut self,
        automaton: &Automaton,
        settled: &[usize],
        state: usize,
    ) -> (Vec<Move>, Vec<Automaton>) {
        let length = self.colony.settings.length();
        let AntSettings { rules, history, .. } = self.colony.settings;
        let share = f64::from(self.colony.settings.share) / 100.0;
        let contexts = automaton.contexts(length);
        let strings = automaton.likely_strings(state, length, share);
        let can_follow = |into: usize, string: &Word| {
            automaton.can_read(into, string) && (!string.is_empty() || automaton.is_accepting(into))
        };
        let rule = |into: usize| {
            if rules != Rules::Strings && !contexts[state].is_disjoint(&contexts[into]) {
                Some(Rule::Context)
            } else {
                (rules != Rules::Context && strings.iter().all(|string| can_follow(into, string)))
                    .then_some(Rule::Strings)
            }
        };
        let merges = settled.iter().filter_map(|&into| {
            let rule = rule(into)?;
            self.colony.budget = self.colony.budget.saturating_sub(automaton.work());
            let mut merged = automaton.merged(into, state)?;
            if let Some(shared) =
                contexts[state].intersection(&contexts[into]).next().filter(|_| rule == Rule::Context && history > 0)
            {
                let [ours, theirs] = [state, into].map(|end| automaton.path_into(end, shared));
                let earlier =
                    ours.iter().rev().zip(theirs.iter().rev()).skip(1).take((history as usize).min(length - 1));
                for (&one, &other) in earlier {
                    merged = merged.merged(one.min(other), one.max(other))?;
                }
            }
            (!self.colony.samples.rejected.iter().any(|word| merged.accepts(word))).then_some((into, rule, merged))
        });
        let before = automaton.description_length().total();
        let weigh = |(into, rule, result): (usize, Rule, Automaton)| {
            let saving = before - result.description_length().total();
            let pheromone = self.pheromone.get(&(state, into)).copied().unwrap_or(0.0);
            (Move { state, into, rule, saving, pheromone, probability: 0.0, bare_probability: 0.0 }, result)
        };
        let (mut moves, results): (Vec<Move>, Vec<Automaton>) =
            merges.chain([(state, Rule::Keep, automaton.clone())]).map(weigh).unzip();
        self.colony.budget = self.colony.budget.saturating_sub(automaton.work());
        // The temperature grows with the best saving, so large samples leave as much to chance as small ones.
        let best = moves.iter().map(|option| option.saving).fold(0.0, f64::max);
        let floor = CURIOSITY / moves.len() as f64;
        let probabilities = |pheromone: fn(&Move) -> f64| {
            let appeal = |option: &Move| {
                libm::exp((option.saving - best) / TEMPERATURE.max(best / 2.0) + pheromone(option) / TEMPERATURE)
            };
            let total: f64 = moves.iter().map(appeal).sum();
            Vec::from_iter(moves.iter().map(|option| floor + (1.0 - CURIOSITY) * appeal(option) / total))
        };
        let real = probabilities(|option| option.pheromone);
        let bare = probabilities(|_| 0.0);
        for (index, option) in moves.iter_mut().enumerate() {
            option.probability = real[index];
            option.bare_probability = bare[index];
        }
        (moves, results)
    }
}
