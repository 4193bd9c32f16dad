//! The frame around everything: header, columns and notices.

use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use schemant::frontend::protocol::Task;

use crate::deferred::{self, Deferred};
use crate::files::{FileList, versions};
use crate::keeping::{self, SavedWork};
use crate::sharing::{self, ShareButton, VisitBanner};
use crate::tasks::{TaskPane, TaskTabs};
use crate::welcome::Welcome;
use crate::widgets::{Icon, IconButton};
use crate::workspace::{Workspace, workspace};
use crate::{backend, focus, intake, navigation, runner, typing};
use leptos::task::spawn_local;

#[component]
pub fn Shell() -> impl IntoView {
    let workspace = Workspace::new();
    provide_context(workspace);
    deferred::provide();
    backend::warm_up(workspace);
    runner::follow(workspace);
    let owner = Owner::current().unwrap_or_default();
    let is_ready = RwSignal::new(false);
    spawn_local(async move {
        let is_shared = sharing::open_link(workspace).await;
        if !is_shared {
            let complaint = workspace.visit.get_untracked();
            keeping::restore(workspace, None).await;
            workspace.visit.set(complaint);
        }
        if is_shared {
            keeping::save_now(workspace);
        }
        owner.with(|| keeping::follow(workspace));
        navigation::open_lesson(workspace);
        owner.with(|| navigation::follow(workspace));
        is_ready.set(true);
    });
    window_event_listener(leptos::ev::hashchange, move |_| {
        if !navigation::open_lesson(workspace) {
            spawn_local(async move { _ = sharing::open_link(workspace).await });
        }
    });
    window_event_listener(leptos::ev::focusout, |_| _ = typing::flush());
    focus::keep_on_the_page();
    let is_dragging = intake::accept_drops_and_pastes(workspace);
    let has_files = Memo::new(move |_| !workspace.is_empty() && !workspace.is_home.get());
    let is_learning = Memo::new(move |_| has_files.get() && workspace.settings.read().task == Some(Task::Learn));
    let has_elements = workspace.part(|outcome| !outcome.elements.is_empty());
    let edited = Memo::new(move |_| workspace.editing.read().as_ref().map(|place| place.name.clone()));
    view! {
        <header class="top">
            <h1><button title="To the first screen. Your work stays." on:click=move |_| workspace.is_home.set(true)><img src="icon.svg" alt="" width="28" height="28" />"Schemant"</button></h1>
            <Show when=move || has_files.get() fallback=move || view! { <nav class="tabs" aria-label="Tasks"><button on:click=move |_| crate::learn::enter(workspace)>"Classroom"</button></nav> }>
                <TaskTabs />
            </Show>
            <div class="actions"><a class="button quiet" href="help.html" target="_blank">"Help"</a><SavedWork /><Show when=move || has_files.get()><ShareButton /></Show></div>
        </header>
        <VisitBanner />
        <Show when=move || is_learning.get()>{Deferred::Classroom.view()}</Show>
        <Show when=move || !has_files.get() && is_ready.get()><Welcome /></Show>
        <Show when=move || !has_files.get() && !is_ready.get()><main class="welcome"><p class="muted">"Opening…"</p></main></Show>
        <Show when=move || has_files.get() && !is_learning.get()>
            <div class="columns" class:inspecting=has_elements>
                <FileList />
                <main class="middle">
                    {move || edited.get().map(|name| Deferred::Editor(name).view())}
                    <TaskPane />
                </main>
                <Show when=move || has_elements.get()>{Deferred::Inspector.view()}</Show>
            </div>
        </Show>
        <Toast />
        <Show when=move || is_dragging.get()>
            <div class="drop-veil">"Drop to add"</div>
        </Show>
    }
}

#[component]
fn Toast() -> impl IntoView {
    let workspace = workspace();
    Effect::new(move |_: Option<Option<Timeout>>| {
        const SHOWN_MS: u32 = 15_000;
        workspace.notice.read().as_ref().map(|_| Timeout::new(SHOWN_MS, move || workspace.notice.set(None)))
    });
    let toast = move || {
        workspace.notice.get().map(|notice| {
            let undo = (!notice.undo.is_empty() || notice.settings.is_some())
                .then(|| view! { <button on:click=move |_| workspace.undo()>"Undo"</button> });
            let keep = untrack(|| versions::offer(workspace, &notice.undo))
                .map(|words| view! { <button on:click=move |_| versions::keep_both(workspace)>{words}</button> });
            view! {
                <div class="toast">
                    <span>{notice.text}</span>
                    {keep}
                    {undo}
                    <IconButton icon=Icon::Close label="Dismiss" on:click=move |_| workspace.notice.set(None) />
                </div>
            }
        })
    };
    view! { <div role="status">{toast}</div> }
}
