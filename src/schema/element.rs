use super::{Derivation, ElementId, IdentityConstraint, Literal, TypeId};
use crate::text::Span;
use crate::xml::Name;

#[derive(Clone, Debug)]
pub struct Element {
    pub name: Name,
    pub type_id: TypeId,
    /// Declared on its own, rather than inside one content model.
    pub global: bool,
    pub nillable: bool,
    pub is_abstract: bool,
    pub value: Option<ValueConstraint>,
    /// The head of its substitution group.
    pub substitutes: Option<ElementId>,
    pub blocked: Blocked,
    pub constraints: Vec<IdentityConstraint>,
    pub documentation: Option<String>,
    pub span: Option<Span>,
}

impl Element {
    pub fn new(name: Name, type_id: TypeId) -> Self {
        Self {
            name,
            type_id,
            global: false,
            nillable: false,
            is_abstract: false,
            value: None,
            substitutes: None,
            blocked: Blocked::default(),
            constraints: Vec::new(),
            documentation: None,
            span: None,
        }
    }
}

/// A default, which may also be the only value allowed.
#[derive(Clone, Debug, PartialEq)]
pub struct ValueConstraint {
    pub literal: Literal,
    pub fixed: bool,
}

/// What may not take the place of an element or its type.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blocked {
    pub extension: bool,
    pub restriction: bool,
    pub substitution: bool,
}

impl Blocked {
    pub fn forbids(self, derivation: Derivation) -> bool {
        match derivation {
            Derivation::Extension => self.extension,
            Derivation::Restriction => self.restriction,
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            extension: self.extension || other.extension,
            restriction: self.restriction || other.restriction,
            substitution: self.substitution || other.substitution,
        }
    }
}
