//! What a lesson is asked, and what it shows.

use serde::{Deserialize, Serialize};

use crate::automata::drawing::Drawing;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    #[default]
    PrefixTree,
    Ants,
    ByHand,
    Parsing,
    Illa,
    Silla,
    Die,
    Comparison,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LessonSettings {
    pub topic: Topic,
    /// One sequence to a line.
    pub accepted: String,
    pub rejected: String,
    /// An existing content model to start from, if any.
    pub model: String,
    /// A sequence to run through the prefix tree.
    pub probe: String,
    /// The states that the student has merged.
    pub merges: Vec<(usize, usize)>,
    /// The element whose children these are, if they are a real one's.
    pub element: String,
}

/// A frame is one step of the algorithm. It is told in one or more beats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Moment {
    pub frame: usize,
    pub beat: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// By frame, how many beats it has.
    pub beats: Vec<usize>,
    pub pseudocode: Vec<String>,
    pub chart: Option<Chart>,
    pub colony: Option<ColonyOutline>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ColonyOutline {
    /// In the order in which the ants walked.
    pub results: Vec<AntResult>,
    pub greedy_bits: f32,
    /// The moments at which the new pheromone is laid.
    pub iteration_ends: Vec<Moment>,
    /// What Play shows, each for so many milliseconds.
    pub story: Vec<(Moment, u32)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AntResult {
    pub frame: usize,
    pub bits: f32,
    /// It is shorter than all before it.
    pub is_improvement: bool,
}

/// An automaton that an ant has reached: after how many moves, and its description length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub moves: usize,
    pub bits: f32,
}

/// The automata that the ants have tried so far, and the moves between them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Landscape {
    pub most_moves: usize,
    /// The fewest and the most bits in the whole run.
    pub range: [f32; 2],
    pub trails: Vec<Trail>,
    /// The way that each ant in view has come.
    pub ants: Vec<Vec<Spot>>,
    /// The moves that the ant is choosing among, with their chances.
    pub options: Vec<(Spot, f32)>,
    pub best: Vec<Spot>,
    pub greedy: Vec<Spot>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trail {
    pub from: Spot,
    pub to: Spot,
    pub pheromone: f32,
    /// The move, whose pheromone is the same wherever it is made.
    pub label: String,
    /// An ant of this iteration or the one before has walked it.
    pub is_fresh: bool,
}

/// One move that an ant could make.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Odds {
    pub label: String,
    pub saving: f32,
    pub pheromone: f32,
    pub chance: f32,
    /// The chance that it would have without any pheromone.
    pub bare_chance: f32,
    pub is_chosen: bool,
}

/// A node of a parse tree. They come parents first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TreeNode {
    pub label: String,
    pub children: Vec<usize>,
    /// It is still on the parser's stack.
    pub is_pending: bool,
    pub is_current: bool,
}

/// Two series, with a value for each frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    pub title: String,
    pub names: [String; 2],
    pub points: Vec<[f32; 2]>,
    /// The second lies on top of the first.
    pub is_stacked: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub caption: String,
    pub model: Option<String>,
    pub drawing: Option<Drawing>,
    pub sheets: Vec<Sheet>,
    /// The index of the line of pseudocode that this is.
    pub line: Option<usize>,
    /// The terms in the caption, each with what it means.
    pub terms: Vec<(String, String)>,
    pub landscape: Option<Landscape>,
    pub odds: Vec<Odds>,
    pub tree: Vec<TreeNode>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub title: String,
    pub head: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// In practice mode the student fills in every column but the first.
    pub is_exercise: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tone {
    #[default]
    Plain,
    Current,
    Changed,
    Conflict,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub text: String,
    /// Why it holds what it does.
    pub reason: String,
    /// How to work it out, without the answer.
    pub hint: String,
    pub tone: Tone,
}

impl Sheet {
    /// Marks the row `current`.
    pub(super) fn of<const N: usize>(
        title: &str,
        head: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
        current: Option<usize>,
    ) -> Self {
        let row = |(index, texts): (usize, [String; N])| {
            let tone = if current == Some(index) { Tone::Current } else { Tone::Plain };
            Vec::from(texts.map(|text| Cell { text, tone, ..Cell::default() }))
        };
        Self {
            title: title.to_owned(),
            head: head.map(str::to_owned).into(),
            rows: rows.into_iter().enumerate().map(row).collect(),
            is_exercise: false,
        }
    }
}
