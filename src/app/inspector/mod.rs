//! The right of the page: what the selected element holds and where it is used, why its model is what it is, and the
//! controls that change it.

mod controls;
mod facts;

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Article, Explanation, Query, Reply, Task};

use crate::backend;
use crate::explore::Search;
use crate::widgets::{Messages, Select, scroll_to_top};
use crate::workspace::{Workspace, workspace};

/// Shows the declaration: among the results, and in the editor if that holds a schema.
fn follow(workspace: Workspace, article: &Article) {
    let Some(source) = &article.source else { return };
    let edited = workspace
        .editing
        .get_untracked()
        .and_then(|place| untrack(|| workspace.report(workspace.entry(&place.name)?.id)));
    if edited.is_some_and(|report| report.kind.is_schema()) && untrack(|| workspace.entry(&source.path)).is_some() {
        workspace.show(&source.path, source.line);
    }
    workspace.declaration.set(Some(source.clone()));
}

#[component]
pub fn Inspector() -> impl IntoView {
    let workspace = workspace();
    let options = workspace.part(|outcome| outcome.elements.clone());
    let shown = RwSignal::new(None::<(Box<Article>, Option<Box<Explanation>>)>);
    let index_of = move |label: &str| options.read_untracked().iter().position(|other| other == label);
    // A type is not among the options, and then none is chosen.
    let chosen = Memo::new(move |_| {
        let count = options.read().len();
        shown.read().as_ref().and_then(|(article, _)| index_of(&article.label)).unwrap_or(count)
    });
    let choose = move |index: usize| workspace.element.set(options.read().get(index).cloned());
    Effect::new(move |before: Option<Option<String>>| {
        workspace.outcome.track();
        let label = workspace.element.get();
        let is_new = before.is_some_and(|before| before != label);
        let query = Query::Article(label.clone());
        spawn_local(async move {
            let Some(Reply::Article(article)) = backend::ask(workspace, query).await else { return };
            let Some(index) = options.try_with_untracked(|_| index_of(&article.label)) else { return };
            let reply =
                if let Some(index) = index { backend::ask(workspace, Query::Explain(index)).await } else { None };
            if is_new {
                follow(workspace, &article);
                scroll_to_top(".facts");
            }
            let new = Some((article, if let Some(Reply::Explanation(found)) = reply { Some(found) } else { None }));
            if shown.try_with_untracked(|shown| *shown != new) == Some(true) {
                shown.set(new);
            }
        });
        label
    });
    // The latest choice was most likely made here, and on a narrow screen its message is far away.
    let refusal = workspace.part(|outcome| Vec::from_iter(outcome.hints.last().and_then(|hint| hint.problem.clone())));
    let is_explore = workspace.part(|outcome| outcome.task == Task::Explore);
    let shows_automata = RwSignal::new(false);
    let facts = move || {
        shown.get().map(|(article, explanation)| facts::all(*article, explanation.map(|own| *own), shows_automata))
    };
    view! {
        <aside class="inspector" aria-label="Element">
            <Show when=move || !is_explore.get() && !workspace.explores.get()>
                <div class="bar"><Select label="Element" options chosen choose /><Search /></div>
            </Show>
            <Messages list=refusal />
            <div class="facts" tabindex="0" role="group" aria-label="About the element">{facts}</div>
        </aside>
    }
}

pub fn section(title: &str, subtitle: &'static str, body: AnyView) -> AnyView {
    view! { <section><h3>{title.to_owned()}<small>{subtitle}</small></h3>{body}</section> }.into_any()
}
