//! The task Infer.

use super::finished::{Finished, Ran, Subject, obstacle, result_files};
use super::inputs::TaskInputs;
use super::protocol::{GuessKind, Outcome};
use crate::jobs::infer::{self, Hints, Request, Sources};
use crate::notation::Format;
use crate::text::{Diagnostic, Source};

pub fn run(inputs: &mut TaskInputs<'_>) -> Ran {
    let corpus = inputs.corpus();
    if corpus.documents() == 0 {
        return Err(inputs.why_no_documents());
    }
    let settings = inputs.settings;
    let format = settings.format.unwrap_or(Format::Xsd);
    let request = Request {
        learning: settings.learning,
        style: settings.style,
        hints: Hints::parse(&Source::new("", &settings.hints)),
        ..Request::new(format, &format!("schema.{}", format.extension()))
    };
    let sources = Sources {
        documents: &inputs.over(inputs.documents.clone()),
        rejects: &inputs.over(inputs.rejects.clone()),
        resolver: &inputs.resolver,
    };
    let inference = match infer::run(&corpus, &request, &sources) {
        Ok(inference) => inference,
        Err(problem) => return Ok(obstacle("No schema could be inferred.", vec![problem])),
    };
    let misspelt = request.hints.errors.iter().map(|error| {
        Diagnostic::about("", format!("line {} of your hints is passed over: {}", error.line, error.message))
    });
    // The other guesses have a list of their own.
    let wildcards = inference.guess_warnings(GuessKind::is_wildcard);
    let outcome = Outcome {
        format: Some(format),
        results: result_files(&inference.written),
        notes: misspelt.chain(inference.notes()).chain(wildcards).collect(),
        guesses: inference.guesses,
        hints: inference.hints,
        ..Outcome::default()
    };
    Ok(Finished { outcome, subject: Subject::Inferred(Box::new(inference.inferred)), ..Finished::default() })
}
