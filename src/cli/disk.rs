//! The files that references may reach: those under the current folder and the given ones' folders.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemant::frontend::{self, Encoding, Files, LoadedSchema, Lookup, Resolver, Source};
use schemant::{Diagnostic, Output};

use crate::flags::References;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::paths::{name_of, unreadable};

pub struct Disk {
    /// With symbolic links resolved.
    allowed: BTreeSet<PathBuf>,
    /// Files that the user gave, which are allowed wherever their links lead.
    given: BTreeSet<String>,
    packed: BTreeMap<String, Arc<[u8]>>,
}

pub fn resolver(inputs: &Inputs, schemas: &[PathBuf], references: &References) -> Result<Resolver<Disk>, Diagnostic> {
    let extra: Vec<&PathBuf> = schemas.iter().chain(&references.catalog).collect();
    if let Some(absent) = extra.iter().copied().chain(&references.allow).find(|path| !path.exists()) {
        return Err(Diagnostic::about(&name_of(absent), "there is no such file or folder"));
    }
    let folders = inputs
        .folders
        .iter()
        .chain(&references.allow)
        .map(PathBuf::as_path)
        .chain(extra.iter().filter_map(|path| path.parent()));
    let allowed = folders.chain([Path::new(".")]).filter_map(|folder| folder.canonicalize().ok()).collect();
    let names = inputs.files.iter().map(|input| input.name.clone()).chain(extra.iter().map(|path| name_of(path)));
    let given: BTreeSet<String> = names.chain(inputs.packed.keys().cloned()).collect();
    let disk = Disk { allowed, given: given.clone(), packed: inputs.packed.clone() };
    let mut resolver = Resolver::new(disk, given.iter().map(String::as_str));
    for catalog in references.catalog.iter().map(|path| name_of(path)).chain(inputs.catalogs.iter().cloned()) {
        resolver.add_catalog(&catalog)?;
    }
    Ok(resolver)
}

pub fn load(resolver: &Resolver<Disk>, paths: &[PathBuf]) -> Result<LoadedSchema, Failure> {
    if let Some(folder) = paths.iter().find(|path| path.is_dir()) {
        return Err(Diagnostic::about(&name_of(folder), "this is a folder; name the schema's main file").into());
    }
    LoadedSchema::new(resolver, &Vec::from_iter(paths.iter().map(|path| name_of(path)))).map_err(Failure)
}

/// Each on its own, so that a reference from one never finds a module of another by its name.
pub fn load_each(
    paths: &[PathBuf],
    references: &References,
    report: &mut Report,
) -> Result<Vec<LoadedSchema>, Failure> {
    let schemas = paths.chunks(1).map(|path| load(&resolver(&Inputs::default(), path, references)?, path));
    let schemas: Vec<LoadedSchema> = schemas.collect::<Result<_, _>>()?;
    schemas.iter().for_each(|schema| report.tell(schema.usage_warnings()));
    Ok(schemas)
}

pub fn read_text(path: &Path) -> Result<Source, Diagnostic> {
    if path.as_os_str() == "-" {
        return frontend::decode_all("<stdin>", std::io::stdin(), Encoding::Detect);
    }
    let file = File::open(path).map_err(|error| unreadable(&name_of(path), &error))?;
    frontend::decode_all(&name_of(path), frontend::open(&name_of(path), file)?.content, Encoding::Detect)
}

/// Refuses an output that would replace one of the schema's own files.
pub fn protect(schema: &LoadedSchema, output: &Output, path: Option<&Path>) -> Result<(), Diagnostic> {
    let sources = BTreeSet::from_iter(schema.files().filter_map(|name| Path::new(name).canonicalize().ok()));
    let mut targets = path.iter().flat_map(|path| output.files.iter().map(|file| path.with_file_name(&file.name)));
    match targets.find(|target| target.canonicalize().is_ok_and(|real| sources.contains(&real))) {
        Some(target) => Err(Diagnostic::about(&name_of(&target), "this file is both an input and the output")),
        None => Ok(()),
    }
}

impl Files for Disk {
    fn find(&self, path: &str) -> Lookup<'_> {
        if let Some(bytes) = self.packed.get(path) {
            return Lookup::Found(Box::new(Cursor::new(bytes)), Encoding::Detect);
        }
        let real = match Path::new(path).canonicalize() {
            _ if self.given.contains(path) => PathBuf::from(path),
            Ok(real) if !real.is_file() => return Lookup::Absent,
            Ok(real) if real.ancestors().any(|folder| self.allowed.contains(folder)) => real,
            Ok(real) => {
                let folder = real.parent().unwrap_or(&real).display();
                return Lookup::Refused(format!(
                    "'{path}' lies outside the folders given; --allow {folder} would let it be read"
                ));
            }
            Err(_) => return Lookup::Absent,
        };
        match File::open(real) {
            Ok(file) => Lookup::Found(Box::new(file), Encoding::Detect),
            Err(error) => Lookup::Refused(format!("cannot read '{path}': {error}")),
        }
    }
}
