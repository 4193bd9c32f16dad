//! Whether one language lies within another, decided on the product of their automata.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::glushkov::Glushkov;
use super::{Expr, Matcher};

/// Only counts in the thousands get so far.
const MOST_PAIRS: usize = 50_000;

/// The search met its limit.
#[derive(Debug, PartialEq)]
pub struct Undecided;

impl<S: Clone + Ord> Expr<S> {
    /// A short word that this accepts and `other` does not.
    pub fn word_outside(&self, other: &Self) -> Result<Option<Vec<S>>, Undecided> {
        if self.is_plainly_within(other) {
            return Ok(None);
        } else if let Some(verdict) = self.word_outside_unordered(other) {
            return Ok(verdict);
        }
        let relaxed = self.relaxed();
        if relaxed != *self && relaxed.word_outside(other) == Ok(None) {
            return Ok(None);
        }
        self.word_outside_ignoring(other, &|_| false)
    }

    /// As [`Self::word_outside`], but `other` does not see the symbols that are ignored.
    pub fn word_outside_ignoring(
        &self,
        other: &Self,
        is_ignored: &dyn Fn(&S) -> bool,
    ) -> Result<Option<Vec<S>>, Undecided> {
        let ours = Matcher::new(self);
        let theirs = Matcher::new(other);
        // The orders of a large group are too many to search, and one of the plainest nearly always shows a difference.
        let is_refused =
            |word: &Vec<S>| !theirs.accepts(&Vec::from_iter(word.iter().filter(|symbol| !is_ignored(symbol)).cloned()));
        if let Some(word) = self.some_orders().into_iter().find(is_refused) {
            return Ok(Some(word));
        }
        let mut pairs: IndexMap<_, Option<(usize, &S)>, rustc_hash::FxBuildHasher> =
            IndexMap::from_iter([((ours.start(), theirs.start()), None)]);
        for current in 0..MOST_PAIRS {
            let Some((here, there)) = pairs.get_index(current).map(|pair| pair.0.clone()) else { return Ok(None) };
            let (symbols, may_end) = ours.expected(&here);
            if may_end && !theirs.expected(&there).1 {
                let trail = std::iter::successors(pairs[current], |&(before, _)| pairs[before]);
                return Ok(Some(Vec::from_iter(trail).into_iter().rev().map(|step| step.1.clone()).collect()));
            }
            for symbol in BTreeSet::from_iter(symbols) {
                let is_it = |other: &S| other == symbol;
                let onward = if is_ignored(symbol) { there.clone() } else { theirs.step(&there, is_it).0 };
                let next = (ours.step(&here, is_it).0, onward);
                pairs.entry(next).or_insert(Some((current, symbol)));
            }
        }
        Err(Undecided)
    }

    /// Whether both accept the same words. Most pairs differ in which names can be neighbours, and that is quick to see.
    pub fn has_same_words(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(Self::relaxed);
        let is_told_by_neighbours = |model: &Self, relaxed: &Self| {
            model == relaxed && BTreeSet::from_iter(model.symbols()).len() == model.symbols().len()
        };
        ours.neighbours() == theirs.neighbours()
            && ((is_told_by_neighbours(self, &ours) && is_told_by_neighbours(other, &theirs))
                || (self.word_outside(other) == Ok(None) && other.word_outside(self) == Ok(None)))
    }

    /// `None` stands for the start or the end of a word.
    fn neighbours(&self) -> BTreeSet<(Option<&S>, Option<&S>)> {
        let automaton = Glushkov::new(self);
        let mut pairs = BTreeSet::new();
        for state in 0..=automaton.start() {
            let before = (state != automaton.start()).then(|| automaton.symbol(state));
            pairs.extend(automaton.successors(state).map(|next| (before, Some(automaton.symbol(next)))));
            pairs.extend(automaton.is_final(state).then_some((before, None)));
        }
        pairs
    }

    /// Whether `other` is this with wider bounds and more alternatives or optional members. It spares
    /// the product where that would be huge.
    fn is_plainly_within(&self, other: &Self) -> bool {
        use super::{Compositor, Node};
        let bounds_fit = other.occurs.min <= self.occurs.min
            && other.occurs.max.is_none_or(|most| self.occurs.max.is_some_and(|max| max <= most));
        bounds_fit
            && match (&self.node, &other.node) {
                (Node::Symbol(ours), Node::Symbol(theirs)) => ours == theirs,
                (Node::Group(compositor, ours), Node::Group(same, theirs)) if compositor == same => {
                    let mut unmatched = ours.iter().peekable();
                    let is_harmless = |member: &Self| {
                        unmatched.next_if(|next| next.is_plainly_within(member)).is_some()
                            || *compositor == Compositor::Choice
                            || member.is_nullable()
                    };
                    theirs.iter().all(is_harmless) && unmatched.peek().is_none()
                }
                _ => false,
            }
    }
}
