//! `schemant infer`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;
use schemant::frontend::infer::{self, Hints, Learner, Learning, Request, Sources, Strictness, Style, Summarizing};
use schemant::frontend::{Content, DieSettings, Documents, Encoding, Files, Kind, Resolver, SillaSettings, Splittable};
use schemant::{Corpus, Diagnostic, Format, Output};
use serde_json::json;

use crate::disk;
use crate::flags::{Colony, Destination, References, one_of};
use crate::inputs::Inputs;
use crate::output::{Failure, Report, is_null_device};
use crate::paths::{is_same_document, is_same_file};
use crate::progress::Progress;
use crate::writer::{Replaces, Target};

#[derive(Args)]
pub struct Infer {
    /// Files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    /// How to learn content models
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Learner::Auto), ("ants", Learner::Ants), ("die", Learner::Die), ("silla", Learner::Silla)]))]
    learner: Learner,
    /// How much evidence a rule needs: strict keeps every rule that the documents obey
    #[arg(long, default_value = "balanced", value_parser = one_of(&[("strict", Strictness::Strict), ("balanced", Strictness::Balanced), ("loose", Strictness::Loose)]))]
    strictness: Strictness,
    /// Your own choices, one to a line, such as "optional order/note" or "type zip xs:string"
    ///
    /// optional PATH, required PATH     a child or an attribute: order/note, order/@id
    /// repeats PATH, single PATH        a child
    /// type PATH DATATYPE               a text or an attribute
    /// enumeration PATH [VALUE...], no-enumeration PATH
    /// open NAME, closed NAME           with or without a wildcard
    /// model PATH sequence|choices|shapes|nested|any-order|counted|free|auto
    #[arg(long, value_name = "FILE", verbatim_doc_comment)]
    pub hints: Option<PathBuf>,
    /// How to lay out an XSD [default: local elements and named complex types]
    #[arg(long, value_parser = one_of(&[("venetian-blind", Style::VenetianBlind), ("salami-slice", Style::SalamiSlice), ("russian-doll", Style::RussianDoll)]))]
    pub style: Option<Style>,
    /// Documents that the schema should not accept
    #[arg(long, value_name = "PATH")]
    pub reject: Vec<PathBuf>,
    #[command(flatten)]
    pub references: References,
    #[command(flatten)]
    colony: Colony,
    /// Grammars in a generation
    #[arg(long, value_name = "N", help_heading = "SILLA", default_value_t = SillaSettings::default().population)]
    population: u32,
    /// The most generations
    #[arg(long, value_name = "N", help_heading = "SILLA", default_value_t = SillaSettings::default().generations)]
    generations: u32,
    /// Percent of a generation chosen by fitness, by accepted samples and by rejected ones
    #[arg(long, value_names = ["F", "P", "N"], num_args = 3, help_heading = "SILLA", default_values_t = SillaSettings::default().weights)]
    weights: Vec<u32>,
    /// With more alternatives than this, a model allows any order
    #[arg(long, value_name = "N", help_heading = "DIE", default_value_t = DieSettings::default().sections)]
    sections: u32,
    /// An attribute that has had one value this often is fixed
    #[arg(long, value_name = "N", help_heading = "DIE", default_value_t = DieSettings::default().fixed)]
    fixed_after: u32,
}

impl Infer {
    pub fn learning(&self) -> Learning {
        let silla = SillaSettings {
            population: self.population,
            generations: self.generations,
            weights: std::array::from_fn(|index| self.weights[index]),
        };
        let die = DieSettings { sections: self.sections, fixed: self.fixed_after };
        Learning {
            learner: self.learner,
            strictness: self.strictness,
            seed: self.colony.seed,
            ants: self.colony.settings(),
            silla,
            die,
        }
    }
}

pub fn run(arguments: &Infer, report: &mut Report) -> Result<(), Failure> {
    let path = arguments.destination.path();
    let is_printed = path.is_none() && !report.is_json();
    // A person at a terminal can be shown several files. A pipe has to get one schema.
    let is_shown = is_printed && std::io::stdout().is_terminal();
    let is_piped = path.is_some_and(|path| Target::is_stream(path) && !is_null_device(path));
    let request = Request { one_file: (is_printed && !is_shown) || is_piped, ..request(arguments, report)? };
    let mut inputs = Inputs::gather(&arguments.paths, report)?;
    let rejects = Documents { items: Inputs::gather(&arguments.reject, report)?.items(report), progress: &|_, _| () };
    inputs.files.retain(|input| !rejects.items.iter().any(|reject| is_same_document(&reject.name, &input.name)));
    let replaces = replaceable(&inputs, path, request.format);
    let resolver = disk::resolver(&inputs, &[], &arguments.references, report)?;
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
        report.deliver(output, path, replaces)?;
    }
    if inference.is_cut_to_one_file() {
        report.say("For the whole schema, -o writes every file.");
    }
    report.conclude("Checked: the schema is deterministic, and allows all that was seen in the documents.");
    Ok(())
}

/// The input that the new schema may replace: an earlier result in a folder, or the schema that the documents name.
fn replaceable(inputs: &Inputs, out: Option<&Path>, format: Format) -> Replaces<'static> {
    let is_out = |path: &PathBuf| out.is_some_and(|out| is_same_file(path, out));
    match format {
        Format::Dtd => Replaces::InputOf(Kind::Dtd),
        Format::Xsd => Replaces::InputOf(Kind::Xsd),
        // A grammar that is named among the documents is learnt from.
        _ if inputs.files.iter().any(|input| input.named && input.path.as_ref().is_some_and(is_out)) => {
            Replaces::NoInput
        }
        _ => Replaces::InputOf(Kind::RelaxNg),
    }
}

fn request(arguments: &Infer, report: &Report) -> Result<Request, Failure> {
    let (format, file_name) = arguments.destination.target()?;
    if arguments.style.is_some() && format != Format::Xsd {
        return Err(Diagnostic::about("", "--style lays out an XSD, and the other formats have none").into());
    }
    let hints = match &arguments.hints {
        Some(path) => Hints::parse(&disk::read_text(path, &report.ledger)?),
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

    /// Says whether the document could be read in that way.
    fn add_in_pieces(
        &mut self,
        name: &str,
        content: &dyn Content,
        resolver: &Resolver<impl Files>,
        progress: &Progress,
    ) -> bool {
        let document = Splittable { name, content, encoding: Encoding::Detect };
        let Some((corpus, warnings)) = document.read(&Summarizing(resolver), &|bytes| progress.add(bytes)) else {
            return false;
        };
        self.corpus.merge(&corpus);
        self.messages.extend(warnings);
        true
    }

    fn merge(mut self, other: Learnt) -> Learnt {
        self.corpus.merge(&other.corpus);
        self.messages.extend(other.messages);
        self
    }
}

fn learn_streaming(inputs: &Inputs, resolver: &Resolver<impl Files>) -> Learnt {
    let progress = Progress::new(inputs.size());
    let parts = inputs.files.par_iter().fold(Learnt::default, |mut learnt, input| {
        let stored = input.stored();
        let mut add = |name: &str, content: Result<&mut dyn std::io::Read, Diagnostic>| {
            let whole = stored.as_ref().filter(|_| name == input.name && content.is_ok());
            if !whole.is_some_and(|whole| learnt.add_in_pieces(name, whole, resolver, &progress)) {
                learnt.add(name, content, resolver);
            }
        };
        input.each_document(&progress, &mut add);
        learnt
    });
    parts.reduce_with(Learnt::merge).unwrap_or_default()
}

fn learn(documents: &Documents<'_>, resolver: &Resolver<impl Files>) -> Learnt {
    let parts = documents.items.par_iter().fold(Learnt::default, |mut learnt, item| {
        if !learnt.add_in_pieces(&item.name, item.content(), resolver, &Progress::hidden()) {
            learnt.add(&item.name, item.read(), resolver);
        }
        learnt
    });
    parts.reduce_with(Learnt::merge).unwrap_or_default()
}
