//! Everything that leaves the program: files, messages, JSON and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use schemant::frontend::rename_companions;
use schemant::{Diagnostic, Output, OutputFile};
use serde_json::{Map, Value, json};

use crate::ledger::Ledger;
use crate::neighbours::Neighbours;
use crate::paths::{folder_of, is_same_file, name_of};
use crate::writer::{Replaces, Stream, Target, Writer};

pub struct Report {
    /// With `--json`, the object being built; messages then go there instead of to standard error.
    json: Option<Map<String, Value>>,
    diagnostics: Vec<Diagnostic>,
    has_errors: bool,
    conclusion: Option<String>,
    pub ledger: Arc<Ledger>,
    /// What is planned here is written only if the command succeeds.
    pub writer: Writer,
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
        let ledger = Arc::<Ledger>::default();
        let writer = Writer::new(ledger.clone());
        Self { json: json.then(Map::new), diagnostics: Vec::new(), has_errors: false, conclusion: None, ledger, writer }
    }

    pub fn tell(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let mut stderr = io::BufWriter::new(io::stderr().lock());
        for diagnostic in self.ledger.take_warnings().into_iter().chain(diagnostics) {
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

    /// A last line for a person to read, once all is written; scripts have the exit status.
    pub fn conclude(&mut self, summary: &str) {
        self.conclusion = Some(summary.to_owned());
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

    /// Gives a new schema's companions names that are free beside `path`.
    pub fn make_room(&self, files: &mut [OutputFile], path: Option<&Path>) {
        if let Some(neighbours) = path.map(|path| Neighbours::of(path, &self.ledger)) {
            rename_companions(files, |name, text| {
                neighbours.is_taken(name) || neighbours.has_other_namespace(name, text)
            });
        }
    }

    /// Saves a new schema at `path`, or else prints it.
    pub fn deliver(
        &mut self,
        mut output: Output,
        path: Option<&Path>,
        replaces: Replaces<'_>,
    ) -> Result<(), Diagnostic> {
        self.make_room(&mut output.files, path);
        self.tell(output.diagnostics);
        let too_many =
            |advice| Diagnostic::about("", format!("this schema takes {} files; {advice}", output.files.len()));
        let Some(path) = path else {
            self.set("files", json!(output.files));
            return match output.files.as_slice() {
                _ if self.is_json() => Ok(()),
                [only] => print_file(only),
                _ => Err(too_many("give -o to write them")),
            };
        };
        let is_stream = Target::is_stream(path);
        if is_stream && output.files.len() > 1 && !is_null_device(path) {
            return Err(too_many("OUT must be a file, so that the others can go beside it"));
        }
        if output.files.len() > 1
            && let Ok(Target::File(real)) = Target::of(path)
            && !is_same_file(folder_of(&real), folder_of(path))
            && real != path
        {
            let message = "this is a link into another folder; its companions lie beside the link, so use the schema by this name";
            self.tell([Diagnostic::about(&name_of(path), message).into_warning()]);
        }
        let place = |index, file: &OutputFile| {
            if index == 0 || is_stream { path.to_owned() } else { path.with_file_name(&file.name) }
        };
        let targets = Vec::from_iter(output.files.iter().enumerate().map(|(index, file)| (place(index, file), file)));
        // The main file goes last, so that it never names a companion that is not there yet.
        targets.iter().rev().try_for_each(|(path, file)| self.writer.plan(path, &file.bytes(), replaces))?;
        self.set(
            "files",
            targets.iter().map(|(path, file)| json!({ "name": file.name, "path": name_of(path) })).collect(),
        );
        Ok(())
    }

    pub fn finish(mut self, ran: Result<(), Failure>) -> ExitCode {
        let writer = std::mem::replace(&mut self.writer, Writer::new(self.ledger.clone()));
        let ran = ran.and_then(|()| Ok(writer.commit()?));
        let mut status = if ran.is_err() { 2 } else { u8::from(self.has_errors) };
        if let Some(conclusion) = self.conclusion.take().filter(|_| ran.is_ok() && io::stderr().is_terminal()) {
            self.say(&conclusion);
        }
        self.tell(ran.err().into_iter().flat_map(|failure| failure.0));
        if let Some(mut object) = self.json {
            object.retain(|key, _| status < 2 || key != "files");
            object.insert("version".to_owned(), json!(1));
            object.insert("status".to_owned(), json!(status));
            object.insert("diagnostics".to_owned(), json!(self.diagnostics));
            status = print(&format!("{:#}\n", Value::Object(object)).into_bytes()).map_or(2, |()| status);
        }
        ExitCode::from(status)
    }
}

pub fn is_null_device(path: &Path) -> bool {
    name_of(path).eq_ignore_ascii_case(if cfg!(windows) { "nul" } else { "/dev/null" })
}

pub fn print(bytes: &[u8]) -> Result<(), Diagnostic> {
    Stream::Stdout.write(bytes).map_err(|error| Diagnostic::about("", format!("cannot write the output: {error}")))
}

/// A terminal takes text whatever the file's encoding, and on Windows refuses anything else.
pub fn print_text_or_bytes(text: impl FnOnce() -> String, bytes: impl FnOnce() -> Vec<u8>) -> Result<(), Diagnostic> {
    print(&if io::stdout().is_terminal() { text().into_bytes() } else { bytes() })
}

pub fn print_file(file: &OutputFile) -> Result<(), Diagnostic> {
    print_text_or_bytes(|| file.text.clone(), || file.bytes())
}
