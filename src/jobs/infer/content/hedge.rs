//! Loosens the candidates where too few documents bear them out.

use super::graph::Graph;
use crate::automata::{Compositor, Expr, Glushkov, Node, Occurs};
use crate::jobs::infer::dialect_summary::DialectSummary;
use crate::jobs::infer::numbers;
use crate::jobs::infer::strictness::Rule;
use crate::jobs::infer::summary::{Context, Usage};
use crate::notation::naming::words_of;
use crate::xml::NameId;

/// A pair of neighbours may be forbidden once chance would have shown it this often.
const SIGHTINGS_BY_CHANCE: f64 = 10.0;
/// A wrapper that has held a single child this often is no list, even in one document.
const SIGHTINGS_OF_ONE_CHILD: u64 = 3;
/// Last words of names for a list, for a part of which there is one, and for the members of a list.
const LIST_WORDS: [&str; 5] = ["list", "array", "collection", "children", "people"];
const WHOLE_WORDS: [&str; 6] = ["body", "header", "head", "channel", "content", "list"];
const ITEM_WORDS: [&str; 6] = ["item", "entry", "row", "record", "member", "li"];

/// Whether the pairs of neighbours that `model` forbids and `flat` allows would have turned up by
/// now, if names came independently of each other.
pub fn is_borne_out(graph: &Graph, model: &Expr<usize>, flat: &Expr<usize>) -> bool {
    const MOST_COMPARED: usize = 60;
    if graph.len() > MOST_COMPARED {
        return false;
    }
    let pairs = |model: &Expr<usize>| {
        let automaton = Glushkov::new(model);
        let vertex =
            |position: usize| if position == automaton.start() { graph.source() } else { *automaton.symbol(position) };
        let from = |position: usize| {
            automaton
                .successors(position)
                .map(vertex)
                .chain(automaton.is_final(position).then_some(graph.sink()))
                .map(move |next| (vertex(position), next))
                .collect::<Vec<_>>()
        };
        std::collections::BTreeSet::from_iter((0..=automaton.start()).flat_map(from))
    };
    let documents = |vertex: usize| {
        graph.occurrences.get(vertex).map_or(graph.instances.documents, |occurrence| occurrence.present.documents)
            as f64
    };
    let share = |vertex: usize| {
        graph.occurrences.get(vertex).map_or(1.0, |occurrence| occurrence.present.count as f64 / graph.sequences as f64)
    };
    let is_missed = |from: usize, to: usize| documents(from) * share(to) >= SIGHTINGS_BY_CHANCE;
    pairs(flat).difference(&pairs(model)).all(|&(from, to)| is_missed(from, to) && is_missed(to, from))
}

/// Loosens the counts in the outermost group that too few documents bear out. `parent` is the element's name.
pub fn loosen(
    summary: &DialectSummary,
    parent: NameId,
    usage: &Usage,
    graph: &Graph,
    model: &Expr<usize>,
) -> Expr<usize> {
    let has_attributes = usage.attributes.keys().any(|&name| !summary.is_machinery(name));
    let counts = Counts { summary, parent, has_attributes, graph };
    match &model.node {
        Node::Group(compositor, members) if model.occurs == Occurs::ONCE && *compositor != Compositor::Choice => {
            let may_repeat = *compositor == Compositor::Sequence;
            Expr::tidy_group(*compositor, members.iter().map(|member| counts.loosen(member, may_repeat)).collect())
        }
        _ => counts.loosen(model, true),
    }
}

struct Counts<'a> {
    summary: &'a DialectSummary,
    parent: NameId,
    has_attributes: bool,
    graph: &'a Graph,
}

impl Counts<'_> {
    fn loosen(&self, particle: &Expr<usize>, may_repeat: bool) -> Expr<usize> {
        let repeats = match particle.node {
            Node::Symbol(vertex) => may_repeat && !particle.occurs.repeats() && self.is_likely_to_repeat(vertex),
            Node::Group(..) => false,
        };
        particle.clone().repeated(Occurs::new(!self.may_require(particle), repeats))
    }

    fn may_require(&self, particle: &Expr<usize>) -> bool {
        let graph = self.graph;
        let optional = graph.occurrences.iter().filter(|occurrence| occurrence.present.count < graph.sequences).count();
        let is_list = || particle.occurs.repeats() || self.is_list();
        match particle.node {
            // A list may be empty, but an element that is there only to hold one child makes no sense without it.
            Node::Symbol(_) if graph.len() == 1 && !is_list() => {
                self.summary.trusts_required(Rule::OnlyChild, self.parent, graph.instances)
            }
            Node::Symbol(vertex) => {
                let rule = self.summary.habits.requiring(graph.names[vertex], optional);
                self.summary.trusts_required(rule, self.parent, graph.instances)
            }
            Node::Group(Compositor::Choice, _) if !particle.occurs.repeats() => {
                self.summary.trusts_required(Rule::RequiredChild { optional_siblings: 0 }, self.parent, graph.instances)
            }
            // A root that requires some other child needs no benefit of the doubt.
            Node::Group(..) if optional < graph.len() => {
                self.summary.generalization.trusts(Rule::DoubtfulChild, graph.instances)
            }
            Node::Group(..) => self.summary.trusts_required(Rule::DoubtfulChild, self.parent, graph.instances),
        }
    }

    fn is_likely_to_repeat(&self, vertex: usize) -> bool {
        let DialectSummary { generalization, habits, .. } = self.summary;
        let name = self.graph.names[vertex];
        let present = self.graph.occurrences[vertex].present;
        (self.graph.len() == 1 && self.is_list())
            || (habits.repeating_children.contains(&name) && !generalization.trusts(Rule::SingleOnlyHere, present))
    }

    /// A wrapper around one kind of child is a list, unless something says that the child is a field.
    fn is_list(&self) -> bool {
        let DialectSummary { generalization, habits, .. } = self.summary;
        let child = self.graph.names[0];
        let present = self.graph.occurrences[0].present;
        let naming = naming(self.summary.local_name(self.parent), self.summary.local_name(child));
        let is_field_elsewhere = habits.fields.contains(&child) && !habits.repeating_children.contains(&child);
        let is_attested = match generalization.hedges() {
            true => generalization.trusts(Rule::NotAList, present),
            false => present.count >= SIGHTINGS_OF_ONE_CHILD,
        };
        let seen = self.summary.elements.get(&Context { name: child, parent: Some(self.parent) });
        let is_plain_text =
            seen.is_some_and(|seen| seen.has_text && !seen.has_children() && seen.attributes.is_empty());
        // Among many documents, a rare element with a single text in it is mostly a record with its other fields left out.
        let is_record = is_plain_text
            && (generalization.hedges() || self.has_attributes || numbers::has_meaning(self.summary.local_name(child)));
        match naming {
            Naming::List => true,
            Naming::Single => false,
            Naming::Plural => !(is_field_elsewhere || is_attested),
            Naming::Neutral => !(is_field_elsewhere || is_attested || is_record),
        }
    }
}

/// What the names of a wrapper and its child suggest.
enum Naming {
    /// `items/item`, `stock/item`, `bookList/book`.
    List,
    /// `authors/name`, but also `releases/enabled`.
    Plural,
    /// `order/items` or `Envelope/Body`: the child is a whole, not one of many.
    Single,
    Neutral,
}

fn naming(wrapper: &str, child: &str) -> Naming {
    let [wrapper, child] = [wrapper, child].map(|name| words_of(name).pop().unwrap_or_default());
    let plurals = [format!("{child}s"), format!("{child}es"), format!("{}ies", child.trim_end_matches('y'))];
    let is_plural = |word: &str| word.ends_with('s') && !["ss", "us", "is"].iter().any(|ending| word.ends_with(ending));
    if plurals.contains(&wrapper) || LIST_WORDS.contains(&wrapper.as_str()) || ITEM_WORDS.contains(&child.as_str()) {
        Naming::List
    } else if is_plural(&wrapper) {
        Naming::Plural
    } else if is_plural(&child) || WHOLE_WORDS.contains(&child.as_str()) {
        Naming::Single
    } else {
        Naming::Neutral
    }
}

/// Whether each optional sequence is of names that always come together, rather than of one that needs another.
pub fn has_only_rigid_options(model: &Expr<usize>) -> bool {
    let mut are_rigid = true;
    model.visit(&mut |particle| {
        if let Node::Group(Compositor::Sequence, members) = &particle.node {
            are_rigid &= particle.occurs != Occurs::OPTIONAL || !members.iter().any(Expr::is_nullable);
        }
    });
    are_rigid
}

/// A row of several choices that are each made exactly once. Every sequence bears that out, however rare each option is.
pub fn always_chooses(model: &Expr<usize>) -> bool {
    let is_name = |member: &Expr<usize>| matches!(member.node, Node::Symbol(_));
    let is_choice = |place: &Expr<usize>| matches!(&place.node, Node::Group(Compositor::Choice, options) if place.occurs == Occurs::ONCE && options.iter().all(is_name));
    let places = if matches!(model.node, Node::Group(Compositor::Sequence, _)) && model.occurs == Occurs::ONCE {
        model.members()
    } else {
        std::slice::from_ref(model)
    };
    places.iter().filter(|place| is_choice(place)).count() > 1
        && places.iter().all(|place| is_choice(place) || (is_name(place) && place.occurs.min > 0))
}
