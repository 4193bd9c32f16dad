//! The model that follows the sightings place by place: a sequence where they settle the order, a
//! choice where branches never meet, and a loop where names come round again.

use super::parts::{Parts, Place};
use crate::automata::{Compositor, Expr, Node, Occurs, single_occurrence};
use crate::jobs::infer::strictness::{Generalization, Rule};

/// Choices inside choices, at most.
const DEEPEST: usize = 8;
/// A larger loop is not searched for a record that repeats.
const LARGEST_RECORD: usize = 60;
/// So many branches that never meet are a choice, however rare each is.
const MANY_BRANCHES: usize = 3;
/// Optional branches exclude each other if chance would have brought every two together this often.
const MEETINGS_BY_CHANCE: f64 = 5.0;

pub struct Shapes<'a> {
    pub parts: &'a Parts<'a>,
    pub generalization: Generalization,
}

impl Shapes<'_> {
    pub fn model(&self) -> Expr<usize> {
        self.row(&self.parts.all(), 0)
    }

    fn row(&self, parts: &[usize], depth: usize) -> Expr<usize> {
        let mut places = self.parts.series(parts);
        let is_alone = places.len() == 1;
        let mut choices = Vec::new();
        for (place, is_skipped) in places.iter().zip(self.parts.skipped(&places)) {
            let branches = self.parts.branches(place);
            if depth < DEEPEST && branches.len() > 1 && self.are_alternatives(&branches, is_skipped, is_alone) {
                choices.push(place.clone());
            }
        }
        if self.generalization.hedges() {
            places = self.with_wider_loops(places, &choices);
        } else {
            // Few documents seldom settle an order, and a guessed one reads better than none.
            let spread = |place: Place| match choices.contains(&place) {
                true => vec![place],
                false => self.parts.in_reading_order(&place).into_iter().map(|index| vec![index]).collect(),
            };
            places = places.into_iter().flat_map(spread).collect();
        }
        let particles = places.iter().zip(self.parts.skipped(&places)).map(|(place, is_skipped)| {
            let particle = match place[..] {
                [only] => self.part(only),
                _ if choices.contains(place) => self.choice(place, depth),
                _ => Expr::choice(self.parts.vertices(place).map(Expr::symbol)).repeated(Occurs::PLUS),
            };
            particle.repeated(Occurs::new(is_skipped, false))
        });
        Expr::sequence(particles)
    }

    fn choice(&self, place: &[usize], depth: usize) -> Expr<usize> {
        Expr::choice(self.parts.branches(place).iter().map(|branch| match branch[..] {
            [only] => self.part(only),
            _ => self.row(branch, depth + 1),
        }))
    }

    /// Whether it is a rule, rather than chance, that no sequence has two of these branches.
    fn are_alternatives(&self, branches: &[Place], is_skipped: bool, is_alone: bool) -> bool {
        let graph = self.parts.graph;
        let has_loop = |branch: &Place| branch.iter().any(|&index| self.parts.parts[index].vertices.len() > 1);
        let repeats = |branch: &Place| self.parts.vertices(branch).any(|vertex| graph.has_edge(vertex, vertex));
        // Children that come in any number are likely to come together one day.
        if self.generalization.hedges()
            && (branches.iter().any(has_loop) || branches.iter().filter(|b| repeats(b)).count() > 1)
        {
            return false;
        }
        let documents = |branch: &Place| {
            self.parts.vertices(branch).map(|vertex| graph.occurrences[vertex].present.documents).max().unwrap_or(0)
        };
        let share = |branch: &Place| {
            let present = self.parts.vertices(branch).map(|vertex| graph.occurrences[vertex].present.count).max();
            present.unwrap_or(0) as f64 / graph.sequences as f64
        };
        let fewest_documents = branches.iter().map(documents).min().unwrap_or(0);
        let least_share = branches.iter().map(share).fold(1.0, f64::min);
        if fewest_documents as f64 * least_share >= MEETINGS_BY_CHANCE {
            return true;
        }
        // Where every sequence takes a branch, each bears the choice out, however rare its branch is.
        let long_branches = branches.iter().filter(|branch| branch.len() > 1).count();
        let is_common = |branch: &Place| {
            self.parts
                .vertices(branch)
                .any(|vertex| self.generalization.trusts(Rule::EitherOr, graph.occurrences[vertex].present))
        };
        let is_rigid = |branch: &Place| {
            let counts = self.parts.vertices(branch).map(|vertex| graph.occurrences[vertex].present.count);
            std::collections::BTreeSet::from_iter(counts).len() == 1
        };
        let are_distinct = branches.len() >= MANY_BRANCHES || long_branches > 1;
        let is_attested = branches.iter().all(is_common) || (are_distinct && branches.iter().all(is_rigid));
        !is_skipped && is_attested && (is_alone || long_branches != 1)
    }

    /// Where some children come in any order, a rare neighbour of theirs is likely to be one of them.
    fn with_wider_loops(&self, mut places: Vec<Place>, choices: &[Place]) -> Vec<Place> {
        let graph = self.parts.graph;
        let has_loop = |place: &Place| {
            let is_free = |&index: &usize| self.parts.parts[index].vertices.len() > 1 && self.record(index).is_none();
            place.iter().any(is_free) && !choices.contains(place)
        };
        let is_rare = |place: &Place| {
            self.parts.vertices(place).all(|vertex| {
                let present = graph.occurrences[vertex].present;
                present.count < graph.sequences && !self.generalization.trusts(Rule::OrderBesideLoop, present)
            })
        };
        let mut index = 1;
        while index < places.len() {
            let [left, right] = [&places[index - 1], &places[index]];
            if (has_loop(left) && (is_rare(right) || has_loop(right))) || (has_loop(right) && is_rare(left)) {
                let right = places.remove(index);
                places[index - 1].extend(right);
                index = (index - 1).max(1);
            } else {
                index += 1;
            }
        }
        places
    }

    fn part(&self, index: usize) -> Expr<usize> {
        self.record(index).unwrap_or_else(|| self.parts.flat(index))
    }

    /// The part as a sequence that repeats, such as `(term, definition)+`, if it is one.
    fn record(&self, index: usize) -> Option<Expr<usize>> {
        let vertices = &self.parts.parts[index].vertices;
        let count = vertices.len();
        if !(2..=LARGEST_RECORD).contains(&count) {
            return None;
        }
        let edges = self.parts.graph.edges.iter().filter_map(|(from, to, _)| {
            let ends = [from, to].map(|vertex| vertices.iter().position(|own| own == vertex));
            (ends != [None, None]).then(|| (ends[0].unwrap_or(count), ends[1].unwrap_or(count + 1)))
        });
        let model = single_occurrence(count, std::collections::BTreeSet::from_iter(edges).into_iter())?;
        let is_record = matches!(model.node, Node::Group(Compositor::Sequence, _)) && has_only_meaningful_loops(&model);
        is_record.then(|| model.map(&mut |&position| vertices[position]))
    }
}

/// Whether every repeated sequence is a record: two parts or more are required, and not all can repeat.
/// A loop like `(a, b*)+` says little more than `(a | b)+`, and that little is seldom meant.
pub fn has_only_meaningful_loops(model: &Expr<usize>) -> bool {
    let mut are_meaningful = true;
    model.visit(&mut |particle| {
        if let Node::Group(Compositor::Sequence, members) = &particle.node
            && particle.occurs.repeats()
        {
            let required = Vec::from_iter(members.iter().filter(|member| !member.is_nullable()));
            are_meaningful &= required.len() > 1 && !required.iter().all(|member| member.occurs.repeats());
        }
    });
    are_meaningful
}

/// Whether some choice has a sequence among its alternatives.
pub fn has_choice_of_sequences(model: &Expr<usize>) -> bool {
    let mut found = false;
    model.visit(&mut |particle| {
        if let Node::Group(Compositor::Choice, members) = &particle.node {
            found |= members.iter().any(|member| matches!(member.node, Node::Group(Compositor::Sequence, _)));
        }
    });
    found
}
