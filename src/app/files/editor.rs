//! Editing one file in place. The result follows as the user types.

use std::collections::BTreeSet;

use leptos::html::{Div, Textarea};
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{FileText, Kind, Query, Reply};

use crate::backend;
use crate::code::LINE_HEIGHT;
use crate::widgets::{Icon, IconButton, Messages};
use crate::workspace::{NewFile, workspace};

/// A text area counts in UTF-16 units. Returns the range from a place to the end of its line.
fn selection(text: &str, line: u64, column: u64) -> (u32, u32) {
    let units = |text: &str| text.encode_utf16().count() as u32;
    let mut lines = text.split('\n');
    let before: u32 = lines.by_ref().take(line as usize).map(|line| units(line) + 1).sum();
    let line = lines.next().unwrap_or_default();
    let skipped: usize = line.chars().take(column.saturating_sub(1) as usize).map(char::len_utf16).sum();
    (before + skipped as u32, before + units(line))
}

#[component]
pub fn Editor(name: String) -> impl IntoView {
    let workspace = workspace();
    let name = StoredValue::new(name);
    let area = NodeRef::<Textarea>::new();
    let gutter = NodeRef::<Div>::new();
    let loaded = RwSignal::new(None::<FileText>);
    let lines = RwSignal::new(1_usize);
    let entry = move || workspace.entry(&name.read_value());
    let diagnostics = Memo::new(move |before: Option<&Vec<_>>| {
        entry()
            .and_then(|entry| workspace.report(entry.id))
            .map(|report| report.diagnostics)
            .or(before.cloned())
            .unwrap_or_default()
    });
    let show_place = move |line: u64, column: u64| {
        let (Some(area), Some(first)) =
            (area.get_untracked(), loaded.with_untracked(|text| text.as_ref().map(|text| text.first_line)))
        else {
            return;
        };
        let index = line.saturating_sub(first);
        let (start, end) = if line == 0 { (0, 0) } else { selection(&area.value(), index, column) };
        _ = area.set_selection_range(start, end);
        _ = area.focus();
        area.set_scroll_top((index as f64 * LINE_HEIGHT) as i32 - area.client_height() / 3);
    };
    Effect::new(move || {
        let (Some(place), Some(entry)) = (workspace.editing.get(), untrack(entry)) else { return };
        if loaded.with_untracked(|text| text.as_ref().is_some_and(|text| text.is_whole)) {
            return show_place(place.line, place.column);
        }
        spawn_local(async move {
            match (backend::ask(workspace, Query::Text(entry.id, place.line)).await, area.try_get_untracked().flatten())
            {
                (Some(Reply::Text(text)), Some(area)) => {
                    area.set_value(&text.text);
                    lines.set(area.value().split('\n').count());
                    loaded.set(Some(text));
                    show_place(place.line, place.column);
                }
                (Some(Reply::Failed(reason)), _) => workspace.tell(reason),
                _ => {}
            }
        });
    });
    let on_input = move |_| {
        let text = area.get().map(|area| area.value()).unwrap_or_default();
        let name = name.get_value();
        lines.set(text.split('\n').count());
        // A text area drops carriage returns.
        let had_returns = loaded.with(|loaded| loaded.as_ref().is_some_and(|loaded| loaded.text.contains("\r\n")));
        let keep = move || {
            if let Some(entry) = untrack(|| workspace.entry(&name)) {
                workspace.substitute(
                    entry.id,
                    vec![NewFile::typed(&name, &if had_returns { text.replace('\n', "\r\n") } else { text })],
                );
            }
        };
        crate::typing::after_a_pause(keep);
    };
    let first_line = move || loaded.with(|text| text.as_ref().map_or(1, |text| text.first_line));
    let numbers = move || (first_line()..).take(lines.get()).map(|number| format!("{number}\n")).collect::<String>();
    let marks = move || {
        let flagged = BTreeSet::from_iter(
            diagnostics.read().iter().filter(|found| found.file == *name.read_value()).map(|found| found.line),
        );
        let mark =
            |index: u64| view! { <span class="mark" style:top=format!("{}px", index as f64 * LINE_HEIGHT)></span> };
        flagged.into_iter().filter_map(|line| line.checked_sub(first_line())).map(mark).collect_view()
    };
    let on_scroll = move |_| {
        if let Some((area, gutter)) = area.get().zip(gutter.get()) {
            gutter.set_scroll_top(area.scroll_top());
        }
    };
    let is_document = Memo::new(move |before: Option<&bool>| {
        entry()
            .and_then(|entry| workspace.report(entry.id))
            .map_or(before == Some(&true), |report| report.kind == Kind::Document)
    });
    let is_document = move || is_document.get();
    let on_reject = move |event| {
        let name = name.get_value();
        workspace
            .files
            .write()
            .iter_mut()
            .filter(|entry| entry.name == name)
            .for_each(|entry| entry.must_be_rejected = event_target_checked(&event));
    };
    let is_partial = move || loaded.with(|text| text.as_ref().is_some_and(|text| !text.is_whole));
    view! {
        <section class="editor" aria-label="Editor" on:keydown=move |event| if event.key() == "Escape" { workspace.editing.set(None) }>
            <div class="bar">
                <h2 class="name">{name.get_value()}</h2>
                <Show when=is_document>
                    <label class="check"><input type="checkbox" prop:checked=move || entry().is_some_and(|entry| entry.must_be_rejected) on:change=on_reject />"Must be rejected"</label>
                </Show>
                <span class="muted">{move || is_partial().then_some("Too large to edit; this is a part of it.")}</span>
                <IconButton icon=Icon::Close label="Close the editor" on:click=move |_| workspace.editing.set(None) />
            </div>
            <div class="sheet">
                <div class="gutter" node_ref=gutter aria-hidden="true"><div>{marks}{numbers}</div></div>
                <textarea
                    node_ref=area
                    aria-label="Text of the file"
                    placeholder="Type or paste XML, a DTD or an XSD."
                    spellcheck="false"
                    autocapitalize="off"
                    wrap="off"
                    readonly=move || loaded.read().is_none() || is_partial()
                    on:input=on_input
                    on:scroll=on_scroll
                ></textarea>
            </div>
            <Show when=move || workspace.outcome.read().as_ref().is_some_and(|outcome| !crate::tasks::lists_messages(outcome.task))>
                <Messages list=diagnostics />
            </Show>
        </section>
    }
}
