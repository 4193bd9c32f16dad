//! One try of ILLA's search: where it stands in the tree of tries, and what it changes in the grammar and the table.

use super::tables::Tables;
use super::{Frame, Input, Sheet};
use crate::learners::illa::{Judgement, Operation, Step};
use crate::text::counted;

const ROWS_IN_VIEW: usize = 6;

fn operation(step: &Step) -> &'static str {
    match step.operation {
        Operation::Optional => "make optional",
        Operation::ZeroOrMore => "allow any number",
        Operation::OneOrMore => "allow repeats",
        Operation::Concatenation => "insert a name",
        Operation::Alternative => "add an alternative",
    }
}

/// For the tree, and for a sentence.
fn judgement(step: &Step) -> (&'static str, &'static str) {
    match step.judgement {
        Judgement::Solves => ("✓ solves", "Now every sequence parses, so this is a solution."),
        Judgement::StillStuck => ("still stuck", "The parse gets further, but is stuck again."),
        Judgement::NotDeterministic => {
            ("✗ not LL(1)", "Two rules now share a cell, so it is not LL(1), and this branch ends.")
        }
        Judgement::AcceptsRejected => ("✗ too wide", "It would accept a sequence to reject, so this branch ends."),
        Judgement::Unwritable => ("✗ unwritable", "The notation cannot say it, so this branch ends."),
    }
}

/// `start` has the tables of the model that the search began with.
pub fn frame(input: &Input, start: &Tables, search: &[Step], index: usize) -> Frame {
    let step = &search[index];
    let round = search.partition_point(|other| other.limit < step.limit);
    let first = round.max((index + 1).saturating_sub(ROWS_IN_VIEW));
    let row = |step: &Step| [format!("{}└ {}", "│ ".repeat(step.depth), operation(step)), judgement(step).0.to_owned()];
    let title = format!("Tries with up to {}", counted(step.limit, "change"));
    let tries = Sheet::of(&title, ["Change", "Outcome"], search[first..=index].iter().map(row), Some(index - first));
    let parent = search[round..index]
        .iter()
        .rfind(|other| other.depth < step.depth)
        .map(|other| Tables::new(other.model.clone()));
    let tables = Tables::new(step.model.clone());
    let [grammar, cells] = tables.changes_from(input, parent.as_ref().unwrap_or(start));
    let opening = match step.depth {
        _ if index == round && round > 0 => {
            format!("No try has solved it, so ILLA starts again with up to {}. First", counted(step.limit, "change"))
        }
        0 => "ILLA changes the old model".to_owned(),
        _ => "ILLA goes on from the try above".to_owned(),
    };
    Frame {
        caption: format!("{opening}: {}. {}", operation(step), judgement(step).1),
        model: Some(input.spell(&step.model)),
        sheets: vec![grammar, cells, tables.sets(input), tries],
        line: Some(4),
        ..Frame::default()
    }
}
