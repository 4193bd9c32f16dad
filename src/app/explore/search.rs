//! A search field whose hits follow the typing.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Hit, Query, Reply};

use crate::backend;
use crate::widgets::reveal;
use crate::workspace::workspace;

#[component]
pub fn Search() -> impl IntoView {
    let workspace = workspace();
    let words = RwSignal::new(String::new());
    // With the words that they are for.
    let found = RwSignal::new((String::new(), Vec::<Hit>::new()));
    let active = RwSignal::new(0_usize);
    let has_focus = RwSignal::new(false);
    // Enter may come before the hits do.
    let wants_first = StoredValue::new(false);
    let choose = move |index: usize| {
        if let Some(label) = found.with_untracked(|(_, hits)| hits.get(index).map(|hit| hit.label.clone())) {
            workspace.element.set(Some(label));
            words.set(String::new());
        }
    };
    Effect::new(move || {
        let wanted = words.get();
        if wanted.trim().is_empty() {
            return found.set(Default::default());
        }
        spawn_local(async move {
            if let Some(Reply::Hits(hits)) = backend::ask(workspace, Query::Search(wanted.clone())).await
                && words.try_get_untracked().as_ref() == Some(&wanted)
            {
                found.set((wanted, hits));
                active.set(0);
                if wants_first.try_update_value(std::mem::take) == Some(true) {
                    choose(0);
                }
            }
        });
    });
    let on_key = move |event: KeyboardEvent| {
        let count = found.read().1.len().max(1);
        match event.key().as_str() {
            "ArrowDown" => active.set((active.get() + 1) % count),
            "ArrowUp" => active.set((active.get() + count - 1) % count),
            "Enter" if found.read().0 == *words.read() => choose(active.get()),
            "Enter" => wants_first.set_value(true),
            "Escape" => words.set(String::new()),
            _ => return,
        }
        event.prevent_default();
        request_animation_frame(|| reveal(".hits", "[aria-selected=true]"));
    };
    let hit = move |(index, Hit { title, context, .. }): (usize, Hit)| {
        view! {
            <li id=format!("hit-{index}") role="option" aria-selected=move || (active.get() == index).to_string() on:click=move |_| choose(index)>
                <code>{title}</code>" "<span class="muted">{context}</span>
            </li>
        }
    };
    let is_answered = move || has_focus.get() && !found.read().0.is_empty();
    let is_open = move || is_answered() && !found.read().1.is_empty();
    view! {
        <div class="finder">
            <input
                type="search"
                role="combobox"
                aria-label="Search the schema"
                placeholder="Search names, types and documentation"
                autocomplete="off"
                spellcheck="false"
                aria-autocomplete="list"
                aria-controls="hits"
                aria-expanded=move || is_open().to_string()
                aria-activedescendant=move || is_open().then(|| format!("hit-{}", active.get()))
                bind:value=words
                on:keydown=on_key
                on:focus=move |_| has_focus.set(true)
                on:blur=move |_| _ = has_focus.try_set(false)
            />
            // A press on the list must not take the focus, which would close it before the click.
            <ul id="hits" class="hits" role="listbox" aria-label="Hits" hidden=move || !is_open() on:mousedown=|event| event.prevent_default()>
                {move || found.get().1.into_iter().enumerate().map(hit).collect_view()}
            </ul>
            <Show when=move || is_answered() && !is_open()><p class="hits muted" role="status">"Nothing in the schema has these words."</p></Show>
        </div>
    }
}
