//! Simple types, and the values that declarations give.

use super::{Writer, xs};
use crate::notation::markup::Markup;
use crate::schema::{Builtin, Definition, Facet, FacetKind, Literal, SimpleType, TypeId, ValueConstraint};

impl Writer<'_> {
    /// Names the type in `attribute`, or writes it inside `markup` if it has no name.
    pub(super) fn typed(&mut self, markup: Markup, attribute: &str, id: TypeId) -> Markup {
        match self.plan.type_name(id).cloned() {
            Some(name) => markup.set(attribute, self.reference(&name)),
            None => markup.with([self.type_definition(id, None)]),
        }
    }

    pub(super) fn type_definition(&mut self, id: TypeId, name: Option<&str>) -> Markup {
        let definition = &self.schema[id];
        let annotation = self.annotation(definition.span, definition.documentation.as_ref());
        let start = |local| xs(local).set_if("name", name).with(annotation);
        let markup = match &definition.definition {
            Definition::Complex(complex) => self.complex_type(start("complexType"), id, complex),
            Definition::Simple(simple) => start("simpleType").with([self.variety(simple)]),
        };
        markup.about(self.plan.owner(id).filter(|_| name.is_some()))
    }

    pub(super) fn variety(&mut self, simple: &SimpleType) -> Markup {
        match simple {
            SimpleType::Builtin(builtin) => self.typed(xs("restriction"), "base", (*builtin).into()),
            SimpleType::Restriction { base, facets } => {
                let restriction = self.typed(xs("restriction"), "base", *base);
                restriction.with(facets.iter().map(|facet| self.facet(facet, *base)))
            }
            SimpleType::List(item) => self.typed(xs("list"), "itemType", *item),
            SimpleType::Union(members) => {
                // Members are tried in order, and those in the attribute come first.
                let named =
                    members.iter().map_while(|&member| self.plan.type_name(member).cloned()).collect::<Vec<_>>();
                let references: Vec<String> = named.iter().map(|name| self.reference(name)).collect();
                let inline = members[named.len()..].iter().map(|&member| match self.plan.type_name(member) {
                    Some(_) => xs("simpleType").with([self.typed(xs("restriction"), "base", member)]),
                    None => self.type_definition(member, None),
                });
                xs("union").set_if("memberTypes", (!named.is_empty()).then(|| references.join(" "))).with(inline)
            }
        }
    }

    pub(super) fn facet(&mut self, facet: &Facet, base: TypeId) -> Markup {
        let is_value = facet.kind == FacetKind::Enumeration;
        let value = if is_value { self.literal(&facet.value, base) } else { facet.value.text.clone() };
        xs(facet.kind.name()).set("value", value).with(self.annotation(facet.span, facet.documentation.as_ref()))
    }

    pub(super) fn with_value(&mut self, markup: Markup, value: &Option<ValueConstraint>, id: TypeId) -> Markup {
        let Some(ValueConstraint { literal, fixed }) = value else { return markup };
        let text_type = self.schema.text_type_of(id).unwrap_or(TypeId::STRING);
        markup.set(if *fixed { "fixed" } else { "default" }, self.literal(literal, text_type))
    }

    /// Qualified names are respelt with this file's prefixes.
    pub(super) fn literal(&mut self, literal: &Literal, id: TypeId) -> String {
        let is_name = |builtin: &Builtin| matches!(builtin, Builtin::QName | Builtin::Notation);
        let words = literal.text.split_ascii_whitespace().map(|word| literal.resolve(word));
        match words.collect::<Option<Vec<_>>>().filter(|_| self.schema.builtins_in(id).iter().all(is_name)) {
            Some(names) => {
                Vec::from_iter(names.iter().map(|name| self.prefixed(&name.namespace, &name.local))).join(" ")
            }
            None => literal.text.clone(),
        }
    }
}
