//! The automaton that ants work on: a prefix tree, or an old model with new branches, whose states merge.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 4.1 (the prefix tree
//! automaton, figure 3) and section 5.2.1 (grafting and merging, examples 7 and 8).
//!
//! - The states of the old production q_e: those below `Automaton::old`.
//! - Merging a document's production p_e into q_e: [`Automaton::new`].
//! - What the k,h-context and s,k-string rules compare: `contexts` and `likely_strings`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::automata::{Dfa, DfaState};
use crate::learners::{DescriptionLength, NAME_BITS, Samples, Word, choice_bits};

/// States keep their numbers for good. One that is merged away points to the state that took it in.
/// Edges are one flat table, since an ant copies the automaton for every move that it weighs.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    names: usize,
    /// By state and name: the target, and the weight of the samples that go that way.
    edges: Vec<Option<(u32, f32)>>,
    states: Vec<State>,
    /// States below this come from the old model.
    pub old: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct State {
    merged_into: u32,
    accepting: bool,
    visits: f32,
}

impl Automaton {
    /// Runs each sample as far as `old` allows, and grafts the rest on as a branch. `None` beyond `most_states`.
    pub fn new(old: Option<&Dfa<usize>>, samples: &Samples, most_states: usize) -> Option<Self> {
        let old = old.map_or(&[][..], |dfa| &dfa.states);
        let names = samples
            .words()
            .flatten()
            .chain(old.iter().flat_map(|state| state.edges.keys()))
            .max()
            .map_or(0, |last| last + 1);
        let mut automaton = Self { names, edges: Vec::new(), states: Vec::new(), old: old.len() };
        for state in old {
            let from = automaton.add_state();
            automaton.states[from].accepting = state.accepting;
            state.edges.iter().for_each(|(&name, &to)| automaton.edges[from * names + name] = Some((to as u32, 0.0)));
        }
        if old.is_empty() {
            automaton.add_state();
        }
        for (word, count) in &samples.accepted {
            let mut state = 0;
            let weight = Samples::weight(*count) as f32;
            automaton.states[0].visits += weight;
            for &name in word {
                let (to, taken) =
                    automaton.edges[state * names + name].unwrap_or_else(|| (automaton.add_state() as u32, 0.0));
                automaton.edges[state * names + name] = Some((to, taken + weight));
                state = to as usize;
                automaton.states[state].visits += weight;
                if automaton.states.len() > most_states {
                    return None;
                }
            }
            automaton.states[state].accepting = true;
        }
        Some(automaton)
    }

    fn add_state(&mut self) -> usize {
        self.states.push(State { merged_into: self.states.len() as u32, accepting: false, visits: 0.0 });
        self.edges.resize(self.states.len() * self.names, None);
        self.states.len() - 1
    }

    /// The number of states, including those that were merged away.
    pub fn size(&self) -> usize {
        self.states.len()
    }

    /// The cost of copying this automaton, in table cells.
    pub fn work(&self) -> usize {
        self.edges.len()
    }

    /// The state that `state` is now part of.
    pub fn home(&self, mut state: usize) -> usize {
        while self.states[state].merged_into as usize != state {
            state = self.states[state].merged_into as usize;
        }
        state
    }

    /// The states that have not been merged away.
    pub fn live(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.size()).filter(|&state| self.states[state].merged_into as usize == state)
    }

    pub fn is_accepting(&self, state: usize) -> bool {
        self.states[state].accepting
    }

    /// The edges that leave `state`, each as its name, target and weight.
    pub fn edges_from(&self, state: usize) -> impl Iterator<Item = (usize, usize, f32)> + '_ {
        let row = self.edges[state * self.names..][..self.names].iter().enumerate();
        row.filter_map(|(name, edge)| edge.map(|(to, weight)| (name, self.home(to as usize), weight)))
    }

    pub fn accepts(&self, word: &[usize]) -> bool {
        let step =
            |state: usize, &name: &usize| {
                Some(self.home(
                    self.edges.get(state * self.names + name).filter(|_| name < self.names)?.as_ref()?.0 as usize,
                ))
            };
        word.iter().try_fold(self.home(0), step).is_some_and(|end| self.states[end].accepting)
    }

    /// Merges `state` into `into`, and then whatever must follow to keep it deterministic. `None` if two
    /// old states would merge.
    pub fn merged(&self, into: usize, state: usize) -> Option<Self> {
        let mut merged = self.clone();
        let mut pending = vec![(into, state)];
        while let Some((left, right)) = pending.pop() {
            let left = merged.home(left);
            let right = merged.home(right);
            let (kept, gone) = if right < self.old { (right, left) } else { (left, right) };
            if kept == gone {
                continue;
            } else if gone < self.old {
                return None;
            }
            merged.states[gone].merged_into = kept as u32;
            merged.states[kept].accepting |= merged.states[gone].accepting;
            merged.states[kept].visits += merged.states[gone].visits;
            for name in 0..self.names {
                match (merged.edges[gone * self.names + name], &mut merged.edges[kept * self.names + name]) {
                    (Some((other, more)), Some((to, weight))) => {
                        *weight += more;
                        pending.push((*to as usize, other as usize));
                    }
                    (edge @ Some(_), free) => *free = edge,
                    (None, _) => {}
                }
            }
        }
        Some(merged)
    }

    /// An edge costs its name and its target; each visit to a state costs the choice made there.
    pub fn description_length(&self) -> DescriptionLength {
        let mut edges = 0;
        let mut data = 0.0;
        let mut states = 0.0;
        for state in self.live() {
            let leaving = self.edges[state * self.names..][..self.names].iter().flatten().count();
            data += choice_bits(
                (leaving + usize::from(self.states[state].accepting)) as f64,
                f64::from(self.states[state].visits),
            );
            edges += leaving;
            states += 1.0;
        }
        DescriptionLength { model: states + edges as f64 * NAME_BITS + choice_bits(states, edges as f64), data }
    }

    /// By state: the sequences of `length` names that lead into it. One that begins at the start may be shorter.
    pub fn contexts(&self, length: usize) -> Vec<BTreeSet<Word>> {
        let mut contexts = vec![BTreeSet::new(); self.size()];
        let mut pending = VecDeque::from([(self.home(0), Word::new())]);
        while let Some((state, context)) = pending.pop_front() {
            if contexts[state].insert(context.clone()) {
                let rest = &context[(context.len() + 1).saturating_sub(length).min(context.len())..];
                pending.extend(self.edges_from(state).map(|(name, to, _)| (to, [rest, &[name]].concat())));
            }
        }
        contexts
    }

    /// The likeliest ways to go on for `length` names or to the end, which together have probability `share`.
    pub fn likely_strings(&self, state: usize, length: usize, share: f64) -> Vec<Word> {
        let mut strings = Vec::new();
        let mut open = vec![(Word::new(), state, 1.0)];
        while let Some((string, state, probability)) = open.pop() {
            let visits = f64::from(self.states[state].visits).max(f64::MIN_POSITIVE);
            let mut ending = 1.0;
            for (name, to, weight) in self.edges_from(state).filter(|edge| string.len() < length && edge.2 > 0.0) {
                ending -= f64::from(weight) / visits;
                open.push(([&string[..], &[name]].concat(), to, probability * f64::from(weight) / visits));
            }
            strings.extend((ending > 1e-4).then_some((string, probability * ending)));
        }
        strings.sort_by(|left, right| right.1.total_cmp(&left.1));
        let mut covered = 0.0;
        strings
            .into_iter()
            .take_while(|(_, probability)| {
                covered += probability;
                covered - probability < share
            })
            .map(|(string, _)| string)
            .collect()
    }

    /// Whether `string` can be followed from `from`, to any state.
    pub fn can_read(&self, from: usize, string: &[usize]) -> bool {
        string.iter().try_fold(from, |state, &name| self.next(state, name)).is_some()
    }

    fn next(&self, state: usize, name: usize) -> Option<usize> {
        Some(self.home(self.edges[state * self.names + name]?.0 as usize))
    }

    /// The states that `string` leads through from `from`, with both ends, as far as it can be followed.
    pub fn path_from(&self, from: usize, string: &[usize]) -> Vec<usize> {
        let mut names = string.iter();
        std::iter::successors(Some(from), |&state| self.next(state, *names.next()?)).collect()
    }

    /// The states on some way into `end` that reads `context`.
    pub fn path_into(&self, end: usize, context: &[usize]) -> Vec<usize> {
        let mut paths = self.live().map(|from| self.path_from(from, context));
        paths.find(|path| path.len() > context.len() && path.last() == Some(&end)).unwrap_or_default()
    }

    /// A shortest word that this accepts and `other` does not. Both have the same names.
    pub fn word_beyond(&self, other: &Self) -> Option<Word> {
        let mut seen = BTreeSet::new();
        let mut pending = VecDeque::from([(self.home(0), Some(other.home(0)), Word::new())]);
        while let Some((ours, theirs, word)) = pending.pop_front() {
            if self.is_accepting(ours) && !theirs.is_some_and(|state| other.is_accepting(state)) {
                return Some(word);
            }
            for (name, to, _) in self.edges_from(ours) {
                let onward = theirs.and_then(|state| other.next(state, name));
                pending.extend(seen.insert((to, onward)).then(|| (to, onward, [&word[..], &[name]].concat())));
            }
        }
        None
    }

    pub fn to_dfa(&self) -> Dfa<usize> {
        let state = |state| DfaState {
            accepting: self.is_accepting(state),
            edges: BTreeMap::from_iter(self.edges_from(state).map(|(name, to, _)| (name, to))),
        };
        Dfa::minimal(&Vec::from_iter((0..self.size()).map(state)), self.home(0))
    }
}
