//! Everything that leaves the program: files, messages, JSON and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use schemant::{Diagnostic, Output};
use serde_json::{Map, Value, json};

use crate::paths::name_of;

pub struct Report {
    /// With `--json`, the object being built; messages then go there instead of to standard error.
    json: Option<Map<String, Value>>,
    diagnostics: Vec<Diagnostic>,
    has_errors: bool,
}

/// Why a command could not run.
pub struct Failure(pub Vec<Diagnostic>);

impl From<Diagnostic> for Failure {
    fn from(problem: Diagnostic) -> Self {
        Self(vec![problem])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(problems: Vec<Diagnostic>) -> Self {
        Self(problems)
    }
}

impl Report {
    pub fn new(json: bool) -> Self {
        Self { json: json.then(Map::new), diagnostics: Vec::new(), has_errors: false }
    }

    pub fn tell(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let mut stderr = io::BufWriter::new(io::stderr().lock());
        for diagnostic in diagnostics {
            self.has_errors |= diagnostic.is_error();
            let program = if diagnostic.file.is_empty() { "schemant: " } else { "" };
            match self.json {
                Some(_) => self.diagnostics.push(diagnostic),
                // With standard error closed there is nowhere left to complain to.
                None => _ = writeln!(stderr, "{program}{diagnostic}"),
            }
        }
    }

    /// A line about the result, which JSON has in its own form.
    pub fn say(&self, line: &str) {
        if self.json.is_none() {
            _ = writeln!(io::stderr(), "{line}");
        }
    }

    /// A last line for a person to read; scripts have the exit status.
    pub fn conclude(&self, summary: &str) {
        if self.json.is_none() && io::stderr().is_terminal() {
            eprintln!("{summary}");
        }
    }

    pub fn set(&mut self, key: &str, value: Value) {
        if let Some(object) = &mut self.json {
            object.insert(key.to_owned(), value);
        }
    }

    /// The answer is no, though nothing went wrong.
    pub fn answer_no(&mut self) {
        self.has_errors = true;
    }

    /// The result as text, which JSON has in its own form.
    pub fn print(&self, text: &str) -> Result<(), Diagnostic> {
        if self.is_json() { Ok(()) } else { print(text.as_bytes()) }
    }

    pub fn is_json(&self) -> bool {
        self.json.is_some()
    }

    /// Saves a schema at `path`, or else prints it.
    pub fn deliver(&mut self, output: Output, path: Option<&Path>) -> Result<(), Diagnostic> {
        self.tell(output.diagnostics);
        let Some(path) = path else {
            self.set("files", json!(output.files));
            return match output.files.as_slice() {
                _ if self.is_json() => Ok(()),
                [only] => print(&only.bytes()),
                several => Err(Diagnostic::about(
                    "",
                    format!("this schema takes {} files; give -o to write them", several.len()),
                )),
            };
        };
        let targets: Vec<_> = output.files.iter().map(|file| (path.with_file_name(&file.name), file)).collect();
        // The main file goes last, so that it never names a companion that is not there yet.
        targets.iter().rev().try_for_each(|(path, file)| replace(path, &file.bytes()))?;
        self.set(
            "files",
            targets.iter().map(|(path, file)| json!({ "name": file.name, "path": name_of(path) })).collect(),
        );
        Ok(())
    }

    pub fn finish(mut self, ran: Result<(), Failure>) -> ExitCode {
        let mut status = if ran.is_err() { 2 } else { u8::from(self.has_errors) };
        self.tell(ran.err().into_iter().flat_map(|failure| failure.0));
        if let Some(mut object) = self.json {
            object.insert("version".to_owned(), json!(1));
            object.insert("status".to_owned(), json!(status));
            object.insert("diagnostics".to_owned(), json!(self.diagnostics));
            status = print(&format!("{:#}\n", Value::Object(object)).into_bytes()).map_or(2, |()| status);
        }
        ExitCode::from(status)
    }
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::about("", format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Replaces a file atomically, through any symbolic link and with its permissions kept.
pub fn replace(path: &Path, content: &[u8]) -> Result<(), Diagnostic> {
    let write = || -> io::Result<()> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return std::fs::write(path, content);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
        draft.write_all(content)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Diagnostic::about(&name_of(path), format!("cannot write the file: {error}")))
}
