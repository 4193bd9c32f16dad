//! The Evolve task: widening by documents or by a log, and tightening.

use super::errors::Obstacle;
use super::finished::{Finished, Ran, Subject, lazily, obstacle, revised_result};
use super::inputs::TaskInputs;
use super::protocol::{ChangeReport, EvolutionReport, Kind, Outcome, Status};
use crate::classroom::{LessonSettings, Topic, as_lines};
use crate::files::paths;
use crate::files::schema::LoadedSchema;
use crate::jobs::evolve::{self, Options, Problem, Report, Request, Sources, Specialization};
use crate::jobs::mapping::{Costs, Mapping};
use crate::notation::OutputFile;
use crate::text::Diagnostic;

const UNCHANGED: &str = "The schema could not be changed.";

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
    let log = match log.map(|log| log.source()).transpose() {
        Ok(log) => log,
        Err(problem) => return Ok(obstacle(UNCHANGED, vec![problem])),
    };
    let dropped = Vec::from_iter(inputs.paths());
    let folder = paths::folder(schema.main_path());
    let sources = Sources {
        schema: &schema,
        externals: &inputs.resolver,
        documents: inputs.over(inputs.documents.clone()),
        rejects: inputs.over(inputs.rejects.clone()),
        log,
        is_taken: &|name| {
            dropped.iter().any(|path| path.strip_prefix(folder).is_some_and(|other| other.eq_ignore_ascii_case(name)))
        },
    };
    Ok(evolve::run(&request, &sources).map_or_else(|errors| obstacle(UNCHANGED, errors), |report| finished(&report)))
}

fn finished(evolution: &Report<'_>) -> Finished {
    let revised = evolution.revision.revised();
    let shown = if revised.changed().next().is_some() { revised.changed().collect() } else { vec![&revised.files[0]] };
    let results = shown.into_iter().map(revised_result);
    let advice = revised.patch_advice().into_iter().map(|advice| Diagnostic::about("", advice).into_warning());
    let about_files = revised.files.iter().filter_map(|file| file.warning.clone()).chain(advice);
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
        notes: evolution.diagnostics.iter().cloned().chain(about_files).chain(unmet_picks).collect(),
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
        subject: Subject::Given(revision.loaded.clone()),
        mapping: lazily(move || Mapping::between(&old, &new, Costs::default())),
        downloads: (revised.files.iter().zip(&revised.layout))
            .map(|(file, name)| OutputFile { name: name.clone(), ..file.after.clone() })
            .collect(),
        revised: revised.files,
        ..Finished::default()
    }
}

fn lesson(Problem { names, old, samples }: &Problem) -> LessonSettings {
    let spelt = |word: &[usize]| Vec::from_iter(word.iter().map(|&name| &names[name]));
    LessonSettings {
        topic: Topic::Illa,
        accepted: as_lines(samples.accepted.iter().map(|(word, count)| (spelt(word), *count))),
        rejected: as_lines(samples.rejected.iter().map(|word| (spelt(word), 1))),
        model: crate::jobs::evolve::loosened(old).map(&mut |&name| &names[name]).to_string(),
        ..LessonSettings::default()
    }
}
