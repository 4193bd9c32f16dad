//! Sorts the faults of documents by the element pattern that has to change for them.

use indexmap::{IndexMap, IndexSet};

use super::declare::{Newcomers, Symbol};
use super::index::Index;
use super::links::BrokenLinks;
use crate::instance::grammar::{Fault, Flaw, Item, Label, Origin, Supposition, Tracer, Typed};
use crate::jobs::evolve::observations::{Column, Evidence};
use crate::schema::grammar::PatternId;

/// Edits are compared on at most this many different elements of one pattern.
const MOST_INSTANCES: usize = 40;

/// What a pattern lacks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gap {
    /// An attribute, a child or text, where there is no place for it.
    Place(Label),
    /// One child straight after another. `None` is the start or the end.
    Order(Option<usize>, Option<usize>),
    /// By its declaration, an attribute that is required and absent.
    Omission(usize),
}

#[derive(Default)]
pub struct Finding {
    /// It has the values, if the gap is for an attribute.
    pub column: Column,
    /// An element that has the fault, and no other before it that could make it seem so.
    pub example: Option<(Vec<Item>, Fault)>,
    /// For a child, what is to stand for it.
    pub symbol: Option<Symbol>,
}

/// The faults of the elements of one pattern.
#[derive(Default)]
pub struct Faults {
    /// Of the first of them.
    pub name: usize,
    pub instances: IndexSet<Vec<Item>>,
    pub findings: IndexMap<Gap, Finding>,
    /// By the leaf that comes nearest, and the label, the values that none fits.
    pub misfits: IndexMap<(PatternId, Label), IndexMap<String, Evidence>>,
}

#[derive(Default)]
pub struct Survey {
    pub elements: IndexMap<usize, Faults>,
    /// By name, the roots that the start lacks.
    pub roots: IndexMap<usize, (Symbol, Evidence)>,
    pub newcomers: Newcomers,
    pub links: BrokenLinks,
}

pub fn gap_of(tracer: &mut Tracer<'_>, items: &[Item], fault: &Fault) -> Option<Gap> {
    let child = |item: &Item| if let Label::Child(name) = item.label { Some(name) } else { None };
    let previous = items[..fault.index].iter().rev().find_map(child);
    match (fault.flaw, items.get(fault.index).map(|item| item.label)) {
        (Flaw::Misfit, _) => None,
        (Flaw::MissingAttribute, _) => tracer.missing_attribute(fault.rest).map(Gap::Omission),
        (Flaw::Misplaced, Some(Label::Child(name))) => Some(Gap::Order(previous, Some(name))),
        (_, Some(label)) => Some(Gap::Place(label)),
        (_, None) => Some(Gap::Order(previous, None)),
    }
}

impl Survey {
    pub fn add<'g>(&mut self, index: &Index<'g>, typed: &Typed<'_>, tracer: &mut Tracer<'g>) {
        let start = index.grammar.start;
        let root = [typed.item(0)];
        let mut pending = Vec::new();
        match tracer.trace(start, &root, Supposition::default()).faults.first() {
            None => self.links.add(index, typed, tracer),
            Some(fault @ Fault { flaw: Flaw::Misfit, .. }) => {
                let leaf = typed.nearest_leaf(tracer, (start, &root), fault, Origin::Child(0));
                pending.extend(leaf.and_then(|leaf| index.grammar.element_of(leaf)).map(|element| (0, element)));
            }
            Some(_) => {
                let symbol = self.newcomers.symbol(index, typed, tracer, 0, None);
                let (_, evidence) = self.roots.entry(typed.name(0)).or_insert((symbol, Evidence::default()));
                evidence.add(typed.number, || typed.position(0, None));
            }
        }
        while let Some((node, element)) = pending.pop() {
            pending.extend(self.add_element(index, typed, tracer, node, element).into_iter().rev());
        }
    }

    /// Returns the children that have faults of their own, each with its nearest pattern.
    fn add_element<'g>(
        &mut self,
        index: &Index<'g>,
        typed: &Typed<'_>,
        tracer: &mut Tracer<'g>,
        node: usize,
        element: usize,
    ) -> Vec<(usize, usize)> {
        let content = index.grammar.declarations[element].content;
        let (items, origins) = typed.items(tracer, node, content);
        let own =
            self.elements.entry(element).or_insert_with(|| Faults { name: typed.name(node), ..Faults::default() });
        let mut misfits = Vec::new();
        let faults = tracer.trace(content, &items, Supposition::default()).faults;
        for (position, fault) in faults.iter().enumerate() {
            let origin = origins.get(fault.index).copied().filter(|_| fault.flaw != Flaw::MissingAttribute);
            let place = || typed.position(node, origin);
            let value = match origin {
                Some(Origin::Attribute(attribute)) => &attribute.value,
                _ => &typed.dom.nodes[node].text,
            };
            let Some(gap) = gap_of(tracer, &items, fault) else {
                let nearest = origin.and_then(|origin| typed.nearest_leaf(tracer, (content, &items), fault, origin));
                match (nearest, origin) {
                    (Some(leaf), Some(Origin::Child(child))) => {
                        misfits.extend(index.grammar.element_of(leaf).map(|own| (child, own)))
                    }
                    // Text beside children is no value. The children's fault makes room for it.
                    (Some(leaf), Some(origin))
                        if matches!(origin, Origin::Attribute(_)) || typed.dom.nodes[node].children.is_empty() =>
                    {
                        let values = own.misfits.entry((leaf, items[fault.index].label)).or_default();
                        values.entry(value.clone()).or_default().add(typed.number, place);
                    }
                    _ => {}
                }
                continue;
            };
            let is_in_tag = |fault: &Fault| {
                fault.flaw == Flaw::MissingAttribute
                    || items.get(fault.index).is_some_and(|item| matches!(item.label, Label::Attribute(_)))
            };
            let earlier = faults[..position]
                .iter()
                .filter(|other| other.flaw != Flaw::Misfit && is_in_tag(other) == is_in_tag(fault));
            let earlier = Vec::from_iter(earlier.map(|other| other.flaw));
            // A stranger may be what seems missing, under another name. A later round will tell.
            if fault.flaw != Flaw::Stranger && !earlier.is_empty() {
                continue;
            }
            let finding = own.findings.entry(gap).or_default();
            finding.column.note(value, typed.number, place);
            if finding.example.is_none() && !earlier.contains(&Flaw::Misplaced) {
                finding.example = Some((items.clone(), *fault));
            }
            if let Some(Origin::Child(child)) = origin {
                let symbol = self.newcomers.symbol(index, typed, tracer, child, Some(element));
                finding.symbol.get_or_insert(symbol);
            }
            if own.instances.len() < MOST_INSTANCES {
                own.instances.insert(items.clone());
            }
        }
        misfits
    }
}
