//! How the documents fared, and what is amiss in the schema.

use leptos::prelude::*;
use schemant::frontend::protocol::{Kind, Outcome, Status};

use super::SchemaChoice;
use crate::widgets::{Icon, Messages, counted, number};
use crate::workspace::workspace;

fn headline(outcome: &Outcome) -> (bool, String) {
    let documents =
        Vec::from_iter(outcome.files.iter().filter(|report| report.kind == Kind::Document).map(|report| report.status));
    let count = |status| documents.iter().filter(|&&other| other == status).count() as u64;
    let total = documents.len() as u64;
    let valid = count(Status::Valid);
    let against = outcome
        .schemas
        .first()
        .map_or(String::new(), |path| format!(" against {}", path.rsplit('/').next().unwrap_or(path)));
    match total {
        0 if outcome.schemas.is_empty() => (false, "Add a schema, and documents to check against it.".to_owned()),
        0 => (true, "The schema loads. Add documents to check against it.".to_owned()),
        _ if count(Status::Read) == total => (
            false,
            "Well-formed, but there is no schema to check against. Add a DTD, an XSD or a RELAX NG grammar.".to_owned(),
        ),
        1 if count(Status::Unreadable) == 1 => (false, "The document is not well-formed XML.".to_owned()),
        1 => (valid == 1, format!("The document is {}valid{against}.", if valid == 1 { "" } else { "not " })),
        _ if valid == total => (true, format!("All {} are valid{against}.", counted(total, "document"))),
        _ => (
            false,
            format!(
                "{} of {} {} not valid{against}.",
                number(total - valid),
                counted(total, "document"),
                if total - valid == 1 { "is" } else { "are" }
            ),
        ),
    }
}

#[component]
pub fn Verdicts() -> impl IntoView {
    let workspace = workspace();
    let headline = workspace.part(headline);
    let messages = workspace.part(|outcome| {
        let mut messages = Vec::from_iter(outcome.files.iter().flat_map(|report| report.diagnostics.clone()));
        messages.sort_by_key(|found| !found.is_error());
        messages.dedup();
        messages
    });
    view! {
        <div class="report" tabindex="0">
            <div class="verdict" class:good=move || headline.read().0>
                {move || if headline.read().0 { Icon::Check } else { Icon::Warning }.view()}
                <h2>{move || headline.get().1}</h2>
                <SchemaChoice />
            </div>
            <Messages list=messages />
        </div>
    }
}
