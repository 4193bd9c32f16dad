//! What a patch can do to a schema's text, whatever the notation.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::schema::{Attribute, Builtin, Content, ElementId, Facet, Schema, TypeId};
use crate::text::{Source, SourceId, Span};
use crate::xml::Name;

/// A change to the declarations that have one element's name and type. Its parts refer to a draft:
/// the schema with new elements and types added, which have no span.
#[derive(Clone, Debug)]
pub struct Amendment {
    pub element: ElementId,
    pub type_id: TypeId,
    pub action: Action,
    /// It allows less, and so must never reach another element.
    pub narrows: bool,
}

/// An attribute by its index in the type, or `None` for the element's text.
pub type Holder = Option<usize>;

#[derive(Clone, Debug)]
pub enum Action {
    /// Of a new element that nothing else brings in.
    Declare,
    Undeclare,
    SetContent(Content),
    AddAttribute(Attribute),
    RemoveAttribute(usize),
    SetRequired(usize, bool),
    /// The fixed value becomes a default.
    Unfix(Holder),
    DropDefault(usize),
    Retype(Holder, Retyping),
    AllowNil,
    AllowDirectUse,
    /// A type that adds nothing to the element's, for `xsi:type` to name.
    DeriveType(Name),
    RemoveConstraint(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Retyping {
    Builtin(Builtin),
    /// Values to add to the type's own enumeration.
    Enumerate(Vec<String>),
    /// The type's own facets, each with what replaces it.
    Facets(Vec<(Span, Option<Facet>)>),
    /// A wider base under the type's own facets.
    Rebase(Builtin),
    /// The type, or else this one.
    OrBuiltin(Builtin),
    OrValues(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub source: SourceId,
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn insert(source: SourceId, offset: usize, text: impl Into<String>) -> Self {
        Self { source, range: offset..offset, text: text.into() }
    }

    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { source: span.source, range: span.start..span.end, text: text.into() }
    }

    fn collides(&self, other: &Edit) -> bool {
        self.source == other.source && self.range.start < other.range.end && other.range.start < self.range.end
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    Done,
    /// Done, to something that these other elements share and that could not be split off.
    Shared(Vec<String>),
    /// The text was only made ready for it, or another amendment was in the way. Ask again.
    Deferred,
    Impossible(&'static str),
}

#[derive(Default)]
pub struct Patch {
    edits: Vec<Edit>,
    /// By file name; they belong beside the main file.
    pub new_files: BTreeMap<String, String>,
    /// By amendment.
    pub fates: Vec<Fate>,
}

impl Patch {
    /// Takes all of `edits` or none. One that an earlier amendment has made already is not repeated.
    pub fn take(&mut self, mut edits: Vec<Edit>, fate: Fate) -> bool {
        edits.retain(|edit| !self.edits.contains(edit));
        let is_free = !edits.iter().any(|edit| self.edits.iter().any(|other| edit.collides(other)));
        self.fates.push(if is_free { fate } else { Fate::Deferred });
        self.edits.extend(edits.into_iter().filter(|_| is_free));
        is_free
    }

    pub fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    /// Each source that changes, with its new text.
    pub fn apply<'s>(&self, schema: &'s Schema) -> Vec<(&'s Source, String)> {
        let mut edits = Vec::from_iter(&self.edits);
        edits.sort_by_key(|edit| (edit.source, edit.range.start, edit.range.end));
        let apply = |edits: &[&Edit]| {
            let source = schema.sources.get(edits[0].source);
            (source, spliced(&source.text, 0..source.text.len(), edits.iter().copied()))
        };
        edits.chunk_by(|left, right| left.source == right.source).map(apply).collect()
    }
}

/// A part of `text` with `edits`, which are in order. One that lies inside an earlier one is dropped.
pub fn spliced<'e>(text: &str, part: Range<usize>, edits: impl IntoIterator<Item = &'e Edit>) -> String {
    let mut result = String::new();
    let mut copied = part.start;
    for Edit { range, text: new, .. } in edits {
        if range.start >= copied {
            result.extend([&text[copied..range.start], new]);
            copied = range.end;
        }
    }
    result + &text[copied..part.end]
}

pub fn line_end(text: &str) -> &'static str {
    if text.contains("\r\n") {
        "\r\n"
    } else if text.contains('\r') && !text.contains('\n') {
        "\r"
    } else {
        "\n"
    }
}

/// The white space before `offset` on its line, if nothing else is there.
pub fn indentation(text: &str, offset: usize) -> Option<&str> {
    let before = text[..offset].rsplit(['\n', '\r']).next()?;
    before.bytes().all(|byte| matches!(byte, b' ' | b'\t')).then_some(before)
}

/// A line break and the indentation of what starts at `offset`; nothing, if that does not start its line.
pub fn line_break(text: &str, offset: usize) -> String {
    indentation(text, offset).map(|indent| [line_end(text), indent].concat()).unwrap_or_default()
}

/// `offset`, or the end of a comment that follows it on its line and so belongs to what is before it.
pub fn past_comment(text: &str, offset: usize) -> usize {
    let rest = text[offset..].trim_start_matches([' ', '\t']);
    rest.strip_prefix("<!--")
        .and_then(|comment| comment.find("-->"))
        .map_or(offset, |end| text.len() - rest.len() + end + "<!---->".len())
}

/// Removes what is at `span`, with its line if it has that to itself.
pub fn removal(text: &str, span: Span) -> Edit {
    let is_last = text[span.end..].trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
    let start = if is_last { span.start.saturating_sub(line_break(text, span.start).len()) } else { span.start };
    Edit::replace(
        Span {
            start: if text.is_char_boundary(start) && text[start..span.start].trim().is_empty() {
                start
            } else {
                span.start
            },
            ..span
        },
        "",
    )
}
