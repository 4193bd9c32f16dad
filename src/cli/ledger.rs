//! Which files a run has read, so that no output takes their place.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use schemant::Diagnostic;
use schemant::frontend::{self, Kind};

use crate::paths::{Identity, name_of};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// It lay in a folder of documents, and is an input only if it is a document itself.
    Listed,
    /// It was named among the documents.
    Named,
    /// It was read for any other purpose.
    Read,
}

#[derive(Default)]
pub struct Ledger(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    noted: Vec<(PathBuf, Use)>,
    /// Most runs replace no file, so only this many of those have been identified so far.
    count_identified: usize,
    identified: BTreeMap<Identity, Use>,
    /// What came up while reading, and the report has yet to tell.
    warnings: Vec<Diagnostic>,
}

/// Only a regular file is opened, since reading a pipe would empty it.
pub fn kind_of(path: &Path) -> Option<Kind> {
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    frontend::open(&name_of(path), file).ok().map(|opened| opened.kind)
}

impl Ledger {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, path: &Path, how: Use) {
        self.entries().noted.push((path.to_owned(), how));
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.entries().noted.iter().map(|(path, _)| path.clone()).collect()
    }

    fn use_of(&self, path: &Path) -> Option<Use> {
        let identity = Identity::of(path)?;
        let Entries { noted, count_identified, identified, .. } = &mut *self.entries();
        let new = &noted[std::mem::replace(count_identified, noted.len())..];
        for (other, how) in new.iter().filter_map(|(path, how)| Some((Identity::of(path)?, *how))) {
            identified.entry(other).and_modify(|known| *known = how.max(*known)).or_insert(how);
        }
        identified.get(&identity).copied()
    }

    pub fn is_input(&self, path: &Path) -> bool {
        self.use_of(path)
            .is_some_and(|how| how != Use::Listed || matches!(kind_of(path), Some(Kind::Document | Kind::Zip)))
    }

    /// An external entity looks like a document, but is not one of the run's.
    pub fn is_input_of(&self, kind: Kind, path: &Path) -> bool {
        kind_of(path) == Some(kind) && (kind != Kind::Document || self.use_of(path) != Some(Use::Read))
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.entries().warnings.push(warning);
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.entries().warnings)
    }
}
