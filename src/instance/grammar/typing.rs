//! Which element patterns each element of a document fits, with all that it holds. Children are judged before parents.

use super::trace::{Fault, Item, Label, Supposition, Tracer};
use crate::instance::{Dom, DomAttribute, DomNode};
use crate::schema::grammar::{Pattern, PatternId};
use crate::text::Position;
use crate::xml::{Name, XML_NAMESPACE, XMLNS_NAMESPACE};

/// What an item is in the document.
#[derive(Clone, Copy)]
pub enum Origin<'d> {
    Attribute(&'d DomAttribute),
    Child(usize),
    /// With its offset.
    Text(usize),
}

pub struct Typed<'d> {
    pub dom: &'d Dom,
    /// Of the document.
    pub number: usize,
    /// By the document's names, their numbers in the tracer.
    names: Vec<usize>,
    /// By node, as a choice.
    fits: Vec<PatternId>,
}

fn resolve(node: &DomNode, qname: &str) -> Option<Name> {
    let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
    let bound = node.bindings.iter().rfind(|binding| binding.0 == prefix).map(|binding| binding.1.as_str());
    Some(Name::new(bound.or(prefix.is_empty().then_some("")).or((prefix == "xml").then_some(XML_NAMESPACE))?, local))
}

impl<'d> Typed<'d> {
    pub fn new(dom: &'d Dom, number: usize, tracer: &mut Tracer<'_>) -> Self {
        let names = dom.names.iter().map(|name| tracer.number(name)).collect();
        let mut typed = Self { dom, number, names, fits: vec![PatternId::NOT_ALLOWED; dom.nodes.len()] };
        for node in (0..dom.nodes.len()).rev() {
            let name = typed.name(node);
            let mut fitting = Vec::new();
            for &element in tracer.namesakes(name).iter() {
                if typed.distance(tracer, node, element) == 0 {
                    fitting.push(tracer.patterns().add(Pattern::Element(element)));
                }
            }
            typed.fits[node] = tracer.patterns().choice(&fitting);
        }
        typed
    }

    pub fn name(&self, node: usize) -> usize {
        self.names[self.dom.nodes[node].name.index()]
    }

    /// Each with the number of its name. Namespace declarations are not among them.
    pub fn attributes(&self, node: usize) -> impl Iterator<Item = (usize, &'d DomAttribute)> {
        let all = self.dom.nodes[node].attributes.iter();
        all.filter(|own| self.dom.name(own.name).namespace != XMLNS_NAMESPACE)
            .map(|own| (self.names[own.name.index()], own))
    }

    /// As an item of its parent.
    pub fn item(&self, node: usize) -> Item {
        Item { label: Label::Child(self.name(node)), fits: self.fits[node] }
    }

    /// How many faults a node has by an element pattern.
    pub fn distance(&self, tracer: &mut Tracer<'_>, node: usize, element: usize) -> usize {
        let content = tracer.grammar.declarations[element].content;
        let items = self.items(tracer, node, content).0;
        tracer.trace(content, &items, Supposition::default()).faults.len()
    }

    /// What a node holds, with the leaves of `content` that its attributes and texts fit.
    pub fn items(&self, tracer: &mut Tracer<'_>, node: usize, content: PatternId) -> (Vec<Item>, Vec<Origin<'d>>) {
        let own = &self.dom.nodes[node];
        let mut valued = |label, text: &str| {
            let mut fitting = tracer.named(content, label, false).to_vec();
            fitting.retain(|&leaf| {
                let value = if let Pattern::Attribute(_, value) = tracer.patterns()[leaf] { value } else { leaf };
                tracer.derivatives.matches(value, text, &|qname| resolve(own, qname))
            });
            fitting.extend((label == Label::Text).then_some(PatternId::TEXT));
            Item { label, fits: tracer.patterns().choice(&fitting) }
        };
        let attributes = self.attributes(node);
        let mut items = Vec::from_iter(
            attributes.map(|(name, own)| (valued(Label::Attribute(name), &own.value), Origin::Attribute(own))),
        );
        if own.children.is_empty() {
            let label = if crate::xml::chars::is_blank(&own.text) { Label::Blank } else { Label::Text };
            items.push((valued(label, &own.text), Origin::Text(own.start_tag.end)));
        } else {
            let text = Item { label: Label::Text, fits: PatternId::TEXT };
            let words = own.words.iter().map(|run| (run.start, (text, Origin::Text(run.start))));
            let children = own
                .children
                .iter()
                .map(|&child| (self.dom.nodes[child].start_tag.start, (self.item(child), Origin::Child(child))));
            let mut inside = Vec::from_iter(words.chain(children));
            inside.sort_by_key(|(offset, _)| *offset);
            items.extend(inside.into_iter().map(|(_, item)| item));
        }
        items.into_iter().unzip()
    }

    /// The leaf that a misfit comes nearest to, among those that suit the rest of its parent best.
    pub fn nearest_leaf(
        &self,
        tracer: &mut Tracer<'_>,
        (content, items): (PatternId, &[Item]),
        fault: &Fault,
        origin: Origin<'_>,
    ) -> Option<PatternId> {
        let expected = tracer.named(fault.rest, items[fault.index].label, true);
        if let [only] = expected[..] {
            return Some(only);
        }
        expected.iter().copied().min_by_key(|&leaf| {
            let pinned = Supposition { pinned: Some((fault.index, leaf)), added: None };
            let inside = match (origin, tracer.grammar.element_of(leaf)) {
                (Origin::Child(child), Some(element)) => self.distance(tracer, child, element),
                _ => 0,
            };
            tracer.trace(content, items, pinned).faults.len() + inside
        })
    }

    /// Of an item of `node`, or else of the node itself.
    pub fn position(&self, node: usize, origin: Option<Origin<'_>>) -> Position {
        let start = |node: usize| self.dom.nodes[node].start_tag.start;
        self.dom.source.position(match origin {
            Some(Origin::Attribute(DomAttribute { range: Some(range), .. })) => range.start,
            Some(Origin::Child(child)) => start(child),
            Some(Origin::Text(offset)) => offset,
            _ => start(node),
        })
    }
}
