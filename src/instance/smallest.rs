//! The least that each element must contain.

use std::collections::BTreeSet;

use super::{Tree, ValueMaker};
use crate::automata::{Compositor, Expr, Node};
use crate::schema::{
    Attribute, Builtin, Derivations, ElementId, Namespaces, OTHER_NAME, OTHER_NAMESPACE, Process, Term, TypeId,
    Wildcard,
};
use crate::validate::Compiled;
use crate::xml::{Name, XSI_NAMESPACE};

/// The size of what no document can have.
pub const UNREACHABLE: u64 = u64::MAX >> 8;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Child {
    Declared(ElementId),
    /// An element that a wildcard lets in without a declaration.
    Foreign(Name),
}

/// Sizes count elements and required attributes.
pub struct Smallest<'a> {
    pub compiled: &'a Compiled,
    pub values: ValueMaker<'a>,
    pub derivations: Derivations,
    /// By element, with the type that gives that size.
    sizes: Vec<(u64, TypeId)>,
    /// The elements whose content never ends unless some of them are nil.
    nil: BTreeSet<ElementId>,
}

/// A real name for one of the alphabet's stand-ins.
pub fn foreign_name(name: &Name) -> Name {
    let namespace = if name.namespace == OTHER_NAMESPACE { "urn:example:other" } else { &name.namespace };
    Name::new(namespace, if name.local == OTHER_NAME { "other" } else { &name.local })
}

impl<'a> Smallest<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        let schema = &compiled.schema;
        let mut smallest = Self {
            compiled,
            values: ValueMaker::new(compiled),
            derivations: Derivations::new(schema),
            sizes: schema.elements.iter().map(|element| (UNREACHABLE, element.type_id)).collect(),
            nil: BTreeSet::new(),
        };
        let types = |id: ElementId| match schema[schema[id].type_id].complex() {
            Some(complex) if complex.is_abstract => smallest.derivations.alternatives(schema, id),
            _ => vec![schema[id].type_id],
        };
        let options = Vec::from_iter(
            schema
                .element_ids()
                .filter(|&id| !schema[id].is_abstract)
                .flat_map(|id| types(id).into_iter().map(move |type_id| (id, type_id))),
        );
        smallest.settle(&options);
        for &(id, type_id) in &options {
            let may_be_nil = schema[id].nillable && !schema[id].value.as_ref().is_some_and(|value| value.fixed);
            if may_be_nil && smallest.size(&Child::Declared(id)) >= UNREACHABLE {
                smallest.nil.insert(id);
                smallest.sizes[id.0 as usize] = (1 + smallest.required_attributes(type_id), type_id);
            }
        }
        if !smallest.nil.is_empty() {
            smallest.settle(&options);
        }
        smallest
    }

    /// Lowers the sizes until none changes. `options` are the elements, each with a type that it may have.
    fn settle(&mut self, options: &[(ElementId, TypeId)]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(id, type_id) in options.iter().rev() {
                let size = (1 + self.content_size(type_id)).min(UNREACHABLE);
                if size < self.sizes[id.0 as usize].0 {
                    self.sizes[id.0 as usize] = (size, type_id);
                    changed = true;
                }
            }
        }
    }

    pub fn is_nil(&self, id: ElementId) -> bool {
        self.nil.contains(&id)
    }

    fn required_attributes(&self, id: TypeId) -> u64 {
        self.compiled.schema.attributes_of(id).iter().filter(|attribute| attribute.required).count() as u64
    }

    pub fn size(&self, child: &Child) -> u64 {
        if let Child::Declared(id) = child { self.sizes[id.0 as usize].0 } else { 1 }
    }

    /// Its declared type, unless that is abstract.
    pub fn type_of(&self, id: ElementId) -> TypeId {
        self.sizes[id.0 as usize].1
    }

    fn content_size(&self, id: TypeId) -> u64 {
        fn least(model: &Expr<Term>, size: &impl Fn(&Term) -> u64) -> u64 {
            let once = match &model.node {
                _ if model.occurs.min == 0 => 0,
                Node::Symbol(term) => size(term),
                Node::Group(Compositor::Choice, members) => {
                    members.iter().map(|member| least(member, size)).min().unwrap_or(UNREACHABLE)
                }
                Node::Group(_, members) => {
                    members.iter().fold(0_u64, |sum, member| sum.saturating_add(least(member, size)))
                }
            };
            once.saturating_mul(model.occurs.min.into()).min(UNREACHABLE)
        }
        let schema = &self.compiled.schema;
        let size = |term: &Term| self.children(term).iter().map(|child| self.size(child)).min().unwrap_or(UNREACHABLE);
        self.required_attributes(id) + schema.model_of(id).map_or(0, |model| least(model, &size))
    }

    /// What may stand for a term, whether or not it can be valid.
    pub fn children(&self, term: &Term) -> Vec<Child> {
        let schema = &self.compiled.schema;
        match term {
            Term::Element(head) => self.compiled.substitutions.of(*head).map(Child::Declared).collect(),
            Term::Any(Wildcard { namespaces, process: Process::Strict }) => schema
                .roots
                .iter()
                .filter(|&&id| namespaces.contains(&schema[id].name.namespace))
                .map(|&id| Child::Declared(id))
                .collect(),
            Term::Any(Wildcard { namespaces: Namespaces::Only(listed), .. }) => {
                listed.iter().take(1).map(|namespace| Child::Foreign(Name::new(namespace, "other"))).collect()
            }
            Term::Any(_) => vec![Child::Foreign(foreign_name(&Name::new(OTHER_NAMESPACE, OTHER_NAME)))],
        }
    }

    /// A type's model over the children that can be valid.
    pub fn model(&self, id: TypeId) -> Expr<Child> {
        let possible =
            &mut |term: &Term| self.children(term).into_iter().filter(|child| self.size(child) < UNREACHABLE).collect();
        self.compiled.schema.model_of(id).map_or_else(Expr::empty, |model| model.expand(possible))
    }

    pub fn name<'n>(&'n self, child: &'n Child) -> &'n Name {
        match child {
            Child::Declared(id) => &self.compiled.schema[*id].name,
            Child::Foreign(name) => name,
        }
    }

    pub fn value(&self, attribute: &Attribute) -> String {
        attribute
            .value
            .as_ref()
            .map(|value| value.literal.text.clone())
            .or_else(|| self.values.plain(attribute.type_id))
            .unwrap_or_default()
    }

    /// The element with its required attributes and its text, but no children.
    pub fn bare(&self, id: ElementId, type_id: TypeId) -> Tree {
        let schema = &self.compiled.schema;
        let element = &self.compiled.schema[id];
        let mut tree = Tree::new(element.name.clone());
        for attribute in schema.attributes_of(type_id) {
            let link = schema
                .unrestricted(attribute.type_id)
                .0
                .builtin()
                .filter(|builtin| matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs));
            tree.links.extend(link.map(|builtin| (attribute.name.clone(), builtin == Builtin::Id)));
            tree.attributes.extend(attribute.required.then(|| (attribute.name.clone(), self.value(attribute))));
        }
        tree.named_type = schema[type_id].name.clone().filter(|_| type_id != element.type_id);
        tree.text = schema
            .text_type_of(type_id)
            .filter(|_| element.value.is_none())
            .and_then(|text| self.values.plain(text))
            .unwrap_or_default();
        tree
    }

    /// `None` if it would be larger or deeper than anyone wants to read.
    pub fn tree(&self, child: &Child) -> Option<Tree> {
        self.tree_within(child, Tree::DEEPEST)
    }

    fn tree_within(&self, child: &Child, levels: usize) -> Option<Tree> {
        const LARGEST: u64 = 20_000;
        let &Child::Declared(id) = child else { return Some(Tree::new(self.name(child).clone())) };
        if self.is_nil(id) {
            let mut tree = self.bare(id, self.type_of(id));
            tree.set_nil();
            return Some(tree);
        }
        let word = Some(self.model(self.type_of(id)))
            .filter(|_| self.size(child) <= LARGEST && levels > 0)?
            .cheapest(None, &|child| self.size(child))?
            .1;
        let mut children = Vec::new();
        for child in &word {
            children.push(self.tree_within(child, levels - 1)?);
        }
        Some(Tree { children, ..self.bare(id, self.type_of(id)) })
    }
}

impl Tree {
    pub fn set_nil(&mut self) {
        (self.text, self.children) = Default::default();
        self.set(&Name::new(XSI_NAMESPACE, "nil"), "true");
    }
}
