//! The npm package's way into the library's public interface. packages/npm/index.js calls it.

use std::collections::BTreeMap;

use schemant::frontend::{Encoding, Resolver, paths};
use schemant::{Corpus, Diagnostic, Format, Output, OutputFile, Schema};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use wasm_bindgen::prelude::*;

/// Names with their content.
type Files = Vec<(String, ByteBuf)>;
type Ran<T> = Result<T, Vec<Diagnostic>>;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Job {
    Infer,
    Check,
    Validate,
    Convert,
    Evolve,
    Tighten,
    Diff,
    Merge,
    Repair,
    Translate,
    Generate,
    Profile,
    Html,
    Markdown,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    job: Job,
    /// Each with its main file first.
    schemas: Vec<Files>,
    documents: Files,
    format: Format,
    file_name: String,
    count: u32,
    seed: u64,
}

#[derive(Serialize)]
struct File {
    bytes: ByteBuf,
    name: String,
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Difference {
    code: String,
    subject: String,
    description: String,
    is_breaking: bool,
    witness: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Answer {
    Written { files: Vec<File>, diagnostics: Vec<Diagnostic> },
    Revised { files: Vec<File>, patch: String, changes: Vec<String>, diagnostics: Vec<Diagnostic> },
    Compared { is_compatible: bool, differences: Vec<Difference>, report: String, diagnostics: Vec<Diagnostic> },
    Validated(Vec<schemant::Validation>),
    Checked(Vec<Diagnostic>),
    Text(String),
}

fn files(written: Vec<OutputFile>) -> Vec<File> {
    written.into_iter().map(|file| File { bytes: file.bytes().into(), name: file.name, text: file.text }).collect()
}

fn written(output: Output) -> Answer {
    Answer::Written { files: files(output.files), diagnostics: output.diagnostics }
}

fn revised(revision: schemant::Revision) -> Answer {
    let schemant::Revision { patch, changes, diagnostics, .. } = revision;
    Answer::Revised { files: files(revision.files), patch, changes, diagnostics }
}

fn compared(comparison: schemant::Comparison) -> Answer {
    let schemant::Comparison { is_compatible, report, diagnostics, .. } = comparison;
    let difference = |schemant::Difference { code, subject, description, is_breaking, witness, .. }| Difference {
        code,
        subject,
        description,
        is_breaking,
        witness,
    };
    Answer::Compared {
        is_compatible,
        differences: comparison.differences.into_iter().map(difference).collect(),
        report,
        diagnostics,
    }
}

fn plain(files: Files) -> Vec<(String, Vec<u8>)> {
    files.into_iter().map(|(name, content)| (name, content.into_vec())).collect()
}

fn load(files: Files) -> Ran<Schema> {
    let main = files.first().map(|main| main.0.clone()).unwrap_or_default();
    Schema::load(&main, plain(files))
}

/// A DTD among the files is no document. It gives the entities of those that name it.
fn infer(files: Vec<(String, Vec<u8>)>, format: Format, file_name: &str) -> Result<Output, Diagnostic> {
    let is_dtd = |name: &str| [".dtd", ".ent", ".mod"].iter().any(|ending| name.to_lowercase().ends_with(ending));
    let (dtds, documents): (Vec<_>, Vec<_>) = files.into_iter().partition(|(name, _)| is_dtd(name));
    let dtds = BTreeMap::from_iter(dtds.into_iter().map(|(name, content)| (paths::normalize(&name), content)));
    let names = Vec::from_iter(dtds.keys().cloned());
    let resolver = Resolver::new(dtds, names.iter().map(String::as_str));
    let mut corpus = Corpus::new();
    let mut warnings = Vec::new();
    for (name, content) in &documents {
        warnings.extend(corpus.add_with(name, &content[..], Encoding::Detect, &resolver)?);
    }
    let mut output = corpus.infer(format, file_name)?;
    output.diagnostics.splice(..0, warnings);
    Ok(output)
}

fn answer(Request { job, schemas, documents, format, file_name, count, seed }: Request) -> Ran<Answer> {
    let schemas: Vec<Schema> = schemas.into_iter().map(load).collect::<Ran<_>>()?;
    let documents = plain(documents);
    Ok(match (job, &schemas[..], &documents[..]) {
        (Job::Infer, ..) => written(infer(documents, format, &file_name).map_err(|problem| vec![problem])?),
        (Job::Check, [schema], _) => Answer::Checked(schema.check()),
        (Job::Validate, [schema], _) => {
            Answer::Validated(documents.iter().map(|(name, content)| schema.validate(name, &content[..])).collect())
        }
        (Job::Convert, [schema], _) => match schema.convert(format, &file_name) {
            output if output.diagnostics.iter().any(Diagnostic::is_error) => return Err(output.diagnostics),
            output => written(output),
        },
        (Job::Evolve, [schema], _) => revised(schema.evolve(documents)?),
        (Job::Tighten, [schema], _) => revised(schema.tighten(documents)?),
        (Job::Diff, [older, newer], _) => compared(older.compare(newer)?),
        (Job::Merge, ..) => written(Schema::merge(&schemas, format, &file_name)?),
        (Job::Repair, [schema], [(name, content)]) => written(schema.repair(name, &content[..])?),
        (Job::Translate, [older, newer], [(name, content)]) => written(older.translate(newer, name, &content[..])?),
        (Job::Generate, [schema], _) => written(schema.generate(documents, count, seed)?),
        (Job::Profile, [schema], _) => Answer::Text(schema.profile(documents)?),
        (Job::Html, [schema], _) => written(schema.to_html()),
        (Job::Markdown, [schema], _) => written(schema.to_markdown()),
        _ => return Err(vec![Diagnostic::about("", "this job takes another number of schemas or documents")]),
    })
}

/// What it throws is an array of diagnostics.
#[wasm_bindgen(js_name = runJob)]
pub fn run_job(request: JsValue) -> Result<JsValue, JsValue> {
    let request =
        serde_wasm_bindgen::from_value(request).map_err(|error| vec![Diagnostic::about("", error.to_string())]);
    match request.and_then(answer) {
        Ok(answer) => Ok(serde_wasm_bindgen::to_value(&answer)?),
        Err(diagnostics) => Err(serde_wasm_bindgen::to_value(&diagnostics)?),
    }
}
