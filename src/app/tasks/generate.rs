//! Generated documents, their constraints, and how they compare with the corpus.

use leptos::prelude::*;
use schemant::frontend::protocol::{Covered, Shape, Strategy};

use super::{Results, SchemaChoice};
use crate::widgets::settings::{self, Folded, check, choice, either, number, text};
use crate::widgets::{bars, counted};
use crate::workspace::workspace;

const STRATEGIES: &[(Strategy, &str)] =
    &[(Strategy::Continuation, "Look ahead (continuation test)"), (Strategy::Restart, "Try again (restart)")];
const SHAPES: &[(Shape, &str)] = &[
    (Shape::Auto, "Automatic"),
    (Shape::Random, "Like the documents, or at random"),
    (Shape::Cover, "Cover the schema"),
    (Shape::Minimal, "Only what is required"),
    (Shape::Full, "Everything once"),
];
const MOST_MISSED: usize = 100;
const MOST_SUGGESTED: usize = 60;

pub fn mode() -> AnyView {
    either("Job", ["Samples", "Profile"], |settings| &mut settings.profiles)
}

#[component]
pub fn Samples() -> impl IntoView {
    let workspace = workspace();
    let report = workspace.part(|outcome| outcome.samples.clone().unwrap_or_default());
    let suggestion = move |line: String| {
        let label = line.clone();
        let add = move |_| {
            workspace.settings.update(|settings| {
                settings.constraints = format!("{}\n{line}", settings.constraints.trim_end()).trim_start().to_owned()
            })
        };
        view! { <button class="small way" title="Add this constraint" on:click=add>"+ "{label}</button> }
    };
    let suggestions = move || {
        let lines = report.read().suggestions.clone();
        (!lines.is_empty()).then(|| view! { <div class="row"><span class="muted">"The corpus suggests"</span>{lines.into_iter().take(MOST_SUGGESTED).map(suggestion).collect_view()}</div> })
    };
    let statistics = move || match report.get().means {
        means if means.iter().all(|mean| mean.1 == 0.0) => bars(
            &["In one document", "Samples"],
            means.into_iter().map(|(name, _, drawn)| (name, vec![drawn])).collect(),
            None,
        ),
        means => bars(
            &["In one document", "Corpus", "Samples"],
            means.into_iter().map(|(name, seen, drawn)| (name, vec![seen, drawn])).collect(),
            None,
        ),
    };
    let missed = move || {
        let part = |Covered { part, missed, .. }: Covered| {
            let more = if missed.len() > MOST_MISSED { ", …" } else { "" };
            let names = missed[..missed.len().min(MOST_MISSED)].join(", ");
            view! { <p><strong>{format!("Unused {part}: ")}</strong><code>{if names.is_empty() { "none".to_owned() } else { names + more }}</code></p> }
        };
        report.get().coverage.into_iter().map(part).collect_view()
    };
    let above = view! {
        <Folded>
            {number("Documents", 1..=10_000, |settings| &mut settings.generation.count)}
            {number("Size limit (0 for automatic)", 0..=1_000_000, |settings| &mut settings.generation.size)}
            {settings::line("Root", "automatic", |settings| &mut settings.generation.root)}
            {check("Make up all values", |settings| &mut settings.generation.synthetic)}
            {settings::seed()}
        </Folded>
        <Folded title="Constraints">
            {text("One to a line, besides the schema's own and any .constraints file", "unique book/@isbn\ninclude loan/@book in book/@isbn\ndomain colour red green", 3, |settings| &mut settings.constraints)}
            {suggestions}
            {choice("To meet them", STRATEGIES, |settings| &mut settings.generation.strategy)}
            {check("Decide on repeated values while drawing", |settings| &mut settings.generation.online)}
            {number("Most restarts", 0..=100_000, |settings| &mut settings.generation.restarts)}
        </Folded>
        <details class="changes statistics" hidden=move || report.read().coverage.is_empty()>
            <summary>{move || format!("The samples use {}", Covered::in_words(&report.read().coverage))}</summary>
            <div tabindex="0" role="group" aria-label="Coverage">{missed}</div>
        </details>
        <details class="changes statistics" hidden=move || report.read().count == 0>
            <summary>{move || format!("Statistics of {}, after {}", counted(report.read().count, "document"), counted(report.read().restarts, "restart"))}</summary>
            <div tabindex="0" role="group" aria-label="Statistics">{statistics}</div>
        </details>
    };
    view! {
        <Results above=above.into_any() stepping="Sample">
            {mode()}<SchemaChoice />
            {choice("Shape", SHAPES, |settings| &mut settings.generation.shape)}
            {check("One fault each", |settings| &mut settings.generation.invalid)}
            <button on:click=move |_| settings::reseed(workspace)>"Draw again"</button>
        </Results>
    }
}
