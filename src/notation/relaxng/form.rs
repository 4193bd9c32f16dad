//! Patterns as they are written, with their references still in them. Each knows its place, so a patch can change it.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use crate::automata::{Compositor, Occurs};
use crate::schema::TypeId;
use crate::schema::grammar::{Pattern, PatternId};
use crate::text::Span;

#[derive(Clone)]
pub enum Shape {
    Leaf(Pattern),
    /// The value of an attribute that states none. It has the span of the attribute.
    ImpliedText,
    /// A group, a choice or an interleave.
    Group(Compositor, Vec<Form>),
    /// Patterns that stand side by side in a tag that implies how they are joined.
    Body(Compositor, Vec<Form>),
    Repeat(Occurs, Box<Form>),
    Mixed(Box<Form>),
    List(Box<Form>),
    /// With what it excepts.
    Data(TypeId, Box<Form>),
    Attribute(usize, Box<Form>),
    /// A scope, and the name of a definition in it. The empty name is its start.
    Reference(usize, String),
    /// The pattern of another file.
    External(Box<Form>),
}

/// What a pattern inherits from the tags around it.
#[derive(Default, PartialEq)]
pub struct Inherited {
    pub namespace: String,
    pub library: String,
}

#[derive(Clone)]
pub struct Form {
    pub shape: Shape,
    pub span: Span,
    pub inherited: Arc<Inherited>,
    /// What it simplifies to. It stays unset if the start cannot reach it.
    pub pattern: OnceLock<PatternId>,
}

/// All the parts of one name.
#[derive(Default)]
pub struct Definition {
    pub parts: Vec<Form>,
    /// Of each part's whole `define`.
    pub spans: Vec<Span>,
    pub interleaves: Option<bool>,
    pub(super) has_plain_part: bool,
    /// Whether a part stands in an `include`, in place of the included file's own.
    pub overrides: bool,
}

/// One grammar.
pub struct Scope {
    pub(super) parent: Option<usize>,
    /// The start has the empty name.
    pub definitions: IndexMap<String, Definition>,
}

/// A whole grammar as it is written.
pub struct Forms {
    pub start: Form,
    /// By declaration, the content of an element.
    pub contents: Vec<Option<Form>>,
    pub scopes: Vec<Scope>,
}

impl Form {
    /// The forms that are written right inside it. An element's content is not among them.
    pub fn members(&self) -> &[Form] {
        match &self.shape {
            Shape::Leaf(_) | Shape::ImpliedText | Shape::Reference(..) => &[],
            Shape::Group(_, members) | Shape::Body(_, members) => members,
            Shape::Repeat(_, inner)
            | Shape::Mixed(inner)
            | Shape::List(inner)
            | Shape::Data(_, inner)
            | Shape::Attribute(_, inner)
            | Shape::External(inner) => std::slice::from_ref(inner),
        }
    }

    pub fn visit<'f>(&'f self, visitor: &mut impl FnMut(&'f Form)) {
        visitor(self);
        self.members().iter().for_each(|member| member.visit(visitor));
    }
}

impl Definition {
    pub fn compositor(&self) -> Compositor {
        if self.interleaves == Some(true) { Compositor::All } else { Compositor::Choice }
    }
}

impl Forms {
    pub fn definition(&self, scope: usize, name: &str) -> Option<&Definition> {
        self.scopes[scope].definitions.get(name)
    }

    /// Visits the forms, and all that they refer to, each definition once. With `into_elements`, also their content.
    pub fn reach<'f>(
        &'f self,
        from: impl IntoIterator<Item = &'f Form>,
        into_elements: bool,
        visitor: &mut impl FnMut(&'f Form),
    ) {
        let mut followed = rustc_hash::FxHashSet::default();
        let mut pending = Vec::from_iter(from);
        while let Some(next) = pending.pop() {
            next.visit(&mut |form| {
                visitor(form);
                match &form.shape {
                    Shape::Reference(scope, name) if followed.insert((*scope, name)) => {
                        pending.extend(self.definition(*scope, name).into_iter().flat_map(|own| &own.parts));
                    }
                    Shape::Leaf(Pattern::Element(index)) if into_elements => pending.extend(&self.contents[*index]),
                    _ => {}
                }
            });
        }
    }
}
