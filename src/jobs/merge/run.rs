//! Where the front ends come in to merge schemas.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::{single_type, union};
use crate::files::schema::LoadedSchema;
use crate::jobs::check::{exceptions, new_violations};
use crate::jobs::compare::narrowing::narrowings;
use crate::jobs::compare::with_namespaces;
use crate::jobs::convert::rewrite;
use crate::notation::fit::{self, Losses};
use crate::notation::{Format, Output};
use crate::schema::Naming;
use crate::text::{Code, Diagnostic};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub format: Format,
    /// The name of the main file.
    pub file_name: String,
}

impl Request {
    /// Without a `format`, DTDs merge into a DTD and any other mix into an XSD.
    pub fn new(schemas: &[LoadedSchema], format: Option<Format>) -> Self {
        let format = format.unwrap_or(if are_all_dtds(schemas) { Format::Dtd } else { Format::Xsd });
        Self { format, file_name: format!("merged.{}", format.extension()) }
    }
}

fn are_all_dtds(schemas: &[LoadedSchema]) -> bool {
    schemas.iter().all(|schema| schema.format() == Format::Dtd)
}

pub struct Report {
    pub output: Output,
    /// What the schema was checked for, as a sentence.
    pub checked: String,
}

/// A merge of grammars has only their roots, and none of the attributes that an XSD implies.
fn as_grammar(
    merged: &crate::schema::Schema,
    grammars: &[LoadedSchema],
    request: &Request,
    losses: &mut Losses,
) -> Output {
    let mut schema = fit::for_relaxng(merged, losses);
    let originals = grammars.iter().map(|grammar| &grammar.compiled.schema);
    let roots = Vec::from_iter(originals.flat_map(|own| own.roots.iter().map(|&root| &own[root].name)));
    schema.roots.retain(|&root| roots.contains(&&merged[root].name));
    schema.implies_xsi = false;
    let written = request.format.write(&schema, &request.file_name);
    Output::new(
        &written,
        written.losses.iter().map(|loss| Diagnostic::about("", &loss.message).into_warning()).collect(),
    )
}

/// The errors say why no merge passed the check.
pub fn run(request: &Request, schemas: &[LoadedSchema]) -> Result<Report, Vec<Diagnostic>> {
    // Giving a name one model is the very point of merging DTDs, so it is no loss there.
    let mut losses = if are_all_dtds(schemas) { Losses::expecting_one_model() } else { Losses::default() };
    let (merged, originals) = if request.format == Format::Dtd {
        let together = union::together(schemas, Naming::Literal, &mut losses);
        // An XSD is converted first, which has warnings of its own for what a DTD cannot say.
        let dtds = schemas.iter().filter(|schema| schema.format() == Format::Dtd).cloned().collect();
        (fit::to_literal(&together, &mut losses), dtds)
    } else {
        let originals = Vec::from_iter(schemas.iter().map(with_namespaces));
        let together = union::together(schemas, Naming::Namespaced, &mut losses);
        (single_type::unite(together, &originals, &mut losses), originals)
    };
    // Reading a grammar back may widen it, so the XSD that it is converted from is checked instead.
    let readable = if request.format == Format::Dtd { Format::Dtd } else { Format::Xsd };
    let name = if readable == request.format { &request.file_name } else { "merged.xsd" };
    let mut output = rewrite(&merged, readable, name).output();
    let exceptions = check(&output, readable, schemas, &originals)?;
    if readable != request.format && schemas.iter().all(LoadedSchema::is_relaxng) {
        output = as_grammar(&merged, schemas, request, &mut losses);
    } else if readable != request.format {
        output = rewrite(&merged, request.format, &request.file_name).output();
    }
    let whose = if originals.len() == schemas.len() { "each of the schemas" } else { "each of the DTDs" };
    let exception = if exceptions.is_empty() { "" } else { ", but for what the warnings say" };
    let subject = if readable == request.format { "the merge" } else { "as an XSD, the merge" };
    let checked = format!("Checked: {subject} is legal, and accepts all that {whose} does{exception}.");
    let warnings = losses.into_list().into_iter().map(|loss| Diagnostic::about("", loss.message).into_warning());
    let widenings = schemas.iter().flat_map(|schema| schema.widenings().iter().cloned());
    output.diagnostics.splice(..0, widenings.chain(warnings).chain(exceptions));
    Ok(Report { output, checked })
}

/// Reads the written schema back. A success has a warning for each exception that XSD leaves no way to avoid.
fn check(
    output: &Output,
    format: Format,
    schemas: &[LoadedSchema],
    originals: &[LoadedSchema],
) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    const MOST_SHOWN: usize = 10;
    let refusal = |reasons: Vec<String>| {
        let error =
            |reason| Diagnostic::about("", format!("no merge passes the check: {reason}")).coded(Code::FailedCheck);
        Vec::from_iter(IndexSet::<String>::from_iter(reasons).into_iter().take(MOST_SHOWN).map(error))
    };
    let illegal = |errors: Vec<Diagnostic>| {
        refusal(errors.iter().map(|error| format!("it would be illegal, since {}", error.message)).collect())
    };
    let merged = LoadedSchema::reread(&output.files, format).map_err(illegal)?;
    let violations = new_violations(schemas, &merged);
    if !violations.is_empty() {
        return Err(illegal(violations));
    }
    let mut tolerated = Vec::new();
    let mut reasons = Vec::new();
    for original in originals {
        for narrowing in narrowings(&original.compiled, &merged.compiled) {
            match single_type::is_unavoidable(&original.compiled.schema, &narrowing) {
                true => tolerated.push(narrowing),
                false => reasons.push(narrowing.description),
            }
        }
    }
    if reasons.is_empty() { Ok(exceptions(&tolerated)) } else { Err(refusal(reasons)) }
}
