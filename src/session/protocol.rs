//! What the page and its worker say to each other. The page sends requests in order, and gets one
//! reply to each, with any number of progress reports before it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use crate::drawing::{Drawing, DrawnEdge, DrawnState, Look};
pub use crate::evolve::{Change, Method, Tightening};
pub use crate::infer::{Learner, Learning};
pub use crate::job::input::Kind;
pub use crate::lesson::{Cell, Chart, Frame, LessonSettings, Outline, Sheet, Tone, Topic};
use crate::{Diagnostic, Format};

/// A file's content never changes under one number; an edit gets a new one.
pub type FileId = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    #[default]
    Infer,
    Validate,
    Convert,
    Evolve,
    Learn,
}

/// `None` leaves a choice to the files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub task: Option<Task>,
    pub format: Option<Format>,
    /// The path of the schema to use, where there are several.
    pub schema: Option<String>,
    pub learning: Learning,
    pub method: Method,
    /// By a change's key, which of its ways to take.
    pub picks: BTreeMap<String, usize>,
    /// Evolving narrows the schema, rather than widening it.
    pub tightens: bool,
    pub tightening: Tightening,
    pub lesson: LessonSettings,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub files: Vec<FileId>,
    /// The documents among them that must be rejected.
    pub rejected: Vec<FileId>,
    pub settings: Settings,
}

/// Every request carries its job, so that a fresh worker can answer it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub job: Job,
    pub query: Query,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Query {
    Run,
    /// By its index in [`Outcome::elements`].
    Explain(usize),
    /// The result as one file: itself, or a zip.
    Download,
    /// A step of the lesson.
    Frame(usize),
    /// A file's text, or the part around a line if it is too long to edit.
    Text(FileId, u64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Progress {
        done: f64,
        total: f64,
    },
    /// A zip must be replaced by its members, whose contents come with the message, before the job can run.
    Unpacked {
        archive: FileId,
        members: Vec<String>,
    },
    Outcome(Box<Outcome>),
    Explanation(Box<Explanation>),
    Download(Download),
    Frame(Box<Frame>),
    Text(FileText),
    Failed(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Download {
    pub name: String,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileText {
    pub text: String,
    pub first_line: u64,
    pub is_whole: bool,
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
    pub changes: Vec<ChangeReport>,
    pub lesson: Option<Outline>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangeReport {
    pub change: Change,
    /// Its search, for the classroom.
    pub lesson: Option<LessonSettings>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResultFile {
    pub name: String,
    pub text: String,
    /// For each line, the index of the element that it is about.
    pub subjects: Vec<Option<u32>>,
    /// From the file that it replaces, as a unified patch.
    pub diff: Option<String>,
}

impl ResultFile {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), subjects: Vec::new(), diff: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    pub name: String,
    pub model: String,
    pub documentation: Option<String>,
    /// `None` when there are no documents behind it.
    pub seen: Option<Seen>,
    pub attributes: Vec<AttributeFact>,
    /// The winner first.
    pub candidates: Vec<RankedModel>,
    pub automaton: Option<Drawing>,
    pub table: Option<Sheet>,
    /// Its sequences, for the classroom.
    pub lesson: Option<LessonSettings>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Seen {
    pub instances: u64,
    pub documents: u64,
    pub parents: Vec<String>,
    /// The most frequent, each with its count.
    pub sequences: Vec<(String, u64)>,
    pub other_sequences: u64,
    pub values: Vec<(String, u64)>,
    pub prefix_tree: Option<Drawing>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttributeFact {
    pub name: String,
    pub kind: String,
    pub required: bool,
    pub count: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RankedModel {
    pub method: String,
    pub model: String,
    pub model_bits: f64,
    pub data_bits: f64,
}
