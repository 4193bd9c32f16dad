//! Where the reader is: the open elements, the names in scope, and the line and column.

use super::names::Names;
use super::{Name, NameId, chars};
use crate::text::{Diagnostic, Position};

pub struct OpenElement {
    pub spelling: u32,
    pub outer_bindings: usize,
    /// Of its start tag in the window, until its position is worked out.
    pub offset: usize,
}

/// Positions are worked out only on demand, by moving one mark forward through the window, so a
/// document without errors pays for one fast count of its line ends.
pub struct Context {
    pub file: String,
    pub names: Names,
    pub open: Vec<OpenElement>,
    /// The positions of the outermost open elements: those that the mark has passed.
    located: Vec<Position>,
    mark: (usize, Position),
    /// Bytes of text before the window.
    discarded: u64,
    /// The current token in the window; inside an entity, the outermost reference.
    pub token: std::ops::Range<usize>,
    /// The entities being expanded, outermost first.
    pub entities: Vec<String>,
    /// The root element that the DOCTYPE names.
    pub root_name: Option<String>,
}

impl Context {
    pub fn new(file: &str) -> Self {
        Self {
            file: file.to_owned(),
            names: Names::new(),
            open: Vec::new(),
            located: Vec::new(),
            mark: (0, Position::START),
            discarded: 0,
            token: 0..0,
            entities: Vec::new(),
            root_name: None,
        }
    }

    fn advance(&mut self, window: &str, offset: usize) -> Position {
        if offset > self.mark.0 {
            self.mark = (offset, self.mark.1.after(&window[self.mark.0..offset]));
        }
        self.mark.1
    }

    /// `offset` must not lie before one asked for earlier.
    pub fn locate(&mut self, window: &str, offset: usize) -> Position {
        while let Some(element) = self.open.get(self.located.len()).filter(|element| element.offset <= offset) {
            let position = self.advance(window, element.offset);
            self.located.push(position);
        }
        self.advance(window, offset)
    }

    /// Call before the first `length` bytes of the window are dropped.
    pub fn discard(&mut self, window: &str, length: usize) {
        self.mark = (0, self.locate(window, length));
        self.discarded += length as u64;
        self.token = 0..0;
    }

    pub fn close(&mut self) {
        if let Some(element) = self.open.pop() {
            self.names.unbind_to(element.outer_bindings);
            self.located.truncate(self.open.len());
        }
    }

    pub fn open_name(&self) -> &str {
        self.open.last().map_or("", |element| &self.names.spellings[element.spelling as usize].text)
    }

    pub fn is_at_file_start(&self) -> bool {
        self.discarded == 0 && self.token.start == 0 && self.entities.is_empty()
    }
}

/// A handler's view of the reader.
pub struct Cursor<'a> {
    pub(super) context: &'a mut Context,
    pub(super) window: &'a str,
}

impl Cursor<'_> {
    pub fn name(&self, id: NameId) -> &Name {
        &self.context.names.table[id.index()]
    }

    /// Numbers a name that a handler has from elsewhere, as if the document had it.
    pub fn intern(&mut self, name: Name) -> NameId {
        NameId(self.context.names.table.insert_full(name).0 as u32)
    }

    /// Resolves a `prefix:name` found in a value, by the bindings in scope.
    pub fn resolve(&self, qname: &str) -> Option<Name> {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let namespace = self.context.names.namespace_of(prefix).filter(|_| chars::is_qname(qname))?;
        Some(Name { prefix: prefix.to_owned(), ..Name::new(namespace, local) })
    }

    /// The current token's bytes in the decoded file. Inside an entity they are the reference's.
    pub fn range(&self) -> std::ops::Range<usize> {
        let before = self.context.discarded as usize;
        before + self.context.token.start..before + self.context.token.end
    }

    pub fn is_in_entity(&self) -> bool {
        !self.context.entities.is_empty()
    }

    pub fn file(&self) -> &str {
        &self.context.file
    }

    /// The root element's name according to the DOCTYPE.
    pub fn declared_root(&self) -> Option<&str> {
        self.context.root_name.as_deref()
    }

    /// The position `offset` bytes into the current token. Inside an entity it is that of the reference.
    pub fn position(&mut self, offset: usize) -> Position {
        let token = self.context.token.clone();
        let start = self.context.locate(self.window, token.start);
        let within = if self.context.entities.is_empty() { offset.min(token.len()) } else { 0 };
        start.after(&self.window[token.start..self.window.floor_char_boundary(token.start + within)])
    }

    /// The position of the innermost open element's start tag.
    pub fn element_position(&mut self) -> Position {
        let here = self.position(0);
        self.context.located.last().copied().unwrap_or(here)
    }

    pub fn error(&mut self, offset: usize, message: impl Into<String>) -> Diagnostic {
        let position = self.position(offset);
        let mut message = message.into();
        if let Some(entity) = self.context.entities.first() {
            message += &format!(" (inside the entity '{entity}')");
        }
        Diagnostic::error(&self.context.file, position, message)
    }
}
