//! Gives the keyboard somewhere to go on from when the control that had the focus is gone.

use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use wasm_bindgen::JsCast;

const HEIRS: [&str; 5] = [".toast button", ".stage", ".toolbar button", ".drop-zone button", ".tabs [aria-current]"];
/// Long enough for the view to have changed.
const SETTLE_MS: u32 = 250;

pub fn keep_on_the_page() {
    window_event_listener(leptos::ev::keydown, |event| {
        if ["Enter", " ", "Escape"].contains(&event.key().as_str()) && !is_lost() {
            Timeout::new(SETTLE_MS, pass_on).forget();
        }
    });
}

fn is_lost() -> bool {
    document().active_element().is_none_or(|active| active.tag_name() == "BODY")
}

fn pass_on() {
    let heir = HEIRS.iter().find_map(|selector| document().query_selector(selector).ok().flatten());
    if let Some(heir) = heir.filter(|_| is_lost()) {
        _ = heir.unchecked_into::<web_sys::HtmlElement>().focus();
    }
}
