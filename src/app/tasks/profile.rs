//! How a corpus uses its schema. The inspector has each element's own figures.

use leptos::prelude::*;
use schemant::frontend::protocol::{Fit, Profile, Query};

use super::SchemaChoice;
use super::results::Notes;
use crate::download::download;
use crate::widgets::settings::{Folded, text};
use crate::widgets::{Icon, bars, figure};
use crate::workspace::workspace;

const LEAST_LIKELY: usize = 5;
const MOST_UNUSED: usize = 400;

#[component]
pub fn ProfileView() -> impl IntoView {
    let workspace = workspace();
    let profile = workspace.part(|outcome| outcome.profile.clone());
    let answers = workspace.part(|outcome| outcome.answers.clone());
    let select = Callback::new(move |name: String| {
        let labels = workspace.outcome.get().map(|outcome| outcome.elements.clone()).unwrap_or_default();
        workspace.element.set(labels.into_iter().find(|label| label.split(' ').next() == name.split(' ').next()));
    });
    let fit = |Fit { schema, documents, log_likelihood, upper_bound, model_bits }| {
        view! { <tr><th scope="row" title=schema.clone()>{schema.rsplit('/').next().map(str::to_owned)}</th><td>{documents}</td>{[log_likelihood, upper_bound, model_bits].map(|bits| view! { <td>{figure(bits).replace('-', "−")}</td> })}</tr> }
    };
    let sections = move |(fits, Profile { elements, documents, unused, .. }): (Vec<Fit>, Profile)| {
        let counts = elements.into_iter().map(|element| (element.name, vec![element.per_document])).collect();
        let unlikely = documents
            .iter()
            .take(LEAST_LIKELY)
            .map(|document| (document.name.clone(), vec![document.surprise()]))
            .collect();
        let more = (unused.len() > MOST_UNUSED).then_some(", … (the download has all)");
        view! {
            <section>
                <h3>"How well the schema explains the corpus"<small>"in bits"</small></h3>
                <div class="scroller" tabindex="0" role="group" aria-label="Likelihoods"><table class="fits">
                    <thead><tr>{["Schema", "Documents", "Log-likelihood", "Upper bound", "Model size"].map(|head| view! { <th scope="col">{head}</th> })}</tr></thead>
                    <tbody>{fits.into_iter().map(fit).collect_view()}</tbody>
                </table></div>
                <p class="muted">"Nearer the bound is better. Only a model that replays these very documents could reach it. Model size is what the content models take to write down. Each schema that you add gets a row."</p>
            </section>
            <section><h3>"Elements"</h3>{bars(&["Element", "Expected in one document"], counts, Some(select))}</section>
            <section><h3>"Least likely documents"</h3>{bars(&["Document", "Bits for each element"], unlikely, Some(Callback::new(move |name: String| workspace.open(&name, 0, 0))))}</section>
            <section><h3>"Never used"</h3><code>{if unused.is_empty() { "Every part of the schema is used.".to_owned() } else { unused[..unused.len().min(MOST_UNUSED)].join(", ") }}{more}</code></section>
        }
    };
    view! {
        <div class="bar toolbar">
            {super::generate::mode()}<SchemaChoice />
            <div class="actions"><button class="primary" on:click=move |_| download(workspace, Query::Download(0))>{Icon::Download.view()}"Download"</button></div>
        </div>
        <Folded title="How likely is a path or a document?">
            {text("One to a line: a path, or the name of a document", "/order/item[2]\n//note/@lang", 2, |settings| &mut settings.questions)}
            <ul class="answers" aria-live="polite">{move || answers.get().into_iter().map(|answer| view! { <li>{answer}</li> }).collect_view()}</ul>
        </Folded>
        <Notes />
        <div class="facts" tabindex="0" role="group" aria-label="Profile">{move || profile.get().map(sections)}</div>
    }
}
