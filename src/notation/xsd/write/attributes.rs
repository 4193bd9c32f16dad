//! Attributes and wildcards.

use super::{Writer, xs};
use crate::notation::Loss;
use crate::notation::markup::Markup;
use crate::schema::{Attribute, Builtin, Namespaces, Process, Wildcard};
use crate::xml::Name;

impl Writer<'_> {
    pub(super) fn attribute_declaration(&mut self, attribute: &Attribute) -> Markup {
        let mut markup = xs("attribute")
            .set("name", &attribute.name.local)
            .with(self.annotation(attribute.span, attribute.documentation.as_ref()));
        if attribute.type_id != Builtin::AnySimpleType.into() {
            markup = self.typed(markup, "type", attribute.type_id);
        }
        self.with_value(markup, &attribute.value, attribute.type_id)
    }

    /// `usage` is `required`, `prohibited` or nothing.
    pub(super) fn attribute_use(&mut self, attribute: &Attribute, usage: Option<&str>) -> Markup {
        let namespace = &attribute.name.namespace;
        if !attribute.global && !namespace.is_empty() && *namespace != self.home {
            return self
                .attribute_group_in(namespace, &attribute.name.local, |writer| writer.attribute_use(attribute, usage));
        }
        let value = attribute.value.clone().filter(|value| usage.is_none() || (value.fixed && attribute.required));
        let markup = if attribute.global {
            let is_inherited = |declared: &Attribute| {
                declared.name == attribute.name && declared.documentation == attribute.documentation
            };
            let own_documentation =
                attribute.documentation.as_ref().filter(|_| !self.schema.attributes.iter().any(is_inherited));
            let reference = xs("attribute")
                .set("ref", self.reference(&attribute.name))
                .with(self.annotation(attribute.span, own_documentation));
            self.with_value(reference, &value, attribute.type_id)
        } else {
            let declaration = self.attribute_declaration(&Attribute { value, ..attribute.clone() });
            declaration.set_if("form", (!namespace.is_empty()).then_some("qualified"))
        };
        markup.set_if("use", usage)
    }

    pub(super) fn any_attribute(&mut self, wildcard: &Wildcard) -> Markup {
        match self.wildcard_home(wildcard) {
            Some(home) => self.attribute_group_in(&home, "any", |writer| writer.wildcard("anyAttribute", wildcard)),
            None => self.wildcard("anyAttribute", wildcard),
        }
    }

    fn attribute_group_in(&mut self, home: &str, wish: &str, build: impl FnOnce(&mut Self) -> Markup) -> Markup {
        let local = self.group_names.pick(&[wish]);
        self.add_to(home, |writer| xs("attributeGroup").set("name", &local).with([build(writer)]));
        xs("attributeGroup").set("ref", self.reference(&Name::new(home, &local)))
    }

    /// `##other` means "other than this file's", so such a wildcard may belong in another file.
    pub(super) fn wildcard_home(&self, wildcard: &Wildcard) -> Option<String> {
        let Namespaces::Except(excluded) = &wildcard.namespaces else { return None };
        excluded.last().filter(|home| excluded.len() == 2 && excluded.contains("") && **home != self.home).cloned()
    }

    pub(super) fn wildcard(&mut self, local: &str, wildcard: &Wildcard) -> Markup {
        let namespaces = match &wildcard.namespaces {
            Namespaces::Only(listed) => {
                let words = listed.iter().map(|namespace| if namespace.is_empty() { "##local" } else { namespace });
                Some(words.collect::<Vec<_>>().join(" "))
            }
            Namespaces::Except(excluded) if excluded.is_empty() => None,
            Namespaces::Except(excluded) if *excluded == [String::new(), self.home.clone()].into() => {
                Some("##other".to_owned())
            }
            Namespaces::Except(_) => {
                let message = "XSD 1.0 cannot exclude these namespaces from a wildcard, so it allows any".to_owned();
                self.losses.push(Loss { message, span: None });
                None
            }
        };
        let process = match wildcard.process {
            Process::Skip => Some("skip"),
            Process::Lax => Some("lax"),
            Process::Strict => None,
        };
        xs(local).set_if("namespace", namespaces).set_if("processContents", process)
    }
}
