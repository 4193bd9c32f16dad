//! A dialog whose content exists only while it is open.

use leptos::html::Dialog;
use leptos::prelude::*;

use super::{Icon, IconButton};

#[component]
pub fn Modal(title: &'static str, is_open: RwSignal<bool>, children: ChildrenFn) -> impl IntoView {
    let dialog = NodeRef::<Dialog>::new();
    Effect::new(move || {
        dialog.get().into_iter().for_each(|dialog| if is_open.get() { _ = dialog.show_modal() } else { dialog.close() })
    });
    view! {
        <dialog class="modal" node_ref=dialog aria-label=title on:close=move |_| is_open.set(false)>
            <div class="row"><h2>{title}</h2><IconButton icon=Icon::Close label="Close" on:click=move |_| is_open.set(false) /></div>
            {move || is_open.get().then(|| children())}
        </dialog>
    }
}
