//! Turns the paths on the command line into documents.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemant::Diagnostic;
use schemant::frontend::{self, Content, Encoding, InputFile, Kind, ReadSeek};

use crate::paths::{name_of, unreadable};
use crate::progress::Progress;

const STANDARD_INPUT: &str = "<stdin>";
/// What may be held in memory: a piped zip, or the schema files in one.
const MOST_HELD_BYTES: u64 = 512 << 20;

pub struct Input {
    pub name: String,
    /// `None` for standard input.
    path: Option<PathBuf>,
    pub size: u64,
    /// Named on the command line rather than found in a folder, and so never passed over.
    named: bool,
}

struct OnDisk(PathBuf, u64);

impl Content for OnDisk {
    fn size(&self) -> u64 {
        self.1
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(File::open(&self.0)?))
    }
}

#[derive(Default)]
pub struct Inputs {
    pub files: Vec<Input>,
    /// Schema files and catalogs inside zips, which references may need.
    pub packed: BTreeMap<String, Arc<[u8]>>,
    pub catalogs: Vec<String>,
    /// The folders that references may lead into.
    pub folders: BTreeSet<PathBuf>,
}

fn hold(name: &str, content: impl Read, room: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    content.take(room + 1).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > room {
        return Err(Diagnostic::about(
            name,
            format!("this is over the limit of {} MiB held in memory; unpack it first", MOST_HELD_BYTES >> 20),
        ));
    }
    Ok(bytes)
}

impl Inputs {
    /// In bytes.
    pub fn size(&self) -> u64 {
        self.files.iter().map(|input| input.size).sum()
    }

    /// `output` is left out of folders, so that a second run does not learn from the first one's result.
    pub fn gather(paths: &[PathBuf], output: Option<&PathBuf>) -> Result<Self, Diagnostic> {
        let mut inputs = Self::default();
        let output = output.and_then(|path| path.canonicalize().ok());
        let mut seen = BTreeSet::new();
        for path in paths {
            if path.as_os_str() == "-" {
                inputs.files.push(Input { name: STANDARD_INPUT.to_owned(), path: None, size: 0, named: true });
                continue;
            }
            inputs.allow_around(path);
            let is_hidden =
                |entry: &walkdir::DirEntry| entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with('.');
            for entry in
                walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry))
            {
                let entry = entry.map_err(|error| {
                    unreadable(
                        &name_of(error.path().unwrap_or(path)),
                        &error.into_io_error().unwrap_or(io::ErrorKind::Other.into()),
                    )
                })?;
                let named = entry.depth() == 0;
                let path = entry.into_path();
                let is_output = output.as_ref().is_some_and(|out| {
                    out.file_name() == path.file_name() && path.canonicalize().is_ok_and(|real| real == *out)
                });
                if is_output && named {
                    return Err(Diagnostic::about(&name_of(&path), "this file is both an input and the output"));
                }
                let metadata = path.metadata().ok();
                let is_wanted = metadata.as_ref().is_some_and(|found| found.is_file() || (named && !found.is_dir()));
                if is_wanted && !is_output && seen.insert(name_of(&path)) {
                    inputs.add(Input {
                        name: name_of(&path),
                        size: metadata.map_or(0, |found| found.len()),
                        path: Some(path),
                        named,
                    });
                }
            }
        }
        Ok(inputs)
    }

    /// The documents, for jobs that read them more than once. Those in zips and pipes are held in memory.
    pub fn items(&self, report: &mut crate::output::Report) -> Vec<Arc<InputFile>> {
        let mut items = Vec::new();
        let mut room = MOST_HELD_BYTES;
        for input in &self.files {
            input.each_document(&Progress::hidden(), &mut |name, content| {
                let item = match input.path.as_ref().filter(|_| name == input.name && input.size > 0) {
                    Some(path) => content.map(|_| {
                        InputFile::new(0, name.to_owned(), Encoding::Detect, OnDisk(path.clone(), input.size))
                    }),
                    None => content.and_then(|content| hold(name, content, room)).map(|bytes| {
                        room -= bytes.len() as u64;
                        InputFile::new(0, name.to_owned(), Encoding::Detect, bytes)
                    }),
                };
                item.map_or_else(|problem| report.tell([problem]), |item| items.push(Arc::new(item)));
            });
        }
        items
    }

    pub fn allow_around(&mut self, path: &Path) {
        self.folders.insert(if path.is_dir() { path.to_owned() } else { path.parent().unwrap_or(path).to_owned() });
    }

    /// Looks inside only the files whose names suggest a catalog or a zip; errors surface later.
    fn add(&mut self, input: Input) {
        let name = input.name.to_ascii_lowercase();
        if input.size > 0
            && (name.ends_with(".zip") || name.rsplit('/').next().is_some_and(|name| name.contains("catalog")))
        {
            let mut room = MOST_HELD_BYTES;
            input.each_file(&Progress::hidden(), &mut |name, _, opened| {
                let Ok(opened) = opened else { return };
                self.catalogs.extend((opened.kind == Kind::Catalog).then(|| name.to_owned()));
                if name != input.name
                    && matches!(opened.kind, Kind::Dtd | Kind::Xsd | Kind::Catalog)
                    && let Ok(bytes) = hold(name, opened.content, room)
                {
                    room -= bytes.len() as u64;
                    self.packed.insert(name.to_owned(), bytes.into());
                }
            });
        }
        self.files.push(input);
    }
}

/// Takes a file's name, whether the user named it, and its content.
type Visitor<'v> = dyn FnMut(&str, bool, Result<frontend::Opened<'_>, Diagnostic>) + 'v;

type DocumentVisitor<'v> = dyn FnMut(&str, Result<&mut dyn Read, Diagnostic>) + 'v;

impl Input {
    /// Visits the documents in this file. A schema named as a document gets a warning instead.
    pub fn each_document(&self, progress: &Progress, visit: &mut DocumentVisitor<'_>) {
        self.each_file(progress, &mut |name, named, opened| match opened {
            Ok(mut opened) if opened.kind == Kind::Document || (named && opened.kind == Kind::Other) => {
                visit(name, Ok(&mut opened.content))
            }
            Ok(opened) if named && opened.kind == Kind::Xsd => {
                visit(
                    name,
                    Err(Diagnostic::about(name, "this is a schema, not a document, so it is passed over")
                        .into_warning()),
                );
            }
            Ok(_) => {}
            Err(problem) => visit(name, Err(problem)),
        });
    }

    /// Visits this file, or each file in it if it is a zip.
    fn each_file(&self, progress: &Progress, visit: &mut Visitor<'_>) {
        if let Err(problem) = self.try_each_file(progress, visit) {
            visit(&self.name, self.named, Err(problem));
        }
    }

    fn try_each_file(&self, progress: &Progress, visit: &mut Visitor<'_>) -> Result<(), Diagnostic> {
        let open = |path| File::open(path).map_err(|error| unreadable(&self.name, &error));
        let opened = match &self.path {
            Some(path) => frontend::open(&self.name, progress.count(open(path)?))?,
            None => frontend::open(&self.name, progress.count(io::stdin().lock()))?,
        };
        if opened.kind != Kind::Zip {
            visit(&self.name, self.named, Ok(opened));
            return Ok(());
        }
        // Office files and jars are zips too, but nobody means those when naming their folder.
        if !self.named && !self.name.to_ascii_lowercase().ends_with(".zip") {
            return Ok(());
        }
        let archive: Box<dyn ReadSeek> = match self.path.as_ref().filter(|_| self.size > 0) {
            Some(path) => Box::new(io::BufReader::new(progress.count(open(path)?))),
            None => Box::new(Cursor::new(hold(&self.name, opened.content, MOST_HELD_BYTES)?)),
        };
        frontend::each_member(&self.name, archive, |name, member| {
            visit(&name, false, member.and_then(|member| frontend::open(&name, member)))
        })
    }
}
