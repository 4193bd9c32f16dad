//! A document's repairs or translations, one at a time, and the choices that narrow them.

use leptos::prelude::*;
use schemant::frontend::protocol::{Choice, Effect, Ranking, Step};

use super::{Results, SchemaChoice};
use crate::widgets::settings::{Folded, check, choice, either, number, setting, text};
use crate::widgets::{Select, counted};
use crate::workspace::workspace;

const MOST_LISTED: usize = 300;
const RANKINGS: &[(Ranking, &str)] = &[(Ranking::Data, "The most data kept"), (Ranking::Edits, "The fewest edits")];
const RULES_HINT: &str = "rename BIC BICFI\nmove order/@id id\ndrop fax";

/// Those that do something to the data come first if there are too many to list.
fn listed(mut steps: Vec<Step>) -> Vec<Step> {
    if steps.len() > MOST_LISTED {
        steps.sort_by_key(|step| std::cmp::Reverse(step.effect));
    }
    steps.into_iter().take(MOST_LISTED).collect()
}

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
    let account =
        move || report.with(|report| report.accounts.get(workspace.step.get()).or(report.accounts.first()).copied());
    let is_undecided = move || solution.read().is_none() && !report.read().choices.is_empty();
    let summary = move || match solution.get() {
        None => "No solution was found.".to_owned(),
        Some((_, steps)) if steps.is_empty() => "The document is valid as it is.".to_owned(),
        Some((_, steps)) => format!("{}: {}", counted(steps.len() as u64, "edit"), account().unwrap_or_default()),
    };
    let add_rule = move |label: &'static str, rule: String| {
        let title = format!("Add the rule: {rule}");
        let add = move |_| {
            change(&|repair| repair.rules = format!("{}\n{rule}\n", repair.rules.trim_end()).trim_start().to_owned())
        };
        view! { <button class="small" title=title on:click=add>{label}</button> }
    };
    let step_view = move |Step { line, column, description, effect, rule }| {
        let open = move |_| workspace.open(&documents.read()[report.read().document], line, column);
        let badge =
            effect.map(|effect| view! { <span class="effect" class:loss=effect.is_loss()>{effect.label()}</span> });
        let buttons = rule.map(|rule| match (effect, Vec::from_iter(rule.split(' ').map(str::to_owned))) {
            (Some(Effect::Guess), words) => view! { {add_rule("Confirm", rule)}{add_rule("Drop it instead", format!("drop {}", words[1]))} }.into_any(),
            (_, words) => view! { <span class="support">{format!("Has it become <{}>?", words[2])}</span>{add_rule("Rename it", rule)} }.into_any(),
        });
        view! {
            <li><div class="need">
                <button class="link place" on:click=open>{format!("{line}:{column}")}</button>
                <span>{description}</span>{badge}{buttons}
            </div></li>
        }
    };
    let choice_view = move |Choice { place, ways }| {
        let way = |way: String| {
            let place = place.clone();
            let label = way.clone();
            view! { <button class="small way" on:click=move |_| change(&|repair| repair.settle(place.clone(), way.clone()))>{label}</button> }
        };
        let ways = ways.into_iter().map(way).collect_view();
        view! { <li class="row"><span class="place">{place}</span>{ways}</li> }
    };
    let rules = setting(|settings| &mut settings.repair.rules).0;
    let save_rules =
        move |_| crate::widgets::saving::save("my.rules", format!("version 1\n{}", rules.get()).as_bytes());
    let above = view! {
        <Folded>
            {choice("The best repair has", RANKINGS, |settings| settings.repair.ranking_mut())}
            {number("Most edits (0 for no limit)", 0..=1000, |settings| &mut settings.repair.most)}
            {number("Solutions to list", 1..=200, |settings| &mut settings.repair.listed)}
            {text("Your rules: renames and moves, one to a line", RULES_HINT, 3, |settings| &mut settings.repair.rules)}
            {move || (!rules.read().is_empty()).then(|| view! { <button class="small" on:click=save_rules>"Save rules"</button> })}
        </Folded>
        <details class="changes" open hidden=is_undecided>
            <summary>{summary}</summary>
            <ol>{move || solution.get().into_iter().flat_map(|solution| listed(solution.1)).map(step_view).collect_view()}</ol>
        </details>
        <Show when=move || !report.read().choices.is_empty() || !settled.read().is_empty()>
            <details class="changes" open=move || solution.read().is_none()>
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
            {check("Lossless only", |settings| &mut settings.repair.lossless)}
        </Results>
    }
}
