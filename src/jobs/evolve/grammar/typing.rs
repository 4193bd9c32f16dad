//! Which element patterns each element of a document fits, with all that it holds. Children are judged before parents.

use rustc_hash::FxHashMap;

use super::index::Index;
use super::trace::{Item, Label, Supposition, Tracer};
use crate::files::documents::Documents;
use crate::instance::{Dom, DomAttribute, DomNode};
use crate::jobs::evolve::revision::Revision;
use crate::schema::grammar::{Pattern, PatternId};
use crate::text::{Diagnostic, Position};
use crate::xml::{Name, ReadOptions, XML_NAMESPACE, XMLNS_NAMESPACE};

/// What an item is in the document.
#[derive(Clone, Copy)]
pub enum Origin<'d> {
    Attribute(&'d DomAttribute),
    Child(usize),
    /// With its offset.
    Text(usize),
}

pub struct Typed<'d, 'i, 'g> {
    pub dom: &'d Dom,
    /// Of the document.
    pub number: usize,
    index: &'i Index<'g>,
    /// By the document's names, their numbers in the tracer.
    names: Vec<usize>,
    /// By node, as a choice.
    fits: Vec<PatternId>,
}

/// Returns why some documents could not be read.
pub fn each_typed<'i, 'g>(
    revision: &Revision<'_>,
    documents: &Documents<'_>,
    index: &'i Index<'g>,
    tracer: &mut Tracer<'g>,
    mut visit: impl FnMut(&Typed<'_, 'i, 'g>, &mut Tracer<'g>),
) -> Vec<Diagnostic> {
    let options = ReadOptions { externals: &revision.files, ..ReadOptions::default() };
    let mut namesakes = FxHashMap::default();
    let mut problems = Vec::new();
    for (number, item) in documents.items.iter().enumerate() {
        match item.source().and_then(|source| Dom::read(source, options)) {
            Ok(dom) => visit(&Typed::new(&dom, number, index, tracer, &mut namesakes), tracer),
            Err(problem) => problems.push(problem),
        }
    }
    problems
}

fn resolve(node: &DomNode, qname: &str) -> Option<Name> {
    let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
    let bound = node.bindings.iter().rfind(|binding| binding.0 == prefix).map(|binding| binding.1.as_str());
    Some(Name::new(bound.or(prefix.is_empty().then_some("")).or((prefix == "xml").then_some(XML_NAMESPACE))?, local))
}

impl<'d, 'i, 'g> Typed<'d, 'i, 'g> {
    fn new(
        dom: &'d Dom,
        number: usize,
        index: &'i Index<'g>,
        tracer: &mut Tracer<'g>,
        namesakes: &mut FxHashMap<usize, Vec<usize>>,
    ) -> Self {
        let names = dom.names.iter().map(|name| tracer.number(name)).collect();
        let mut typed = Self { dom, number, index, names, fits: vec![PatternId::NOT_ALLOWED; dom.nodes.len()] };
        for node in (0..dom.nodes.len()).rev() {
            let name = typed.name(node);
            let mut fitting = Vec::new();
            for &element in &*namesakes.entry(name).or_insert_with(|| index.namesakes(&tracer.names[name]).collect()) {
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
    pub fn distance(&self, tracer: &mut Tracer<'g>, node: usize, element: usize) -> usize {
        let content = self.index.grammar.declarations[element].content;
        let items = self.items(tracer, node, content).0;
        tracer.trace(content, &items, Supposition::default()).faults.len()
    }

    /// What a node holds, with the leaves of `content` that its attributes and texts fit.
    pub fn items(&self, tracer: &mut Tracer<'g>, node: usize, content: PatternId) -> (Vec<Item>, Vec<Origin<'d>>) {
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
