//! The sections of an explanation.

use leptos::prelude::*;
use schemant::frontend::protocol::{Article, Drawing, ElementProfile, Explanation, RankedModel, Seen};

use super::{controls, section};
use crate::explore::{details, introduction};
use crate::learn::LearnLink;
use crate::widgets::{Graph, bars, counted, number, sheet_view};
use crate::workspace::workspace;

/// `shows_automata` outlasts the selection.
pub fn all(article: Article, explanation: Option<Explanation>, shows_automata: RwSignal<bool>) -> impl IntoView {
    let Explanation { name, model, seen, candidates, automaton, table, usage, lesson, controls } =
        explanation.unwrap_or_default();
    let has_controls = controls.is_some();
    let mut theory = Vec::new();
    let sightings = seen.as_ref().map(|Seen { instances, documents, parents, .. }| {
        // Each parent counts its documents apart, so their sum would count some twice.
        let spread = if parents.len() > 1 { String::new() } else { format!(" in {}", counted(*documents, "document")) };
        let parents = match &parents[..] {
            [] => "as the root".to_owned(),
            [few @ .., _] if few.len() < 4 => format!("inside {}", parents.join(", ")),
            many => format!("inside {} different elements", many.len()),
        };
        format!("Seen {}{spread}, {parents}.", counted(*instances, "time"))
    });
    let instances = seen.as_ref().map_or(0, |seen| seen.instances);
    let mut sections = controls.map(|found| controls::sections(&name, found, instances)).unwrap_or_default();
    sections.extend((candidates.len() > 1).then(|| section("Models considered", "", ranking(candidates, &model))));
    let automaton = automaton.filter(|_| usage.is_none());
    if let Some((ElementProfile { instances, children, leaves, .. }, drawing)) = usage {
        let values = Vec::from_iter(leaves.iter().flat_map(|leaf| {
            leaf.values.iter().map(move |(value, share)| (format!("{} “{value}”", leaf.name), vec![*share]))
        }));
        sections.push(view! { <p class="muted">{format!("Seen {}.", counted(instances, "time"))}</p> }.into_any());
        sections.extend((!children.is_empty()).then(|| {
            section(
                "What comes next, and how likely",
                "",
                view! { <Graph drawing label="Automaton with probabilities" /> }.into_any(),
            )
        }));
        let rates = Vec::from_iter(children.into_iter().chain(leaves).map(|rate| (rate.name, vec![rate.mean])));
        sections.extend(
            (!rates.is_empty())
                .then(|| section("Children and attributes", "", bars(&["Name", "Expected in one"], rates, None))),
        );
        sections.extend(
            (!values.is_empty()).then(|| section("Common values", "", bars(&["Value", "Share"], values, None))),
        );
    }
    if let Some(Seen { sequences, other_sequences, values, prefix_tree, .. }) = seen {
        sections
            .extend((!sequences.is_empty()).then(|| section("Children seen", "", tally(sequences, other_sequences))));
        theory.extend(prefix_tree.map(|drawing| ("All sequences as a tree", "Prefix tree automaton", drawing)));
        sections.extend((!values.is_empty()).then(|| section("Values seen", "", tally(values, 0))));
    }
    theory.extend(automaton.map(|drawing| ("What the model accepts", "Minimal automaton", drawing)));
    let has_theory = !theory.is_empty() || table.is_some();
    let theory = move || {
        let graph = |(title, label, drawing): (&str, &'static str, Drawing)| {
            section(title, label, view! { <Graph drawing label /> }.into_any())
        };
        view! {
            {theory.iter().cloned().map(graph).collect_view()}
            {table.clone().map(|sheets| view! { <div class="sheets">{sheets.map(|sheet| sheet_view(sheet, false))}</div> })}
        }
    };
    let on_toggle = move |event| shows_automata.set(event_target::<web_sys::Element>(&event).has_attribute("open"));
    view! {
        {introduction(&article)}
        {has_controls.then(|| view! { <code class="model">{model}</code> })}
        {sightings.map(|text| view! { <p class="muted">{text}</p> })}
        {sections}
        {details(article, has_controls)}
        {has_theory.then(|| view! {
            <details class="theory" open=shows_automata.get_untracked() on:toggle=on_toggle>
                <summary>"Automata and tables"</summary>
                {move || shows_automata.get().then(&theory)}
            </details>
        })}
        {lesson.map(|lesson| view! { <LearnLink lesson label="Watch the algorithms on this element" /> })}
    }
}

fn tally(rows: Vec<(String, u64)>, others: u64) -> AnyView {
    let most = rows.iter().map(|row| row.1).max().unwrap_or(1) as f64;
    let row = |(text, count): (String, u64)| {
        view! {
            <li>
                <span class="count" style=("--share", format!("{:.0}%", 100.0 * count as f64 / most))>{number(count)}"×"</span>
                {if text.is_empty() { view! { <em class="muted">"nothing"</em> }.into_any() } else { view! { <code>{text}</code> }.into_any() }}
            </li>
        }
    };
    view! {
        <ul class="tally">
            {rows.into_iter().map(row).collect_view()}
            {(others > 0).then(|| view! { <li><span class="count">{number(others)}"×"</span><em class="muted">"rarer sequences"</em></li> })}
        </ul>
    }
    .into_any()
}

/// `written` is the model in the schema, which the user's choices may have changed from the first candidate.
fn ranking(candidates: Vec<RankedModel>, written: &str) -> AnyView {
    let tag = if written.ends_with(&candidates[0].model) { "chosen" } else { "starting point" };
    let workspace = workspace();
    let most = candidates.iter().map(|candidate| candidate.model_bits + candidate.data_bits).fold(1.0, f64::max);
    let row = |(place, RankedModel { method, model, model_bits, data_bits, hints }): (usize, RankedModel)| {
        let label = format!("Use the model: {method}");
        let width = |bits: f64| format!("{:.1}%", 100.0 * bits / most);
        view! {
            <li>
                <div class="row">
                    <strong>{method}</strong>
                    <span class="muted bits">{format!("{model_bits:.0} + {data_bits:.0} bits")}</span>
                    {match place {
                        0 => view! { <span class="tag">{tag}</span> }.into_any(),
                        _ => view! { <button class="switch" aria-label=label on:click=move |_| controls::choose(workspace, &hints)>"Use"</button> }.into_any(),
                    }}
                </div>
                <div class="split"><span style:width=width(model_bits)></span><span style:width=width(data_bits)></span></div>
                <code>{model}</code>
            </li>
        }
    };
    view! {
        <ol class="ranking">{candidates.into_iter().enumerate().map(row).collect_view()}</ol>
        <p class="muted">"Bits to write down the model (solid), plus bits to spell out the children with it (striped). Of the models that the evidence bears out, the one with fewest bits wins."</p>
    }
    .into_any()
}
