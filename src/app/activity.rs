//! What shows while the worker is busy, or after it was stopped.

use leptos::prelude::*;

use crate::widgets::byte_size;
use crate::workspace::{Activity, workspace};
use crate::{backend, runner};

/// Dims a result while the next is being worked out.
#[component]
pub fn Working(children: Children) -> impl IntoView {
    let workspace = workspace();
    let is_stale = Memo::new(move |_| *workspace.activity.read() != Activity::Idle);
    view! {
        <ActivityBar />
        <section class="task" class:stale=is_stale aria-label="Result" aria-busy=move || is_stale.get().to_string()>{children()}</section>
    }
}

#[component]
fn ActivityBar() -> impl IntoView {
    let workspace = workspace();
    let stopped =
        Memo::new(move |_| if let Activity::Stopped(reason) = workspace.activity.get() { Some(reason) } else { None });
    let is_working = Memo::new(move |_| matches!(*workspace.activity.read(), Activity::Working(_)));
    let progress = move || if let Activity::Working(progress) = workspace.activity.get() { progress } else { None };
    let message = move || {
        progress().map_or("Working…".to_owned(), |(done, total)| {
            format!("Read {} of {}", byte_size(done), byte_size(total))
        })
    };
    view! {
        <Show when=move || is_working.get()>
            <div class="activity working">
                <progress aria-label="Progress" value=move || progress().map(|(done, total)| done / total.max(1.0))></progress>
                <span>{message}</span>
                <button class="small" on:click=move |_| backend::stop(workspace, "Cancelled. Your files are still here.")>"Cancel"</button>
            </div>
        </Show>
        {move || stopped.get().map(|reason| view! {
            <div class="activity" role="alert">
                <span>{reason}</span>
                <button class="small" on:click=move |_| runner::run(workspace)>"Run again"</button>
            </div>
        })}
    }
}
