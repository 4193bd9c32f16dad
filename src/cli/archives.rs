//! The zips among the inputs, and the files in them that references ask for.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use schemant::Diagnostic;
use schemant::frontend::{ReadSeek, Zip};

use crate::paths::{name_of, unreadable};

/// What may be held in memory: piped input, or what is unpacked from a zip.
pub const MOST_HELD_BYTES: u64 = 512 << 20;

pub fn hold(name: &str, content: impl Read, room: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    content.take(room + 1).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > room {
        let message =
            format!("this is over the limit of {} MiB held in memory; unpack it first", MOST_HELD_BYTES >> 20);
        return Err(Diagnostic::about(name, message));
    }
    Ok(bytes)
}

type OpenZip = Zip<Box<dyn ReadSeek + Send>>;

enum Storage {
    Disk(PathBuf),
    Held(Arc<[u8]>),
}

pub struct Archive {
    name: String,
    storage: Storage,
    members: Vec<(String, usize)>,
}

pub struct Member(Arc<Archive>, usize);

/// Keeps only the last zip open, since a folder may hold more of them than a process can have open.
#[derive(Default)]
pub struct Unpacker(Mutex<Option<(Arc<Archive>, OpenZip)>>);

impl Archive {
    pub fn on_disk(path: &Path) -> Result<Arc<Self>, Diagnostic> {
        Self::new(name_of(path), Storage::Disk(path.to_owned()))
    }

    /// For a zip that can be read only from its start, such as one in a pipe.
    pub fn held(name: &str, content: impl Read) -> Result<Arc<Self>, Diagnostic> {
        Self::new(name.to_owned(), Storage::Held(hold(name, content, MOST_HELD_BYTES)?.into()))
    }

    fn new(name: String, storage: Storage) -> Result<Arc<Self>, Diagnostic> {
        let unlisted = Self { name, storage, members: Vec::new() };
        Ok(Arc::new(Self { members: unlisted.open(|content| content)?.members(), ..unlisted }))
    }

    /// `wrap` can watch what is read.
    pub fn open<R: ReadSeek>(&self, wrap: impl FnOnce(Box<dyn ReadSeek + Send>) -> R) -> Result<Zip<R>, Diagnostic> {
        let content: Box<dyn ReadSeek + Send> = match &self.storage {
            Storage::Disk(path) => {
                Box::new(BufReader::new(File::open(path).map_err(|error| unreadable(&self.name, &error))?))
            }
            Storage::Held(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        Zip::open(&self.name, wrap(content))
    }

    pub fn members(self: &Arc<Self>) -> Vec<(String, Member)> {
        self.members.iter().map(|(name, index)| (name.clone(), Member(self.clone(), *index))).collect()
    }
}

impl Unpacker {
    pub fn read<T>(
        &self,
        name: &str,
        Member(archive, index): &Member,
        read: impl FnOnce(&mut dyn Read) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let zip = match last.take() {
            Some((open, zip)) if Arc::ptr_eq(&open, archive) => zip,
            _ => archive.open(|content| content)?,
        };
        read(&mut last.insert((archive.clone(), zip)).1.read(name, *index)?)
    }
}
