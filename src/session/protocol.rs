//! What the page and its worker say to each other. The page sends requests in order, and gets one
//! reply to each, with any number of progress reports before it.

use serde::{Deserialize, Serialize};

pub use super::outcome::{
    ChangeReport, EvolutionReport, FileId, FileReport, Fit, Job, Outcome, RepairReport, ResultFile, SampleReport,
    Status,
};
pub use super::project::{Project, ProjectFile, Scope, Shared, View, from_link};
pub use super::settings::{RepairSettings, Settings, Task};
pub use crate::automata::drawing::{Drawing, DrawnEdge, DrawnState, Look};
pub use crate::classroom::{
    AntResult, Cell, Chart, ColonyOutline, Frame, Landscape, LessonSettings, Moment, Odds, Outline, Sheet, Spot, Tone,
    Topic, Trail, TreeNode,
};
pub use crate::files::input::Kind;
pub use crate::jobs::compare::{Comparison, Declaration, Direction, Finding, Layout, Standing as FindingStanding};
pub use crate::jobs::complete::{Completions, Fix, Proposal, TextEdit};
pub use crate::jobs::document::{
    Article, Diagram, Fold, Hit, Inline, Layout as DocumentationLayout, Member, SourceLines, Stop, Unfolding,
};
pub use crate::jobs::evolve::{Change, Method, Need, Standing, Tightening};
pub use crate::jobs::generate::{Covered, ElementProfile, Generation, Profile, Rate, Shape, Strategy};
pub use crate::jobs::infer::hints::{HEADER as HINTS_HEADER, with_lines as with_hints};
pub use crate::jobs::infer::{GuessKind, GuessReport, HintReport, HintStatus, Learner, Learning, Strictness, Style};
pub use crate::jobs::mapping::Costs;
pub use crate::jobs::repair::{Choice, Effect, Ranking, Step};
pub use crate::learners::ants::Rules;
use crate::text::Diagnostic;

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
    /// About the element or type with this label, or else the root.
    Article(Option<String>),
    /// With that component selected in it.
    Diagram(Option<String>, Unfolding),
    DiagramFile(Option<String>, Unfolding),
    Search(String),
    Documentation(DocumentationLayout),
    /// A document's text before the cursor, and after it.
    Complete(String, String),
    Fixes(FileId),
    /// One of the user's files, to save.
    File(FileId),
    /// The result as one file: itself, or a zip. Of repairs, the one with this index.
    Download(usize),
    /// The changes as a unified patch. Of repairs, those of the one with this index.
    Patch(usize),
    /// The mapping's steps, and the grammar after so many.
    Mapping(usize),
    /// With `true`, its inverse.
    MappingFile(bool),
    /// With the address of the page.
    Share(Scope, View, String),
    ProjectFile(Scope, View),
    OpenLink(String),
    /// A step of the lesson.
    Frame(Moment),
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
    Article(Box<Article>),
    Diagram(Diagram),
    Hits(Vec<Hit>),
    Completions(Completions),
    Fixes(Vec<Fix>),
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

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MappingView {
    pub steps: Vec<String>,
    pub cost: u64,
    pub step: usize,
    /// Each says whether the last step changed it.
    pub rules: Vec<(String, bool)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    pub name: String,
    pub model: String,
    /// `None` when there are no documents behind it.
    pub seen: Option<Seen>,
    /// The winner first.
    pub candidates: Vec<RankedModel>,
    pub automaton: Option<Drawing>,
    /// Its numbered grammar, and its LL(1) table.
    pub table: Option<[Sheet; 2]>,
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
pub struct RankedModel {
    pub method: String,
    pub model: String,
    pub model_bits: f64,
    pub data_bits: f64,
    /// The hints that choose it.
    pub hints: String,
}
