//! Grows a document towards the parts of the schema that are wanted, and adds nothing else that can be left out.
//!
//! It goes depth first, so that what one element has used is known when the next one is made.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Generator;
use super::automata::{Automata, DONE, Edge, Step};
use super::coverage::Goals;
use super::skeleton::{Growth, Skeleton};
use crate::instance::{Child, Rng, UNREACHABLE};

/// How many levels off the shortest ways children are still sought. Elements that all may hold each other would
/// otherwise nest hundreds deep, which parsers refuse.
const LONGEST_DETOUR: usize = 4;
/// Below this depth no element is full, for the same reason.
const DEEPEST_FULL: usize = 64;

/// Which elements get every child and attribute that they may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Fullness {
    None,
    FirstOfEachKind,
    /// All but those inside an element of their own type.
    Everywhere,
}

/// The goals that are still wanted.
pub struct Wishes<'w> {
    goals: &'w Goals,
    is_wanted: Vec<bool>,
    /// By kind, how many have their home in it or under it.
    below: Vec<usize>,
    /// In the order in which they were met.
    pub met: Vec<usize>,
    /// It stops seeking after so many.
    most: usize,
}

impl<'w> Wishes<'w> {
    pub fn new(goals: &'w Goals, wanted: &[usize], most: usize) -> Self {
        let is_wanted = vec![false; goals.count()];
        let mut wishes = Self { goals, below: vec![0; goals.homes.len()], is_wanted, met: Vec::new(), most };
        for &goal in wanted {
            wishes.is_wanted[goal] = true;
            way_up(goals, goal).for_each(|kind| wishes.below[kind] += 1);
        }
        wishes
    }

    fn wants(&self, goal: usize) -> bool {
        self.is_wanted[goal] && self.met.len() < self.most
    }

    fn has_any_below(&self, kind: usize) -> bool {
        self.below[kind] > 0 && self.met.len() < self.most
    }

    fn meet(&mut self, goal: usize) {
        if std::mem::take(&mut self.is_wanted[goal]) {
            way_up(self.goals, goal).for_each(|kind| self.below[kind] -= 1);
            self.met.push(goal);
        }
    }
}

fn way_up(goals: &Goals, goal: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(goals.home(goal)), |&kind| goals.homes[kind])
}

/// An element whose content is being made.
struct Open {
    node: usize,
    state: usize,
    is_full: bool,
    /// The levels since the way down left the homes of its elements.
    detour: usize,
    /// Children not to seek here again, since they did not fit or led to nothing new.
    barren: FxHashSet<usize>,
    /// How many goals were met before it was added.
    met_before: usize,
}

struct Seeker<'s, 'a, 'w> {
    automata: &'s Automata<'a>,
    growth: Growth<'s, 'a>,
    wishes: &'s mut Wishes<'w>,
}

impl Generator<'_> {
    /// `None` calls for a restart.
    pub(super) fn sought_skeleton(
        &self,
        wishes: &mut Wishes<'_>,
        fullness: Fullness,
        limit: u64,
        rng: &mut Rng,
    ) -> Option<Skeleton> {
        let kinds = &self.automata.kinds;
        let mut seeker = Seeker { automata: &self.automata, growth: self.sprout(limit, rng), wishes };
        let root = seeker.growth.skeleton.nodes[0].kind;
        let mut filled = FxHashSet::from_iter([root]);
        let is_full = fullness != Fullness::None;
        let mut stack = vec![Open {
            node: 0,
            state: kinds[root].start,
            is_full,
            detour: 0,
            barren: FxHashSet::default(),
            met_before: 0,
        }];
        while let Some(mut open) = stack.pop() {
            let kind = seeker.growth.skeleton.nodes[open.node].kind;
            if open.state == DONE {
                let parent = stack.last_mut().filter(|_| seeker.wishes.met.len() == open.met_before);
                parent.into_iter().for_each(|parent| _ = parent.barren.insert(kind));
                continue;
            }
            let edge = match seeker.wanted_edge(&mut open) {
                Some(edge) => edge,
                None => seeker.growth.draw(open.state, true, rng)?,
            };
            let met_before = seeker.wishes.met.len();
            seeker.growth.follow(open.state, edge)?;
            let child = seeker.take(open.node, edge.step);
            let (parent_is_full, parent_detour) = (open.is_full, open.detour);
            stack.push(Open { state: edge.to, ..open });
            if let (Some(node), Step::Child(own)) = (child, edge.step) {
                let has_its_type =
                    |outer: &Open| kinds[seeker.growth.skeleton.nodes[outer.node].kind].type_id == kinds[own].type_id;
                let is_full = match fullness {
                    _ if stack.len() >= DEEPEST_FULL => false,
                    Fullness::None => false,
                    Fullness::FirstOfEachKind => filled.insert(own),
                    Fullness::Everywhere => parent_is_full && !stack.iter().any(has_its_type),
                };
                let is_at_home = parent_detour == 0 && seeker.wishes.goals.homes[own] == Some(kind);
                let detour = if is_at_home { 0 } else { parent_detour + 1 };
                stack.push(Open {
                    node,
                    state: kinds[own].start,
                    is_full,
                    detour,
                    barren: FxHashSet::default(),
                    met_before,
                });
            }
        }
        let mut skeleton = seeker.growth.skeleton;
        self.annotate(&mut skeleton, false, rng).then_some(skeleton)
    }
}

impl<'s> Seeker<'s, '_, '_> {
    fn take(&mut self, node: usize, step: Step) -> Option<usize> {
        let goals = self.wishes.goals;
        let parent = self.growth.skeleton.nodes[node].kind;
        let child = self.growth.skeleton.take(node, step);
        match step {
            Step::Child(kind) => {
                let place = self.automata.kinds[parent].children.iter().position(|&other| other == kind)?;
                goals.of_child(parent, place).for_each(|goal| self.wishes.meet(goal));
            }
            Step::Leaf(column) => {
                let mut values =
                    goals.of_values(column).iter().zip(self.automata.columns[column].domain.iter().flatten());
                if let Some((&goal, value)) = values.find(|(goal, _)| self.wishes.wants(**goal)) {
                    self.growth.skeleton.nodes[node].leaves.last_mut()?.value = Some(value.clone());
                    self.wishes.meet(goal);
                }
                goals.of_attribute(column).into_iter().for_each(|goal| self.wishes.meet(goal));
            }
            Step::Nil(_) | Step::Pass => {}
        }
        child
    }

    fn wanted_edge(&mut self, open: &mut Open) -> Option<&'s Edge> {
        let automata = self.automata;
        let goals = self.wishes.goals;
        let kind = self.growth.skeleton.nodes[open.node].kind;
        if automata.kinds[kind].content.contains(&open.state) {
            return self.towards_a_child(open, kind);
        }
        // Before the content, the first edge is an attribute, the text, or the way past `xsi:nil`.
        let edge = automata.edges_of(open.state).first()?;
        let is_wanted = match edge.step {
            Step::Leaf(column) => {
                goals.of_attribute(column).iter().chain(goals.of_values(column)).any(|&goal| self.wishes.wants(goal))
            }
            _ => self.wishes.has_any_below(kind),
        };
        ((is_wanted || open.is_full) && self.growth.is_open(open.state, edge)).then_some(edge)
    }

    /// By child: its place in the model if it is wanted here. A full element takes any other branch of a choice last.
    fn wanted_children(&self, open: &Open, kind: usize) -> FxHashMap<usize, (usize, bool)> {
        let automata = self.automata;
        let Wishes { goals, .. } = *self.wishes;
        let nodes = &self.growth.skeleton.nodes;
        let is_absent = |child: usize| {
            nodes[open.node].children.iter().all(|&node| automata.name(nodes[node].kind) != automata.name(child))
        };
        let rank = |(place, &child): (usize, &usize)| {
            let is_sought = open.detour <= LONGEST_DETOUR
                && (goals.of_child(kind, place).any(|goal| self.wishes.wants(goal))
                    || (goals.homes[child] == Some(kind) && self.wishes.has_any_below(child)));
            let is_due =
                || open.is_full && matches!(automata.kinds[child].child, Child::Declared(_)) && is_absent(child);
            (!open.barren.contains(&child) && (is_sought || is_due())).then_some((child, (place, is_sought)))
        };
        automata.kinds[kind].children.iter().enumerate().filter_map(rank).collect()
    }

    /// The first step on the shortest way to the wanted child that comes first in the model, so that none is skipped.
    fn towards_a_child(&mut self, open: &mut Open, kind: usize) -> Option<&'s Edge> {
        let automata = self.automata;
        let mut wanted = self.wanted_children(open, kind);
        while !wanted.is_empty() {
            let mut reachable = FxHashMap::<usize, (&Edge, usize)>::default();
            let mut seen = FxHashSet::from_iter([open.state]);
            let mut pending = VecDeque::from([(open.state, None)]);
            while let Some((state, first)) = pending.pop_front() {
                for edge in automata.edges_of(state).iter().filter(|edge| edge.size < UNREACHABLE) {
                    let Step::Child(child) = edge.step else { continue };
                    let first = first.unwrap_or(edge);
                    if wanted.contains_key(&child) {
                        reachable.entry(child).or_insert((first, edge.to));
                    }
                    pending.extend(seen.insert(edge.to).then_some((edge.to, Some(first))));
                }
            }
            let (&earliest, &(_, target)) = reachable.iter().min_by_key(|(child, _)| wanted[*child].0)?;
            // Branches of one choice lead to one state.
            let rivals =
                reachable.iter().filter(|(child, way)| way.1 == target && target != open.state && wanted[*child].1);
            let child = rivals.min_by_key(|(child, _)| wanted[*child].0).map_or(earliest, |(&child, _)| child);
            let edge = reachable[&child].0;
            if self.growth.is_open(open.state, edge) {
                return Some(edge);
            }
            wanted.remove(&child);
            open.barren.insert(child);
        }
        None
    }
}
