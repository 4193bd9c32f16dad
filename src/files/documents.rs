//! Files that can be read more than once, and passes over them.

use std::io::{self, Read, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::input::{self, Kind, ReadSeek};
use crate::text::Diagnostic;
use crate::xml::{self, Encoding};

pub trait Content: Send + Sync {
    fn size(&self) -> u64;
    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>>;

    /// For a part that will be read to its end.
    fn open_part(&self, part: Range<u64>) -> io::Result<Box<dyn Read + '_>> {
        let mut file = self.open()?;
        file.seek(SeekFrom::Start(part.start))?;
        Ok(Box::new(file.take(part.end - part.start)))
    }
}

impl Content for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(io::Cursor::new(self)))
    }
}

pub struct InputFile {
    pub id: u32,
    pub name: String,
    pub encoding: Encoding,
    pub(crate) content: Box<dyn Content>,
    kind: OnceLock<Result<Kind, Diagnostic>>,
}

/// Takes the bytes read so far in a pass, and the bytes to read.
pub type Progress<'a> = dyn Fn(u64, u64) + Sync + 'a;

struct Metered<R, F>(R, F);

impl<R: Read, F: Fn(u64)> Read for Metered<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1(length as u64))
    }
}

impl InputFile {
    pub fn new(id: u32, name: String, encoding: Encoding, content: impl Content + 'static) -> Self {
        Self { id, name, encoding, content: Box::new(content), kind: OnceLock::new() }
    }

    fn open<'a>(&'a self, meter: impl Fn(u64) + 'a) -> Result<input::Opened<'a>, Diagnostic> {
        let content = self
            .content
            .open()
            .map_err(|error| Diagnostic::about(&self.name, format!("cannot read the file: {error}")))?;
        input::open(&self.name, Metered(content, meter))
    }

    /// The error is why it cannot be opened at all.
    pub fn kind(&self) -> Result<Kind, Diagnostic> {
        let kind = self.kind.get_or_init(|| self.open(|_| ()).map(|opened| opened.kind)).clone()?;
        // Whoever types or pastes something means it, and wants to hear what is wrong with it.
        Ok(if kind == Kind::Other && self.encoding == Encoding::AlreadyDecoded { Kind::Document } else { kind })
    }

    /// As it is stored.
    pub fn content(&self) -> &dyn Content {
        &*self.content
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.kind() == Ok(kind)
    }

    /// Decompressed, if it is gzipped.
    pub fn read(&self) -> Result<Box<dyn Read + '_>, Diagnostic> {
        self.open(|_| ()).map(|opened| opened.content)
    }

    pub fn source(&self) -> Result<crate::text::Source, Diagnostic> {
        xml::decode_all(&self.name, self.read()?, self.encoding)
    }
}

#[derive(Clone)]
pub struct Documents<'a> {
    pub items: Vec<Arc<InputFile>>,
    pub progress: &'a Progress<'a>,
}

type Opened<'c> = Result<Box<dyn Read + 'c>, Diagnostic>;

impl Documents<'_> {
    pub fn filter(&self, keep: impl Fn(usize) -> bool) -> Self {
        Self {
            items: self
                .items
                .iter()
                .enumerate()
                .filter(|(index, _)| keep(*index))
                .map(|(_, item)| item.clone())
                .collect(),
            progress: self.progress,
        }
    }

    fn meter(&self) -> impl Fn(u64) + Sync + '_ {
        let total = self.items.iter().map(|item| item.content.size()).sum();
        let done = AtomicU64::new(0);
        move |bytes| (self.progress)(done.fetch_add(bytes, Ordering::Relaxed) + bytes, total)
    }

    /// In order.
    pub fn each(&self, mut visit: impl FnMut(&InputFile, Opened<'_>)) {
        let meter = self.meter();
        self.items.iter().for_each(|item| visit(item, item.open(&meter).map(|opened| opened.content)));
    }

    /// On several threads, where there are threads.
    pub fn map<T: Send>(&self, read: impl Fn(&InputFile, Opened<'_>) -> T + Sync) -> Vec<T> {
        #[cfg(feature = "cli")]
        use rayon::prelude::*;
        #[cfg(feature = "cli")]
        let items = self.items.par_iter();
        #[cfg(not(feature = "cli"))]
        let items = self.items.iter();
        let meter = self.meter();
        items.map(|item| read(item, item.open(&meter).map(|opened| opened.content))).collect()
    }
}
