//! Finds the file that a reference means among those that the user gave. Nothing is fetched.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::sync::{Mutex, PoisonError};

use super::catalog::Catalog;
use super::{input, paths};
use crate::text::{Diagnostic, Source, listing};
use crate::xml::{Encoding, ExternalId, Externals, ParsedDtd, ReadOptions, decode_all};

/// A front end's files, by normalised path.
pub trait Files: Sync {
    fn find(&self, path: &str) -> Lookup<'_>;
}

pub enum Lookup<'a> {
    Found(Box<dyn Read + 'a>, Encoding),
    Absent,
    /// With the reason, and what would allow it.
    Refused(String),
}

pub struct Resolver<F> {
    files: F,
    /// The paths of the given files, by file name.
    by_name: BTreeMap<String, BTreeSet<String>>,
    catalog: Catalog,
    sources: Cache<Result<Source, Diagnostic>>,
    dtds: Cache<ParsedDtd>,
}

struct Cache<T>(Mutex<BTreeMap<String, T>>);

impl<T: Clone> Cache<T> {
    fn get(&self, key: &str) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    /// If another thread got there first, its value stands.
    fn put(&self, key: &str, value: T) -> T {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key.to_owned()).or_insert(value).clone()
    }
}

impl Files for BTreeMap<String, Vec<u8>> {
    fn find(&self, path: &str) -> Lookup<'_> {
        self.get(path).map_or(Lookup::Absent, |bytes| Lookup::Found(Box::new(bytes.as_slice()), Encoding::Detect))
    }
}

impl Files for BTreeMap<String, String> {
    fn find(&self, path: &str) -> Lookup<'_> {
        self.get(path).map_or(Lookup::Absent, |text| Lookup::Found(Box::new(text.as_bytes()), Encoding::AlreadyDecoded))
    }
}

impl<F: Files> Resolver<F> {
    /// `given` holds the paths that a bare file name may stand for.
    pub fn new<'a>(files: F, given: impl IntoIterator<Item = &'a str>) -> Self {
        let mut by_name: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for path in given {
            by_name.entry(paths::file_name(path).to_owned()).or_default().insert(path.to_owned());
        }
        Self {
            files,
            by_name,
            catalog: Catalog::default(),
            sources: Cache(Mutex::default()),
            dtds: Cache(Mutex::default()),
        }
    }

    /// Reads a catalog, and those of the catalogs it names that can be had.
    pub fn add_catalog(&mut self, path: &str) -> Result<(), Diagnostic> {
        let mut seen = BTreeSet::new();
        self.catalog.next = vec![path.to_owned()];
        while let Some(path) = self.catalog.next.pop() {
            if let (true, Lookup::Found(content, encoding)) = (seen.insert(path.clone()), self.files.find(&path)) {
                self.catalog.read(&path, content, ReadOptions { encoding, ..ReadOptions::default() })?;
            }
        }
        Ok(())
    }

    /// `Err(None)` when there is no such file.
    fn load(&self, path: &str) -> Result<Source, Option<Diagnostic>> {
        let loaded = match self.sources.get(path) {
            Some(known) => known,
            None => match self.files.find(path) {
                Lookup::Found(content, encoding) => {
                    let decoded =
                        input::open(path, content).and_then(|opened| decode_all(path, opened.content, encoding));
                    self.sources.put(path, decoded)
                }
                Lookup::Absent => return Err(None),
                Lookup::Refused(reason) => return Err(Some(Diagnostic::about("", reason))),
            },
        };
        loaded.map_err(Some)
    }

    pub(crate) fn source(&self, path: &str) -> Result<Source, Diagnostic> {
        self.load(path).map_err(|problem| problem.unwrap_or_else(|| Diagnostic::about(path, "there is no such file")))
    }
}

impl<F: Files> Externals for Resolver<F> {
    /// Tries the relative path, the catalogs, the one given file of that name, and a file of that
    /// name beside the one that refers to it.
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic> {
        let file_name = paths::file_name(&reference.system);
        let namesakes = self.by_name.get(&paths::unescape(file_name));
        let only_namesake = namesakes.filter(|paths| paths.len() == 1).and_then(BTreeSet::first).cloned();
        let relative = paths::resolve(&reference.base, &reference.system);
        // A file that imports another of its own name from elsewhere does not mean itself.
        let guesses = [only_namesake, paths::resolve(&reference.base, file_name)]
            .map(|guess| guess.filter(|path| **path != *reference.base));
        let mut refusal = None;
        for path in [relative, self.catalog.resolve(reference)].into_iter().chain(guesses).flatten() {
            match self.load(&path) {
                Ok(source) => return Ok(source),
                Err(Some(undecodable)) if undecodable.line > 0 => return Err(undecodable),
                Err(problem) => refusal = refusal.or(problem),
            }
        }
        Err(refusal.unwrap_or_else(|| {
            let message = match namesakes.filter(|paths| paths.len() > 1) {
                Some(paths) => format!("'{}' could mean {}", reference.system, listing(paths, "or")),
                None => format!("'{}' was not supplied", reference.system),
            };
            Diagnostic::about("", message)
        }))
    }

    fn spare_xsds(&self) -> Vec<Source> {
        let named_so = self.by_name.iter().filter(|(name, _)| name.to_ascii_lowercase().ends_with(".xsd"));
        named_so.flat_map(|(_, paths)| paths).filter_map(|path| self.load(path).ok()).collect()
    }

    fn shared_dtd(&self, source: &Source, parse: &dyn Fn() -> ParsedDtd) -> ParsedDtd {
        self.dtds.get(&source.name).unwrap_or_else(|| self.dtds.put(&source.name, parse()))
    }
}
