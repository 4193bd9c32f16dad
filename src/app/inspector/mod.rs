//! The right of the page: why the selected element's model is what it is.

mod facts;

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Explanation, Query, Reply};

use crate::backend;
use crate::widgets::Select;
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
    view! {
        <aside class="inspector" aria-label="Element">
            <div class="bar"><Select label="Element" options chosen choose /></div>
            <div class="facts" tabindex="0" role="group" aria-label="About the element">{move || explanation.get().map(|found| facts::all(*found))}</div>
        </aside>
    }
}
