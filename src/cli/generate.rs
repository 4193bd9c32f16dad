//! `schemant profile` and `schemant generate`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::Kind;
use schemant::frontend::generate::{self, CorpusModel, Generation, Request, Strategy};
use serde_json::json;

use crate::disk;
use crate::flags::{References, one_of};
use crate::output::{Failure, Report};
use crate::paths::name_of;
use crate::workload::Workload;
use crate::writer::Replaces;

#[derive(Args)]
pub struct Profile {
    /// The corpus: files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A DTD, or an XSD (repeat it for XSDs that belong together)
    #[arg(short, long, required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    /// Another schema, to compare how well the two fit the corpus
    #[arg(long, value_name = "S")]
    versus: Vec<PathBuf>,
    /// Print only the constraints that the corpus suggests, as a file for generate
    #[arg(long, conflicts_with = "versus")]
    suggest: bool,
    #[command(flatten)]
    references: References,
}

#[derive(Args)]
pub struct Generate {
    /// A corpus to imitate: files, folders, .gz or .zip
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A DTD, or an XSD (repeat it for XSDs that belong together)
    #[arg(short, long, required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    /// How many documents
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u32,
    /// The folder to write them to [default: standard output, for one document]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The root element [default: the corpus's, or the schema's likeliest]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The most elements and attributes in one document [default: twice the corpus's largest, or 200]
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

pub fn profile(arguments: &Profile, report: &mut Report) -> Result<(), Failure> {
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
    };
    let constraints: Vec<_> =
        arguments.constraints.iter().map(|path| disk::read_text(path, &report.ledger)).collect::<Result<_, _>>()?;
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let mut model = CorpusModel::new(&workload.schema, &workload.resolver, &workload.documents());
    workload.finish();
    report.tell(std::mem::take(&mut model.diagnostics));
    let mut samples = generate::run(&Request { settings, seed: arguments.seed }, model, &constraints)?;
    let mut files = Vec::new();
    for sample in samples.by_ref() {
        let Ok(file) = sample.map_err(|problem| report.tell([problem])) else { break };
        match arguments.output.as_ref().map(|folder| folder.join(&file.name)) {
            Some(path) => files.push(
                report
                    .writer
                    .plan(&path, file.text.as_bytes(), Replaces::InputOf(Kind::Document))
                    .map(|()| json!({ "name": file.name, "path": name_of(&path) }))?,
            ),
            None => files.push(report.print(&file.text).map(|()| json!(file))?),
        }
    }
    if samples.restarts > 0 || strategy == Strategy::Restart {
        report.say(&format!("{} restarts for {} documents", samples.restarts, files.len()));
    }
    report.set("restarts", json!(samples.restarts));
    report.set("files", json!(files));
    Ok(())
}
