//! What a task leaves behind: the outcome for the page, and what later queries about it need.

use std::cell::OnceCell;

use super::errors::{Obstacle, QueryError};
use super::outcome::{Outcome, ResultFile};
use super::settings::Task;
use crate::classroom::Lesson;
use crate::files::revised::RevisedFile;
use crate::files::schema::LoadedSchema;
use crate::jobs::document::{Layout, Reference};
use crate::jobs::infer::Inferred;
use crate::jobs::mapping::Mapping;
use crate::notation::{OutputFile, Written};
use crate::schema::Schema;
use crate::text::Diagnostic;

pub type Ran = Result<Finished, Obstacle>;

#[derive(Default)]
pub struct Finished {
    pub outcome: Outcome,
    pub subject: Subject,
    /// About the subject, and made when it is first needed.
    pub reference: OnceCell<Option<Reference>>,
    /// The user's schema that is in use.
    pub given: Option<LoadedSchema>,
    /// What Download saves, where that is not just the results shown.
    pub downloads: Vec<OutputFile>,
    /// The user's files that it has changed.
    pub revised: Vec<RevisedFile>,
    pub lesson: Option<Lesson>,
    pub mapping: Option<LazyMapping>,
    pub profile: Option<crate::jobs::generate::Profile>,
}

impl Finished {
    pub fn reference(&self) -> Result<&Reference, QueryError> {
        let reference = self.reference.get_or_init(|| self.subject.loaded().as_ref().map(Reference::new));
        reference.as_ref().ok_or(QueryError::NoElement)
    }

    /// Repairs are alternatives, of which `shown` picks one. Other results belong together.
    fn chosen<T>(&self, mut items: Vec<T>, shown: usize) -> Vec<T> {
        let are_alternatives = matches!(&self.outcome.results[..], [first, second, ..] if first.name == second.name);
        if are_alternatives { vec![items.swap_remove(if shown < items.len() { shown } else { 0 })] } else { items }
    }

    pub fn files(&self, shown: usize) -> Vec<OutputFile> {
        if let (Task::Explore, Ok(reference)) = (self.outcome.task, self.reference()) {
            return vec![reference.write(Layout::Html)];
        }
        let results = self.outcome.results.iter().map(|file| OutputFile::new(&file.name, file.text.clone()));
        self.chosen(if self.downloads.is_empty() { results.collect() } else { self.downloads.clone() }, shown)
    }

    pub fn patch(&self, shown: usize) -> Vec<u8> {
        if self.revised.is_empty() {
            // A result that came with a link is only text.
            let diffs = self.outcome.results.iter().map(|file| file.diff.as_deref().unwrap_or_default());
            return self.chosen(diffs.collect(), shown).concat().into_bytes();
        }
        self.chosen(self.revised.iter().collect(), shown).into_iter().flat_map(RevisedFile::patch).collect()
    }

    /// Puts the result that a link came with in the place of one that differs from it.
    pub fn or_stored(self, stored: &[ResultFile]) -> Self {
        if stored.is_empty() || self.outcome.has_results(stored) || self.lesson.is_some() {
            return self;
        }
        let Outcome { task, files, schemas, .. } = self.outcome;
        let message = "this is the result as it was shared; today's differs, and shows as soon as you change anything";
        let notes = Vec::from_iter((!files.is_empty()).then(|| Diagnostic::about("", message).into_warning()));
        Outcome { task, files, schemas, notes, results: stored.to_vec(), is_stored: true, ..Outcome::default() }.into()
    }
}

impl From<Outcome> for Finished {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, ..Self::default() }
    }
}

/// The schema whose elements can be explained.
#[derive(Default)]
pub enum Subject {
    #[default]
    None,
    Inferred(Box<Inferred>),
    Given(LoadedSchema),
}

impl Subject {
    pub fn schema(&self) -> Option<&Schema> {
        match self {
            Subject::None => None,
            Subject::Inferred(inferred) => Some(&inferred.schema),
            Subject::Given(loaded) => Some(&loaded.compiled.schema),
        }
    }

    pub fn loaded(&self) -> Option<LoadedSchema> {
        match self {
            Subject::Given(loaded) => Some(loaded.clone()),
            _ => self.schema().cloned().map(LoadedSchema::unwritten),
        }
    }
}

pub fn obstacle(message: &str, errors: Vec<Diagnostic>) -> Finished {
    Outcome { obstacle: Some(message.to_owned()), notes: errors, ..Outcome::default() }.into()
}

pub fn revised_result(file: &RevisedFile) -> ResultFile {
    ResultFile {
        diff: file.is_changed().then(|| file.unified_diff()),
        ..ResultFile::new(&file.after.name, &file.after.text)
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

pub type Made = Result<Mapping, Vec<Diagnostic>>;

/// Worked out only if someone looks.
pub type LazyMapping = std::cell::LazyCell<Made, Box<dyn FnOnce() -> Made>>;

pub fn lazily(make: impl FnOnce() -> Made + 'static) -> Option<LazyMapping> {
    Some(LazyMapping::new(Box::new(make)))
}
