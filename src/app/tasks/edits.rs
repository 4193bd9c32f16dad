//! Warns where a download would leave out what the user has edited in the page.

use leptos::prelude::*;
use schemant::frontend::paths::file_name;
use schemant::frontend::protocol::{Kind, Outcome, Query, Task};

use crate::download::download;
use crate::workspace::{Entry, workspace};

/// Whether the result is a revision of this file, or of the schema that it is part of.
fn is_revised(outcome: &Outcome, entry: &Entry) -> bool {
    match (&outcome.repair, outcome.files.iter().find(|report| report.id == entry.id)) {
        (Some(repair), _) => repair.documents.get(repair.document) == Some(&entry.name),
        (None, report) => {
            outcome.task == Task::Evolve && report.is_some_and(|report| matches!(report.kind, Kind::Dtd | Kind::Xsd))
        }
    }
}

#[component]
pub fn OwnEdits() -> impl IntoView {
    let workspace = workspace();
    let warning = move |outcome: &Outcome, entry: &Entry| {
        let name = file_name(&entry.name).to_owned();
        let words = match outcome.results.iter().find(|result| file_name(&result.name) == name) {
            Some(_) => format!(
                "The patch starts from {name} as you have edited it, so it leaves out your own edits. Download has both."
            ),
            None => format!("The patch and the download leave out your edits to {name}."),
        };
        let id = entry.id;
        view! { <p class="own-edits">{words}" "<button class="link" on:click=move |_| download(workspace, Query::File(id))>{format!("Save your {name}")}</button></p> }
    };
    move || {
        let outcome =
            workspace.outcome.get().filter(|outcome| outcome.results.iter().any(|result| result.diff.is_some()))?;
        let files = workspace.files.read();
        let edited = files.iter().filter(|entry| entry.is_edited() && is_revised(&outcome, entry));
        Some(edited.map(|entry| warning(&outcome, entry)).collect_view())
    }
}
