//! The Evolve task: widening by documents or by a log, and tightening.

use super::errors::Obstacle;
use super::finished::{Finished, Ran, Subject, lazily, obstacle};
use super::inputs::TaskInputs;
use super::protocol::{ChangeReport, EvolutionReport, Kind, Outcome, ResultFile, Status};
use crate::classroom::{LessonSettings, Topic, as_lines};
use crate::files::schema::LoadedSchema;
use crate::jobs::evolve::{self, Options, Problem, Report, Request, RevisedFile, Sources, Specialization};
use crate::jobs::mapping::{Costs, Mapping};
use crate::text::Diagnostic;

/// Without a schema file, that is the first document that declares its own elements.
fn schema(inputs: &TaskInputs<'_>) -> Result<LoadedSchema, Obstacle> {
    const MOST_TRIED: usize = 20;
    let own = || {
        inputs
            .documents
            .iter()
            .take(MOST_TRIED)
            .filter(|item| item.content.size() < 50 << 20)
            .find_map(|item| LoadedSchema::new(&inputs.resolver, std::slice::from_ref(&item.name)).ok())
    };
    if inputs.chosen.is_some() { inputs.schema() } else { own().ok_or(Obstacle::NoSchemaToEvolve) }
}

/// Whether the invalid documents look misspelt, and so should change rather than the schema.
pub fn has_only_typos(inputs: &TaskInputs<'_>) -> bool {
    let invalid = inputs.documents.iter().filter(|item| inputs.reports[&item.id].status == Status::Invalid);
    let documents = inputs.over(invalid.cloned());
    inputs.schema().is_ok_and(|schema| evolve::has_only_typos(&Sources::new(&schema, &inputs.resolver, &documents)))
}

pub fn run(inputs: &mut TaskInputs<'_>) -> Ran {
    let schema = schema(inputs)?;
    let settings = inputs.settings;
    let are_all_valid = inputs.validate()?;
    if settings.tightens && !are_all_valid {
        return Err(Obstacle::InvalidDocuments);
    }
    let log = inputs.first_of(Kind::Log).filter(|_| !settings.tightens);
    if log.is_none() && inputs.documents.is_empty() {
        return Err(Obstacle::NothingToEvolveBy);
    }
    let request = if settings.tightens {
        Request::Tighten(Specialization {
            parts: settings.tightening,
            ants: settings.learning.ants,
            seed: settings.learning.seed,
            declined: settings.declined_narrowings.clone(),
        })
    } else {
        Request::Widen(Options {
            method: settings.method,
            ants: settings.learning.ants,
            seed: settings.learning.seed,
            silla: settings.learning.silla,
            picks: settings.picks.clone(),
            declined: settings.declined.clone(),
            min_documents: settings.min_documents.0,
            ..Options::default()
        })
    };
    let evolved = log.map(|log| log.source()).transpose().map_err(|problem| vec![problem]).and_then(|log| {
        let sources = Sources {
            schema: &schema,
            externals: &inputs.resolver,
            documents: inputs.over(inputs.documents.clone()),
            rejects: inputs.over(inputs.rejects.clone()),
            log,
        };
        evolve::run(&request, &sources)
    });
    Ok(match evolved {
        Ok(report) => finished(&report),
        Err(errors) => obstacle("The schema could not be changed.", errors),
    })
}

fn finished(evolution: &Report<'_>) -> Finished {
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
    // The settings outlive the documents, so a pick for a change that is gone is no fault.
    let unmet_picks = evolution
        .unmet_picks
        .iter()
        .filter(|pick| evolution.changes.iter().any(|change| change.key == pick.key()))
        .map(|pick| Diagnostic::about("", format!("{pick}, so another is taken")).into_warning());
    let outcome = Outcome {
        results: results.collect(),
        changes: reports.collect(),
        evolution: Some(EvolutionReport {
            documents: evolution.documents,
            unmet: evolution.unmet.clone(),
            still_invalid: evolution.still_invalid.clone(),
            is_refused: evolution.is_refused,
        }),
        checked: evolution.checked.clone(),
        notes: evolution.diagnostics.iter().cloned().chain(unpatchable).chain(unmet_picks).collect(),
        ..Outcome::default()
    };
    if evolution.is_refused {
        return Outcome { results: Vec::new(), ..outcome }.into();
    }
    let revision = &evolution.revision;
    let old = revision.original.clone();
    let new = revision.loaded.clone();
    Finished {
        outcome,
        subject: Subject::Given(Box::new(revision.loaded.compiled.schema.clone())),
        mapping: lazily(move || Mapping::between(&old, &new, Costs::default())),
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
        model: crate::jobs::evolve::loosened(old).map(&mut |&name| &names[name]).to_string(),
        ..LessonSettings::default()
    }
}
