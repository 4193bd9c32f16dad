//! Where the front ends come in to evolve or tighten a schema.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::revision::Revision;
use super::{Change, Need, Options, Problem, Specialization, rounds};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::text::{Diagnostic, Source};
use crate::xml::Externals;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// Accept the documents, or follow the log if there is one.
    Widen(Options),
    /// Fit the documents closely.
    Tighten(Specialization),
}

impl Default for Request {
    fn default() -> Self {
        Self::Widen(Options::default())
    }
}

pub struct Sources<'a> {
    pub schema: &'a LoadedSchema,
    pub externals: &'a dyn Externals,
    pub documents: Documents<'a>,
    /// Documents that must stay invalid.
    pub rejects: Documents<'a>,
    /// Edits made to documents that are not at hand.
    pub log: Option<Source>,
    /// Whether a new companion of the main file must not have this name.
    pub is_taken: &'a (dyn Fn(&str) -> bool + Sync),
}

impl<'a> Sources<'a> {
    pub fn new(schema: &'a LoadedSchema, externals: &'a dyn Externals, documents: &Documents<'a>) -> Self {
        Self {
            schema,
            externals,
            documents: documents.clone(),
            rejects: documents.filter(|_| false),
            log: None,
            is_taken: &|_| false,
        }
    }
}

pub struct Report<'a> {
    /// Not to be handed over if the job `is_refused`.
    pub revision: Revision<'a>,
    /// How many were given.
    pub documents: usize,
    pub changes: Vec<Change>,
    /// What was declined, is too rare, or cannot be done.
    pub unmet: Vec<Need>,
    /// The first error of each document that needs what was declined, as a warning.
    pub still_invalid: Vec<Diagnostic>,
    pub diagnostics: Vec<Diagnostic>,
    /// No schema keeps the job's promises. The errors among the diagnostics say why.
    pub is_refused: bool,
    /// What the changed schema was checked for, as a sentence.
    pub checked: Option<String>,
    pub unmet_picks: Vec<UnmetPick>,
    /// By change, what the search for its content model was given.
    pub(crate) problems: Vec<Option<Problem>>,
    /// By key, why the way that the user picked failed the check.
    pub(super) failed_picks: BTreeMap<String, String>,
}

/// The user picked a way that no change has taken.
#[derive(Clone, Debug, thiserror::Error)]
pub enum UnmetPick {
    #[error("there is no way {} of a change '{key}'", way + 1)]
    Unknown { key: String, way: usize },
    #[error("way {} of the change '{key}' cannot be taken, since {reason}", way + 1)]
    Failed { key: String, way: usize, reason: String },
}

impl UnmetPick {
    pub fn key(&self) -> &str {
        let (Self::Unknown { key, .. } | Self::Failed { key, .. }) = self;
        key
    }
}

impl Report<'_> {
    /// The first of these keys that has declined nothing.
    pub fn unknown_key<'k>(&self, declined: &'k BTreeSet<String>) -> Option<&'k String> {
        declined.iter().find(|key| self.unmet.iter().all(|need| need.key != **key && !need.aliases.contains(key)))
    }
}

pub fn run<'a>(request: &Request, sources: &Sources<'a>) -> Result<Report<'a>, Vec<Diagnostic>> {
    let options = match request {
        Request::Tighten(request) => return rounds::tighten(sources, request),
        Request::Widen(options) => options,
    };
    let mut report = match &sources.log {
        Some(log) => rounds::follow_log(sources, log, options).map_err(|problem| vec![problem])?,
        None => rounds::widen(sources, options),
    };
    for (key, &way) in &options.picks {
        if !report.changes.iter().any(|change| change.key == *key && change.chosen == way) {
            let key = key.clone();
            report.unmet_picks.push(match report.failed_picks.remove(&key) {
                Some(reason) => UnmetPick::Failed { key, way, reason },
                None => UnmetPick::Unknown { key, way },
            });
        }
    }
    Ok(report)
}

/// Whether all that the documents need looks like a slip of the pen, so that they should change and not the schema.
pub fn has_only_typos(sources: &Sources<'_>) -> bool {
    let declining_all = Options { min_documents: usize::MAX, ..Options::default() };
    let report = rounds::widen(sources, &declining_all);
    !report.is_refused && report.unmet.iter().all(|need| need.suggestion.is_some())
}
