//! A job as the page states it, and the outcome that the page shows.

use serde::{Deserialize, Serialize};

use super::settings::{Settings, Task};
use crate::classroom::{LessonSettings, Outline};
use crate::files::input::Kind;
use crate::jobs::compare::Comparison;
use crate::jobs::evolve::{Change, Need};
use crate::jobs::generate::{Covered, Profile};
use crate::jobs::infer::{GuessReport, HintReport};
use crate::jobs::repair::{Choice, Step};
use crate::notation::Format;
use crate::text::Diagnostic;

/// A file's content never changes under one number; an edit gets a new one.
pub type FileId = u32;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub files: Vec<FileId>,
    /// The documents among them that must be rejected.
    pub rejected: Vec<FileId>,
    pub settings: Settings,
    /// The result that a link or project came with, which is shown if today's differs.
    pub stored: Vec<ResultFile>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub task: Task,
    pub format: Option<Format>,
    pub files: Vec<FileReport>,
    /// The schemas that no other one includes, the one in use first.
    pub schemas: Vec<String>,
    /// Why there is no result, in words that say what to add.
    pub obstacle: Option<String>,
    pub results: Vec<ResultFile>,
    pub notes: Vec<Diagnostic>,
    /// The elements that can be explained.
    pub elements: Vec<String>,
    /// The one among them to show until another is selected.
    pub root: usize,
    pub guesses: Vec<GuessReport>,
    pub hints: Vec<HintReport>,
    pub changes: Vec<ChangeReport>,
    #[serde(default)]
    pub evolution: Option<EvolutionReport>,
    /// What the job has checked its result for, as a sentence.
    #[serde(default)]
    pub checked: Option<String>,
    pub lesson: Option<Outline>,
    /// With the paths of the old schema and the new.
    pub comparison: Option<([String; 2], Comparison)>,
    pub has_mapping: bool,
    pub repair: Option<RepairReport>,
    pub samples: Option<SampleReport>,
    pub profile: Option<(Vec<Fit>, Profile)>,
    /// To the questions about a profile.
    #[serde(default)]
    pub answers: Vec<String>,
    /// The results are those that a link or project came with.
    pub is_stored: bool,
}

impl Outcome {
    pub fn has_results(&self, others: &[ResultFile]) -> bool {
        self.results.iter().map(|file| (&file.name, &file.text)).eq(others.iter().map(|file| (&file.name, &file.text)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    /// Read without error, but not validated.
    Read,
    Valid,
    Invalid,
    Unreadable,
    MustBeRejected,
    /// Part of another schema.
    Module,
    Ignored,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileReport {
    pub id: FileId,
    pub kind: Kind,
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResultFile {
    pub name: String,
    pub text: String,
    /// For each line, the index of the element that it is about.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub subjects: Vec<Option<u32>>,
    /// From the file that it replaces, as a unified patch.
    pub diff: Option<String>,
}

impl ResultFile {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), subjects: Vec::new(), diff: None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangeReport {
    pub change: Change,
    /// Its search, for the classroom.
    pub lesson: Option<LessonSettings>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EvolutionReport {
    pub documents: usize,
    /// What was declined, is too rare, or cannot be done.
    pub unmet: Vec<Need>,
    /// The first error of each document that needs one of those.
    pub still_invalid: Vec<Diagnostic>,
    /// The changes were not enough, so there is no result.
    pub is_refused: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RepairReport {
    pub documents: Vec<String>,
    pub document: usize,
    /// Empty unless a mapping is followed.
    pub destinations: Vec<String>,
    pub destination: usize,
    /// One for each result, with its cost.
    pub solutions: Vec<(u64, Vec<Step>)>,
    /// One for each result.
    pub accounts: Vec<crate::jobs::repair::Account>,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SampleReport {
    pub count: u64,
    pub restarts: u64,
    /// How many of each element a document has, in the corpus and in the samples.
    pub means: Vec<(String, f64, f64)>,
    pub coverage: Vec<Covered>,
    /// Constraints that the corpus meets, and that are not yet given.
    pub suggestions: Vec<String>,
}

/// How well one schema explains the documents that it accepts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub schema: String,
    pub documents: usize,
    pub log_likelihood: f64,
    pub upper_bound: f64,
    pub model_bits: f64,
}
