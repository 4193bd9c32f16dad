//! `schemant evolve` and `schemant tighten`.

use std::path::{Path, PathBuf};

use schemant::frontend::evolve::{self, Request, RevisedFile, Sources, Tightening};
use schemant::frontend::mapping::Mapping;
use schemant::{Diagnostic, Format};
use serde_json::json;

use crate::arguments::{Evolve, Part, PatchDestination, Tighten};
use crate::disk::{self, name_of};
use crate::output::{self, Failure, Report};
use crate::workload::Workload;

pub fn evolve(arguments: &Evolve, report: &mut Report) -> Result<(), Failure> {
    let mut workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let rejects = workload.also(&arguments.reject, report)?;
    let sources = Sources {
        rejects: workload.over(&rejects),
        log: arguments.log.as_deref().map(disk::read_text).transpose()?,
        ..Sources::new(&workload.schema, &workload.resolver, &workload.documents())
    };
    let evolution = evolve::run(&Request::Widen(arguments.options()), &sources)?;
    workload.finish();
    if let Some(pick) = evolution.unmet_picks.first() {
        return Err(Diagnostic::about("", format!("{pick}; without --pick the ways are listed")).into());
    }
    arguments
        .mapping
        .write(|costs| Mapping::between(&evolution.revision.original, &evolution.revision.loaded, costs))?;
    Ok(deliver(&evolution, &arguments.destination, report)?)
}

pub fn tighten(arguments: &Tighten, report: &mut Report) -> Result<(), Failure> {
    let workload = Workload::gather(&arguments.paths, &arguments.schema, &arguments.references, report)?;
    let wanted =
        |part| (arguments.only.is_empty() || arguments.only.contains(&part)) && !arguments.skip.contains(&part);
    let [prune, bounds, group, types, refactor] =
        [Part::Prune, Part::Bounds, Part::Group, Part::Types, Part::Refactor].map(wanted);
    let parts = Tightening { prune, bounds, group, types, refactor, rep_min: arguments.rep_min };
    let sources = Sources::new(&workload.schema, &workload.resolver, &workload.documents());
    let evolution = evolve::run(&Request::Tighten(parts), &sources)?;
    workload.finish();
    Ok(deliver(&evolution, &arguments.destination, report)?)
}

fn deliver(
    evolution: &evolve::Report<'_>,
    destination: &PatchDestination,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    report.set("changes", json!(evolution.changes));
    for change in &evolution.changes {
        let place = change
            .evidence
            .as_ref()
            .map_or(String::new(), |place| format!("{}:{}:{}: ", place.file, place.line, place.column));
        report.say(&format!("{place}{}", change.description));
        for (index, way) in change.ways.iter().enumerate().filter(|(index, _)| *index != change.chosen) {
            report.say(&format!("  or, with --pick '{}={}': {way}", change.key, index + 1));
        }
    }
    report.tell(evolution.diagnostics.clone());
    let mut files = evolution.revision.files();
    let patch: String = files.iter().filter(|file| file.is_changed()).map(RevisedFile::unified_diff).collect();
    report.set("patch", json!(patch));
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
