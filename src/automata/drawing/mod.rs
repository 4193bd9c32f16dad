//! Automata as pictures: which states to show, and where.

mod dfa;
mod folding;
mod layout;
mod prefix_tree;
mod shortening;

pub use dfa::draw_dfa;
pub use prefix_tree::draw_prefix_tree;
use serde::{Deserialize, Serialize};

/// Labels are set in a monospaced font of about this advance.
const CHARACTER_WIDTH: f64 = 7.4;
const LONGEST_LABEL: usize = 28;

/// The first state is the start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub width: f64,
    pub height: f64,
    pub states: Vec<DrawnState>,
    pub edges: Vec<DrawnEdge>,
    /// Each short name in the labels, with the name that it stands for.
    pub key: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Look {
    #[default]
    Plain,
    /// Added to an existing automaton.
    Grafted,
    /// Stands for a part that is not shown.
    Folded,
    /// On its way into another state, or an edge of such a state.
    Sliding,
    /// Now part of the state at the same place.
    Merged,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DrawnState {
    /// Its number in the automaton.
    pub id: usize,
    pub accepting: bool,
    pub look: Look,
    pub is_active: bool,
    /// It is never folded away.
    pub is_pinned: bool,
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DrawnEdge {
    /// By state number.
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// The label with short names, if it has any.
    pub shortened: Option<String>,
    /// A count or a probability, set after the label.
    pub note: String,
    pub look: Look,
    pub is_active: bool,
    /// SVG path data.
    pub path: String,
    /// The centre of the label.
    pub x: f64,
    pub y: f64,
}

impl DrawnState {
    pub const RADIUS: f64 = 14.0;

    pub fn new(id: usize, accepting: bool) -> Self {
        Self { id, accepting, ..Self::default() }
    }
}

impl DrawnEdge {
    pub const LABEL_HEIGHT: f64 = 18.0;

    pub fn new(from: usize, to: usize, label: String, note: String) -> Self {
        Self { from, to, label, note, ..Self::default() }
    }

    /// The label as it is drawn; the whole of it belongs in a tooltip.
    pub fn short_label(&self) -> String {
        let label = self.shortened.as_ref().unwrap_or(&self.label);
        match label.char_indices().nth(LONGEST_LABEL) {
            Some((end, _)) => format!("{}…", &label[..end]),
            None => label.clone(),
        }
    }

    pub fn label_width(&self) -> f64 {
        // East Asian characters take two columns.
        let columns = |text: &str| text.chars().map(|c| if c >= '\u{2E80}' { 2.0 } else { 1.0 }).sum::<f64>();
        let gap = if self.note.is_empty() { 0.0 } else { 1.0 };
        (columns(&self.short_label()) + gap + columns(&self.note)) * CHARACTER_WIDTH + 10.0
    }
}
