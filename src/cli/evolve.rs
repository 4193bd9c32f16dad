//! `schemant evolve` and `schemant tighten`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use schemant::Diagnostic;
use schemant::frontend::evolve::{self, DEFAULT_BUDGET, Method, Options, Request, Sources, Specialization, Tightening};
use schemant::frontend::mapping::Mapping;
use serde_json::json;

use crate::disk;
use crate::flags::{Colony, References, one_of};
use crate::mapping::MappingFile;
use crate::output::{Failure, Report};
use crate::patched::PatchDestination;
use crate::workload::Workload;

#[derive(Args)]
pub struct Evolve {
    /// The documents to accept: files, folders, .gz or .zip; - is standard input
    #[arg(required_unless_present = "log", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, an XSD, a RELAX NG grammar, or a document whose internal subset is to be patched
    #[arg(short, long, required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: PatchDestination,
    /// How to search for content models
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Method::Auto), ("illa", Method::Illa), ("silla", Method::Silla), ("ants", Method::Ants)]))]
    method: Method,
    /// Documents that must stay invalid
    #[arg(long, value_name = "PATH")]
    pub reject: Vec<PathBuf>,
    /// Follow a log of edits instead of documents (DTD only)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "reject"])]
    pub log: Option<PathBuf>,
    /// Take another of the ways that an earlier run listed for a change
    #[arg(long, value_name = "CHANGE=N", value_parser = pick)]
    pick: Vec<(String, usize)>,
    /// Leave out a change, or a part of one, by the key that an earlier run gave for it
    #[arg(long, value_name = "KEY")]
    decline: Vec<String>,
    /// Leave out the changes that fewer documents than this need
    #[arg(long, value_name = "N", default_value_t = Options::default().min_documents, conflicts_with = "log")]
    min_documents: usize,
    #[command(flatten)]
    pub mapping: MappingFile,
    /// Grammars to try for one element
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: usize,
    #[command(flatten)]
    pub references: References,
    #[command(flatten)]
    colony: Colony,
}

impl Evolve {
    pub fn options(&self) -> Options {
        Options {
            method: self.method,
            ants: self.colony.settings(),
            seed: self.colony.seed,
            budget: self.budget,
            picks: self.pick.iter().cloned().collect(),
            declined: self.decline.iter().cloned().collect(),
            min_documents: self.min_documents,
            ..Options::default()
        }
    }
}

/// People count from 1.
fn pick(text: &str) -> Result<(String, usize), &'static str> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(key, number)| Some((key.to_owned(), number.parse::<usize>().ok()?.checked_sub(1)?)));
    parsed.ok_or("expected the name of a change, =, and a number from 1")
}

#[derive(Args)]
pub struct Tighten {
    /// The documents to keep valid: files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, an XSD or a RELAX NG grammar
    #[arg(short, long, required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: PatchDestination,
    /// Do only these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    pub only: Vec<Part>,
    /// Leave out these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    pub skip: Vec<Part>,
    /// A run of more repeats than this is left without a bound
    #[arg(long, value_name = "N", default_value_t = Tightening::default().rep_min)]
    pub rep_min: u32,
    /// With ants, the colony also looks for models that the rules miss
    #[arg(long = "method", value_name = "METHOD", default_value = "rules", value_parser = one_of(&[("rules", false), ("ants", true)]), action = clap::ArgAction::Set)]
    uses_ants: bool,
    /// Leave out a change, by the key that an earlier run gave for it
    #[arg(long, value_name = "KEY")]
    decline: Vec<String>,
    #[command(flatten)]
    pub references: References,
    #[command(flatten)]
    colony: Colony,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Part {
    /// Remove what is never used
    Prune,
    /// Correct how often things occur
    Bounds,
    /// Join optional neighbours that come together, or that exclude each other
    Group,
    /// Narrow simple types
    Types,
    /// Simplify models without changing what they accept
    Refactor,
}

pub fn evolve(arguments: &Evolve, report: &mut Report) -> Result<(), Failure> {
    let mut workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let rejects = workload.also(&arguments.reject, report)?;
    let neighbours = arguments.destination.neighbours(&workload.schema, &workload.resolver, report);
    let is_taken = |name: &str| neighbours.is_taken(name);
    let sources = Sources {
        is_taken: &is_taken,
        rejects: workload.over(&rejects),
        log: arguments.log.as_deref().map(|path| disk::read_text(path, &report.ledger)).transpose()?,
        ..Sources::new(&workload.schema, &workload.resolver, &workload.documents())
    };
    let options = arguments.options();
    let evolution = evolve::run(&Request::Widen(options.clone()), &sources)?;
    workload.finish();
    if let Some(pick) = evolution.unmet_picks.first().filter(|_| !evolution.is_refused) {
        return Err(Diagnostic::about("", format!("{pick}; without --pick the ways are listed")).into());
    }
    require_known(&evolution, &options.declined)?;
    if !evolution.is_refused {
        arguments
            .mapping
            .write(report, |costs| Mapping::between(&evolution.revision.original, &evolution.revision.loaded, costs))?;
    }
    Ok(deliver(&evolution, &arguments.destination, report)?)
}

pub fn tighten(arguments: &Tighten, report: &mut Report) -> Result<(), Failure> {
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let wanted =
        |part| (arguments.only.is_empty() || arguments.only.contains(&part)) && !arguments.skip.contains(&part);
    let [prune, bounds, group, types, refactor] =
        [Part::Prune, Part::Bounds, Part::Group, Part::Types, Part::Refactor].map(wanted);
    let parts =
        Tightening { prune, bounds, group, types, refactor, ants: arguments.uses_ants, rep_min: arguments.rep_min };
    let declined = BTreeSet::from_iter(arguments.decline.iter().cloned());
    let request = Specialization {
        parts,
        ants: arguments.colony.settings(),
        seed: arguments.colony.seed,
        declined: declined.clone(),
    };
    let sources = Sources::new(&workload.schema, &workload.resolver, &workload.documents());
    let evolution = evolve::run(&Request::Tighten(request), &sources)?;
    workload.finish();
    require_known(&evolution, &declined)?;
    Ok(deliver(&evolution, &arguments.destination, report)?)
}

fn require_known(evolution: &evolve::Report<'_>, declined: &BTreeSet<String>) -> Result<(), Diagnostic> {
    let unknown = |key| {
        Diagnostic::about("", format!("there is no change '{key}' to decline; without --decline the keys are listed"))
    };
    evolution.unknown_key(declined).map(unknown).map_or(Ok(()), Err)
}

fn deliver(
    evolution: &evolve::Report<'_>,
    destination: &PatchDestination,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let changes = if evolution.is_refused { &[][..] } else { &evolution.changes };
    report.set("changes", json!(changes));
    report.set("documents", json!(evolution.documents));
    report.set("unmet", json!(evolution.unmet));
    report.set("checked", json!(evolution.checked));
    if evolution.is_refused {
        report.set("patch", json!(""));
        report.set("files", json!([]));
        report.tell(evolution.diagnostics.clone());
        return Ok(());
    }
    crate::changes::tell(evolution, report);
    destination.deliver(&evolution.revision.revised(), evolution.revision.original.format(), report)
}
