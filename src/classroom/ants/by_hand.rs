//! The student's own merges, beside the colony's result.

use super::pictures::draw;
use super::{expression, start};
use crate::automata::Expr;
use crate::classroom::{Chart, Frame, Input, Moment, Sheet, Trace};
use crate::jobs::infer::{Learning, MOST_ANT_STATES};
use crate::learners::ants::Automaton;
use crate::learners::{DescriptionLength, Observer};
use crate::text::Diagnostic;

pub struct ByHand {
    /// Each with what led to it.
    stages: Vec<(String, Automaton)>,
    colony: (DescriptionLength, Automaton),
}

impl ByHand {
    pub fn new(input: &Input, learning: &Learning, merges: &[(usize, usize)]) -> Result<Self, Diagnostic> {
        let start = start(input)?;
        let colony = learning.colony(&input.samples).search(&start, Observer::none()).automata.swap_remove(0);
        let mut stages = vec![(
            "Choose two states of the automaton to merge them. Aim for the fewest bits.".to_owned(),
            start.clone(),
        )];
        let mut current = start;
        for &(left, right) in
            merges.iter().filter(|(left, right)| *left.max(right) < colony.1.size()).take(MOST_ANT_STATES)
        {
            let admitted = |merged: &Automaton| input.samples.rejected.iter().find(|word| merged.accepts(word));
            let caption = match current.merged(left.min(right), left.max(right)) {
                None => {
                    format!("Merging {left} and {right} would merge two states of the old model, which is not allowed.")
                }
                Some(merged) if let Some(word) = admitted(&merged) => {
                    format!("Merging {left} and {right} would accept “{}”, which must be rejected.", input.words(word))
                }
                Some(merged) => {
                    let saving = current.description_length().total() - merged.description_length().total();
                    current = merged;
                    format!(
                        "Merging {left} and {right} {} {:.1} bits.",
                        if saving < 0.0 { "costs" } else { "saves" },
                        saving.abs()
                    )
                }
            };
            stages.push((caption, current.clone()));
        }
        Ok(Self { stages, colony })
    }
}

impl Trace for ByHand {
    fn len(&self) -> usize {
        self.stages.len()
    }

    fn frame(&self, input: &Input, Moment { frame: index, .. }: Moment) -> Frame {
        let (caption, automaton) = &self.stages[index];
        let row = |who: &str, automaton: &Automaton| {
            let length = automaton.description_length();
            [
                who.to_owned(),
                automaton.live().count().to_string(),
                format!("{:.1}", length.model),
                format!("{:.1}", length.data),
                format!("{:.1}", length.total()),
            ]
        };
        let sheet = Sheet::of(
            "You and the colony",
            ["", "States", "Model bits", "Data bits", "Total"],
            [row("You", automaton), row("Colony", &self.colony.1)],
            None,
        );
        Frame {
            caption: caption.clone(),
            model: expression(input, automaton),
            drawing: Some(draw(input, automaton, &Vec::from_iter(automaton.live()))),
            sheets: vec![sheet],
            line: Some(index.min(1)),
            ..Frame::default()
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.stages.last()?.1.to_dfa().to_expr().ok()
    }

    fn chart(&self) -> Option<Chart> {
        let lengths = self.stages.iter().map(|(_, automaton)| automaton.description_length());
        Some(Chart {
            title: "Description length, in bits".to_owned(),
            names: ["model", "data"].map(str::to_owned),
            points: lengths.map(|length| [length.model as f32, length.data as f32]).collect(),
            is_stacked: true,
        })
    }
}
