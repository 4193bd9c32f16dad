use std::collections::BTreeMap;

use super::datatypes::WhiteSpace;
use super::{Builtin, Content, Definition, Schema, TypeId};
use crate::text::Span;
use crate::xml::{Name, chars};

#[derive(Clone, Debug, PartialEq)]
pub enum SimpleType {
    Builtin(Builtin),
    Restriction { base: TypeId, facets: Vec<Facet> },
    List(TypeId),
    Union(Vec<TypeId>),
}

/// A value as a schema writes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub text: String,
    /// What the prefixes of its words were bound to there, in case its type makes them qualified names.
    pub bindings: BTreeMap<String, String>,
}

impl From<&str> for Literal {
    fn from(text: &str) -> Self {
        Self { text: text.to_owned(), bindings: BTreeMap::new() }
    }
}

impl Literal {
    pub fn prefix_of(word: &str) -> &str {
        word.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    /// Reads one of its words as a qualified name.
    pub fn resolve(&self, word: &str) -> Option<Name> {
        let namespace = self.bindings.get(Self::prefix_of(word)).filter(|_| chars::is_qname(word))?;
        Some(Name::new(namespace, word.rsplit(':').next()?))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Facet {
    pub kind: FacetKind,
    pub value: Literal,
    /// Derived types may not give it another value.
    pub is_fixed: bool,
    pub documentation: Option<String>,
    pub span: Option<Span>,
}

impl Facet {
    pub fn new(kind: FacetKind, value: &str) -> Self {
        Self { kind, value: value.into(), is_fixed: false, documentation: None, span: None }
    }

    /// The value of a facet that counts something. The ways of treating white space count as ranks, from the mildest.
    pub fn count(&self) -> Option<u128> {
        let text = self.value.text.trim();
        let rank = ["preserve", "replace", "collapse"].iter().position(|word| *word == text);
        rank.map(|rank| rank as u128).or(text.parse().ok())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FacetKind {
    Enumeration,
    Pattern,
    WhiteSpace,
    Length,
    MinLength,
    MaxLength,
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    TotalDigits,
    FractionDigits,
}

impl FacetKind {
    const NAMES: [(FacetKind, &str); 12] = [
        (Self::Enumeration, "enumeration"),
        (Self::Pattern, "pattern"),
        (Self::WhiteSpace, "whiteSpace"),
        (Self::Length, "length"),
        (Self::MinLength, "minLength"),
        (Self::MaxLength, "maxLength"),
        (Self::MinInclusive, "minInclusive"),
        (Self::MinExclusive, "minExclusive"),
        (Self::MaxInclusive, "maxInclusive"),
        (Self::MaxExclusive, "maxExclusive"),
        (Self::TotalDigits, "totalDigits"),
        (Self::FractionDigits, "fractionDigits"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether a type can have only one of the two, as with the two kinds of lower bound.
    pub fn replaces(self, other: Self) -> bool {
        let inclusive = |kind| match kind {
            Self::MinExclusive => Self::MinInclusive,
            Self::MaxExclusive => Self::MaxInclusive,
            _ => kind,
        };
        inclusive(self) == inclusive(other)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|known| known.1 == name).map(|known| known.0)
    }
}

impl SimpleType {
    pub fn enumeration<'a>(base: Builtin, values: impl IntoIterator<Item = &'a str>) -> Self {
        let facet = |value: &str| Facet::new(FacetKind::Enumeration, value);
        SimpleType::Restriction { base: base.into(), facets: values.into_iter().map(facet).collect() }
    }
}

impl Schema {
    /// Follows restrictions down to a built-in type, a list or a union. The facets of each step come
    /// with it, the most derived first.
    pub fn unrestricted(&self, mut id: TypeId) -> (TypeId, Vec<&[Facet]>) {
        let mut steps = Vec::new();
        while let Some(SimpleType::Restriction { base, facets }) = self[id].simple() {
            steps.push(facets.as_slice());
            id = *base;
        }
        (id, steps)
    }

    /// How a simple type treats white space before it checks a value. A union leaves that to its members.
    pub fn white_space_of(&self, id: TypeId) -> WhiteSpace {
        let (root, steps) = self.unrestricted(id);
        let own = steps.into_iter().flatten().find(|facet| facet.kind == FacetKind::WhiteSpace);
        match (own.map(|facet| facet.value.text.trim()), self[root].simple()) {
            (Some("preserve"), _) | (None, Some(SimpleType::Union(_))) => WhiteSpace::Preserve,
            (Some("replace"), _) => WhiteSpace::Replace,
            (None, Some(&SimpleType::Builtin(builtin))) => WhiteSpace::of(builtin),
            _ => WhiteSpace::Collapse,
        }
    }

    /// The values of the narrowest enumeration that restricts a simple type; empty if none does.
    pub fn enumeration_of(&self, id: TypeId) -> Vec<&Literal> {
        self.enumerating_facets(id).into_iter().map(|facet| &facet.value).collect()
    }

    pub fn enumerating_facets(&self, id: TypeId) -> Vec<&Facet> {
        let steps = self.unrestricted(id).1.into_iter();
        let mut listed =
            steps.map(|facets| Vec::from_iter(facets.iter().filter(|facet| facet.kind == FacetKind::Enumeration)));
        listed.find(|facets| !facets.is_empty()).unwrap_or_default()
    }
}

impl Schema {
    pub fn accepts_any_text(&self, id: TypeId) -> bool {
        let (root, steps) = self.unrestricted(id);
        steps.iter().all(|facets| facets.is_empty())
            && matches!(
                root.builtin(),
                Some(Builtin::String | Builtin::NormalizedString | Builtin::Token | Builtin::AnySimpleType)
            )
    }

    /// Redirects every use of a built-in type.
    pub fn replace_builtins(&mut self, replace: impl Fn(Builtin) -> Builtin) {
        self.redirect_types(|id| id.builtin().map_or(id, |builtin| replace(builtin).into()));
    }

    /// Redirects every use of a type.
    pub fn redirect_types(&mut self, target: impl Fn(TypeId) -> TypeId) {
        let redirect = |id: &mut TypeId| *id = target(*id);
        self.elements.iter_mut().for_each(|element| redirect(&mut element.type_id));
        self.attributes.iter_mut().for_each(|attribute| redirect(&mut attribute.type_id));
        for id in self.type_ids() {
            match &mut self[id].definition {
                Definition::Simple(SimpleType::Restriction { base: part, .. } | SimpleType::List(part)) => {
                    redirect(part)
                }
                Definition::Simple(SimpleType::Union(members)) => members.iter_mut().for_each(redirect),
                Definition::Simple(SimpleType::Builtin(_)) => {}
                Definition::Complex(complex) => {
                    redirect(&mut complex.base);
                    complex.attributes.iter_mut().for_each(|attribute| redirect(&mut attribute.type_id));
                    if let Content::Text(text) = &mut complex.content {
                        redirect(text);
                    }
                }
            }
        }
    }

    pub fn builtins_in(&self, id: TypeId) -> Vec<Builtin> {
        self.parts_of(id).into_iter().filter_map(TypeId::builtin).collect()
    }

    /// A simple type and those that it is made of, through restrictions, lists and unions.
    pub fn parts_of(&self, id: TypeId) -> indexmap::IndexSet<TypeId> {
        let mut parts = indexmap::IndexSet::from([id]);
        for index in 0.. {
            match parts.get_index(index).map(|&part| self[part].simple()) {
                None => break,
                Some(Some(SimpleType::Restriction { base: part, .. } | SimpleType::List(part))) => {
                    _ = parts.insert(*part)
                }
                Some(Some(SimpleType::Union(members))) => parts.extend(members),
                Some(_) => {}
            }
        }
        parts
    }
}
