//! What the page and its worker say to each other. The page sends requests in order, and gets one
//! reply to each, with any number of progress reports before it.

use serde::{Deserialize, Serialize};

pub use crate::drawing::{Drawing, DrawnEdge, DrawnState, Look};
pub use crate::job::input::Kind;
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
}

/// `None` leaves a choice to the files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub task: Option<Task>,
    pub format: Option<Format>,
    /// The path of the schema to use, where there are several.
    pub schema: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub files: Vec<FileId>,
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResultFile {
    pub name: String,
    pub text: String,
    /// For each line, the index of the element that it is about.
    pub subjects: Vec<Option<u32>>,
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
