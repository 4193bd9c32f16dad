//! Finds the file that a reference means. Nothing is fetched.
//!
//! A document may come from anyone, so what it refers to is confined to the files and folders that the user gave. A
//! schema or a catalog that the user names is *trusted*: it may lead to schema files anywhere, and so may those.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::catalog::{Catalogs, passed_over};
use super::{input, paths};
use crate::text::{Diagnostic, Source, listing};
use crate::xml::{Encoding, ExternalId, Externals, ParsedDtd, Purpose, decode_all};

/// A front end's files, by normalised path.
pub trait Files: Sync {
    fn find(&self, path: &str, reach: Reach) -> Lookup<'_>;

    /// See [`Externals::absolute`].
    fn absolute(&self, path: &str) -> String {
        path.to_owned()
    }

    /// The same for all the paths that lead to one file.
    fn identity(&self, path: &str) -> String {
        path.to_owned()
    }

    /// The catalogs among the given files. It is asked only once a reference needs one, so it may take a while.
    fn catalogs(&self) -> Vec<String> {
        Vec::new()
    }

    /// Takes the warnings about those catalogs.
    fn warn(&self, _warning: Diagnostic) {}
}

/// On what grounds a file is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// It is one of the given files, and may well turn out to be of no use.
    Given,
    /// It must lie within the given folders.
    Confined,
    Anywhere,
}

pub enum Lookup<'a> {
    Found(Box<dyn Read + 'a>, Encoding),
    Absent,
    /// With the reason, and what would allow it.
    Refused(String),
}

/// `Err(None)` when there is no such file.
type Loaded = Result<Source, Option<Diagnostic>>;

pub struct Resolver<F> {
    files: F,
    /// The paths of the given files, by file name.
    by_name: BTreeMap<String, BTreeSet<String>>,
    named_catalogs: Catalogs,
    found_catalogs: OnceLock<Catalogs>,
    /// Those that serve every program on the computer, and so come last.
    system_catalogs: Catalogs,
    trusted: Cache<String, ()>,
    /// See [`Externals::is_pinned`].
    pinned: Cache<String, ()>,
    entities: Cache<String, ()>,
    by_path: Cache<(String, Reach), Loaded>,
    by_identity: Cache<String, Result<Source, Diagnostic>>,
    dtds: Cache<String, ParsedDtd>,
}

struct Cache<K, T>(Mutex<BTreeMap<K, T>>);

impl<K, T> Default for Cache<K, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Ord, T: Clone> Cache<K, T> {
    fn get(&self, key: &K) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    /// If another thread gets there first, its value stands.
    fn get_or_make(&self, key: K, make: impl FnOnce() -> T) -> T {
        self.get(&key).unwrap_or_else(|| {
            let value = make();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(value).clone()
        })
    }
}

impl Files for BTreeMap<String, Vec<u8>> {
    fn find(&self, path: &str, _: Reach) -> Lookup<'_> {
        self.get(path).map_or(Lookup::Absent, |bytes| Lookup::Found(Box::new(bytes.as_slice()), Encoding::Detect))
    }
}

impl Files for BTreeMap<String, String> {
    fn find(&self, path: &str, _: Reach) -> Lookup<'_> {
        self.get(path).map_or(Lookup::Absent, |text| Lookup::Found(Box::new(text.as_bytes()), Encoding::AlreadyDecoded))
    }
}

/// A path that a reference may mean.
struct Candidate {
    path: String,
    /// Whether a trusted file leads there.
    is_trusted: bool,
    /// Whether the reference would lead there from any folder.
    is_pinned: bool,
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
            named_catalogs: Catalogs::default(),
            found_catalogs: OnceLock::new(),
            system_catalogs: Catalogs::default(),
            trusted: Cache::default(),
            pinned: Cache::default(),
            entities: Cache::default(),
            by_path: Cache::default(),
            by_identity: Cache::default(),
            dtds: Cache::default(),
        }
    }

    /// Reads a catalog that the user names. Returns a warning for each further one that cannot be read.
    pub fn add_catalog(&mut self, path: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut catalogs = std::mem::take(&mut self.named_catalogs);
        let added = catalogs.add(path, |path| self.require(path, Reach::Anywhere));
        self.named_catalogs = catalogs;
        added
    }

    /// As [`add_catalog`](Self::add_catalog), for one that is consulted last and need not be readable itself.
    pub fn add_system_catalog(&mut self, path: &str) -> Vec<Diagnostic> {
        let mut catalogs = std::mem::take(&mut self.system_catalogs);
        let added = catalogs.add(path, |path| self.require(path, Reach::Anywhere));
        self.system_catalogs = catalogs;
        added.unwrap_or_else(|problem| vec![passed_over(path, problem)])
    }

    fn found_catalogs(&self) -> &Catalogs {
        self.found_catalogs.get_or_init(|| {
            let mut catalogs = Catalogs::default();
            for path in self.files.catalogs() {
                let added = catalogs.add(&path, |path| self.require(path, Reach::Confined));
                let warnings = added.unwrap_or_else(|problem| vec![passed_over(&path, problem)]);
                warnings.into_iter().for_each(|warning| self.files.warn(warning));
            }
            catalogs
        })
    }

    /// A file keeps the name under which it was first found.
    fn load(&self, path: &str, reach: Reach) -> Loaded {
        self.by_path.get_or_make((path.to_owned(), reach), || match self.files.find(path, reach) {
            Lookup::Found(content, encoding) => {
                let decode =
                    || input::open(path, content).and_then(|opened| decode_all(path, opened.content, encoding));
                self.by_identity.get_or_make(self.files.identity(path), decode).map_err(Some)
            }
            Lookup::Absent => Err(None),
            Lookup::Refused(reason) => Err(Some(Diagnostic::about("", reason))),
        })
    }

    fn require(&self, path: &str, reach: Reach) -> Result<Source, Diagnostic> {
        self.load(path, reach)
            .map_err(|problem| problem.unwrap_or_else(|| Diagnostic::about(path, "there is no such file")))
    }

    /// Reads a file that the user names as a schema. A document stays a document, even if it is named for its DOCTYPE.
    pub(crate) fn named_schema(&self, path: &str) -> Result<Source, Diagnostic> {
        self.require(path, Reach::Given).inspect(|source| _ = self.trust_if_schema(source))
    }

    /// Whether a document has taken this file in as an external entity.
    pub fn is_entity(&self, path: &str) -> bool {
        self.entities.get(&path.to_owned()).is_some()
    }

    fn trust_if_schema(&self, source: &Source) -> bool {
        let name = source.name.to_string();
        let is_schema = self.trusted.get(&name).is_some() || input::is_schema_text(source);
        if is_schema {
            self.trusted.get_or_make(name, || ());
        }
        is_schema
    }

    fn load_candidate(&self, Candidate { path, is_trusted, .. }: &Candidate, purpose: Purpose) -> Loaded {
        match is_trusted.then(|| self.load(path, Reach::Anywhere)) {
            Some(Ok(source)) if purpose == Purpose::Content || self.trust_if_schema(&source) => Ok(source),
            Some(Err(Some(problem))) => Err(Some(problem)),
            _ => self.load(path, Reach::Confined),
        }
    }

    fn by_catalog(&self, reference: &ExternalId) -> Option<Candidate> {
        let (mapped, is_trusted) = match self.named_catalogs.resolve(reference) {
            Some(mapped) => (mapped, true),
            None if let Some(mapped) = self.found_catalogs().resolve(reference) => (mapped, false),
            None => (self.system_catalogs.resolve(reference)?, true),
        };
        Some(Candidate { path: mapped.path, is_trusted: is_trusted && !mapped.has_escaped, is_pinned: true })
    }
}

impl<F: Files> Externals for Resolver<F> {
    /// Tries the path, the catalogs, the one given file of that name, and a file of that name beside the one that
    /// refers to it.
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic> {
        let ExternalId { system, base, purpose, author, .. } = reference;
        let is_trusted = *purpose != Purpose::Content
            && author.as_ref().is_some_and(|author| self.trusted.get(&author.to_string()).is_some());
        let is_relative = paths::of_reference(system).is_some_and(|path| !paths::is_absolute(&path));
        let direct = paths::resolve(base, system).map(|path| Candidate {
            path,
            is_trusted: is_trusted && is_relative,
            is_pinned: !is_relative,
        });

        let file_name = paths::file_name(system);
        let namesakes = self.by_name.get(&paths::unescape(file_name));
        let only_namesake = namesakes.filter(|paths| paths.len() == 1).and_then(BTreeSet::first).cloned();
        let guesses = [(only_namesake, false), (paths::resolve(base, file_name), is_trusted)]
            .into_iter()
            // A file that imports another of its own name from elsewhere does not mean itself.
            .filter_map(|(guess, is_trusted)| {
                Some(Candidate { path: guess.filter(|path| **path != **base)?, is_trusted, is_pinned: false })
            });

        let mut refusal = None;
        for candidate in
            direct.into_iter().chain(std::iter::once_with(|| self.by_catalog(reference)).flatten()).chain(guesses)
        {
            match self.load_candidate(&candidate, *purpose) {
                Ok(source) => {
                    if *purpose == Purpose::Content {
                        self.entities.get_or_make(source.name.to_string(), || ());
                    } else if candidate.is_pinned || self.is_pinned(base) {
                        self.pinned.get_or_make(source.name.to_string(), || ());
                    }
                    return Ok(source);
                }
                Err(Some(undecodable)) if undecodable.line > 0 => return Err(undecodable),
                Err(problem) => refusal = refusal.or(problem),
            }
        }
        Err(refusal.unwrap_or_else(|| {
            let message = match (self.by_catalog(reference), namesakes.filter(|paths| paths.len() > 1)) {
                (Some(mapped), _) => format!("a catalog maps '{system}' to '{}', which is not there", mapped.path),
                (None, Some(paths)) => format!("'{system}' could mean {}", listing(paths, "or")),
                (None, None) => format!("'{system}' was not supplied"),
            };
            Diagnostic::about("", message)
        }))
    }

    fn spare_xsds(&self) -> Vec<Source> {
        let named_so = self.by_name.iter().filter(|(name, _)| name.to_ascii_lowercase().ends_with(".xsd"));
        named_so.flat_map(|(_, paths)| paths).filter_map(|path| self.load(path, Reach::Given).ok()).collect()
    }

    fn absolute(&self, path: &str) -> String {
        self.files.absolute(path)
    }

    fn real(&self, path: &str) -> String {
        self.files.identity(path)
    }

    fn is_pinned(&self, path: &str) -> bool {
        self.pinned.get(&path.to_owned()).is_some()
    }

    fn shared_dtd(&self, source: &Source, parse: &dyn Fn() -> ParsedDtd) -> ParsedDtd {
        self.dtds.get_or_make(source.name.to_string(), parse)
    }
}
