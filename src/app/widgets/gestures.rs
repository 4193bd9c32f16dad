//! Panning and zooming with the mouse, the same in every drawing.

use leptos::ev::{PointerEvent, WheelEvent};
use leptos::html::Div;
use leptos::prelude::*;
use web_sys::{ScrollBehavior, ScrollToOptions};

/// The factor of one press of a zoom button.
pub const ZOOM_STEP: f64 = 1.25;
const WHEEL_STEP: f64 = 1.1;

/// With Ctrl the wheel zooms the drawing, and not the page.
pub fn zoom_by_wheel(event: &WheelEvent, scale: impl Fn(f64)) {
    if event.ctrl_key() {
        event.prevent_default();
        scale(if event.delta_y() < 0.0 { WHEEL_STEP } else { 1.0 / WHEEL_STEP });
    }
}

/// Returns how many pixels the mouse dragged. A finger scrolls by itself.
pub fn pan_by_drag(event: &PointerEvent, viewport: NodeRef<Div>) -> i32 {
    let Some(viewport) = viewport.get().filter(|_| event.buttons() == 1 && event.pointer_type() == "mouse") else {
        return 0;
    };
    let step = ScrollToOptions::new();
    step.set_left(-f64::from(event.movement_x()));
    step.set_top(-f64::from(event.movement_y()));
    // A lesson scrolls smoothly, and each step of a drag would cut the one before it short.
    step.set_behavior(ScrollBehavior::Instant);
    viewport.scroll_by_with_scroll_to_options(&step);
    event.movement_x().abs() + event.movement_y().abs()
}
