//! The patch, and each change in it for review.

use leptos::prelude::*;
use schemant::frontend::protocol::{ChangeReport, Method};

use super::{Results, SchemaChoice};
use crate::learn::LearnLink;
use crate::widgets::counted;
use crate::widgets::settings::{self, Folded, check, choice, number, setting};
use crate::workspace::workspace;

const MOST_LISTED: usize = 300;

pub fn mode() -> AnyView {
    settings::either("Direction", ["Widen", "Tighten"], |settings| &mut settings.tightens)
}

fn own_settings(tightens: bool) -> AnyView {
    const METHODS: &[(Method, &str)] = &[
        (Method::Auto, "Smallest change"),
        (Method::Illa, "Fewest grammar repairs (ILLA)"),
        (Method::Ants, "Merge states (ant colony)"),
    ];
    if !tightens {
        return [choice("Method", METHODS, |settings| &mut settings.method), settings::colony()].into_any();
    }
    [
        check("Remove what is never used", |settings| &mut settings.tightening.prune),
        check("Correct how often things occur", |settings| &mut settings.tightening.bounds),
        check("Group optional neighbours", |settings| &mut settings.tightening.group),
        check("Narrow simple types", |settings| &mut settings.tightening.types),
        check("Simplify models", |settings| &mut settings.tightening.refactor),
        number("No bound beyond", 1..=1000, |settings| &mut settings.tightening.rep_min),
    ]
    .into_any()
}

#[component]
pub fn Evolve() -> impl IntoView {
    let changes = workspace().part(|outcome| outcome.changes.clone());
    let tightens = setting(|settings| &mut settings.tightens).0;
    let summary = move || match changes.read().len() {
        0 if tightens.get() => "There is nothing to tighten.".to_owned(),
        0 => "No change is needed.".to_owned(),
        count => counted(count as u64, "change"),
    };
    let above = view! {
        <Folded>{move || own_settings(tightens.get())}</Folded>
        <super::mapping::MappingSteps />
        <details class="changes" open>
            <summary>{summary}</summary>
            <ol>{move || changes.get().into_iter().take(MOST_LISTED).map(change_view).collect_view()}</ol>
        </details>
    };
    view! { <Results above=above.into_any()>{mode()}<SchemaChoice /></Results> }
}

fn change_view(ChangeReport { change, lesson }: ChangeReport) -> impl IntoView {
    let workspace = workspace();
    let place = change.evidence.map(|place| {
        let label = format!("{}:{}", place.file, place.line);
        view! { <button class="link place" on:click=move |_| workspace.open(&place.file, place.line, place.column)>{label}</button> }
    });
    let way = |(index, way): (usize, String)| {
        let key = change.key.clone();
        let group = change.key.clone();
        let pick = move |_| _ = workspace.settings.write().picks.insert(key.clone(), index);
        view! { <label class="check"><input type="radio" name=group checked=index == change.chosen on:change=pick /><code>{way}</code></label> }
    };
    let ways = change.ways.clone().into_iter().enumerate().map(way).collect_view();
    view! { <li><div>{change.description}" "{place}{lesson.map(|lesson| view! { <LearnLink lesson label="Watch" /> })}</div>{ways}</li> }
}
