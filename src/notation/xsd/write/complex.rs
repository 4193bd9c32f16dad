//! Complex types. A derived one is written as what it changes in its base.

use super::elements::block_list;
use super::{Writer, xs};
use crate::notation::markup::Markup;
use crate::schema::{ComplexType, Content, Derivation, SimpleType, TypeId};

impl Writer<'_> {
    pub(super) fn complex_type(&mut self, start: Markup, id: TypeId, complex: &ComplexType) -> Markup {
        let mixed = matches!(complex.content, Content::Children { mixed: true, .. });
        let start = start
            .set_if("mixed", mixed.then_some(true))
            .set_if("abstract", complex.is_abstract.then_some(true))
            .set_if("block", block_list(complex.blocked));
        let extends = complex.derivation == Derivation::Extension;
        let derivation = xs(if extends { "extension" } else { "restriction" });
        let body = match &complex.content {
            Content::Text(text) => {
                let derivation = match complex.base {
                    TypeId::ANY => self.typed(xs("extension"), "base", *text),
                    base => self.typed(derivation, "base", base).with(self.text_restriction(*text, base)),
                };
                return start.with([xs("simpleContent").with([derivation.with(self.own_attributes(complex))])]);
            }
            Content::Children { .. } => self.schema.own_model(id).map(|model| self.content_model(model)),
            Content::Empty => None,
        };
        let body = body.into_iter().chain(self.own_attributes(complex));
        if complex.base == TypeId::ANY && !extends {
            return start.with(body);
        }
        start.with([xs("complexContent").with([self.typed(derivation, "base", complex.base).with(body)])])
    }

    /// The facets by which a type's text is narrower than that of its base.
    fn text_restriction(&mut self, text: TypeId, base: TypeId) -> Vec<Markup> {
        let inherited = self.schema.text_type_of(base);
        let (narrowed, facets) = match self.schema[text].simple() {
            _ if inherited == Some(text) => return Vec::new(),
            Some(SimpleType::Restriction { base, facets }) if self.schema[text].name.is_none() => {
                (*base, facets.as_slice())
            }
            _ => (text, &[][..]),
        };
        let inline = (inherited != Some(narrowed))
            .then(|| xs("simpleType").with([self.typed(xs("restriction"), "base", narrowed)]));
        inline.into_iter().chain(facets.iter().map(|facet| self.facet(facet, narrowed))).collect()
    }

    fn own_attributes(&mut self, complex: &ComplexType) -> Vec<Markup> {
        let inherited = self.schema.attributes_of(complex.base);
        let own = Vec::from_iter(complex.attributes.iter().filter(|attribute| !inherited.contains(attribute)).cloned());
        let dropped =
            inherited.iter().filter(|old| !complex.attributes.iter().any(|attribute| attribute.name == old.name));
        let mut markup = Vec::from_iter(self.groups.attributes(&own).iter().map(|own| self.folded_attribute(own)));
        markup.extend(dropped.map(|old| self.attribute_use(old, Some("prohibited"))));
        let inherited_wildcard = self.schema[complex.base].complex().and_then(|base| base.any_attribute.as_ref());
        if let Some(wildcard) = &complex.any_attribute
            && (complex.derivation == Derivation::Restriction || inherited_wildcard != Some(wildcard))
        {
            markup.push(self.any_attribute(wildcard));
        }
        markup
    }
}
