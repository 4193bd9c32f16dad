//! DTD and XSD demand that each child match one particle without looking ahead.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::{Expr, Glushkov, Matcher, Node, Occurs, single_occurrence};

/// The search stops here; only unordered groups and nested counts get so far.
const MOST_STATES: usize = 5_000;
/// A count behaves the same from here up, as far as clashes go.
const HIGHEST_COUNT: u32 = 8;

#[derive(Debug, PartialEq)]
pub struct Clash<S> {
    /// A shortest start of a word whose last symbol fits two particles.
    pub example: Vec<S>,
}

impl<S: Clone + Ord> Expr<S> {
    pub fn is_deterministic(&self) -> bool {
        self.is_plainly_deterministic() || (self.relaxed() != *self && self.clash().is_none())
    }

    /// Whether it is deterministic even with its counts read as loops and its unordered groups as repeated choices.
    fn is_plainly_deterministic(&self) -> bool {
        let symbols = self.symbols();
        let mut first_positions = BTreeMap::new();
        let firsts = Vec::from_iter(
            symbols.iter().enumerate().map(|(position, symbol)| *first_positions.entry(symbol).or_insert(position)),
        );
        if first_positions.len() == symbols.len() {
            return true;
        }
        let automaton = Glushkov::new(self);
        // For each symbol, the last state that was seen to offer it.
        let mut offered = vec![usize::MAX; symbols.len()];
        (0..=automaton.start()).all(|state| {
            automaton.successors(state).all(|next| std::mem::replace(&mut offered[firsts[next]], state) != state)
        })
    }

    pub fn clash(&self) -> Option<Clash<S>> {
        if self.is_plainly_deterministic() {
            return None;
        }
        let matcher = Matcher::new(&self.with_low_counts());
        // Breadth first; each state remembers the state and the symbol that led to it.
        let mut states: IndexMap<_, Option<(usize, &S)>> = IndexMap::from([(matcher.start(), None)]);
        let mut current = 0;
        while let Some(progress) =
            states.get_index(current).filter(|_| current < MOST_STATES).map(|state| state.0.clone())
        {
            let mut seen = BTreeSet::new();
            for symbol in matcher.expected(&progress).0 {
                if !seen.insert(symbol) {
                    let trail = std::iter::successors(Some((current, symbol)), |&(state, _)| states[state]);
                    return Some(Clash {
                        example: Vec::from_iter(trail).into_iter().rev().map(|step| step.1.clone()).collect(),
                    });
                }
                states.entry(matcher.step(&progress, |other| other == symbol).0).or_insert(Some((current, symbol)));
            }
            current += 1;
        }
        None
    }

    fn with_low_counts(&self) -> Self {
        let min = self.occurs.min.min(HIGHEST_COUNT);
        let occurs = Occurs { min, max: self.occurs.max.map(|max| min + (max - self.occurs.min).min(HIGHEST_COUNT)) };
        let node = match &self.node {
            Node::Symbol(symbol) => Node::Symbol(symbol.clone()),
            Node::Group(compositor, members) => {
                Node::Group(*compositor, members.iter().map(Self::with_low_counts).collect())
            }
        };
        Expr { node, occurs, span: self.span }
    }

    /// A tight expression that includes this one and names each symbol once, and so is deterministic.
    pub fn widened(&self) -> Self {
        let names = Vec::from_iter(BTreeSet::from_iter(self.symbols()));
        let plain = self.without_all().expr;
        let automaton = Glushkov::new(&plain);
        let vertex = |state| {
            if state == automaton.start() {
                names.len()
            } else {
                names.partition_point(|name| *name < automaton.symbol(state))
            }
        };
        let edges = (0..=automaton.start()).flat_map(|state| {
            let ends = automaton.is_final(state).then_some(names.len() + 1);
            automaton.successors(state).map(vertex).chain(ends).map(move |to| (vertex(state), to))
        });
        let free = || Expr::choice((0..names.len()).map(Expr::symbol)).repeated(Occurs::new(self.is_nullable(), true));
        single_occurrence(names.len(), edges).unwrap_or_else(free).map(&mut |&index| names[index].clone())
    }
}
