//! Chooses where a wildcard goes: in a bag of names that each document makes up, such as the
//! properties of a POM or the extensions of a GPX file.
//!
//! Rare children alone do not make a bag. A choice among many messages has them, and so has a record
//! with many optional fields, and both are structure that is worth declaring.

use std::collections::{BTreeMap, BTreeSet};

use super::dialect_summary::DialectSummary;
use super::hints::{Demand, Hint, Part};
use super::summary::{Occurrence, Usage};
use super::{Dialect, content};
use crate::notation::naming::words_of;
use crate::xml::{NameId, XML_NAMESPACE};

/// So many documents must each bring a name of their own, and one in [`INVENTORS_ONE_IN`] of those with the element.
const FEWEST_INVENTORS: u64 = 3;
const INVENTORS_ONE_IN: u64 = 5;
/// Names that look ordinary must be this many before they count as made up.
const FEWEST_ORDINARY_NAMES: usize = 8;
/// The same for names with digits or dots. Fewer are fields such as `Line1` and `Line2`.
const FEWEST_NUMBERED_NAMES: usize = 5;
const FEWEST_RECURRING_FIELDS: usize = 3;
/// Extensions are taken to come from anybody once they have come from so many namespaces.
const FEWEST_VENDORS: usize = 3;
/// A name keeps its declaration beside a wildcard if so many documents have it, and one in [`OFTEN_ONE_IN`].
const OFTEN: u64 = 3;
const OFTEN_ONE_IN: u64 = 4;

/// Words that name a container of keys.
const BAG_WORDS: &str = "attributes config configuration custom env environment extra extras labels metadata options \
    parameters params properties props settings variables vars";

/// Which names a bag's wildcard matches.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    AnyName,
    OtherNamespaces,
}

/// A container with a wildcard.
pub struct Bag {
    pub scope: Scope,
    /// For [`Scope::AnyName`], the children that always come first, once each. XSD allows no other
    /// declaration in one model with a wildcard that would match it too.
    pub leading: Vec<NameId>,
    /// The children that the wildcard matches.
    pub members: BTreeSet<NameId>,
    /// Those of the members that are declared all the same.
    pub declared: BTreeSet<NameId>,
}

#[derive(Default)]
pub struct Wildcards {
    /// By element name. It is the content of that element wherever it holds more than text.
    pub bags: BTreeMap<NameId, Bag>,
    /// By element name, the attributes from other namespaces that an attribute wildcard takes the place of.
    pub vendor_attributes: BTreeMap<NameId, BTreeSet<NameId>>,
}

pub fn find(summary: &DialectSummary, hints: &[Hint]) -> Wildcards {
    let mut wildcards = Wildcards::default();
    if summary.dialect == Dialect::Dtd {
        return wildcards;
    }
    let vendors = attribute_vendors(summary);
    let contexts = Vec::from_iter(&summary.elements);
    for namesakes in contexts.chunk_by(|left, right| left.0.name == right.0.name) {
        let name = namesakes[0].0.name;
        let own_hints = Vec::from_iter(hints.iter().filter(|hint| hint.owner.names(summary, name)));
        let wish = own_hints.iter().rev().map(|hint| &hint.demand).find(|d| matches!(d, Demand::Open | Demand::Closed));
        if summary.is_wildcard(name) || wish == Some(&Demand::Closed) {
            continue;
        }
        if !vendors.is_empty() {
            let usage = Usage::total(namesakes.iter().map(|(_, usage)| *usage));
            let attributes = vendor_attributes(summary, name, &usage, &vendors);
            wildcards.vendor_attributes.extend(attributes.map(|attributes| (name, attributes)));
        }
        let containers = Vec::from_iter(namesakes.iter().map(|(_, usage)| *usage).filter(|usage| is_container(usage)));
        // The types that xsi:type names must all have the same content.
        let has_named_types = namesakes.iter().any(|(_, usage)| !usage.types.is_empty());
        if has_named_types
            || containers.is_empty()
            || (wish.is_none() && !containers.iter().any(|usage| usage.has_children()))
        {
            continue;
        }
        let has_text_namesakes = containers.len() < namesakes.len();
        let container = Container { summary, name, usage: Usage::total(containers), has_text_namesakes };
        let scope = wish.map(|_| Scope::AnyName).or(container.scope());
        wildcards.bags.extend(scope.map(|scope| (name, container.bag(scope, &own_hints))));
    }
    wildcards
}

/// Whether a wildcard could be the content.
pub fn is_container(usage: &Usage) -> bool {
    usage.has_children() || !usage.has_text
}

/// The namespace that `##other` is other than.
pub fn own_namespace(summary: &DialectSummary, name: NameId) -> &str {
    let namespace = &summary.name(name).namespace;
    if namespace.is_empty() { &summary.namespace } else { namespace }
}

fn is_foreign(summary: &DialectSummary, name: NameId, parent: NameId) -> bool {
    !["", own_namespace(summary, parent)].contains(&summary.name(name).namespace.as_str())
}

fn is_often(documents: u64, among: u64) -> bool {
    documents >= OFTEN && documents * OFTEN_ONE_IN >= among
}

/// All the instances of one name that could be a bag.
struct Container<'a> {
    summary: &'a DialectSummary,
    name: NameId,
    usage: Usage,
    /// Elsewhere the name holds only text. The two may have to share a type, which can then require no child.
    has_text_namesakes: bool,
}

impl Container<'_> {
    fn children(&self) -> impl Iterator<Item = (NameId, &Occurrence)> {
        self.usage.children.occurrences.iter().map(|(&name, occurrence)| (name, occurrence))
    }

    fn scope(&self) -> Option<Scope> {
        if !self.summary.generalization.guesses() || self.usage.has_text {
            None
        } else if self.holds_extensions() {
            Some(Scope::OtherNamespaces)
        } else {
            self.holds_made_up_keys().then_some(Scope::AnyName)
        }
    }

    /// Whether its children from other namespaces are additions by whoever wrote the document.
    fn holds_extensions(&self) -> bool {
        let foreign = Vec::from_iter(self.children().filter(|(child, _)| is_foreign(self.summary, *child, self.name)));
        let is_named_so = words_of(self.summary.local_name(self.name)).iter().any(|word| word.starts_with("extension"));
        if is_named_so && !foreign.is_empty() && foreign.len() == self.children().count() {
            return true;
        }
        let mut documents_by_namespace: BTreeMap<&str, u64> = BTreeMap::new();
        for (child, occurrence) in &foreign {
            let documents = documents_by_namespace.entry(&self.summary.name(*child).namespace).or_default();
            *documents = occurrence.present.documents.max(*documents);
        }
        self.summary.generalization.hedges()
            && documents_by_namespace.len() >= FEWEST_VENDORS
            && documents_by_namespace.values().all(|documents| 2 * documents < self.usage.instances.documents)
            && !self.is_choice_of(&foreign)
    }

    /// Whether the documents keep making up new names for its children.
    fn holds_made_up_keys(&self) -> bool {
        let summary = self.summary;
        let rare = Vec::from_iter(self.children().filter(|(_, occurrence)| occurrence.present.documents == 1));
        let most_are =
            |test: &dyn Fn(NameId) -> bool| 2 * rare.iter().filter(|(name, _)| test(*name)).count() > rare.len();
        let look_made_up =
            most_are(&|name| summary.local_name(name).contains(|c: char| c == '.' || c.is_ascii_digit()));
        let is_named_so = words_of(summary.local_name(self.name))
            .last()
            .is_some_and(|last| BAG_WORDS.split(' ').any(|word| word == last));
        let are_leaves = most_are(&|name| self.is_leaf(name));
        if !summary.generalization.hedges() {
            // With a few documents every name is rare, so only the names themselves can tell.
            return look_made_up && is_named_so && are_leaves;
        }
        let varying = Vec::from_iter(self.children().filter(|(name, _)| !self.usage.always_has_child(*name)));
        let sightings: u64 = varying.iter().map(|(_, occurrence)| occurrence.present.documents).sum();
        let inventors = BTreeSet::from_iter(rare.iter().map(|(_, occurrence)| occurrence.witness)).len() as u64;
        let documents = self.usage.instances.documents;
        let is_choice = self.is_choice_of(&varying);
        if inventors < FEWEST_INVENTORS || !(are_leaves || (look_made_up && !is_choice)) {
            return false;
        }
        let are_many = inventors * 2 * INVENTORS_ONE_IN >= documents && 3 * rare.len() >= varying.len();
        if is_named_so || look_made_up {
            return are_many && (is_named_so || rare.len() >= FEWEST_NUMBERED_NAMES);
        }
        // The share of sightings that are of a name seen once estimates the chance of a new name (Good and Turing).
        let keeps_growing = 4 * rare.len() as u64 >= sightings && 2 * rare.len() >= varying.len();
        // The optional fields of a record come back, and keep to one order.
        let is_record = varying.len() - rare.len() >= FEWEST_RECURRING_FIELDS && !content::order_varies(&self.usage);
        keeps_growing
            && inventors * INVENTORS_ONE_IN >= documents
            && rare.len() >= FEWEST_ORDINARY_NAMES
            && !is_choice
            && !is_record
    }

    /// Whether every instance has just one of these children, as an envelope has one message.
    fn is_choice_of(&self, children: &[(NameId, &Occurrence)]) -> bool {
        let names = BTreeSet::from_iter(children.iter().map(|(name, _)| Some(*name)));
        let are_neighbours =
            |(from, to): &(Option<NameId>, Option<NameId>)| from != to && names.contains(from) && names.contains(to);
        let present: u64 = children.iter().map(|(_, occurrence)| occurrence.present.count).sum();
        present == self.usage.children.total() && !self.usage.children.edges.keys().any(are_neighbours)
    }

    fn is_leaf(&self, child: NameId) -> bool {
        let context = super::summary::Context { name: child, parent: Some(self.name) };
        self.summary.elements.get(&context).is_some_and(|usage| !usage.has_children())
    }

    fn bag(&self, scope: Scope, hints: &[&Hint]) -> Bag {
        let summary = self.summary;
        let leading = if scope == Scope::AnyName { self.leading_children(hints) } else { Vec::new() };
        let is_member = |child: NameId| match scope {
            Scope::AnyName => !leading.contains(&child),
            Scope::OtherNamespaces => is_foreign(summary, child, self.name),
        };
        let members = BTreeSet::from_iter(self.children().map(|(child, _)| child).filter(|&child| is_member(child)));
        // The user who opens a container asks for more names, not for fewer declarations.
        let keeps_all =
            self.scope() != Some(scope) || (!summary.generalization.hedges() && scope == Scope::OtherNamespaces);
        let is_declared = |&child: &NameId| {
            let documents = self.usage.children.occurrences[&child].present.documents;
            let needs_another_file =
                summary.dialect == Dialect::SingleXsd && summary.name(child).namespace != summary.namespace;
            (keeps_all || is_often(documents, self.usage.instances.documents))
                && !summary.is_wildcard(child)
                && !needs_another_file
        };
        let declared = members.iter().copied().filter(is_declared).collect();
        Bag { scope, leading, members, declared }
    }

    fn leading_children(&self, hints: &[&Hint]) -> Vec<NameId> {
        let may_vary = |child: NameId| {
            hints.iter().any(|hint| {
                matches!(&hint.part, Part::Child(test) if test.matches(self.summary, child))
                    && matches!(hint.demand, Demand::Optional | Demand::Repeats)
            })
        };
        let mut successors: BTreeMap<Option<NameId>, Vec<Option<NameId>>> = BTreeMap::new();
        for &(from, to) in self.usage.children.edges.keys() {
            successors.entry(from).or_default().push(to);
        }
        // In a single document, the keys of a bag would all seem to be required.
        let is_attested = match self.scope() {
            None => true,
            Some(Scope::AnyName) => self.summary.generalization.hedges(),
            Some(Scope::OtherNamespaces) => false,
        };
        let mut leading = Vec::new();
        while let Some(&[Some(next)]) = successors.get(&leading.last().copied()).map(Vec::as_slice) {
            if !is_attested
                || self.has_text_namesakes
                || self.usage.repeats_child(next)
                || self.summary.is_wildcard(next)
            {
                break;
            }
            leading.push(next);
        }
        // A validator must know where the wildcard starts, so the last of them has to occur just once.
        while leading.pop_if(|last| may_vary(*last)).is_some() {}
        leading
    }
}

/// The namespaces of attributes that most documents do without, if there are enough of them.
fn attribute_vendors(summary: &DialectSummary) -> BTreeSet<&str> {
    let mut documents_by_namespace: BTreeMap<&str, u64> = BTreeMap::new();
    for (context, usage) in &summary.elements {
        for (&name, attribute) in &usage.attributes {
            let namespace = summary.name(name).namespace.as_str();
            if is_foreign(summary, name, context.name) && !summary.is_machinery(name) && namespace != XML_NAMESPACE {
                let documents = documents_by_namespace.entry(namespace).or_default();
                *documents = attribute.written.documents.max(*documents);
            }
        }
    }
    documents_by_namespace.retain(|_, documents| !is_often(*documents, summary.documents));
    let are_many = summary.generalization.hedges() && documents_by_namespace.len() >= FEWEST_VENDORS;
    documents_by_namespace.into_keys().filter(|_| are_many).collect()
}

/// `None` if the element has no attribute from a vendor.
fn vendor_attributes(
    summary: &DialectSummary,
    element: NameId,
    usage: &Usage,
    vendors: &BTreeSet<&str>,
) -> Option<BTreeSet<NameId>> {
    let is_made_up = |name: NameId, documents: u64| {
        vendors.contains(summary.name(name).namespace.as_str())
            && is_foreign(summary, name, element)
            && !is_often(documents, usage.instances.documents)
    };
    let made_up = usage.attributes.iter().filter(|(name, seen)| is_made_up(**name, seen.written.documents));
    Some(BTreeSet::from_iter(made_up.map(|(name, _)| *name))).filter(|names| !names.is_empty())
}
