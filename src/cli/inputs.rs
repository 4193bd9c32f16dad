//! Turns the paths on the command line into documents.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemant::frontend::{self, Content, Encoding, InputFile, Kind, ReadSeek};
use schemant::{Code, Diagnostic};

use crate::archives::{Archive, MOST_HELD_BYTES, hold};
use crate::ledger::{Use, kind_of};
use crate::output::Report;
use crate::paths::{Identity, expand_wildcards, folder_of, is_same_file, name_of, unreadable};
use crate::progress::Progress;

const STANDARD_INPUT: &str = "<stdin>";

pub struct Input {
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub size: u64,
    /// Named on the command line rather than found in a folder, and so never passed over in silence.
    pub named: bool,
    pub archive: Option<Arc<Archive>>,
    /// Further kinds of XML that it may be, and still count as a document.
    pub document_kinds: &'static [Kind],
}

/// A grammar in XML is a document too, for someone who names it as one.
const NAMED_DOCUMENT_KINDS: &[Kind] = &[Kind::RelaxNg];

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
    /// The folders that references may lead into.
    pub folders: BTreeSet<PathBuf>,
    /// The indices of the files, by what they are on disk. Hard links share an identity, but are files of their own.
    seen: BTreeMap<Identity, Vec<usize>>,
}

fn passed_over(name: &str, reason: &str) -> Diagnostic {
    Diagnostic::about(name, format!("{reason}, so it is passed over")).into_warning()
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}

impl Inputs {
    /// In bytes.
    pub fn size(&self) -> u64 {
        self.files.iter().map(|input| input.size).sum()
    }

    pub fn gather(paths: &[PathBuf], report: &mut Report) -> Result<Self, Diagnostic> {
        let mut inputs = Self::default();
        for path in expand_wildcards(paths) {
            if path.as_os_str() == "-" {
                // The shell may have opened a file as standard input.
                report.ledger.note(Path::new("/dev/stdin"), Use::Named);
                inputs.files.push(Input::standard()?);
            } else {
                inputs.allow_around(&path);
                inputs.walk(&path, report)?;
            }
        }
        Ok(inputs)
    }

    fn walk(&mut self, root: &Path, report: &mut Report) -> Result<(), Diagnostic> {
        let is_hidden =
            |entry: &walkdir::DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_inside =
            |path: &Path| path.canonicalize().is_ok_and(|real| real.ancestors().any(|outer| is_same_file(outer, root)));
        for entry in walkdir::WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry))
        {
            let entry = entry.map_err(|error| {
                let name = name_of(error.path().unwrap_or(root));
                unreadable(&name, &error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
            })?;
            let (named, path) = (entry.depth() == 0, entry.path());
            match path.metadata() {
                Ok(found) if found.is_file() || (named && !found.is_dir()) => {
                    report.ledger.note(path, if named { Use::Named } else { Use::Listed });
                    self.add(Input::on_disk(path, found.len(), named));
                }
                Ok(found) if found.is_dir() && entry.path_is_symlink() && !is_inside(path) => {
                    report.tell([passed_over(&name_of(path), "this is a link to a folder that was not named")]);
                }
                Err(_) if has_extension(&name_of(path), "xml") => {
                    report.tell([passed_over(&name_of(path), "this is a link to nothing")]);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A file that is reached twice counts once.
    fn add(&mut self, input: Input) {
        let real = |input: &Input| input.path.as_ref()?.canonicalize().ok();
        if let Some(identity) = input.path.as_deref().and_then(Identity::of) {
            let alike = self.seen.entry(identity).or_default();
            if let Some(&earlier) = alike.iter().find(|&&index| real(&self.files[index]) == real(&input)) {
                if input.named {
                    self.files[earlier] = input;
                }
                return;
            }
            alike.push(self.files.len());
        }
        self.files.push(input);
    }

    /// The documents, for jobs that read them more than once. Those in zips and pipes are held in memory.
    pub fn items(&self, report: &mut Report) -> Vec<Arc<InputFile>> {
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
        self.folders.insert(if path.is_dir() { path.to_owned() } else { folder_of(path).to_owned() });
    }
}

type Visitor<'v> = dyn FnMut(&str, Result<&mut dyn Read, Diagnostic>) + 'v;

impl Input {
    fn on_disk(path: &Path, size: u64, named: bool) -> Self {
        let name = name_of(path);
        // Office files and jars are zips too, but nobody means those when naming their folder.
        let may_be_zip = has_extension(&name, "zip") || (named && !has_extension(&name, "xml"));
        // What is wrong with a zip is said when its documents are wanted.
        let archive = (may_be_zip && kind_of(path) == Some(Kind::Zip)).then(|| Archive::on_disk(path).ok()).flatten();
        let document_kinds = if named { NAMED_DOCUMENT_KINDS } else { &[] };
        Self { name, path: Some(path.to_owned()), size, named, archive, document_kinds }
    }

    fn standard() -> Result<Self, Diagnostic> {
        let mut content = io::stdin().lock();
        let is_zip = content.fill_buf().is_ok_and(frontend::is_zip);
        let archive = is_zip.then(|| Archive::held(STANDARD_INPUT, content)).transpose()?;
        Ok(Self {
            name: STANDARD_INPUT.to_owned(),
            path: None,
            size: 0,
            named: true,
            archive,
            document_kinds: NAMED_DOCUMENT_KINDS,
        })
    }

    /// Its bytes, if they can be read from any place, as those of a pipe cannot.
    pub fn stored(&self) -> Option<impl Content + use<>> {
        self.path.clone().filter(|_| self.size > 0).map(|path| OnDisk(path, self.size))
    }

    /// Visits this file if it is a document, or the documents in it if it is a zip.
    pub fn each_document(&self, progress: &Progress, visit: &mut Visitor<'_>) {
        let visited = match &self.archive {
            Some(archive) => visit_members(archive, progress, visit),
            None => self.visit_whole(progress, visit),
        };
        if let Err(problem) = visited {
            visit(&self.name, Err(if self.named { problem } else { lenient(problem) }));
        }
    }

    fn visit_whole(&self, progress: &Progress, visit: &mut Visitor<'_>) -> Result<(), Diagnostic> {
        let content: Box<dyn Read> = match &self.path {
            Some(path) => Box::new(File::open(path).map_err(|error| unreadable(&self.name, &error))?),
            None => Box::new(io::stdin().lock()),
        };
        let mut opened = frontend::open(&self.name, progress.count(content))?;
        match (opened.kind, self.named) {
            (Kind::Zip, named) if named || has_extension(&self.name, "zip") => {
                return visit_members(&*Archive::held(&self.name, opened.content)?, &Progress::hidden(), visit);
            }
            (Kind::Document, _) | (Kind::Other, true) => visit(&self.name, Ok(&mut opened.content)),
            (kind, _) if self.document_kinds.contains(&kind) => visit(&self.name, Ok(&mut opened.content)),
            // These are named so that references can find them.
            (Kind::Dtd | Kind::Catalog, _) | (_, false) => {}
            (Kind::Xsd | Kind::RelaxNg, true) => {
                return Err(passed_over(&self.name, "this is a schema, not a document"));
            }
            (_, true) => return Err(passed_over(&self.name, "this is not XML")),
        }
        Ok(())
    }
}

/// An archive that merely lies among the documents is no error.
fn lenient(problem: Diagnostic) -> Diagnostic {
    if problem.code == Code::UnreadArchive { problem.into_warning() } else { problem }
}

fn visit_members(archive: &Archive, progress: &Progress, visit: &mut Visitor<'_>) -> Result<(), Diagnostic> {
    let mut zip = archive.open(|content| progress.count(content))?;
    for (name, index) in zip.members() {
        match zip.read(&name, index).and_then(|member| frontend::open(&name, member)) {
            Ok(mut opened) if opened.kind == Kind::Document => visit(&name, Ok(&mut opened.content)),
            Ok(opened) if opened.kind == Kind::Zip && has_extension(&name, "zip") => {
                visit(&name, Err(passed_over(&name, "this zip lies inside another").coded(Code::UnreadArchive)));
            }
            Ok(_) => {}
            Err(problem) => visit(&name, Err(lenient(problem))),
        }
    }
    Ok(())
}
