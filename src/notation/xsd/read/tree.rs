//! One XSD file as a tree, checked against what XSD 1.0 allows in each place.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{grammar, violation, vocabulary};
use crate::schema::Builtin;
use crate::schema::datatypes::Value;
use crate::text::{Diagnostic, Source, SourceId, Span};
use crate::xml::{
    self, Cursor, Encoding, Externals, Handler, Name, ReadOptions, Tag, TextKind, XMLNS_NAMESPACE, XSD_NAMESPACE, chars,
};

/// Reading recurses on this depth.
const DEEPEST: usize = 200;
const MOST_VIOLATIONS: usize = 200;
const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";

/// An element of the XSD namespace. Annotations are folded into their parent.
pub struct Node {
    pub kind: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Arc<Node>>,
    pub annotations: Vec<Annotation>,
    pub documentation: Option<String>,
    /// Namespaces by prefix.
    pub bindings: Arc<BTreeMap<String, String>>,
    pub span: Span,
}

pub struct Annotation {
    pub span: Span,
    pub id: Option<String>,
    pub bindings: Arc<BTreeMap<String, String>>,
}

impl Node {
    /// As written, for values in which white space may matter.
    pub fn raw(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.raw(name).map(chars::trim)
    }

    pub fn is_true(&self, name: &str) -> bool {
        matches!(self.get(name), Some("true" | "1"))
    }

    pub fn child(&self, kinds: &[&str]) -> Option<&Arc<Node>> {
        self.children.iter().find(|child| kinds.contains(&child.kind.as_str()))
    }

    pub fn resolve(&self, qname: &str) -> Option<Name> {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let namespace = self.bindings.get(prefix).map(String::as_str).or(prefix.is_empty().then_some(""))?;
        chars::is_qname(qname).then(|| Name::new(namespace, local))
    }
}

/// The parsed files of a schema. Patching needs them, and spares reading again those that it leaves alone.
#[derive(Clone, Default)]
pub struct Trees(pub(super) BTreeMap<SourceId, Arc<ParsedFile>>);

pub(super) struct ParsedFile {
    pub text: Arc<str>,
    pub root: Option<Arc<Node>>,
    pub problems: Vec<Diagnostic>,
}

impl Trees {
    pub fn roots(&self) -> impl Iterator<Item = &Node> {
        self.0.values().filter_map(|file| file.root.as_deref())
    }
}

struct Builder<'a> {
    source: SourceId,
    open: Vec<Node>,
    root: Option<Node>,
    /// How deep the reader is inside something that is not kept.
    ignored: usize,
    /// Inside an annotation: the text so far, and whether the current child is documentation.
    annotation: Option<(String, bool)>,
    problems: &'a mut Vec<Diagnostic>,
}

pub fn parse(
    source: &Source,
    id: SourceId,
    externals: &dyn Externals,
    problems: &mut Vec<Diagnostic>,
) -> Option<Arc<Node>> {
    let mut builder = Builder { source: id, open: Vec::new(), root: None, ignored: 0, annotation: None, problems };
    let options = ReadOptions { encoding: Encoding::AlreadyDecoded, externals, ..ReadOptions::default() };
    let reading = xml::read_short(&source.name, source.text.as_bytes(), options, &mut builder);
    let root = builder.root.filter(|_| reading.is_ok());
    problems.extend(reading.map_or_else(|fatal| vec![fatal], |reading| reading.problems));
    let breaches = root.iter().flat_map(grammar::check).take(MOST_VIOLATIONS);
    problems.extend(breaches.map(|(span, message)| violation(source.error(span.start, message))));
    root.map(Arc::new)
}

impl Builder<'_> {
    /// Why this element is left out, if it is.
    fn objection(&self, tag: &Tag<'_>, at: &mut Cursor<'_>) -> Option<Diagnostic> {
        let name = at.name(tag.name).clone();
        let Some(parent) = self.open.last() else {
            let message = format!("this is not an XSD: its root is <{name}>, not <schema> in {XSD_NAMESPACE}");
            return (!name.is(XSD_NAMESPACE, "schema")).then(|| at.error(0, message));
        };
        let version = tag.attributes.iter().find(|attribute| at.name(attribute.name).is(VERSIONING, "minVersion"));
        if version.is_some_and(|version| tag.value(version).trim().parse::<f32>().is_ok_and(|version| version > 1.0)) {
            return Some(
                at.error(0, format!("<{name}> is left out, as its vc:minVersion asks of XSD 1.0")).into_warning(),
            );
        }
        let message = if self.open.len() == DEEPEST {
            format!("the schema is nested deeper than the limit of {DEEPEST}")
        } else if name.namespace != XSD_NAMESPACE {
            format!("<{name}> is not in the XSD namespace; it can stand only inside an annotation")
        } else {
            vocabulary::check_child(parent, &name).err()?.to_string()
        };
        Some(at.error(0, message))
    }

    /// Checks an annotation or one of its children, whose own content is free.
    fn check_annotation_tag(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>, allowed_attribute: &str) {
        let name = at.name(tag.name).clone();
        if self.ignored > 1 && !(name.is(XSD_NAMESPACE, "documentation") || name.is(XSD_NAMESPACE, "appinfo")) {
            let message = format!("<{name}> cannot stand in <annotation>; put it inside <documentation> or <appinfo>");
            return self.problems.push(violation(at.error(0, message)));
        }
        for attribute in tag.attributes {
            let written = at.name(attribute.name).clone();
            if written.namespace.is_empty() && written.local != allowed_attribute {
                let message = format!("<{}> has no attribute '{written}'; remove it", name.local);
                self.problems.push(violation(at.error(attribute.offset, message)));
            }
        }
        self.check_qualified_attributes(tag, at);
    }

    fn check_qualified_attributes(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        for attribute in tag.attributes {
            let name = at.name(attribute.name);
            let is_language = || Value::is_valid(Builtin::Language, tag.value(attribute), &|_| None);
            let message = if name.namespace == XSD_NAMESPACE {
                format!("XSD's own attributes take no prefix; write '{}'", name.local)
            } else if name.is(xml::XML_NAMESPACE, "lang") && !is_language() {
                "xml:lang must be a language code, such as 'en'".to_owned()
            } else {
                continue;
            };
            self.problems.push(violation(at.error(attribute.offset, message)));
        }
    }

    fn bindings_of(&self, tag: &Tag<'_>, at: &Cursor<'_>) -> Arc<BTreeMap<String, String>> {
        let outermost = || Arc::new(BTreeMap::from([("xml".to_owned(), xml::XML_NAMESPACE.to_owned())]));
        let mut bindings = self.open.last().map_or_else(outermost, |parent| parent.bindings.clone());
        for attribute in tag.attributes {
            let name = at.name(attribute.name);
            if name.namespace == XMLNS_NAMESPACE {
                let prefix = if name.prefix.is_empty() { String::new() } else { name.local.clone() };
                Arc::make_mut(&mut bindings).insert(prefix, tag.value(attribute).to_owned());
            }
        }
        bindings
    }

    fn start_annotation(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        self.check_annotation_tag(tag, at, "id");
        let id = tag.attributes.iter().find(|attribute| at.name(attribute.name).is("", "id"));
        let bindings = self.bindings_of(tag, at);
        if let Some(parent) = self.open.last_mut() {
            let span = Span::at(self.source, at.range().start);
            parent.annotations.push(Annotation { span, bindings, id: id.map(|id| tag.value(id).to_owned()) });
        }
    }
}

impl Handler for Builder<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let kind = at.name(tag.name).local.clone();
        if self.ignored > 0 {
            self.ignored += 1;
            if let (2, Some((text, is_documentation))) = (self.ignored, &mut self.annotation) {
                *is_documentation = kind == "documentation";
                text.push(' ');
                self.check_annotation_tag(tag, at, "source");
            }
            return;
        }
        let objection = self.objection(tag, at);
        if objection.is_some() || kind == "annotation" {
            self.annotation = objection.is_none().then(Default::default);
            self.ignored = 1;
            return match objection {
                Some(objection) => self.problems.push(objection),
                None => self.start_annotation(tag, at),
            };
        }
        self.check_qualified_attributes(tag, at);
        let bindings = self.bindings_of(tag, at);
        let mut attributes = Vec::new();
        for attribute in tag.attributes {
            let name = at.name(attribute.name).clone();
            let value = tag.value(attribute).to_owned();
            if name.namespace.is_empty() {
                let checked = vocabulary::check_attribute(&kind, &name.local, chars::trim(&value));
                self.problems.extend(checked.err().map(|misuse| at.error(attribute.offset, misuse.to_string())));
                attributes.push((name.local, value));
            }
        }
        let span = Span { source: self.source, start: at.range().start, end: at.range().end };
        self.open.push(Node {
            kind,
            attributes,
            children: Vec::new(),
            annotations: Vec::new(),
            documentation: None,
            bindings,
            span,
        });
    }

    fn text(&mut self, text: &str, _: TextKind, at: &mut Cursor<'_>) {
        match &mut self.annotation {
            Some((documentation, true)) if self.ignored > 1 => documentation.push_str(text),
            Some(_) if self.ignored == 1 && !chars::is_blank(text) => {
                self.problems.push(violation(at.error(0, "text in <annotation> must be inside <documentation>")))
            }
            _ if self.ignored == 0 && !chars::is_blank(text) => {
                self.problems.push(at.error(0, "text can stand only inside an annotation"))
            }
            _ => {}
        }
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        if self.ignored > 0 {
            self.ignored -= 1;
            if let (Some((text, _)), Some(parent)) =
                (self.annotation.take_if(|_| self.ignored == 0), self.open.last_mut())
            {
                parent.documentation = Some(chars::collapse(&text)).filter(|text| !text.is_empty());
                if let Some(annotation) = parent.annotations.last_mut() {
                    annotation.span.end = at.range().end;
                }
            }
            return;
        }
        let Some(mut node) = self.open.pop() else { return };
        node.span.end = at.range().end;
        match self.open.last_mut() {
            Some(parent) => parent.children.push(Arc::new(node)),
            None => self.root = Some(node),
        }
    }
}
