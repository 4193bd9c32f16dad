//! The files, each with what it is and how it fared.

use std::collections::BTreeMap;

use leptos::prelude::*;
use schemant::frontend::protocol::{FileReport, Kind, Status};

use crate::intake::{FilePicker, NewFileButton};
use crate::widgets::{Icon, IconButton, counted, number};
use crate::workspace::workspace;

const AT_A_TIME: usize = 100;

#[derive(Clone, PartialEq)]
struct Row {
    name: String,
    icon: Icon,
    tone: &'static str,
    remark: String,
    /// Schemas come first, then what needs attention.
    rank: u8,
}

fn row(name: &str, report: Option<&FileReport>) -> Row {
    let Some(FileReport { kind, status, diagnostics, .. }) = report else {
        return Row { name: name.to_owned(), icon: Icon::File, tone: "muted", remark: "waiting".to_owned(), rank: 2 };
    };
    let errors = diagnostics.iter().filter(|found| found.is_error()).count() as u64;
    let noun = match kind {
        Kind::Document => "document",
        Kind::Dtd => "DTD",
        Kind::Xsd => "XSD",
        Kind::RelaxNg => "RELAX NG",
        Kind::Log => "log of edits",
        Kind::Constraints => "constraints",
        Kind::Rules => "rules",
        Kind::Accepted => "accepted findings",
        Kind::Hints => "hints",
        Kind::Mapping => "mapping",
        Kind::Project => "project",
        Kind::Catalog => "catalog",
        Kind::Zip | Kind::Other => "file",
    };
    let is_schema = kind.is_schema();
    let (icon, tone, remark, rank) = match status {
        Status::Unreadable => (Icon::Cross, "error", format!("unreadable {noun}"), 1),
        Status::Invalid => (Icon::Cross, "error", format!("invalid, {}", counted(errors, "error")), 1),
        Status::MustBeRejected => (Icon::Ban, "warning", "must be rejected".to_owned(), 1),
        Status::Ignored => (Icon::Dash, "muted", "not XML, passed over".to_owned(), 4),
        Status::Module => (Icon::Code, "muted", format!("{noun} module"), 3),
        Status::Valid => (Icon::Check, "good", "valid".to_owned(), 2),
        Status::Read if !diagnostics.is_empty() => {
            (Icon::Warning, "warning", format!("{noun}, {}", counted(diagnostics.len() as u64, "message")), 1)
        }
        Status::Read if is_schema => (Icon::Code, "good", noun.to_owned(), 0),
        Status::Read => (Icon::File, "muted", noun.to_owned(), 2),
    };
    Row {
        name: name.to_owned(),
        icon,
        tone,
        remark,
        rank: if is_schema && *status != Status::Module { 0 } else { rank },
    }
}

#[component]
pub fn FileList() -> impl IntoView {
    /// Up to this many files keep their order, so that rows do not jump about during an edit.
    const FEW: usize = 12;
    let workspace = workspace();
    let limit = RwSignal::new(AT_A_TIME);
    let filter = RwSignal::new(String::new());
    let total = Memo::new(move |_| workspace.files.read().len());
    let rows = Memo::new(move |_| {
        let outcome = workspace.outcome.get();
        let filter = filter.read().to_lowercase();
        let reports =
            BTreeMap::from_iter(outcome.iter().flat_map(|outcome| &outcome.files).map(|report| (report.id, report)));
        let files = workspace.files.read();
        let wanted = files.iter().filter(|entry| files.len() <= FEW || entry.name.to_lowercase().contains(&filter));
        let mut rows = Vec::from_iter(wanted.map(|entry| row(&entry.name, reports.get(&entry.id).copied())));
        if files.len() > FEW {
            rows.sort_by_key(|row| row.rank);
        }
        let hidden = rows.len().saturating_sub(limit.get());
        rows.truncate(limit.get());
        (rows, hidden)
    });
    view! {
        <aside class="files" aria-label="Files">
            <div class="bar">
                <h2>"Files "<span class="muted">{move || number(total.get() as u64)}</span></h2>
                <button class="link" on:click=move |_| workspace.remove(|_| true)>"Remove all"</button>
            </div>
            <Show when=move || { total.get() > FEW }>
                <input type="search" aria-label="Filter the files" placeholder="Filter" bind:value=filter />
            </Show>
            <ul>
                {move || rows.read().0.iter().cloned().map(row_view).collect_view()}
                <Show when=move || { rows.read().1 > 0 }>
                    <li><button class="link" on:click=move |_| *limit.write() += AT_A_TIME>{move || counted(rows.read().1 as u64, "more file")}</button></li>
                </Show>
            </ul>
            <div class="adders">
                <FilePicker label="Add files" class="small" />
                <FilePicker label="Folder" class="small" folder=true />
                <NewFileButton label="New" class="small" />
            </div>
        </aside>
    }
}

fn row_view(Row { name, icon, tone, remark, .. }: Row) -> impl IntoView {
    let workspace = workspace();
    let (folder, file) = name
        .rsplit_once('/')
        .map_or((String::new(), name.clone()), |(folder, file)| (format!(" · {folder}"), file.to_owned()));
    let label = format!("Remove {name}");
    let title = name.clone();
    let name = StoredValue::new(name);
    let is_open = move || workspace.editing.read().as_ref().is_some_and(|place| name.read_value().eq(&place.name));
    view! {
        <li class:open=is_open>
            <button class="file" title=title on:click=move |_| workspace.open(&name.get_value(), 0, 0)>
                <span class=tone>{icon.view()}</span>
                <span class="name">{file}</span>
                <small><span class=tone>{remark}</span>{folder}</small>
            </button>
            <IconButton icon=Icon::Close label on:click=move |_| {
                let name = name.get_value();
                workspace.remove(|entry| entry.name == name);
            } />
        </li>
    }
}
