//! Out of the page: downloads and the clipboard.

use gloo::file::{Blob, ObjectUrl};
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

/// How long the browser gets to start saving, before the address is withdrawn.
const GRACE_MS: u32 = 60_000;

pub fn save(name: &str, bytes: &[u8]) {
    let url = ObjectUrl::from(Blob::new_with_options(bytes, Some("application/octet-stream")));
    if let Ok(link) = document().create_element("a").map(JsCast::unchecked_into::<web_sys::HtmlAnchorElement>) {
        link.set_href(&url);
        link.set_download(name);
        link.click();
    }
    spawn_local(async move {
        TimeoutFuture::new(GRACE_MS).await;
        drop(url);
    });
}

/// Says whether it worked; only secure pages have a clipboard.
pub async fn copy(text: &str) -> bool {
    window().is_secure_context() && JsFuture::from(window().navigator().clipboard().write_text(text)).await.is_ok()
}

#[component]
pub fn CopyButton(#[prop(into)] text: Signal<String>) -> impl IntoView {
    const SHOWN_MS: u32 = 1_500;
    let workspace = crate::workspace::workspace();
    let has_copied = RwSignal::new(false);
    let on_click = move |_| {
        let text = text.get();
        spawn_local(async move {
            if !copy(&text).await {
                return workspace.tell("The browser would not let the page copy. Select the text, or download it.");
            }
            has_copied.try_set(true);
            TimeoutFuture::new(SHOWN_MS).await;
            has_copied.try_set(false);
        });
    };
    view! {
        <button on:click=on_click>
            {move || if has_copied.get() { (super::Icon::Check.view(), "Copied") } else { (super::Icon::Copy.view(), "Copy") }}
        </button>
    }
}
