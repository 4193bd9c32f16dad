//! Checks a start tag's attributes.

use super::compiled::is_notable;
use super::elements::Pass;
use crate::schema::{Attribute, Process, TypeId};
use crate::text::{Code, excerpt, listing, nearest};
use crate::xml::{self, Name, NameId, Tag, XMLNS_NAMESPACE, XSI_NAMESPACE};

/// What an attribute name means on one type.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// By its index in the type.
    Declared(usize),
    /// By its index in the schema, through a wildcard.
    Global(usize),
    /// A wildcard lets it pass.
    Unchecked,
    /// `xmlns`, `xsi:type` and the like, which XSD allows everywhere.
    Machinery,
    Forbidden,
}

impl Pass<'_, '_> {
    #[inline]
    fn meaning(&mut self, id: TypeId, name: NameId) -> Meaning {
        *self.state.meanings.entry((id, name)).or_insert_with(|| {
            let schema = &self.compiled.schema;
            let name = self.compiled.key(self.at.name(name));
            let is_xsi = name.namespace == XSI_NAMESPACE
                && ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"].contains(&&*name.local);
            if let Some(index) = schema.attributes_of(id).iter().position(|attribute| attribute.name == name) {
                return Meaning::Declared(index);
            }
            let wildcard = schema[id].complex().and_then(|complex| complex.any_attribute.as_ref());
            match (
                wildcard.filter(|any| any.namespaces.contains(&name.namespace)).map(|any| any.process),
                self.compiled.attributes.get(&name),
            ) {
                _ if is_xsi || name.namespace == XMLNS_NAMESPACE => Meaning::Machinery,
                (Some(Process::Lax | Process::Strict), Some(&index)) => Meaning::Global(index),
                (Some(Process::Lax | Process::Skip), _) => Meaning::Unchecked,
                _ => Meaning::Forbidden,
            }
        })
    }

    #[inline]
    pub(super) fn check_attributes(&mut self, id: TypeId, tag: &Tag<'_>) {
        let schema = &self.compiled.schema;
        let mut notable = 0;
        for attribute in tag.attributes {
            let declared = match self.meaning(id, attribute.name) {
                Meaning::Declared(index) => {
                    notable += usize::from(is_notable(&schema.attributes_of(id)[index]));
                    &schema.attributes_of(id)[index]
                }
                Meaning::Global(index) => &schema.attributes[index],
                Meaning::Forbidden => {
                    self.report_stranger(id, tag, attribute);
                    continue;
                }
                Meaning::Unchecked | Meaning::Machinery => continue,
            };
            if self.state.standalone && self.compiled.capabilities().doctype {
                self.check_standalone(tag, attribute, declared);
            }
            if !attribute.unknown {
                self.check_value(
                    Some((&declared.name, attribute.offset)),
                    declared.type_id,
                    tag.value(attribute),
                    declared.value.as_ref(),
                );
            }
        }
        if notable < self.compiled.notable_attributes(id) {
            self.check_absent(id, tag);
        }
    }

    fn check_absent(&mut self, id: TypeId, tag: &Tag<'_>) {
        for (index, declared) in
            self.compiled.schema.attributes_of(id).iter().enumerate().filter(|(_, declared)| is_notable(declared))
        {
            let matters = declared.required || self.state.keys.wants_values();
            if !matters
                || tag
                    .attributes
                    .iter()
                    .any(|a| matches!(self.meaning(id, a.name), Meaning::Declared(found) if found == index))
            {
                continue;
            }
            match declared.value.as_ref().filter(|_| !declared.required) {
                None => self.report(
                    Code::MissingAttribute,
                    Some(0),
                    format!(
                        "<{}> lacks the required attribute '{}'",
                        self.at.name(tag.name),
                        self.spelt(&declared.name)
                    ),
                ),
                Some(default) => self.use_default(Some((&declared.name, 0)), declared.type_id, &default.literal),
            }
        }
    }

    /// With the prefix that the schema uses for its namespace.
    fn spelt(&self, name: &Name) -> String {
        Name { prefix: self.compiled.schema.prefixes.get(&name.namespace).cloned().unwrap_or_default(), ..name.clone() }
            .to_string()
    }

    #[cold]
    fn report_stranger(&mut self, id: TypeId, tag: &Tag<'_>, attribute: &xml::Attribute) {
        let allowed: Vec<String> =
            self.compiled.schema.attributes_of(id).iter().map(|declared| self.spelt(&declared.name)).collect();
        let name = self.at.name(attribute.name).to_string();
        let advice = match nearest(&name, allowed.iter().map(String::as_str)) {
            Some(near) => format!("did you mean '{near}'?"),
            None if allowed.is_empty() => "it has none declared".to_owned(),
            None => format!("expected {}", listing(allowed.iter().map(|name| format!("'{name}'")), "or")),
        };
        self.report(
            Code::UnexpectedAttribute,
            Some(attribute.offset),
            format!("<{}> cannot have the attribute '{}'; {advice}", self.at.name(tag.name), excerpt(&name)),
        );
    }

    /// A standalone document must read the same without its external declarations.
    fn check_standalone(&mut self, tag: &Tag<'_>, attribute: &xml::Attribute, declared: &Attribute) {
        let list = self.state.dtd.as_ref().and_then(|dtd| dtd.attributes.get(&self.at.name(tag.name).to_string()));
        if (attribute.defaulted || attribute.collapsed)
            && list.and_then(|list| list.get(&declared.name.local)).is_some_and(|found| found.external)
        {
            let effect = if attribute.defaulted { "supplies" } else { "trims" };
            self.report(
                Code::NotStandalone,
                Some(attribute.offset),
                format!(
                    "the document says standalone=\"yes\", but an external declaration {effect} '{}'",
                    declared.name
                ),
            );
        }
    }
}
