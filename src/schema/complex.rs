use super::{Blocked, ElementId, Namespaces, Process, TypeId, ValueConstraint, Wildcard};
use crate::automata::{Expr, Node, Occurs};
use crate::text::Span;
use crate::xml::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Element(ElementId),
    Any(Wildcard),
}

pub type Model = Expr<Term>;

impl Term {
    pub fn element(&self) -> Option<ElementId> {
        match self {
            Term::Element(id) => Some(*id),
            Term::Any(_) => None,
        }
    }
}

impl Model {
    pub fn has_wildcard(&self) -> bool {
        self.symbols().iter().any(|term| term.element().is_none())
    }

    /// Where the wildcards are written that check in this way, or only those that cover one namespace.
    pub fn wildcards(&self, process: Process, namespace: Option<&str>) -> Vec<Option<Span>> {
        let mut found = Vec::new();
        self.visit(&mut |particle| {
            if matches!(&particle.node, Node::Symbol(Term::Any(any)) if any.process == process && namespace.is_none_or(|namespace| any.namespaces.contains(namespace))) {
                found.push(particle.span);
            }
        });
        found
    }

    /// Any number of elements, whatever their names.
    pub fn anything(process: Process) -> Self {
        Expr::symbol(Term::Any(Wildcard { namespaces: Namespaces::any(), process })).repeated(Occurs::STAR)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Empty,
    /// Text of a simple type.
    Text(TypeId),
    Children {
        model: Model,
        mixed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    Extension,
    Restriction,
}

/// Content and attributes are the effective ones: what `base` contributes is already in them. An
/// extension that adds children has the sequence of its base's model and its own as its model.
#[derive(Clone, Debug)]
pub struct ComplexType {
    pub content: Content,
    pub attributes: Vec<Attribute>,
    pub any_attribute: Option<Wildcard>,
    pub base: TypeId,
    pub derivation: Derivation,
    pub is_abstract: bool,
    pub blocked: Blocked,
}

impl ComplexType {
    pub fn new(content: Content) -> Self {
        Self {
            content,
            attributes: Vec::new(),
            any_attribute: None,
            base: TypeId::ANY,
            derivation: Derivation::Restriction,
            is_abstract: false,
            blocked: Blocked::default(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: Name,
    pub type_id: TypeId,
    pub required: bool,
    pub value: Option<ValueConstraint>,
    /// It refers to one of the schema's own attribute declarations.
    pub global: bool,
    pub documentation: Option<String>,
    pub span: Option<Span>,
}

impl Attribute {
    pub fn new(name: Name, type_id: TypeId) -> Self {
        Self { name, type_id, required: false, value: None, global: false, documentation: None, span: None }
    }
}
