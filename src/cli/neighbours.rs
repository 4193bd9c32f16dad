//! The files that already lie around OUT, when a schema of several files is to be written there.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::disk;
use crate::ledger::Ledger;
use crate::paths::{folder_of, is_same_file};

pub struct Neighbours {
    out: PathBuf,
    ledger: Arc<Ledger>,
    /// The files of the schema that is at OUT now. They are replaced with it, so that a command can be run again.
    outgoing: OnceLock<Vec<PathBuf>>,
}

impl Neighbours {
    pub fn of(out: &Path, ledger: &Arc<Ledger>) -> Self {
        Self { out: out.to_owned(), ledger: ledger.clone(), outgoing: OnceLock::new() }
    }

    /// Whether there is a file at `path` that has nothing to do with OUT.
    pub fn is_unrelated(&self, path: &Path) -> bool {
        let outgoing = || self.outgoing.get_or_init(|| disk::modules_of(&self.out));
        path.symlink_metadata().is_ok() && !outgoing().iter().any(|module| is_same_file(module, path))
    }

    /// A file of another namespace is no earlier version of `text`, even if the old schema imports it.
    pub fn has_other_namespace(&self, name: &str, text: &str) -> bool {
        let namespace = |text: &str| Some(text.split_once("targetNamespace")?.1.split(['"', '\'']).nth(1)?.to_owned());
        let path = folder_of(&self.out).join(name);
        path.is_file()
            && std::fs::read(path).is_ok_and(|old| namespace(&String::from_utf8_lossy(&old)) != namespace(text))
    }

    /// Whether a new companion must not have this name.
    pub fn is_taken(&self, name: &str) -> bool {
        let path = folder_of(&self.out).join(name);
        // The documents may name OUT as their schema. Then it is an input itself, and its companions go with it.
        self.is_unrelated(&path)
            || is_same_file(&path, &self.out)
            || (self.ledger.is_input(&path) && !self.ledger.is_input(&self.out))
    }
}
