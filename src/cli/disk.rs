//! The files that references may reach. Those that are confined stay under the current folder and the given ones'.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemant::Diagnostic;
use schemant::frontend::{self, Encoding, Files, Kind, LoadedSchema, Lookup, Reach, Resolver, Source, paths};

use crate::archives::{Archive, MOST_HELD_BYTES, Member, Unpacker, hold};
use crate::flags::References;
use crate::inputs::Inputs;
use crate::ledger::{Ledger, Use, kind_of};
use crate::output::{Failure, Report};
use crate::paths::{expand_wildcards, folder_of, name_of, path_of, unreadable};

pub struct Disk {
    /// With symbolic links resolved.
    allowed: BTreeSet<PathBuf>,
    /// Files that the user gave, which are allowed wherever their links lead.
    given: BTreeMap<String, PathBuf>,
    packed: BTreeMap<String, Member>,
    unpacker: Unpacker,
    ledger: Arc<Ledger>,
}

pub fn resolver(
    inputs: &Inputs,
    schemas: &[PathBuf],
    references: &References,
    report: &mut Report,
) -> Result<Resolver<Disk>, Diagnostic> {
    let mut resolver = without_catalogs(inputs, schemas, references, &report.ledger)?;
    for catalog in &references.catalog {
        report.tell(resolver.add_catalog(&name_of(catalog))?);
    }
    // As libxml2 reads it: paths or URLs, with spaces between them.
    for catalog in std::env::var("XML_CATALOG_FILES").unwrap_or_default().split_whitespace() {
        let path = paths::of_reference(catalog).map_or(catalog.to_owned(), |path| paths::normalize(&path));
        report.tell(resolver.add_system_catalog(&path));
    }
    Ok(resolver)
}

fn without_catalogs(
    inputs: &Inputs,
    schemas: &[PathBuf],
    references: &References,
    ledger: &Arc<Ledger>,
) -> Result<Resolver<Disk>, Diagnostic> {
    let named = Vec::from_iter(expand_wildcards(schemas).into_iter().chain(references.catalog.iter().cloned()));
    let mut packed =
        BTreeMap::from_iter(inputs.files.iter().flat_map(|input| &input.archive).flat_map(Archive::members));
    for path in named.iter().chain(&references.allow).filter(|path| !path.exists()) {
        let holder = path.ancestors().find(|outer| kind_of(outer) == Some(Kind::Zip));
        if let Some(holder) = holder {
            ledger.note(holder, Use::Read);
            packed.extend(Archive::on_disk(holder)?.members());
        }
        if !packed.contains_key(&name_of(path)) {
            return Err(Diagnostic::about(&name_of(path), "there is no such file or folder"));
        }
    }
    let folders = inputs.folders.iter().chain(&references.allow).map(PathBuf::as_path);
    let folders = folders.chain(named.iter().map(|path| folder_of(path))).chain([Path::new(".")]);
    let allowed = folders.filter_map(|folder| folder.canonicalize().ok()).collect();
    let documents = inputs.files.iter().filter_map(|input| Some((input.name.clone(), input.path.clone()?)));
    let given = BTreeMap::from_iter(documents.chain(named.into_iter().map(|path| (name_of(&path), path))));
    let names = Vec::from_iter(given.keys().chain(packed.keys()).cloned());
    Ok(Resolver::new(
        Disk { allowed, given, packed, unpacker: Unpacker::default(), ledger: ledger.clone() },
        names.iter().map(String::as_str),
    ))
}

pub fn load(resolver: &Resolver<Disk>, paths: &[PathBuf], ledger: &Ledger) -> Result<LoadedSchema, Failure> {
    let paths = expand_wildcards(paths);
    if let Some(folder) = paths.iter().find(|path| path.is_dir()) {
        return Err(Diagnostic::about(&name_of(folder), "this is a folder; name the schema's main file").into());
    }
    let schema = LoadedSchema::new(resolver, &Vec::from_iter(paths.iter().map(|path| name_of(path))))?;
    paths.into_iter().chain(schema.files().map(path_of)).for_each(|path| ledger.note(&path, Use::Read));
    Ok(schema)
}

/// Each on its own, so that a reference from one never finds a module of another by its name.
pub fn load_each(
    paths: &[PathBuf],
    references: &References,
    report: &mut Report,
) -> Result<Vec<LoadedSchema>, Failure> {
    let mut schemas = Vec::new();
    for path in paths.chunks(1) {
        schemas.push(load(&resolver(&Inputs::default(), path, references, report)?, path, &report.ledger)?);
    }
    schemas.iter().for_each(|schema| report.tell(schema.usage_warnings()));
    Ok(schemas)
}

/// The files that the schema at `path` leads to, even if it is too broken to load. They do not count as inputs.
pub fn modules_of(path: &Path) -> Vec<PathBuf> {
    let ledger = Arc::<Ledger>::default();
    let path = [path.to_owned()];
    if path[0].is_file()
        && let Ok(resolver) = without_catalogs(&Inputs::default(), &path, &References::default(), &ledger)
    {
        _ = load(&resolver, &path, &ledger);
    }
    ledger.paths()
}

pub fn read_text(path: &Path, ledger: &Ledger) -> Result<Source, Diagnostic> {
    if path.as_os_str() == "-" {
        return frontend::decode_all("<stdin>", frontend::open("<stdin>", std::io::stdin())?.content, Encoding::Detect);
    }
    ledger.note(path, Use::Read);
    let file = File::open(path).map_err(|error| unreadable(&name_of(path), &error))?;
    frontend::decode_all(&name_of(path), frontend::open(&name_of(path), file)?.content, Encoding::Detect)
}

impl Files for Disk {
    fn find(&self, path: &str, reach: Reach) -> Lookup<'_> {
        if let Some(member) = self.packed.get(path) {
            return match self.unpacker.read(path, member, |content| hold(path, content, MOST_HELD_BYTES)) {
                Ok(bytes) => Lookup::Found(Box::new(Cursor::new(bytes)), Encoding::Detect),
                Err(problem) => Lookup::Refused(problem.to_string()),
            };
        }
        let real = match path_of(path).canonicalize() {
            _ if let Some(given) = self.given.get(path) => given.clone(),
            Ok(real) if !real.is_file() => return Lookup::Absent,
            Ok(real) if reach == Reach::Anywhere || real.ancestors().any(|folder| self.allowed.contains(folder)) => {
                real
            }
            Ok(real) => {
                let folder = name_of(folder_of(&real));
                return Lookup::Refused(format!(
                    "'{path}' lies outside the folders given; --allow {folder} would let it be read"
                ));
            }
            Err(_) => return Lookup::Absent,
        };
        if reach != Reach::Given {
            self.ledger.note(&real, Use::Read);
        }
        match File::open(real) {
            Ok(file) => Lookup::Found(Box::new(file), Encoding::Detect),
            Err(error) => Lookup::Refused(format!("cannot read '{path}': {error}")),
        }
    }

    fn absolute(&self, path: &str) -> String {
        std::path::absolute(path_of(path)).map_or(path.to_owned(), |path| name_of(&path))
    }

    fn identity(&self, path: &str) -> String {
        path_of(path).canonicalize().map_or_else(|_| self.absolute(path), |real| name_of(&real))
    }

    fn catalogs(&self) -> Vec<String> {
        let loose = self.given.iter().filter(|(_, path)| kind_of(path) == Some(Kind::Catalog));
        let packed = self.packed.iter().filter(|(name, member)| {
            self.unpacker.read(name, member, |content| Ok(frontend::open(name, content)?.kind)) == Ok(Kind::Catalog)
        });
        loose.map(|(name, _)| name).chain(packed.map(|(name, _)| name)).cloned().collect()
    }

    fn warn(&self, warning: Diagnostic) {
        self.ledger.warn(warning);
    }
}
