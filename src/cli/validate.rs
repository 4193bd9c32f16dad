//! `schemant validate`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use schemant::frontend::validate::Validator;
use schemant::frontend::{Encoding, Kind, LoadedSchema, Splittable};
use schemant::{Diagnostic, Verdict};
use serde_json::json;

use crate::disk;
use crate::flags::References;
use crate::inputs::{Input, Inputs};
use crate::ledger::kind_of;
use crate::output::{Failure, Report};
use crate::paths::{Identity, path_of};
use crate::progress::Progress;

#[derive(Args)]
pub struct Validate {
    /// Files, folders, .gz or .zip; - is standard input. Without any, the schema itself is checked
    #[arg(required_unless_present = "schema", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, a RELAX NG grammar, or an XSD (repeat it for XSDs that belong together) [default: what each document names]
    #[arg(short, long, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub references: References,
}

/// An XSD or a catalog too, unless it is there to serve the other files.
fn take_named_files_as_documents(inputs: &mut Inputs, schema: &LoadedSchema) {
    let is_alone = inputs.files.len() == 1;
    let modules = BTreeSet::from_iter(schema.files().filter_map(|name| Identity::of(&path_of(name))));
    for input in inputs.files.iter_mut().filter(|input| input.named) {
        let is_module =
            input.path.as_deref().and_then(Identity::of).is_some_and(|identity| modules.contains(&identity));
        input.document_kinds = match is_module {
            _ if is_alone => &[Kind::Xsd, Kind::RelaxNg, Kind::Catalog],
            false => &[Kind::Xsd, Kind::RelaxNg],
            true => &[],
        };
    }
}

pub fn run(arguments: &Validate, report: &mut Report) -> Result<(), Failure> {
    let mut inputs = Inputs::gather(&arguments.paths, report)?;
    let resolver = disk::resolver(&inputs, &arguments.schema, &arguments.references, report)?;
    let schema =
        (!arguments.schema.is_empty()).then(|| disk::load(&resolver, &arguments.schema, &report.ledger)).transpose()?;
    let is_schema = |input: &Input| input.named && input.path.as_deref().and_then(kind_of).is_some_and(Kind::is_schema);
    match &schema {
        Some(schema) if arguments.paths.is_empty() => {
            report.tell(schema.check());
            return Ok(());
        }
        Some(schema) => take_named_files_as_documents(&mut inputs, schema),
        None if !inputs.files.is_empty() && inputs.files.iter().all(is_schema) => {
            for path in inputs.files.iter().flat_map(|input| &input.path) {
                let schema = disk::load(&resolver, std::slice::from_ref(path), &report.ledger)?;
                report.tell(schema.check());
            }
            return Ok(());
        }
        None => {}
    }
    report.tell(schema.iter().flat_map(|schema| schema.usage_warnings()));
    let validator = Validator::new(&resolver, schema.as_ref());
    let progress = Progress::new(inputs.size());
    let results = inputs.files.par_iter().flat_map_iter(|input| {
        let mut results = Vec::new();
        let stored = input.stored();
        input.each_document(&progress, &mut |name, content| {
            let in_pieces = || {
                let content = stored.as_ref().filter(|_| name == input.name)?;
                Splittable { name, content, encoding: Encoding::Detect }.read(&validator, &|bytes| progress.add(bytes))
            };
            let validate = |content| in_pieces().unwrap_or_else(|| validator.validate(name, content, Encoding::Detect));
            results.push(match content.map(validate) {
                Ok(validation) => (name.to_owned(), Some(validation.verdict), validation.diagnostics),
                Err(problem) => (name.to_owned(), problem.is_error().then_some(Verdict::IllFormed), vec![problem]),
            });
        });
        results
    });
    let mut results: Vec<(String, Option<Verdict>, Vec<Diagnostic>)> = results.collect();
    // A chapter that a book takes in has been validated as part of that.
    results.retain(|(name, ..)| {
        !resolver.is_entity(name) || inputs.files.iter().any(|input| input.named && input.name == *name)
    });
    drop(progress);
    let verdicts = Vec::from_iter(results.iter().filter_map(|(name, verdict, _)| Some((name, (*verdict)?))));
    report.set("results", verdicts.iter().map(|(name, verdict)| json!({ "file": name, "verdict": verdict })).collect());
    // What is said about a schema would otherwise come once for each document that names it.
    let mut said = BTreeSet::new();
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
