//! Small parts that many views use.

mod bars;
mod camera;
mod controls;
mod exercise;
pub mod gestures;
mod graph;
mod graph_export;
mod icons;
mod messages;
mod modal;
pub mod saving;
pub mod settings;
mod sheet;

pub use bars::{bars, figure};
pub use controls::{Segmented, Select};
pub use graph::Graph;
pub use icons::{Icon, IconButton};
pub use messages::Messages;
pub use modal::Modal;
pub use sheet::sheet_view;

/// `1,234`.
pub fn number(count: u64) -> String {
    let digits = count.to_string().into_bytes();
    Vec::from_iter(digits.rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}

/// `1 file`, `2 files`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

pub fn byte_size(bytes: f64) -> String {
    match bytes as u64 {
        bytes @ ..1_000 => format!("{bytes} B"),
        bytes @ ..1_000_000 => format!("{} kB", bytes / 1_000),
        bytes => format!("{} MB", number(bytes / 1_000_000)),
    }
}

pub fn prefers_stillness() -> bool {
    leptos::prelude::window()
        .match_media("(prefers-reduced-motion: reduce)")
        .ok()
        .flatten()
        .is_some_and(|query| query.matches())
}

/// In each box that scrolls, brings the first marked part to the middle, unless it is in view already.
pub fn reveal(boxes: &str, marked: &str) {
    use wasm_bindgen::JsCast;
    let Ok(found) = leptos::prelude::document().query_selector_all(boxes) else { return };
    for outer in (0..found.length()).filter_map(|index| found.get(index)?.dyn_into::<web_sys::Element>().ok()) {
        let Ok(Some(inner)) = outer.query_selector(marked) else { continue };
        let [around, own] = [&outer, &inner].map(web_sys::Element::get_bounding_client_rect);
        let shift = |start: f64, end: f64, low: f64, high: f64| {
            if start < low || end > high { (start + end - low - high) / 2.0 } else { 0.0 }
        };
        outer.scroll_by_with_x_and_y(
            shift(own.left(), own.right(), around.left(), around.right()),
            shift(own.top(), own.bottom(), around.top(), around.bottom()),
        );
    }
}

pub fn scroll_to_top(selector: &str) {
    leptos::prelude::document()
        .query_selector(selector)
        .into_iter()
        .flatten()
        .for_each(|found| found.set_scroll_top(0));
}
