//! The continuation test: can a partial skeleton still be completed so that the constraints hold?
//!
//! The answer depends only on the leaves so far and on the states still to complete, so only those are kept. The test
//! is NP-complete, so three quick arguments come before the integer program: the smallest completion, one change to it,
//! and bounds on the counts.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, definition 3.7 and
//! proposition 5.2 in section 5.1.
//!
//! - The partial generation trace ξ: [`Partial`].
//! - CONT(S, ξ, a): [`Tester::can_follow`].
//! - The test before an online annotation (section 6.2): [`Tester::can_mark`].

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automata::{Automata, DONE, Edge, Step};
use super::fields::{Count, Fields};
use super::program;
use crate::instance::UNREACHABLE;

/// Stands for any number of leaves.
const MANY: u64 = 1 << 32;
const MOST_REMEMBERED: usize = 100_000;

/// What the completions of each state can add to one field.
struct Outlook {
    fewest: Vec<u64>,
    /// Never too low, and `MANY` if it may be unbounded.
    most: Vec<u64>,
    /// The size of the smallest completion that has a leaf of the field.
    size_with: Vec<u64>,
}

/// By field.
type Leaves = Rc<Vec<u64>>;

/// Tables and caches that all the tests for one schema and its constraints share.
pub struct Continuations {
    outlooks: Vec<Outlook>,
    /// The leaves of a state's smallest completion, or of the smallest with a leaf of some field.
    completions: RefCell<FxHashMap<(usize, Option<usize>), Leaves>>,
    /// By state, the fields that its smallest completion has leaves of, and how many. Most have none.
    smallest: Vec<OnceCell<Vec<(usize, u64)>>>,
    /// By state, whether it can lead to any constrained leaf.
    matters: Vec<bool>,
    verdicts: RefCell<FxHashMap<Partial, bool>>,
    /// How many programs have been solved.
    pub solved: Cell<u64>,
}

/// A partial skeleton, reduced to what the test needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Partial {
    pub counts: Vec<Count>,
    /// The states that are yet to be completed, each so many times.
    pub pending: BTreeMap<usize, u64>,
    /// By field, what the smallest completions of those add.
    smallest: Vec<u64>,
}

/// Runs continuation tests; it borrows the automata, the constraints and the caches.
#[derive(Clone, Copy)]
pub struct Tester<'t, 'a> {
    pub automata: &'t Automata<'a>,
    pub fields: &'t Fields,
    pub continuations: &'t Continuations,
}

impl Continuations {
    pub fn new(automata: &Automata<'_>, fields: &Fields) -> Self {
        let outlook = |field: usize| {
            let own = |step| u64::from(matches!(step, Step::Leaf(column) if fields.of[column] == Some(field)));
            let mut most = vec![0; automata.states.len()];
            let mut size_with = vec![UNREACHABLE; automata.states.len()];
            automata.relax(&mut most, u64::max, |edge, most| match automata.total(edge, own(edge.step), most) {
                _ if edge.size >= UNREACHABLE => 0,
                few @ ..=4 => few,
                _ => MANY,
            });
            automata.relax(&mut size_with, u64::min, |edge, size_with| {
                by_way_of(automata, edge, own(edge.step) > 0, size_with).0
            });
            Outlook { fewest: automata.least(own), most, size_with }
        };
        let outlooks = Vec::from_iter((0..fields.list.len()).map(outlook));
        let matters =
            (0..automata.states.len()).map(|state| outlooks.iter().any(|outlook| outlook.most[state] > 0)).collect();
        let smallest = vec![OnceCell::new(); automata.states.len()];
        Self {
            outlooks,
            matters,
            completions: Default::default(),
            smallest,
            verdicts: Default::default(),
            solved: Cell::new(0),
        }
    }

    /// Whether any document with this root meets the constraints.
    pub fn can_start(&self, automata: &Automata<'_>, fields: &Fields, root: usize) -> bool {
        let tester = Tester { automata, fields, continuations: self };
        tester.can_finish(&tester.start(root))
    }
}

/// The size of the smallest completion through `edge` that has a field's leaf, and the state that gives the leaf.
fn by_way_of(automata: &Automata<'_>, edge: &Edge, is_leaf: bool, size_with: &[u64]) -> (u64, Option<usize>) {
    let through = |state: usize| {
        ((edge.size.saturating_sub(automata.sizes[state]) + size_with[state]).min(UNREACHABLE), Some(state))
    };
    if is_leaf || edge.size >= UNREACHABLE {
        (edge.size, None)
    } else {
        automata.onward(edge).map(through).min().unwrap_or((UNREACHABLE, None))
    }
}

impl Tester<'_, '_> {
    pub fn start(self, root: usize) -> Partial {
        let count = self.fields.list.len();
        let mut partial =
            Partial { counts: vec![Count::default(); count], pending: BTreeMap::new(), smallest: vec![0; count] };
        self.shift(&mut partial, self.automata.kinds[root].start, true);
        partial
    }

    /// Adds a state to those pending, or takes one out.
    pub fn shift(self, partial: &mut Partial, state: usize, is_added: bool) {
        if self.continuations.matters[state] {
            let moved = |sum: &mut u64, by: u64| *sum = if is_added { *sum + by } else { *sum - by };
            let leaves = self.continuations.smallest[state].get_or_init(|| {
                self.completion(state, None).iter().copied().enumerate().filter(|&(_, count)| count > 0).collect()
            });
            leaves.iter().for_each(|&(field, count)| moved(&mut partial.smallest[field], count));
            let times = partial.pending.entry(state).or_default();
            moved(times, 1);
            if *times == 0 {
                partial.pending.remove(&state);
            }
        }
    }

    pub fn field_of(self, edge: &Edge) -> Option<usize> {
        if let Step::Leaf(column) = edge.step { self.fields.of[column] } else { None }
    }

    /// Takes an edge out of `state`, or with `is_forward` false takes it back.
    pub fn follow(self, partial: &mut Partial, state: usize, edge: &Edge, is_forward: bool) {
        if is_forward {
            self.shift(partial, state, false);
        }
        self.automata.onward(edge).for_each(|next| self.shift(partial, next, is_forward));
        if !is_forward {
            self.shift(partial, state, true);
        }
        if let Some(count) = self.field_of(edge).map(|field| &mut partial.counts[field]) {
            count.all = if is_forward { count.all + 1 } else { count.all - 1 };
        }
    }

    /// Whether the constraints can still be met after taking `edge`. Leaves `partial` as it was.
    pub fn can_follow(self, partial: &mut Partial, state: usize, edge: &Edge) -> bool {
        if edge.size >= UNREACHABLE || !self.continuations.matters[state] {
            return edge.size < UNREACHABLE;
        }
        self.follow(partial, state, edge, true);
        let verdict = self.can_finish(partial);
        self.follow(partial, state, edge, false);
        verdict
    }

    /// Whether the constraints can still be met after marking a leaf of `field` as new or old.
    pub fn can_mark(self, partial: &mut Partial, field: usize, is_new: bool) -> bool {
        let marked = partial.counts[field].marked(is_new);
        let before = std::mem::replace(&mut partial.counts[field], marked);
        let verdict = self.can_finish(partial);
        partial.counts[field] = before;
        verdict
    }

    /// A state that leads to no constrained leaf is not tracked, and counts as pending.
    pub fn is_pending(self, partial: &Partial, state: usize) -> bool {
        !self.continuations.matters[state] || partial.pending.contains_key(&state)
    }

    /// A key to sort edges by: the least size through `edge` that supplies a missing leaf, then its least size.
    pub fn size_by(self, partial: &Partial, edge: &Edge) -> (u64, u64) {
        let with = |(_, short): (usize, usize)| {
            by_way_of(
                self.automata,
                edge,
                self.field_of(edge) == Some(short),
                &self.continuations.outlooks[short].size_with,
            )
            .0
        };
        (self.conflict(partial, |field| partial.smallest[field]).map_or(0, with), edge.size)
    }

    /// Whether the smallest completion would break a constraint.
    pub fn lacks_a_leaf(self, partial: &Partial) -> bool {
        self.conflict(partial, |field| partial.smallest[field]).is_some()
    }

    fn conflict(self, partial: &Partial, added: impl Fn(usize) -> u64) -> Option<(usize, usize)> {
        let count = |field: usize| Count { all: partial.counts[field].all + added(field), ..partial.counts[field] };
        self.fields.conflict(count, count)
    }

    /// Whether some completion of `partial` meets the constraints.
    pub fn can_finish(self, partial: &Partial) -> bool {
        const MOST_TRIED: usize = 8;
        let Continuations { outlooks, verdicts, solved, .. } = self.continuations;
        let Some((_, short)) = self.conflict(partial, |field| partial.smallest[field]) else { return true };
        let is_mended_at = |&state: &usize| {
            let plain = self.completion(state, None);
            let richer = self.completion(state, Some(short));
            self.conflict(partial, |field| partial.smallest[field] - plain[field] + richer[field]).is_none()
        };
        if partial
            .pending
            .keys()
            .filter(|&&state| outlooks[short].size_with[state] < UNREACHABLE)
            .take(MOST_TRIED)
            .any(is_mended_at)
        {
            return true;
        }
        let bound = |field: usize, each: &[u64]| {
            let all = partial.pending.iter().fold(partial.counts[field].all, |sum, (&state, times)| {
                sum.saturating_add(times.saturating_mul(each[state]))
            });
            Count { all, ..partial.counts[field] }
        };
        if self
            .fields
            .conflict(|field| bound(field, &outlooks[field].fewest), |field| bound(field, &outlooks[field].most))
            .is_some()
        {
            return false;
        }
        let mut verdicts = verdicts.borrow_mut();
        if verdicts.len() > MOST_REMEMBERED {
            verdicts.clear();
        }
        *verdicts.entry(partial.clone()).or_insert_with(|| {
            solved.set(solved.get() + 1);
            program::is_satisfiable(self, partial, &self.continuations.matters)
        })
    }

    fn completion(self, state: usize, wanted: Option<usize>) -> Leaves {
        if let Some(known) = self.continuations.completions.borrow().get(&(state, wanted)) {
            return known.clone();
        }
        let mut leaves = vec![0; self.fields.list.len()];
        let mut pending = vec![(state, wanted)];
        while let Some((state, wanted)) = pending.pop() {
            let way = |edge: &Edge| {
                wanted.map_or((edge.size, None), |field| {
                    by_way_of(
                        self.automata,
                        edge,
                        self.field_of(edge) == Some(field),
                        &self.continuations.outlooks[field].size_with,
                    )
                })
            };
            let best = self
                .automata
                .edges_of(state)
                .iter()
                .min_by_key(|edge| way(edge).0)
                .filter(|edge| edge.size < UNREACHABLE && self.continuations.matters[state]);
            let Some((edge, mut giver)) = best.map(|edge| (edge, way(edge).1)) else { continue };
            self.field_of(edge).into_iter().for_each(|field| leaves[field] += 1);
            pending.extend(
                self.automata
                    .onward(edge)
                    .filter(|&next| next != DONE)
                    .map(|next| (next, giver.take_if(|giver| *giver == next).and(wanted))),
            );
        }
        self.continuations.completions.borrow_mut().entry((state, wanted)).or_insert(Rc::new(leaves)).clone()
    }
}
