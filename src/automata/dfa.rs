use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::{Expr, Matcher};

const MOST_STATES: usize = 2_000;

/// A minimal deterministic automaton. State 0 is the start, every other state can reach the end,
/// and states are numbered breadth first, so equal languages give equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa<S> {
    pub states: Vec<DfaState<S>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DfaState<S> {
    pub accepting: bool,
    pub edges: BTreeMap<S, usize>,
}

impl<S: Clone + Ord> Dfa<S> {
    /// By the subset construction. `None` if that takes too many states.
    pub fn new(expr: &Expr<S>) -> Option<Self> {
        let matcher = Matcher::new(expr);
        let mut found = IndexSet::from([matcher.start()]);
        let mut states = Vec::new();
        while let Some(progress) = found.get_index(states.len()).cloned() {
            let (symbols, accepting) = matcher.expected(&progress);
            let target =
                |symbol: &S| (symbol.clone(), found.insert_full(matcher.step(&progress, |other| other == symbol).0).0);
            states.push(DfaState { accepting, edges: BTreeSet::from_iter(symbols).into_iter().map(target).collect() });
            if found.len() > MOST_STATES {
                return None;
            }
        }
        Some(Self::minimal(&states, 0))
    }

    /// The words that both accept. `None` if that takes too many states.
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let mut pairs = IndexSet::from([(0, 0)]);
        let mut states = Vec::new();
        while let Some(&(left, right)) = pairs.get_index(states.len()) {
            let [left, right] = [&self.states[left], &other.states[right]];
            let edge = |(symbol, &to): (&S, &usize)| {
                Some((symbol.clone(), pairs.insert_full((to, *right.edges.get(symbol)?)).0))
            };
            states.push(DfaState {
                accepting: left.accepting && right.accepting,
                edges: left.edges.iter().filter_map(edge).collect(),
            });
            if pairs.len() > MOST_STATES {
                return None;
            }
        }
        Some(Self::minimal(&states, 0))
    }

    /// Drops the states that are unreachable or dead, and merges the equivalent ones (Moore).
    pub fn minimal(states: &[DfaState<S>], start: usize) -> Self {
        let mut live: Vec<bool> = states.iter().map(|state| state.accepting).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, state) in states.iter().enumerate().rev() {
                if !live[index] && state.edges.values().any(|&next| live[next]) {
                    live[index] = true;
                    changed = true;
                }
            }
        }
        let live_edges = |index: usize| states[index].edges.iter().filter(|edge| live[*edge.1]);
        let mut classes = vec![0; states.len()];
        let mut count = 1;
        loop {
            let mut signatures = BTreeMap::new();
            let refine = |index: usize| {
                let edges = Vec::from_iter(live_edges(index).map(|(symbol, &next)| (symbol, classes[next])));
                let fresh = signatures.len();
                *signatures.entry((classes[index], states[index].accepting, edges)).or_insert(fresh)
            };
            classes = (0..states.len()).map(refine).collect();
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                break;
            }
        }
        let mut order = indexmap::IndexMap::from([(classes[start], start)]);
        let mut minimal = Vec::new();
        while let Some((_, &member)) = order.get_index(minimal.len()) {
            let renumber = |(symbol, &next): (&S, &usize)| {
                let entry = order.entry(classes[next]);
                let index = entry.index();
                entry.or_insert(next);
                (symbol.clone(), index)
            };
            minimal.push(DfaState {
                accepting: states[member].accepting,
                edges: live_edges(member).map(renumber).collect(),
            });
        }
        Self { states: minimal }
    }
}
