//! The changes to a schema, each with a checkbox that declines it, and the documents that then stay invalid.

use leptos::prelude::*;
use schemant::Diagnostic;
use schemant::frontend::protocol::{ChangeReport, Need, Outcome, RepairSettings, Standing, Task};

use crate::learn::LearnLink;
use crate::widgets::counted;
use crate::widgets::settings::setting;
use crate::workspace::workspace;

const MOST_LISTED: usize = 300;

#[derive(Clone, PartialEq)]
enum Row {
    Made(Box<ChangeReport>),
    Unmet(Need),
}

/// What all rows share.
#[derive(Clone, Copy)]
struct List {
    documents: usize,
    /// The key of the checkbox last used. The list is drawn anew after each use, and that box gets the focus back.
    last_used: StoredValue<Option<String>>,
}

/// In the order of the documents, so that a row keeps its place when it is declined.
fn rows(outcome: &Outcome) -> Vec<Row> {
    let made = outcome.changes.iter().map(|report| Row::Made(Box::new(report.clone())));
    let unmet = outcome.evolution.iter().flat_map(|report| &report.unmet).cloned().map(Row::Unmet);
    let mut rows = Vec::from_iter(made.chain(unmet));
    rows.sort_by_cached_key(|row| {
        let (key, evidence) = match row {
            Row::Made(report) => (&report.change.key, &report.change.evidence),
            Row::Unmet(need) => (&need.key, &need.evidence),
        };
        (evidence.as_ref().map(|place| (place.file.clone(), place.line, place.column)), key.clone())
    });
    rows
}

#[component]
pub fn Changes() -> impl IntoView {
    let rows = workspace().part(rows);
    let report = workspace().part(|outcome| outcome.evolution.clone().unwrap_or_default());
    let tightens = setting(|settings| &mut settings.tightens).0;
    let last_used = StoredValue::new(None);
    let summary = move || {
        let left_out = report.read().unmet.len();
        match (rows.read().len() - left_out.min(rows.read().len()), left_out) {
            _ if report.read().is_refused => "No schema passes the check, so nothing is changed.".to_owned(),
            (0, 0) if tightens.get() => "There is nothing to tighten.".to_owned(),
            (0, 0) => "No change is needed.".to_owned(),
            (made, 0) => counted(made as u64, "change"),
            (made, _) => format!("{}, {left_out} left out", counted(made as u64, "change")),
        }
    };
    let listed = move || {
        let list = List { documents: report.read().documents, last_used };
        let row = |row| match row {
            Row::Made(report) => made(*report, list).into_any(),
            Row::Unmet(need) => {
                view! { <li class="unmet">{checkbox(need.description.clone(), need, list)}</li> }.into_any()
            }
        };
        rows.get().into_iter().take(MOST_LISTED).map(row).collect_view()
    };
    let hidden = move || {
        let count = rows.read().len().checked_sub(MOST_LISTED).filter(|&count| count > 0)?;
        Some(
            view! { <li class="muted">{format!("And {}, which the diff shows.", counted(count as u64, "more change"))}</li> },
        )
    };
    view! { <details class="changes" open><summary>{summary}</summary><ol>{listed}{hidden}</ol></details> }
}

fn place_link(place: Diagnostic) -> impl IntoView {
    let workspace = workspace();
    let label = format!("{}:{}", place.file, place.line);
    view! { <button class="link place" on:click=move |_| workspace.open(&place.file, place.line, place.column)>{label}</button> }
}

fn checkbox(label: String, need: Need, List { documents, last_used }: List) -> impl IntoView {
    let workspace = workspace();
    let input = NodeRef::<leptos::html::Input>::new();
    if last_used.read_value().as_ref() == Some(&need.key) {
        input.on_load(move |input| {
            last_used.set_value(None);
            request_animation_frame(move || _ = input.focus());
        });
    }
    let support = need.support(documents);
    let support =
        if need.standing == Standing::Rare { support.map(|support| format!("Too rare: {support}")) } else { support };
    let key = need.key;
    let toggle = move |event| {
        last_used.set_value(Some(key.clone()));
        workspace.settings.update(|settings| {
            let declined = if settings.tightens { &mut settings.declined_narrowings } else { &mut settings.declined };
            _ = if event_target_checked(&event) { declined.remove(&key) } else { declined.insert(key.clone()) };
        });
    };
    let is_wanted = matches!(need.standing, Standing::Accepted | Standing::Impossible);
    view! {
        <div class="need">
            <label class="check">
                <input type="checkbox" node_ref=input prop:checked=is_wanted disabled=need.standing == Standing::Rare on:change=toggle />
                {label}
            </label>
            {support.map(|support| view! { <span class="support" class:doubtful=need.suggestion.is_some()>{support}</span> })}
            {need.evidence.map(place_link)}
        </div>
    }
}

fn made(ChangeReport { change, lesson }: ChangeReport, list: List) -> impl IntoView {
    let workspace = workspace();
    let (head, parts) = match &change.needs[..] {
        [only] => (checkbox(change.description.clone(), only.clone(), list).into_any(), Vec::new()),
        several => {
            let parts = several.iter().map(|need| checkbox(need.description.clone(), need.clone(), list));
            (view! { <div class="need">{change.description.clone()}</div> }.into_any(), parts.collect())
        }
    };
    let way = |(index, way): (usize, &String)| {
        let key = change.key.clone();
        let group = format!("{key} {}", change.description);
        let pick = move |_| _ = workspace.settings.write().picks.insert(key.clone(), index);
        let is_model = way.starts_with('(');
        view! { <label class="check"><input type="radio" name=group prop:checked=index == change.chosen on:change=pick /><span class:model=is_model>{way.clone()}</span></label> }
    };
    let ways = Vec::from_iter(change.open_ways().map(way));
    view! {
        <li>
            {head}
            <div class="detail">
                {parts}
                {change.reach().map(|reach| view! { <div class="muted">{reach}</div> })}
                {(ways.len() > 1).then_some(ways)}
                {lesson.map(|lesson| view! { <LearnLink lesson label="Watch" /> })}
            </div>
        </li>
    }
}

#[component]
pub fn StillInvalid() -> impl IntoView {
    let workspace = workspace();
    let errors = workspace
        .part(|outcome| outcome.evolution.iter().flat_map(|report| report.still_invalid.clone()).collect::<Vec<_>>());
    let row = move |error: Diagnostic| {
        let document = error.file.clone();
        let label = format!("Repair {document}");
        let repair = move |_| {
            workspace.step.set(0);
            workspace.settings.update(|settings| {
                settings.task = Some(Task::Repair);
                settings.repair = RepairSettings { document: document.clone(), ..RepairSettings::default() };
            });
        };
        let reason = error.message.split_once(": ").map_or(error.message.clone(), |(_, reason)| reason.to_owned());
        view! { <li><div class="need">{place_link(error)}<span>{reason}</span><button class="small" aria-label=label on:click=repair>"Repair"</button></div></li> }
    };
    let summary = move || match errors.read().len() {
        1 => "1 document stays invalid".to_owned(),
        count => format!("{count} documents stay invalid"),
    };
    view! {
        <Show when=move || !errors.read().is_empty()>
            <details class="changes invalid" open>
                <summary>{summary}</summary>
                <ol>{move || errors.get().into_iter().take(MOST_LISTED).map(row).collect_view()}</ol>
            </details>
        </Show>
    }
}
