//! What the page and its worker say to each other. The page sends requests in order, and gets one
//! reply to each, with any number of progress reports before it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use super::project::{Project, ProjectFile, Scope, View, from_link};
pub use crate::automata::drawing::{Drawing, DrawnEdge, DrawnState, Look};
pub use crate::classroom::{Cell, Chart, Frame, LessonSettings, Outline, Sheet, Tone, Topic};
pub use crate::files::input::Kind;
pub use crate::jobs::compare::{Comparison, ElementComparison, Finding};
pub use crate::jobs::evolve::{Change, Method, Tightening};
pub use crate::jobs::generate::{ElementProfile, Generation, Profile, Rate, Strategy};
pub use crate::jobs::infer::hints::{HEADER as HINTS_HEADER, with_lines as with_hints};
pub use crate::jobs::infer::{GuessKind, GuessReport, HintReport, HintStatus, Learner, Learning, Strictness, Style};
pub use crate::jobs::mapping::Costs;
pub use crate::jobs::repair::{Choice, Step};
use crate::notation::Format;
use crate::text::Diagnostic;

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
    Compare,
    Repair,
    Generate,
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
    /// How to lay out an inferred XSD.
    pub style: Option<Style>,
    /// As in a hints file, without its header.
    pub hints: String,
    pub method: Method,
    /// By a change's key, which of its ways to take.
    pub picks: BTreeMap<String, usize>,
    /// Evolving narrows the schema, rather than widening it.
    pub tightens: bool,
    pub tightening: Tightening,
    /// Comparing unites the schemas, rather than telling two apart.
    pub merges: bool,
    /// The path of the schema to compare with.
    pub other: Option<String>,
    pub costs: Costs,
    pub repair: RepairSettings,
    /// Generating shows the corpus's profile, rather than samples.
    pub profiles: bool,
    pub generation: Generation,
    /// As in a constraints file.
    pub constraints: String,
    pub lesson: LessonSettings,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RepairSettings {
    pub document: String,
    /// Without a mapping file, follow the mapping of the schemas' merge.
    pub translates: bool,
    pub destination: String,
    /// The most edits; 0 for as few as will do.
    pub most: u32,
    pub listed: u32,
    /// By place, what to do there.
    pub settled: BTreeMap<String, String>,
}

impl Default for RepairSettings {
    fn default() -> Self {
        Self {
            document: Default::default(),
            translates: Default::default(),
            destination: Default::default(),
            most: Default::default(),
            listed: 20,
            settled: Default::default(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub files: Vec<FileId>,
    /// The documents among them that must be rejected.
    pub rejected: Vec<FileId>,
    pub settings: Settings,
    /// The result that a link or project came with, which is shown if today's differs.
    pub stored: Vec<ResultFile>,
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
    /// The result as one file: itself, or a zip. Of repairs, the one with this index.
    Download(usize),
    /// The mapping's steps, and the grammar after so many.
    Mapping(usize),
    /// With `true`, its inverse.
    MappingFile(bool),
    /// With the address of the page.
    Share(Scope, View, String),
    ProjectFile(Scope, View),
    OpenLink(String),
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
    Mapping(MappingView),
    Shared(Shared),
    /// From a link, or from the file with this number, which is to be taken out of the job.
    Project(Option<FileId>, Result<Box<Project>, Diagnostic>),
    /// The file with this number holds these hints. They are to join the settings, and the file is to be taken out.
    Hints(FileId, String),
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
    /// The one among them to show until another is selected.
    pub root: usize,
    pub guesses: Vec<GuessReport>,
    pub hints: Vec<HintReport>,
    pub changes: Vec<ChangeReport>,
    pub lesson: Option<Outline>,
    /// With the paths of the old schema and the new.
    pub comparison: Option<([String; 2], Comparison)>,
    pub has_mapping: bool,
    pub repair: Option<RepairReport>,
    pub samples: Option<SampleReport>,
    pub profile: Option<(Vec<Fit>, Profile)>,
    /// The results are those that a link or project came with.
    pub is_stored: bool,
}

impl Outcome {
    pub fn has_results(&self, others: &[ResultFile]) -> bool {
        self.results.iter().map(|file| (&file.name, &file.text)).eq(others.iter().map(|file| (&file.name, &file.text)))
    }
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
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SampleReport {
    pub count: u64,
    pub restarts: u64,
    /// How many of each element a document has, in the corpus and in the samples.
    pub means: Vec<(String, f64, f64)>,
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

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MappingView {
    pub steps: Vec<String>,
    pub cost: u64,
    pub step: usize,
    /// Each says whether the last step changed it.
    pub rules: Vec<(String, bool)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shared {
    /// `None` if it is too long.
    pub link: Option<String>,
    pub length: usize,
    /// Its side in modules, and SVG path data.
    pub qr: Option<(i32, String)>,
    /// The names of what it holds.
    pub files: Vec<String>,
    pub results: Vec<String>,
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
    /// How a profiled corpus uses it.
    pub usage: Option<(ElementProfile, Drawing)>,
    /// Its sequences, for the classroom.
    pub lesson: Option<LessonSettings>,
    /// `None` unless the schema was inferred.
    pub controls: Option<Controls>,
}

/// What the user can change about an inferred element. Each control holds the hints that work it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Controls {
    /// Each kind of guess about this element, with the members that it is about.
    pub guesses: Vec<(GuessKind, Vec<String>)>,
    pub text: Option<ValueControls>,
    pub children: Vec<MemberControls>,
    pub attributes: Vec<MemberControls>,
    pub open: Option<Switch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MemberControls {
    pub name: String,
    /// For a child, its index in [`Outcome::elements`].
    pub element: Option<usize>,
    /// How many of the element's instances have it.
    pub count: u64,
    pub optional: Option<Switch>,
    pub repeats: Option<Switch>,
    pub value: Option<ValueControls>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueControls {
    /// The present type first, then others, each with its label and its hints.
    pub datatypes: Vec<(String, String)>,
    pub enumeration: Option<Switch>,
    /// The values that an enumeration allows.
    pub listed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Switch {
    pub is_on: bool,
    /// The hints that turn it the other way.
    pub hints: String,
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RankedModel {
    pub method: String,
    pub model: String,
    pub model_bits: f64,
    pub data_bits: f64,
    /// The hints that choose it.
    pub hints: String,
}
