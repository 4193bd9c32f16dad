//! The right of the page: why the selected element's model is what it is, and the controls that change it.

mod controls;
mod facts;

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Explanation, Query, Reply};

use crate::backend;
use crate::widgets::{Messages, Select};
use crate::workspace::workspace;

#[component]
pub fn Inspector() -> impl IntoView {
    let workspace = workspace();
    let options = workspace.part(|outcome| outcome.elements.clone());
    let root = workspace.part(|outcome| outcome.root);
    let chosen = Memo::new(move |_| {
        options.read().iter().position(|label| Some(label) == workspace.element.read().as_ref()).unwrap_or(root.get())
    });
    let choose = move |index: usize| workspace.element.set(options.read().get(index).cloned());
    let explanation = RwSignal::new(None::<Box<Explanation>>);
    Effect::new(move || {
        workspace.outcome.track();
        let index = chosen.get();
        spawn_local(async move {
            if let Some(Reply::Explanation(found)) = backend::ask(workspace, Query::Explain(index)).await
                && explanation.try_with_untracked(|shown| shown.as_ref() != Some(&found)) == Some(true)
            {
                explanation.set(Some(found));
            }
        });
    });
    // The latest choice was most likely made here, and on a narrow screen its message is far away.
    let refusal = workspace.part(|outcome| Vec::from_iter(outcome.hints.last().and_then(|hint| hint.problem.clone())));
    view! {
        <aside class="inspector" aria-label="Element">
            <div class="bar"><Select label="Element" options chosen choose /></div>
            <Messages list=refusal />
            <div class="facts" tabindex="0" role="group" aria-label="About the element">{move || explanation.get().map(|found| facts::all(*found))}</div>
        </aside>
    }
}

fn section(title: &'static str, subtitle: &'static str, body: AnyView) -> AnyView {
    view! { <section><h3>{title}<small>{subtitle}</small></h3>{body}</section> }.into_any()
}
