//! What a patch can do to a schema's text, whatever the notation.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::schema::{Attribute, Builtin, ComplexType, Content, ElementId, Facet, Model, Process, Schema, TypeId};
use crate::text::{Source, SourceId, Span};
use crate::xml::Name;

/// Amendments that are made together or not at all.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub amendments: &'a [Amendment],
    pub scope: Scope,
}

/// What becomes of text that other elements share: a named type, a group or a parameter entity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// It is widened for all of them.
    Shared,
    /// The element gets a copy of its own.
    Local,
    /// The amendments allow less. An XSD's were planned for all who share the text, and a DTD's for one element.
    Narrowing,
}

/// A change to a type, or to the declarations that have one element's name and type. Its parts refer to
/// a draft: the schema with new elements and types added, which have no span.
#[derive(Clone, Debug)]
pub struct Amendment {
    pub element: ElementId,
    pub type_id: TypeId,
    pub action: Action,
}

/// An attribute by its index in the type, or `None` for the element's text.
pub type Holder = Option<usize>;

#[derive(Clone, Debug)]
pub enum Action {
    /// Of a new element that nothing else brings in.
    Declare,
    Undeclare,
    AddAttribute(Attribute),
    RemoveAttribute(usize),
    SetRequired(usize, bool),
    /// The fixed value becomes a default.
    Unfix(Holder),
    DropDefault(usize),
    Retype(Holder, Retyping),
    /// For a DTD. All that follow are for an XSD.
    SetContent(Content),
    /// Replaces the part of the model that the type does not inherit.
    SetOwnModel(Model),
    /// Makes the type mixed, also if it had simple content.
    MakeMixed,
    /// Gives an element of a simple type a complex one. The `rebased` types, which extend the simple one, will extend that.
    MakeComplex {
        complex: ComplexType,
        rebased: Vec<TypeId>,
    },
    /// Takes back a restriction's prohibition of an attribute.
    Unprohibit(Name),
    /// A wildcard for the attributes of one namespace.
    AllowAnyAttribute(String),
    /// A restriction becomes an extension, and so allows all that its base does.
    Unrestrict,
    /// Writes the type without a base, with this content and all its attributes.
    Detach(Content),
    /// Gives the element the type `anyType`.
    Untype,
    SetProcess(Span, Process),
    AllowNil,
    AllowDirectUse,
    /// Lets derived types and substitutes take the element's place.
    Unblock,
    /// A type that adds nothing to the element's, for `xsi:type` to name.
    DeriveType(Name),
    RemoveConstraint(Span),
    /// Makes an `xs:key` an `xs:unique`, whose fields may be absent.
    RelaxKey(Span),
}

/// The variants that name a restriction change it where it stands. The others give the holder another type.
#[derive(Clone, Debug, PartialEq)]
pub enum Retyping {
    Builtin(Builtin),
    /// The type, or else this one.
    OrBuiltin(Builtin),
    OrValues(Vec<String>),
    OrPatterns(Vec<String>),
    /// Values to add to the enumeration.
    Enumerate(TypeId, Vec<String>),
    /// Facets, each with what replaces it.
    Facets(TypeId, Vec<(Span, Vec<Facet>)>),
    /// A wider base under the same facets.
    Rebase(TypeId, Builtin),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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

    pub fn span(&self) -> Span {
        Span { source: self.source, start: self.range.start, end: self.range.end }
    }

    fn collides(&self, other: &Edit) -> bool {
        self.source == other.source && self.range.start < other.range.end && other.range.start < self.range.end
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    Done(Option<Sharing>),
    /// The text was only made ready for it. Ask again.
    Prepared,
    /// Another order was in the way. Ask again.
    Deferred,
    Impossible,
}

/// A change was made to something that other elements use too.
#[derive(Clone, Debug, PartialEq)]
pub struct Sharing {
    /// Such as "the type 'Currency'".
    pub component: String,
    pub others: Vec<String>,
    /// Whether [`Scope::Local`] would work.
    pub can_be_copied: bool,
}

/// The definitions that an order was planned from, and those that it changes. It must wait for the next patch if an
/// earlier order changes one that it was planned from.
#[derive(Default)]
pub struct Claims {
    pub read: Vec<Span>,
    pub written: Vec<Span>,
}

#[derive(Default)]
pub struct Patch {
    edits: Vec<Edit>,
    written: BTreeSet<Span>,
    /// By file name; they belong beside the main file.
    pub new_files: BTreeMap<String, String>,
    /// By order.
    pub fates: Vec<Fate>,
}

impl Patch {
    pub fn has(&self, edit: &Edit) -> bool {
        self.edits.contains(edit)
    }

    /// Takes all of `edits` or none. One that an earlier order has made already is not repeated.
    pub fn take(&mut self, mut edits: Vec<Edit>, claims: Claims, fate: Fate) -> bool {
        edits.retain(|edit| !self.edits.contains(edit));
        let is_stale = !edits.is_empty() && claims.read.iter().any(|span| self.written.contains(span));
        if is_stale || edits.iter().any(|edit| self.edits.iter().any(|other| edit.collides(other))) {
            self.fates.push(Fate::Deferred);
            return false;
        }
        self.fates.push(fate);
        self.written.extend(claims.written);
        self.edits.extend(edits);
        true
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

/// How the first line ends.
pub fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The white space before `offset` on its line, if nothing else is there.
pub fn indentation(text: &str, offset: usize) -> Option<&str> {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| &text[before.len()..offset])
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

/// Removes what is at `span`, with its line if it has that to itself. Between two blank lines, one of those goes too.
pub fn removal(text: &str, span: Span) -> Edit {
    let is_blank = |c: char| matches!(c, ' ' | '\t' | '\r' | '\n');
    let before = &text[text[..span.start].trim_end_matches(is_blank).len()..span.start];
    let after = &text[span.end..text.len() - text[span.end..].trim_start_matches(is_blank).len()];
    let end = line_end(text);
    let taken = match (before.rfind(end), after.matches(end).count()) {
        (None, _) | (_, 0) => 0,
        (Some(last), lines_after) if lines_after == 1 && span.end + after.len() < text.len() => before.len() - last,
        _ => before.len() - before.find(end).unwrap_or(0),
    };
    Edit::replace(Span { start: span.start - taken, ..span }, "")
}
