//! What inference guessed, and what the user has chosen instead.

use leptos::prelude::*;
use schemant::frontend::protocol::{GuessReport, HINTS_HEADER, HintReport, HintStatus};

use crate::widgets::saving::save;
use crate::widgets::{Icon, IconButton, settings};
use crate::workspace::workspace;

/// Subjects listed for one kind of guess. The inspector has each element's own.
const MOST_LISTED: usize = 60;

#[component]
pub fn Guesses() -> impl IntoView {
    let workspace = workspace();
    let guesses = workspace.part(|outcome| outcome.guesses.clone());
    let elements = workspace.part(|outcome| outcome.elements.clone());
    let subject = move |guess: &GuessReport| {
        let element = guess.element;
        let select = move |_| workspace.element.set(elements.read().get(element).cloned());
        view! { <button class="link" on:click=select><code>{guess.path.clone()}</code></button> }
    };
    let kind = move |alike: &[GuessReport]| {
        let more = (alike.len() > MOST_LISTED).then(|| format!("and {} more", alike.len() - MOST_LISTED));
        view! {
            <li>
                <p class="sentence">{alike[0].kind.description()}</p>
                <div class="row">{alike.iter().take(MOST_LISTED).map(subject).collect_view()}{more}</div>
            </li>
        }
    };
    let summary = move || match guesses.read().len() {
        1 => "1 guess beyond the documents".to_owned(),
        count => format!("{count} guesses beyond the documents"),
    };
    view! {
        <Show when=move || !guesses.read().is_empty()>
            <details class="steering guesses">
                <summary>{summary}</summary>
                <ul>{move || guesses.read().chunk_by(|left, right| left.kind == right.kind).map(kind).collect_view()}</ul>
            </details>
        </Show>
    }
}

#[component]
pub fn Choices() -> impl IntoView {
    let workspace = workspace();
    let text = settings::setting(|settings| &mut settings.hints).0;
    let reports = workspace.part(|outcome| outcome.hints.clone());
    let is_editing = RwSignal::new(false);
    let row = move |HintReport { text: hint, status, .. }: HintReport| {
        let (icon, tone, remark) = match status {
            HintStatus::Followed => (Icon::Check, "followed", ""),
            HintStatus::Refused => (Icon::Cross, "error", "refused"),
            HintStatus::Unmatched => (Icon::Warning, "warning", "matches nothing"),
            HintStatus::Ineffective => (Icon::Warning, "warning", "cannot be followed"),
        };
        let removed = hint.clone();
        let remove = move |_| {
            let kept =
                text.read().lines().filter(|line| line.trim() != removed).flat_map(|line| [line, "\n"]).collect();
            workspace.set_hints(kept, &format!("Removed “{removed}”."));
        };
        let label = format!("Remove the choice {hint}");
        view! {
            <li class=tone>
                {icon.view()}<code>{hint}</code><span>{remark}</span>
                <IconButton icon=Icon::Close label on:click=remove />
            </li>
        }
    };
    let save_file = move |_| save("schema.hints", format!("{HINTS_HEADER}{}\n", text.read().trim_end()).as_bytes());
    view! {
        <Show when=move || is_editing.get() || !text.read().trim().is_empty()>
            <details class="steering choices" open>
                <summary>{move || format!("Your choices ({})", reports.read().len())}</summary>
                <ul>{move || reports.get().into_iter().map(row).collect_view()}</ul>
                {move || is_editing.get().then(|| settings::text("Hints, one to a line", "optional order/note", 4, |settings| &mut settings.hints))}
                <div class="row">
                    <button class="small" on:click=save_file>"Save hints"</button>
                    <button class="small" aria-pressed=move || is_editing.get().to_string() on:click=move |_| is_editing.set(!is_editing.get())>"Edit as text"</button>
                </div>
            </details>
        </Show>
    }
}
