//! Amendments in the XML syntax.

use super::snippet::{Tagger, compositor_name, repetition_name};
use super::{Operation, Rewrite, Side, Site, Snippet, continued, operands, with_comments_above};
use crate::automata::{Compositor, Occurs};
use crate::notation::patch::{Edit, line_break, line_end, past_comment, removal, spliced};
use crate::notation::relaxng::syntax::{Child, STRUCTURE, Tag, print_xml_part, tidy};
use crate::text::Span;
use crate::xml::chars;

/// A longer pattern keeps its indentation when it is wrapped, so that the patch shows only what has changed.
const MOST_REINDENTED: usize = 12;

/// One site in its file.
pub struct File<'f> {
    text: &'f str,
    root: &'f Tag,
    site: &'f Site,
    /// Of RELAX NG's own tags.
    prefix: &'f str,
    /// With the site's indentation. It is empty if the site does not start its line.
    line_break: String,
    /// One level of indentation.
    step: &'f str,
}

impl<'f> File<'f> {
    /// `None` if the site is not written in the file itself, but comes from an entity.
    pub fn new(text: &'f str, root: &'f Tag, site: &'f Site) -> Option<Self> {
        let name = text[site.span.start..].strip_prefix('<').map(|rest| &rest[..chars::token_length(rest)])?;
        let indentation = |line: &'f str| {
            let tag = line.trim_start_matches([' ', '\t']);
            (tag.starts_with('<') && tag.len() < line.len()).then(|| &line[..line.len() - tag.len()])
        };
        Some(Self {
            text,
            root,
            site,
            prefix: name.split_once(':').map_or("", |(prefix, _)| prefix),
            line_break: line_break(text, site.span.start),
            step: text[root.span.start..].lines().find_map(indentation).unwrap_or("  "),
        })
    }

    pub fn rewrite(&self, operation: &Operation) -> Option<Rewrite> {
        let Site { span, is_several, around, .. } = *self.site;
        let replaced = |text: String| Rewrite::change([Edit::replace(span, text)]);
        Some(match operation {
            Operation::Repeat(occurs) => replaced(self.wrapped(repetition_name(*occurs), &self.own_text())),
            Operation::Recount(Occurs::ONCE) => {
                let is_alone = self.tag_at(span)?.members().len() == 1;
                match self.unwrapped(&[]).filter(|_| is_alone || around == Some(Compositor::Sequence)) {
                    Some(inside) => replaced(inside),
                    None => self.renamed("group"),
                }
            }
            Operation::Recount(occurs) => self.renamed(repetition_name(*occurs)),
            Operation::Join(compositor, side, new) => self.joined(*compositor, *side, new),
            Operation::Interleave(_) if is_several => replaced(self.wrapped("interleave", &self.own_text())),
            Operation::Interleave(_) => self.renamed("interleave"),
            Operation::Mix => replaced(self.wrapped("mixed", &self.own_text())),
            Operation::Replace(new) => replaced(continued(&self.printed(new), &self.line_break)),
            Operation::StateValue(new) => self.with_value(new),
            Operation::Retype(builtin) => {
                let old = self.tag_at(span)?.get("type")?;
                let tag = &self.text[span.start..span.end];
                let quoted = |quote: &str| tag.find(&[quote, old, quote].concat());
                let start = span.start + quoted("\"").or_else(|| quoted("'"))? + 1;
                Rewrite::change([Edit::replace(Span { start, end: start + old.len(), ..span }, builtin.name())])
            }
            Operation::Parameters(facets) if facets.is_empty() => Rewrite::change([removal(self.text, span)]),
            Operation::Parameters(facets) => {
                let tagger = Tagger::new(self.root, self.site, self.prefix, None);
                let each = facets.iter().map(|facet| self.print(tagger.parameter(facet)));
                replaced(Vec::from_iter(each).join(&self.line_break))
            }
            Operation::Prune(members) => self.pruned(members),
            Operation::Define(name, pattern) => {
                let tagger = Tagger::new(self.root, self.site, self.prefix, Some(pattern));
                let is_spaced = self.text[span.end..].lines().nth(1).is_some_and(chars::is_blank);
                let gap = if is_spaced && !self.line_break.is_empty() { line_end(self.text) } else { "" };
                let text = continued(&format!("\n{}", self.print(tagger.definition(name, pattern))), &self.line_break);
                Rewrite::addition([Edit::insert(span.source, past_comment(self.text, span.end), [gap, &text].concat())])
            }
            Operation::Undefine => Rewrite::change([self.removed(span)]),
        })
    }

    fn tag_at(&self, span: Span) -> Option<&'f Tag> {
        let mut tag = self.root;
        while tag.span != span {
            tag = tag.members().into_iter().find(|member| member.span.contains(span))?;
        }
        Some(tag)
    }

    /// The end of the pattern that ends at `end`. A `value` cannot hold its annotations, so they follow it.
    fn with_annotations(&self, end: usize) -> usize {
        let mut last = end;
        self.root.visit(&mut |parent| {
            let mut tags = parent.children.iter().filter_map(|child| match child {
                Child::Tag(tag) => Some(tag),
                _ => None,
            });
            if tags.any(|tag| tag.span.end == end && tag.holds_text()) {
                last = tags.take_while(|tag| !tag.is_structure()).last().map_or(end, |tag| tag.span.end);
            }
        });
        last
    }

    fn name(&self, kind: &str) -> String {
        if self.prefix.is_empty() { kind.to_owned() } else { format!("{}:{kind}", self.prefix) }
    }

    /// Its lines end in `\n`, and are indented from the first one's level.
    fn print(&self, mut tag: Tag) -> String {
        tidy(&mut tag, Some(&self.site.inherited.namespace), &self.site.inherited.library);
        let mut scope = (*self.root.bindings).clone();
        scope.insert(self.prefix.to_owned(), STRUCTURE.to_owned());
        let printed = print_xml_part(&tag, &scope, !self.line_break.is_empty());
        let line = |line: &str| {
            let tag = line.trim_start_matches(' ');
            self.step.repeat((line.len() - tag.len()) / 2) + tag
        };
        Vec::from_iter(printed.lines().map(line)).join("\n")
    }

    fn printed(&self, snippet: &Snippet) -> String {
        self.print(Tagger::new(self.root, self.site, self.prefix, Some(snippet)).pattern(snippet))
    }

    fn own_text(&self) -> String {
        self.text[self.site.span.start..self.site.span.end].to_owned()
    }

    /// Gives another indentation to each line that starts with a tag. White space in a value is part of it, and stays.
    fn reindented(text: &str, old: &str, new: &str) -> String {
        let mut lines = text.split(old);
        let mut result = lines.next().unwrap_or_default().to_owned();
        for line in lines {
            let tag = line.trim_start_matches([' ', '\t']);
            let closed = tag.strip_prefix("</").map(|rest| &rest[..chars::token_length(rest)]);
            let ends_value = closed.is_some_and(|name| matches!(name.rsplit(':').next(), Some("value" | "param")));
            result.extend([if tag.starts_with('<') && !ends_value { new } else { old }, line]);
        }
        result
    }

    fn wrapped(&self, kind: &str, inside: &str) -> String {
        let name = self.name(kind);
        let outer = &self.line_break;
        let binding = match self.prefix {
            _ if self.site.span != self.root.span => String::new(),
            "" => format!(" xmlns=\"{STRUCTURE}\""),
            prefix => format!(" xmlns:{prefix}=\"{STRUCTURE}\""),
        };
        if outer.is_empty() {
            return format!("<{name}{binding}>{inside}</{name}>");
        }
        let inner = [outer, self.step].concat();
        if inside.lines().count() > MOST_REINDENTED {
            return format!("<{name}{binding}>{outer}{inside}{outer}</{name}>");
        }
        format!("<{name}{binding}>{inner}{}{outer}</{name}>", Self::reindented(inside, outer, &inner))
    }

    /// What the site's tag holds, with `edits` made. `None` if the tag has attributes, which would be lost.
    fn unwrapped(&self, edits: &[Edit]) -> Option<String> {
        let span = self.site.span;
        let own = &self.text[span.start..span.end];
        let start = 1 + chars::token_length(&own[1..]) + 1;
        let range = span.start + start..span.start + own.rfind('<').filter(|_| own[..start].ends_with('>'))?;
        let inside = spliced(self.text, range, edits);
        let inner = [&self.line_break, self.step].concat();
        let inside = chars::trim(&inside);
        Some(if self.line_break.is_empty() {
            inside.to_owned()
        } else {
            Self::reindented(inside, &inner, &self.line_break)
        })
    }

    fn renamed(&self, kind: &str) -> Rewrite {
        let span = self.site.span;
        let closing = span.start + self.text[span.start..span.end].rfind("</").unwrap_or(0);
        Rewrite::change([span.start + "<".len(), closing + "</".len()].map(|start| {
            Edit::replace(
                Span { start, end: start + chars::token_length(&self.text[start..]), ..span },
                self.name(kind),
            )
        }))
    }

    fn joined(&self, compositor: Compositor, side: Side, new: &Snippet) -> Rewrite {
        let Site { span, is_several, around, .. } = *self.site;
        let new = Vec::from_iter(operands(new, compositor).iter().map(|operand| self.printed(operand))).join("\n");
        let new = continued(&new, &self.line_break);
        let gap = &self.line_break;
        let end = self.with_annotations(span.end);
        if around == Some(compositor) {
            return Rewrite::addition([match side {
                Side::Before => Edit::insert(span.source, span.start, new + gap),
                Side::After => Edit::insert(span.source, past_comment(self.text, end), format!("{gap}{new}")),
            }]);
        }
        let own = self.text[span.start..end].to_owned();
        let own = if is_several && compositor != Compositor::Sequence { self.wrapped("group", &own) } else { own };
        let both = if side == Side::Before { [new, own] } else { [own, new] };
        Rewrite::change([Edit::replace(
            Span { end, ..span },
            self.wrapped(compositor_name(compositor), &both.join(gap)),
        )])
    }

    fn with_value(&self, new: &Snippet) -> Rewrite {
        let span = self.site.span;
        let own = &self.text[span.start..span.end];
        let outer = &self.line_break;
        let inner = if outer.is_empty() { String::new() } else { [outer, self.step].concat() };
        let (head, opening) = match own.strip_suffix("/>") {
            Some(head) => (head, ">"),
            None => (&own[..own.rfind('<').unwrap_or(0)], ""),
        };
        let value = continued(&self.printed(new), &inner);
        let tail = format!("{opening}{inner}{value}{outer}</{}>", self.name("attribute"));
        Rewrite::change([Edit::replace(Span { start: span.start + head.trim_end().len(), ..span }, tail)])
    }

    /// With its comments.
    fn removed(&self, span: Span) -> Edit {
        let comment = |end: usize| self.text[..end].strip_suffix("-->")?.rfind("<!--");
        let end = past_comment(self.text, self.with_annotations(span.end));
        removal(self.text, Span { start: with_comments_above(self.text, span.start, comment), end, ..span })
    }

    fn pruned(&self, members: &[(Span, bool)]) -> Rewrite {
        let going = members.iter().filter(|(_, stays)| !stays);
        let edits = Vec::from_iter(going.map(|&(span, _)| self.removed(span)));
        let is_needless = !self.site.is_several && members.len() - edits.len() == 1;
        match is_needless.then(|| self.unwrapped(&edits)).flatten() {
            Some(inside) => Rewrite::change([Edit::replace(self.site.span, inside)]),
            None => Rewrite::change(edits),
        }
    }
}
