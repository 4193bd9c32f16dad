//! The attributes of an inferred type.

use std::collections::BTreeSet;

use super::Dialect;
use super::build::Builder;
use crate::schema::{Attribute, Builtin, ComplexType, Namespaces, Process, TypeId, ValueConstraint, Wildcard};
use crate::summary::{AttributeUsage, Usage, Values};
use crate::xml::{NameId, XML_NAMESPACE, XMLNS_NAMESPACE, XSI_NAMESPACE};

impl Builder<'_> {
    pub(super) fn add_attributes(&mut self, complex: &mut ComplexType, element: NameId, usage: &Usage) {
        let view = self.view;
        // One that only its kin have had comes last.
        let mean_place = |seen: &AttributeUsage| {
            if seen.written.count + seen.defaulted == 0 {
                f64::MAX
            } else {
                seen.place_sum as f64 / (seen.written.count + seen.defaulted) as f64
            }
        };
        let mut seen: Vec<_> = usage.attributes.iter().map(|(&name, seen)| (name, seen)).collect();
        seen.sort_by(|left, right| mean_place(left.1).total_cmp(&mean_place(right.1)).then(left.0.cmp(&right.0)));
        let mut unchecked = BTreeSet::new();
        for (id, seen) in seen {
            let name = view.name(id);
            if view.is_wildcard(id) {
                unchecked.insert(name.namespace.clone());
            } else if !(view.dialect.is_xsd() && name.namespace == XSI_NAMESPACE) {
                let global = view.dialect.is_xsd() && !name.namespace.is_empty();
                let link = self.links.get(&(element, id)).map(|&link| TypeId::from(link));
                let type_id = if global {
                    self.global_attribute(id, link)
                } else {
                    link.unwrap_or_else(|| self.attribute_type(id, &seen.values))
                };
                complex.attributes.push(Attribute {
                    required: seen.written.count == usage.instances.count
                        && !view.is_machinery(id)
                        && !seen.may_be_absent
                        && view.caution.may_require_attribute(usage.instances.documents),
                    value: self.fixed_namespace(id, seen, usage),
                    global,
                    ..Attribute::new(name.clone(), type_id)
                });
            }
        }
        if !unchecked.is_empty() {
            self.unchecked.extend(unchecked.iter().cloned());
            complex.any_attribute = Some(Wildcard { namespaces: Namespaces::Only(unchecked), process: Process::Skip });
        }
    }

    /// A DTD fixes a namespace declaration that is always there and always the same.
    fn fixed_namespace(&self, id: NameId, seen: &AttributeUsage, usage: &Usage) -> Option<ValueConstraint> {
        let listed = seen.values.listed.as_ref().filter(|listed| listed.len() == 1)?;
        let is_constant = seen.written.count + seen.defaulted == usage.instances.count
            && !seen.values.has_blank
            && !seen.values.has_padding;
        let uri = listed.keys().next().filter(|uri| !uri.contains('&'))?;
        (self.view.origins[id.index()] == XMLNS_NAMESPACE && is_constant)
            .then(|| ValueConstraint { literal: (**uri).into(), fixed: true })
    }

    /// XSD declares a qualified attribute once, so its type must fit its values on every element.
    fn global_attribute(&mut self, id: NameId, link: Option<TypeId>) -> TypeId {
        let name = self.view.name(id);
        if let Some(known) = self.schema.attributes.iter().find(|attribute| attribute.name == *name) {
            return known.type_id;
        }
        let mut values = Values::default();
        self.view
            .elements
            .values()
            .filter_map(|usage| usage.attributes.get(&id))
            .for_each(|seen| values.absorb(&seen.values));
        let type_id = link.unwrap_or_else(|| self.attribute_type(id, &values));
        self.schema.attributes.push(Attribute::new(name.clone(), type_id));
        type_id
    }

    fn attribute_type(&mut self, id: NameId, values: &Values) -> TypeId {
        const SPACE: [&str; 2] = ["default", "preserve"];
        let local = self.view.name(id).local.trim_start_matches("xml:");
        let is_space =
            || values.listed.as_ref().is_some_and(|listed| listed.keys().all(|value| SPACE.contains(&&**value)));
        match (self.view.origins[id.index()].as_str(), local) {
            _ if self.view.is_machinery(id) => TypeId::STRING,
            (XML_NAMESPACE, "space") if is_space() => self.values.enumeration(&mut self.schema, SPACE.into(), values),
            (XML_NAMESPACE, "lang")
                if self.view.dialect != Dialect::Dtd && values.datatypes.fits(Builtin::Language) =>
            {
                self.values.datatype(&mut self.schema, &mut self.namer, Builtin::Language, values)
            }
            (XML_NAMESPACE, _) => TypeId::STRING,
            _ => self.values.choose(&mut self.schema, &mut self.namer, values),
        }
    }
}

impl Builder<'_> {
    /// DIE guesses no types, and fixes a required attribute that has had one value `threshold` times.
    pub(super) fn apply_die_rules(&self, complex: &mut ComplexType, usage: &Usage, threshold: u32) {
        if let crate::schema::Content::Text(text) = &mut complex.content {
            *text = crate::schema::TypeId::STRING;
        }
        for attribute in
            complex.attributes.iter_mut().filter(|attribute| !attribute.global && attribute.value.is_none())
        {
            let values = usage
                .attributes
                .iter()
                .find(|(name, _)| *self.view.name(**name) == attribute.name)
                .map(|(_, seen)| &seen.values);
            let constant = values.filter(|values| {
                attribute.required
                    && !values.has_blank
                    && !values.has_padding
                    && values.filled.count >= u64::from(threshold)
            });
            let only =
                constant.and_then(|values| values.listed.as_ref().filter(|listed| listed.len() == 1)?.keys().next());
            // libxml2 compares fixed values unescaped on one side only.
            let only = only.filter(|value| value.chars().all(|c| c.is_ascii_graphic() && !"<>&\"".contains(c)));
            attribute.type_id = crate::schema::TypeId::STRING;
            attribute.value =
                only.map(|value| crate::schema::ValueConstraint { literal: (&**value).into(), fixed: true });
        }
    }
}
