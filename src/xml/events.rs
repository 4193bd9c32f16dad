//! What the reader tells its handler.

use std::ops::Range;
use std::sync::Arc;

use super::dtd::Dtd;
use super::{Cursor, NameId};

/// Receives a document's events. They stop at the first fatal error, so a handler's result means
/// nothing until the reading has ended well.
pub trait Handler {
    /// Called once, just before the root element.
    fn prolog(&mut self, _dtd: Option<&Arc<Dtd>>, _standalone: bool, _at: &mut Cursor<'_>) {}
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>);
    /// One run of text may arrive in several pieces.
    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>);
    /// Markup inside an element that is no content, but that a DTD's EMPTY still forbids.
    fn aside(&mut self, _aside: Aside, _at: &mut Cursor<'_>) {}
    /// A comment or a processing instruction as it is written, anywhere outside the DOCTYPE.
    fn remark(&mut self, _markup: &str) {}

    fn end(&mut self, at: &mut Cursor<'_>);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    Plain,
    /// From a CDATA section or a character reference: never mere layout, even when blank.
    Escaped,
    /// Stands for an entity whose replacement is not known.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aside {
    Comment,
    Instruction,
    Entity,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    /// Namespace declarations are attributes too, in [`XMLNS_NAMESPACE`](super::XMLNS_NAMESPACE).
    pub name: NameId,
    /// Supplied by the DTD rather than written in the tag.
    pub defaulted: bool,
    /// The type that the DTD declares for it made its white space collapse.
    pub collapsed: bool,
    /// Its value holds an entity whose replacement is not known.
    pub unknown: bool,
    /// Of its name, in the tag.
    pub offset: usize,
    pub(super) spelling: u32,
    pub(super) value: Range<usize>,
    pub(super) rewritten: bool,
}

pub struct Tag<'a> {
    pub name: NameId,
    pub attributes: &'a [Attribute],
    pub(super) markup: &'a str,
    pub(super) rewritten: &'a str,
}

impl<'a> Tag<'a> {
    pub fn value(&self, attribute: &Attribute) -> &'a str {
        attribute.value_in(self.markup, self.rewritten)
    }
}

impl Attribute {
    pub(super) fn value_in<'a>(&self, markup: &'a str, rewritten: &'a str) -> &'a str {
        &(if self.rewritten { rewritten } else { markup })[self.value.clone()]
    }
}
