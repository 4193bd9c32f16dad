//! Steps through a lesson's frames.

use gloo::timers::callback::Interval;
use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Frame, Query, Reply, Sheet, Topic};

use super::chart::chart_view;
use crate::backend;
use crate::download::download;
use crate::widgets::settings::setting;
use crate::widgets::{Graph, Icon, IconButton, Select, sheet_view};
use crate::workspace::workspace;

const SPEEDS: [(&str, u32); 4] = [("Slow", 2400), ("Normal", 1100), ("Fast", 400), ("Fastest", 80)];

#[component]
pub fn Player() -> impl IntoView {
    let workspace = workspace();
    let topic = setting(|settings| &mut settings.lesson.topic).0;
    let last = workspace.part(|outcome| outcome.lesson.as_ref().map_or(0, |lesson| lesson.frames - 1));
    let chart = workspace.part(|outcome| outcome.lesson.as_ref()?.chart.clone());
    let has_result = workspace.part(|outcome| !outcome.results.is_empty());
    let step = Memo::new(move |_| workspace.step.get().min(last.get()));
    let frame = RwSignal::new(Frame::default());
    let is_playing = RwSignal::new(false);
    let speed = RwSignal::new(1);
    let is_practice = RwSignal::new(false);
    let is_presenting = RwSignal::new(false);
    let drawn = RwSignal::new(None);
    Effect::new(move || {
        workspace.outcome.track();
        let index = step.get();
        spawn_local(async move {
            if let Some(Reply::Frame(new)) = backend::ask(workspace, Query::Frame(index)).await {
                frame.try_set(*new);
                drawn.try_set(Some(index));
            }
        });
    });
    let go =
        move |by: isize| workspace.step.set(step.get_untracked().saturating_add_signed(by).min(last.get_untracked()));
    let timer = StoredValue::new_local(None);
    Effect::new(move || {
        let tick = move || if step.get_untracked() < last.get_untracked() { go(1) } else { is_playing.set(false) };
        timer.set_value(is_playing.get().then(|| Interval::new(SPEEDS[speed.get()].1, tick)));
    });
    let toggle = move |_| {
        if !is_playing.get() && step.get() == last.get() {
            workspace.step.set(0);
        }
        is_playing.set(!is_playing.get());
    };
    let keys = window_event_listener(leptos::ev::keydown, move |event: KeyboardEvent| {
        let is_in_field = event_target::<web_sys::Element>(&event)
            .closest("textarea, input, select, dialog")
            .ok()
            .flatten()
            .is_some();
        let by = match event.key().as_str() {
            "Escape" => return is_presenting.set(false),
            "ArrowRight" | "PageDown" if !is_in_field => 1,
            "ArrowLeft" | "PageUp" if !is_in_field => -1,
            _ => return,
        };
        event.prevent_default();
        go(by);
    });
    on_cleanup(move || keys.remove());
    // The stage has a new size, and its drawing listens for that.
    Effect::new(move || {
        is_presenting.track();
        request_animation_frame(|| _ = web_sys::Event::new("resize").map(|event| window().dispatch_event(&event)));
    });
    let first_picked = RwSignal::new(None);
    let pick = Callback::new(move |state: usize| match first_picked.try_update(Option::take).flatten() {
        None => first_picked.set(Some(state)),
        Some(first) if first == state => {}
        Some(first) => {
            let kept = step.get();
            workspace.settings.write().lesson.merges.splice(kept.., [(first, state)]);
            workspace.step.set(kept + 1);
        }
    });
    let drawing = Memo::new(move |_| {
        let mut drawing = frame.read().drawing.clone().unwrap_or_default();
        drawing.states.iter_mut().for_each(|state| state.is_active |= first_picked.get() == Some(state.id));
        drawing
    });
    let has_drawing = Memo::new(move |_| frame.read().drawing.is_some());
    let sheets = Memo::new(move |_| frame.read().sheets.clone());
    // A student's answers last as long as the question is the same.
    let sheet_key = move |sheet: &Sheet| {
        let is_question = is_practice.get_untracked() && sheet.is_exercise;
        let cells = sheet
            .rows
            .iter()
            .flatten()
            .map(|cell| (cell.text.clone(), (!is_question).then(|| (cell.tone as u8, cell.reason.clone()))));
        (sheet.title.clone(), sheet.head.clone(), Vec::from_iter(cells))
    };
    // The first caption works through one of the answers.
    let caption = move || match (is_practice.get() && topic.get() == Topic::Parsing, step.get()) {
        (true, 0) => "Fill in the sets and the table from the grammar, then check them.".to_owned(),
        _ => frame.read().caption.clone(),
    };
    let graph = move || {
        has_drawing.get().then(|| view! { <Graph drawing label="Automaton" is_stage=topic.get() != Topic::PrefixTree pick=(topic.get() == Topic::ByHand).then_some(pick) /> })
    };
    view! {
        <div class="player" class:presenting=is_presenting data-frame=drawn>
            <div class="bar transport">
                <Show when=move || { last.get() > 0 }>
                    <IconButton icon=Icon::Back label="Step back" on:click=move |_| go(-1) />
                    <button class="primary" on:click=toggle>{move || if is_playing.get() { "Pause" } else { "Play" }}</button>
                    <IconButton icon=Icon::Forward label="Step forward" on:click=move |_| go(1) />
                    <input type="range" aria-label="Step" min="0" max=last prop:value=move || { last.track(); step.get() } on:input=move |event| workspace.step.set(event_target_value(&event).parse().unwrap_or(0)) />
                    <span class="muted">{move || format!("{} / {}", step.get() + 1, last.get() + 1)}</span>
                    <Select label="Speed" options=Vec::from(SPEEDS.map(|speed| speed.0.to_owned())) chosen=speed choose=move |index| speed.set(index) />
                </Show>
                <div class="actions">
                    <Show when=move || topic.get() == Topic::Parsing>
                        <label class="check"><input type="checkbox" bind:checked=is_practice />"Practise"</label>
                    </Show>
                    <button on:click=move |_| is_presenting.set(!is_presenting.get())>{move || if is_presenting.get() { "Leave" } else { "Present" }}</button>
                    <Show when=move || has_result.get()><button on:click=move |_| download(workspace, Query::Download(0))>"Download DTD"</button></Show>
                </div>
            </div>
            <div class="stage" tabindex="0" role="group" aria-label="The present step">
                <p class="caption" aria-live=move || if is_playing.get() { "off" } else { "polite" }>{caption}</p>
                {move || frame.read().model.clone().map(|model| view! { <code class="model">{model}</code> })}
                {graph}
                <div class="sheets">
                    {move || chart.get().map(|chart| chart_view(chart, step.into()))}
                    <For each=move || { is_practice.track(); sheets.get() } key=sheet_key children=move |sheet| sheet_view(sheet, is_practice.get_untracked()) />
                </div>
            </div>
        </div>
    }
}
