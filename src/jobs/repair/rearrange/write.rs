//! Writes a draft as text. What has not moved stays byte for byte, and what has is indented for its new place.

use super::draft::{Draft, Gap};
use crate::instance::{DomNode, Smallest};
use crate::jobs::repair::Fix;
use crate::jobs::repair::stitching::{Rendered, Stitcher};
use crate::jobs::repair::text::{Writer, spelt};
use crate::notation::markup::escape;
use crate::notation::patch::indentation;
use crate::validate::Compiled;
use crate::xml::XMLNS_NAMESPACE;

type Bindings = Vec<(String, String)>;

struct DraftWriter<'a> {
    compiled: &'a Compiled,
    draft: &'a Draft<'a>,
    text: &'a str,
    out: Stitcher<'a>,
    /// The name in the tags of each element that has fixes.
    tags: Vec<Option<String>>,
    line_end: &'a str,
    /// One level of indentation.
    unit: &'a str,
}

pub fn write(smallest: &Smallest<'_>, draft: Draft<'_>) -> Rendered {
    let dom = draft.dom;
    let text = &*dom.source.text;
    let mut writer = Writer::new(smallest, dom);
    let fixed = |(written, node): (&DomNode, &super::draft::Node)| {
        (!node.fixes.is_empty()).then(|| writer.element(written, &node.fixes, &[]))
    };
    let tags = dom.nodes.iter().zip(&draft.nodes).map(fixed).collect();
    let (out, edits) = writer.into_parts();
    let root = &dom.nodes[0];
    let unit =
        root.children.first().and_then(|&first| indentation(text, dom.nodes[first].start_tag.start)).unwrap_or("  ");
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let mut writer = DraftWriter { compiled: smallest.compiled, draft: &draft, text, out, tags, line_end, unit };
    writer.out.copy(0..root.start_tag.start);
    writer.element(0, None, &Vec::new());
    writer.out.copy(root.end_tag.end..text.len());
    writer.out.finish([draft.edits.clone(), edits].concat())
}

fn bound<'b>(bindings: &'b Bindings, prefix: &str) -> &'b str {
    bindings.iter().rfind(|binding| binding.0 == prefix).map_or("", |binding| &binding.1)
}

impl DraftWriter<'_> {
    /// `indent` is its new indentation if it has moved, and `scope` holds the prefixes around it.
    fn element(&mut self, node: usize, indent: Option<&str>, scope: &Bindings) {
        let draft = self.draft;
        let own = &draft[node];
        let written = draft.written(node);
        let is_empty = own.children.is_empty() && own.tail.is_empty() && own.value.is_empty();
        let (tag, scope) = match written {
            Some(written) => self.start_tag(node, written, scope),
            None => self.new_start_tag(node, scope),
        };
        if let Some(written) = written.filter(|_| !own.is_rebuilt && (indent.is_none() || own.children.is_empty())) {
            return self.out.copy(written.start_tag.end..written.end_tag.end);
        }
        self.out.reopen_tag();
        self.out.add(if is_empty { "/>" } else { ">" }, own.offset);
        if !is_empty {
            self.content(node, indent, &scope);
            match written.filter(|written| written.start_tag != written.end_tag) {
                Some(written) => self.out.copy(written.end_tag.clone()),
                None => self.out.add(&format!("</{tag}>"), own.offset),
            }
        }
    }

    /// An element that has moved declares the prefixes that its old place gave it.
    fn start_tag(&mut self, node: usize, written: &DomNode, outer: &Bindings) -> (String, Bindings) {
        let dom = self.draft.dom;
        let name_end = written.start_tag.start + 1 + dom.tag(written).len();
        let mut scope = outer.clone();
        for attribute in
            written.attributes.iter().filter(|attribute| dom.name(attribute.name).namespace == XMLNS_NAMESPACE)
        {
            let name = dom.name(attribute.name);
            scope.push((
                if name.prefix.is_empty() { String::new() } else { name.local.clone() },
                attribute.value.clone(),
            ));
        }
        self.out.copy(written.start_tag.start..name_end);
        for prefix in written
            .bindings
            .iter()
            .map(|binding| binding.0.as_str())
            .chain([""])
            .filter(|_| self.draft[node].is_newcomer)
        {
            let namespace = bound(&written.bindings, prefix);
            if bound(&scope, prefix) != namespace {
                let colon = if prefix.is_empty() { "" } else { ":" };
                self.out.add(&format!(" xmlns{colon}{prefix}=\"{}\"", escape(namespace)), name_end);
                scope.push((prefix.to_owned(), namespace.to_owned()));
            }
        }
        self.out.copy(name_end..written.start_tag.end);
        (self.tags[node].clone().unwrap_or_else(|| dom.tag(written).to_owned()), scope)
    }

    fn new_start_tag(&mut self, node: usize, outer: &Bindings) -> (String, Bindings) {
        let mut scope = outer.clone();
        let mut attributes = String::new();
        let tag = spelt(self.compiled, self.draft.name(node), false, &mut scope, &mut attributes);
        for fix in &self.draft[node].fixes {
            if let Fix::CarryAttribute(name, value) = fix {
                let name = spelt(self.compiled, name, true, &mut scope, &mut attributes);
                attributes += &format!(" {name}=\"{}\"", escape(value));
            }
        }
        self.out.add(&format!("<{tag}{attributes}>"), self.draft[node].offset);
        (tag, scope)
    }

    fn has_line_end(&self, gap: &Gap) -> bool {
        gap.iter().any(|range| self.text[range.clone()].contains('\n'))
    }

    fn content(&mut self, node: usize, indent: Option<&str>, scope: &Bindings) {
        let draft = self.draft;
        let own = &draft[node];
        let written = draft.written(node);
        let first_written = written.and_then(|written| written.children.first()).map(|&first| draft[first].offset);
        let old_inner = first_written.and_then(|offset| indentation(self.text, offset));
        let starts_line = |mut node: usize| loop {
            match draft[node].children.first() {
                Some(&first) if draft.written(first).is_none() && draft[first].lead.is_empty() => node = first,
                first => break first.is_some_and(|&first| self.has_line_end(&draft[first].lead)),
            }
        };
        let has_lines = !own.has_words
            && !own.children.is_empty()
            && (old_inner.is_some() || (first_written.is_none() && starts_line(node)));
        let outer = indent.or(indentation(self.text, own.offset)).unwrap_or_default();
        let inner =
            old_inner.filter(|_| indent.is_none()).map_or_else(|| format!("{outer}{}", self.unit), str::to_owned);
        for &child in &own.children {
            let moved = (has_lines && (indent.is_some() || draft[child].is_newcomer)).then_some(inner.as_str());
            self.gap(&draft[child].lead, moved, draft[child].is_newcomer, own.offset);
            self.element(child, moved, scope);
            self.out.copy(draft[child].remark.clone());
        }
        self.out.add(&escape(&own.value), own.offset);
        let is_new_line = has_lines
            && own.tail.is_empty()
            && (first_written.is_none() || own.children.iter().all(|&child| draft[child].is_newcomer));
        self.gap(&own.tail, (has_lines && (indent.is_some() || is_new_line)).then_some(outer), is_new_line, own.offset);
    }

    /// With `indent` in the place of the one that it ends with. `needs_line` gives it one even if it has none.
    fn gap(&mut self, gap: &Gap, indent: Option<&str>, needs_line: bool, origin: usize) {
        let last_line =
            gap.last().and_then(|last| indentation(self.text, last.end).filter(|blanks| blanks.len() < last.len()));
        for (index, range) in gap.iter().enumerate() {
            let replaced = last_line.filter(|_| index + 1 == gap.len() && indent.is_some()).map_or(0, str::len);
            self.out.copy(range.start..range.end - replaced);
        }
        match (indent, last_line) {
            (Some(indent), Some(_)) => self.out.add(indent, origin),
            (Some(indent), None) if needs_line => self.out.add(&format!("{}{indent}", self.line_end), origin),
            _ => {}
        }
    }
}
