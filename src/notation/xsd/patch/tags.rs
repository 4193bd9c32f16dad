//! Edits to one file's tags, in its own layout.

use std::ops::Range;

use super::outline::descendants;
use crate::automata::Occurs;
use crate::notation::markup::{Markup, escape};
use crate::notation::patch::{Edit, indentation, line_break, line_end, past_comment, removal, spliced};
use crate::notation::xsd::read::tree::Node;
use crate::text::Span;

#[derive(Clone, Copy)]
pub struct File<'a> {
    pub text: &'a str,
    pub root: &'a Node,
}

impl<'a> File<'a> {
    pub fn tag_name(self, node: &Node) -> &'a str {
        let rest = &self.text[node.span.start + 1..];
        &rest[..rest.find(|c: char| c.is_ascii_whitespace() || "/>".contains(c)).unwrap_or(0)]
    }

    /// Each attribute of the start tag: its name, where the space before it starts, and its value.
    fn attributes(self, node: &Node) -> Vec<(&'a str, usize, Range<usize>)> {
        let mut found = Vec::new();
        let mut at = node.span.start + 1 + self.tag_name(node).len();
        while let Some(quote) = self.text[at..]
            .find(['"', '\'', '>'])
            .map(|offset| at + offset)
            .filter(|&stop| !self.text[stop..].starts_with('>'))
        {
            let end = quote + 1 + self.text[quote + 1..].find(&self.text[quote..=quote]).unwrap_or(0);
            found.push((
                self.text[at..quote].trim_end_matches(|c: char| c == '=' || c.is_ascii_whitespace()).trim_start(),
                at,
                quote + 1..end,
            ));
            at = end + 1;
        }
        found
    }

    fn attributes_end(self, node: &Node) -> usize {
        self.attributes(node).last().map_or(node.span.start + 1 + self.tag_name(node).len(), |last| last.2.end + 1)
    }

    pub fn start_tag(self, node: &Node) -> Span {
        let from = self.attributes_end(node);
        Span { end: from + self.text[from..].find('>').map_or(0, |at| at + 1), ..node.span }
    }

    /// `None` for an empty-element tag.
    pub fn end_tag(self, node: &Node) -> Option<Span> {
        let start = self.text[..node.span.end].rfind("</").filter(|_| self.start_tag(node).end < node.span.end)?;
        Some(Span { start, ..node.span })
    }

    fn quote(self) -> &'a str {
        self.attributes(self.root).first().map_or("\"", |first| &self.text[first.2.end..=first.2.end])
    }

    /// Sets an attribute, or with `None` removes it.
    pub fn set(self, node: &Node, name: &str, value: Option<&str>) -> Option<Edit> {
        let source = node.span.source;
        let quote = self.quote();
        let value = value.map(|value| escape(value).replace('\'', "&apos;"));
        match (self.attributes(node).into_iter().find(|found| found.0 == name), value) {
            (Some((_, _, range)), Some(text)) => {
                (self.text[range.clone()] != text).then_some(Edit { source, range, text })
            }
            (Some((_, start, range)), None) => Some(Edit { source, range: start..range.end + 1, text: String::new() }),
            (None, Some(value)) => {
                Some(Edit::insert(source, self.attributes_end(node), format!(" {name}={quote}{value}{quote}")))
            }
            (None, None) => None,
        }
    }

    pub fn rename_attribute(self, node: &Node, old: &str, new: &str) -> Option<Edit> {
        let (_, space, _) = self.attributes(node).into_iter().find(|found| found.0 == old)?;
        let start = space + self.text[space..].find(old)?;
        Some(Edit::replace(Span { start, end: start + old.len(), ..node.span }, new))
    }

    pub fn rename(self, node: &Node, kind: &str) -> Vec<Edit> {
        let name = self.tag_name(node).len();
        let local = |start: usize| {
            Edit::replace(Span { start: start + name - node.kind.len(), end: start + name, ..node.span }, kind)
        };
        std::iter::once(node.span.start + 1).chain(self.end_tag(node).map(|end| end.start + 2)).map(local).collect()
    }

    /// A count that stays keeps its spelling. One that becomes 1 is left out.
    pub fn set_occurs(self, node: &Node, new: Occurs) -> Vec<Edit> {
        let max = new.max.map_or("unbounded".to_owned(), |max| max.to_string());
        let counts = [("minOccurs", new.min.to_string()), ("maxOccurs", max)].into_iter();
        let changed = counts.filter(|(name, count)| node.get(name).unwrap_or("1") != count);
        changed
            .filter_map(|(name, count)| self.set(node, name, Some(count.as_str()).filter(|count| *count != "1")))
            .collect()
    }

    /// For a copy, since an `id` must be unique in its file.
    pub fn without_ids(self, node: &Node) -> Vec<Edit> {
        descendants(node)
            .into_iter()
            .filter(|node| node.get("id").is_some())
            .filter_map(|node| self.set(node, "id", None))
            .collect()
    }

    pub fn without_annotations(self, node: &Node) -> Vec<Edit> {
        match node.children.is_empty() && self.end_tag(node).is_some() {
            true => vec![self.emptied(node)],
            false => node.annotations.iter().map(|annotation| removal(self.text, annotation.span)).collect(),
        }
    }

    /// Whether there is nothing in a node but this child: no other, no annotation and no comment.
    pub fn holds_only(self, node: &Node, child: &Node) -> bool {
        let end = self.end_tag(node).map_or(child.span.end, |end| end.start);
        self.text[self.start_tag(node).end..end].trim().len() == child.span.end - child.span.start
    }

    /// Makes a node an empty-element tag.
    pub fn emptied(self, node: &Node) -> Edit {
        Edit::replace(Span { start: self.attributes_end(node), ..node.span }, self.empty_end())
    }

    /// The first ones stand for the file's habit.
    fn empty_end(self) -> &'static str {
        const COUNTED: usize = 50;
        let ends = Vec::from_iter(self.text.match_indices("/>").take(COUNTED));
        if ends.iter().filter(|(at, _)| self.text[..*at].ends_with(' ')).count() * 2 > ends.len() {
            " />"
        } else {
            "/>"
        }
    }

    /// One step of indentation.
    pub fn unit(self) -> &'a str {
        let indent = |node: &Node| indentation(self.text, node.span.start);
        let step = |parent: &Node| {
            indent(parent.children.first()?)?.strip_prefix(indent(parent)?).filter(|step| !step.is_empty())
        };
        self.root.children.iter().find_map(|top| step(top)).or(step(self.root)).unwrap_or("  ")
    }

    /// The line break before a node, or before something `deeper` steps inside it.
    pub fn line_break(self, node: &Node, deeper: usize) -> String {
        let own = line_break(self.text, node.span.start);
        if own.is_empty() { own } else { own + &self.unit().repeat(deeper) }
    }

    /// Without a break before the first line.
    pub fn print(self, markup: &Markup, line_break: &str) -> String {
        let prefix = self.tag_name(self.root).strip_suffix("schema").unwrap_or_default();
        let empty_end = self.empty_end();
        markup.styled(
            line_break,
            &crate::notation::markup::Style { prefix, unit: self.unit(), quote: self.quote(), empty_end },
        )
    }

    pub fn after(self, node: &Node, markup: &Markup, deeper: usize) -> Edit {
        let line_break = self.line_break(node, deeper);
        let is_spaced = self.root.children.iter().any(|top| top.span == node.span)
            && self.text.contains(&format!("{}{line_break}<", line_end(self.text)));
        let blank = if is_spaced && !line_break.is_empty() { line_end(self.text) } else { "" };
        Edit::insert(
            node.span.source,
            past_comment(self.text, node.span.end),
            [blank, &line_break, &self.print(markup, &line_break)].concat(),
        )
    }

    /// It goes above the comments that introduce `node`, if there are any.
    pub fn before(self, node: &Node, markup: &Markup, deeper: usize) -> Edit {
        let line_break = self.line_break(node, deeper);
        let mut at = self.text[..node.span.start].trim_end().len();
        while let Some(start) = self.text[..at]
            .strip_suffix("-->")
            .and_then(|open| open.rfind("<!--"))
            .filter(|&start| indentation(self.text, start).is_some())
        {
            at = self.text[..start].trim_end().len();
        }
        Edit::insert(node.span.source, at, [&*line_break, &self.print(markup, &line_break)].concat())
    }

    /// As the last child.
    pub fn inside(self, node: &Node, markup: &Markup) -> Edit {
        let outer = self.line_break(node, 0);
        let inner = self.line_break(node, 1);
        match (node.children.last(), self.end_tag(node)) {
            (Some(last), _) => self.after(last, markup, 0),
            (None, Some(end)) => Edit::insert(
                end.source,
                self.text[..end.start].trim_end().len(),
                inner.clone() + &self.print(markup, &inner),
            ),
            (None, None) => {
                let text = format!(">{inner}{}{outer}</{}>", self.print(markup, &inner), self.tag_name(node));
                Edit::replace(Span { start: self.attributes_end(node), ..node.span }, text)
            }
        }
    }

    /// Adds steps of indentation to each line that starts inside `span`.
    pub fn indent(self, span: Span, steps: usize) -> Vec<Edit> {
        let starts = self.text[span.start..span.end].match_indices('\n').map(|(at, _)| span.start + at + 1);
        starts
            .filter(|&start| !self.text[start..].starts_with(['\r', '\n']))
            .map(|start| Edit::insert(span.source, start, self.unit().repeat(steps)))
            .collect()
    }

    /// Removes a node's tags and keeps what is between them.
    pub fn unwrap(self, node: &Node) -> Vec<Edit> {
        let outdent = |(at, _): (usize, _)| {
            let start = node.span.start + at + 1;
            let is_inner = self.end_tag(node).is_some_and(|end| !self.text[start..end.start].trim().is_empty());
            (is_inner && self.text[start..].starts_with(self.unit()))
                .then(|| Edit::replace(Span { start, end: start + self.unit().len(), ..node.span }, ""))
        };
        let tags = std::iter::once(self.start_tag(node)).chain(self.end_tag(node)).map(|tag| removal(self.text, tag));
        tags.chain(self.text[node.span.start..node.span.end].match_indices('\n').filter_map(outdent)).collect()
    }

    /// A part of the text with some edits, to be put somewhere else.
    pub fn excerpt(self, span: Span, mut edits: Vec<Edit>) -> Markup {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let text = spliced(self.text, span.start..span.end, &edits);
        let indent = indentation(self.text, span.start).unwrap_or_default();
        Markup::verbatim(text.replace("\r\n", "\n").replace(&format!("\n{indent}"), "\n"))
    }
}
