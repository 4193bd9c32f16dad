//! `schemant evolve` and `schemant tighten`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use schemant::frontend::evolve::{
    self, DEFAULT_BUDGET, Method, Options, Request, RevisedFile, Sources, Specialization, Tightening,
};
use schemant::frontend::mapping::Mapping;
use schemant::{Diagnostic, Format};
use serde_json::json;

use crate::disk;
use crate::flags::{Colony, References, one_of};
use crate::mapping::MappingFile;
use crate::output::{self, Failure, Report};
use crate::paths::name_of;
use crate::workload::Workload;

#[derive(Args)]
pub struct Evolve {
    /// The documents to accept: files, folders, .gz or .zip; - is standard input
    #[arg(required_unless_present = "log", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, an XSD, or a document whose internal subset is to be patched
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
    /// A DTD or an XSD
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

#[derive(Args)]
pub struct PatchDestination {
    /// Where to write the schema; S itself patches it in place [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write a unified patch instead of the schema
    #[arg(long)]
    pub patch: bool,
}

pub fn evolve(arguments: &Evolve, report: &mut Report) -> Result<(), Failure> {
    let mut workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let rejects = workload.also(&arguments.reject, report)?;
    let sources = Sources {
        rejects: workload.over(&rejects),
        log: arguments.log.as_deref().map(disk::read_text).transpose()?,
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
            .write(|costs| Mapping::between(&evolution.revision.original, &evolution.revision.loaded, costs))?;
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
    let mut files = evolution.revision.files();
    if report.is_json() {
        report.set(
            "patch",
            json!(String::from_iter(files.iter().filter(|file| file.is_changed()).map(RevisedFile::unified_diff))),
        );
    }
    match (destination.output.as_deref().filter(|path| path.as_os_str() != "-"), destination.patch) {
        (Some(path), true) => output::replace(path, &patch_bytes(&files)?),
        (Some(path), false) if is_other_notation(path, evolution.revision.original.format()) => {
            Err(Diagnostic::about(&name_of(path), "a schema is patched in its own notation; convert it afterwards"))
        }
        (Some(path), false) => write_beside(path, &files, report),
        (None, _) if report.is_json() => {
            report.set(
                "files",
                files
                    .iter()
                    .enumerate()
                    .filter(|(index, file)| *index == 0 || file.is_changed())
                    .map(|(_, file)| json!(file.after))
                    .collect(),
            );
            Ok(())
        }
        (None, true) => output::print(&patch_bytes(&files)?),
        (None, false) if files[1..].iter().any(RevisedFile::is_changed) => {
            Err(Diagnostic::about("", "more than the main file changes; give -o to write the files, or --patch"))
        }
        (None, false) => output::print(&files.remove(0).after.bytes()),
    }
}

fn patch_bytes(files: &[RevisedFile]) -> Result<Vec<u8>, Diagnostic> {
    let patches: Vec<_> =
        files.iter().filter(|file| file.is_changed()).map(RevisedFile::patch).collect::<Result<_, _>>()?;
    Ok(patches.concat())
}

fn is_other_notation(path: &Path, own: Format) -> bool {
    path.extension()
        .and_then(|extension| Format::from_extension(&extension.to_string_lossy()))
        .is_some_and(|format| format != own)
}

/// In place if `out` is the schema itself. Elsewhere every module is copied, so that `out` works there.
fn write_beside(out: &Path, files: &[RevisedFile], report: &mut Report) -> Result<(), Diagnostic> {
    let is_same = |left: &Path, right: &str| {
        left.canonicalize().is_ok_and(|real| Path::new(right).canonicalize().is_ok_and(|other| other == real))
    };
    let is_in_place = is_same(out, &files[0].path);
    let mut targets: Vec<(PathBuf, &RevisedFile)> = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let target = match index {
            0 => out.to_owned(),
            _ if is_in_place => PathBuf::from(&file.path),
            _ => out.with_file_name(&file.after.name),
        };
        let is_original = is_same(&target, &file.path);
        let is_outside = file.after.name.starts_with("../") || file.after.name.starts_with('/');
        if !is_in_place && (is_original || is_outside) && file.is_changed() {
            let advice = format!(
                "give -o {} to patch the schema in place, or an OUT in another folder, or --patch",
                files[0].path
            );
            return Err(Diagnostic::about(
                &file.path,
                format!("this module changes too, and cannot be written beside OUT; {advice}"),
            ));
        } else if is_outside && !is_in_place && !is_original {
            report.tell([Diagnostic::about(
                &file.path,
                "this module lies outside the schema's folder, and is not copied",
            )
            .into_warning()]);
        } else if file.is_changed() || !is_original {
            targets.push((target, file));
        }
    }
    targets.iter().rev().try_for_each(|(path, file)| output::replace(path, &file.after.bytes()))?;
    let listed = |(path, file): &(PathBuf, &RevisedFile)| json!({ "name": file.after.name, "path": name_of(path), "changed": file.is_changed() });
    report.set("files", targets.iter().map(listed).collect());
    Ok(())
}
