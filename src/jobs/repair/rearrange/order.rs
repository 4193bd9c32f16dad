//! Finds the order of some children that fits a content model best, and is closest to the order that they have.
//!
//! Children of one name keep their order, so a partial arrangement is a state of the model's automaton and a count for
//! each name. A beam search extends the cheapest of those by one child at a time. It pays a little for each break in the
//! given order, more for each required element that is missing, and most for each child that is left over. A child that
//! can no longer come is paid for at once, which steers the search round dead ends without backtracking.

use std::collections::{BTreeSet, VecDeque};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::automata::{LazyDfa, Matcher};
use crate::schema::{Model, Term};

const MISSING: u32 = 12;
const LEFT_OVER: u32 = 60;
/// A higher count is treated as no limit. The later search holds the children to the real one.
const MOST_COUNTED: u32 = 8;
const MOST_STATES: usize = 2_000;
/// Over a whole document, in arrangements looked at.
const MOST_WORK: usize = 40_000_000;

#[derive(Default)]
pub struct Arrangement {
    /// The indices of all the children, if their order has to change.
    pub order: Option<Vec<usize>>,
    /// Those that no order has room for.
    pub left_over: Vec<usize>,
    /// How many required elements there are no children for.
    pub missing: u32,
}

impl Arrangement {
    pub fn is_as_given(&self) -> bool {
        self.order.is_none() && self.left_over.is_empty() && self.missing == 0
    }
}

/// For a model whose members may come in any order, once each.
pub fn in_any_order(
    members: &[Model],
    children: &[Option<usize>],
    takes: impl Fn(&Term, usize) -> bool,
) -> Arrangement {
    let mut free = Vec::from_iter(members);
    let mut is_taken = |symbol: usize| {
        let member = free.iter().position(|member| member.symbols().into_iter().any(|term| takes(term, symbol)));
        member.map(|index| free.remove(index)).is_some()
    };
    let left_over = (0..children.len()).filter(|&index| !children[index].is_some_and(&mut is_taken)).collect();
    Arrangement { order: None, left_over, missing: free.iter().filter(|member| !member.is_nullable()).count() as u32 }
}

/// By state: how many elements must be made up before a symbol can come, and the state after it.
type Jumps = Vec<Option<(u32, usize)>>;

/// A model's whole automaton. State 0 is the start.
pub struct Graph {
    edges: Vec<Vec<(Term, usize)>>,
    sources: Vec<Vec<usize>>,
    to_end: Jumps,
    to_symbol: FxHashMap<usize, Jumps>,
}

#[derive(Clone)]
struct Partial {
    state: usize,
    /// By queue, how many of its children are placed.
    taken: Vec<u32>,
    cost: u32,
    missing: u32,
    /// How far the children are from where they were, which decides between equal costs.
    displacement: usize,
    /// Its last entry in the trail.
    last: Option<usize>,
}

/// A child that an arrangement has placed.
struct Entry {
    child: usize,
    is_left_over: bool,
    before: Option<usize>,
}

/// One way to extend a partial arrangement.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    /// With the children that can no longer come.
    estimate: u32,
    displacement: usize,
    partial: usize,
    queue: usize,
    cost: u32,
    /// `None` leaves the child over.
    jump: Option<(u32, usize)>,
}

impl Graph {
    /// `None` if it would be too large.
    pub fn new(model: &Model) -> Option<Self> {
        let mut model = model.clone();
        model.visit_mut(&mut |particle| {
            particle.occurs.min = particle.occurs.min.min(MOST_COUNTED);
            particle.occurs.max = particle.occurs.max.filter(|&max| max <= MOST_COUNTED);
        });
        let matcher = Matcher::new(&model);
        let mut dfa = LazyDfa::<()>::default();
        let mut states = IndexSet::<usize>::from([dfa.start((), &matcher)]);
        let mut edges: Vec<Vec<(Term, usize)>> = Vec::new();
        while let Some(&state) = states.get_index(edges.len()) {
            let terms = matcher.expected(dfa.progress(state)).0;
            let edge =
                |term: &Term| (term.clone(), states.insert_full(dfa.step(state, &matcher, |other| other == term)).0);
            edges.push(terms.into_iter().map(edge).collect());
            if states.len() > MOST_STATES {
                return None;
            }
        }
        let mut sources = vec![Vec::new(); edges.len()];
        edges.iter().enumerate().for_each(|(from, own)| own.iter().for_each(|&(_, to)| sources[to].push(from)));
        let mut graph = Self { edges, sources, to_end: Vec::new(), to_symbol: FxHashMap::default() };
        graph.to_end = graph.jumps(|state| dfa.is_accepting(states[state]).then_some(state));
        Some(graph)
    }

    /// `goal` gives the state that follows, for the states where nothing has to be made up.
    fn jumps(&self, goal: impl Fn(usize) -> Option<usize>) -> Jumps {
        let mut jumps = Vec::from_iter((0..self.edges.len()).map(|state| Some((0, goal(state)?))));
        let mut pending =
            VecDeque::from_iter(jumps.iter().enumerate().filter_map(|(state, jump)| Some((state, (*jump)?))));
        while let Some((state, (gap, target))) = pending.pop_front() {
            for &source in &self.sources[state] {
                if jumps[source].is_none() {
                    jumps[source] = Some((gap + 1, target));
                    pending.push_back((source, (gap + 1, target)));
                }
            }
        }
        jumps
    }

    /// `None` once the `work` is used up.
    pub fn arrange(
        &mut self,
        children: &[Option<usize>],
        takes: impl Fn(&Term, usize) -> bool,
        work: &mut usize,
    ) -> Option<Arrangement> {
        let mut by_symbol: IndexMap<Option<usize>, Vec<usize>> = IndexMap::new();
        children.iter().enumerate().for_each(|(index, &symbol)| by_symbol.entry(symbol).or_default().push(index));
        for &symbol in by_symbol.keys().flatten() {
            if !self.to_symbol.contains_key(&symbol) {
                let jumps = self
                    .jumps(|state| self.edges[state].iter().find(|(term, _)| takes(term, symbol)).map(|edge| edge.1));
                self.to_symbol.insert(symbol, jumps);
            }
        }
        let nowhere = vec![None; self.edges.len()];
        let queues = by_symbol
            .into_iter()
            .map(|(symbol, children)| (symbol.map_or(&nowhere, |symbol| &self.to_symbol[&symbol]), children));
        let mut search = Search { queues: queues.collect(), trail: Vec::new() };
        let width = if children.len() <= 200 { 48 } else { 6 };
        let start =
            Partial { state: 0, taken: vec![0; search.queues.len()], cost: 0, missing: 0, displacement: 0, last: None };
        let mut beam = vec![start];
        for place in 0..children.len() {
            *work += beam.len() * search.queues.len();
            beam = Some(search.advance(&beam, place, width)).filter(|_| *work <= MOST_WORK)?;
        }
        let unfinished = |partial: &Partial| self.to_end[partial.state].map_or(0, |(gap, _)| gap);
        let best =
            beam.iter().min_by_key(|partial| (partial.cost + MISSING * unfinished(partial), partial.displacement))?;
        let mut entries =
            Vec::from_iter(std::iter::successors(best.last, |&at| search.trail[at].before).map(|at| &search.trail[at]));
        entries.reverse();
        let kept = entries.iter().filter(|entry| !entry.is_left_over).map(|entry| entry.child);
        let mut left_over = Vec::from_iter(entries.iter().filter(|entry| entry.is_left_over).map(|entry| entry.child));
        left_over.sort_unstable();
        let order = (!kept.clone().is_sorted()).then(|| {
            let mut kept = kept;
            (0..children.len())
                .filter_map(|place| if left_over.binary_search(&place).is_ok() { Some(place) } else { kept.next() })
                .collect()
        });
        Some(Arrangement { order, left_over, missing: best.missing + unfinished(best) })
    }
}

struct Search<'g> {
    /// For each symbol, its jumps and its children.
    queues: Vec<(&'g Jumps, Vec<usize>)>,
    trail: Vec<Entry>,
}

impl Search<'_> {
    fn extensions(&self, index: usize, partial: &Partial, place: usize, found: &mut Vec<Extension>) {
        let waiting = || {
            let heads = self.queues.iter().zip(&partial.taken).enumerate();
            heads.filter_map(|(queue, ((jumps, children), &taken))| {
                Some((queue, *jumps, *children.get(taken as usize)?, children.len() as u32 - taken))
            })
        };
        let previous = partial.last.map(|at| self.trail[at].child);
        let in_turn = waiting().map(|(_, _, child, _)| child).min_by_key(|&child| (Some(child) < previous, child));
        for (queue, jumps, child, count) in waiting() {
            let is_in_turn = Some(child) == in_turn;
            for jump in jumps[partial.state].map(Some).into_iter().chain(is_in_turn.then_some(None)) {
                let state = jump.map_or(partial.state, |(_, target)| target);
                let breaks_order = !is_in_turn || Some(child) < previous;
                let cost = partial.cost + u32::from(breaks_order) + jump.map_or(LEFT_OVER, |(gap, _)| MISSING * gap);
                let stranded = waiting()
                    .filter(|(_, jumps, ..)| jumps[state].is_none())
                    .map(|(other, _, _, count)| count - u32::from(other == queue));
                // Of two rivals for one place, the earlier has the better claim.
                let passed_over_for = if jump.is_none() { count as usize - 1 } else { 0 };
                let displacement = partial.displacement + child.abs_diff(place) + passed_over_for;
                found.push(Extension {
                    estimate: cost + LEFT_OVER * stranded.sum::<u32>(),
                    displacement,
                    partial: index,
                    queue,
                    cost,
                    jump,
                });
            }
        }
    }

    /// The best arrangements that have one more child.
    fn advance(&mut self, beam: &[Partial], place: usize, width: usize) -> Vec<Partial> {
        let mut extensions = Vec::new();
        beam.iter().enumerate().for_each(|(index, partial)| self.extensions(index, partial, place, &mut extensions));
        extensions.sort_unstable();
        let limit = extensions.first().map_or(0, |best| best.estimate + 2 * LEFT_OVER);
        let mut seen = FxHashSet::default();
        let mut next = Vec::new();
        for Extension { displacement, partial, queue, cost, jump, .. } in
            extensions.into_iter().take_while(|way| way.estimate <= limit)
        {
            let old = &beam[partial];
            let mut taken = old.taken.clone();
            taken[queue] += 1;
            let (gap, state) = jump.unwrap_or((0, old.state));
            if seen.insert((state, taken.clone())) {
                let child = self.queues[queue].1[old.taken[queue] as usize];
                self.trail.push(Entry { child, is_left_over: jump.is_none(), before: old.last });
                next.push(Partial {
                    state,
                    taken,
                    cost,
                    missing: old.missing + gap,
                    displacement,
                    last: Some(self.trail.len() - 1),
                });
            }
            if next.len() == width {
                break;
            }
        }
        next
    }
}

/// The most numbers that stand in rising order. The others are those that a new order moves.
pub fn longest_rising(numbers: &[usize]) -> BTreeSet<usize> {
    // By length, the place of the least number that ends a rising sequence of that length.
    let mut ends: Vec<usize> = Vec::new();
    let mut before = vec![None; numbers.len()];
    for (place, number) in numbers.iter().enumerate() {
        let length = ends.partition_point(|&end| numbers[end] < *number);
        before[place] = length.checked_sub(1).map(|shorter| ends[shorter]);
        ends.splice(length..ends.len().min(length + 1), [place]);
    }
    std::iter::successors(ends.last().copied(), |&place| before[place]).map(|place| numbers[place]).collect()
}
