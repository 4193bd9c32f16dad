//! Where `evolve` and `tighten` put a changed schema: in its own files, in a copy of them, or in a patch.

use std::path::{Path, PathBuf};

use clap::Args;
use schemant::frontend::evolve::Revised;
use schemant::frontend::{LoadedSchema, Resolver, RevisedFile};
use schemant::{Diagnostic, Format};
use serde_json::json;

use crate::disk::Disk;
use crate::flags::format_of;
use crate::neighbours::Neighbours;
use crate::output::{self, Report, is_null_device};
use crate::paths::{folder_of, is_same_file, name_of, path_of};
use crate::writer::{Replaces, Target, clash};

#[derive(Args)]
pub struct PatchDestination {
    /// Where to write the schema: S itself to patch it in place, another file, or a folder [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write a unified patch instead of the schema
    #[arg(long)]
    patch: bool,
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

impl PatchDestination {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    /// The files around the main one, wherever that is to be.
    pub fn neighbours(&self, schema: &LoadedSchema, externals: &Resolver<Disk>, report: &Report) -> Neighbours {
        let main = match self.path().filter(|path| !self.patch && !Target::is_stream(path)) {
            Some(folder) if is_folder(folder) => folder.join(&schema.layout(externals)[0]),
            Some(file) => file.to_owned(),
            None => path_of(schema.main_path()),
        };
        Neighbours::of(&main, &report.ledger)
    }

    pub fn deliver(&self, revised: &Revised, format: Format, report: &mut Report) -> Result<(), Diagnostic> {
        report.tell(revised.files.iter().filter_map(|file| file.warning.clone()));
        let diff = || String::from_iter(revised.changed().map(RevisedFile::unified_diff));
        let patch = || Vec::from_iter(revised.changed().flat_map(RevisedFile::patch));
        if report.is_json() {
            report.set("patch", json!(diff()));
            report.set("patch_folder", json!(revised.patch_folder));
        }
        if self.patch {
            report.tell(revised.patch_advice().into_iter().map(|advice| Diagnostic::about("", advice).into_warning()));
        }
        let [main, modules @ ..] = &revised.files[..] else { return Ok(()) };
        let has_changed_modules = modules.iter().any(RevisedFile::is_changed);
        match self.path() {
            Some(path) if self.patch => report.writer.plan(path, &patch(), Replaces::NoInput),
            Some(path) if !Target::is_stream(path) => write_files(path, revised, format, report),
            None if report.is_json() => {
                let shown = std::iter::once(main).chain(modules.iter().filter(|file| file.is_changed()));
                report.set("files", shown.map(|file| json!(file.after)).collect());
                Ok(())
            }
            None if self.patch => output::print_text_or_bytes(diff, patch),
            stream if has_changed_modules && !stream.is_some_and(is_null_device) => {
                Err(Diagnostic::about("", "more than the main file changes; give -o to write the files, or --patch"))
            }
            Some(stream) => report.writer.plan(stream, &main.after.bytes(), Replaces::NoInput),
            None => output::print_file(&main.after),
        }
    }
}

/// The place of each file, if OUT is not the schema itself. A module outside the main file's folder has one only if
/// OUT leaves room for the whole layout: as a folder, or as a file in folders like the main one's.
fn places_of_copies(out: &Path, revised: &Revised) -> Vec<Option<PathBuf>> {
    let main_folders = Path::new(&revised.layout[0]).parent().unwrap_or(Path::new(""));
    let (main, root) = match is_folder(out) {
        true => (out.join(&revised.layout[0]), Some(out)),
        false => {
            let folder = out.parent().unwrap_or(out);
            (
                out.to_owned(),
                folder.ancestors().nth(main_folders.iter().count()).filter(|_| folder.ends_with(main_folders)),
            )
        }
    };
    let place = |(file, in_layout): (&RevisedFile, &String)| {
        let is_below = !file.after.name.starts_with("../") && Path::new(&file.after.name).is_relative();
        match root.filter(|_| Path::new(in_layout).is_relative()) {
            _ if file.is_pinned => None,
            _ if is_below => Some(folder_of(&main).join(&file.after.name)),
            root => root.map(|root| root.join(in_layout)),
        }
    };
    let modules = Vec::from_iter(revised.files.iter().zip(&revised.layout).skip(1).map(place));
    [vec![Some(main)], modules].concat()
}

/// In place if `out` is the schema itself. Elsewhere every module is copied, so that the schema works there.
fn write_files(out: &Path, revised: &Revised, format: Format, report: &mut Report) -> Result<(), Diagnostic> {
    if !is_folder(out) && format_of(out).is_some_and(|other| other != format) {
        return Err(Diagnostic::about(&name_of(out), "a schema is patched in its own notation; convert it afterwards"));
    }
    let copies = places_of_copies(out, revised);
    let main = copies[0].clone().unwrap_or_default();
    let main_path = &revised.files[0].path;
    let is_in_place = is_same_file(&main, &path_of(main_path));
    let neighbours = Neighbours::of(&main, &report.ledger);
    let mut targets: Vec<(PathBuf, &RevisedFile)> = Vec::new();
    for (index, (file, copy)) in revised.files.iter().zip(copies).enumerate() {
        let original = path_of(&file.path);
        let has_no_own_copy = copy.as_ref().is_none_or(|copy| is_same_file(copy, &original));
        let place = match copy {
            _ if is_in_place && file.is_changed() => original,
            _ if is_in_place => continue,
            _ if has_no_own_copy && file.is_changed() => {
                let or_folder = if file.is_pinned { "" } else { ", or a new folder as OUT" };
                let advice = format!("give -o {main_path} to patch the schema in place{or_folder}, or --patch");
                return Err(Diagnostic::about(
                    &file.path,
                    format!("this module changes too, and cannot be written beside OUT; {advice}"),
                ));
            }
            Some(_) if has_no_own_copy => continue,
            Some(copy)
                if index > 0
                    && std::fs::read(&copy).ok() != Some(file.after.bytes())
                    && neighbours.is_unrelated(&copy) =>
            {
                return Err(clash(&copy, &format!("a copy of the module '{}' would replace this file", file.path)));
            }
            Some(copy) => copy,
            None if file.is_pinned || is_same_file(&folder_of(&main).join(&file.after.name), &original) => continue,
            None => {
                let message = "this module lies outside the schema's folder, and is copied only if OUT is a folder";
                report.tell([Diagnostic::about(&file.path, message).into_warning()]);
                continue;
            }
        };
        if index > 0 && file.is_changed() {
            report.say(&format!(
                "{}: this module is {}",
                name_of(&place),
                if file.is_new() { "new" } else { "changed" }
            ));
        }
        targets.push((place, file));
    }
    for (place, file) in targets.iter().rev() {
        report.writer.plan(place, &file.after.bytes(), Replaces::Original(&path_of(&file.path)))?;
    }
    let listed = |(path, file): &(PathBuf, &RevisedFile)| json!({ "name": file.after.name, "path": name_of(path), "changed": file.is_changed() });
    report.set("files", targets.iter().map(listed).collect());
    Ok(())
}
