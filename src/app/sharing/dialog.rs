//! What a link would hold, and how long it is, before it is copied.

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Query, Reply, Scope, Shared};

use crate::backend;
use crate::deferred::Deferred;
use crate::download::download;
use crate::widgets::saving::CopyButton;
use crate::widgets::{Modal, Segmented, counted};
use crate::workspace::workspace;

const SCOPES: [(Scope, &str, &str); 3] = [
    (Scope::Everything, "Everything", "Your files as they are, the settings and choices, this view, and the result."),
    (
        Scope::Structure,
        "Structure only",
        "Every text and attribute value in the documents becomes “x”, and the result is worked out from that. Schemas stay as they are.",
    ),
    (Scope::Result, "Result only", "No files and no settings. A result can still quote values from your documents."),
];

#[component]
pub fn ShareButton() -> impl IntoView {
    let is_open = RwSignal::new(false);
    view! {
        <button on:click=move |_| is_open.set(true)>"Share"</button>
        <Modal title="Share" is_open>{Deferred::ShareOffer.view()}</Modal>
    }
}

fn some_of(names: &[String], noun: &str) -> Option<impl IntoView + use<>> {
    const MOST_NAMED: usize = 6;
    let message = format!(
        "{}: {}{}",
        counted(names.len() as u64, noun),
        names[..names.len().min(MOST_NAMED)].join(", "),
        if names.len() > MOST_NAMED { ", …" } else { "" }
    );
    (!names.is_empty()).then(|| view! { <li>{message}</li> })
}

fn link_view(Shared { link, length, qr, files, results }: Shared) -> AnyView {
    const QUIET_ZONE: i32 = 4;
    let size = counted(length as u64, "character");
    let code = qr.map(|(side, path)| {
        let frame = format!("-{QUIET_ZONE} -{QUIET_ZONE} {0} {0}", side + 2 * QUIET_ZONE);
        view! { <svg class="qr" role="img" aria-label="The link as a QR code" viewBox=frame><path d=path /></svg> }
    });
    let offer = match link {
        Some(link) => view! { <div class="row link-row"><input readonly aria-label="The link" value=link.clone() /><CopyButton text=link /></div>{code} }.into_any(),
        None => view! { <p class="caution">"That is too long for a link. Share less, or save a project file."</p> }.into_any(),
    };
    view! { <ul class="contents">{some_of(&files, "file")}{some_of(&results, "result")}<li>{size}</li></ul>{offer} }
        .into_any()
}

#[component]
pub fn Offer() -> impl IntoView {
    let workspace = workspace();
    let chosen = RwSignal::new(0);
    let reply = RwSignal::new(None);
    Effect::new(move || {
        let index = chosen.get();
        reply.set(None);
        spawn_local(async move {
            let answer = backend::ask(
                workspace,
                Query::Share(SCOPES[index].0, untrack(|| workspace.view()), super::page_address()),
            )
            .await;
            if chosen.try_get_untracked() == Some(index) {
                reply.set(answer);
            }
        });
    });
    let content = move || match reply.get() {
        Some(Reply::Shared(shared)) => link_view(shared),
        Some(Reply::Failed(reason)) => view! { <p class="caution">{reason}</p> }.into_any(),
        _ => view! { <p class="muted">"Packing…"</p> }.into_any(),
    };
    view! {
        <Segmented label="What to share" options=SCOPES.map(|scope| scope.1.to_owned()).into() chosen=Signal::derive(move || Some(chosen.get())) choose=move |index| chosen.set(index) />
        <p>{move || SCOPES[chosen.get()].2}" "<span class="muted">"It is all in the link itself; no server keeps it."</span></p>
        {content}
        <button on:click=move |_| download(workspace, Query::ProjectFile(SCOPES[chosen.get()].0, workspace.view()))>"Save as a project file"</button>
    }
}
