//! Errors and warnings, each a way to its line.

use leptos::prelude::*;
use schemant::Diagnostic;

use super::{Icon, counted};
use crate::intake::FilePicker;
use crate::workspace::workspace;

const AT_A_TIME: usize = 50;

#[component]
pub fn Messages(#[prop(into)] list: Signal<Vec<Diagnostic>>) -> impl IntoView {
    let shown = RwSignal::new(AT_A_TIME);
    let hidden = move || list.read().len().saturating_sub(shown.get());
    view! {
        <Show when=move || !list.read().is_empty()>
            <ul class="messages">
                {move || list.read().iter().take(shown.get()).cloned().map(message).collect_view()}
                <Show when=move || { hidden() > 0 }>
                    <li><button class="link" on:click=move |_| *shown.write() += 4 * AT_A_TIME>{move || counted(hidden() as u64, "more message")}</button></li>
                </Show>
            </ul>
        </Show>
    }
}

fn message(found: Diagnostic) -> impl IntoView {
    let workspace = workspace();
    let (class, icon) = if found.is_error() { ("error", Icon::Cross) } else { ("warning", Icon::Warning) };
    let Diagnostic { file, line, column, message, path, missing, .. } = found;
    let label = if line == 0 { file.clone() } else { format!("{file}:{line}:{column}") };
    let place = match untrack(|| workspace.entry(&file)) {
        Some(_) => {
            view! { <button class="link place" on:click=move |_| workspace.open(&file, line, column)>{label}</button> }
                .into_any()
        }
        None => view! { <span class="place">{label}</span> }.into_any(),
    };
    let offer = missing.map(|reference| {
        let name = reference.rsplit(['/', ':']).next().unwrap_or_default().to_owned();
        view! { <FilePicker label=format!("Add {name}…") class="small" /> }
    });
    view! {
        <li class=class>
            <span role="img" aria-label=class>{icon.view()}</span>
            <div>{place}" "{message}" "{path.map(|path| view! { <code class="muted">{path}</code> })}{offer}</div>
        </li>
    }
}
