//! The changes to a schema, as a maintainer reviews them.

use serde::{Deserialize, Serialize};

use super::Options;
use super::observations::Evidence;
use crate::text::{Diagnostic, listing};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    /// Such as `book` for its content and `book@format` for an attribute.
    pub key: String,
    /// The effect as a sentence.
    #[serde(rename = "words")]
    pub description: String,
    /// The place that forced it.
    pub evidence: Option<Diagnostic>,
    /// The good ways to make it, if there are several.
    pub ways: Vec<String>,
    pub chosen: usize,
    /// The indices of the ways that were tried, and failed the check.
    pub failed: Vec<usize>,
    /// What it is for. There is none if it only follows from the change before it.
    pub needs: Vec<Need>,
    /// The type, group or entity that is changed, if other elements use it too.
    pub shared: Option<String>,
    /// Those other elements.
    pub affects: Vec<String>,
}

/// One thing that documents have and the schema lacks, such as a child or a value. Each can be declined.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Need {
    pub key: String,
    #[serde(rename = "words")]
    pub description: String,
    pub evidence: Option<Diagnostic>,
    /// How many documents have it. It is 0 where documents do not call for changes, as in tightening.
    pub documents: usize,
    /// What may have been meant, such as `<qty>`.
    pub suggestion: Option<String>,
    pub standing: Standing,
    /// The names of those documents.
    #[serde(skip)]
    pub(super) names: Vec<String>,
    /// Other keys that decline it, such as that of its change.
    #[serde(skip)]
    pub(super) aliases: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Accepted,
    Declined,
    /// Too few documents have it.
    Rare,
    /// No way to meet it passed the check.
    Impossible,
}

impl Change {
    pub(super) fn new(key: impl ToString, description: impl ToString, needs: Vec<Need>) -> Self {
        Self {
            key: key.to_string(),
            description: description.to_string(),
            evidence: needs.iter().find_map(|need| need.evidence.clone()),
            ways: Vec::new(),
            chosen: 0,
            failed: Vec::new(),
            needs,
            shared: None,
            affects: Vec::new(),
        }
    }

    /// Who else it affects, as a sentence.
    pub fn reach(&self) -> Option<String> {
        let others = listing(self.affects.iter().map(|name| format!("<{name}>")), "and");
        self.shared.as_ref().map(|shared| format!("This changes {shared}, and so also {others}."))
    }

    /// The ways that the user can pick, each with its index.
    pub fn open_ways(&self) -> impl Iterator<Item = (usize, &String)> {
        self.ways.iter().enumerate().filter(|(index, _)| !self.failed.contains(index))
    }
}

impl Need {
    pub(super) fn new(key: impl ToString, description: impl ToString, evidence: Option<Diagnostic>) -> Self {
        Self {
            key: key.to_string(),
            description: description.to_string(),
            evidence,
            documents: 0,
            suggestion: None,
            standing: Standing::Accepted,
            names: Vec::new(),
            aliases: Vec::new(),
        }
    }

    /// `documents` are the names of all.
    pub(super) fn seen(
        key: impl ToString,
        description: impl ToString,
        evidence: &Evidence,
        documents: &[String],
    ) -> Self {
        let names = Vec::from_iter(evidence.documents.iter().map(|&index| documents[index].clone()));
        Self { documents: names.len(), names, ..Self::new(key, description, evidence.place(documents)) }
    }

    /// Whether the user has chosen not to meet it.
    pub(super) fn is_waived(&self) -> bool {
        matches!(self.standing, Standing::Declined | Standing::Rare)
    }

    /// Such as "1 of 50 documents; did you mean <qty>?".
    pub fn support(&self, total: usize) -> Option<String> {
        let hint = self.suggestion.as_ref().map(|meant| format!("; did you mean {meant}?")).unwrap_or_default();
        let noun = if total == 1 { "document" } else { "documents" };
        (self.documents > 0).then(|| format!("{} of {total} {noun}{hint}", self.documents))
    }
}

impl Options {
    pub(super) fn standing(&self, need: &Need) -> Standing {
        if std::iter::once(&need.key).chain(&need.aliases).any(|key| self.declined.contains(key)) {
            Standing::Declined
        } else if need.documents < self.min_documents {
            Standing::Rare
        } else {
            Standing::Accepted
        }
    }

    /// Gives the need back if it is to be met, and else lists it as unmet.
    pub(super) fn admit(&self, mut need: Need, unmet: &mut Vec<Need>) -> Option<Need> {
        need.standing = self.standing(&need);
        if need.standing == Standing::Accepted {
            return Some(need);
        }
        // The page takes a decline back by this key.
        if let Some(alias) = need.aliases.iter_mut().find(|alias| self.declined.contains(*alias)) {
            std::mem::swap(alias, &mut need.key);
        }
        unmet.push(need);
        None
    }
}
