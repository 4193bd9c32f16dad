//! Turns one document's events into its summary.

mod pieces;

use std::io::Read;
use std::sync::Arc;

pub use pieces::Summarizing;

use super::children::{LONGEST_SEQUENCE, Run};
use super::links::Links;
use super::{Context, Map, Summary, Usage, named_type};
use crate::schema::Builtin;
use crate::text::{Diagnostic, excerpt};
use crate::xml::dtd::Dtd;
use crate::xml::{
    self, Aside, Cursor, Handler, Name, NameId, ReadOptions, Reading, Tag, TextKind, XML_NAMESPACE, XSI_NAMESPACE,
    chars,
};

/// Longer text is no number, date or listed value, so it need not be held.
const LONGEST_TEXT: usize = 2048;
const MOST_WARNINGS: usize = 20;

/// Summarises one document, and returns the warnings about it.
pub fn summarize(
    name: &str,
    input: impl Read,
    options: ReadOptions<'_>,
) -> Result<(Summary, Vec<Diagnostic>), Diagnostic> {
    let mut collector = Collector::default();
    let reading = xml::read(name, input, ReadOptions { lenient: true, ..options }, &mut collector)?;
    Ok(collector.finish(reading))
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Ordinary,
    Id,
    XmlId,
    Nil,
    Type,
}

/// What an element's `xsi:` attributes say about it.
#[derive(Clone, Copy, Default)]
struct Marks {
    is_nil: bool,
    /// The built-in simple type that `xsi:type` names.
    builtin: Option<Builtin>,
}

struct Open {
    name: NameId,
    /// The index of its context.
    usage: usize,
    /// Where its children start in the shared stack.
    first_child: usize,
    /// Holds the children that no longer fit on the stack.
    overflow: Option<Box<Run>>,
    marks: Marks,
    has_text: bool,
    has_layout: bool,
    /// Whether its text is still being gathered; if not, it counts as free text.
    keeps_text: bool,
}

impl Open {
    fn new(name: NameId, usage: usize, first_child: usize) -> Self {
        Self {
            name,
            usage,
            first_child,
            overflow: None,
            marks: Marks::default(),
            has_text: false,
            has_layout: false,
            keeps_text: false,
        }
    }
}

#[derive(Default)]
struct Collector {
    elements: Map<Context, Usage>,
    /// By name, the parent and the index of its last context.
    last_contexts: Vec<Option<(Option<NameId>, usize)>>,
    open: Vec<Open>,
    /// The children so far of every open element, outermost first.
    children: Vec<NameId>,
    /// The text of the innermost element.
    text: String,
    scratch: Run,
    meanings: Vec<Option<Meaning>>,
    links: Links,
    types: Map<(usize, Name), ()>,
    standalone: bool,
    warnings: Vec<Diagnostic>,
}

impl Collector {
    fn finish(self, reading: Reading) -> (Summary, Vec<Diagnostic>) {
        let Collector { mut elements, links, types, warnings, .. } = self;
        let mut names = reading.names;
        links.finish(&mut elements);
        for (element, name) in types.into_keys() {
            elements[element].types.insert(NameId(names.insert_full(name).0 as u32));
        }
        let spelling = names.iter().flat_map(|name| name.local.bytes().map(u64::from));
        let witness = spelling
            .chain(elements.values().map(|usage| usage.instances.count))
            .fold(0_u64, |hash, part| hash.wrapping_mul(1_000_003).wrapping_add(part));
        elements.values_mut().for_each(|usage| usage.seal(witness));
        let entities =
            reading.borrowed_entities.into_iter().map(|(name, text)| (name, text.as_deref().map(str::to_owned)));
        let summary = Summary { documents: 1, names, elements, entities: entities.collect() };
        (summary, [reading.problems, warnings].concat())
    }

    /// Most names have the parent that they had the last time, which spares a search.
    #[inline]
    fn index_of(&mut self, context: Context) -> usize {
        let name = context.name.index();
        match self.last_contexts.get(name) {
            Some(&Some((parent, index))) if parent == context.parent => index,
            _ => {
                let entry = self.elements.entry(context);
                let index = entry.index();
                entry.or_default();
                self.last_contexts.resize(self.last_contexts.len().max(name + 1), None);
                self.last_contexts[name] = Some((context.parent, index));
                index
            }
        }
    }

    /// Counts a child of the innermost element.
    #[inline]
    fn add_child(&mut self, name: NameId) {
        let Some(parent) = self.open.last_mut() else { return };
        parent.keeps_text = false;
        if self.children.len() - parent.first_child == LONGEST_SEQUENCE {
            let run = parent.overflow.get_or_insert_default();
            self.elements[parent.usage].children.fold(run, &self.children[parent.first_child..], 1);
            self.children.truncate(parent.first_child);
        }
        self.children.push(name);
    }

    fn meaning(&mut self, id: NameId, at: &Cursor<'_>) -> Meaning {
        if self.meanings.len() <= id.index() {
            self.meanings.resize(id.index() + 1, None);
        }
        *self.meanings[id.index()].get_or_insert_with(|| {
            let name = at.name(id);
            match (name.namespace.as_str(), name.local.as_str()) {
                (XSI_NAMESPACE, "nil") => Meaning::Nil,
                (XSI_NAMESPACE, "type") => Meaning::Type,
                (XML_NAMESPACE, "id") => Meaning::XmlId,
                ("", "id" | "ID" | "Id") => Meaning::Id,
                _ => Meaning::Ordinary,
            }
        })
    }

    fn warn(&mut self, at: &mut Cursor<'_>, offset: usize, what: String) {
        self.add_warning(at.error(offset, format!("{what}, so no XSD can accept this document")));
    }

    fn add_warning(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(|known| known.message == warning.message) {
            self.warnings.push(warning.into_warning());
        }
    }

    fn add_attributes(&mut self, element: usize, tag: &Tag<'_>, at: &mut Cursor<'_>) -> Marks {
        let mut ids =
            tag.attributes.iter().filter(|a| matches!(self.meaning(a.name, at), Meaning::Id | Meaning::XmlId));
        let own_id = ids.next().map(|a| tag.value(a));
        let mut marks = Marks::default();
        for (place, attribute) in tag.attributes.iter().enumerate() {
            let meaning = self.meaning(attribute.name, at);
            let value = tag.value(attribute);
            let entry = self.elements[element].attributes.entry(attribute.name);
            let slot = (element, entry.index());
            let usage = entry.or_default();
            usage.written.count += u64::from(!attribute.defaulted);
            usage.defaulted += u64::from(attribute.defaulted);
            usage.place_sum += place as u64;
            usage.values.has_padding |= attribute.collapsed;
            let is_new = if attribute.unknown {
                usage.values.add_opaque();
                true
            } else {
                usage.values.add(value)
            };
            usage.is_unique = usage.is_unique
                && match meaning {
                    Meaning::Id => self.links.add_id(slot, value),
                    Meaning::XmlId => self.links.add_xml_id(slot, value),
                    _ => false,
                };
            // An attribute that repeats its own element's ID is a copy, not a reference.
            if usage.targets.is_some() && (own_id == Some(value) || (is_new && !self.links.add_reference(slot, value)))
            {
                usage.targets = None;
            }
            usage.has_several_words |= is_new && usage.targets.is_some() && value.contains(' ');
            match (meaning, chars::trim(value)) {
                (Meaning::Nil, "true" | "1") => marks.is_nil = true,
                (Meaning::Nil, "false" | "0") | (Meaning::Ordinary | Meaning::Id | Meaning::XmlId, _) => {}
                (Meaning::Nil, other) => self.warn(at, attribute.offset, format!("xsi:nil is '{}'", excerpt(other))),
                (Meaning::Type, qname) => match at.resolve(qname) {
                    Some(name) => {
                        match named_type::builtin(&name, tag, at) {
                            Ok(builtin) => marks.builtin = builtin,
                            Err(fault) => self.warn(at, attribute.offset, fault.to_string()),
                        }
                        self.types.insert((element, name), ());
                    }
                    None => {
                        self.warn(at, attribute.offset, format!("xsi:type '{}' cannot be resolved", excerpt(qname)))
                    }
                },
            }
        }
        marks
    }
}

impl Handler for Collector {
    fn prolog(&mut self, _: Option<&Arc<Dtd>>, standalone: bool, _: &mut Cursor<'_>) {
        self.standalone = standalone;
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if !self.open.is_empty() {
            self.add_child(tag.name);
        } else if let Some(declared) = at.declared_root().filter(|root| *root != at.name(tag.name).to_string()) {
            let message = format!("the DOCTYPE names the root '{declared}', so no DTD can accept this document");
            self.add_warning(at.error(0, message));
        }
        let index = self.index_of(Context { name: tag.name, parent: self.open.last().map(|parent| parent.name) });
        let usage = &mut self.elements[index];
        usage.instances.count += 1;
        let is_free_text = usage.text.is_free_text();
        let marks = if tag.attributes.is_empty() { Marks::default() } else { self.add_attributes(index, tag, at) };
        let keeps_text = !is_free_text || marks.builtin.is_some();
        self.text.clear();
        self.open.push(Open { marks, keeps_text, ..Open::new(tag.name, index, self.children.len()) });
    }

    #[inline]
    fn text(&mut self, text: &str, kind: TextKind, _: &mut Cursor<'_>) {
        let Some(element) = self.open.last_mut() else { return };
        element.has_text = element.has_text || kind != TextKind::Plain || !chars::is_blank(text);
        element.has_layout |= !element.has_text;
        element.keeps_text &= kind != TextKind::Unknown && self.text.len() + text.len() <= LONGEST_TEXT;
        if element.keeps_text {
            self.text.push_str(text);
        }
    }

    fn aside(&mut self, _: Aside, _: &mut Cursor<'_>) {
        if let Some(element) = self.open.last() {
            self.elements[element.usage].has_asides = true;
        }
    }

    #[inline]
    fn end(&mut self, at: &mut Cursor<'_>) {
        let Some(element) = self.open.pop() else { return };
        let has_children = self.children.len() > element.first_child;
        if element.marks.is_nil && !(has_children || element.has_text || element.has_layout) {
            self.elements[element.usage].nil.count += 1;
            return;
        }
        if element.marks.is_nil {
            let what = format!("<{}> has xsi:nil=\"true\" but is not empty", at.name(element.name));
            self.warn(at, 0, what);
        }
        if let Some(builtin) = element.marks.builtin {
            let text = element.keeps_text.then_some(self.text.as_str());
            if let Err(fault) = named_type::check_content(builtin, has_children, text, at) {
                let message = format!("{fault}, so no XSD can accept this document");
                let place = at.element_position();
                self.add_warning(Diagnostic::error(at.file(), place, message));
            }
        }
        let usage = &mut self.elements[element.usage];
        usage.has_text |= element.has_text;
        usage.has_layout |= element.has_layout;
        usage.has_standalone_layout |= element.has_layout && self.standalone;
        match (element.has_text || has_children, element.keeps_text) {
            (false, _) => usage.text.has_blank = true,
            (true, true) => _ = usage.text.add(&self.text),
            (true, false) => usage.text.add_opaque(),
        }
        let children = &self.children[element.first_child..];
        match element.overflow {
            None => usage.children.add(children, 1, &mut self.scratch),
            Some(mut run) => {
                usage.children.fold(&mut run, children, 1);
                usage.children.close(&mut run, 1);
                usage.children.unlisted += 1;
            }
        }
        self.children.truncate(element.first_child);
    }
}
