//! The schema's diagram, as a tree for the mouse and the keyboard. The worker lays it out.

use std::collections::BTreeMap;

use leptos::ev::{KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Diagram, Fold, Query, Reply, Stop, Unfolding};

use crate::backend;
use crate::download::download;
use crate::navigation::is_returning;
use crate::widgets::gestures::{ZOOM_STEP, pan_by_drag, zoom_by_wheel};
use crate::widgets::{Icon, IconButton};
use crate::workspace::workspace;

/// A press that moves further than this pans, and is no click.
const SLIP: i32 = 4;
/// Room to keep right of and below the selected box, for what unfolds from it.
const ROOM: [f64; 2] = [380.0, 160.0];

fn bring_into_view(viewport: &web_sys::Element) -> Option<()> {
    let own = viewport.query_selector("[aria-selected=true]").ok()??.get_bounding_client_rect();
    let around = viewport.get_bounding_client_rect();
    let shift = |start: f64, end: f64, low: f64, high: f64| (end - high).max(0.0).min(start - low - 16.0);
    let is_far = own.top() > around.bottom() || own.bottom() < around.top();
    let below = if is_far { around.height() * 0.7 } else { ROOM[1] };
    viewport.scroll_by_with_x_and_y(
        shift(own.left(), own.right() + ROOM[0], around.left(), around.right()),
        shift(own.top(), own.bottom() + below, around.top(), around.bottom()),
    );
    Some(())
}

#[component]
pub fn SchemaDiagram() -> impl IntoView {
    let workspace = workspace();
    let viewport = NodeRef::<Div>::new();
    let diagram = RwSignal::new(Diagram::default());
    // The worker adds to it what a selection needs, and only the user's own changes ask for a new diagram.
    let unfolding = StoredValue::new(Unfolding::default());
    let changes = RwSignal::new(0_u32);
    let requests = StoredValue::new(0_u32);
    let visited = StoredValue::new(BTreeMap::<Option<String>, Vec<usize>>::new());
    let zoom = RwSignal::new(1.0);
    Effect::new(move || {
        workspace.outcome.track();
        changes.track();
        let label = workspace.element.get();
        // An element can have many boxes, and Back should return to the one that was left.
        if let Some(at) = visited.read_value().get(&label).filter(|_| is_returning()) {
            unfolding.write_value().at.clone_from(at);
        }
        let query = Query::Diagram(label.clone(), unfolding.get_value());
        *requests.write_value() += 1;
        let number = requests.get_value();
        spawn_local(async move {
            if let Some(Reply::Diagram(new)) = backend::ask(workspace, query).await
                && requests.try_get_value() == Some(number)
            {
                unfolding.set_value(new.unfolding.clone());
                visited.write_value().insert(label, new.unfolding.at.clone());
                diagram.set(new);
                request_animation_frame(move || {
                    _ = viewport.try_get_untracked().flatten().map(|own| bring_into_view(&own))
                });
            }
        });
    });
    let selected = move || diagram.with(|own| own.stops.iter().position(|stop| stop.path == own.unfolding.at));
    let select = move |stop: Stop, is_unfolded: Option<bool>| {
        unfolding.update_value(|own| {
            match is_unfolded {
                Some(true) => _ = own.unfolded.insert(stop.path.clone()),
                Some(false) => _ = own.unfolded.remove(&stop.path),
                None => {}
            }
            own.at = stop.path;
        });
        workspace.element.set(Some(stop.label));
        *changes.write() += 1;
    };
    let dragged = StoredValue::new(0);
    let on_click = move |event: MouseEvent| {
        let target = event_target::<web_sys::Element>(&event);
        let item = target.closest("[role=treeitem]").ok().flatten().filter(|_| dragged.get_value() <= SLIP);
        let index = item.and_then(|item| item.id().strip_prefix("stop-")?.parse::<usize>().ok());
        if let Some(stop) = index.and_then(|index| diagram.read().stops.get(index).cloned()) {
            let folds = stop.fold == Fold::Unfolded && target.matches(".toggle").unwrap_or(false);
            select(stop, Some(!folds));
        }
    };
    let on_key = move |event: KeyboardEvent| {
        let stops = diagram.read().stops.clone();
        let at = unfolding.read_value().at.clone();
        let Some(index) = stops.iter().position(|stop| stop.path == at).filter(|_| !event.alt_key()) else { return };
        let Stop { fold, path, .. } = &stops[index];
        let parent = || stops[..index].iter().rposition(|stop| stop.path.len() < path.len());
        let (next, is_unfolded) = match (event.key().as_str(), fold) {
            ("ArrowRight" | "Enter" | " ", Fold::Folded) => (Some(index), Some(true)),
            ("ArrowLeft" | "Enter" | " ", Fold::Unfolded) => (Some(index), Some(false)),
            ("ArrowDown", _) | ("ArrowRight", Fold::Unfolded) => (Some(index + 1), None),
            ("ArrowUp", _) => (index.checked_sub(1), None),
            ("ArrowLeft", _) => (parent(), None),
            ("Home", _) => (Some(0), None),
            ("End", _) => (Some(stops.len() - 1), None),
            _ => return,
        };
        event.prevent_default();
        next.and_then(|next| stops.get(next)).into_iter().for_each(|stop| select(stop.clone(), is_unfolded));
    };
    let scale = move |factor: f64| zoom.update(|zoom| *zoom = f64::clamp(*zoom * factor, 0.2, 3.0));
    let on_wheel = move |event: WheelEvent| zoom_by_wheel(&event, scale);
    let on_drag = move |event: PointerEvent| *dragged.write_value() += pan_by_drag(&event, viewport);
    let restart = move |root: Option<String>| {
        unfolding.set_value(Unfolding { root: root.clone(), ..Unfolding::default() });
        workspace.element.set(root);
        *changes.write() += 1;
    };
    let export = move |_| download(workspace, Query::DiagramFile(workspace.element.get(), unfolding.get_value()));
    let crumbs = move || {
        let crumb = move |stop: Stop| {
            let name = stop.label.split(" (").next().unwrap_or_default().to_owned();
            view! { "/"<button class="link" on:click=move |_| select(stop.clone(), None)>{name}</button> }
        };
        diagram.with(|own| {
            own.stops.iter().filter(|stop| own.unfolding.at.starts_with(&stop.path)).cloned().map(crumb).collect_view()
        })
    };
    let has_own_root = move || diagram.read().unfolding.root.is_some();
    view! {
        <Show when=move || !diagram.read().stops.is_empty() fallback=|| view! { <div class="diagram"></div> }>
            <div class="diagram">
                <nav class="crumbs" aria-label="The way from the root">{crumbs}</nav>
                <div
                    class="canvas"
                    node_ref=viewport
                    tabindex="0"
                    role="tree"
                    aria-label="Diagram"
                    aria-activedescendant=move || selected().map(|index| format!("stop-{index}"))
                    on:click=on_click
                    on:keydown=on_key
                    on:wheel=on_wheel
                    on:pointerdown=move |_| dragged.set_value(0)
                    on:pointermove=on_drag
                >
                    <div style:width=move || format!("{:.0}px", diagram.read().width as f64 * zoom.get()) inner_html=move || diagram.read().svg.clone()></div>
                </div>
                <div class="graph-tools">
                    <span class="muted">"Dashed is optional. Stacked repeats."</span>
                    <Show when=move || !diagram.read().unfolding.at.is_empty()>
                        <button class="link" on:click=move |_| restart(workspace.element.get())>"Start here"</button>
                    </Show>
                    <button class="link" on:click=move |_| restart(None)>{move || if has_own_root() { "To the root" } else { "Fold all" }}</button>
                    <button class="link" aria-label="Save as SVG" on:click=export>"SVG"</button>
                    <IconButton icon=Icon::Minus label="Zoom out" on:click=move |_| scale(1.0 / ZOOM_STEP) />
                    <IconButton icon=Icon::Plus label="Zoom in" on:click=move |_| scale(ZOOM_STEP) />
                </div>
            </div>
        </Show>
    }
}
