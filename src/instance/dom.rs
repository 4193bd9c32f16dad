//! A whole document in memory, with the place of everything in its text.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;

use crate::text::{Diagnostic, Source};
use crate::xml::{
    self, Cursor, Encoding, Handler, Name, NameId, ReadOptions, Tag, TextKind, XMLNS_NAMESPACE, XSI_NAMESPACE, chars,
};

/// Whatever walks the tree recurses this deep.
const DEEPEST: usize = 200;

pub struct DomAttribute {
    pub name: NameId,
    pub value: String,
    /// From its name to its closing quote; `None` if a DTD supplied it.
    pub range: Option<Range<usize>>,
}

pub struct DomNode {
    pub name: NameId,
    pub attributes: Vec<DomAttribute>,
    pub children: Vec<usize>,
    /// Its text, if it has no children.
    pub text: String,
    /// The runs of text that are more than layout.
    pub words: Vec<Range<usize>>,
    pub start_tag: Range<usize>,
    /// The same as the start tag for `<a/>`.
    pub end_tag: Range<usize>,
    /// Its elements and attributes, and its descendants'.
    pub size: u64,
    /// Its attributes and runs of words, and its descendants'. Declarations and xsi attributes are not data.
    pub values: u64,
    /// Prefixes with their namespaces, the innermost last.
    pub bindings: Rc<Vec<(String, String)>>,
    pub is_in_entity: bool,
}

/// The root is node 0, and parents come before their children.
pub struct Dom {
    pub source: Source,
    pub nodes: Vec<DomNode>,
    pub names: IndexSet<Name, rustc_hash::FxBuildHasher>,
    pub unread: Unread,
}

/// The references, such as `&nbsp;`, that count as text because their entities could not be read.
pub struct Unread {
    /// The first file that would have helped.
    pub missing_file: Option<String>,
    /// Each with its node.
    pub in_text: Vec<(usize, String)>,
    /// Those without a definition, which the values of attributes hold as they are written.
    pub undefined: Vec<String>,
}

struct Builder<'a> {
    text: &'a str,
    nodes: Vec<DomNode>,
    open: Vec<usize>,
    too_deep: Option<Diagnostic>,
    unknown: Vec<(usize, String)>,
}

pub fn is_data(attribute: &Name) -> bool {
    ![XMLNS_NAMESPACE, XSI_NAMESPACE].contains(&attribute.namespace.as_str())
}

impl Dom {
    pub fn read(source: Source, options: ReadOptions<'_>) -> Result<Self, Diagnostic> {
        let mut builder =
            Builder { text: &source.text, nodes: Vec::new(), open: Vec::new(), too_deep: None, unknown: Vec::new() };
        let reading = xml::read(
            &source.name,
            source.text.as_bytes(),
            ReadOptions { encoding: Encoding::AlreadyDecoded, ..options },
            &mut builder,
        )?;
        let Builder { nodes, too_deep, unknown, .. } = builder;
        let undefined = reading.borrowed_entities.iter().filter(|(_, text)| text.is_none());
        let unread = Unread {
            missing_file: reading.problems.into_iter().find_map(|problem| problem.missing),
            in_text: unknown,
            undefined: undefined.map(|(name, _)| format!("&{name};")).collect(),
        };
        too_deep.map_or(Ok(Self { source, nodes, names: reading.names, unread }), Err)
    }

    pub fn name(&self, id: NameId) -> &Name {
        &self.names[id.index()]
    }

    fn name_at(&self, offset: usize) -> &str {
        let rest = &self.source.text[offset..];
        &rest[..chars::token_length(rest)]
    }

    /// Its name as it is written.
    pub fn tag(&self, node: &DomNode) -> &str {
        if node.is_in_entity { &self.name(node.name).local } else { self.name_at(node.start_tag.start + 1) }
    }

    /// As it is written.
    pub fn attribute_name(&self, attribute: &DomAttribute) -> String {
        attribute
            .range
            .as_ref()
            .map_or_else(|| self.name(attribute.name).to_string(), |range| self.name_at(range.start).to_owned())
    }

    /// The value of one of an element's xsi attributes.
    pub fn instance_attribute<'n>(&self, node: &'n DomNode, local: &str) -> Option<&'n str> {
        node.attributes
            .iter()
            .find(|attribute| self.name(attribute.name).is(XSI_NAMESPACE, local))
            .map(|attribute| attribute.value.trim())
    }

    /// The name that its `xsi:type` stands for.
    pub fn type_name(&self, node: &DomNode) -> Option<Name> {
        let qname = self.instance_attribute(node, "type")?;
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        Some(Name::new(
            node.bindings.iter().rfind(|binding| binding.0 == prefix).map_or("", |binding| &binding.1),
            local,
        ))
    }
}

impl Handler for Builder<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let index = self.nodes.len();
        let start_tag = at.range();
        let is_in_entity = at.is_in_entity();
        if self.open.len() == DEEPEST && self.too_deep.is_none() {
            self.too_deep = Some(at.error(0, format!("elements are nested deeper than this job's limit of {DEEPEST}")));
        }
        let mut bindings = self.open.last().map(|&parent| self.nodes[parent].bindings.clone()).unwrap_or_default();
        let attribute = |attribute: &xml::Attribute| {
            let name = at.name(attribute.name);
            let value = tag.value(attribute).to_owned();
            if name.namespace == XMLNS_NAMESPACE {
                Rc::make_mut(&mut bindings)
                    .push((if name.prefix.is_empty() { String::new() } else { name.local.clone() }, value.clone()));
            }
            let range = Some(start_tag.start + attribute.offset)
                .filter(|_| !attribute.defaulted && !is_in_entity)
                .and_then(|start| {
                    let quote = start + self.text[start..].find(['"', '\''])?;
                    Some(start..quote + 2 + self.text[quote + 1..].find(&self.text[quote..=quote])?)
                });
            DomAttribute { name: attribute.name, value, range }
        };
        let attributes = Vec::from_iter(tag.attributes.iter().map(attribute));
        self.open.last().into_iter().for_each(|&parent| self.nodes[parent].children.push(index));
        let size = 1 + attributes.iter().filter(|attribute| attribute.range.is_some()).count() as u64;
        let values =
            attributes.iter().filter(|attribute| attribute.range.is_some() && is_data(at.name(attribute.name))).count()
                as u64;
        let end_tag = start_tag.clone();
        self.nodes.push(DomNode {
            name: tag.name,
            attributes,
            children: Vec::new(),
            text: String::new(),
            words: Vec::new(),
            start_tag,
            end_tag,
            size,
            values,
            bindings,
            is_in_entity,
        });
        self.open.push(index);
    }

    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        let Some(&open) = self.open.last() else { return };
        if kind == TextKind::Unknown {
            self.unknown.push((open, text.to_owned()));
        }
        let node = &mut self.nodes[open];
        if node.children.is_empty() {
            node.text.push_str(text);
        }
        let range = at.range();
        match node.words.last_mut() {
            Some(run) if run.end >= range.start => run.end = range.end,
            _ if kind == TextKind::Plain && chars::is_blank(text) => {}
            _ => node.words.push(range),
        }
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        let Some(index) = self.open.pop() else { return };
        self.nodes[index].end_tag = at.range();
        self.nodes[index].values += self.nodes[index].words.len() as u64;
        let DomNode { size, values, .. } = self.nodes[index];
        if let Some(parent) = self.open.last().map(|&parent| &mut self.nodes[parent]) {
            parent.size += size;
            parent.values += values;
        }
    }
}
