//! Steps through a lesson's frames.

use gloo::timers::callback::Timeout;
use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Frame, Moment, Query, Reply, Topic};

use super::scene::Scene;
use super::stepping::{self, Stride};
use crate::backend;
use crate::download::download;
use crate::widgets::settings::{reseed, setting};
use crate::widgets::{Icon, IconButton, Select};
use crate::workspace::workspace;

/// With the pauses in percent.
const SPEEDS: [(&str, u32); 4] = [("Slow", 200), ("Normal", 100), ("Fast", 40), ("Fastest", 8)];
const STRIDES: [(&str, Stride); 4] =
    [("Detail", Stride::Detail), ("Move", Stride::Move), ("Ant", Stride::Ant), ("Iteration", Stride::Iteration)];

#[component]
pub fn Player() -> impl IntoView {
    let workspace = workspace();
    let topic = setting(|settings| &mut settings.lesson.topic).0;
    let outline = workspace.part(|outcome| outcome.lesson.clone().unwrap_or_default());
    let has_result = workspace.part(|outcome| !outcome.results.is_empty());
    let has_colony = Memo::new(move |_| outline.read().colony.is_some());
    let last = Memo::new(move |_| stepping::last(&outline.read()));
    let moment = Memo::new(move |_| {
        let frame = workspace.step.get().min(last.get().frame);
        Moment { frame, beat: workspace.beat.get().min(outline.read().beats.get(frame).map_or(0, |beats| beats - 1)) }
    });
    let show = move |Moment { frame, beat }| {
        workspace.step.set(frame);
        workspace.beat.set(beat);
    };
    let frame = RwSignal::new(Frame::default());
    let drawn = RwSignal::new(None::<Moment>);
    Effect::new(move || {
        workspace.outcome.track();
        let wanted = moment.get();
        spawn_local(async move {
            if let Some(Reply::Frame(new)) = backend::ask(workspace, Query::Frame(wanted)).await {
                frame.try_set(*new);
                drawn.try_set(Some(wanted));
            }
        });
    });
    let is_playing = RwSignal::new(false);
    let speed = RwSignal::new(1);
    let stride = RwSignal::new(0);
    let is_presenting = RwSignal::new(false);
    let go = move |stride: Stride, is_forward: bool| {
        is_playing.set(false);
        show(untrack(|| stepping::step(&outline.read(), moment.get(), stride, is_forward)));
    };
    let step = move |is_forward: bool| go(STRIDES[stride.get_untracked()].1, is_forward);
    let timer = StoredValue::new_local(None);
    Effect::new(move || {
        let next = is_playing.get().then(|| stepping::played(&outline.read(), moment.get()));
        if next == Some(None) {
            is_playing.set(false);
        }
        timer.set_value(
            next.flatten().map(|(next, pause)| Timeout::new(pause * SPEEDS[speed.get()].1 / 100, move || show(next))),
        );
    });
    let toggle = move |_| {
        if !is_playing.get() && moment.get() == last.get() {
            show(Moment::default());
        }
        is_playing.set(!is_playing.get());
    };
    let keys = window_event_listener(leptos::ev::keydown, move |event: KeyboardEvent| {
        let field = event_target::<web_sys::Element>(&event).closest("textarea, input, select, dialog");
        let is_free = !event.alt_key() && field.ok().flatten().is_none();
        let is_forward = match event.key().as_str() {
            "Escape" => return is_presenting.set(false),
            "ArrowRight" | "PageDown" if is_free => true,
            "ArrowLeft" | "PageUp" if is_free => false,
            _ => return,
        };
        event.prevent_default();
        step(is_forward);
    });
    on_cleanup(move || keys.remove());
    // The stage has a new size, and its drawing listens for that.
    Effect::new(move || {
        is_presenting.track();
        request_animation_frame(|| _ = web_sys::Event::new("resize").map(|event| window().dispatch_event(&event)));
    });
    let on_slide = move |event| show(Moment { frame: event_target_value(&event).parse().unwrap_or(0), beat: 0 });
    let rerun = move |_| {
        reseed(workspace);
        show(Moment::default());
    };
    let names = |names: [&str; 4]| Vec::from(names.map(str::to_owned));
    view! {
        <div class="player" class:presenting=is_presenting data-frame=move || drawn.get().map(|drawn| drawn.frame) data-beat=move || drawn.get().map(|drawn| drawn.beat)>
            <div class="bar transport">
                <Show when=move || { last.get().frame > 0 }>
                    <IconButton icon=Icon::Back label="Step back" on:click=move |_| step(false) />
                    <button class="primary" on:click=toggle>{move || if is_playing.get() { "Pause" } else { "Play" }}</button>
                    <IconButton icon=Icon::Forward label="Step forward" on:click=move |_| step(true) />
                    <input type="range" aria-label="Step" min="0" max=move || last.get().frame prop:value=move || { last.track(); moment.get().frame } on:input=on_slide />
                    <span class="muted">{move || format!("{} / {}", moment.get().frame + 1, last.get().frame + 1)}</span>
                    <Show when=move || has_colony.get()>
                        <Select label="Step by" options=names(STRIDES.map(|stride| stride.0)) chosen=stride choose=move |index| stride.set(index) />
                        <button on:click=move |_| go(Stride::Improvement, true)>"Next improvement"</button>
                    </Show>
                    <Select label="Speed" options=names(SPEEDS.map(|speed| speed.0)) chosen=speed choose=move |index| speed.set(index) />
                </Show>
                <div class="actions">
                    <Show when=move || matches!(topic.get(), Topic::Parsing | Topic::Illa)>
                        <label class="check"><input type="checkbox" bind:checked=workspace.practises />"Practise"</label>
                    </Show>
                    <Show when=move || has_colony.get()><button on:click=rerun>"New seed"</button></Show>
                    <button on:click=move |_| is_presenting.set(!is_presenting.get())>{move || if is_presenting.get() { "Leave" } else { "Present" }}</button>
                    <Show when=move || has_result.get()><button on:click=move |_| download(workspace, Query::Download(0))>"Download DTD"</button></Show>
                </div>
            </div>
            <Scene frame=frame.into() outline moment is_playing=is_playing.into() />
        </div>
    }
}
