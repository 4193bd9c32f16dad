//! What is kept on this device, and the way to forget it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;

use super::{Kept, forget, list, restore, save_now, switch_record};
use crate::deferred::Deferred;
use crate::widgets::{Icon, IconButton, Modal};
use crate::workspace::{Snapshot, workspace};

#[component]
pub fn SavedWork() -> impl IntoView {
    let workspace = workspace();
    let is_open = RwSignal::new(false);
    let is_lost = move || matches!(*workspace.kept.read(), Kept::Not(_));
    view! {
        <button class="kept" class:warning=is_lost data-pending=move || *workspace.kept.read() == Kept::Pending on:click=move |_| is_open.set(true)>
            {move || if is_lost() { "Not all saved" } else { "Saved work" }}
        </button>
        <Modal title="Saved on this device" is_open>{Deferred::SavedWork(is_open).view()}</Modal>
    }
}

#[component]
pub fn Records(is_open: RwSignal<bool>) -> impl IntoView {
    let workspace = workspace();
    let records = RwSignal::new(Vec::<(String, String, String, bool)>::new());
    let is_sure = RwSignal::new(false);
    let refresh = move || async move {
        _ = records
            .try_set(list().await.ok().and_then(|all| serde_wasm_bindgen::from_value(all).ok()).unwrap_or_default())
    };
    spawn_local(refresh());
    let start_afresh = move || {
        _ = switch_record(JsValue::UNDEFINED, false);
        workspace.restore(Snapshot::default());
        is_open.set(false);
    };
    let forget_all = move |_| {
        if is_sure.try_update(|is_sure| std::mem::replace(is_sure, true)) == Some(true) {
            start_afresh();
            spawn_local(async move {
                workspace.tell(if forget(None).await.is_ok() {
                    "Everything is forgotten."
                } else {
                    "The browser's storage could not be cleared."
                })
            });
        }
    };
    let row = move |(key, title, when, is_current): (String, String, String, bool)| {
        let key = StoredValue::new(key);
        let label = format!("Forget {title}");
        let open = move |_| {
            spawn_local(restore(workspace, Some(key.get_value())));
            is_open.set(false);
        };
        let remove = move |_| {
            let key = key.get_value();
            spawn_local(async move {
                _ = forget(Some(key)).await;
                refresh().await;
            });
        };
        view! {
            <li>
                <button class="file" disabled=is_current on:click=open><span class="name">{title}</span><small>{when}{is_current.then_some(" · open now")}</small></button>
                {(!is_current).then(|| view! { <IconButton icon=Icon::Close label on:click=remove /> })}
            </li>
        }
    };
    view! {
        {move || if let Kept::Not(message) = workspace.kept.get() { Some(view! { <p class="caution">{message}</p> }) } else { None }}
        <p class="muted">{move || if records.read().is_empty() { "Nothing is saved yet. Your files and settings are kept in this browser as you work." } else { "Your files and settings are kept in this browser, and nowhere else." }}</p>
        <ul class="records">{move || records.get().into_iter().map(row).collect_view()}</ul>
        <div class="row">
            <button on:click=move |_| { save_now(workspace); start_afresh() }>"New workspace"</button>
            <button class="danger" on:click=forget_all>{move || if is_sure.get() { "Yes, forget everything" } else { "Forget everything" }}</button>
        </div>
    }
}
