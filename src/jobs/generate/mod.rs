//! Learns how likely each transition of a schema's automata is, describes a corpus with that, and draws new documents.
//!
//! Source: Abiteboul, Amsterdamer, Deutch, Milo and Senellart, *Finding Optimal Probabilistic Generators for XML
//! Collections*. "The paper" in these modules is that one.
//!
//! - Schemas (section 2.2) and constraints (section 2.3): `automata`, `constraints` and `declared`.
//! - The p-generator (section 3.2): `skeleton`.
//! - The r-generator and ct-generator (section 3.3): [`Strategy::Restart`] and [`Strategy::Continuation`].
//! - Optimal probabilities (sections 4.2 and 5.1): `reading` and `learning`.
//! - The tests CONT and VALID (sections 5.1 and 5.2): `continuation`, `program` and `fields`.
//! - Values (section 6): `values` and `assign`.
//! - Querying the model (section 1): `queries`.
//!
//! Beyond the paper, `batch` decides how each sample is made, `coverage` and `seeking` steer towards the unused parts of
//! the schema, `keys` meets keys of several fields, `plausible` makes values, and `faults` spoils documents on purpose.

mod assign;
mod automata;
mod batch;
mod constraints;
mod continuation;
mod coverage;
mod declared;
mod faults;
mod fields;
mod keys;
mod learning;
mod mining;
mod obstacles;
mod plausible;
mod profile;
mod program;
mod queries;
mod reading;
mod run;
mod seeking;
mod skeleton;
#[cfg(test)]
mod tests;
mod values;
mod write;

pub use automata::Automata;
pub use batch::Sample;
pub use constraints::{Constraint, parse_constraints};
pub use coverage::Covered;
pub use faults::Fault;
pub use profile::{ElementProfile, Profile, Rate};
pub use queries::Answer;
pub use reading::Statistics;
pub use run::{CorpusModel, Request, run};
use serde::{Deserialize, Serialize};

use crate::text::{Diagnostic, listing};
use continuation::Continuations;
use fields::Fields;

/// How a generator meets the constraints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// Never take a step after which the constraints cannot be met.
    #[default]
    Continuation,
    /// Ignore the constraints, and start again if they cannot be met.
    Restart,
}

/// What the samples should be like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// `Random` with a corpus, and `Cover` without one.
    #[default]
    Auto,
    /// By the probabilities alone.
    Random,
    /// After the first, each seeks what the batch has not used yet.
    Cover,
    /// Only what is required.
    Minimal,
    /// Everything once.
    Full,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Generation {
    pub count: u32,
    /// Elements and attributes in one document; 0 leaves it to the corpus.
    pub size: u64,
    /// Empty for the corpus's roots, or the schema's likeliest.
    pub root: String,
    pub strategy: Strategy,
    /// Values are marked old or new while the skeleton is drawn, rather than after it.
    pub online: bool,
    /// Make values up instead of reusing the corpus's, except those that the schema lists.
    pub synthetic: bool,
    /// The most restarts for one document.
    pub restarts: u32,
    pub shape: Shape,
    /// Give each document exactly one fault.
    pub invalid: bool,
}

impl Default for Generation {
    fn default() -> Self {
        Self {
            count: 10,
            size: 0,
            root: String::new(),
            strategy: Strategy::default(),
            online: false,
            synthetic: false,
            restarts: 1_000,
            shape: Shape::default(),
            invalid: false,
        }
    }
}

/// A schema's automata with learnt probabilities and constraints, ready to draw documents.
pub struct Generator<'a> {
    automata: Automata<'a>,
    fields: Fields,
    /// `None` when every skeleton can be given values.
    continuations: Option<Continuations>,
    /// By column, how likely a value is to be new where it could be old.
    novelty: Vec<f64>,
    values: values::Values,
    spelling: write::Spelling,
    /// Kinds, with their weights.
    roots: Vec<(usize, f64)>,
    settings: Generation,
    /// The size limit of a random document.
    size: u64,
    seed: u64,
}

impl<'a> Generator<'a> {
    pub fn new(
        mut automata: Automata<'a>,
        statistics: &Statistics,
        given: &[Constraint],
        settings: &Generation,
        seed: u64,
    ) -> Result<Self, Diagnostic> {
        const WITHOUT_CORPUS: u64 = 200;
        learning::maximum_likelihood(&mut automata, &statistics.counts);
        let mut roots = automata.roots_for(&settings.root, statistics)?;
        let constraints = [constraints::resolve(given, &automata)?, declared::constraints(&automata)].concat();
        let fields = Fields::new(&automata, &constraints);
        let continuations = (!fields.is_empty()).then(|| Continuations::new(&automata, &fields));
        let first = roots[0].0;
        roots.retain(|&(root, _)| continuations.as_ref().is_none_or(|known| known.can_start(&automata, &fields, root)));
        if roots.is_empty() {
            let can_start = |fields: &Fields| Continuations::new(&automata, fields).can_start(&automata, fields, first);
            // Report only the constraints that conflict: drop each one without which the conflict remains.
            let mut needed = constraints.clone();
            for index in (0..needed.len()).rev() {
                let left_out = needed.remove(index);
                if can_start(&Fields::new(&automata, &needed)) {
                    needed.insert(index, left_out);
                }
            }
            let names = listing(needed.iter().map(|constraint| format!("'{}'", constraint.label)), "and");
            return Err(Diagnostic::about("", format!("no <{}> document can satisfy {names}", automata.name(first))));
        }
        let novelty = learning::under_constraints(&mut automata, &fields, continuations.as_ref(), statistics, settings);
        let size = if settings.size > 0 { settings.size } else { WITHOUT_CORPUS.max(2 * statistics.largest()) };
        let values = values::Values::new(&automata, statistics, settings.synthetic, seed);
        let spelling = write::Spelling::new(&automata, &roots);
        Ok(Self {
            automata,
            fields,
            continuations,
            novelty,
            values,
            spelling,
            roots,
            settings: settings.clone(),
            size,
            seed,
        })
    }
}
