//! How two schemas differ, or what they merge into.

use leptos::prelude::*;
use schemant::frontend::protocol::{Comparison, Declaration, Direction, Finding, FindingStanding, Layout, Query};

use super::mapping::MappingSteps;
use super::results::Notes;
use super::{FormatSwitch, Results};
use crate::download::download;
use crate::widgets::saving::CopyButton;
use crate::widgets::settings::{Folded, check, choice, either, text};
use crate::widgets::{Icon, Select, counted};
use crate::workspace::workspace;

/// Places in one section. The download has them all.
const MOST_LISTED: usize = 400;
const DIRECTIONS: &[(Direction, &str)] = &[
    (Direction::Backward, "Old documents stay valid"),
    (Direction::Forward, "New documents suit old readers"),
    (Direction::Both, "Both"),
];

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
        let sections = FindingStanding::ALL.map(|standing| section(&comparison, standing));
        Some(view! {
            <div class="verdict" class:good=is_safe>{if is_safe { Icon::Check } else { Icon::Warning }.view()}<h2>{comparison.headline()}</h2></div>
            {comparison.direction_in_words().map(|words| view! { <p class="muted aside">{words}</p> })}
            <div class="findings">
                {sections}
                <section><h3>"The same"</h3><p class="muted aside">{comparison.same_in_words()}</p></section>
            </div>
        })
    };
    let change_log =
        Signal::derive(move || found.read().as_ref().map(|found| found.1.render(Layout::Markdown)).unwrap_or_default());
    view! {
        <div class="bar toolbar">
            {mode}{side("Old", 0)}{side("New", 1)}<button class="small" on:click=swap>"Swap"</button>
            <div class="actions">
                <CopyButton text=change_log />
                <button class="primary" on:click=move |_| download(workspace, Query::Download(0))>{Icon::Download.view()}"Download"</button>
            </div>
        </div>
        {settings()}
        <Notes />
        <MappingSteps />
        <div class="report" tabindex="0" role="group" aria-label="Differences">{report}</div>
    }
}

/// Also shown when the schemas could not be compared, since a setting may be the cause.
pub fn settings() -> AnyView {
    let workspace = workspace();
    let roots = move || workspace.settings.read().comparing.roots.join(" ");
    let set_roots = move |event| {
        workspace.settings.write().comparing.roots =
            event_target_value(&event).split_whitespace().map(str::to_owned).collect();
    };
    view! {
        <Folded>
            {choice("What must hold", DIRECTIONS, |settings| &mut settings.comparing.direction)}
            <label class="field"><span>"Roots"</span><input size="16" placeholder="the main file's" prop:value=roots on:change=set_roots /></label>
            {check("Compare named types too", |settings| &mut settings.comparing.types)}
            {text("Accepted findings, one to a line", "child-removed order/fax", 3, |settings| &mut settings.accepted)}
        </Folded>
    }
    .into_any()
}

fn section(comparison: &Comparison, standing: FindingStanding) -> Option<AnyView> {
    let groups = Some(comparison.section(standing)).filter(|groups| !groups.is_empty())?;
    let count: usize = groups.values().map(Vec::len).sum();
    let hidden = groups.len().saturating_sub(MOST_LISTED);
    let group = |(heading, findings): (&str, Vec<&Finding>)| {
        let findings =
            findings.into_iter().map(|finding| finding_view(finding.clone(), standing, comparison.impact(finding)));
        view! { <h4>{heading.to_owned()}</h4><ul>{findings.collect_view()}</ul> }
    };
    let more = (hidden > 0).then(
        || view! { <p class="muted aside">{format!("The download has {}.", counted(hidden as u64, "more place"))}</p> },
    );
    let groups = groups.into_iter().take(MOST_LISTED).map(group).collect_view();
    Some(view! { <section><h3>{standing.title()}<small>{count}</small></h3>{groups}{more}</section> }.into_any())
}

fn finding_view(finding: Finding, standing: FindingStanding, impact: Option<String>) -> AnyView {
    let workspace = workspace();
    let Finding { code, key, description, is_breaking, old, new, witness, .. } = finding;
    let is_open = standing == FindingStanding::Breaking;
    let is_mine = workspace.settings.read_untracked().accepted.lines().any(|line| line == key);
    let toggle = move |_| {
        workspace.settings.update(|settings| {
            let others = settings.accepted.lines().filter(|line| *line != key);
            settings.accepted = Vec::from_iter(others.chain(is_open.then_some(key.as_str()))).join("\n");
        });
    };
    let button = (is_open || is_mine)
        .then(|| view! { <button class="small" on:click=toggle>{if is_open { "Accept" } else { "Undo" }}</button> });
    let side = move |label: &'static str, declaration: Option<Declaration>| {
        let Declaration { file, line, text } = declaration?;
        let place = format!("{label}, line {line}");
        let title = file.clone();
        let text = text.map_or_else(
            || view! { <span class="muted">"not there"</span> }.into_any(),
            |text| view! { <code>{text}</code> }.into_any(),
        );
        Some(
            view! { <div><button class="link" title=title on:click=move |_| workspace.open(&file, line, 1)>{place}</button>{text}</div> },
        )
    };
    let witness = witness.map(
        |text| view! { <details><summary>"A document that breaks"</summary><pre tabindex="0">{text}</pre></details> },
    );
    view! {
        <li class:breaking=is_open>
            {if is_breaking { Icon::Minus } else { Icon::Plus }.view()}
            <div>
                <div class="statement"><p>{description}" "<small>{code}</small>{impact.map(|impact| view! { " "<strong>{impact}</strong> })}</p>{button}</div>
                <div class="sides">{side("Old", old)}{side("New", new)}</div>
                {witness}
            </div>
        </li>
    }
    .into_any()
}
