//! Which gaps a real document falls into.

use std::collections::{BTreeMap, BTreeSet};

use super::attributes::find_attribute;
use super::children::any_other;
use super::declarations::values_of;
use super::gap::{Difference, Holder, Link, Remainder};
use super::walk::{Pair, Side, Walk};
use crate::automata::Matcher;
use crate::instance::{Dom, DomNode, is_data};
use crate::jobs::validate::Validation;
use crate::schema::{Literal, Model, Process, Term};
use crate::text::Code;
use crate::xml::Name;

/// A document that is valid against the first schema of a walk.
pub struct Trial<'t> {
    pub walk: &'t Walk<'t>,
    pub dom: &'t Dom,
    /// Against the second schema.
    pub validation: &'t Validation,
}

impl Trial<'_> {
    fn name(&self, node: &DomNode) -> Name {
        self.walk.from.compiled.key(self.dom.name(node.name))
    }

    /// The indices of the gaps.
    pub fn gaps_hit(&self) -> BTreeSet<usize> {
        let walk = self.walk;
        let root = &self.dom.nodes[0];
        let own_root = walk.from.compiled.global(&self.name(root));
        let mut by_pair: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let mut hit = BTreeSet::new();
        for (number, (index, gap)) in walk.gaps.iter().enumerate() {
            match (index, &gap.difference) {
                (Some(index), _) => by_pair.entry(*index).or_default().push(number),
                (None, Difference::Root(id)) if own_root == Some(*id) => _ = hit.insert(number),
                (None, Difference::Entities(_, names) | Difference::Redefined(_, names))
                    if names.iter().any(|name| self.dom.source.text.contains(name)) =>
                {
                    hit.insert(number);
                }
                (None, _) => {}
            }
        }
        let mut pending = Vec::from_iter(self.globals(&self.name(root)).map(|pair| (root, pair)));
        while let Some((node, declared)) = pending.pop() {
            let pair = self.typed(node, declared).unwrap_or(declared);
            for (candidate, is_in_force) in [(declared, pair == declared), (pair, true)] {
                let gaps = walk.pairs.get_index_of(&candidate).and_then(|index| by_pair.get(&index));
                let applies = |gap: &&usize| {
                    let difference = &walk.gaps[**gap].1.difference;
                    (is_in_force || matches!(difference, Difference::NamedType(_)))
                        && self.shows(node, candidate, difference)
                };
                hit.extend(gaps.into_iter().flatten().filter(applies));
            }
            let children = node.children.iter().map(|&child| &self.dom.nodes[child]);
            pending.extend(children.filter_map(|child| Some((child, self.pair_of(pair, &self.name(child))?))));
        }
        hit
    }

    fn globals(&self, name: &Name) -> Option<Pair> {
        let walk = self.walk;
        let ours = walk.from.compiled.global(name).map_or(Side::UNDECLARED, |id| Side::of(walk.left(), id));
        Some(Pair { ours, theirs: Side::of(walk.right(), walk.their_global(name)?) })
    }

    fn typed(&self, node: &DomNode, Pair { ours, theirs }: Pair) -> Option<Pair> {
        let name = self.dom.type_name(node)?;
        let ours = Side { type_id: self.walk.from.compiled.named_type(&name)?, ..ours };
        let theirs = Side { type_id: self.walk.to.named_type(&name)?, ..theirs };
        Some(Pair { ours, theirs }).filter(|pair| self.walk.pairs.contains_key(pair))
    }

    fn pair_of(&self, parent: Pair, name: &Name) -> Option<Pair> {
        let right = self.walk.right();
        let known = self.walk.types.get(&(parent.ours.type_id, parent.theirs.type_id))?.children.iter();
        let is_checked = |process| {
            right
                .model_of(parent.theirs.type_id)
                .is_some_and(|model| !model.wildcards(process, Some(&name.namespace)).is_empty())
        };
        let named = known.copied().find(|pair| pair.theirs.element.is_some_and(|id| right[id].name == *name));
        named.or_else(|| self.globals(name).filter(|_| is_checked(Process::Lax) || is_checked(Process::Strict)))
    }

    fn shows(&self, node: &DomNode, pair: Pair, difference: &Difference) -> bool {
        let walk = self.walk;
        let children = || node.children.iter().map(|&child| self.name(&self.dom.nodes[child]));
        let count = |name: &Name| children().filter(|child| child == name).count() as u64;
        let is_nil = matches!(self.dom.instance_attribute(node, "nil"), Some("true" | "1"));
        let has_error = |code: Code| self.validation.diagnostics.iter().any(|found| found.code == code);
        let is_refused = |holder: &Holder| {
            let value = self.value(node, holder).filter(|_| holder.is_some() || !is_nil);
            value.is_some_and(|value| !values_of(walk.to, pair.theirs, holder.as_ref()).has(&value))
        };
        match difference {
            Difference::NamedType(id) => self.dom.type_name(node) == walk.left()[*id].name,
            Difference::NoNamedType => self.dom.type_name(node).is_none(),
            Difference::Nil => self.dom.instance_attribute(node, "nil").is_some(),
            Difference::Key(key) | Difference::KeyValues(_, key) => {
                self.validation.broken_keys.iter().any(|(name, _)| name == key)
            }
            Difference::Anything => self.has_error_within(node),
            Difference::Child { child, .. } => count(walk.from.name(child)) > 0,
            Difference::Strangers { .. } => {
                children().any(|name| !self.has_place(pair, &name) && !self.is_named(pair, &name))
            }
            Difference::Fewer { name, rival, .. } if *name == any_other() => {
                !is_nil && node.children.len() < rival.min as usize
            }
            Difference::Fewer { name, rival, .. } => !is_nil && count(name) < rival.min.into(),
            Difference::More { name, rival, .. } => rival.max.is_some_and(|max| count(name) > max.into()),
            Difference::Arrangement { rival, .. } => !is_nil && !follows(rival, children()),
            Difference::Attribute { name, .. } => self.value(node, &Some(name.clone())).is_some(),
            Difference::OtherAttributes(_) => self.attributes(node).any(|(name, _)| {
                let is_declared = walk.left().attributes_of(pair.ours.type_id).iter().any(|own| own.name == name);
                !is_declared && find_attribute(walk.right(), pair.theirs.type_id, &name).is_none()
            }),
            Difference::Absence { name, .. } => self.value(node, &Some(name.clone())).is_none(),
            Difference::Listed(holder, _) | Difference::Value(holder, _) => is_refused(holder),
            Difference::Text(_) => {
                !node.words.is_empty() || (is_refused(&None) || self.lacks_children(node, pair)) && !is_nil
            }
            Difference::Link(holder, Link::BeLeftOut) => {
                self.value(node, holder).is_none_or(|value| value.text.is_empty()) && has_error(Code::BrokenId)
            }
            Difference::Link(holder, _) => self.value(node, holder).is_some() && has_error(Code::BrokenId),
            _ => false,
        }
    }

    fn lacks_children(&self, node: &DomNode, pair: Pair) -> bool {
        node.children.is_empty()
            && self.walk.right().model_of(pair.theirs.type_id).is_some_and(|model| !model.is_nullable())
    }

    fn has_error_within(&self, node: &DomNode) -> bool {
        let [start, end] = [node.start_tag.start, node.end_tag.end].map(|offset| self.dom.source.position(offset));
        let errors = self.validation.diagnostics.iter().filter(|found| found.is_error());
        errors
            .into_iter()
            .any(|found| ((start.line, start.column)..(end.line, end.column)).contains(&(found.line, found.column)))
    }

    fn is_named(&self, pair: Pair, name: &Name) -> bool {
        let left = self.walk.left();
        let mut members =
            left.children_of(pair.ours.type_id).flat_map(|head| self.walk.from.compiled.substitutions.of(head));
        members.any(|id| left[id].name == *name)
    }

    /// Whether some term of their model takes an element of this name.
    fn has_place(&self, pair: Pair, name: &Name) -> bool {
        let right = self.walk.right();
        right.model_of(pair.theirs.type_id).into_iter().flat_map(Model::symbols).any(|term| match term {
            Term::Element(head) => self.walk.to.substitutions.of(*head).any(|id| right[id].name == *name),
            Term::Any(any) => {
                any.namespaces.contains(&name.namespace)
                    && (any.process != Process::Strict || self.walk.their_global(name).is_some())
            }
        })
    }

    fn attributes<'n>(&self, node: &'n DomNode) -> impl Iterator<Item = (Name, &'n str)> {
        let has_namespaces = self.walk.left().capabilities().namespaces;
        let written = node.attributes.iter().filter(|attribute| attribute.range.is_some() || node.is_in_entity);
        written
            .filter(move |attribute| !has_namespaces || is_data(self.dom.name(attribute.name)))
            .map(|attribute| (self.walk.from.compiled.key(self.dom.name(attribute.name)), attribute.value.as_str()))
    }

    fn value(&self, node: &DomNode, holder: &Holder) -> Option<Literal> {
        let text = match holder {
            Some(name) => self.attributes(node).find(|(other, _)| other == name)?.1,
            None => Some(node.text.as_str()).filter(|_| node.children.is_empty())?,
        };
        Some(Literal { text: text.to_owned(), bindings: node.bindings.iter().cloned().collect() })
    }
}

fn follows(rival: &Remainder, children: impl Iterator<Item = Name>) -> bool {
    let known = BTreeSet::from_iter(rival.model.symbols());
    let seen = children.filter(|name| !rival.ignored.contains(name));
    let word = seen.map(|name| if known.contains(&name) { name } else { any_other() });
    Matcher::new(&rival.model).accepts(&Vec::from_iter(word))
}
