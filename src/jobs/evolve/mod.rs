//! The jobs `evolve` and `tighten`. Both work in `rounds`, each of three steps:
//!
//! 1. Sort what the documents hold by the schema's declarations (`observations`).
//! 2. Make a `plan`: to fit documents that the schema rejects (`correct`), to fit documents closely (`tighten`), or
//!    to follow a log of edits (`log`). It has several ways for each change, the best first.
//! 3. Patch the schema's text, read it again and check it (`trial`). A change that fails the check takes its next
//!    way (`attempts`). The patching itself is in `crate::notation`.
//!
//! For RELAX NG, `grammar` does all three steps.

mod alphabet;
mod attempts;
mod change;
mod correct;
mod effect;
mod grammar;
mod log;
mod observations;
mod plan;
mod remodel;
mod reorder;
mod revision;
mod rounds;
mod run;
mod spelling;
mod tighten;
mod trial;

use std::collections::{BTreeMap, BTreeSet};

pub use change::{Change, Need, Standing};
pub use remodel::{Problem, loosened};
pub use revision::Revised;
pub use run::{Report, Request, Sources, has_only_typos, run};
use serde::{Deserialize, Serialize};
pub use tighten::{Specialization, Tightening};

use crate::learners::ants::AntSettings;
use crate::learners::silla::SillaSettings;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    #[default]
    Auto,
    Illa,
    Silla,
    Ants,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    pub method: Method,
    pub ants: AntSettings,
    pub silla: SillaSettings,
    pub seed: u64,
    /// Grammars that ILLA may try for one element.
    pub budget: usize,
    /// By a change's key, which of its ways to take, from 0.
    pub picks: BTreeMap<String, usize>,
    /// The keys of the changes, or of the needs, that are not to be made.
    pub declined: BTreeSet<String>,
    /// What fewer documents than this need is not changed.
    pub min_documents: usize,
}

pub const DEFAULT_BUDGET: usize = 2_000;

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            ants: AntSettings::default(),
            silla: SillaSettings::default(),
            seed: 0,
            budget: DEFAULT_BUDGET,
            picks: BTreeMap::new(),
            declined: BTreeSet::new(),
            min_documents: 1,
        }
    }
}
