//! Keeps the files that a drop has replaced, as the older version.

use leptos::prelude::*;
use schemant::frontend::protocol::{Settings, Task};

use crate::workspace::{Entry, NewFile, Workspace, unused_name};

fn is_schema(name: &str) -> bool {
    [".xsd", ".dtd", ".mod", ".ent", ".rng", ".rnc"]
        .iter()
        .any(|extension| name.to_ascii_lowercase().ends_with(extension))
}

/// The button's words, if these files were replaced and not just removed.
pub fn offer(workspace: Workspace, replaced: &[Entry]) -> Option<&'static str> {
    let has_successors = !replaced.is_empty() && replaced.iter().all(|old| workspace.entry(&old.name).is_some());
    has_successors
        .then(|| if replaced.iter().any(|old| is_schema(&old.name)) { "Keep both and compare" } else { "Keep both" })
}

pub fn keep_both(workspace: Workspace) {
    let Some(notice) = workspace.notice.try_update(Option::take).flatten() else { return };
    let present = workspace.files.get_untracked();
    let is_taken =
        |name: &str| present.iter().any(|entry| entry.name == name || entry.name.starts_with(&format!("{name}/")));
    let is_replaced = |name: &str| notice.undo.iter().any(|old| old.name == name);
    let mains = workspace.outcome.get_untracked().map(|outcome| outcome.schemas.clone()).unwrap_or_default();
    let has_schema = notice.undo.iter().any(|old| is_schema(&old.name));
    let main = mains.iter().find(|main| is_replaced(main)).or(mains.first()).filter(|_| has_schema);
    // Files that refer to each other must keep their names, so a schema of several goes into a folder, whole.
    let needs_folder = notice.undo.iter().any(|old| is_schema(&old.name) && Some(&old.name) != main);
    let folder = unused_name("old", is_taken);
    let old_name = |name: &str| {
        let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        if needs_folder { format!("{folder}/{name}") } else { unused_name(&format!("{stem}-old{extension}"), is_taken) }
    };
    let unchanged = present.iter().filter(|entry| needs_folder && is_schema(&entry.name) && !is_replaced(&entry.name));
    let copy =
        |entry: &Entry| Some(NewFile { name: old_name(&entry.name), blob: entry.blob()?, is_typed: entry.is_typed });
    workspace.add(notice.undo.iter().chain(unchanged).filter_map(copy).collect());
    if let Some(main) = main {
        workspace.settings.update(|settings| {
            let (schema, other) = (Some(old_name(main)), Some(main.clone()));
            *settings = Settings { task: Some(Task::Compare), merges: false, schema, other, ..settings.clone() };
        });
    }
}
