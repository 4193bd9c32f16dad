//! Where the front ends come in to evolve or tighten a schema.

use serde::{Deserialize, Serialize};

use super::revision::Revision;
use super::{Change, Options, Problem, Tightening, rounds};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::text::{Diagnostic, Source};
use crate::xml::Externals;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// Accept the documents, or follow the log if there is one.
    Widen(Options),
    /// Fit the documents closely.
    Tighten(Tightening),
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
}

impl<'a> Sources<'a> {
    pub fn new(schema: &'a LoadedSchema, externals: &'a dyn Externals, documents: &Documents<'a>) -> Self {
        Self { schema, externals, documents: documents.clone(), rejects: documents.filter(|_| false), log: None }
    }
}

pub struct Report<'a> {
    pub revision: Revision<'a>,
    pub changes: Vec<Change>,
    /// Errors say which documents could not be satisfied.
    pub diagnostics: Vec<Diagnostic>,
    pub unmet_picks: Vec<UnmetPick>,
    /// By change, what the search for its content model was given.
    pub(crate) problems: Vec<Option<Problem>>,
}

/// The user picked a way that no change has. If there is a change with that key, it took its first way.
#[derive(Clone, Debug, thiserror::Error)]
#[error("there is no way {} of a change '{key}'", way + 1)]
pub struct UnmetPick {
    pub key: String,
    /// From 0.
    way: usize,
}

pub fn run<'a>(request: &Request, sources: &Sources<'a>) -> Result<Report<'a>, Vec<Diagnostic>> {
    let Sources { schema, externals, documents, rejects, log } = sources;
    let options = match request {
        Request::Tighten(parts) => return rounds::tighten(schema, *externals, documents, *parts),
        Request::Widen(options) => options,
    };
    let mut report = match log {
        Some(log) => rounds::follow_log(schema, *externals, log)?,
        None => rounds::widen(schema, *externals, documents, rejects, options)?,
    };
    for (key, &way) in &options.picks {
        if !report.changes.iter().any(|change| change.key == *key && change.chosen == way) {
            report.unmet_picks.push(UnmetPick { key: key.clone(), way });
        }
    }
    Ok(report)
}
