//! The XSD files as trees of nodes, and who refers to whom in them.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::notation::xsd::read::tree::{Node, Trees};
use crate::text::{SourceId, Span};
use crate::xml::XSD_NAMESPACE;

pub struct Outline<'a> {
    pub roots: BTreeMap<SourceId, &'a Node>,
    /// The named components. Redefinitions come first, since they are what references mean.
    pub components: FxHashMap<&'a str, Vec<&'a Node>>,
    /// For each component, the components and element declarations that refer to it.
    referrers: OnceCell<BTreeMap<Span, Vec<&'a Node>>>,
}

/// A reference: the node that makes it, its attribute, and the component that it means.
#[derive(Clone, Copy)]
pub struct Hop<'a> {
    pub from: &'a Node,
    pub attribute: &'static str,
    pub to: &'a Node,
}

pub fn descendants(node: &Node) -> Vec<&Node> {
    let mut found = Vec::new();
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        found.push(node);
        pending.extend(node.children.iter().rev().map(|child| &**child));
    }
    found
}

fn is_declaration(node: &Node) -> bool {
    node.kind == "element" && node.get("name").is_some()
}

impl<'a> Outline<'a> {
    pub fn new(trees: &'a Trees) -> Self {
        let tops = || trees.roots().flat_map(|root| &root.children);
        let redefinitions = tops().filter(|top| top.kind == "redefine").flat_map(|redefine| &redefine.children);
        let mut components: FxHashMap<&str, Vec<&Node>> = FxHashMap::default();
        for (name, node) in redefinitions.chain(tops()).filter_map(|node| Some((node.get("name")?, node))) {
            components.entry(name).or_default().push(node);
        }
        Self {
            roots: trees.roots().map(|root| (root.span.source, root)).collect(),
            components,
            referrers: OnceCell::new(),
        }
    }

    /// The nodes that hold `span`, from the schema element inwards. An empty span at a node's edge is outside it.
    pub fn ancestry(&self, span: Span) -> Vec<&'a Node> {
        let inner = |node: &&'a Node| {
            let child = node.children.get(node.children.partition_point(|child| child.span.end <= span.start))?;
            (child.span.contains(span) && span.end > child.span.start).then_some(&**child)
        };
        std::iter::successors(self.roots.get(&span.source).copied(), inner).collect()
    }

    pub fn node(&self, span: Option<Span>) -> Option<&'a Node> {
        self.ancestry(span?).pop().filter(|node| Some(node.span) == span)
    }

    /// The child of the schema element that holds `span`.
    pub fn top(&self, span: Span) -> Option<&'a Node> {
        self.ancestry(span).get(1).copied()
    }

    /// The named component that holds `span`.
    pub fn component(&self, span: Span) -> Option<&'a Node> {
        self.ancestry(span).into_iter().find(|node| node.get("name").is_some())
    }

    /// The innermost type or named group that holds `span`.
    pub fn definition(&self, span: Span) -> Option<Span> {
        let defines =
            |node: &&Node| node.kind.ends_with("Type") || (node.kind == "group" && node.get("name").is_some());
        self.ancestry(span).into_iter().rfind(defines).map(|node| node.span)
    }

    /// The component of a kind that a name means, where it is written at `from`.
    pub fn find(&self, from: &Node, qname: &str, is_kind: impl Fn(&str) -> bool) -> Option<&'a Node> {
        let name = from.resolve(qname)?;
        let is_meant = |other: &&Node| {
            let namespace = self.roots[&other.span.source].get("targetNamespace");
            is_kind(&other.kind)
                && namespace
                    .map_or(name.namespace != XSD_NAMESPACE, |own| own == name.namespace || name.namespace.is_empty())
                && !other.span.contains(from.span)
        };
        self.components.get(name.local.as_str())?.iter().copied().find(is_meant)
    }

    /// The references to anything but elements.
    pub fn hops(&self, from: &'a Node) -> Vec<Hop<'a>> {
        let mut hops = Vec::new();
        for attribute in ["type", "base", "itemType", "memberTypes", "ref"] {
            let is_kind = |kind: &str| if attribute == "ref" { kind == from.kind } else { kind.ends_with("Type") };
            let names = from.get(attribute).filter(|_| (from.kind.as_str(), attribute) != ("element", "ref"));
            for qname in names.unwrap_or_default().split_ascii_whitespace() {
                hops.extend(self.find(from, qname, is_kind).map(|to| Hop { from, attribute, to }));
            }
        }
        hops
    }

    /// The references in `node` that bear on its own content, and not on that of elements declared in it.
    fn own_hops(&self, node: &'a Node) -> Vec<Hop<'a>> {
        let inner = node.children.iter().filter(|child| !is_declaration(child)).flat_map(|child| self.own_hops(child));
        self.hops(node).into_iter().chain(inner).collect()
    }

    /// The references by which a declaration comes to depend on the text at `target`.
    pub fn route(&self, declaration: &'a Node, target: Span) -> Option<Vec<Hop<'a>>> {
        let mut pending = VecDeque::from([(declaration, Vec::new())]);
        let mut seen = BTreeSet::new();
        while let Some((node, route)) = pending.pop_front() {
            if node.span.contains(target) {
                return Some(route);
            }
            let hops = self.own_hops(node).into_iter().filter(|hop| seen.insert(hop.to.span));
            pending.extend(hops.map(|hop| (hop.to, [&route[..], &[hop]].concat())));
        }
        None
    }

    /// The element declarations that depend on a component, in the order of the text.
    pub fn users(&self, component: &Node) -> Vec<&'a Node> {
        let referrers = self.referrers.get_or_init(|| {
            let mut referrers: BTreeMap<Span, Vec<&Node>> = BTreeMap::new();
            let declarations =
                self.roots.values().flat_map(|root| descendants(root)).filter(|node| is_declaration(node));
            let others = self.components.values().flatten().copied().filter(|node| !is_declaration(node));
            for node in declarations.chain(others) {
                self.own_hops(node).iter().for_each(|hop| referrers.entry(hop.to.span).or_default().push(node));
            }
            referrers
        });
        let mut reached = BTreeMap::new();
        let mut pending = vec![component.span];
        while let Some(span) = pending.pop() {
            let nodes = referrers.get(&span).into_iter().flatten();
            pending.extend(nodes.filter(|node| reached.insert(node.span, **node).is_none()).map(|node| node.span));
        }
        reached.into_values().filter(|node| is_declaration(node)).collect()
    }
}
