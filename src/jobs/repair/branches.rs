//! Mends what only a RELAX NG grammar itself can see, such as attributes from two branches of a choice. The other stages
//! work on the wider model, which allows those.
//!
//! Each faulty element gets the cheapest few edits that leave it fewer faults. A new child starts empty, and the next
//! pass fills it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::Fix;
use crate::instance::grammar::{Flaw, Item, Label, Origin, Supposition, Tracer, Typed};
use crate::instance::{Child, Dom, Smallest};
use crate::schema::grammar::{Pattern, PatternId};

const MOST_EDITS: usize = 4;
const MOST_TRIED: usize = 2_000;
/// What is made up can be corrected later, and what is lost cannot.
const ADDING: u64 = 2;
const LOSING: u64 = 3;
/// Dropping some items of a list keeps more than any other value would.
const SHORTENING: u64 = 2;
const MOST_DROPPED_ITEMS: usize = 8;

/// An element with some edits made. Each item comes with what it was in the document, unless it is new.
#[derive(Clone)]
struct Draft<'d> {
    items: Vec<Item>,
    origins: Vec<Option<Origin<'d>>>,
    fixes: Vec<Fix>,
}

struct Mender<'m, 'd> {
    smallest: &'m Smallest<'m>,
    tracer: Tracer<'m>,
    typed: Typed<'d>,
}

/// For one pass. It is empty if there is nothing that this stage can mend.
pub fn fixes(smallest: &Smallest<'_>, dom: &Dom) -> Vec<Fix> {
    let Some(grammar) = &smallest.compiled.grammar else { return Vec::new() };
    let mut tracer = Tracer::new(smallest.compiled, grammar);
    let typed = Typed::new(dom, 0, &mut tracer);
    let root = [typed.item(0)];
    let fault = tracer.trace(grammar.start, &root, Supposition::default()).faults.first().copied();
    if fault.is_some_and(|fault| fault.flaw != Flaw::Misfit) {
        let roots =
            grammar.patterns.leaves(grammar.start, true).into_iter().filter_map(|leaf| grammar.element_of(leaf));
        let nearest = roots.min_by_key(|&element| typed.distance(&mut tracer, 0, element));
        return Vec::from_iter(
            nearest.and_then(|own| grammar.declarations[own].names.names().next().cloned()).map(Fix::Rename),
        );
    }
    let leaf =
        fault.and_then(|fault| typed.nearest_leaf(&mut tracer, (grammar.start, &root), &fault, Origin::Child(0)));
    let element = leaf.and_then(|leaf| grammar.element_of(leaf));
    element.map_or(Vec::new(), |element| Mender { smallest, tracer, typed }.mend(0, element))
}

impl<'d> Mender<'_, 'd> {
    /// An element's own faults come first, since mending them may change what its children are taken for.
    fn mend(&mut self, node: usize, element: usize) -> Vec<Fix> {
        let content = self.tracer.grammar.declarations[element].content;
        let (items, origins) = self.typed.items(&mut self.tracer, node, content);
        let start =
            Draft { items: items.clone(), origins: origins.iter().copied().map(Some).collect(), fixes: Vec::new() };
        if self.own_faults(content, &start) > 0 {
            return self.cheapest(node, content, start);
        }
        let mut fixes = Vec::new();
        for fault in self.tracer.trace(content, &items, Supposition::default()).faults {
            let origin = origins[fault.index];
            let leaf = self.typed.nearest_leaf(&mut self.tracer, (content, &items), &fault, origin);
            if let (Origin::Child(child), Some(element)) =
                (origin, leaf.and_then(|leaf| self.tracer.grammar.element_of(leaf)))
            {
                let inner = self.mend(child, element);
                fixes.extend((!inner.is_empty()).then(|| Fix::Within(self.place_of(node, child), Rc::new(inner))));
            }
        }
        fixes
    }

    /// Among the children of `node`.
    fn place_of(&self, node: usize, child: usize) -> usize {
        self.typed.dom.nodes[node].children.partition_point(|&own| own < child)
    }

    fn own_faults(&mut self, content: PatternId, draft: &Draft<'_>) -> usize {
        let faults = self.tracer.trace(content, &draft.items, Supposition::default()).faults;
        faults
            .iter()
            .filter(|fault| fault.flaw != Flaw::Misfit || !matches!(draft.items[fault.index].label, Label::Child(_)))
            .count()
    }

    fn cheapest(&mut self, node: usize, content: PatternId, start: Draft<'d>) -> Vec<Fix> {
        let before = self.own_faults(content, &start);
        let mut drafts = vec![start];
        // A fault that is left counts as a loss, so that one edit that mends all goes before a cheaper one that mends few.
        let mut pending = BinaryHeap::from([Reverse((0, before, 0, 0))]);
        while let Some(Reverse((_, faults, index, cost))) = pending.pop() {
            if faults < before {
                return drafts.swap_remove(index).fixes;
            } else if drafts[index].fixes.len() == MOST_EDITS || drafts.len() > MOST_TRIED {
                continue;
            }
            for (more, draft) in self.successors(node, content, &drafts[index].clone()) {
                let left = self.own_faults(content, &draft);
                pending.push(Reverse((cost + more + LOSING * left as u64, left, drafts.len(), cost + more)));
                drafts.push(draft);
            }
        }
        Vec::new()
    }

    /// The edits that bear on the first fault, each with its cost.
    fn successors(&mut self, node: usize, content: PatternId, draft: &Draft<'d>) -> Vec<(u64, Draft<'d>)> {
        let grammar = self.tracer.grammar;
        let own = &self.typed.dom.nodes[node];
        let faults = self.tracer.trace(content, &draft.items, Supposition::default()).faults;
        let label_at = |index: usize| draft.items.get(index).map(|item| item.label);
        let Some(fault) = faults
            .into_iter()
            .find(|fault| fault.flaw != Flaw::Misfit || !matches!(label_at(fault.index), Some(Label::Child(_))))
        else {
            return Vec::new();
        };
        let mut found = Vec::new();
        let mut offer = |cost, range: std::ops::Range<usize>, new: Option<Item>, fix| {
            let mut next = draft.clone();
            next.items.splice(range.clone(), new);
            next.origins.splice(range, new.map(|_| None));
            next.fixes.push(fix);
            found.push((cost, next));
        };
        let is_of_attributes =
            fault.flaw == Flaw::MissingAttribute || matches!(label_at(fault.index), Some(Label::Attribute(_)));
        for (index, origin) in draft.origins.iter().enumerate() {
            match *origin {
                Some(Origin::Attribute(attribute)) if attribute.range.is_some() => {
                    let place =
                        own.attributes.iter().position(|other| other.name == attribute.name).unwrap_or_default();
                    let label = draft.items[index].label;
                    let leaves = self.tracer.named(content, label, false);
                    // An attribute with several patterns may be what picks the branch for the content.
                    for leaf in leaves.iter().filter(|_| is_of_attributes || leaves.len() > 1) {
                        let shortened = self.shortened(*leaf, &attribute.value);
                        let cost = if shortened.is_some() { SHORTENING } else { LOSING };
                        let value = shortened.or_else(|| self.sample(*leaf));
                        if let Some(value) = value.filter(|value| *value != attribute.value) {
                            let item = Item { label, fits: *leaf };
                            offer(cost, index..index + 1, Some(item), Fix::SetValue(place, value));
                        }
                    }
                    if is_of_attributes {
                        offer(LOSING, index..index + 1, None, Fix::DropAttribute(place));
                    }
                }
                Some(Origin::Child(child)) if !is_of_attributes && index <= fault.index && index + 3 > fault.index => {
                    let size = self.typed.dom.nodes[child].size;
                    offer(LOSING * size, index..index + 1, None, Fix::Delete(self.place_of(node, child)));
                }
                Some(Origin::Text(_)) if !is_of_attributes && (index == fault.index || own.children.is_empty()) => {
                    let cost = if draft.items[index].label == Label::Blank { ADDING } else { LOSING };
                    for leaf in
                        self.tracer.named(content, Label::Text, false).iter().filter(|_| own.children.is_empty())
                    {
                        let item = Item { label: Label::Text, fits: *leaf };
                        if let Some(text) = self.shortened(*leaf, &own.text) {
                            offer(SHORTENING, index..index + 1, Some(item), Fix::SetText(text));
                        } else if let Some(text) = self.sample(*leaf) {
                            offer(cost, index..index + 1, Some(item), Fix::SetText(text));
                        }
                    }
                    offer(LOSING, index..index + 1, None, Fix::DropWords);
                }
                _ => {}
            }
        }
        for leaf in self.tracer.patterns().leaves(fault.rest, !is_of_attributes) {
            let Some(name) = grammar.declaration(leaf).and_then(|declared| declared.names.names().next()) else {
                continue;
            };
            let number = self.tracer.number(name);
            let at = fault.index..fault.index;
            if !grammar.patterns[leaf].is_attribute() && !is_of_attributes {
                let is_child = |origin: &&Option<Origin<'_>>| matches!(origin, Some(Origin::Child(_)));
                let place = own.children.len() - draft.origins[fault.index..].iter().filter(is_child).count();
                let fix = Fix::Insert(place, Child::Foreign(name.clone()), Rc::default());
                offer(ADDING, at, Some(Item { label: Label::Child(number), fits: leaf }), fix);
            } else if fault.flaw == Flaw::MissingAttribute
                && grammar.patterns[leaf].is_attribute()
                && self.typed.attributes(node).all(|(present, _)| present != number)
                && let Some(value) = self.sample(leaf)
            {
                offer(
                    ADDING,
                    at,
                    Some(Item { label: Label::Attribute(number), fits: leaf }),
                    Fix::AddAttribute(name.clone(), value),
                );
            }
        }
        found
    }

    /// `text` without its last few words, if that makes it a list that the pattern takes.
    fn shortened(&mut self, pattern: PatternId, text: &str) -> Option<String> {
        let patterns = &self.tracer.grammar.patterns;
        let value = if let Pattern::Attribute(_, value) = patterns[pattern] { value } else { pattern };
        let Pattern::List(_) = patterns[value] else { return None };
        let words = Vec::from_iter(text.split_ascii_whitespace());
        let mut starts = (1..words.len()).rev().take(MOST_DROPPED_ITEMS).map(|count| words[..count].join(" "));
        starts.find(|start| self.tracer.derivatives.matches(value, start, &|_| None))
    }

    /// A text that an attribute or a value takes.
    fn sample(&mut self, pattern: PatternId) -> Option<String> {
        let grammar = self.tracer.grammar;
        let value = if let Pattern::Attribute(_, value) = grammar.patterns[pattern] { value } else { pattern };
        let inside = if let Pattern::List(items) = grammar.patterns[value] { items } else { value };
        let texts =
            grammar.patterns.leaves(inside, false).into_iter().filter_map(|leaf| match grammar.patterns[leaf] {
                Pattern::Value(index) => Some(grammar.values[index].literal.text.clone()),
                Pattern::Data(id, _) => self.smallest.values.plain(id),
                _ => None,
            });
        texts.chain([String::new()]).find(|text| self.tracer.derivatives.matches(value, text, &|_| None))
    }
}
