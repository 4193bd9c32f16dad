//! `schemant validate`.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use schemant::frontend::Encoding;
use schemant::frontend::validate::Validator;
use schemant::{Diagnostic, Verdict};
use serde_json::json;

use crate::disk;
use crate::flags::References;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::progress::Progress;

#[derive(Args)]
pub struct Validate {
    /// Files, folders, .gz or .zip; - is standard input. Without any, the schema itself is checked
    #[arg(required_unless_present = "schema", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, or an XSD (repeat it for XSDs that belong together) [default: what each document names]
    #[arg(short, long, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub references: References,
}

pub fn run(arguments: &Validate, report: &mut Report) -> Result<(), Failure> {
    let inputs = Inputs::gather(&arguments.paths, None)?;
    let resolver = disk::resolver(&inputs, &arguments.schema, &arguments.references)?;
    let schema = (!arguments.schema.is_empty()).then(|| disk::load(&resolver, &arguments.schema)).transpose()?;
    if let Some(schema) = schema.as_ref().filter(|_| arguments.paths.is_empty()) {
        report.tell(schema.check());
        return Ok(());
    }
    report.tell(schema.iter().flat_map(|schema| schema.usage_warnings()));
    let validator = Validator::new(&resolver, schema.as_ref());
    let progress = Progress::new(inputs.size());
    let results = inputs.files.par_iter().flat_map_iter(|input| {
        let mut results = Vec::new();
        input.each_document(&progress, &mut |name, content| {
            results.push(match content.map(|content| validator.validate(name, content, Encoding::Detect)) {
                Ok(validation) => (name.to_owned(), Some(validation.verdict), validation.diagnostics),
                Err(problem) => (name.to_owned(), problem.is_error().then_some(Verdict::IllFormed), vec![problem]),
            });
        });
        results
    });
    let results: Vec<(String, Option<Verdict>, Vec<Diagnostic>)> = results.collect();
    drop(progress);
    let verdicts = Vec::from_iter(results.iter().filter_map(|(name, verdict, _)| Some((name, (*verdict)?))));
    report.set("results", verdicts.iter().map(|(name, verdict)| json!({ "file": name, "verdict": verdict })).collect());
    // What is said about a schema would otherwise come once for each document that names it.
    let mut said = std::collections::BTreeSet::new();
    for (name, _, diagnostics) in &results {
        report.tell(diagnostics.iter().filter(|found| found.file == *name || said.insert(found.to_string())).cloned());
    }
    let count = |wanted| verdicts.iter().filter(|(_, verdict)| *verdict == wanted).count();
    if verdicts.is_empty() {
        return Err(Diagnostic::about("", "there is no XML document to validate").into());
    }
    report.conclude(&format!("{} of {} valid", count(Verdict::Valid), verdicts.len()));
    match count(Verdict::SchemaUnavailable) {
        0 => Ok(()),
        _ => {
            Err(Diagnostic::about("", "a schema that a document names is missing or broken; give one with --schema")
                .into())
        }
    }
}
