//! How often each symbol can occur in the words of an expression.

use std::collections::BTreeMap;

use super::{Compositor, Expr, Node, Occurs};

impl<S: Ord> Expr<S> {
    /// For each symbol, the fewest and the most times that one word has it.
    pub fn bounds(&self) -> BTreeMap<&S, Occurs> {
        let mut bounds = match &self.node {
            Node::Symbol(symbol) => BTreeMap::from([(symbol, Occurs::ONCE)]),
            Node::Group(Compositor::Choice, members) => bounds_of_one(members),
            Node::Group(_, members) => bounds_of_all(members),
        };
        for occurs in bounds.values_mut() {
            occurs.min = occurs.min.saturating_mul(self.occurs.min);
            occurs.max = occurs.max.zip(self.occurs.max).map(|(inner, outer)| inner.saturating_mul(outer));
        }
        bounds
    }
}

fn bounds_of_all<S: Ord>(members: &[Expr<S>]) -> BTreeMap<&S, Occurs> {
    let mut sums = BTreeMap::new();
    for (symbol, occurs) in members.iter().flat_map(Expr::bounds) {
        let sum = sums.entry(symbol).or_insert(Occurs { min: 0, max: Some(0) });
        sum.min = sum.min.saturating_add(occurs.min);
        sum.max = sum.max.zip(occurs.max).map(|(left, right)| left.saturating_add(right));
    }
    sums
}

fn bounds_of_one<S: Ord>(members: &[Expr<S>]) -> BTreeMap<&S, Occurs> {
    let mut by_member: BTreeMap<&S, Vec<Occurs>> = BTreeMap::new();
    for (symbol, occurs) in members.iter().flat_map(Expr::bounds) {
        by_member.entry(symbol).or_default().push(occurs);
    }
    let widest = |all: Vec<Occurs>| Occurs {
        min: if all.len() < members.len() { 0 } else { all.iter().map(|occurs| occurs.min).min().unwrap_or(0) },
        max: all.iter().try_fold(0, |most, occurs| Some(occurs.max?.max(most))),
    };
    by_member.into_iter().map(|(symbol, all)| (symbol, widest(all))).collect()
}
