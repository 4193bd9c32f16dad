//! Chooses the task that suits the files, and runs it.

use super::errors::Obstacle;
use super::finished::{Finished, Ran, Subject, obstacle, result_files};
use super::inputs::TaskInputs;
use super::protocol::{Kind, Outcome, ResultFile, Status, Task};
use crate::classroom::Lesson;
use crate::files::schema::LoadedSchema;
use crate::jobs::convert;
use crate::jobs::document::{Reference, element_labels};
use crate::schema::Schema;
use crate::text::Diagnostic;

pub fn run(inputs: &mut TaskInputs<'_>) -> Finished {
    let task = evident_task(inputs)
        .unwrap_or_else(|| if super::evolving::has_only_typos(inputs) { Task::Validate } else { Task::Evolve });
    let ran = match task {
        Task::Infer => super::inferring::run(inputs),
        Task::Validate => validate(inputs),
        Task::Explore => explore(inputs),
        Task::Convert => convert(inputs),
        Task::Evolve => super::evolving::run(inputs),
        Task::Compare => super::comparing::run(inputs),
        Task::Repair => super::repairing::run(inputs),
        Task::Generate => super::generating::run(inputs),
        Task::Learn => Ok(learn(inputs)),
    };
    conclude(inputs, task, ran)
}

/// `None` unless the task is to infer or to validate.
pub fn run_first(inputs: &mut TaskInputs<'_>) -> Option<Finished> {
    let task = evident_task(inputs)?;
    let ran = match task {
        Task::Infer => super::inferring::run(inputs),
        Task::Validate => validate(inputs),
        _ => return None,
    };
    Some(conclude(inputs, task, ran))
}

fn conclude(inputs: &mut TaskInputs<'_>, task: Task, ran: Ran) -> Finished {
    let mut finished = ran.unwrap_or_else(|obstacle| {
        Finished::from(Outcome { obstacle: Some(obstacle.to_string()), ..Outcome::default() })
    });
    finished.given = inputs.schema().ok();
    let outcome = &mut finished.outcome;
    outcome.task = task;
    outcome.has_mapping = finished.mapping.is_some();
    outcome.files = std::mem::take(&mut inputs.reports).into_values().collect();
    outcome.schemas = inputs.schemas.iter().map(|main| main.path.clone()).collect();
    outcome.schemas[..inputs.chosen.map_or(0, |index| index + 1)].rotate_right(usize::from(inputs.chosen.is_some()));
    outcome.root = finished.subject.schema().and_then(Schema::likeliest_root).map_or(0, |id| id.0 as usize);
    outcome.elements = finished.subject.schema().map(element_labels).unwrap_or_default();
    finished
}

/// `None` for invalid documents, where it depends on what is wrong with them.
fn evident_task(inputs: &mut TaskInputs<'_>) -> Option<Task> {
    Some(match (inputs.schemas.len(), inputs.documents.len()) {
        _ if let Some(chosen) = inputs.settings.task => chosen,
        (_, count) if inputs.first_of(Kind::Mapping).is_some() => {
            if count == 0 {
                Task::Compare
            } else {
                Task::Repair
            }
        }
        (0, _) => Task::Infer,
        _ if inputs.first_of(Kind::Constraints).is_some() => Task::Generate,
        _ if inputs.first_of(Kind::Log).is_some() => Task::Evolve,
        _ if inputs.first_of(Kind::Accepted).is_some() => Task::Compare,
        (1, 0) if inputs.settings.format.is_some() => Task::Convert,
        (1, 0) => Task::Explore,
        (_, 0) => Task::Compare,
        _ if inputs.validate() == Ok(false) => return None,
        _ => Task::Validate,
    })
}

fn validate(inputs: &mut TaskInputs<'_>) -> Ran {
    inputs.validate()?;
    let subject = inputs.schema().map_or(Subject::None, Subject::Given);
    let verdict = |item: &std::sync::Arc<crate::files::documents::InputFile>| {
        let report = &inputs.reports[&item.id];
        let problems = report.diagnostics.iter().map(|found| format!("{found}\n"));
        (report.status == Status::Valid)
            .then(|| format!("{}: valid\n", item.name))
            .into_iter()
            .chain(problems)
            .collect::<String>()
    };
    let results = vec![ResultFile::new("validation.txt", &inputs.documents.iter().map(verdict).collect::<String>())];
    Ok(Finished { subject, ..Outcome { results, ..Outcome::default() }.into() })
}

/// Without a schema, it explores the one that the documents give.
fn explore(inputs: &mut TaskInputs<'_>) -> Ran {
    let mut finished = match inputs.schema() {
        Err(Obstacle::NoSchema) if !inputs.documents.is_empty() => super::inferring::run(inputs)?,
        schema => Finished { subject: Subject::Given(schema?), ..Finished::default() },
    };
    finished.outcome.results.clear();
    if let Some(schema) = finished.subject.loaded() {
        let mut reference = Reference::new(&schema);
        let unread = reference.count(&schema, &inputs.over(inputs.documents.clone()), &inputs.resolver);
        finished
            .outcome
            .notes
            .extend(unread.into_iter().chain(schema.usage_warnings()).chain(schema.widenings().to_vec()));
        finished.reference = Some(reference).into();
    }
    Ok(finished)
}

fn convert(inputs: &mut TaskInputs<'_>) -> Ran {
    let schema = inputs.schema()?;
    let request = convert::Request::new(&schema, inputs.settings.format);
    if request.uses_examples(&schema) {
        inputs.validate()?;
    }
    let examples = inputs.over(inputs.documents.clone());
    let sources = convert::Sources { schema: &schema, externals: &inputs.resolver, examples: &examples };
    let report = match convert::run(&request, &sources) {
        Ok(report) => report,
        Err(errors) => return Ok(obstacle("The schema could not be converted.", errors)),
    };
    let outcome = Outcome {
        format: Some(request.format),
        results: result_files(&report.written),
        notes: report.diagnostics,
        ..Outcome::default()
    };
    let subject = report.schema.map_or(Subject::None, |schema| Subject::Given(LoadedSchema::unwritten(schema)));
    Ok(Finished { outcome, subject, ..Finished::default() })
}

fn learn(inputs: &TaskInputs<'_>) -> Finished {
    match Lesson::new(&inputs.settings.lesson, &inputs.settings.learning, inputs.clock) {
        Ok(lesson) => {
            let results = Vec::from_iter(lesson.dtd().map(|text| ResultFile::new("lesson.dtd", &text)));
            Finished {
                outcome: Outcome {
                    lesson: Some(lesson.outline()),
                    results,
                    notes: Vec::from_iter(lesson.note.clone().map(|note| Diagnostic::about("", note).into_warning())),
                    ..Outcome::default()
                },
                lesson: Some(lesson),
                ..Finished::default()
            }
        }
        Err(problem) => Outcome { notes: vec![problem], ..Outcome::default() }.into(),
    }
}
