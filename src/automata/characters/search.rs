//! Finding texts in a language: a shortest one, which also decides inclusion, and random ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

use super::{Language, Languages, Term};
use crate::automata::Undecided;

/// Steps of one search. It is enough for a text of some 100,000 characters.
const MOST_WORK: usize = 3_000_000;

/// A state, and the block of characters by which it is left.
type Move = (Language, usize);

/// Gives a number from 0 up to, but without, its argument.
pub type Dice<'d> = dyn FnMut(usize) -> usize + 'd;

impl Languages {
    /// A short text that is in `ours` and not in `theirs`.
    pub fn text_outside(&mut self, ours: Language, theirs: Language) -> Result<Option<String>, Undecided> {
        let mut verdict = Ok(None);
        let unbounded = self.without_length(ours);
        // One condition at a time keeps the automata small, and so does leaving out a length that plays no part.
        for condition in self.conditions(theirs) {
            let loosely = self.without(unbounded, condition);
            let exactly = self.without(ours, condition);
            if exactly == Language::NOTHING || (loosely != exactly && self.shortest(loosely) == Ok(None)) {
                continue;
            }
            match self.shortest(exactly) {
                Ok(Some(moves)) => return Ok(Some(self.spelt(&moves, &mut |_| 0))),
                Ok(None) => {}
                Err(limit) => verdict = Err(limit),
            }
        }
        verdict
    }

    /// Wanders for up to `length` characters, and then takes the shortest way to the end.
    pub fn random_text(&mut self, language: Language, length: usize, dice: &mut Dice<'_>) -> Option<String> {
        let mut moves = Vec::new();
        let mut state = language;
        for _ in 0..length {
            let mut options = Vec::new();
            for (index, block) in self.blocks(state).iter().enumerate() {
                let next = self.after(state, block.examples[0]);
                if next != Language::NOTHING && !self.known_empty.contains(&next) {
                    let weight = if block.tier == 0 { 4 * block.examples.len() } else { 1 };
                    options.extend(std::iter::repeat_n((index, next), weight));
                }
            }
            let Some(&(block, next)) = options.get(dice(options.len())) else { break };
            moves.push((state, block));
            state = next;
        }
        loop {
            match self.shortest(state).ok()? {
                Some(rest) => return Some(self.spelt(&[moves, rest].concat(), dice)),
                None => state = moves.pop()?.0,
            }
        }
    }

    fn spelt(&mut self, moves: &[Move], dice: &mut Dice<'_>) -> String {
        let character = |&(state, block): &Move| {
            let examples = &self.blocks(state)[block].examples;
            examples[dice(examples.len())]
        };
        moves.iter().map(character).collect()
    }

    /// An A* search. Among equals it takes the longest way first, so a long minimum length costs only linear time.
    fn shortest(&mut self, start: Language) -> Result<Option<Vec<Move>>, Undecided> {
        let limit = self.work + MOST_WORK;
        // Each state with the index of the one before it, and the block that leads from there.
        let mut seen: IndexMap<Language, Option<(usize, usize)>, FxBuildHasher> = IndexMap::from_iter([(start, None)]);
        let mut frontier = BinaryHeap::from([(Reverse(self.least(start)), 0_u64, Reverse(0))]);
        while let Some((_, depth, Reverse(index))) = frontier.pop() {
            let Some((&state, _)) = seen.get_index(index) else { continue };
            if self.least(state) == 0 {
                let trail = std::iter::successors(seen[index], |&(before, _)| seen[before]);
                let mut moves =
                    Vec::from_iter(trail.filter_map(|(before, block)| Some((*seen.get_index(before)?.0, block))));
                moves.reverse();
                return Ok(Some(moves));
            } else if self.work > limit {
                return Err(Undecided);
            }
            for (number, block) in self.blocks(state).iter().enumerate() {
                let next = self.after(state, block.examples[0]);
                if next != Language::NOTHING
                    && !self.known_empty.contains(&next)
                    && let Entry::Vacant(entry) = seen.entry(next)
                {
                    let estimate = self.least(next).saturating_add(depth + 1);
                    frontier.push((Reverse(estimate), depth + 1, Reverse(entry.index())));
                    entry.insert(Some((index, number)));
                }
            }
        }
        self.known_empty.extend(seen.into_keys());
        Ok(None)
    }

    /// Languages whose intersection is this one.
    fn conditions(&mut self, language: Language) -> Vec<Language> {
        match self.term(language).clone() {
            Term::Both(members) => members.iter().flat_map(|&member| self.conditions(member)).collect(),
            Term::Filtered(filter, inner) => {
                self.conditions(inner).into_iter().map(|condition| self.filtered(filter, condition)).collect()
            }
            Term::Length(min, max) => vec![self.length(min, None), self.length(0, max)],
            _ => vec![language],
        }
    }

    fn without_length(&mut self, language: Language) -> Language {
        match self.term(language).clone() {
            Term::Both(members) => {
                let members = Vec::from_iter(members.iter().map(|&member| self.without_length(member)));
                self.both(&members)
            }
            Term::Filtered(filter, inner) => {
                let inner = self.without_length(inner);
                self.filtered(filter, inner)
            }
            Term::Length(..) => Language::ANYTHING,
            _ => language,
        }
    }
}
