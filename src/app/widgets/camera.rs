//! Which part of a drawing is in view, and how large.

use leptos::html::Div;
use leptos::prelude::*;
use schemant::frontend::protocol::{Drawing, Look};

/// Labels are drawn 12 units high. On a stage they stay legible, and the camera moves instead.
const SMALLEST_ON_STAGE: f64 = 0.9;
const SMALLEST_ON_PROJECTOR: f64 = 1.2;
const LARGEST_ON_STAGE: f64 = 1.9;

#[derive(Clone, Copy)]
pub struct Camera {
    pub viewport: NodeRef<Div>,
    pub zoom: RwSignal<f64>,
    /// The left, top, right and bottom of what is in view, in the drawing's units. `None` where all may be drawn.
    window: RwSignal<Option<[f64; 4]>>,
    drawing: Signal<Drawing>,
    is_stage: bool,
}

impl Camera {
    pub fn new(drawing: Signal<Drawing>, is_stage: bool) -> Self {
        let camera =
            Self { viewport: NodeRef::new(), zoom: RwSignal::new(1.0), window: RwSignal::new(None), drawing, is_stage };
        let subject = Memo::new(move |_| drawing.with(|drawing| (drawing.width, drawing.height, focus(drawing))));
        Effect::new(move || {
            _ = subject.get();
            request_animation_frame(move || _ = camera.fit());
        });
        let resizing = window_event_listener(leptos::ev::resize, move |_| _ = camera.fit());
        on_cleanup(move || resizing.remove());
        camera
    }

    pub fn fit(self) -> Option<()> {
        let viewport = self.viewport.try_get_untracked()??;
        let (width, height, [x, y]) =
            self.drawing.try_with_untracked(|drawing| (drawing.width, drawing.height, focus(drawing)))?;
        let is_within = |selector: &str| viewport.closest(selector).ok().flatten().is_some();
        let room = [viewport.client_width(), viewport.client_height()].map(f64::from);
        let whole = (room[0] / width).min(if is_within(".stage, dialog") { room[1] } else { 340.0 } / height);
        let zoom = match self.is_stage && !is_within("dialog") {
            true if is_within(".presenting") => whole.clamp(SMALLEST_ON_PROJECTOR, LARGEST_ON_STAGE),
            true => whole.clamp(SMALLEST_ON_STAGE, LARGEST_ON_STAGE),
            false => whole.min(if is_within("dialog") { 2.0 } else { 1.0 }),
        };
        self.zoom.set(zoom);
        request_animation_frame(move || {
            viewport.scroll_to_with_x_and_y(x * zoom - room[0] / 2.0, y * zoom - room[1] / 2.0);
            self.look();
        });
        Some(())
    }

    /// Notes what is in view now.
    pub fn look(self) -> Option<()> {
        let viewport = self.viewport.try_get_untracked()?.filter(|_| self.is_stage)?;
        let [outer, inner] =
            [viewport.get_bounding_client_rect(), viewport.first_element_child()?.get_bounding_client_rect()];
        let zoom = self.zoom.try_get_untracked()?;
        let [left, top] = [outer.left() - inner.left(), outer.top() - inner.top()];
        let edges = [left, top, left + f64::from(viewport.client_width()), top + f64::from(viewport.client_height())];
        self.window.try_set(Some(edges.map(|edge| edge / zoom)));
        Some(())
    }

    /// Whether a box around a point would be cut off. Half a label is worse than none.
    pub fn misses(self, [x, y]: [f64; 2], [half_width, half_height]: [f64; 2]) -> bool {
        self.window.get().is_some_and(|[left, top, right, bottom]| {
            x - half_width < left || x + half_width > right || y - half_height < top || y + half_height > bottom
        })
    }

    pub fn scale(self, factor: f64) {
        self.zoom.update(|zoom| *zoom = (*zoom * factor).clamp(0.05, 4.0));
        request_animation_frame(move || _ = self.look());
    }
}

/// Where the action is: between the active states, or at the last of them if they are far apart, or else at the start.
fn focus(drawing: &Drawing) -> [f64; 2] {
    const NEAR: [f64; 2] = [380.0, 160.0];
    let active = drawing.states.iter().filter(|state| state.is_active && state.look != Look::Merged);
    let Some(last) = active.clone().max_by_key(|state| state.id).or(drawing.states.first()) else { return [0.0; 2] };
    let near = active.filter(|state| (state.x - last.x).abs() < NEAR[0] && (state.y - last.y).abs() < NEAR[1]);
    let other = near.min_by_key(|state| state.id).unwrap_or(last);
    [(last.x + other.x) / 2.0, (last.y + other.y) / 2.0]
}
