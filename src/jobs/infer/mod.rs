//! The job `infer`. One pass over each document gives a `summary`, which becomes a schema in phases:
//!
//! 1. See the names as the notation does (`dialect_summary`).
//! 2. Find the containers of made-up names (`wildcards`), and what is left to declare (`coverage`).
//! 3. Decide which contexts share a type: those of one name (`classes`), then of different names (`pooling`).
//! 4. Learn each element's children (`content`) and values (`values`, `links`), and follow the user's `hints`.
//! 5. Put the schema together (`build`), merge equal types (`sharing`), and name them as the `style` asks.
//!
//! `guesses` lists where the result goes beyond the documents, and `check` tests it against the summary.

mod attributes;
mod build;
mod check;
mod classes;
mod content;
mod corpus;
mod coverage;
mod declarations;
mod dialect_summary;
mod guesses;
mod habits;
pub(crate) mod hints;
mod learners;
mod links;
mod markup;
mod models;
pub(super) mod numbers;
mod pooling;
mod report;
mod run;
mod sharing;
mod simple_types;
mod spellings;
mod strictness;
mod style;
pub(crate) mod summary;
mod type_names;
mod value_types;
mod values;
mod wildcards;

use std::collections::BTreeSet;

pub use check::check;
pub use content::{Candidate, Method, learn_samples};
pub use corpus::Corpus;
pub use dialect_summary::{DialectSummary, Member};
pub use guesses::{Guess, GuessKind};
pub use learners::{Learner, Learning, MOST_ANT_STATES};
pub use report::{GuessReport, HintReport, HintStatus};
pub use run::{Hints, Report, Request, Sources, run};
pub use strictness::Strictness;
pub use style::Style;
pub use summary::Summarizing;

use crate::jobs::infer::summary::{Context, Summary, Usage};
use crate::schema::{ElementId, Schema};
use coverage::Coverage;
use hints::{Effects, Hint};

/// What the notation being written can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Literal names, one type for each, and no datatypes.
    Dtd,
    Xsd,
    /// An XSD that must fit in one file, and so leaves other namespaces unchecked.
    SingleXsd,
    RelaxNg,
}

impl Dialect {
    fn is_xsd(self) -> bool {
        matches!(self, Dialect::Xsd | Dialect::SingleXsd)
    }
}

/// How to infer.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub dialect: Dialect,
    pub learning: Learning,
    pub style: Option<Style>,
    pub hints: &'a [Hint],
}

/// A schema, with the reasons for it.
pub struct Inferred {
    pub schema: Schema,
    /// The summary that it was learnt from, with the names that the evidence refers to.
    pub summary: DialectSummary,
    /// By element.
    pub evidence: Vec<Evidence>,
    /// Namespaces that a single XSD file has to leave unchecked.
    pub unchecked: BTreeSet<String>,
    /// Elements that a DTD had to loosen for the sake of standalone documents.
    pub loosened: Vec<ElementId>,
    /// Elements for which the chosen learner found nothing, and that have the default learner's model.
    pub fallbacks: Vec<ElementId>,
    pub effects: Effects,
}

/// Why an element's type is what it is.
pub struct Evidence {
    /// The places in the documents that this declaration serves.
    pub contexts: Vec<Context>,
    pub usage: Usage,
    /// The models that were considered, the chosen one first.
    pub candidates: Vec<Candidate>,
    pub guesses: Vec<Guess>,
}

/// `rejects` holds documents whose sequences of children the models should not accept.
pub fn infer(corpus: &Summary, rejects: &Summary, options: Options<'_>) -> Inferred {
    let summary = DialectSummary::new(corpus, options.dialect, options.learning.strictness);
    let rejects = DialectSummary::new(rejects, options.dialect, options.learning.strictness);
    let coverage = Coverage::new(&summary, wildcards::find(&summary, options.hints));
    let mut classes = classes::classify(&summary, &coverage);
    // What elements have taken from each other could not be narrowed again to keep a document out.
    if summary.generalization.hedges() && rejects.elements.is_empty() {
        if options.dialect == Dialect::Dtd {
            spellings::share(&summary, &mut classes);
        }
        pooling::pool(&summary, &mut classes);
        markup::share(&summary, &mut classes);
    }
    let built = build::build(&summary, &coverage, &classes, &rejects, options);
    let mut schema = built.schema;
    schema.entities = build::entities(corpus);
    if options.dialect != Dialect::Dtd {
        let style = options.style.filter(|_| options.dialect.is_xsd());
        sharing::merge_equal_types(&mut schema);
        type_names::name_types(&mut schema, &summary, &built.evidence, style);
        style::arrange(&mut schema, style, &summary, &coverage, &built.evidence);
    }
    Inferred {
        schema,
        summary,
        evidence: built.evidence,
        unchecked: built.unchecked,
        loosened: built.loosened,
        fallbacks: built.fallbacks,
        effects: built.effects,
    }
}
