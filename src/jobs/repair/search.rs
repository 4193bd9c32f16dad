//! The cheapest edits that make an element fit a declaration: an A* search over its children and the
//! states of the content model. The paper fills in a whole matrix of both. Here what a child costs
//! is worked out only when the search reaches it, so valid parts cost one pass.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cost, Fix, Script};
use crate::automata::Progress;
use crate::instance::{Child, Dom, DomNode, Smallest, UNREACHABLE};
use crate::jobs::mapping::Guide;
use crate::schema::{ElementId, Process, Term, TypeId};
use crate::text::nearest;
use crate::xml::{Name, XSI_NAMESPACE};

/// The search gives up after this many steps.
const MOST_STEPS: u64 = 40_000_000;

pub type Solutions = Rc<Vec<(Cost, Script)>>;

/// The declaration that a child matches, if it needs one, and the next state.
type Match = (Option<ElementId>, usize);

struct Moves {
    may_end: bool,
    /// Each with the state that it leads to.
    terms: Vec<(Term, Vec<Child>, usize)>,
}

pub struct Repairer<'a> {
    pub(super) smallest: &'a Smallest<'a>,
    pub(super) dom: &'a Dom,
    guide: &'a Guide,
    /// The document's names as the schema writes them, after the guide's renames.
    pub(super) keys: Vec<Name>,
    /// How many solutions to find for each element.
    wanted: usize,
    states: IndexSet<(TypeId, Progress), FxBuildHasher>,
    starts: FxHashMap<TypeId, usize>,
    moves: FxHashMap<usize, Rc<Moves>>,
    /// By state and name.
    matches: FxHashMap<(usize, usize), Option<Match>>,
    /// With the budget under which they were found.
    known: FxHashMap<(Option<usize>, ElementId), (u64, Solutions)>,
    pub steps: u64,
    /// Whether some element had more solutions than were wanted.
    pub has_more: bool,
}

#[derive(Clone)]
enum Todo {
    /// Go on from here.
    Advance,
    /// Try the edits that can be made here.
    Edit,
    /// Work out what an element costs as this child, within a budget; `true` if it is inserted.
    Weigh(ElementId, bool, u64, usize),
}

/// A path through the children, as a list from its last fix back.
struct Trail(Fix, Option<Rc<Trail>>);

#[derive(Clone)]
struct Entry {
    cost: Cost,
    child: usize,
    state: usize,
    trail: Option<Rc<Trail>>,
    todo: Todo,
}

impl Entry {
    fn then(&self, cost: Cost, fixes: impl IntoIterator<Item = Fix>, passes: bool, state: usize) -> Self {
        let trail = fixes.into_iter().fold(self.trail.clone(), |earlier, fix| Some(Rc::new(Trail(fix, earlier))));
        Self { cost: self.cost + cost, child: self.child + usize::from(passes), state, trail, todo: Todo::Advance }
    }
}

struct Frontier {
    /// By child: the least that it and those after it can cost.
    rest: Vec<u64>,
    budget: u64,
    /// Of equal estimates, the newest first.
    heap: BinaryHeap<(Reverse<Cost>, usize)>,
    entries: Vec<Entry>,
}

impl Frontier {
    /// `extra` is what the entry is sure to cost beyond itself and the children from `from` on.
    fn push(&mut self, entry: Entry, extra: Cost, from: usize) {
        let estimate = entry.cost + extra + Cost::at_least(self.rest[from]);
        if estimate.edits <= self.budget {
            self.heap.push((Reverse(estimate), self.entries.len()));
            self.entries.push(entry);
        }
    }

    fn advance(&mut self, entry: Entry) {
        self.push(entry.clone(), Cost::default(), entry.child);
    }
}

impl<'a> Repairer<'a> {
    pub fn new(smallest: &'a Smallest<'a>, dom: &'a Dom, guide: &'a Guide, wanted: usize) -> Self {
        let keys = dom.names.iter().map(|name| smallest.compiled.key(name)).collect();
        Self {
            smallest,
            dom,
            guide,
            keys,
            wanted,
            states: Default::default(),
            starts: Default::default(),
            moves: Default::default(),
            matches: Default::default(),
            known: Default::default(),
            steps: 0,
            has_more: false,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > MOST_STEPS
    }

    /// The cheapest first, each as the fixes of the root.
    pub fn solve(&mut self, budget: u64) -> Vec<(Cost, Script)> {
        let schema = &self.smallest.compiled.schema;
        let own = self.smallest.compiled.global(&self.name_of(0)).filter(|&id| !schema[id].is_abstract);
        // A root that the schema knows is what the document is; only an unknown one is renamed.
        let roots = own.map_or_else(
            || Vec::from_iter(schema.roots.iter().copied().filter(|&id| !schema[id].is_abstract)),
            |own| vec![own],
        );
        let mut found = Vec::new();
        let mut budget = budget.min(UNREACHABLE);
        for root in roots {
            let (cost, rename) = self.renaming(0, root);
            let Some(rest) = budget.checked_sub(cost.edits) else { continue };
            found.extend(
                self.solutions(Some(0), root, rest)
                    .iter()
                    .map(|(more, script)| (cost + *more, Rc::new([&rename[..], script].concat()))),
            );
            budget = found.iter().map(|solution| solution.0.edits).filter(|_| self.wanted == 1).fold(budget, u64::min);
        }
        found.sort_by_key(|solution| solution.0);
        found
    }

    fn name_of(&self, node: usize) -> std::borrow::Cow<'_, Name> {
        let name = &self.keys[self.dom.nodes[node].name.index()];
        self.guide
            .renames
            .get(&name.local)
            .map_or(std::borrow::Cow::Borrowed(name), |new| std::borrow::Cow::Owned(Name::new(&name.namespace, new)))
    }

    fn renaming(&self, node: usize, element: ElementId) -> (Cost, Vec<Fix>) {
        let old = &self.keys[self.dom.nodes[node].name.index()];
        let new = &self.smallest.compiled.schema[element].name;
        let cost = match old.local == new.local || nearest(&old.local, [new.local.as_str()]).is_some() {
            _ if *self.name_of(node) == *new => Cost::default(),
            true => Cost::RESPELLING,
            false => Cost::RENAMING,
        };
        (cost, Vec::from_iter((old != new).then(|| Fix::Rename(new.clone()))))
    }

    pub(super) fn named_type(&self, node: &DomNode, element: Option<ElementId>) -> Option<TypeId> {
        let qname = node
            .attributes
            .iter()
            .find(|attribute| self.keys[attribute.name.index()].is(XSI_NAMESPACE, "type"))?
            .value
            .trim();
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let namespace = node.bindings.iter().rfind(|binding| binding.0 == prefix).map_or("", |binding| &binding.1);
        self.smallest
            .compiled
            .named_type(&Name::new(namespace, local))
            .filter(|&id| element.is_none_or(|element| self.smallest.compiled.schema.may_have_type(element, id)))
    }

    fn start(&mut self, id: TypeId) -> Option<usize> {
        let matcher = self.smallest.compiled.matcher(id)?;
        Some(*self.starts.entry(id).or_insert_with(|| self.states.insert_full((id, matcher.start())).0))
    }

    /// The state beyond all others stands for content without children.
    fn moves(&mut self, state: usize) -> Rc<Moves> {
        let smallest = self.smallest;
        let states = &mut self.states;
        let work_out = || {
            let Some(((id, progress), matcher)) =
                states.get_index(state).cloned().and_then(|own| Some((own.clone(), smallest.compiled.matcher(own.0)?)))
            else {
                return Rc::new(Moves { may_end: true, terms: Vec::new() });
            };
            let (terms, may_end) = matcher.expected(&progress);
            let onward = |term: &Term| {
                (
                    term.clone(),
                    smallest.children(term),
                    states.insert_full((id, matcher.step(&progress, |other| other == term).0)).0,
                )
            };
            Rc::new(Moves { may_end, terms: terms.into_iter().map(onward).collect() })
        };
        self.moves.entry(state).or_insert_with(work_out).clone()
    }

    fn matched(&mut self, state: usize, node: usize) -> Option<Match> {
        let key = (state, self.dom.nodes[node].name.index());
        if let Some(&known) = self.matches.get(&key) {
            return known;
        }
        let moves = self.moves(state);
        let name = self.name_of(node);
        let compiled = self.smallest.compiled;
        let found = moves.terms.iter().find_map(|(term, children, next)| match term {
            Term::Any(any) if any.process != Process::Strict && any.namespaces.contains(&name.namespace) => {
                Some((compiled.global(&name).filter(|_| any.process == Process::Lax), *next))
            }
            _ => children.iter().find_map(|child| {
                if let &Child::Declared(id) = child {
                    (compiled.schema[id].name == *name && !compiled.schema[id].is_abstract).then_some((Some(id), *next))
                } else {
                    None
                }
            }),
        });
        *self.matches.entry(key).or_insert(found)
    }

    /// The least that a child can cost under `parent`: as it is, deleted, or as some other child there.
    fn lower_bound(&mut self, node: usize, parent: TypeId, natural: Option<ElementId>, budget: u64) -> u64 {
        let Some(id) = natural else {
            return u64::from(self.smallest.compiled.schema.model_of(parent).is_none_or(|model| !model.has_wildcard()));
        };
        let wanted = std::mem::replace(&mut self.wanted, 1);
        let mut least = self
            .solutions(Some(node), id, budget)
            .first()
            .map_or(budget + 1, |best| best.0.edits)
            .min(self.dom.nodes[node].size);
        for other in
            if least > 1 { self.smallest.model(parent).symbols().into_iter().cloned().collect() } else { Vec::new() }
        {
            if let (Child::Declared(other), Some(within)) = (other, least.checked_sub(2)) {
                least = self.solutions(Some(node), other, within).first().map_or(least, |best| 1 + best.0.edits);
            }
        }
        self.wanted = wanted;
        least
    }

    fn solutions(&mut self, node: Option<usize>, element: ElementId, budget: u64) -> Solutions {
        let within = |found: &Solutions| {
            if found.last().is_none_or(|last| last.0.edits <= budget) {
                found.clone()
            } else {
                Rc::new(found.iter().filter(|one| one.0.edits <= budget).cloned().collect())
            }
        };
        match self
            .known
            .get(&(node.map(|node| 2 * node + usize::from(self.wanted > 1)), element))
            .filter(|_| node.is_some() || self.wanted == 1)
        {
            Some((searched, found)) if *searched >= budget || found.len() >= self.wanted => return within(found),
            _ => {}
        }
        let found = Rc::new(self.search(node, element, budget));
        if node.is_some() || self.wanted == 1 {
            self.known
                .insert((node.map(|node| 2 * node + usize::from(self.wanted > 1)), element), (budget, found.clone()));
        }
        found
    }

    fn search(&mut self, node: Option<usize>, element: ElementId, budget: u64) -> Vec<(Cost, Script)> {
        let dom = self.dom;
        let own = node.map(|node| &self.dom.nodes[node]);
        let type_id = own
            .and_then(|own| self.named_type(own, Some(element)))
            .unwrap_or(self.smallest.compiled.schema[element].type_id);
        let is_nil = self.smallest.compiled.schema[element].nillable
            && own.iter().flat_map(|own| &own.attributes).any(|attribute| {
                self.keys[attribute.name.index()].is(XSI_NAMESPACE, "nil")
                    && matches!(attribute.value.trim(), "true" | "1")
            });
        let ways = self.own_ways(own, Some(element), type_id, is_nil);
        let children = own.map_or(&[][..], |own| &own.children);
        let start = self.start(type_id).filter(|_| !is_nil).unwrap_or(usize::MAX);
        if ways[0].0.edits > budget || self.is_exhausted() {
            return Vec::new();
        } else if ways[0].0.edits == 0 && (self.wanted == 1 || budget == 0) && self.fits_as_it_is(children, start) {
            return vec![(ways[0].0, Rc::new(ways[0].1.clone()))];
        } else if budget == 0 {
            return Vec::new();
        }
        let declared: FxHashMap<&Name, ElementId> = self
            .smallest
            .model(type_id)
            .symbols()
            .into_iter()
            .filter_map(|child| {
                if let &Child::Declared(id) = child {
                    Some((&self.smallest.compiled.schema[id].name, id))
                } else {
                    None
                }
            })
            .collect();
        let mut rest = vec![0; children.len() + 1];
        for (index, &child) in children.iter().enumerate().rev() {
            rest[index] = rest[index + 1]
                + self.lower_bound(child, type_id, declared.get(&*self.name_of(child)).copied(), budget);
            if rest[index] > budget {
                return Vec::new();
            }
        }
        let mut frontier = Frontier { rest, budget, heap: BinaryHeap::new(), entries: Vec::new() };
        let origin = Entry { cost: Cost::default(), child: 0, state: start, trail: None, todo: Todo::Advance };
        ways.into_iter()
            .take(self.wanted)
            .for_each(|(cost, fixes)| frontier.advance(origin.then(cost, fixes, false, start)));
        let mut found = Vec::new();
        let mut visits = FxHashMap::<(usize, usize), usize>::default();
        while let Some((Reverse(estimate), index)) =
            frontier.heap.pop().filter(|_| found.len() < self.wanted && !self.is_exhausted())
        {
            let entry = frontier.entries[index].clone();
            self.steps += 1;
            let next = children.get(entry.child).copied();
            match entry.todo {
                Todo::Advance => {
                    let count = visits.entry((entry.child, entry.state)).or_default();
                    *count += 1;
                    if *count > self.wanted {
                        self.has_more |= self.wanted > 1;
                        continue;
                    }
                    if next.is_none() && self.moves(entry.state).may_end {
                        let fixes = Vec::from_iter(
                            std::iter::successors(entry.trail.as_deref(), |trail| trail.1.as_deref())
                                .map(|trail| trail.0.clone()),
                        );
                        found.push((entry.cost, Rc::new(fixes.into_iter().rev().collect())));
                    }
                    let least = next.map_or(0, |_| frontier.rest[entry.child] - frontier.rest[entry.child + 1]);
                    frontier.push(
                        Entry { todo: Todo::Edit, ..entry.clone() },
                        Cost::at_least(u64::from(least == 0)),
                        entry.child,
                    );
                    match next.and_then(|next| self.matched(entry.state, next)) {
                        Some((Some(id), state)) => frontier.push(
                            Entry { todo: Todo::Weigh(id, false, least, state), ..entry.clone() },
                            Cost::default(),
                            entry.child,
                        ),
                        Some((None, state)) => frontier.advance(entry.then(Cost::default(), [], true, state)),
                        None => {}
                    }
                }
                Todo::Edit => {
                    self.offer_edits(&entry, next.filter(|&next| !dom.nodes[next].is_in_entity), &mut frontier)
                }
                Todo::Weigh(id, is_new, allowance, state) => {
                    let subject = next.filter(|_| !is_new);
                    let (cost, rename) =
                        subject.map_or((Cost::INVENTING, Vec::new()), |subject| self.renaming(subject, id));
                    let from = entry.child + usize::from(!is_new);
                    let Some(slack) = budget.checked_sub(entry.cost.edits + cost.edits + frontier.rest[from]) else {
                        continue;
                    };
                    let allowance = if self.wanted > 1 {
                        slack
                    } else {
                        allowance.max(estimate.edits.saturating_sub(budget - slack)).min(slack)
                    };
                    let inner = self.solutions(subject, id, allowance);
                    for (more, script) in inner.iter() {
                        let script =
                            if rename.is_empty() { script.clone() } else { Rc::new([&rename[..], script].concat()) };
                        let fix = if is_new {
                            Some(Fix::Insert(entry.child, Child::Declared(id), script))
                        } else {
                            (!script.is_empty()).then_some(Fix::Within(entry.child, script))
                        };
                        frontier.advance(entry.then(cost + *more, fix, !is_new, state));
                    }
                    if inner.is_empty() && allowance < slack {
                        frontier.push(
                            Entry { todo: Todo::Weigh(id, is_new, 2 * allowance + 1, state), ..entry },
                            Cost { edits: cost.edits + allowance + 1, ..cost },
                            from,
                        );
                    }
                }
            }
        }
        self.has_more |= self.wanted > 1 && found.len() == self.wanted;
        found
    }

    /// The common case, without a search.
    fn fits_as_it_is(&mut self, children: &[usize], start: usize) -> bool {
        let wanted = std::mem::replace(&mut self.wanted, 1);
        let end = children.iter().try_fold(start, |state, &child| {
            let (element, next) = self.matched(state, child).filter(|_| {
                self.guide.renames.is_empty() || *self.name_of(child) == self.keys[self.dom.nodes[child].name.index()]
            })?;
            element
                .is_none_or(|id| self.solutions(Some(child), id, 0).first().is_some_and(|best| best.1.is_empty()))
                .then_some(next)
        });
        self.wanted = wanted;
        end.is_some_and(|end| self.moves(end).may_end)
    }

    fn offer_edits(&mut self, entry: &Entry, next: Option<usize>, frontier: &mut Frontier) {
        next.into_iter().for_each(|next| {
            frontier.advance(entry.then(
                Cost::deleting(self.dom.nodes[next].size),
                [Fix::Delete(entry.child)],
                true,
                entry.state,
            ))
        });
        let renamable = next.filter(|&next| !self.guide.dropped.contains(&self.name_of(next).local));
        for (_, children, state) in self.moves(entry.state).terms.iter().rev() {
            for child in children.iter().filter(|child| self.smallest.size(child) < UNREACHABLE) {
                let &Child::Declared(id) = child else {
                    frontier.advance(entry.then(
                        Cost::INVENTING,
                        [Fix::Insert(entry.child, child.clone(), Script::default())],
                        false,
                        *state,
                    ));
                    continue;
                };
                let size = self.smallest.size(child);
                frontier.push(
                    Entry { todo: Todo::Weigh(id, true, size - 1, *state), ..entry.clone() },
                    Cost { edits: size, ..Cost::INVENTING },
                    entry.child,
                );
                if let Some(cost) = renamable.map(|next| self.renaming(next, id).0).filter(|cost| cost.edits > 0) {
                    let least = frontier.rest[entry.child] - frontier.rest[entry.child + 1];
                    frontier.push(
                        Entry { todo: Todo::Weigh(id, false, 0, *state), ..entry.clone() },
                        Cost { edits: least.max(1), ..cost },
                        entry.child + 1,
                    );
                }
            }
        }
    }
}
