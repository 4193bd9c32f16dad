//! An automaton as SVG, with pan and zoom.

use leptos::ev::{PointerEvent, WheelEvent};
use leptos::html::Dialog;
use leptos::prelude::*;
use schemant::frontend::protocol::{Drawing, DrawnEdge, DrawnState, Look};

use super::camera::Camera;
use super::gestures::{ZOOM_STEP, pan_by_drag, zoom_by_wheel};
use super::saving::save;
use super::{Icon, IconButton, counted, graph_export};

/// On a stage, states glide from one drawing to the next, and the camera follows the active ones. `pick` makes them buttons.
#[component]
pub fn Graph(
    #[prop(into)] drawing: Signal<Drawing>,
    label: &'static str,
    #[prop(optional)] is_stage: bool,
    #[prop(optional)] is_numbered: bool,
    #[prop(optional_no_strip)] pick: Option<Callback<usize>>,
) -> impl IntoView {
    let dialog = NodeRef::<Dialog>::new();
    let is_enlarged = RwSignal::new(false);
    let enlarge = move |_| is_enlarged.set(dialog.get().is_some_and(|dialog| dialog.show_modal().is_ok()));
    view! {
        <Stage drawing label is_stage is_numbered pick>
            <IconButton icon=Icon::Expand label="Enlarge" on:click=enlarge />
        </Stage>
        <dialog class="enlarged" node_ref=dialog aria-label=label on:close=move |_| is_enlarged.set(false)>
            <Show when=move || is_enlarged.get()>
                <Stage drawing label is_stage is_numbered pick>
                    <IconButton icon=Icon::Close label="Close" on:click=move |_| dialog.get().iter().for_each(|dialog| dialog.close()) />
                </Stage>
            </Show>
        </dialog>
    }
}

#[component]
fn Stage(
    drawing: Signal<Drawing>,
    label: &'static str,
    is_stage: bool,
    is_numbered: bool,
    pick: Option<Callback<usize>>,
    children: Children,
) -> impl IntoView {
    let camera = Camera::new(drawing, is_stage);
    let Camera { viewport, zoom, .. } = camera;
    let size = Memo::new(move |_| drawing.with(|drawing| (drawing.width, drawing.height)));
    let state = move |id: usize| {
        let state =
            Memo::new(move |_| drawing.read().states.iter().find(|state| state.id == id).cloned().unwrap_or_default());
        circle(state, id == 0, is_numbered, pick, camera)
    };
    let lines = Memo::new(move |_| drawing.read().edges.clone());
    // Keyed by their text, so that a new set of lines is a new node, and fades in.
    let lines_key = |edges: &Vec<DrawnEdge>| {
        edges
            .iter()
            .map(|edge| format!("{}{}{}{}{:?}", edge.path, edge.label, edge.note, edge.is_active, edge.look))
            .collect::<String>()
    };
    let lines_view = move |edges: Vec<DrawnEdge>| view! { <g class="lines">{edges.iter().map(line).collect_view()}{edges.iter().map(|edge| caption(edge, camera)).collect_view()}</g> };
    let scale = move |factor: f64| camera.scale(factor);
    // Only the names in view, since a stage has no room for more.
    let key = move || {
        drawing.with(|drawing| {
        let labels = Vec::from_iter(drawing.edges.iter().filter(|edge| !is_cut_off(edge, camera)).map(DrawnEdge::short_label));
        let is_in_view = |(short, _): &&(String, String)| labels.iter().any(|label| label.split([' ', '{']).any(|word| word == short));
        let entry = |(short, name): &(String, String)| view! { <li><b>{short.clone()}</b>" "{name.clone()}</li> };
        (!drawing.key.is_empty()).then(|| view! { <ul class="key" tabindex="0" aria-label="Short names">{drawing.key.iter().filter(is_in_view).map(entry).collect_view()}</ul> })
    })
    };
    let on_wheel = move |event: WheelEvent| zoom_by_wheel(&event, scale);
    let on_drag = move |event: PointerEvent| _ = pan_by_drag(&event, viewport);
    view! {
        <div class="graph" class:moving=is_stage>
            <div class="viewport" node_ref=viewport tabindex="0" role="group" aria-label=label on:scroll=move |_| _ = camera.look() on:wheel=on_wheel on:pointermove=on_drag>
                <svg
                    role=if pick.is_some() { "group" } else { "img" }
                    aria-label=move || drawing.with(|drawing| format!("{}, {}", counted(drawing.states.len() as u64, "state"), counted(drawing.edges.len() as u64, "edge")))
                    viewBox=move || format!("0 0 {} {}", size.get().0, size.get().1)
                    width=move || (size.get().0 * zoom.get()).floor()
                    height=move || (size.get().1 * zoom.get()).floor()
                >
                    <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto">
                        <path d="M0 0.5L8 4L0 7.5z" />
                    </marker>

                    <For each=move || [lines.get()] key=lines_key children=lines_view />
                    <For each=move || std::collections::BTreeSet::from_iter(drawing.read().states.iter().map(|state| state.id)) key=|&id| id children=state />
                </svg>
            </div>
            {key}
            <div class="graph-tools">
                <button class="link" aria-label="Save as SVG" on:click=move |_| save("automaton.svg", graph_export::svg(&drawing.read()).as_bytes())>"SVG"</button>
                <button class="link" aria-label="Save as Graphviz DOT" on:click=move |_| save("automaton.dot", graph_export::dot(&drawing.read()).as_bytes())>"DOT"</button>
                <IconButton icon=Icon::Minus label="Zoom out" on:click=move |_| scale(1.0 / ZOOM_STEP) />
                <IconButton icon=Icon::Plus label="Zoom in" on:click=move |_| scale(ZOOM_STEP) />
                {children()}
            </div>
        </div>
    }
}

fn class(base: &str, look: Look, is_active: bool) -> String {
    let base = if is_active { &format!("{base} active") } else { base };
    match look {
        Look::Plain => base.to_owned(),
        Look::Grafted => format!("{base} grafted"),
        Look::Folded => format!("{base} folded"),
        Look::Sliding => format!("{base} sliding"),
        Look::Merged => format!("{base} merged"),
    }
}

fn line(edge: &DrawnEdge) -> impl IntoView + use<> {
    view! { <path class=class("edge", edge.look, edge.is_active) d=edge.path.clone() marker-end="url(#arrow)" /> }
}

fn is_cut_off(edge: &DrawnEdge, camera: Camera) -> bool {
    camera.misses([edge.x, edge.y], [edge.label_width() / 2.0, DrawnEdge::LABEL_HEIGHT / 2.0])
}

fn caption(edge: &DrawnEdge, camera: Camera) -> impl IntoView + use<> {
    let own = edge.clone();
    let width = edge.label_width();
    let height = DrawnEdge::LABEL_HEIGHT;
    let note = if edge.note.is_empty() { String::new() } else { format!(" {}", edge.note) };
    view! {
        <g class=class("label", edge.look, edge.is_active) display=move || is_cut_off(&own, camera).then_some("none") transform=format!("translate({} {})", edge.x, edge.y)>
            {leptos::svg::title().child(edge.label.clone())}
            <rect x=-width / 2.0 y=-height / 2.0 width=width height=height rx="5" />
            <text>{edge.short_label()}<tspan>{note}</tspan></text>
        </g>
    }
}

fn circle(
    state: Memo<DrawnState>,
    is_start: bool,
    is_numbered: bool,
    pick: Option<Callback<usize>>,
    camera: Camera,
) -> impl IntoView {
    const RADIUS: f64 = DrawnState::RADIUS;
    let pick = move || pick.filter(|_| matches!(state.read().look, Look::Plain | Look::Grafted));
    let choose = move || pick().into_iter().for_each(|pick| pick.run(state.get().id));
    let text = move || match state.get() {
        DrawnState { look: Look::Folded, .. } => "…".to_owned(),
        state if is_numbered => state.id.to_string(),
        _ => String::new(),
    };
    view! {
        <g
            class=move || state.with(|state| class("state", state.look, state.is_active))
            style:translate=move || state.with(|state| format!("{}px {}px", state.x, state.y))
            role=move || pick().map(|_| "button")
            tabindex=move || pick().map(|_| "0")
            aria-label=move || pick().map(|_| format!("State {}", state.read().id))
            on:click=move |_| choose()
            on:keydown=move |event| if ["Enter", " "].contains(&event.key().as_str()) { choose() }
        >
            {is_start.then(|| view! { <path class="edge" d=format!("M{} 0h17", -RADIUS - 18.0) marker-end="url(#arrow)" /> })}
            <circle r=RADIUS />
            {move || state.read().accepting.then(|| view! { <circle class="ring" r=RADIUS - 3.5 /> })}
            <text display=move || state.with(|state| camera.misses([state.x, state.y], [RADIUS; 2])).then_some("none")>{text}</text>
        </g>
    }
}
