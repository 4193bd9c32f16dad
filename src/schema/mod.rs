//! The one model between readers, learners and writers: a regular tree grammar with attributes,
//! simple types and source spans. Its shape is XSD's, since a DTD is the special case with one type
//! per name.

mod alphabet;
mod annotation;
mod capabilities;
mod complex;
pub mod datatypes;
mod derivation;
mod element;
mod fragments;
pub mod grammar;
mod identity;
mod name_class;
mod reach;
mod simple;
mod wildcard;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

pub use alphabet::{OTHER_NAME, OTHER_NAMESPACE};
pub use annotation::{Annotation, Annotations};
pub use capabilities::Capabilities;
pub use complex::{Attribute, ComplexType, Content, Derivation, Model, Term};
pub use datatypes::Builtin;
pub use derivation::{Derivations, Substitutions};
pub use element::{Blocked, Element, ValueConstraint};
pub use fragments::{Fragment, Fragments};
pub use identity::{ConstraintKind, IdentityConstraint, NameTest, Path};
pub use name_class::NameClass;
pub use simple::{Facet, FacetKind, Literal, SimpleType};
pub use wildcard::{Namespaces, Process, Wildcard};

use crate::text::{Sources, Span};
use crate::xml::dtd::Notation;
use crate::xml::{Name, XSD_NAMESPACE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub u32);

/// The built-in types come first, in every schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub u32);

impl TypeId {
    pub const ANY: TypeId = TypeId(Builtin::ALL.len() as u32);
    pub const STRING: TypeId = TypeId(Builtin::String as u32);

    pub fn is_builtin(self) -> bool {
        self <= Self::ANY
    }

    pub fn builtin(self) -> Option<Builtin> {
        Builtin::ALL.get(self.0 as usize).copied()
    }
}

impl From<Builtin> for TypeId {
    fn from(builtin: Builtin) -> Self {
        TypeId(builtin as u32)
    }
}

#[derive(Clone, Debug)]
pub struct Type {
    pub name: Option<Name>,
    pub definition: Definition,
    pub documentation: Option<String>,
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Simple(SimpleType),
    Complex(ComplexType),
}

impl Type {
    pub fn new(name: Option<Name>, definition: Definition) -> Self {
        Self { name, definition, documentation: None, span: None }
    }

    pub fn complex(&self) -> Option<&ComplexType> {
        match &self.definition {
            Definition::Complex(complex) => Some(complex),
            Definition::Simple(_) => None,
        }
    }

    pub fn complex_mut(&mut self) -> Option<&mut ComplexType> {
        match &mut self.definition {
            Definition::Complex(complex) => Some(complex),
            Definition::Simple(_) => None,
        }
    }

    pub fn simple(&self) -> Option<&SimpleType> {
        match &self.definition {
            Definition::Simple(simple) => Some(simple),
            Definition::Complex(_) => None,
        }
    }
}

/// How a schema's names are matched against a document's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// As written, as a DTD does. Such names keep any prefix in their local part.
    Literal,
    /// By namespace and local name.
    Namespaced,
}

/// A general entity, which only a DTD can declare.
#[derive(Clone, Debug)]
pub enum Entity {
    Internal(String),
    External {
        location: Notation,
        notation: Option<String>,
    },
    /// Documents use it, but nothing that was supplied defines it.
    Undefined,
}

impl Entity {
    /// Whether a validator sees the same in a document that uses either.
    pub fn reads_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Internal(own), Self::Internal(other)) => own == other,
            (Self::External { notation: Some(_), .. }, Self::External { notation: Some(_), .. }) => true,
            (Self::External { location, notation: None }, Self::External { location: other, notation: None }) => {
                location.system == other.system
            }
            _ => matches!((self, other), (Self::Undefined, Self::Undefined)),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub naming: Naming,
    pub elements: Vec<Element>,
    pub types: Vec<Type>,
    /// The elements that a document may start with.
    pub roots: Vec<ElementId>,
    /// Attributes declared on their own, which any element may refer to.
    pub attributes: Vec<Attribute>,
    /// The namespace of the main file.
    pub namespace: String,
    /// For each namespace, the prefix that people use for it.
    pub prefixes: BTreeMap<String, String>,
    pub entities: Vec<(String, Entity)>,
    pub notations: Vec<(Name, Notation)>,
    /// Empty unless a job has asked for them. Otherwise there is only the `documentation` of each component.
    pub annotations: Annotations,
    /// Empty unless a DTD is being converted.
    pub fragments: Fragments,
    /// For writing RELAX NG: spell out that each element may have the xsi attributes, as an XSD implies.
    pub implies_xsi: bool,
    pub sources: Sources,
}

impl Schema {
    pub fn new(naming: Naming) -> Self {
        let named = |local: &str, definition| Type::new(Some(Name::new(XSD_NAMESPACE, local)), definition);
        let simple =
            Builtin::ALL.iter().map(|&builtin| named(builtin.name(), Definition::Simple(SimpleType::Builtin(builtin))));
        let anything = Wildcard { namespaces: Namespaces::any(), process: Process::Lax };
        let model = Model::anything(Process::Lax);
        let any =
            ComplexType { any_attribute: Some(anything), ..ComplexType::new(Content::Children { model, mixed: true }) };
        Self {
            naming,
            elements: Vec::new(),
            types: simple.chain([named("anyType", Definition::Complex(any))]).collect(),
            roots: Vec::new(),
            attributes: Vec::new(),
            namespace: String::new(),
            prefixes: BTreeMap::new(),
            entities: Vec::new(),
            notations: Vec::new(),
            annotations: Annotations::new(),
            fragments: Fragments::default(),
            implies_xsi: false,
            sources: Sources::default(),
        }
    }

    pub fn add_element(&mut self, element: Element) -> ElementId {
        self.elements.push(element);
        ElementId(self.elements.len() as u32 - 1)
    }

    pub fn add_type(&mut self, name: Option<Name>, definition: Definition) -> TypeId {
        self.types.push(Type::new(name, definition));
        TypeId(self.types.len() as u32 - 1)
    }

    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    /// The types that are not built in.
    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (TypeId::ANY.0 + 1..self.types.len() as u32).map(TypeId)
    }

    pub fn attributes_of(&self, id: TypeId) -> &[Attribute] {
        self[id].complex().map_or(&[], |complex| &complex.attributes)
    }

    pub fn model_of(&self, id: TypeId) -> Option<&Model> {
        match &self[id].complex()?.content {
            Content::Children { model, .. } => Some(model),
            _ => None,
        }
    }

    pub fn is_mixed(&self, id: TypeId) -> bool {
        matches!(self[id].complex().map(|complex| &complex.content), Some(Content::Children { mixed: true, .. }))
    }

    /// Every attribute declaration, in a type or on its own.
    pub fn all_attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.type_ids().flat_map(|id| self.attributes_of(id)).chain(&self.attributes)
    }

    /// Those that are not built in.
    pub fn complex_types_mut(&mut self) -> impl Iterator<Item = &mut ComplexType> {
        self.types.iter_mut().skip(TypeId::ANY.0 as usize + 1).filter_map(Type::complex_mut)
    }

    /// The simple type of an element's text, if its content is text alone.
    pub fn text_type_of(&self, id: TypeId) -> Option<TypeId> {
        match self[id].complex().map(|complex| &complex.content) {
            None => Some(id),
            Some(Content::Text(text)) => Some(*text),
            Some(_) => None,
        }
    }
}

impl Index<ElementId> for Schema {
    type Output = Element;

    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }
}

impl IndexMut<ElementId> for Schema {
    fn index_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.elements[id.0 as usize]
    }
}

impl Index<TypeId> for Schema {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }
}

impl IndexMut<TypeId> for Schema {
    fn index_mut(&mut self, id: TypeId) -> &mut Type {
        &mut self.types[id.0 as usize]
    }
}
