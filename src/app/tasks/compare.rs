//! How two schemas differ, or what they merge into.

use leptos::prelude::*;
use schemant::frontend::protocol::{ElementComparison, Finding, Query};

use super::mapping::MappingSteps;
use super::{FormatSwitch, Results};
use crate::download::download;
use crate::widgets::settings::either;
use crate::widgets::{Icon, Select, counted};
use crate::workspace::workspace;

const MOST_LISTED: usize = 500;

#[component]
pub fn Compare() -> impl IntoView {
    let workspace = workspace();
    let is_diff = workspace.part(|outcome| outcome.comparison.is_some());
    let is_merge = workspace.part(|outcome| outcome.format.is_some());
    let mode = || either("Job", ["Compare", "Merge"], |settings| &mut settings.merges);
    move || {
        match (is_diff.get(), is_merge.get()) {
        (true, _) => view! { <Diff mode=mode() /> }.into_any(),
        (_, true) => view! { <Results above=view! { <MappingSteps /> }.into_any()>{mode()}<FormatSwitch /></Results> }.into_any(),
        _ => view! { <Results above=view! { <MappingSteps is_open=true /> }.into_any()><strong>"The grammar that the mapping leads to"</strong></Results> }.into_any(),
    }
    }
}

#[component]
fn Diff(mode: AnyView) -> impl IntoView {
    let workspace = workspace();
    let found = workspace.part(|outcome| outcome.comparison.clone());
    let paths =
        workspace.part(|outcome| Vec::from_iter(std::collections::BTreeSet::from_iter(outcome.schemas.clone())));
    let side = move |label: &'static str, side: usize| {
        let compared = move || found.read().as_ref().map(|found| found.0.clone()).unwrap_or_default();
        let chosen =
            Signal::derive(move || paths.read().iter().position(|path| *path == compared()[side]).unwrap_or(0));
        let choose = move |index: usize| {
            let mut pair = compared();
            let path = paths.read()[index].clone();
            if pair[1 - side] == path {
                pair.swap(0, 1)
            } else {
                pair[side] = path
            }
            let [old, new] = pair.map(Some);
            workspace.settings.update(|settings| (settings.schema, settings.other) = (old, new));
        };
        view! { <Select label options=paths chosen choose /> }
    };
    let swap = move |_| {
        let [old, new] = found.get().map(|found| found.0.map(Some)).unwrap_or_default();
        workspace.settings.update(|settings| (settings.schema, settings.other) = (new, old));
    };
    let report = move || {
        let (_, comparison) = found.get()?;
        let is_safe = !comparison.is_breaking();
        let hidden = comparison.elements.len().saturating_sub(MOST_LISTED);
        Some(view! {
            <div class="verdict" class:good=is_safe>{if is_safe { Icon::Check } else { Icon::Warning }.view()}<h2>{comparison.relation.in_words(!is_safe)}</h2></div>
            <ul class="findings">
                {comparison.elements.into_iter().take(MOST_LISTED).map(element_view).collect_view()}
                {(hidden > 0).then(|| view! { <li class="muted">{format!("The download has {}.", counted(hidden as u64, "more element"))}</li> })}
            </ul>
        })
    };
    view! {
        <div class="bar toolbar">
            {mode}{side("Old", 0)}{side("New", 1)}<button class="small" on:click=swap>"Swap"</button>
            <div class="actions"><button class="primary" on:click=move |_| download(workspace, Query::Download(0))>{Icon::Download.view()}"Download"</button></div>
        </div>
        <MappingSteps />
        <div class="report" tabindex="0" role="group" aria-label="Differences">{report}</div>
    }
}

fn element_view(ElementComparison { name, relation, findings }: ElementComparison) -> impl IntoView {
    let finding = |Finding { description, is_breaking, witness, .. }| {
        let witness = witness.map(|text| view! { <details><summary>"A document that breaks"</summary><pre tabindex="0">{text}</pre></details> });
        view! { <li class:breaking=is_breaking>{if is_breaking { Icon::Minus } else { Icon::Plus }.view()}<div>{description}{witness}</div></li> }
    };
    view! { <li><h3><code>{format!("<{name}>")}</code><small>{relation.name()}</small></h3><ul>{findings.into_iter().map(finding).collect_view()}</ul></li> }
}
