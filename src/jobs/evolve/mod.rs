//! The jobs `evolve` and `tighten`. Both work in `rounds`, each of three steps:
//!
//! 1. Sort what the documents hold by the schema's declarations (`observations`).
//! 2. Plan the changes: to fit documents that the schema rejects (`correct`), to fit documents
//!    closely (`tighten`), or to follow a log of edits (`log`).
//! 3. Patch the schema's text and read it again (`revision`). The patching itself is in `crate::notation`.

mod alphabet;
mod attributes;
mod change;
mod content;
mod correct;
mod declare;
mod log;
mod observations;
mod remodel;
mod revision;
mod rounds;
mod run;
mod tighten;
mod values;

use std::collections::BTreeMap;

pub use change::Change;
use correct::correct;
use log::follow_log;
pub use remodel::{Problem, loosened};
pub use revision::RevisedFile;
pub use run::{Report, Request, Sources, run};
use serde::{Deserialize, Serialize};
pub use tighten::Tightening;
use tighten::tighten;

use crate::learners::ants::AntSettings;
use crate::notation::patch::{Action, Amendment};
use crate::schema::{ElementId, Schema, TypeId};
use crate::text::Diagnostic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    #[default]
    Auto,
    Illa,
    Ants,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    pub method: Method,
    pub ants: AntSettings,
    pub seed: u64,
    /// Grammars that ILLA may try for one element.
    pub budget: usize,
    /// By a change's key, which of its ways to take, from 0.
    pub picks: BTreeMap<String, usize>,
}

pub const DEFAULT_BUDGET: usize = 2_000;

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            ants: AntSettings::default(),
            seed: 0,
            budget: DEFAULT_BUDGET,
            picks: BTreeMap::new(),
        }
    }
}

pub struct Proposal {
    pub change: Change,
    pub amendments: Vec<Amendment>,
    /// What the search for a content model was given.
    pub problem: Option<Problem>,
}

pub struct Plan {
    /// The schema with the new elements and types that the amendments refer to.
    pub draft: Schema,
    pub proposals: Vec<Proposal>,
    pub notes: Vec<Diagnostic>,
}

/// An element, and the type that it has where the change applies.
type Target = (ElementId, TypeId);

impl Plan {
    fn new(schema: &Schema) -> Self {
        Self { draft: schema.clone(), proposals: Vec::new(), notes: Vec::new() }
    }

    fn propose(&mut self, (element, type_id): Target, action: Action, change: Change) {
        self.proposals.push(Proposal {
            change,
            amendments: vec![Amendment { element, type_id, action, narrows: false }],
            problem: None,
        });
    }
}
