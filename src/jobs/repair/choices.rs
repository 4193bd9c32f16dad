//! The places at which repairs differ, so that the user can settle them one at a time.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Repair;

/// A place at which the solutions differ. Each way is what some of them do there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// `line:column`.
    pub place: String,
    pub ways: Vec<String>,
}

impl Repair {
    fn ways(&self) -> BTreeMap<(u64, u64), String> {
        let at_one_place = self.steps.chunk_by(|left, right| (left.line, left.column) == (right.line, right.column));
        at_one_place
            .map(|steps| {
                (
                    (steps[0].line, steps[0].column),
                    Vec::from_iter(steps.iter().map(|step| step.description.as_str())).join(", then "),
                )
            })
            .collect()
    }

    /// Whether it does, at each settled place, what was settled there.
    pub fn agrees_with(&self, settled: &BTreeMap<String, String>) -> bool {
        let ways =
            BTreeMap::from_iter(self.ways().into_iter().map(|((line, column), way)| (format!("{line}:{column}"), way)));
        settled.iter().all(|(place, way)| {
            // A reading is settled alone, though its place may have further edits.
            let is_reading = |step: &super::Step| {
                step.description == *way
                    && way.starts_with("change ")
                    && format!("{}:{}", step.line, step.column) == *place
            };
            ways.get(place).map_or(NOTHING, String::as_str) == way || self.steps.iter().any(is_reading)
        })
    }
}

const NOTHING: &str = "change nothing";

/// What is still open among these repairs, in the order of the document.
pub fn choices(repairs: &[Repair]) -> Vec<Choice> {
    let all = Vec::from_iter(repairs.iter().map(Repair::ways));
    let choice = |place: &(u64, u64)| {
        let ways = indexmap::IndexSet::<_>::from_iter(
            all.iter().map(|ways| ways.get(place).map_or(NOTHING, String::as_str).to_owned()),
        );
        (ways.len() > 1).then(|| Choice { place: format!("{}:{}", place.0, place.1), ways: ways.into_iter().collect() })
    };
    BTreeSet::from_iter(all.iter().flat_map(BTreeMap::keys)).into_iter().filter_map(choice).collect()
}
