//! Drop, paste and pick.

use js_sys::{Array, Promise, Reflect};
use leptos::ev;
use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, File, FileList, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

use crate::workspace::{NewFile, Workspace, workspace};

fn is_hidden(path: &str) -> bool {
    path.split('/').skip(1).any(|part| part.starts_with('.'))
}

fn from_list(list: Option<FileList>) -> Vec<NewFile> {
    let files = list.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.item(index)));
    let named = |file: File| {
        let path = Reflect::get(&file, &"webkitRelativePath".into()).ok().and_then(|path| path.as_string());
        NewFile {
            name: path.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()),
            blob: file.into(),
            is_typed: false,
        }
    };
    files.map(named).filter(|file| !is_hidden(&file.name)).collect()
}

/// Returns the files, and the paths of what could not be read.
async fn walk(mut pending: Vec<FileSystemEntry>) -> (Vec<NewFile>, Vec<String>) {
    let mut files = Vec::new();
    let mut unread = Vec::new();
    while let Some(entry) = pending.pop() {
        let name = entry.full_path().trim_start_matches('/').to_owned();
        if is_hidden(&name) {
            continue;
        }
        let result = if entry.is_directory() {
            children(entry.unchecked_ref()).await.map(|children| pending.extend(children))
        } else {
            let file = Promise::new(&mut |done, fail| {
                entry.unchecked_ref::<FileSystemFileEntry>().file_with_callback_and_callback(&done, &fail)
            });
            JsFuture::from(file)
                .await
                .map(|file| files.push(NewFile { name: name.clone(), blob: file.unchecked_into(), is_typed: false }))
        };
        unread.extend(result.err().map(|_| name));
    }
    files.sort_by(|left, right| left.name.cmp(&right.name));
    (files, unread)
}

/// A reader gives its entries in batches, and an empty one at the end.
async fn children(folder: &FileSystemDirectoryEntry) -> Result<Vec<FileSystemEntry>, JsValue> {
    let reader = folder.create_reader();
    let mut entries = Vec::new();
    loop {
        let batch = Promise::new(&mut |done, fail| _ = reader.read_entries_with_callback_and_callback(&done, &fail));
        let batch = Array::from(&JsFuture::from(batch).await?);
        if batch.length() == 0 {
            return Ok(entries);
        }
        entries.extend(batch.iter().map(JsCast::unchecked_into));
    }
}

fn take(workspace: Workspace, transfer: &DataTransfer) {
    let items = transfer.items();
    let entries = Vec::from_iter((0..items.length()).filter_map(|index| items.get(index)?.webkit_get_as_entry().ok()?));
    let files = from_list(transfer.files());
    let text = transfer.get_data("text/plain").unwrap_or_default();
    if entries.iter().any(FileSystemEntry::is_directory) {
        spawn_local(async move {
            let (files, unread) = walk(entries).await;
            add(workspace, files);
            if let Some(first) = unread.first() {
                workspace.tell(format!(
                    "The browser could not read {first}{}.",
                    if unread.len() > 1 { " and others" } else { "" }
                ));
            }
        });
    } else if !files.is_empty() {
        add(workspace, files);
    } else if !text.trim().is_empty() {
        let extension = match text.as_str() {
            _ if text.contains("/2001/XMLSchema\"") && text.contains("schema ") => "xsd",
            _ if text.contains("<!ELEMENT") && !text.contains("<!DOCTYPE") => "dtd",
            _ => "xml",
        };
        workspace.add_typed(&format!("pasted.{extension}"), &text);
    }
}

fn add(workspace: Workspace, files: Vec<NewFile>) {
    if files.is_empty() { workspace.tell("There are no files in that.") } else { workspace.add(files) }
}

/// Returns whether files are being dragged over the page.
pub fn accept_drops_and_pastes(workspace: Workspace) -> Signal<bool> {
    // Entering a child comes before leaving its parent, so only a count tells when the drag has left.
    let depth = RwSignal::new(0_u32);
    let has_files = |event: &ev::DragEvent| {
        event.data_transfer().is_some_and(|transfer| transfer.types().includes(&"Files".into(), 0))
    };
    let is_in_field = |event: &web_sys::Event| {
        event_target::<web_sys::Element>(event).closest("textarea, input, .text-field").ok().flatten().is_some()
    };
    window_event_listener(ev::dragenter, move |event| {
        if has_files(&event) {
            // Otherwise a drop is lost if the element under the pointer has only just changed.
            event.prevent_default();
            *depth.write() += 1;
        }
    });
    window_event_listener(ev::dragleave, move |_| depth.update(|depth| *depth = depth.saturating_sub(1)));
    window_event_listener(ev::dragover, |event| event.prevent_default());
    window_event_listener(ev::drop, move |event| {
        depth.set(0);
        if let Some(transfer) = event.data_transfer().filter(|_| has_files(&event) || !is_in_field(&event)) {
            event.prevent_default();
            take(workspace, &transfer);
        }
    });
    window_event_listener(ev::paste, move |event| {
        if let Some(transfer) =
            event.unchecked_ref::<web_sys::ClipboardEvent>().clipboard_data().filter(|_| !is_in_field(&event))
        {
            take(workspace, &transfer);
        }
    });
    Signal::derive(move || depth.get() > 0)
}

#[component]
pub fn FilePicker(
    #[prop(into)] label: String,
    #[prop(optional)] class: &'static str,
    #[prop(optional)] folder: bool,
) -> impl IntoView {
    let workspace = workspace();
    let input = NodeRef::<Input>::new();
    let on_change = move |_| {
        if let Some(input) = input.get() {
            let files = from_list(input.files());
            // Otherwise choosing the same file again would go unnoticed.
            input.set_value("");
            add(workspace, files);
        }
    };
    view! {
        <label class=format!("button {class}")>
            {label}
            <input class="unseen" type="file" multiple node_ref=input prop:webkitdirectory=folder on:change=on_change />
        </label>
    }
}

#[component]
pub fn NewFileButton(label: &'static str, #[prop(optional)] class: &'static str) -> impl IntoView {
    let workspace = workspace();
    view! { <button class=class on:click=move |_| workspace.open(&workspace.add_typed("typed.xml", ""), 1, 1)>{label}</button> }
}
