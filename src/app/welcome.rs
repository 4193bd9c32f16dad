//! The first visit.

use leptos::prelude::*;

use crate::examples::EXAMPLES;
use crate::intake::{FilePicker, NewFileButton};
use crate::tasks::task_name;
use crate::widgets::Icon;
use crate::workspace::workspace;

#[component]
pub fn Welcome() -> impl IntoView {
    let workspace = workspace();
    let examples = EXAMPLES.iter().map(|example| {
        view! {
            <li>
                <button class="example" on:click=move |_| example.open(workspace)>
                    <span class="tag">{task_name(example.task)}</span>
                    <strong>{example.title}</strong>
                    <span>{example.blurb}</span>
                </button>
            </li>
        }
    });
    view! {
        <main class="welcome">
            <Show when=move || !workspace.is_empty()>
                <button class="primary return" on:click=move |_| workspace.is_home.set(false)>"Back to your work"</button>
            </Show>
            <h2>"Drop XML, get a schema that fits it."</h2>
            <div class="drop-zone">
                {Icon::Upload.view()}
                <p class="lead">"Drop documents, schemas or folders here, or paste"</p>
                <p class="muted">"XML, DTD, XSD, RELAX NG, .zip and .gz. Nothing leaves your device."</p>
                <div class="row">
                    <FilePicker label="Choose files" class="primary" />
                    <FilePicker label="Choose a folder" folder=true />
                    <NewFileButton label="Type or paste" />
                </div>
            </div>
            <button class="example invitation" on:click=move |_| crate::learn::enter(workspace)>
                <span class="tag">"Learn"</span>
                <strong>"The classroom"</strong>
                <span>"Watch an ant colony find a schema, and step through LL(1) tables, ILLA, SILLA and DIE."</span>
            </button>
            <h3>"Or try an example"</h3>
            <ul class="examples">{examples.collect_view()}</ul>
        </main>
    }
}
