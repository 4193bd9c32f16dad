//! A mapping's steps, and the grammar after each.

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{MappingView, Query, Reply};

use crate::backend;
use crate::download::download;
use crate::widgets::settings::number;
use crate::widgets::{Icon, IconButton, Select, counted};
use crate::workspace::workspace;

#[component]
pub fn MappingSteps(#[prop(optional)] is_open: bool) -> impl IntoView {
    let has_mapping = workspace().part(|outcome| outcome.has_mapping);
    let is_shown = RwSignal::new(is_open);
    let on_toggle =
        move |event: web_sys::Event| is_shown.set(event_target::<web_sys::Element>(&event).has_attribute("open"));
    move || {
        has_mapping.get().then(|| {
            view! {
                <details class="settings mapping" open=is_open on:toggle=on_toggle>
                    <summary>"Mapping, step by step"</summary>
                    {move || is_shown.get().then(|| view! { <Steps has_costs=!is_open /> })}
                </details>
            }
        })
    }
}

#[component]
fn Steps(has_costs: bool) -> impl IntoView {
    let workspace = workspace();
    let step = RwSignal::new(0_usize);
    let shown = RwSignal::new(MappingView::default());
    Effect::new(move || {
        workspace.outcome.track();
        let wanted = step.get();
        spawn_local(async move {
            match backend::ask(workspace, Query::Mapping(wanted)).await {
                Some(Reply::Mapping(view)) => _ = shown.try_set(view),
                Some(Reply::Failed(reason)) => workspace.tell(reason),
                _ => {}
            }
        });
    });
    let options = Memo::new(move |_| {
        Vec::from_iter(
            ["the source".to_owned()]
                .into_iter()
                .chain((1..).zip(&shown.read().steps).map(|(number, step)| format!("{number}. {step}"))),
        )
    });
    let go = move |by: isize| step.set(shown.read().step.saturating_add_signed(by).min(shown.read().steps.len()));
    // The rule that has just changed comes first, since a grammar can have hundreds.
    let rules = move || {
        let (changed, others): (Vec<_>, Vec<_>) = shown.get().rules.into_iter().partition(|rule| rule.1);
        view! { <strong>{changed.into_iter().map(|rule| rule.0 + "\n").collect::<String>()}</strong>{others.into_iter().map(|rule| rule.0 + "\n").collect::<String>()} }
    };
    view! {
        <div>
            <div class="row stepper">
                <IconButton icon=Icon::Back label="Earlier step" on:click=move |_| go(-1) />
                <IconButton icon=Icon::Forward label="Later step" on:click=move |_| go(1) />
                <Select label="After" options chosen=Signal::derive(move || shown.read().step) choose=move |index| step.set(index) />
            </div>
            <pre tabindex="0" role="group" aria-label="The grammar after this step">{rules}</pre>
            <p class="muted">"A step inserts, deletes or relabels (ins, del, rel) an element, an operator or a whole tree in one rule. A place such as 0.1 counts down the rule's tree, and '.' is a sequence. Rules for the same name are told apart by ~, ~2 and so on."</p>
            <span>{move || format!("{}, cost {}", counted(shown.read().steps.len() as u64, "step"), shown.read().cost)}</span>
            {has_costs.then(|| [number("Elementary cost", 0..=1000, |settings| &mut settings.costs.elementary), number("Compound cost", 0..=1000, |settings| &mut settings.costs.compound)])}
            <button class="small" on:click=move |_| download(workspace, Query::MappingFile(false))>"Save the mapping"</button>
            <button class="small" on:click=move |_| download(workspace, Query::MappingFile(true))>"Save its inverse"</button>
        </div>
    }
}
