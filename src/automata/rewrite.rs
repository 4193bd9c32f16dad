//! From a minimal DFA back to a deterministic expression, where one exists (Brüggemann-Klein and
//! Wood, "One-Unambiguous Regular Languages"). Their construction repeats every common tail, so the
//! automaton is first cut, where it can be, into two that follow one another.

use std::collections::{BTreeMap, BTreeSet};

use super::dfa::DfaState;
use super::{Approximation, Compositor, Dfa, Expr, Node, Occurs, components};

const MOST_STATES: usize = 150;
/// Automata that one rewrite may convert, which also bounds the size of its result.
const MOST_STEPS: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoRewrite {
    /// No deterministic expression has this language.
    Impossible,
    /// One may exist, but it would be too long to find or to read.
    TooLarge,
}

impl<S: Clone + Ord> Expr<S> {
    /// A deterministic expression with the same language.
    pub fn deterministic(&self) -> Result<Self, NoRewrite> {
        Dfa::new(self).ok_or(NoRewrite::TooLarge)?.to_expr()
    }

    /// The choice of some expressions, without those that another includes, made deterministic.
    pub fn united(mut options: Vec<Self>) -> Approximation<S> {
        for index in (0..options.len()).rev() {
            if (0..options.len())
                .any(|other| other != index && options[index].word_outside(&options[other]) == Ok(None))
            {
                options.remove(index);
            }
        }
        if options.len() == 1 { options.remove(0) } else { Expr::choice(options) }.made_deterministic()
    }

    /// Itself if it is deterministic, else a rewrite, else a wider expression.
    pub fn made_deterministic(&self) -> Approximation<S> {
        if self.clash().is_none() {
            return Approximation::exact(self.clone());
        }
        match self.deterministic() {
            Ok(rewrite) => Approximation::exact(rewrite),
            Err(_) => Approximation { expr: self.widened(), is_widened: true },
        }
    }
}

impl<S: Clone + Ord> Dfa<S> {
    pub fn to_expr(&self) -> Result<Expr<S>, NoRewrite> {
        if self.states.len() > MOST_STATES {
            return Err(NoRewrite::TooLarge);
        }
        self.express(&mut { MOST_STEPS })
    }

    fn express(&self, steps: &mut usize) -> Result<Expr<S>, NoRewrite> {
        *steps = steps.checked_sub(1).ok_or(NoRewrite::TooLarge)?;
        if let Some((head, tail)) = self.split()
            && let (Ok(head), Ok(tail)) = (head.express(steps), tail.express(steps))
        {
            return Ok(concatenate(head, tail));
        }
        let edges =
            self.states.iter().enumerate().flat_map(|(from, state)| state.edges.values().map(move |&to| (from, to)));
        let orbit = components(self.states.len(), edges).swap_remove(0);
        if orbit.len() == 1 && !self.states[0].edges.values().any(|&next| next == 0) {
            return branches(&self.states, &self.states[0], steps);
        }
        if orbit.len() == self.states.len() { self.express_loop(steps) } else { self.express_orbit(&orbit, steps) }
    }

    /// A strongly connected automaton: the edges that all final states share begin another round.
    fn express_loop(&self, steps: &mut usize) -> Result<Expr<S>, NoRewrite> {
        let finals = self.states.iter().filter(|state| state.accepting).map(|state| state.edges.clone());
        let shared = finals
            .reduce(|shared, edges| shared.into_iter().filter(|(symbol, to)| edges.get(symbol) == Some(to)).collect());
        let again = DfaState {
            accepting: false,
            edges: shared.filter(|shared| !shared.is_empty()).ok_or(NoRewrite::Impossible)?,
        };
        let mut cut = self.states.clone();
        cut.iter_mut()
            .filter(|state| state.accepting)
            .for_each(|state| state.edges.retain(|symbol, _| !again.edges.contains_key(symbol)));
        let first = Dfa::minimal(&cut, 0).express(steps)?;
        Ok(concatenate(first, branches(&cut, &again, steps)?.repeated(Occurs::STAR)))
    }

    /// The start's orbit, then what follows it. All its gates must offer the same ways out.
    fn express_orbit(&self, orbit: &[usize], steps: &mut usize) -> Result<Expr<S>, NoRewrite> {
        let mut inside = self.states.clone();
        let mut exits = BTreeSet::new();
        for &index in orbit {
            let (within, leaving): (BTreeMap<_, _>, _) =
                std::mem::take(&mut inside[index].edges).into_iter().partition(|(_, to)| orbit.contains(to));
            let exit = DfaState { accepting: inside[index].accepting, edges: leaving };
            inside[index] = DfaState { accepting: exit.accepting || !exit.edges.is_empty(), edges: within };
            exits.extend(inside[index].accepting.then_some(exit));
        }
        let exit = exits.pop_first().filter(|_| exits.is_empty()).ok_or(NoRewrite::Impossible)?;
        Ok(concatenate(Dfa::minimal(&inside, 0).express(steps)?, branches(&self.states, &exit, steps)?))
    }

    /// About how many names an expression for it needs.
    fn size(&self) -> usize {
        BTreeSet::from_iter(self.states.iter().flat_map(|state| &state.edges)).len()
    }

    /// Finds a state whose language ends every word, if cutting there repeats nothing.
    fn split(&self) -> Option<(Self, Self)> {
        (1..self.states.len()).find_map(|index| {
            let joint = &self.states[index];
            let includes = |state: &DfaState<S>| {
                state.accepting >= joint.accepting
                    && joint.edges.iter().all(|(symbol, to)| state.edges.get(symbol) == Some(to))
            };
            let before = |state: &DfaState<S>| {
                let edges =
                    state.edges.iter().filter(|(symbol, _)| !(includes(state) && joint.edges.contains_key(symbol)));
                DfaState {
                    accepting: includes(state),
                    edges: edges.map(|(symbol, &to)| (symbol.clone(), to)).collect(),
                }
            };
            let head: Vec<DfaState<S>> = self.states.iter().map(before).collect();
            let mut reached = indexmap::IndexSet::from([0]);
            for next in 0.. {
                let Some(&state) = reached.get_index(next) else { break };
                if self.states[state].accepting && !(head[state].accepting && joint.accepting) {
                    return None;
                }
                reached.extend(head[state].edges.values());
            }
            let head = Dfa::minimal(&head, 0);
            let tail = Dfa::minimal(&self.states, index);
            (head.size() > 0 && tail.size() > 0 && head.size() + tail.size() <= self.size()).then_some((head, tail))
        })
    }
}

/// A choice among the edges of `from`, each followed by the language of its target.
fn branches<S: Clone + Ord>(
    states: &[DfaState<S>],
    from: &DfaState<S>,
    steps: &mut usize,
) -> Result<Expr<S>, NoRewrite> {
    let mut by_target: indexmap::IndexMap<usize, Vec<Expr<S>>> = indexmap::IndexMap::new();
    for (symbol, &to) in &from.edges {
        by_target.entry(to).or_default().push(Expr::symbol(symbol.clone()));
    }
    let mut options = Vec::new();
    for (to, symbols) in by_target {
        options.push(concatenate(Expr::choice(symbols), Dfa::minimal(states, to).express(steps)?));
    }
    options.extend(from.accepting.then(Expr::empty));
    Ok(factored(options))
}

fn factors<S>(expr: Expr<S>) -> Vec<Expr<S>> {
    match expr.node {
        Node::Group(Compositor::Sequence, members) if expr.occurs == Occurs::ONCE => members,
        _ => vec![expr],
    }
}

/// `x, x*` becomes `x+`.
fn concatenate<S: Clone + Ord>(head: Expr<S>, tail: Expr<S>) -> Expr<S> {
    let mut members = factors(head);
    for member in factors(tail) {
        let body = factors(Expr { occurs: Occurs::ONCE, ..member.clone() });
        if member.occurs == Occurs::STAR && members.ends_with(&body) {
            members.truncate(members.len() - body.len());
            members.push(Expr { occurs: Occurs::PLUS, ..member });
        } else {
            members.push(member);
        }
    }
    Expr::sequence(members)
}

/// A choice in which `(b, c?) | c | ()` becomes `b?, c?`, so that a run of optional names is not
/// repeated in every branch.
fn factored<S: Clone + Ord>(options: Vec<Expr<S>>) -> Expr<S> {
    let alternatives = |expr: &Expr<S>| -> Vec<Expr<S>> {
        let required = Expr { occurs: Occurs { min: expr.occurs.min.max(1), ..expr.occurs }, ..expr.clone() };
        let mut found = match required.node {
            Node::Group(Compositor::Choice, members) if required.occurs == Occurs::ONCE => members,
            _ => vec![required],
        };
        found.extend((expr.occurs.min == 0).then(Expr::empty));
        found
    };
    let mut options: Vec<Expr<S>> = options.iter().flat_map(alternatives).collect();
    // The shortest options first, since the tails of longer ones are made of them.
    let foldable = |options: &[Expr<S>]| {
        let splits = options.iter().enumerate().filter_map(|(index, option)| {
            let members = factors(option.clone());
            let is_offered = |&start: &usize| {
                alternatives(&Expr::sequence(members[start..].to_vec())).iter().all(|other| options.contains(other))
            };
            Some((option.symbols().len(), index, (1..members.len()).find(is_offered)?))
        });
        splits.min()
    };
    while let Some((_, index, start)) = foldable(&options) {
        let mut head = factors(options[index].clone());
        let tail = Expr::sequence(head.split_off(start));
        options[index] = Expr::sequence([Expr::sequence(head).optional(), tail.clone()]);
        options.retain(|other| !alternatives(&tail).contains(other));
    }
    Expr::choice(options)
}
