//! Links and project files: making them, and opening them beside the visitor's own work.

mod dialog;

pub use dialog::{Offer, ShareButton};
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::Diagnostic;
use schemant::frontend::protocol::{Project, ProjectFile, Query, Reply, Scope};
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

use crate::widgets::{Icon, IconButton};
use crate::workspace::{Entry, NewFile, Snapshot, State, Visit, Workspace, workspace};
use crate::{backend, keeping};

/// What a link or project holds becomes a workspace of its own.
pub fn open(workspace: Workspace, project: Result<Box<Project>, Diagnostic>) {
    let Project { scope, files, settings, view, results, .. } = match project {
        Ok(project) => *project,
        Err(problem) => return workspace.visit.set(Some(Visit::Failed(problem.to_string()))),
    };
    let own = untrack(|| (!workspace.is_empty()).then(|| workspace.snapshot()));
    keeping::save_now(workspace);
    let record = keeping::switch_record(JsValue::UNDEFINED, true);
    let entry = |file: &ProjectFile| {
        let blob = gloo::file::Blob::new(&file.bytes().unwrap_or_default()[..]).into();
        Entry {
            must_be_rejected: file.rejected,
            ..Entry::new(NewFile { name: file.name.clone(), blob, is_typed: file.typed })
        }
    };
    workspace.restore(Snapshot {
        files: files.iter().map(entry).collect(),
        state: State { settings, view, stored: results },
    });
    workspace.visit.set(Some(Visit::Open(scope, own.map(|own| Box::new((own, record))))));
}

/// Opens the link in the address bar, if there is one, and says whether that worked.
pub async fn open_link(workspace: Workspace) -> bool {
    let Some(fragment) = window()
        .location()
        .hash()
        .ok()
        .filter(|fragment| fragment.len() > 1 && !crate::navigation::is_lesson_address())
    else {
        return false;
    };
    let Some(Reply::Project(_, project)) = backend::ask(workspace, Query::OpenLink(fragment)).await else {
        return false;
    };
    let is_opened = project.is_ok();
    // From here on the address would be out of date, and a reload finds the saved workspace.
    _ = window().history().map(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(&page_address())));
    open(workspace, project);
    is_opened
}

pub fn page_address() -> String {
    window().location().href().unwrap_or_default().split('#').next().unwrap_or_default().to_owned()
}

#[component]
pub fn VisitBanner() -> impl IntoView {
    let workspace = workspace();
    let go_back = move |own: Snapshot, record: js_sys::Promise| {
        keeping::save_now(workspace);
        spawn_local(async move {
            _ = keeping::switch_record(JsFuture::from(record).await.unwrap_or_default(), false);
            workspace.restore(own);
        });
    };
    let banner = move |visit: Visit| {
        let (class, message, own) = match visit {
            Visit::Open(scope, own) => {
                let without = match scope {
                    Scope::Everything => "",
                    Scope::Structure => ", with stand-ins for the documents' text and values",
                    Scope::Result => ", without the files that it was made from",
                };
                let message = format!(
                    "This was shared with you{without}. It has a workspace of its own, and yours is untouched."
                );
                ("banner", message, own)
            }
            Visit::Failed(reason) => ("banner failed", reason, None),
        };
        let own = own.map(|own| StoredValue::new_local(*own));
        view! {
            <section class=class aria-label="About what was shared">
                <span role="alert">{message}</span>
                {own.map(|own| view! { <button class="small" on:click=move |_| { let (own, record) = own.get_value(); go_back(own, record) }>"Back to my work"</button> })}
                <IconButton icon=Icon::Close label="Dismiss" on:click=move |_| workspace.visit.set(None) />
            </section>
        }
    };
    move || workspace.visit.get().map(banner)
}
