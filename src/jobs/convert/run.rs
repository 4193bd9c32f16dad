//! Where the front ends come in to convert a schema.

use serde::{Deserialize, Serialize};

use crate::files::documents::Documents;
use crate::files::paths::file_name;
use crate::files::schema::{LoadedSchema, Origin};
use crate::jobs::check::new_violations;
use crate::jobs::evolve;
use crate::jobs::validate::{Validator, Verdict};
use crate::notation::fit::{self, Losses};
use crate::notation::{Format, Output, Written, dtd, relaxng};
use crate::schema::{Content, Element, Schema};
use crate::text::{Code, Diagnostic, Source};
use crate::xml::{Externals, NoExternals};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub format: Format,
    /// The name of the main file.
    pub file_name: String,
}

pub struct Sources<'a> {
    pub schema: &'a LoadedSchema,
    pub externals: &'a dyn Externals,
    /// Documents that show what stands in the schema's wildcards, which a DTD must declare.
    pub examples: &'a Documents<'a>,
}

pub struct Report {
    /// The schema as the new notation has it. `None` if examples have changed the text since.
    pub(crate) schema: Option<Schema>,
    pub(crate) written: Written,
    /// Above all, a warning for each thing that the notation cannot say.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether a wildcard was lost, and no examples were given to stand in for it.
    pub wants_examples: bool,
}

impl Request {
    /// Names the result after `schema`. Without a `format`, an XSD becomes a DTD, and anything else an XSD.
    pub fn new(schema: &LoadedSchema, format: Option<Format>) -> Self {
        let format = format.unwrap_or(if schema.format() == Format::Xsd { Format::Dtd } else { Format::Xsd });
        let name = file_name(schema.files().next().unwrap_or_default());
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        Self { format, file_name: format!("{stem}.{}", format.extension()) }
    }

    pub fn uses_examples(&self, schema: &LoadedSchema) -> bool {
        self.format == Format::Dtd && schema.format() != Format::Dtd
    }
}

impl Report {
    pub fn output(&self) -> Output {
        Output::new(&self.written, self.diagnostics.clone())
    }
}

pub fn run(request: &Request, sources: &Sources<'_>) -> Result<Report, Vec<Diagnostic>> {
    let mut report = convert(sources.schema, request.format, &request.file_name);
    if report.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(report.diagnostics.into_iter().filter(Diagnostic::is_error).collect());
    }
    if request.uses_examples(sources.schema) && !sources.examples.items.is_empty() {
        make_room_for_examples(&mut report, sources)?;
    }
    Ok(report)
}

/// A grammar goes from one of its syntaxes to the other without the common model, and so loses nothing. An error among
/// the diagnostics means that the result is illegal.
pub(crate) fn convert(loaded: &LoadedSchema, format: Format, file_name: &str) -> Report {
    let schema = &loaded.compiled.schema;
    if let (Origin::RelaxNg(_, details), Format::Rng | Format::Rnc) = (&loaded.origin, format) {
        let written = relaxng::respell(&details.files, &schema.sources, format, file_name);
        return Report { schema: Some(schema.clone()), written, diagnostics: Vec::new(), wants_examples: false };
    }
    let mut report = match &loaded.origin {
        Origin::Dtd(_, parsed) | Origin::Doctype(_, parsed) => {
            rewrite(&Schema { fragments: dtd::fragments(parsed), ..schema.clone() }, format, file_name)
        }
        Origin::Xsd(..) | Origin::RelaxNg(..) => rewrite(schema, format, file_name),
    };
    report.diagnostics.splice(..0, loaded.widenings().iter().cloned().chain(emptiness(loaded)));
    report.diagnostics.extend(super::documentation::left_out(loaded, &report.written));
    report.diagnostics.extend(illegalities(loaded, &report, format));
    report
}

/// Reads a written DTD or XSD back. The faults that it has from its source are the source's own to report.
fn illegalities(source: &LoadedSchema, report: &Report, format: Format) -> Vec<Diagnostic> {
    if matches!(format, Format::Rng | Format::Rnc) || !source.is_legal() {
        return Vec::new();
    }
    let faults = LoadedSchema::reread(&report.output().files, format)
        .map_or_else(|errors| errors, |written| new_violations(&[], &written));
    let error = |fault: Diagnostic| {
        Diagnostic::about(source.main_path(), format!("the result would be illegal, since {}", fault.message))
            .coded(Code::FailedCheck)
    };
    faults.into_iter().map(error).collect()
}

/// The one thing that a grammar allows and the other notations do not, short of allowing any text.
fn emptiness(loaded: &LoadedSchema) -> Option<Diagnostic> {
    let schema = &loaded.compiled.schema;
    let is_empty =
        |element: &&Element| schema[element.type_id].complex().is_some_and(|complex| complex.content == Content::Empty);
    let first = schema.elements.iter().filter(|_| loaded.is_relaxng()).find(is_empty)?;
    let message = format!(
        "in a DTD or an XSD, an empty element such as <{}> cannot hold white space, as it can here",
        first.name
    );
    Some(schema.sources.error_near(first.span, message).into_warning().coded(Code::ConversionLoss))
}

/// Fits `original` to the notation, and writes it.
pub fn rewrite(original: &Schema, format: Format, file_name: &str) -> Report {
    let mut losses = Losses::default();
    let schema = match format {
        Format::Dtd => fit::for_dtd(original, &mut losses),
        Format::Xsd => fit::for_xsd(original, &mut losses),
        Format::Rng | Format::Rnc => fit::for_relaxng(original, &mut losses),
    };
    let written = format.write(&schema, file_name);
    let wants_examples = losses.has_lost_wildcard;
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    for loss in losses.into_list().into_iter().chain(written.losses.iter().cloned()) {
        let warning = original.sources.error_near(loss.span, loss.message).into_warning().coded(Code::ConversionLoss);
        if !diagnostics.contains(&warning) {
            diagnostics.push(warning);
        }
    }
    Report { schema: Some(schema), written, diagnostics, wants_examples }
}

/// Evolves the written DTD until it accepts the examples. One that the original schema rejects is
/// passed over, since its faults would become part of the DTD.
fn make_room_for_examples(report: &mut Report, sources: &Sources<'_>) -> Result<(), Vec<Diagnostic>> {
    let validations = Validator::new(sources.externals, Some(sources.schema)).validate_all(sources.examples);
    for validation in validations.iter().filter(|validation| validation.verdict != Verdict::Valid) {
        if let Some(error) = validation.first_error() {
            let message = format!("this example is passed over, since it is not valid: {}", error.message);
            report.diagnostics.push(Diagnostic { message, ..error.clone() }.into_warning());
        }
    }
    let valid = sources.examples.filter(|index| validations[index].verdict == Verdict::Valid);
    let dtd = &mut report.written.files[0];
    let converted = LoadedSchema::read(&[Source::new("converted.dtd", &dtd.text)], &NoExternals)?;
    let evolved = evolve::run(&evolve::Request::default(), &evolve::Sources::new(&converted, &NoExternals, &valid))?;
    dtd.text = evolved.revision.revised().files.remove(0).after.text;
    dtd.subjects.clear();
    report.schema = None;
    report.wants_examples = false;
    report.diagnostics.extend(evolved.diagnostics.into_iter().filter(Diagnostic::is_error));
    Ok(())
}
