//! Chooses the task that suits the files, and runs it.

use super::errors::Obstacle;
use super::inputs::TaskInputs;
use super::protocol::{Kind, Outcome, ResultFile, Status, Task};
use crate::classroom::Lesson;
use crate::jobs::convert;
use crate::jobs::infer::Inferred;
use crate::notation::{OutputFile, Written};
use crate::schema::Schema;
use crate::text::Diagnostic;

#[derive(Default)]
pub struct Finished {
    pub outcome: Outcome,
    pub subject: Subject,
    /// What Download saves, where that is not just the results shown.
    pub downloads: Vec<OutputFile>,
    pub lesson: Option<Lesson>,
    pub mapping: Option<super::comparing::LazyMapping>,
    pub profile: Option<crate::jobs::generate::Profile>,
}

/// The schema whose elements can be explained.
#[derive(Default)]
pub enum Subject {
    #[default]
    None,
    Inferred(Box<Inferred>),
    Given(Box<Schema>),
}

impl Subject {
    pub fn schema(&self) -> Option<&Schema> {
        match self {
            Subject::None => None,
            Subject::Inferred(inferred) => Some(&inferred.schema),
            Subject::Given(schema) => Some(schema),
        }
    }
}

pub type Ran = Result<Finished, Obstacle>;

pub fn run(inputs: &mut TaskInputs<'_>) -> Finished {
    let task = inputs.settings.task.unwrap_or_else(|| suited_task(inputs));
    let ran = match task {
        Task::Infer => super::inferring::run(inputs),
        Task::Validate => validate(inputs),
        Task::Convert => convert(inputs),
        Task::Evolve => super::evolving::run(inputs),
        Task::Compare => super::comparing::run(inputs),
        Task::Repair => super::repairing::run(inputs),
        Task::Generate => super::generating::run(inputs),
        Task::Learn => Ok(learn(inputs)),
    };
    let mut finished = ran.unwrap_or_else(|obstacle| {
        Finished::from(Outcome { obstacle: Some(obstacle.to_string()), ..Outcome::default() })
    });
    let outcome = &mut finished.outcome;
    outcome.task = task;
    outcome.has_mapping = finished.mapping.is_some();
    outcome.files = std::mem::take(&mut inputs.reports).into_values().collect();
    outcome.schemas = inputs.schemas.iter().map(|main| main.path.clone()).collect();
    outcome.schemas[..inputs.chosen.map_or(0, |index| index + 1)].rotate_right(usize::from(inputs.chosen.is_some()));
    outcome.root = finished.subject.schema().and_then(Schema::likeliest_root).map_or(0, |id| id.0 as usize);
    outcome.elements = finished.subject.schema().map(super::explain::element_labels).unwrap_or_default();
    finished
}

pub fn obstacle(words: &str, errors: Vec<Diagnostic>) -> Finished {
    Outcome { obstacle: Some(words.to_owned()), notes: errors, ..Outcome::default() }.into()
}

impl From<Outcome> for Finished {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, ..Self::default() }
    }
}

fn suited_task(inputs: &mut TaskInputs<'_>) -> Task {
    match (inputs.schemas.len(), inputs.documents.len()) {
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
        (1, 0) => Task::Convert,
        (_, 0) => Task::Compare,
        _ if inputs.validate() == Ok(false) => Task::Evolve,
        _ => Task::Validate,
    }
}

pub fn result_files(written: &Written) -> Vec<ResultFile> {
    let result = |file: &crate::notation::WrittenFile| ResultFile {
        name: file.name.clone(),
        text: file.text.clone(),
        subjects: file.subjects.iter().map(|subject| subject.map(|id| id.0)).collect(),
        diff: None,
    };
    written.files.iter().map(result).collect()
}

fn validate(inputs: &mut TaskInputs<'_>) -> Ran {
    inputs.validate()?;
    let subject =
        inputs.schema().map_or(Subject::None, |loaded| Subject::Given(Box::new(loaded.compiled.schema.clone())));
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
    let subject = report.schema.map_or(Subject::None, |schema| Subject::Given(Box::new(schema)));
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

impl Finished {
    /// Repairs are alternatives, of which `shown` picks one.
    pub fn files(&self, shown: usize) -> Vec<OutputFile> {
        let results = self.outcome.results.iter().map(|file| OutputFile::new(&file.name, file.text.clone()));
        let mut files = if self.downloads.is_empty() { results.collect() } else { self.downloads.clone() };
        let are_alternatives = files.len() > 1 && files[0].name == files[1].name;
        if are_alternatives { vec![files.swap_remove(if shown < files.len() { shown } else { 0 })] } else { files }
    }

    /// Puts the result that a link came with in the place of one that differs from it.
    pub fn or_stored(self, stored: &[ResultFile]) -> Self {
        if stored.is_empty() || self.outcome.has_results(stored) || self.lesson.is_some() {
            return self;
        }
        let Outcome { task, files, schemas, .. } = self.outcome;
        let words = "this is the result as it was shared; today's differs, and shows as soon as you change anything";
        let notes = Vec::from_iter((!files.is_empty()).then(|| Diagnostic::about("", words).into_warning()));
        Outcome { task, files, schemas, notes, results: stored.to_vec(), is_stored: true, ..Outcome::default() }.into()
    }
}
