//! Where the front ends come in to repair or translate a document.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Step;
use super::enumeration::Problem;
use crate::files::revised::RevisedFile;
use crate::files::schema::LoadedSchema;
use crate::jobs::mapping::{Guide, Mapping};
use crate::text::{Diagnostic, Source};
use crate::xml::Externals;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The most edits; `None` for as few as will do.
    pub max_cost: Option<u64>,
    /// By place, what a repair must do there. See [`super::Choice`].
    pub settled: BTreeMap<String, String>,
    /// How many repairs to give.
    pub wanted: usize,
    /// How many repairs to look through for those that agree with `settled`.
    pub most_searched: usize,
}

/// What the document is to fit.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Schema(&'a LoadedSchema),
    /// `destination` counts among [`Mapping::destinations`].
    Mapping {
        mapping: &'a Mapping,
        destination: usize,
    },
}

pub struct Sources<'a> {
    pub document: Source,
    pub target: Target<'a>,
    pub externals: &'a dyn Externals,
}

#[derive(Clone, Debug)]
pub struct Repair {
    pub cost: u64,
    pub steps: Vec<Step>,
    pub revised: RevisedFile,
}

pub struct Report {
    pub count: usize,
    /// Why there is no repair, or why there may be more.
    pub shortfall: Option<Diagnostic>,
}

/// Hands the repairs to `take` one at a time, the cheapest first, since there may be more than fit in memory.
pub fn run(
    request: &Request,
    sources: Sources<'_>,
    mut take: impl FnMut(Repair) -> Result<(), Diagnostic>,
) -> Result<Report, Vec<Diagnostic>> {
    let (schema, guide) = match sources.target {
        Target::Schema(schema) => (schema.clone(), Guide::default()),
        Target::Mapping { mapping, destination } => mapping.towards(destination)?,
    };
    let problem = Problem::new(schema, guide, sources.externals, sources.document).map_err(|error| vec![error])?;
    let mut repairs = problem.repairs(request.max_cost);
    let searched = repairs.by_ref().take(request.most_searched);
    let mut count = 0;
    for repair in searched.filter(|repair| repair.agrees_with(&request.settled)).take(request.wanted) {
        take(repair).map_err(|error| vec![error])?;
        count += 1;
    }
    Ok(Report { count, shortfall: repairs.shortfall(count) })
}
