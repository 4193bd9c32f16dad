//! `schemant profile` and `schemant generate`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::Kind;
use schemant::frontend::generate::{self, CorpusModel, Covered, Generation, Request, Sample, Shape, Strategy};
use serde_json::json;

use crate::disk;
use crate::flags::{References, one_of};
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::paths::name_of;
use crate::workload::Workload;
use crate::writer::Replaces;

const SHAPES: &[(&str, Shape)] = &[
    ("auto", Shape::Auto),
    ("random", Shape::Random),
    ("cover", Shape::Cover),
    ("minimal", Shape::Minimal),
    ("full", Shape::Full),
];

#[derive(Args)]
pub struct Profile {
    /// The corpus: files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A DTD, a RELAX NG grammar, or an XSD (repeat it for XSDs that belong together)
    #[arg(short, long, required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    /// Another schema, to compare how well the two fit the corpus
    #[arg(long, value_name = "S")]
    versus: Vec<PathBuf>,
    /// Print only the constraints that the corpus suggests, as a file for generate
    #[arg(long, conflicts_with = "versus")]
    suggest: bool,
    /// Say how likely a document is to have this path, such as /order/item[2] or //note/@lang
    #[arg(long = "path", value_name = "XPATH", conflicts_with_all = ["versus", "suggest"])]
    queries: Vec<String>,
    /// Say how likely this document is, by the corpus
    #[arg(long = "document", value_name = "PATH", conflicts_with_all = ["versus", "suggest"])]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    references: References,
}

#[derive(Args)]
pub struct Generate {
    /// A corpus to imitate: files, folders, .gz or .zip
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A DTD, a RELAX NG grammar, or an XSD (repeat it for XSDs that belong together)
    #[arg(short, long, required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    /// How many documents
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u32,
    /// The folder to write them to [default: standard output, for one document]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// random follows the corpus; cover seeks what the batch has not used yet; minimal has only what is required;
    /// full has everything once; auto is random with a corpus, and cover without
    #[arg(long, default_value = "auto", value_parser = one_of(SHAPES))]
    shape: Shape,
    /// Give each document exactly one fault, which its file name and a comment at its end name
    #[arg(long)]
    invalid: bool,
    /// The root element [default: the corpus's, or the main file's]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The most elements and attributes in one document [default: twice the corpus's largest, or 200, or what covering needs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1 << 30))]
    max_size: Option<u64>,
    /// Keys, inclusions and domains, besides the schema's own
    #[arg(long, value_name = "FILE")]
    constraints: Vec<PathBuf>,
    /// How to meet the constraints
    #[arg(long, default_value = "continuation", value_parser = one_of(&[("continuation", Strategy::Continuation), ("restart", Strategy::Restart)]))]
    generator: Strategy,
    /// Mark values as old or new while the structure is drawn, rather than after it
    #[arg(long)]
    online: bool,
    /// The most restarts for one document
    #[arg(long, value_name = "N", default_value_t = Generation::default().restarts)]
    max_restarts: u32,
    /// Make every value up, so that no text of the corpus appears
    #[arg(long)]
    synthetic: bool,
    /// Starts the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    references: References,
}

fn answer(arguments: &Profile, report: &mut Report) -> Result<(), Failure> {
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let asked = Inputs::gather(&arguments.documents, report)?.items(report);
    let mut model = CorpusModel::new(&workload.schema, &workload.resolver, &workload.documents());
    workload.finish();
    report.tell(std::mem::take(&mut model.diagnostics));
    model.profile().ok_or_else(|| Diagnostic::about("", "no document fits this schema"))?;
    let mut answers: Vec<_> = arguments.queries.iter().map(|path| model.ask_path(path)).collect::<Result<_, _>>()?;
    for document in &asked {
        match model.ask_document(document) {
            Ok(answer) => answers.push(answer),
            Err(problem) => report.tell([problem]),
        }
    }
    report.set("answers", json!(answers));
    Ok(report.print(&String::from_iter(answers.iter().map(|answer| format!("{}\n", answer.words))))?)
}

pub fn profile(arguments: &Profile, report: &mut Report) -> Result<(), Failure> {
    if !arguments.queries.is_empty() || !arguments.documents.is_empty() {
        return answer(arguments, report);
    }
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let rivals = disk::load_each(&arguments.versus, &arguments.references, report)?;
    let mut profiles = Vec::new();
    for schema in [&workload.schema].into_iter().chain(&rivals) {
        let mut model = CorpusModel::new(schema, &workload.resolver, &workload.documents());
        workload.finish();
        let against = schema.files().next().filter(|_| !rivals.is_empty()).map(|name| format!(" (against {name})"));
        report.tell(std::mem::take(&mut model.diagnostics).into_iter().map(|mut found| {
            found.message.extend(against.clone());
            found
        }));
        profiles.push(model.profile().ok_or_else(|| {
            Diagnostic::about(schema.files().next().unwrap_or_default(), "no document fits this schema")
        })?);
    }
    report.set("profile", json!(profiles[0]));
    report.set("versus", json!(profiles[1..]));
    if arguments.suggest {
        if profiles[0].suggestions.is_empty() {
            report.say("the corpus suggests no constraint");
        }
        return Ok(report.print(&profiles[0].suggestions.iter().map(|line| format!("{line}\n")).collect::<String>())?);
    }
    let mut text = String::new();
    for (path, profile) in arguments.schema[..1].iter().chain(&arguments.versus).zip(&profiles) {
        let generate::Profile { log_likelihood, upper_bound, model_bits, documents, .. } = profile;
        _ = writeln!(
            text,
            "{}: {} document{}, log-likelihood {log_likelihood:.1} bits (upper bound {upper_bound:.1}), models {model_bits:.0} bits",
            name_of(path),
            documents.len(),
            if documents.len() == 1 { "" } else { "s" }
        );
    }
    Ok(report.print(&(text + &profiles[0].to_string()))?)
}

pub fn generate(arguments: &Generate, report: &mut Report) -> Result<(), Failure> {
    let &Generate { count, generator: strategy, online, synthetic, max_restarts: restarts, .. } = arguments;
    if count > 1 && arguments.output.is_none() && !report.is_json() {
        return Err(Diagnostic::about("", "give -o with a folder to write more than one document").into());
    }
    let settings = Generation {
        count,
        size: arguments.max_size.unwrap_or(0),
        root: arguments.root.clone().unwrap_or_default(),
        strategy,
        online,
        synthetic,
        restarts,
        shape: arguments.shape,
        invalid: arguments.invalid,
    };
    let constraints: Vec<_> =
        arguments.constraints.iter().map(|path| disk::read_text(path, &report.ledger)).collect::<Result<_, _>>()?;
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let mut model = CorpusModel::new(&workload.schema, &workload.resolver, &workload.documents());
    workload.finish();
    report.tell(std::mem::take(&mut model.diagnostics));
    let mut samples = generate::run(&Request { settings, seed: arguments.seed }, model, &constraints)?;
    report.tell(samples.warnings());
    let mut files = Vec::new();
    for sample in samples.by_ref() {
        let Ok(Sample { file, fault }) = sample.map_err(|problem| report.tell([problem])) else { break };
        let mut entry = match arguments.output.as_ref().map(|folder| folder.join(&file.name)) {
            Some(path) => {
                report.writer.plan(&path, file.text.as_bytes(), Replaces::InputOf(Kind::Document))?;
                json!({ "name": file.name, "path": name_of(&path) })
            }
            None => report.print(&file.text).map(|()| json!(file))?,
        };
        if let Some(fault) = fault {
            entry["fault"] = json!(fault);
        }
        files.push(entry);
    }
    let coverage = samples.coverage();
    if files.len() > 1 && !coverage.is_empty() && !arguments.invalid {
        report.say(&format!("{} documents use {}", files.len(), Covered::in_words(&coverage)));
    }
    report.set("coverage", json!(coverage));
    if samples.restarts > 0 || strategy == Strategy::Restart {
        report.say(&format!("{} restarts for {} documents", samples.restarts, files.len()));
    }
    report.set("restarts", json!(samples.restarts));
    report.set("files", json!(files));
    Ok(())
}
