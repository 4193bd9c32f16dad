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
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub frames: usize,
    pub chart: Option<Chart>,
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
    Conflict,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub text: String,
    /// Why it holds what it does.
    pub reason: String,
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
            Vec::from(texts.map(|text| Cell { text, reason: String::new(), tone }))
        };
        Self {
            title: title.to_owned(),
            head: head.map(str::to_owned).into(),
            rows: rows.into_iter().enumerate().map(row).collect(),
            is_exercise: false,
        }
    }
}
