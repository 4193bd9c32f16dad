//! An automaton as SVG, with pan and zoom.

use leptos::ev::{PointerEvent, WheelEvent};
use leptos::html::{Dialog, Div};
use leptos::prelude::*;
use schemant::frontend::protocol::{Drawing, DrawnEdge, DrawnState, Look};

use super::{Icon, IconButton};

/// Smaller than this, labels cannot be read, and scrolling is the better way.
const SMALLEST_FIT: f64 = 0.72;
const ZOOM_STEP: f64 = 1.25;

#[component]
pub fn Graph(#[prop(into)] drawing: Signal<Drawing>, label: &'static str) -> impl IntoView {
    let (dialog, is_enlarged) = (NodeRef::<Dialog>::new(), RwSignal::new(false));
    let enlarge = move |_| is_enlarged.set(dialog.get().is_some_and(|dialog| dialog.show_modal().is_ok()));
    view! {
        <Stage drawing label largest_fit=1.0>
            <IconButton icon=Icon::Expand label="Enlarge" on:click=enlarge />
        </Stage>
        <dialog class="enlarged" node_ref=dialog aria-label=label on:close=move |_| is_enlarged.set(false)>
            <Show when=move || is_enlarged.get()>
                <Stage drawing label largest_fit=1.8>
                    <IconButton icon=Icon::Close label="Close" on:click=move |_| dialog.get().iter().for_each(|dialog| dialog.close()) />
                </Stage>
            </Show>
        </dialog>
    }
}

#[component]
fn Stage(drawing: Signal<Drawing>, label: &'static str, largest_fit: f64, children: Children) -> impl IntoView {
    let (viewport, zoom) = (NodeRef::<Div>::new(), RwSignal::new(1.0));
    let size = Memo::new(move |_| drawing.with(|drawing| (drawing.width, drawing.height)));
    Effect::new(move || {
        let ((width, _), viewport) = (size.get(), viewport.get());
        request_animation_frame(move || {
            let room = viewport.map_or(width, |viewport| f64::from(viewport.client_width()));
            zoom.try_set((room / width).clamp(SMALLEST_FIT, largest_fit));
        });
    });
    let scale = move |factor: f64| zoom.update(|zoom| *zoom = (*zoom * factor).clamp(0.15, 4.0));
    let on_wheel = move |event: WheelEvent| {
        if event.ctrl_key() {
            event.prevent_default();
            scale(if event.delta_y() < 0.0 { 1.1 } else { 1.0 / 1.1 });
        }
    };
    let on_drag = move |event: PointerEvent| {
        if let Some(viewport) = viewport.get().filter(|_| event.buttons() == 1 && event.pointer_type() == "mouse") {
            viewport.scroll_by_with_x_and_y(-f64::from(event.movement_x()), -f64::from(event.movement_y()));
        }
    };
    view! {
        <div class="graph">
            <div class="viewport" node_ref=viewport tabindex="0" role="group" aria-label=label on:wheel=on_wheel on:pointermove=on_drag>
                <svg
                    role="img"
                    aria-label=move || drawing.with(|drawing| format!("{} states, {} edges", drawing.states.len(), drawing.edges.len()))
                    viewBox=move || format!("0 0 {} {}", size.get().0, size.get().1)
                    width=move || (size.get().0 * zoom.get()).floor()
                    height=move || (size.get().1 * zoom.get()).floor()
                >
                    <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto">
                        <path d="M0 0.5L8 4L0 7.5z" />
                    </marker>
                    {move || drawing.read().edges.iter().map(line).collect_view()}
                    {move || drawing.read().edges.iter().map(caption).collect_view()}
                    {move || drawing.read().states.iter().enumerate().map(|(index, state)| circle(state, index == 0)).collect_view()}
                </svg>
            </div>
            <div class="graph-tools">
                <IconButton icon=Icon::Minus label="Zoom out" on:click=move |_| scale(1.0 / ZOOM_STEP) />
                <IconButton icon=Icon::Plus label="Zoom in" on:click=move |_| scale(ZOOM_STEP) />
                {children()}
            </div>
        </div>
    }
}

fn class(base: &str, look: Look) -> String {
    match look {
        Look::Plain => base.to_owned(),
        Look::Grafted => format!("{base} grafted"),
        Look::Folded => format!("{base} folded"),
    }
}

fn line(edge: &DrawnEdge) -> impl IntoView + use<> {
    view! { <path class=class("edge", edge.look) d=edge.path.clone() marker-end="url(#arrow)" /> }
}

fn caption(edge: &DrawnEdge) -> impl IntoView + use<> {
    let (width, height) = (edge.label_width(), DrawnEdge::LABEL_HEIGHT);
    let note = if edge.note.is_empty() { String::new() } else { format!(" {}", edge.note) };
    view! {
        <g class=class("label", edge.look) transform=format!("translate({} {})", edge.x, edge.y)>
            {leptos::svg::title().child(edge.label.clone())}
            <rect x=-width / 2.0 y=-height / 2.0 width=width height=height rx="5" />
            <text>{edge.short_label()}<tspan>{note}</tspan></text>
        </g>
    }
}

fn circle(state: &DrawnState, is_start: bool) -> impl IntoView + use<> {
    const RADIUS: f64 = DrawnState::RADIUS;
    view! {
        <g class=class("state", state.look) transform=format!("translate({} {})", state.x, state.y)>
            {is_start.then(|| view! { <path class="edge" d=format!("M{} 0h17", -RADIUS - 18.0) marker-end="url(#arrow)" /> })}
            <circle r=RADIUS />
            {state.accepting.then(|| view! { <circle class="ring" r=RADIUS - 3.5 /> })}
            {(state.look == Look::Folded).then(|| view! { <text>"…"</text> })}
        </g>
    }
}
