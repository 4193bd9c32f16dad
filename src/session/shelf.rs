//! The user's files, and what each has been found to be.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::rc::Rc;

use super::protocol::FileId;
use crate::job::input::{self, Kind, ReadSeek};
use crate::job::library::{Files, Library, Lookup};
use crate::source::Diagnostic;
use crate::xml::Encoding;

/// Bytes that can be read any number of times.
pub trait Content {
    fn size(&self) -> u64;
    fn open(&self) -> Box<dyn ReadSeek + '_>;
}

impl Content for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn open(&self) -> Box<dyn ReadSeek + '_> {
        Box::new(io::Cursor::new(self))
    }
}

pub struct Item {
    pub id: FileId,
    pub name: String,
    pub encoding: Encoding,
    pub content: Box<dyn Content>,
    kind: OnceCell<Result<Kind, Diagnostic>>,
}

/// Takes the number of bytes just read.
pub type Meter<'a> = dyn Fn(u64) + 'a;

struct Metered<'a, R>(R, &'a Meter<'a>);

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1(length as u64))
    }
}

impl Item {
    pub fn new(id: FileId, name: String, encoding: Encoding, content: Box<dyn Content>) -> Self {
        Self { id, name, encoding, content, kind: OnceCell::new() }
    }

    /// The error is why it cannot be opened at all.
    pub fn kind(&self) -> Result<Kind, Diagnostic> {
        let kind =
            self.kind.get_or_init(|| input::open(&self.name, self.content.open()).map(|opened| opened.kind)).clone()?;
        // Whoever types or pastes something means it, and wants to hear what is wrong with it.
        Ok(if kind == Kind::Other && self.encoding == Encoding::AlreadyDecoded { Kind::Document } else { kind })
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.kind() == Ok(kind)
    }

    /// Decompressed, if it is gzipped.
    pub fn read<'a>(&'a self, meter: &'a Meter<'a>) -> Result<Box<dyn Read + 'a>, Diagnostic> {
        input::open(&self.name, Metered(self.content.open(), meter)).map(|opened| opened.content)
    }
}

/// By path.
pub struct Shelf(BTreeMap<String, Rc<Item>>);

impl Files for Shelf {
    fn find(&self, path: &str) -> Lookup<'_> {
        self.0.get(path).map_or(Lookup::Absent, |item| Lookup::Found(Box::new(item.content.open()), item.encoding))
    }
}

/// Also returns what is wrong with the catalogs.
pub fn library(items: &[Rc<Item>]) -> (Library<Shelf>, Vec<Diagnostic>) {
    let shelf = Shelf(items.iter().map(|item| (item.name.clone(), item.clone())).collect());
    let mut library = Library::new(shelf, items.iter().map(|item| item.name.as_str()));
    let problems = items
        .iter()
        .filter(|item| item.is(Kind::Catalog))
        .filter_map(|item| library.add_catalog(&item.name).err())
        .collect();
    (library, problems)
}
