//! The Evolve task: widening by documents or by a log, and tightening.

use super::bench::Bench;
use super::protocol::{ChangeReport, Kind, Outcome, ResultFile, Status};
use super::tasks::{Finished, Ran, Subject, obstacle};
use crate::evolve::{Options, Problem};
use crate::job::evolution::{self, Evolution};
use crate::job::loaded::Loaded;
use crate::job::mappings::Mapping;
use crate::job::revision::RevisedFile;
use crate::lesson::{LessonSettings, Topic, as_lines};
use crate::mapping::Costs;
use crate::source::Diagnostic;

/// Without a schema file, that is the first document that declares its own elements.
fn schema(bench: &Bench<'_>) -> Result<Loaded, String> {
    const MOST_TRIED: usize = 20;
    let own = || {
        bench
            .documents
            .iter()
            .take(MOST_TRIED)
            .filter(|item| item.content.size() < 50 << 20)
            .find_map(|item| Loaded::new(&bench.library, std::slice::from_ref(&item.name)).ok())
    };
    if bench.chosen.is_some() { bench.schema() } else { own().ok_or("Add the DTD or XSD to evolve.".to_owned()) }
}

pub fn run(bench: &mut Bench<'_>) -> Ran {
    let (schema, settings) = (schema(bench)?, bench.settings);
    bench.validate()?;
    let (documents, rejects) = (bench.over(bench.documents.clone()), bench.over(bench.rejects.clone()));
    let evolved = match bench.first_of(Kind::Log) {
        _ if settings.tightens && bench.reports.values().any(|report| report.status == Status::Invalid) => {
            return Err(
                "Tightening needs documents that are all valid. Widen the schema first, or remove the invalid ones."
                    .to_owned(),
            );
        }
        Some(log) if !settings.tightens => log
            .source()
            .map_err(|problem| vec![problem])
            .and_then(|log| evolution::follow_log(&schema, &bench.library, &log)),
        _ if documents.items.is_empty() => {
            return Err("Add the documents that the schema should accept, or a log of edits.".to_owned());
        }
        _ if settings.tightens => evolution::tighten(&schema, &bench.library, &documents, settings.tightening),
        _ => {
            let options = Options {
                method: settings.method,
                ants: settings.learning.ants,
                seed: settings.learning.seed,
                picks: settings.picks.clone(),
                ..Options::default()
            };
            evolution::evolve(&schema, &bench.library, &documents, &rejects, &options)
        }
    };
    Ok(evolved
        .map_or_else(|errors| obstacle("The schema could not be changed.", errors), |evolution| finished(&evolution)))
}

fn finished(evolution: &Evolution<'_>) -> Finished {
    let files = evolution.revision.files();
    let shown = files
        .iter()
        .enumerate()
        .filter(|(index, file)| file.is_changed() || (*index == 0 && !files.iter().any(|file| file.is_changed())));
    let results = shown.map(|(_, file)| ResultFile {
        diff: file.is_changed().then(|| file.unified_diff()),
        ..ResultFile::new(&file.after.name, &file.after.text)
    });
    let differs =
        |file: &&RevisedFile| file.is_changed() && file.patch().ok() != Some(file.unified_diff().into_bytes());
    let unpatchable = files.iter().filter(differs).map(|file| {
        Diagnostic::about(&file.path, "this file is not in UTF-8, so the patch will not apply to it; use Download")
            .into_warning()
    });
    let reports = evolution
        .changes
        .iter()
        .zip(&evolution.problems)
        .map(|(change, problem)| ChangeReport { change: change.clone(), lesson: problem.as_ref().map(lesson) });
    let outcome = Outcome {
        results: results.collect(),
        changes: reports.collect(),
        notes: evolution.diagnostics.iter().cloned().chain(unpatchable).collect(),
        ..Outcome::default()
    };
    let revision = &evolution.revision;
    let (old, new) = (revision.original.clone(), revision.loaded.clone());
    Finished {
        outcome,
        subject: Subject::Given(Box::new(revision.loaded.compiled.schema.clone())),
        mapping: super::comparing::lazily(move || Mapping::between(&old, &new, Costs::default())),
        downloads: files.into_iter().map(|file| file.after).collect(),
        ..Finished::default()
    }
}

fn lesson(Problem { names, old, samples }: &Problem) -> LessonSettings {
    let spelt = |word: &[usize]| Vec::from_iter(word.iter().map(|&name| &names[name]));
    LessonSettings {
        topic: Topic::Parsing,
        accepted: as_lines(samples.accepted.iter().map(|(word, count)| (spelt(word), *count))),
        rejected: as_lines(samples.rejected.iter().map(|word| (spelt(word), 1))),
        model: crate::evolve::loosened(old).map(&mut |&name| &names[name]).to_string(),
        ..LessonSettings::default()
    }
}
