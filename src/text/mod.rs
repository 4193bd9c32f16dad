//! Where things were written, and what to tell the user about those places.

mod charset;
mod code;
mod diagnostic;
pub mod diff;
pub mod markdown;
mod position;
mod words;

use std::sync::Arc;

pub use charset::{Charset, Repertoire};
pub use code::Code;
pub use diagnostic::{
    Diagnostic, Severity, counted, excerpt, listing, nearest, suggestion_in, with_runs, write_excerpt,
};
pub use position::{Position, lines};
pub use words::{quoted, split_name, split_words};

/// A decoded file. Line ends are as written, so offsets into `text` can drive a patch.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// Where `text` starts in the file; an internal subset starts inside its document.
    pub start: Position,
    pub charset: Charset,
    /// The file's bytes if its encoding is not one of Unicode's, since the text alone does not always tell them.
    pub legacy_bytes: Option<Arc<[u8]>>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            start: Position::START,
            charset: Charset::default(),
            legacy_bytes: None,
        }
    }

    /// As it was read, after any decompression.
    pub fn bytes(&self) -> Vec<u8> {
        self.legacy_bytes.as_ref().map_or_else(|| self.charset.encode_unicode(&self.text), |bytes| bytes.to_vec())
    }

    pub fn position(&self, offset: usize) -> Position {
        self.start.after(&self.text[..self.text.floor_char_boundary(offset)])
    }

    pub fn error(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.name, self.position(offset), message)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(u32);

/// A byte range in one of a schema's [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn at(source: SourceId, offset: usize) -> Self {
        Self { source, start: offset, end: offset }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }

    /// From here to the end of `last`, unless an entity boundary put `last` somewhere else.
    pub fn through(self, last: Span) -> Span {
        if self.source == last.source && self.start <= last.end { Span { end: last.end, ..self } } else { self }
    }
}

/// The files that make up one schema.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        let known = self.0.iter().position(|other| Arc::ptr_eq(&other.text, &source.text));
        let index = known.unwrap_or_else(|| {
            self.0.push(source);
            self.0.len() - 1
        });
        SourceId(index as u32)
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    /// Without a span, the error is about the main file as a whole.
    pub fn error_near(&self, span: Option<Span>, message: impl Into<String>) -> Diagnostic {
        match span {
            Some(span) => self.error(span, message),
            None => Diagnostic::about(self.0.first().map_or("", |main| &main.name), message),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.0.len() as u32).map(SourceId)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| &*source.name)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.get(span.source).error(span.start, message)
    }
}
