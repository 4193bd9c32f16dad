//! `schemant infer`.

use std::io::IsTerminal;
use std::path::PathBuf;

use rayon::prelude::*;
use schemant::frontend::infer::{self, Hints, Request, Sources};
use schemant::frontend::{Documents, Encoding, Files, Resolver};
use schemant::{Corpus, Diagnostic, Format, Output};
use serde_json::json;

use crate::arguments::Infer;
use crate::disk;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::progress::Progress;

pub fn run(arguments: &Infer, report: &mut Report) -> Result<(), Failure> {
    let path = arguments.destination.path();
    let is_printed = path.is_none() && !report.is_json();
    // A person at a terminal can be shown several files. A pipe has to get one schema.
    let is_shown = is_printed && std::io::stdout().is_terminal();
    let request = Request { one_file: is_printed && !is_shown, ..request(arguments)? };
    let mut inputs = Inputs::gather(&arguments.paths, path)?;
    let rejects = Documents { items: Inputs::gather(&arguments.reject, None)?.items(report), progress: &|_, _| () };
    inputs.files.retain(|input| !rejects.items.iter().any(|reject| reject.name == input.name));
    let resolver = disk::resolver(&inputs, &[], &arguments.references)?;
    // Testing a hint may take a second reading, for which piped documents have to be held.
    let items = if request.hints.is_empty() { Vec::new() } else { inputs.items(report) };
    let documents = Documents { items, progress: &|_, _| () };
    let learnt =
        if request.hints.is_empty() { learn_streaming(&inputs, &resolver) } else { learn(&documents, &resolver) };
    report.tell(learnt.messages);
    report.set("documents", learnt.corpus.documents().into());

    let sources = Sources { documents: &documents, rejects: &rejects, resolver: &resolver };
    let inference = infer::run(&learnt.corpus, &request, &sources)?;
    let guesses = inference.guesses.iter();
    report.set("guesses", guesses.map(|guess| json!({ "kind": guess.kind, "path": guess.path })).collect());
    let hints = inference.hints.iter();
    report.set(
        "hints",
        hints.map(|hint| json!({ "line": hint.line, "text": hint.text, "status": hint.status })).collect(),
    );
    let output = inference.output();
    if is_shown && output.files.len() > 1 {
        show_all(output, report)?;
    } else {
        report.deliver(output, path.map(PathBuf::as_path))?;
    }
    if inference.is_cut_to_one_file() {
        report.say("For the whole schema, -o writes every file.");
    }
    report.conclude("Checked: the schema is deterministic, and allows all that was seen in the documents.");
    Ok(())
}

fn request(arguments: &Infer) -> Result<Request, Failure> {
    let (format, file_name) = arguments.destination.target()?;
    if arguments.style.is_some() && format != Format::Xsd {
        return Err(Diagnostic::about("", "--style lays out an XSD, and the other formats have none").into());
    }
    let hints = match &arguments.hints {
        Some(path) => Hints::parse(&disk::read_text(path)?),
        None => Hints::default(),
    };
    if !hints.errors.is_empty() {
        return Err(hints.errors.into());
    }
    Ok(Request { learning: arguments.learning(), style: arguments.style, hints, ..Request::new(format, &file_name) })
}

fn show_all(output: Output, report: &mut Report) -> Result<(), Diagnostic> {
    for file in &output.files {
        report.print(&format!("==> {} <==\n{}\n", file.name, file.text))?;
    }
    report.tell(output.diagnostics);
    report.say(&format!("This schema takes {} files; -o saves them.", output.files.len()));
    Ok(())
}

#[derive(Default)]
struct Learnt {
    corpus: Corpus,
    messages: Vec<Diagnostic>,
}

impl Learnt {
    fn add(&mut self, name: &str, content: Result<impl std::io::Read, Diagnostic>, resolver: &Resolver<impl Files>) {
        let added = content.and_then(|content| self.corpus.add_with(name, content, Encoding::Detect, resolver));
        self.messages.extend(added.unwrap_or_else(|problem| vec![problem]));
    }

    fn merge(mut self, other: Learnt) -> Learnt {
        self.corpus.merge(&other.corpus);
        self.messages.extend(other.messages);
        self
    }
}

fn learn_streaming(inputs: &Inputs, resolver: &Resolver<impl Files>) -> Learnt {
    let progress = Progress::over(inputs);
    let parts = inputs.files.par_iter().fold(Learnt::default, |mut learnt, input| {
        input.each_document(&progress, &mut |name, content| learnt.add(name, content, resolver));
        learnt
    });
    parts.reduce_with(Learnt::merge).unwrap_or_default()
}

fn learn(documents: &Documents<'_>, resolver: &Resolver<impl Files>) -> Learnt {
    let parts = documents.items.par_iter().fold(Learnt::default, |mut learnt, item| {
        learnt.add(&item.name, item.read(), resolver);
        learnt
    });
    parts.reduce_with(Learnt::merge).unwrap_or_default()
}
