//! The one way in which a command writes files.
//!
//! A command *plans* each output: the writer checks that nothing would be lost by it, and drafts it beside its place.
//! Only when the command has succeeded are the drafts put in place, all of them or none.

mod draft;
mod target;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use draft::Draft;
use flate2::write::GzEncoder;
use schemant::frontend::{GZIP_MAGIC, Kind};
use schemant::{Code, Diagnostic};
pub use target::{Stream, Target};

use crate::ledger::Ledger;
use crate::paths::{folder_of, is_same_file, name_of};

/// Which of the run's inputs an output may take the place of.
#[derive(Clone, Copy)]
pub enum Replaces<'a> {
    NoInput,
    /// The file that it is a new version of.
    Original(&'a Path),
    /// Any of its own kind, such as what an earlier run wrote.
    InputOf(Kind),
}

pub struct Writer {
    ledger: Arc<Ledger>,
    drafts: Vec<(String, Draft)>,
    streams: Vec<(String, Stream, Vec<u8>)>,
    planned: BTreeSet<PathBuf>,
    /// The outermost first. They go again if they stay empty.
    new_folders: Vec<PathBuf>,
}

pub fn clash(path: &Path, reason: &str) -> Diagnostic {
    Diagnostic::about(&name_of(path), format!("{reason}, so nothing is written")).coded(Code::OutputClash)
}

fn unwritable(name: &str, error: &io::Error) -> Diagnostic {
    let advice =
        if error.kind() == io::ErrorKind::NotADirectory { "; if it lies in a zip, unpack that first" } else { "" };
    Diagnostic::about(name, format!("cannot write the file: {error}{advice}"))
}

fn is_gzipped(path: &Path) -> bool {
    let mut start = [0; 2];
    std::fs::File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start)).is_ok()
        && start == GZIP_MAGIC
}

fn gzip(content: &[u8]) -> io::Result<Vec<u8>> {
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(content)?;
    packer.finish()
}

impl Writer {
    pub fn new(ledger: Arc<Ledger>) -> Self {
        Self { ledger, drafts: Vec::new(), streams: Vec::new(), planned: BTreeSet::new(), new_folders: Vec::new() }
    }

    /// Outputs are put in place in the order of their planning.
    pub fn plan(&mut self, path: &Path, content: &[u8], replaces: Replaces<'_>) -> Result<(), Diagnostic> {
        let name = name_of(path);
        let failed = |error: io::Error| unwritable(&name, &error);
        let target = Target::of(path).map_err(failed)?;
        let original = if let Replaces::Original(original) = replaces { Some(original) } else { None };
        let was_gzipped =
            original.is_some_and(|original| original.is_file() && is_same_file(original, path) && is_gzipped(path));
        let packed = (name.ends_with(".gz") || was_gzipped).then(|| gzip(content)).transpose().map_err(failed)?;
        let content = packed.as_deref().unwrap_or(content);
        match target {
            Target::Stream(stream) => self.streams.push((name, stream, content.to_vec())),
            Target::File(place) => {
                let is_input = self.ledger.is_input(&place);
                let may_replace = || match replaces {
                    Replaces::NoInput => false,
                    Replaces::Original(original) => is_same_file(original, &place),
                    Replaces::InputOf(kind) => self.ledger.is_input_of(kind, &place),
                };
                if is_input && !may_replace() {
                    return Err(clash(path, "this file is both an input and the output"));
                }
                self.make_folder(folder_of(&place)).map_err(failed)?;
                let place =
                    folder_of(&place).canonicalize().map_err(failed)?.join(place.file_name().unwrap_or_default());
                if !self.planned.insert(place.clone()) {
                    return Err(clash(path, "two outputs would go to this file"));
                }
                let draft = Draft::new(place, content, is_input).map_err(failed)?;
                self.drafts.push((name, draft));
            }
        }
        Ok(())
    }

    fn make_folder(&mut self, folder: &Path) -> io::Result<()> {
        let absent =
            Vec::from_iter(folder.ancestors().take_while(|outer| !outer.as_os_str().is_empty() && !outer.exists()));
        for folder in absent.into_iter().rev() {
            if !folder.is_dir() {
                std::fs::create_dir(folder)?;
                self.new_folders.push(folder.to_owned());
            }
        }
        Ok(())
    }

    pub fn commit(mut self) -> Result<(), Diagnostic> {
        // What has gone to a stream cannot be taken back, but files can still be left alone if that fails.
        for (name, stream, content) in &self.streams {
            stream.write(content).map_err(|error| unwritable(name, &error))?;
        }
        let drafts = std::mem::take(&mut self.drafts);
        let count = drafts.len();
        let mut done = Vec::new();
        for (index, (name, draft)) in drafts.into_iter().enumerate() {
            match draft.put_in_place(index + 1 < count) {
                Ok(undo) => done.push((name, undo)),
                Err(error) => {
                    let mut problem = unwritable(&name, &error);
                    for (name, undo) in done.into_iter().rev() {
                        if let Err(error) = undo.run() {
                            problem.message +=
                                &format!("; '{name}' is changed already, and cannot be restored: {error}");
                        }
                    }
                    return Err(problem);
                }
            }
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.drafts.clear();
        // This fails for each folder that holds something, which is what is wanted.
        self.new_folders.iter().rev().for_each(|folder| _ = std::fs::remove_dir(folder));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_while_the_drafts_are_put_in_place_restores_the_files_before_it() {
        let folder = tempfile::tempdir().unwrap();
        let [old, linked, new, blocked] = ["old", "linked", "new", "blocked"].map(|name| folder.path().join(name));
        std::fs::write(&old, "old text").unwrap();
        std::fs::write(&linked, "linked text").unwrap();
        std::fs::hard_link(&linked, folder.path().join("link")).unwrap();
        let mut writer = Writer::new(Arc::default());
        for path in [&old, &linked, &new, &blocked] {
            writer.plan(path, b"x", Replaces::NoInput).unwrap();
        }
        std::fs::create_dir(&blocked).unwrap();

        assert!(writer.commit().unwrap_err().file.ends_with("blocked"));
        assert_eq!([old, linked].map(|path| std::fs::read_to_string(path).unwrap()), ["old text", "linked text"]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 4);
    }
}
