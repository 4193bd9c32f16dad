//! `data` and `value`, over RELAX NG's two built-in types and those of XSD.

use super::forms::{Context, Read, Reader, hint};
use crate::automata::Compositor;
use crate::notation::relaxng::form::Shape;
use crate::notation::relaxng::syntax::{DTD_DATATYPES, Tag, XSD_DATATYPES};
use crate::schema::datatypes::{Value, WhiteSpace};
use crate::schema::grammar::{ListedValue, Pattern};
use crate::schema::{Builtin, Definition, Facet, FacetKind, Literal, SimpleType, TypeId};
use crate::text::excerpt;

/// Bounds are left to the compiled type, which knows whether it has an order.
fn applies(kind: FacetKind, builtin: Builtin) -> bool {
    let has_length = builtin.item().is_some()
        || matches!(
            builtin.primitive(),
            Builtin::String
                | Builtin::AnyUri
                | Builtin::HexBinary
                | Builtin::Base64Binary
                | Builtin::QName
                | Builtin::Notation
        );
    match kind {
        FacetKind::Enumeration | FacetKind::WhiteSpace => false,
        FacetKind::Length | FacetKind::MinLength | FacetKind::MaxLength => has_length,
        FacetKind::TotalDigits | FacetKind::FractionDigits => builtin.primitive() == Builtin::Decimal,
        _ => true,
    }
}

impl Reader<'_> {
    fn builtin(&self, tag: &Tag, library: &str) -> Read<Builtin> {
        let name = self.required(tag, "type")?;
        let builtin = Builtin::from_name(name).filter(|&builtin| builtin != Builtin::AnySimpleType);
        match (library, builtin) {
            ("", Some(builtin @ (Builtin::String | Builtin::Token))) | (XSD_DATATYPES, Some(builtin)) => Ok(builtin),
            (DTD_DATATYPES, Some(builtin @ (Builtin::Id | Builtin::IdRef | Builtin::IdRefs))) => Ok(builtin),
            (DTD_DATATYPES, _) => self.fail(tag, format!("'{name}' is not 'ID', 'IDREF' or 'IDREFS'")),
            ("", _) => self.fail(
                tag,
                format!("'{name}' is not 'string' or 'token'; for XSD's types, set datatypeLibrary to {XSD_DATATYPES}"),
            ),
            (XSD_DATATYPES, _) => self.fail(
                tag,
                format!("XSD has no datatype '{name}'{}", hint(name, Builtin::ALL.iter().map(|own| own.name()))),
            ),
            (other, _) => self
                .fail(tag, format!("the datatype library '{}' is not known; only XSD's and DTD's are", excerpt(other))),
        }
    }

    pub fn data(&mut self, tag: &Tag, context: &Context) -> Read<Shape> {
        let builtin = self.builtin(tag, &context.library)?;
        let mut members = tag.members();
        let except = match members.pop_if(|last| last.kind() == "except") {
            Some(except) => {
                self.check_tag(except, &[])?;
                self.patterns(except, &except.members(), &context.within(except), Compositor::Choice)?
            }
            None => self.form(Shape::Leaf(Pattern::NotAllowed), tag.span, context),
        };
        let mut steps: Vec<Vec<Facet>> = Vec::new();
        for member in members {
            let facet = self.parameter(member, builtin, context)?;
            // The patterns of one step would be alternatives, and here all must match.
            match steps.last_mut().filter(|step| step.iter().all(|other| other.kind != facet.kind)) {
                Some(step) => step.push(facet),
                None => steps.push(vec![facet]),
            }
        }
        let restricted = steps.into_iter().fold(TypeId::from(builtin), |base, facets| {
            let id = self.schema.add_type(None, Definition::Simple(SimpleType::Restriction { base, facets }));
            self.schema[id].span = Some(tag.span);
            id
        });
        Ok(Shape::Data(restricted, except.into()))
    }

    fn parameter(&self, tag: &Tag, builtin: Builtin, context: &Context) -> Read<Facet> {
        if tag.kind() != "param" {
            return self.fail(tag, format!("found <{}>, expected <param> or a final <except>", tag.kind()));
        }
        self.check_tag(tag, &["name"])?;
        let name = self.required(tag, "name")?;
        match FacetKind::from_name(name).filter(|&kind| applies(kind, builtin) && context.library == XSD_DATATYPES) {
            Some(kind) => Ok(Facet { span: Some(tag.span), ..Facet::new(kind, &tag.text()) }),
            None => self.fail(tag, format!("this type has no parameter '{}'", excerpt(name))),
        }
    }

    pub fn value(&mut self, tag: &Tag, context: &Context) -> Read<Shape> {
        let builtin = if tag.get("type").is_some() { self.builtin(tag, &context.library)? } else { Builtin::Token };
        let mut literal = Literal::from(&*WhiteSpace::of(builtin).apply(&tag.text()));
        if matches!(builtin, Builtin::QName | Builtin::Notation) {
            literal.bindings = (*tag.bindings).clone();
            literal.bindings.insert(String::new(), context.namespace.clone());
        }
        let is_valid =
            |word: &str| Value::parse(builtin.item().unwrap_or(builtin), word, &|name| literal.resolve(name)).is_some();
        if !(if builtin.item().is_some() { literal.text.split(' ').all(is_valid) } else { is_valid(&literal.text) }) {
            return self.fail(tag, format!("'{}' is not a valid {}", excerpt(&literal.text), builtin.name()));
        }
        let documentation = self.following_documentation.get(&tag.span).cloned();
        self.values.push(ListedValue { type_id: builtin.into(), literal, documentation, span: tag.span });
        Ok(Shape::Leaf(Pattern::Value(self.values.len() - 1)))
    }
}
