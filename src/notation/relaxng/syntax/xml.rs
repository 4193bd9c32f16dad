//! The XML syntax, to the tree and back.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Child, DEEPEST, Tag};
use crate::notation::markup::{XML_DECLARATION, escape};
use crate::text::{Diagnostic, Source, SourceId, Span};
use crate::xml::{
    self, Cursor, Encoding, Externals, Handler, ReadOptions, TextKind, XML_NAMESPACE, XMLNS_NAMESPACE, chars,
};

struct Builder {
    source: SourceId,
    open: Vec<Tag>,
    /// The root, and the comments around it.
    outside: Vec<Child>,
    /// How many open elements lie beyond the limit.
    excess: usize,
    too_deep: Option<Diagnostic>,
}

impl Builder {
    fn children(&mut self) -> &mut Vec<Child> {
        self.open.last_mut().map_or(&mut self.outside, |parent| &mut parent.children)
    }
}

impl Handler for Builder {
    fn start(&mut self, tag: &xml::Tag<'_>, at: &mut Cursor<'_>) {
        if self.open.len() == DEEPEST {
            self.too_deep
                .get_or_insert_with(|| at.error(0, format!("patterns are nested deeper than the limit of {DEEPEST}")));
            self.excess += 1;
            return;
        }
        let outermost = || Arc::new(BTreeMap::from([("xml".to_owned(), XML_NAMESPACE.to_owned())]));
        let mut bindings = self.open.last().map_or_else(outermost, |parent| parent.bindings.clone());
        let mut attributes = Vec::new();
        for attribute in tag.attributes {
            let name = at.name(attribute.name);
            let value = tag.value(attribute).to_owned();
            if name.namespace != XMLNS_NAMESPACE {
                attributes.push((name.clone(), value));
            } else if !name.prefix.is_empty() {
                Arc::make_mut(&mut bindings).insert(name.local.clone(), value);
            }
        }
        let span = Span::at(self.source, at.range().start);
        self.open.push(Tag { name: at.name(tag.name).clone(), attributes, children: Vec::new(), bindings, span });
    }

    fn text(&mut self, text: &str, _: TextKind, _: &mut Cursor<'_>) {
        match self.children().last_mut() {
            Some(Child::Text(before)) => before.push_str(text),
            _ => self.children().push(Child::Text(text.to_owned())),
        }
    }

    fn remark(&mut self, markup: &str) {
        let comment = markup.strip_prefix("<!--").and_then(|rest| rest.strip_suffix("-->"));
        let Some(comment) = comment.map(|text| Child::Comment(chars::normalize_line_ends(text))) else { return };
        let is_in_pattern = self.open.last().is_some_and(Tag::is_structure);
        let children = self.children();
        // One that follows a tag on its line is about that tag, and in the tree a comment comes before its subject.
        let following = match &children[..] {
            [.., Child::Tag(_)] if is_in_pattern => 1,
            [.., Child::Tag(_), Child::Text(gap)] if is_in_pattern && !gap.contains('\n') => 2,
            _ => 0,
        };
        children.insert(children.len() - following, comment);
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        if self.excess > 0 {
            self.excess -= 1;
        } else if let Some(mut tag) = self.open.pop() {
            tag.span.end = at.range().end;
            if tag.is_structure() && !tag.holds_text() {
                tag.children.retain(|child| !matches!(child, Child::Text(text) if chars::is_blank(text)));
            }
            self.children().push(Child::Tag(tag));
        }
    }
}

pub fn parse(source: &Source, id: SourceId, externals: &dyn Externals) -> Result<Tag, Diagnostic> {
    let mut builder = Builder { source: id, open: Vec::new(), outside: Vec::new(), excess: 0, too_deep: None };
    let options = ReadOptions { encoding: Encoding::AlreadyDecoded, externals, ..ReadOptions::default() };
    let reading = xml::read_short(&source.name, source.text.as_bytes(), options, &mut builder)?;
    if let Some(problem) = builder.too_deep.or(reading.problems.into_iter().find(Diagnostic::is_error)) {
        return Err(problem);
    }
    let mut around = builder.outside.into_iter();
    let mut before = Vec::new();
    loop {
        match around.next().ok_or_else(|| source.error(0, "the file has no pattern"))? {
            Child::Tag(mut root) => {
                root.children = before.into_iter().chain(root.children).chain(around).collect();
                return Ok(root);
            }
            comment => before.push(comment),
        }
    }
}

pub fn print(root: &Tag) -> String {
    let mut out = format!("{XML_DECLARATION}\n");
    let heading = root.heading();
    let outermost = BTreeMap::from([("xml".to_owned(), XML_NAMESPACE.to_owned()), (String::new(), String::new())]);
    for comment in &root.children[..heading] {
        write_child(comment, &outermost, Some(0), &mut out);
        out.push('\n');
    }
    write_tag(root, &root.children[heading..], &outermost, Some(0), &mut out);
    out + "\n"
}

/// A tag for a file in which `scope` is in force. Unless `is_indented`, it is all on one line.
pub fn print_part(tag: &Tag, scope: &BTreeMap<String, String>, is_indented: bool) -> String {
    let mut out = String::new();
    write_tag(tag, &tag.children, scope, is_indented.then_some(0), &mut out);
    out
}

fn write_child(child: &Child, scope: &BTreeMap<String, String>, depth: Option<usize>, out: &mut String) {
    match child {
        Child::Tag(tag) => write_tag(tag, &tag.children, scope, depth, out),
        Child::Text(text) => *out += &quick_xml::escape::partial_escape(text).replace('\r', "&#xD;"),
        Child::Comment(text) => {
            let text = text.replace("--", "- -").replace("--", "- -");
            *out += &format!("<!--{text}{}-->", if text.ends_with('-') { " " } else { "" });
        }
    }
}

/// `depth` is `None` where white space would count as text.
fn write_tag(tag: &Tag, children: &[Child], outer: &BTreeMap<String, String>, depth: Option<usize>, out: &mut String) {
    *out += &format!("<{}", tag.name);
    tag.attributes.iter().for_each(|(name, value)| *out += &format!(" {name}=\"{}\"", escape(value)));
    let mut scope = outer.clone();
    let bound = tag.bindings.iter().filter(|(_, namespace)| !namespace.is_empty());
    for (prefix, namespace) in [(&tag.name.prefix, &tag.name.namespace)].into_iter().chain(bound) {
        if scope.insert(prefix.clone(), namespace.clone()).as_ref() != Some(namespace) {
            *out += &format!(" xmlns{}{prefix}=\"{}\"", if prefix.is_empty() { "" } else { ":" }, escape(namespace));
        }
    }
    if children.is_empty() {
        return out.push_str("/>");
    }
    out.push('>');
    let depth = depth.filter(|_| tag.is_structure() && !tag.holds_text());
    let line =
        |depth: Option<usize>, out: &mut String| out.extend(depth.map(|depth| format!("\n{}", "  ".repeat(depth))));
    for child in children {
        line(depth.map(|depth| depth + 1), out);
        write_child(child, &scope, depth.map(|depth| depth + 1), out);
    }
    line(depth, out);
    *out += &format!("</{}>", tag.name);
}
