//! What a document says before its content.

use std::cell::Cell;
use std::io::{self, Read};
use std::sync::Arc;

use super::dtd::Dtd;
use super::{Cursor, Handler, Name, ReadOptions, Tag, TextKind};
use crate::text::Diagnostic;

pub struct Prolog {
    pub dtd: Option<Arc<Dtd>>,
    pub root: Name,
}

struct Listener<'a> {
    dtd: Option<Arc<Dtd>>,
    root: Option<Name>,
    has_enough: &'a Cell<bool>,
}

struct Until<'a, R>(R, &'a Cell<bool>);

impl<R: Read> Read for Until<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.get() { Ok(0) } else { self.0.read(buffer) }
    }
}

impl Handler for Listener<'_> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, _: bool, _: &mut Cursor<'_>) {
        self.dtd = dtd.cloned();
    }

    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        self.root.get_or_insert_with(|| at.name(tag.name).clone());
        self.has_enough.set(true);
    }

    fn text(&mut self, _: &str, _: TextKind, _: &mut Cursor<'_>) {}

    fn end(&mut self, _: &mut Cursor<'_>) {}
}

/// Reads little further than the root's start tag, and minds no fault after it.
pub fn read_prolog(name: &str, input: impl Read, options: ReadOptions<'_>) -> Result<Prolog, Diagnostic> {
    let has_enough = Cell::new(false);
    let mut listener = Listener { dtd: None, root: None, has_enough: &has_enough };
    let reading = super::read_short(name, Until(input, &has_enough), options, &mut listener);
    let root = listener.root.map_or_else(|| reading.map(|_| Name::default()), Ok)?;
    Ok(Prolog { dtd: listener.dtd, root })
}
