//! A document's repairs or translations, one at a time, and the choices that narrow them.

use leptos::prelude::*;
use schemant::frontend::protocol::{Choice, Step};

use super::{Results, SchemaChoice};
use crate::widgets::settings::{Folded, either, number, setting};
use crate::widgets::{Select, counted};
use crate::workspace::workspace;

const MOST_LISTED: usize = 300;

pub fn mode() -> AnyView {
    either("Job", ["Repair", "Translate"], |settings| &mut settings.repair.translates)
}

#[component]
pub fn Repair() -> impl IntoView {
    let workspace = workspace();
    let report = workspace.part(|outcome| outcome.repair.clone().unwrap_or_default());
    let settled = setting(|settings| &mut settings.repair.settled).0;
    let has_mapping_file =
        workspace.part(|outcome| outcome.files.iter().any(|file| file.kind == schemant::frontend::Kind::Mapping));
    let change = move |change: &dyn Fn(&mut schemant::frontend::protocol::RepairSettings)| {
        workspace.step.set(0);
        change(&mut workspace.settings.write().repair);
    };
    let documents = Memo::new(move |_| report.read().documents.clone());
    let destinations = Memo::new(move |_| report.read().destinations.clone());
    let choose_document = move |index: usize| {
        change(&|repair| (repair.document, repair.settled) = (documents.read()[index].clone(), Default::default()))
    };
    let choose_destination = move |index: usize| {
        change(&|repair| {
            (repair.destination, repair.settled) = (destinations.read()[index].clone(), Default::default())
        })
    };
    let solution = Memo::new(move |_| {
        report.with(|report| report.solutions.get(workspace.step.get()).or(report.solutions.first()).cloned())
    });
    let summary = move || match solution.get() {
        None => "No solution was found.".to_owned(),
        Some((_, steps)) if steps.is_empty() => "The document is valid as it is.".to_owned(),
        Some((cost, steps)) => format!("{}, at a cost of {cost}", counted(steps.len() as u64, "edit")),
    };
    let step_view = move |Step { line, column, description }| {
        let open = move |_| workspace.open(&documents.read()[report.read().document], line, column);
        view! { <li><button class="link place" on:click=open>{format!("{line}:{column}")}</button>{description}</li> }
    };
    let choice_view = move |Choice { place, ways }| {
        let way = |way: String| {
            let place = place.clone();
            let label = way.clone();
            view! { <button class="small way" on:click=move |_| change(&|repair| _ = repair.settled.insert(place.clone(), way.clone()))>{label}</button> }
        };
        let ways = ways.into_iter().map(way).collect_view();
        view! { <li class="row"><span class="place">{place}</span>{ways}</li> }
    };
    let above = view! {
        <Folded>
            {number("Most edits (0 for the fewest)", 0..=1000, |settings| &mut settings.repair.most)}
            {number("Solutions to list", 1..=200, |settings| &mut settings.repair.listed)}
        </Folded>
        <details class="changes" open>
            <summary>{summary}</summary>
            <ol>{move || solution.get().into_iter().flat_map(|solution| solution.1).take(MOST_LISTED).map(step_view).collect_view()}</ol>
        </details>
        <Show when=move || !report.read().choices.is_empty() || !settled.read().is_empty()>
            <details class="changes">
                <summary>{move || format!("{} to settle", counted(report.read().choices.len() as u64, "choice"))}</summary>
                <ol>
                    {move || report.get().choices.into_iter().take(MOST_LISTED).map(choice_view).collect_view()}
                    {move || (!settled.read().is_empty()).then(|| view! { <li><button class="link" on:click=move |_| change(&|repair| repair.settled.clear())>{format!("Reopen {}", counted(settled.read().len() as u64, "settled choice"))}</button></li> })}
                </ol>
            </details>
        </Show>
    };
    view! {
        <Results above=above.into_any() stepping="Solution">
            {move || (!has_mapping_file.get()).then(mode)}
            {move || (documents.read().len() > 1).then(|| view! { <Select label="Document" options=documents chosen=Signal::derive(move || report.read().document) choose=choose_document /> })}
            {move || match destinations.read().is_empty() {
                true => view! { <SchemaChoice /> }.into_any(),
                false => view! { <Select label="To" options=destinations chosen=Signal::derive(move || report.read().destination) choose=choose_destination /> }.into_any(),
            }}
        </Results>
    }
}
