//! Unites competing element declarations.

use std::collections::{BTreeMap, BTreeSet};

use super::{Members, Rivals, Uniter};
use crate::schema::{Blocked, ConstraintKind, Element, ElementId, IdentityConstraint, TypeId, ValueConstraint};
use crate::values::is_same_literal;
use crate::xml::Name;

const LOST_KEYS: &str = "these keys are left out, since not all the schemas have them alike";

/// What all of them block.
pub fn common_block(all: impl Iterator<Item = Blocked>) -> Blocked {
    let both = |left: Blocked, right: Blocked| Blocked {
        extension: left.extension && right.extension,
        restriction: left.restriction && right.restriction,
        substitution: left.substitution && right.substitution,
    };
    all.reduce(both).unwrap_or_default()
}

impl<'a> Uniter<'a> {
    /// The head of the substitution group that a global element stays in.
    pub(super) fn head_of(&self, name: &Name) -> Option<&'a Name> {
        let direct = |name: &Name| {
            let from = self.from;
            let heads = BTreeSet::from_iter(
                self.globals.get(name)?.iter().filter_map(|&id| Some(&from[from[id].substitutes?].name)),
            );
            heads.first().copied().filter(|_| heads.len() == 1 && !self.concessions.independent.contains(name))
        };
        // The schemas may disagree on which of two elements is the head.
        let mut above = std::iter::successors(direct(name), |head| direct(head)).take(self.globals.len());
        direct(name).filter(|_| !above.any(|head| head == name))
    }

    pub(super) fn element(&mut self, rivals: &Rivals) -> Element {
        let from = self.from;
        let all = Vec::from_iter(rivals.iter().map(|&id| &from[id]));
        let name = &all[0].name;
        let global = self.to.elements.len() < self.globals.len();
        // No document has an abstract element, so its type matters only if all are abstract.
        let is_abstract = all.iter().all(|element| element.is_abstract);
        let is_head = || rivals.iter().any(|&id| self.substitutions.of(id).nth(1).is_some());
        let declared =
            Vec::from_iter(all.iter().copied().filter(|element| !element.is_abstract || is_abstract || is_head()));
        let types = Members::from_iter(declared.iter().map(|element| element.type_id));
        let type_id = if self.concessions.untyped.contains(name) {
            self.losses.note(
                "no other type allows every xsi:type that these had, so they get anyType",
                format_args!("<{name}>"),
                None,
            );
            TypeId::ANY
        } else if !self.concessions.joins_any_types && self.would_harm_other_elements(name, &types) {
            let loss = "these hold a value in one schema and children in another, and get anyType so that their types can stay";
            self.losses.note(loss, format_args!("<{name}>"), None);
            TypeId::ANY
        } else {
            self.type_for(&types)
        };
        let head = self.head_of(name).filter(|_| global).and_then(|head| self.globals.get_index_of(head));
        if head.is_none() && global && all.iter().any(|element| element.substitutes.is_some()) {
            self.losses.note(
                "these leave their substitution groups, and are named in the models instead",
                format_args!("<{name}>"),
                None,
            );
        }
        let text = |element: &Element| from.text_type_of(element.type_id).unwrap_or(TypeId::STRING);
        let agrees = |other: &&Element| match (&declared[0].value, &other.value) {
            (Some(ours), Some(theirs)) if ours.fixed == theirs.fixed => {
                is_same_literal(from, (text(declared[0]), &ours.literal), (text(other), &theirs.literal))
            }
            _ => false,
        };
        let value = declared.iter().find_map(|element| element.value.clone());
        Element {
            global,
            is_abstract: is_abstract && global,
            nillable: declared.iter().any(|element| element.nillable),
            value: value.map(|value| ValueConstraint {
                fixed: value.fixed
                    && declared.iter().all(agrees)
                    && (type_id != TypeId::ANY || types == [TypeId::ANY].into()),
                ..value
            }),
            substitutes: head.map(|index| ElementId(index as u32)),
            blocked: common_block(
                all.iter().map(|element| element.blocked).filter(|_| !self.concessions.blocks_nothing),
            ),
            constraints: self.shared_constraints(&declared),
            documentation: declared.iter().find_map(|element| element.documentation.clone()),
            span: self.joint_span(all.iter().map(|element| element.span)),
            ..Element::new(name.clone(), type_id)
        }
    }

    /// One type for both a value and children checks no value. That is too much to ask of its other users.
    fn would_harm_other_elements(&self, name: &Name, types: &Members) -> bool {
        let from = self.from;
        let has_datatype = |&id: &TypeId| from.text_type_of(id).is_some();
        let has_children = |&id: &TypeId| from.model_of(id).is_some_and(|model| !model.symbols().is_empty());
        let named = Vec::from_iter(types.iter().filter_map(|&id| self.families.first_namesake(id)));
        let is_other_user = |element: &Element| {
            element.name != *name
                && from
                    .lineage(element.type_id)
                    .any(|id| self.families.first_namesake(id).is_some_and(|first| named.contains(&first)))
        };
        // Types of one name are united whatever happens here.
        let have_one_name = named.len() == types.len() && named.iter().all(|&first| first == named[0]);
        types.iter().any(has_datatype)
            && types.iter().any(has_children)
            && !have_one_name
            && from.elements.iter().any(is_other_user)
    }

    /// A document need keep only the keys of its own schema, so only those that all have can stay.
    fn shared_constraints(&mut self, declared: &[&Element]) -> Vec<IdentityConstraint> {
        let mut kept: Vec<IdentityConstraint> = Vec::new();
        let mut renamed = BTreeMap::new();
        for key in declared.iter().flat_map(|element| &element.constraints) {
            let alike = |element: &&Element| {
                element.constraints.iter().find(|other| other.means_the_same(key)).map(|other| other.span)
            };
            let spans: Option<Vec<_>> = declared.iter().map(alike).collect();
            if kept.iter().any(|known| known.means_the_same(key)) {
                continue;
            }
            // One declaration can compete in several places, and each copy of its key needs a name of its own.
            let name = spans.as_ref().map(|_| Name::new(&key.name.namespace, &self.key_names.pick(&[&key.name.local])));
            match spans.zip(name).filter(|(_, name)| !self.concessions.dropped_keys.contains(name)) {
                Some((spans, name)) => {
                    renamed.insert(&key.name, name.clone());
                    kept.push(IdentityConstraint { name, span: self.joint_span(spans), ..key.clone() });
                }
                None => self.losses.note(LOST_KEYS, format_args!("'{}'", key.name), key.span),
            }
        }
        for constraint in &mut kept {
            if let ConstraintKind::KeyRef(key) = &mut constraint.kind {
                *key = renamed.get(key).unwrap_or(key).clone();
            }
        }
        kept
    }

    /// Takes back the defaults and the keyrefs that turn out to have nothing to stand on.
    pub(super) fn settle_values_and_references(&mut self) {
        let all = self.to.elements.iter().flat_map(|element| &element.constraints);
        let keys = BTreeSet::from_iter(
            all.filter(|key| !matches!(key.kind, ConstraintKind::KeyRef(_))).map(|key| key.name.clone()),
        );
        for id in self.to.element_ids() {
            let type_id = self.to[id].type_id;
            let takes_text =
                self.to.is_mixed(type_id) && self.to.model_of(type_id).is_some_and(|model| model.is_nullable());
            if self.to.text_type_of(type_id).is_none() && !takes_text {
                self.to[id].value = None;
            }
            let is_dangling = |key: &mut IdentityConstraint| matches!(&key.kind, ConstraintKind::KeyRef(name) if !keys.contains(name));
            for key in self.to[id].constraints.extract_if(.., is_dangling) {
                self.losses.note(LOST_KEYS, format_args!("'{}'", key.name), key.span);
            }
        }
    }
}
