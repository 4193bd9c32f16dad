//! `schemant infer`.

use std::path::PathBuf;

use rayon::prelude::*;
use schemant::frontend::{Documents, Encoding};
use schemant::{Corpus, Diagnostic};

use crate::arguments::Infer;
use crate::disk;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::progress::Progress;

pub fn run(arguments: &Infer, report: &mut Report) -> Result<(), Failure> {
    let (format, file_name) = arguments.destination.target()?;
    let path = arguments.destination.path();
    let (mut inputs, rejects) =
        (Inputs::gather(&arguments.paths, path)?, Inputs::gather(&arguments.reject, None)?.items(report));
    inputs.files.retain(|input| !rejects.iter().any(|reject| reject.name == input.name));
    let library = disk::library(&inputs, &[], &arguments.references)?;
    let progress = Progress::over(&inputs);
    let learn = |(mut corpus, mut messages): (Corpus, Vec<Diagnostic>), input: &crate::inputs::Input| {
        input.each_document(&progress, &mut |name, content| {
            let added = content.and_then(|content| corpus.add_with(name, content, Encoding::Detect, &library));
            messages.extend(added.unwrap_or_else(|problem| vec![problem]));
        });
        (corpus, messages)
    };
    let (corpus, messages) = inputs
        .files
        .par_iter()
        .fold(Default::default, learn)
        .reduce_with(|mut left, right| {
            left.0.merge(&right.0);
            left.1.extend(right.1);
            left
        })
        .unwrap_or_default();
    drop(progress);
    report.tell(messages);
    report.set("documents", corpus.documents().into());
    let (rejects, one_file) = (Documents { items: rejects, progress: &|_, _| () }, path.is_none() && !report.is_json());
    let output = corpus.infer_with((format, &file_name, one_file), &arguments.learning(), &rejects, &library);
    Ok(report.deliver(output?, path.map(PathBuf::as_path))?)
}
