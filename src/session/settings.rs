//! What the user has chosen in the page. Links and project files store this.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::classroom::LessonSettings;
use crate::jobs::compare;
use crate::jobs::evolve::{Method, Options, Tightening};
use crate::jobs::generate::Generation;
use crate::jobs::infer::{Learning, Style};
use crate::jobs::mapping::Costs;
use crate::jobs::repair::Ranking;
use crate::notation::Format;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    #[default]
    Infer,
    Validate,
    Explore,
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
    /// The keys of the changes that widening is not to make.
    pub declined: BTreeSet<String>,
    /// Widening leaves out what fewer documents need.
    pub min_documents: MinDocuments,
    /// The keys of the changes that tightening is not to make.
    pub declined_narrowings: BTreeSet<String>,
    /// Evolving narrows the schema, rather than widening it.
    pub tightens: bool,
    pub tightening: Tightening,
    /// Comparing unites the schemas, rather than telling two apart.
    pub merges: bool,
    /// The path of the schema to compare with.
    pub other: Option<String>,
    pub comparing: compare::Request,
    /// As in a file of accepted findings.
    pub accepted: String,
    pub costs: Costs,
    pub repair: RepairSettings,
    /// Generating shows the corpus's profile, rather than samples.
    pub profiles: bool,
    /// Paths and documents whose probability is wanted, one to a line.
    pub questions: String,
    pub generation: Generation,
    /// As in a constraints file.
    pub constraints: String,
    pub lesson: LessonSettings,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct MinDocuments(pub usize);

impl Default for MinDocuments {
    fn default() -> Self {
        Self(Options::default().min_documents)
    }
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
    /// A limit on the edits overrules it. Stored work may have none.
    #[serde(default)]
    pub ranking: Option<Ranking>,
    pub lossless: bool,
    /// The user's renames and moves, as the text of a rules file.
    pub rules: String,
}

impl RepairSettings {
    /// Choices that were stored without a ranking are choices between the repairs with the fewest edits.
    pub fn ranking(&self) -> Ranking {
        self.ranking.unwrap_or(if self.settled.is_empty() { Ranking::Data } else { Ranking::Edits })
    }

    pub fn ranking_mut(&mut self) -> &mut Ranking {
        let ranking = self.ranking();
        self.ranking.insert(ranking)
    }

    pub fn settle(&mut self, place: String, way: String) {
        self.ranking = Some(self.ranking());
        self.settled.insert(place, way);
    }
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
            ranking: Some(Ranking::Data),
            lossless: Default::default(),
            rules: Default::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Ranking, RepairSettings};

    #[test]
    fn stored_choices_keep_the_ranking_that_they_were_made_under() {
        let read = |json| serde_json::from_str::<RepairSettings>(json).unwrap();
        assert_eq!(read(r#"{"settled": {"1:4": "delete <a/>"}}"#).ranking(), Ranking::Edits);
        let mut untouched = read("{}");
        untouched.settle("1:4".into(), "delete <a/>".into());
        assert_eq!(untouched.ranking(), Ranking::Data);
    }
}
