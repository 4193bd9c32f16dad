//! XSD's constraints on things that the schema model does not keep: imports, `final`, named groups and
//! redefinitions. The others are checked on the model, in `validate::legality`.

use super::Reader;
use super::documents::Place;
use super::tree::Node;
use crate::schema::{ComplexType, Content, Derivation, SimpleType, Substitutions, TypeId};
use crate::validate::legality::{Restrictions, second_id};
use crate::xml::{Name, XSD_NAMESPACE};

/// A group or an attribute group that is redefined without referring to itself, and so must restrict
/// the original. Each is given as a type that holds nothing else.
pub struct Redefinition {
    place: Place,
    new: ComplexType,
    original: ComplexType,
}

fn is_final(place: &Place, derivation: &str) -> bool {
    let list = place.node.get("final").or(place.document.root.get("finalDefault")).unwrap_or_default();
    list == "#all" || list.split_ascii_whitespace().any(|word| word == derivation)
}

fn word_for(derivation: Derivation) -> &'static str {
    if derivation == Derivation::Extension { "extension" } else { "restriction" }
}

fn references<'n>(node: &'n Node, kind: &str, found: &mut Vec<&'n Node>) {
    for child in node.children.iter().filter(|child| child.kind != "element") {
        found.extend((child.kind == kind).then_some(&**child));
        references(child, kind, found);
    }
}

impl Reader {
    /// A file can refer only to its own namespace and to those that it imports itself.
    pub(super) fn check_import(&mut self, place: &Place, name: &Name) {
        let document = &place.document;
        let is_visible = name.namespace == document.namespace
            || name.namespace == XSD_NAMESPACE
            || document.imports.contains(&name.namespace);
        if !is_visible {
            let import = match name.namespace.as_str() {
                "" => "an <import> without a namespace".to_owned(),
                namespace => format!("<import namespace=\"{namespace}\"/>"),
            };
            self.object(place, format!("this file does not import the namespace of '{}'; add {import}", name.local));
        }
    }

    pub(super) fn check_attribute_group(&mut self, group: &Place) {
        let holder = self.holder_of(group);
        if let Some(message) = second_id(&self.schema, &holder.attributes) {
            self.object(group, message);
        }
    }

    pub(super) fn check_finality(&mut self) {
        for (id, place) in self.definitions.clone() {
            let uses = match (self.schema[id].simple(), self.schema.base_of(id)) {
                (Some(SimpleType::List(item)), _) => vec![(*item, "list")],
                (Some(SimpleType::Union(members)), _) => members.iter().map(|&member| (member, "union")).collect(),
                (_, base) => Vec::from_iter(base.map(|(base, derivation)| (base, word_for(derivation)))),
            };
            for (base, derivation) in uses {
                if self.definitions.get(&base).is_some_and(|base| is_final(base, derivation)) {
                    let base = self.schema.describe_type(base);
                    self.object(
                        &place,
                        format!("{base} is final for {derivation}; change its 'final', or build on another type"),
                    );
                }
            }
        }
        let globals = self.components.values().filter(|place| place.node.kind == "element");
        let places = std::collections::BTreeMap::from_iter(
            globals.filter_map(|place| Some((*self.elements.get(&place.key())?, place.clone()))),
        );
        for (&id, place) in &places {
            let Some((head, head_place)) = self.schema[id].substitutes.and_then(|head| places.get_key_value(&head))
            else {
                continue;
            };
            let excluded = crate::schema::Blocked {
                extension: is_final(head_place, "extension"),
                restriction: is_final(head_place, "restriction"),
                substitution: false,
            };
            let derives = |blocked| self.schema.derives(self.schema[id].type_id, self.schema[*head].type_id, blocked);
            if derives(Default::default()) && !derives(excluded) {
                let message = format!(
                    "<{}> is final, so <{}> cannot stand for it with a derived type; change its 'final'",
                    self.schema[*head].name, self.schema[id].name
                );
                self.object(place, message);
            }
        }
    }

    fn holder_of(&mut self, group: &Place) -> ComplexType {
        let mut holder = ComplexType::new(Content::Empty);
        if group.node.kind == "attributeGroup" {
            self.inherit_attributes(&mut holder, group);
        } else if let Some(model) = self.named_group(group) {
            holder.content = Content::Children { model, mixed: false };
        }
        holder
    }

    /// Checks how each redefinition refers to its original, and returns those that must restrict it.
    pub(super) fn read_redefinitions(&mut self) -> Vec<Redefinition> {
        let mut redefinitions = Vec::new();
        for place in Vec::from_iter(self.components.values().filter(|place| place.redefines.is_some()).cloned()) {
            let Some((name, original)) = place.redefines.as_deref() else { continue };
            let means_itself = |node: &Node, attribute| {
                node.get(attribute).and_then(|qname| node.resolve(qname)).is_some_and(|found| {
                    found == *name
                        || (found.local == name.local && place.document.is_chameleon && found.namespace.is_empty())
                })
            };
            let kind = place.node.kind.as_str();
            if kind.ends_with("Type") {
                let body = place.node.child(&["simpleContent", "complexContent"]).unwrap_or(&place.node);
                let derives =
                    body.child(&["restriction", "extension"]).is_some_and(|found| means_itself(found, "base"));
                if !derives || original.node.kind != kind {
                    self.object(
                        &place,
                        format!("a redefined type must derive from the original; give it base=\"{}\"", name.local),
                    );
                }
                continue;
            }
            let mut own = Vec::new();
            references(&place.node, kind, &mut own);
            own.retain(|reference| means_itself(reference, "ref"));
            let is_once = |node: &Node| {
                ["minOccurs", "maxOccurs"].iter().all(|count| node.get(count).is_none_or(|count| count == "1"))
            };
            match own[..] {
                [] => {
                    // What the original holds is no part of the schema, so neither are its faults.
                    let reported = self.problems.len();
                    let original = self.holder_of(original);
                    self.problems.truncate(reported);
                    redefinitions.push(Redefinition { new: self.holder_of(&place), original, place });
                }
                [only] if is_once(only) => {}
                _ => self
                    .object(&place, format!("a redefined {kind} can hold the original only once, and without counts")),
            }
        }
        redefinitions
    }

    pub(super) fn check_redefinitions(&mut self, redefinitions: &[Redefinition]) {
        for Redefinition { place, new, original } in redefinitions {
            let restrictions = Restrictions {
                schema: &self.schema,
                substitutions: &Substitutions::new(&self.schema),
                is_same_value: &|_: TypeId, left, right| left.text.trim() == right.text.trim(),
            };
            if let Some(mismatch) = restrictions.mismatch(new, original) {
                self.object(
                    place,
                    format!("a redefinition that does not hold its original must restrict it, but {mismatch}"),
                );
            }
        }
    }
}
