//! Where the front ends come in to merge schemas.

use serde::{Deserialize, Serialize};

use super::union;
use crate::files::schema::LoadedSchema;
use crate::jobs::convert::rewrite;
use crate::notation::fit::Losses;
use crate::notation::{Format, Output};
use crate::schema::Naming;
use crate::text::Diagnostic;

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

pub fn run(request: &Request, schemas: &[LoadedSchema]) -> Output {
    let naming = if request.format == Format::Dtd { Naming::Literal } else { Naming::Namespaced };
    // Giving a name one model is the very point of merging DTDs, so it is no loss there.
    let mut losses = if are_all_dtds(schemas) { Losses::expecting_one_model() } else { Losses::default() };
    let models = Vec::from_iter(schemas.iter().map(|loaded| &loaded.compiled.schema));
    let merged = union::merge(&models, naming, &mut losses);
    let mut output = rewrite(&merged, request.format, &request.file_name).output();
    let warnings = losses.into_list().into_iter().map(|loss| Diagnostic::about("", loss.message).into_warning());
    output.diagnostics.splice(..0, warnings);
    output
}
