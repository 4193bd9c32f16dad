//! Attribute declarations, uses, groups and wildcards.

use super::Reader;
use super::documents::Place;
use super::elements::wildcard;
use crate::schema::{Attribute, Builtin, ComplexType, Derivation, Wildcard};
use crate::xml::Name;

#[derive(Default)]
pub struct Uses {
    attributes: Vec<Attribute>,
    prohibited: Vec<Name>,
    wildcard: Option<Wildcard>,
}

impl Reader {
    pub(super) fn attribute_declaration(&mut self, place: &Place, global: bool) -> Attribute {
        if let Some(known) = self.attributes.get(&place.key()) {
            return known.clone();
        }
        let name = self.declared_name(place, global, "attributeFormDefault");
        let type_id = self.simple_type_of(place, "type").unwrap_or(Builtin::AnySimpleType.into());
        let value = self.value_constraint(place);
        let documentation = place.node.documentation.clone();
        let attribute =
            Attribute { value, global, documentation, span: Some(place.node.span), ..Attribute::new(name, type_id) };
        self.attributes.insert(place.key(), attribute.clone());
        attribute
    }

    /// What the children of a type, a derivation or an attribute group say about attributes.
    pub(super) fn attribute_uses(&mut self, parent: &Place) -> Uses {
        let mut uses = Uses { wildcard: parent.child(&["anyAttribute"]).map(|any| wildcard(&any)), ..Uses::default() };
        for child in parent.children() {
            let reference = child.node.get("ref");
            if !self.afford(&child, 1) {
                break;
            } else if child.node.kind == "attribute" {
                let Some(attribute) = self.attribute_use(&child) else { continue };
                match child.node.get("use") {
                    Some("prohibited") => uses.prohibited.push(attribute.name),
                    _ => self.add_use(&mut uses.attributes, attribute, &child),
                }
            } else if child.node.kind == "attributeGroup"
                && let Some(group) = self.find(&child, "attributeGroup", reference.unwrap_or_default())
                && let Some(inner) = self.guarded(&group, |reader| reader.attribute_uses(&group))
            {
                inner
                    .attributes
                    .into_iter()
                    .for_each(|attribute| self.add_use(&mut uses.attributes, attribute, &child));
                uses.wildcard = match (uses.wildcard, inner.wildcard) {
                    (Some(own), Some(more)) => {
                        Some(Wildcard { namespaces: own.namespaces.intersection(&more.namespaces), ..own })
                    }
                    (own, more) => own.or(more),
                };
            }
        }
        uses
    }

    fn attribute_use(&mut self, place: &Place) -> Option<Attribute> {
        let required = place.node.get("use") == Some("required");
        let Some(reference) = place.node.get("ref") else {
            return Some(Attribute { required, ..self.attribute_declaration(place, false) });
        };
        let declaration = self.find(place, "attribute", reference)?;
        let declared = self.attribute_declaration(&declaration, true);
        let value = self.value_constraint(place).or(declared.value.clone());
        Some(Attribute { required, value, span: Some(place.node.span), ..declared })
    }

    /// The same use may arrive twice, through two groups.
    fn add_use(&mut self, attributes: &mut Vec<Attribute>, attribute: Attribute, place: &Place) {
        match attributes.iter().find(|known| known.name == attribute.name) {
            None => attributes.push(attribute),
            Some(known) if known.span == attribute.span => {}
            Some(known) if known.global && attribute.global => {
                self.object(place, format!("the attribute '{}' is used twice in one type; remove one", attribute.name))
            }
            Some(_) => self.report(place, format!("the attribute '{}' is declared twice in one type", attribute.name)),
        }
    }

    /// Gives a type its base's attributes, changed by those at `derivation`.
    pub(super) fn inherit_attributes(&mut self, complex: &mut ComplexType, derivation: &Place) {
        let own = self.attribute_uses(derivation);
        let base_wildcard = self.schema[complex.base].complex().and_then(|base| base.any_attribute.clone());
        complex.attributes = self.schema.attributes_of(complex.base).to_vec();
        complex.any_attribute = own.wildcard;
        if complex.derivation == Derivation::Restriction {
            let is_replaced =
                |name: &Name| own.prohibited.contains(name) || own.attributes.iter().any(|new| new.name == *name);
            complex.attributes.retain(|inherited| !is_replaced(&inherited.name));
        } else if let Some(inherited) = base_wildcard {
            let widen = |own: Wildcard| Wildcard { namespaces: own.namespaces.union(&inherited.namespaces), ..own };
            complex.any_attribute = complex.any_attribute.take().map(widen).or(Some(inherited.clone()));
        }
        own.attributes.into_iter().for_each(|attribute| self.add_use(&mut complex.attributes, attribute, derivation));
    }
}
