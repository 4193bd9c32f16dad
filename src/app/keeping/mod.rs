//! Keeps the workspace across reloads. public/storage.js holds the database.

mod dialog;

pub use dialog::{Records, SavedWork};
use gloo::timers::callback::Timeout;
use js_sys::Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::workspace::{Entry, Kept, NewFile, Snapshot, State, Workspace};

#[wasm_bindgen(raw_module = "./storage.js")]
extern "C" {
    #[wasm_bindgen(catch)]
    async fn load(key: Option<String>) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch)]
    fn save(state: JsValue, title: String, files: Array) -> Result<js_sys::Promise, JsValue>;
    #[wasm_bindgen(js_name = switchRecord)]
    pub fn switch_record(earlier: JsValue, is_visit: bool) -> js_sys::Promise;
    #[wasm_bindgen(catch)]
    async fn list() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch)]
    async fn forget(key: Option<String>) -> Result<JsValue, JsValue>;
}

fn reason(error: &JsValue) -> String {
    match error.dyn_ref::<js_sys::Error>() {
        Some(error) if error.name() == "QuotaExceededError" => "the browser's storage is full".to_owned(),
        Some(error) if error.name() == "Error" => error.message().into(),
        _ => "the browser refuses to store it".to_owned(),
    }
}

fn names(list: &JsValue) -> Option<String> {
    let list = Array::from(list);
    let first = list.get(0).as_string()?;
    Some(if list.length() > 1 { format!("{first} and {} more", list.length() - 1) } else { first })
}

/// Opens a saved workspace, or without a key this tab's.
pub async fn restore(workspace: Workspace, key: Option<String>) {
    let is_asked_for = key.is_some();
    let loaded = match load(key).await {
        Ok(loaded) if loaded.is_undefined() => return,
        Ok(loaded) => Array::from(&loaded),
        Err(error) => {
            return workspace
                .kept
                .set(Kept::Not(format!("Your work cannot be kept or opened here: {}.", reason(&error))));
        }
    };
    let file = |file: JsValue| {
        let file = Array::from(&file);
        let new = NewFile {
            name: file.get(0).as_string().unwrap_or_default(),
            is_typed: file.get(1).is_truthy(),
            blob: file.get(3).unchecked_into(),
        };
        Entry { must_be_rejected: file.get(2).is_truthy(), ..Entry::new(new) }
    };
    match serde_wasm_bindgen::from_value::<State>(loaded.get(0)) {
        Ok(state) if is_asked_for || untrack(|| workspace.is_empty()) => {
            workspace.restore(Snapshot { files: Array::from(&loaded.get(1)).iter().map(file).collect(), state });
            names(&loaded.get(2))
                .into_iter()
                .for_each(|names| workspace.tell(format!("Too large to keep, so please add again: {names}.")));
        }
        // The record must outlive whatever takes its place on the page.
        unusable => {
            _ = switch_record(JsValue::UNDEFINED, false);
            save_now(workspace);
            unusable
                .err()
                .into_iter()
                .for_each(|_| workspace.tell("The saved workspace could not be read. It is left as it is."));
        }
    }
}

/// The write is queued at once, so whatever is asked of the storage next comes after it.
pub fn save_now(workspace: Workspace) {
    let (Snapshot { files, state }, is_empty) = untrack(|| (workspace.snapshot(), workspace.is_empty()));
    let title = match &files[..] {
        [] if state.stored.is_empty() => "A lesson".to_owned(),
        [] => state.stored[0].name.clone(),
        [only] => only.name.clone(),
        [first, rest @ ..] => format!("{} and {} more", first.name, rest.len()),
    };
    let file = |entry: &Entry| {
        Array::of4(&(&entry.name).into(), &entry.is_typed.into(), &entry.must_be_rejected.into(), &entry.blob().into())
    };
    let state = state.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).ok().filter(|_| !is_empty);
    let saving = save(state.unwrap_or(JsValue::UNDEFINED), title, files.iter().map(file).collect());
    spawn_local(async move {
        let saved =
            async { wasm_bindgen_futures::JsFuture::from(saving?).await }.await.map(|saved| Array::from(&saved));
        if saved.as_ref().is_ok_and(|saved| saved.get(0).is_truthy()) {
            workspace.tell("Another tab has changed this workspace, so this tab now keeps a copy of its own.");
        }
        let kept = match saved {
            Ok(saved) => names(&saved.get(1))
                .map_or(Kept::All, |names| Kept::Not(format!("Too large to keep across a reload: {names}."))),
            Err(_) if is_empty => Kept::All,
            Err(error) => Kept::Not(format!(
                "Your work will not survive a reload: {}. Share can save it as a file.",
                reason(&error)
            )),
        };
        if let Kept::Not(message) = &kept
            && workspace.warned.try_update_value(|warned| std::mem::replace(warned, message.clone()) != *message)
                == Some(true)
        {
            workspace.tell(message);
        }
        workspace.kept.set(kept);
    });
}

/// Saves shortly after each change. Start it once the saved workspace has been restored.
pub fn follow(workspace: Workspace) {
    const PAUSE_MS: u32 = 200;
    let snapshot = Memo::new(move |_| workspace.snapshot());
    let timer = StoredValue::new_local(None);
    Effect::new(move |before: Option<()>| {
        snapshot.with(|_| ());
        // Merely opening a workspace must not look like a change to another tab that has it open.
        if before.is_some() {
            workspace.kept.set(Kept::Pending);
            timer.set_value(Some(Timeout::new(PAUSE_MS, move || save_now(workspace))));
        }
    });
    let save_if_unsaved = move || {
        let is_unsaved = crate::typing::flush() || workspace.kept.get_untracked() == Kept::Pending;
        if is_unsaved {
            save_now(workspace);
        }
        is_unsaved
    };
    window_event_listener(leptos::ev::beforeunload, move |event| {
        if save_if_unsaved() {
            event.prevent_default();
        }
    });
    // Phones close a hidden page without asking it first.
    for event in ["pagehide", "visibilitychange"] {
        window_event_listener_untyped(event, move |_| _ = save_if_unsaved());
    }
}
