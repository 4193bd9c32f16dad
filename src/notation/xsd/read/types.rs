//! Simple and complex type definitions.

use super::documents::Place;
use super::{Reader, blocked, literal, vocabulary};
use crate::automata::{Compositor, Expr, Node};
use crate::schema::{
    Builtin, ComplexType, Content, Definition, Derivation, Facet, FacetKind, Model, SimpleType, TypeId,
};
use crate::xml::XSD_NAMESPACE;

const ANY_SIMPLE: SimpleType =
    SimpleType::Restriction { base: TypeId(Builtin::AnySimpleType as u32), facets: Vec::new() };

impl Reader {
    pub(super) fn type_at(&mut self, place: &Place) -> TypeId {
        *self.types.entry(place.key()).or_insert_with(|| {
            let stand_in = match place.node.kind.as_str() {
                "simpleType" => Definition::Simple(ANY_SIMPLE),
                _ => Definition::Complex(ComplexType::new(Content::Empty)),
            };
            let id = self.schema.add_type(None, stand_in);
            self.schema[id].documentation = place.node.documentation.clone();
            self.schema[id].span = Some(place.node.span);
            self.pending_types.insert(id, place.clone());
            id
        })
    }

    fn type_named(&mut self, place: &Place, qname: &str) -> Option<TypeId> {
        let name = self.name_in(place, qname)?;
        match (name.namespace == XSD_NAMESPACE, Builtin::from_name(&name.local)) {
            (true, Some(builtin)) => Some(builtin.into()),
            (true, _) if name.local == "anyType" => Some(TypeId::ANY),
            (true, _) if vocabulary::lists(vocabulary::NEWER_TYPES, &name.local) => {
                self.report(place, vocabulary::unsupported(&format!("the type '{qname}'")));
                None
            }
            _ => self.find(place, "type", qname).map(|definition| self.type_at(&definition)),
        }
    }

    /// The type that `attribute` names, or else the one written inside `place`.
    pub(super) fn type_of(&mut self, place: &Place, attribute: &str) -> Option<TypeId> {
        match (place.node.get(attribute), place.child(&["simpleType", "complexType"])) {
            (Some(qname), inline) => {
                if inline.is_some() {
                    self.report(
                        place,
                        format!("<{}> cannot have both '{attribute}' and a type inside it", place.node.kind),
                    );
                }
                self.type_named(place, qname)
            }
            (None, inline) => inline.map(|definition| self.type_at(&definition)),
        }
    }

    pub(super) fn simple_type_of(&mut self, place: &Place, attribute: &str) -> Option<TypeId> {
        let id = self.type_of(place, attribute)?;
        self.require_simple(place, id)
    }

    fn require_simple(&mut self, place: &Place, id: TypeId) -> Option<TypeId> {
        if self.schema[id].simple().is_none() {
            self.report(place, format!("<{}> needs a simple type, and this one is complex", place.node.kind));
            return None;
        }
        self.define_type(id)
    }

    /// Reads a type now, since another builds on it. `None` if it builds on itself.
    pub(super) fn define_type(&mut self, id: TypeId) -> Option<TypeId> {
        let Some(place) = self.pending_types.get(&id).cloned() else { return Some(id) };
        let definition = self.guarded(&place, |reader| match place.node.kind.as_str() {
            "simpleType" => Definition::Simple(reader.simple_type(&place).unwrap_or(ANY_SIMPLE)),
            _ => Definition::Complex(reader.complex_type(&place)),
        })?;
        self.pending_types.remove(&id);
        self.definitions.insert(id, place);
        self.schema[id].definition = definition;
        Some(id)
    }

    fn simple_type(&mut self, place: &Place) -> Option<SimpleType> {
        let variety = place.children().into_iter().next();
        let Some(variety) = variety.filter(|found| {
            ["base", "itemType", "memberTypes"].iter().any(|a| found.node.get(a).is_some())
                || found.node.child(&["simpleType"]).is_some()
        }) else {
            self.report(place, "a simple type needs a restriction, a list or a union of some other type");
            return None;
        };
        Some(match variety.node.kind.as_str() {
            "restriction" => {
                SimpleType::Restriction { base: self.simple_type_of(&variety, "base")?, facets: self.facets(&variety) }
            }
            "list" => SimpleType::List(self.simple_type_of(&variety, "itemType")?),
            _ => {
                let named = variety.node.get("memberTypes").unwrap_or_default().split_ascii_whitespace();
                let mut members: Vec<TypeId> = named.filter_map(|qname| self.type_named(&variety, qname)).collect();
                members.extend(variety.children().iter().map(|member| self.type_at(member)));
                SimpleType::Union(
                    members.into_iter().filter_map(|member| self.require_simple(&variety, member)).collect(),
                )
            }
        })
    }

    fn facets(&mut self, restriction: &Place) -> Vec<Facet> {
        let mut facets = Vec::new();
        for child in restriction.children() {
            match (FacetKind::from_name(&child.node.kind), child.node.raw("value")) {
                (Some(kind), Some(value)) => facets.push(Facet {
                    kind,
                    value: literal(&child, value),
                    is_fixed: child.node.is_true("fixed"),
                    documentation: child.node.documentation.clone(),
                    span: Some(child.node.span),
                }),
                (Some(kind), None) => self.report(&child, format!("<{}> needs a value", kind.name())),
                (None, _) => {}
            }
        }
        facets
    }

    fn complex_type(&mut self, place: &Place) -> ComplexType {
        let mut complex = ComplexType {
            is_abstract: place.node.is_true("abstract"),
            blocked: blocked(place),
            ..ComplexType::new(Content::Empty)
        };
        let wrapper = place.child(&["simpleContent", "complexContent"]);
        let mut body = place.clone();
        if let Some(wrapper) = &wrapper {
            let derivation =
                wrapper.children().into_iter().next().filter(|derivation| derivation.node.get("base").is_some());
            let Some(derivation) = derivation.filter(|_| place.node.children.len() == 1) else {
                self.report(
                    wrapper,
                    format!(
                        "<{}> must be its type's only child, and hold an extension or a restriction with a base",
                        wrapper.node.kind
                    ),
                );
                return complex;
            };
            let base = self.type_named(&derivation, derivation.node.get("base").unwrap_or_default());
            let Some(base) = base.and_then(|base| self.define_type(base)) else { return complex };
            complex.base = base;
            complex.derivation =
                if derivation.node.kind == "extension" { Derivation::Extension } else { Derivation::Restriction };
            body = derivation;
        }
        complex.content = match &wrapper {
            Some(wrapper) if wrapper.node.kind == "simpleContent" => self.simple_content(&body, complex.base),
            Some(wrapper) if wrapper.node.get("mixed").is_some() => {
                self.complex_content(&body, &complex, wrapper.node.is_true("mixed"))
            }
            _ => self.complex_content(&body, &complex, place.node.is_true("mixed")),
        };
        self.inherit_attributes(&mut complex, &body);
        complex
    }

    fn simple_content(&mut self, derivation: &Place, base: TypeId) -> Content {
        let inline =
            derivation.child(&["simpleType"]).map(|inline| self.type_at(&inline)).and_then(|id| self.define_type(id));
        let Some(text) = inline.or(self.schema.text_type_of(base)) else {
            self.report(derivation, "simple content needs a base that has simple content");
            return Content::Empty;
        };
        if derivation.node.kind == "restriction" && self.schema[base].simple().is_some() {
            let message = "simple content can restrict only a complex type; extend a <simpleType> that has the facets";
            self.object(derivation, message);
        }
        let facets = self.facets(derivation);
        if facets.is_empty() {
            return Content::Text(text);
        }
        let restricted = self.schema.add_type(None, Definition::Simple(SimpleType::Restriction { base: text, facets }));
        self.schema[restricted].span = Some(derivation.node.span);
        Content::Text(restricted)
    }

    fn complex_content(&mut self, body: &Place, complex: &ComplexType, mixed: bool) -> Content {
        let own = body
            .child(&["group", "all", "choice", "sequence"])
            .and_then(|group| self.particle(&group))
            .filter(|model| !model.is_empty());
        let inherited = match (self.schema[complex.base].complex(), complex.derivation) {
            (None, _) => {
                self.report(body, "complex content needs a complex type as its base");
                Content::Empty
            }
            (Some(base), Derivation::Extension) => base.content.clone(),
            (Some(_), Derivation::Restriction) => Content::Empty,
        };
        let is_base_mixed = match &inherited {
            Content::Children { mixed, .. } => Some(*mixed),
            Content::Text(_) => Some(false),
            Content::Empty => None,
        };
        if is_base_mixed.is_some_and(|base| base != mixed) && (own.is_some() || mixed) {
            let advice = if mixed { "remove mixed=\"true\" here, or add it there" } else { "add mixed=\"true\" here" };
            self.object(body, format!("an extension must be mixed exactly if its base is; {advice}"));
        }
        match (inherited, own) {
            (Content::Empty, None) if !mixed => Content::Empty,
            (Content::Empty, own) => Content::Children { model: own.unwrap_or_else(Expr::empty), mixed },
            (inherited, None) => inherited,
            (Content::Children { model, .. }, Some(own)) if model.is_empty() => Content::Children { model: own, mixed },
            (Content::Children { model, .. }, Some(own)) => {
                let is_all = |model: &Model| matches!(model.node, Node::Group(Compositor::All, _));
                if is_all(&model) || is_all(&own) {
                    self.report(body, vocabulary::unsupported("an extension that adds to or with <all>"));
                }
                let inherited = self.afford(body, model.symbols().len()).then_some(model);
                Content::Children {
                    model: Expr::group(Compositor::Sequence, inherited.into_iter().chain([own]).collect()),
                    mixed,
                }
            }
            (Content::Text(text), Some(_)) => {
                self.report(body, "a type with simple content cannot be extended with children");
                Content::Text(text)
            }
        }
    }
}
