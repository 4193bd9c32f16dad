//! The XSD files as trees of nodes, and who refers to whom in them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::notation::xsd::read::tree::{self, Node};
use crate::schema::Schema;
use crate::text::{SourceId, Span};
use crate::xml::Externals;

pub struct Outline {
    pub roots: BTreeMap<SourceId, Rc<Node>>,
}

/// A reference: the node that makes it, its attribute, and the component that it means.
#[derive(Clone, Copy)]
pub struct Hop<'a> {
    pub from: &'a Node,
    pub attribute: &'static str,
    pub to: &'a Node,
}

pub fn contains(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
}

pub fn descendants(node: &Node) -> Vec<&Node> {
    std::iter::once(node).chain(node.children.iter().flat_map(|child| descendants(child))).collect()
}

fn is_declaration(node: &Node) -> bool {
    node.kind == "element" && node.get("name").is_some()
}

impl Outline {
    pub fn new(schema: &Schema, externals: &dyn Externals) -> Self {
        let parse = |id| Some((id, tree::parse(schema.sources.get(id), id, externals, &mut Vec::new())?));
        Self { roots: schema.sources.ids().filter_map(parse).collect() }
    }

    /// The nodes that hold `span`, from the schema element inwards.
    pub fn ancestry(&self, span: Span) -> Vec<&Node> {
        let root = self.roots.get(&span.source).map(|root| &**root);
        std::iter::successors(root, |node| {
            node.children.iter().map(|child| &**child).find(|child| contains(child.span, span))
        })
        .collect()
    }

    pub fn node(&self, span: Option<Span>) -> Option<&Node> {
        self.ancestry(span?).pop().filter(|node| Some(node.span) == span)
    }

    /// The child of the schema element that holds `span`.
    pub fn top(&self, span: Span) -> Option<&Node> {
        self.ancestry(span).get(1).copied()
    }

    /// Redefinitions first, since they are what references mean.
    pub fn components(&self) -> impl Iterator<Item = &Node> {
        let tops = || self.roots.values().flat_map(|root| &root.children);
        tops()
            .filter(|top| top.kind == "redefine")
            .flat_map(|redefine| &redefine.children)
            .chain(tops())
            .map(|node| &**node)
    }

    pub fn hops<'a>(&'a self, from: &'a Node) -> Vec<Hop<'a>> {
        let mut hops = Vec::new();
        for attribute in ["type", "base", "itemType", "memberTypes", "ref"] {
            let is_kind = |other: &Node| {
                if attribute == "ref" {
                    other.kind == from.kind && from.kind != "element"
                } else {
                    other.kind.ends_with("Type")
                }
            };
            for name in
                from.get(attribute).unwrap_or_default().split_ascii_whitespace().filter_map(|qname| from.resolve(qname))
            {
                let is_meant = |other: &&Node| {
                    let namespace = self.roots[&other.span.source].get("targetNamespace");
                    let is_in_namespace =
                        namespace.map_or(name.namespace != crate::xml::XSD_NAMESPACE, |own| own == name.namespace);
                    other.get("name") == Some(&name.local)
                        && is_kind(other)
                        && is_in_namespace
                        && !contains(other.span, from.span)
                };
                hops.extend(self.components().find(is_meant).map(|to| Hop { from, attribute, to }));
            }
        }
        hops
    }

    /// The references in `node` that bear on its own content, and not on that of elements declared in it.
    fn own_hops<'a>(&'a self, node: &'a Node) -> Vec<Hop<'a>> {
        let inner = node.children.iter().filter(|child| !is_declaration(child)).flat_map(|child| self.own_hops(child));
        self.hops(node).into_iter().chain(inner).collect()
    }

    /// The references by which a declaration comes to depend on the text at `target`.
    pub fn route<'a>(&'a self, declaration: &'a Node, target: Span) -> Option<Vec<Hop<'a>>> {
        let mut pending = std::collections::VecDeque::from([(declaration, Vec::new())]);
        let mut seen = BTreeSet::new();
        while let Some((node, route)) = pending.pop_front() {
            if contains(node.span, target) {
                return Some(route);
            }
            pending.extend(
                self.own_hops(node)
                    .into_iter()
                    .filter(|hop| seen.insert(hop.to.span))
                    .map(|hop| (hop.to, [&route[..], &[hop]].concat())),
            );
        }
        None
    }

    /// For each component, the element declarations that depend on it.
    pub fn users(&self) -> BTreeMap<Span, BTreeSet<Span>> {
        let direct = |node: &Node| Vec::from_iter(self.own_hops(node).iter().map(|hop| hop.to.span));
        let needs: BTreeMap<Span, Vec<Span>> =
            self.components().map(|component| (component.span, direct(component))).collect();
        let mut users: BTreeMap<Span, BTreeSet<Span>> = BTreeMap::new();
        for declaration in self.roots.values().flat_map(|root| descendants(root)).filter(|node| is_declaration(node)) {
            let mut pending = direct(declaration);
            while let Some(component) = pending.pop() {
                if users.entry(component).or_default().insert(declaration.span) {
                    pending.extend(&needs[&component]);
                }
            }
        }
        users
    }
}
