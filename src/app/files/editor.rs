//! Editing one file in place. The result follows as the user types.

use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{FileId, FileText, Fix, Kind, Query, Reply};
use wasm_bindgen::prelude::*;

use super::code_mirror::{self, CodeMirror, to_js};
use crate::download::download;
use crate::widgets::saving::CopyButton;
use crate::widgets::{Icon, IconButton, Messages};
use crate::workspace::{Entry, NewFile, Place, Workspace, workspace};
use crate::{backend, typing};

const MOST_FIXES_SHOWN: usize = 4;

/// The text field, and how it stands to the file.
#[derive(Clone, Copy)]
struct Field {
    workspace: Workspace,
    name: StoredValue<String>,
    host: NodeRef<Div>,
    code_mirror: RwSignal<Option<CodeMirror>, LocalStorage>,
    /// The version of the file that it shows; `None` while the user's typing has not been taken over.
    version: RwSignal<Option<FileId>>,
    is_partial: RwSignal<bool>,
    fixes: RwSignal<Vec<Fix>>,
}

impl Field {
    fn entry(self) -> Option<Entry> {
        self.workspace.entry(&self.name.try_get_value()?)
    }

    fn is_document(self) -> Option<bool> {
        Some(self.workspace.report(self.entry()?.id)?.kind == Kind::Document)
    }

    /// The field has LF for every line end.
    fn take_over(self, text: String, has_returns: bool) {
        self.version.set(None);
        self.fixes.set(Vec::new());
        let name = self.name.get_value();
        typing::after_a_pause(move || {
            let Some(entry) = untrack(|| self.workspace.entry(&name)) else { return };
            let text = if has_returns { text.replace('\n', "\r\n") } else { text };
            self.workspace.substitute(entry.id, vec![NewFile::typed(&name, &text)]);
            self.version.try_set(untrack(|| self.entry()).map(|entry| entry.id));
        });
    }

    async fn load(self, id: FileId, line: u64) -> Option<()> {
        let workspace = self.workspace;
        let file: FileText = match backend::ask(workspace, Query::Text(id, line)).await? {
            Reply::Text(file) => file,
            Reply::Failed(reason) => {
                workspace.tell(reason);
                return None;
            }
            _ => return None,
        };
        let has_returns = file.text.contains("\r\n");
        let on_change = Closure::<dyn Fn(String)>::new(move |text| self.take_over(text, has_returns)).into_js_value();
        let complete = move |before: String, after: String| {
            wasm_bindgen_futures::future_to_promise(async move {
                let reply = backend::ask(workspace, Query::Complete(before, after)).await;
                Ok(if let Some(Reply::Completions(found)) = reply { to_js(&found) } else { JsValue::NULL })
            })
        };
        let complete = Closure::<dyn Fn(String, String) -> js_sys::Promise>::new(complete).into_js_value();
        let host = self.host.try_get_untracked()??;
        let named = to_js(&(self.name.get_value(), &file));
        let Ok(opened) = code_mirror::open(&host, named, &on_change, &complete).await else {
            workspace.tell("The editor could not be loaded. Reloading the page may help.");
            return None;
        };
        self.code_mirror.try_update(|own| own.replace(opened.unchecked_into()))?.inspect(CodeMirror::destroy);
        self.is_partial.set(!file.is_whole);
        self.version.set(Some(id));
        Some(())
    }

    /// Loads the file if the field does not have that place of it, and goes there.
    fn show(self, Place { line, column, takes_focus, .. }: Place) {
        let needs_text = self.code_mirror.read_untracked().is_none() || self.is_partial.get_untracked();
        let Some(entry) = untrack(|| self.entry()) else { return };
        spawn_local(async move {
            if !needs_text || self.load(entry.id, line).await.is_some() {
                let field = self.code_mirror.try_get_untracked().flatten();
                field.inspect(|field| field.go_to(line as f64, column as f64, takes_focus));
            }
        });
    }

    /// Marks the errors of the version that is shown, and then offers their fixes.
    fn follow_errors(self) {
        let report = Memo::new(move |_| self.workspace.report(self.version.get()?));
        Effect::new(move || {
            let (Some(report), Some(field)) = (report.get(), self.code_mirror.get()) else { return };
            let diagnostics = to_js(&report.diagnostics);
            field.mark(diagnostics.clone(), to_js(&[(); 0]));
            self.fixes.set(Vec::new());
            if report.diagnostics.is_empty() || self.is_partial.get_untracked() {
                return;
            }
            spawn_local(async move {
                if let Some(Reply::Fixes(fixes)) = backend::ask(self.workspace, Query::Fixes(report.id)).await
                    && self.version.try_get_untracked() == Some(Some(report.id))
                {
                    field.mark(diagnostics, to_js(&fixes));
                    self.fixes.set(fixes);
                }
            });
        });
    }
}

#[component]
pub fn Editor(name: String) -> impl IntoView {
    let workspace = workspace();
    let field = Field {
        workspace,
        name: StoredValue::new(name.clone()),
        host: NodeRef::new(),
        code_mirror: RwSignal::new_local(None),
        version: RwSignal::default(),
        is_partial: RwSignal::default(),
        fixes: RwSignal::default(),
    };
    let Field { host, code_mirror, is_partial, fixes, .. } = field;
    Effect::new(move || {
        let place = workspace.editing.get().filter(|place| place.name == *field.name.read_value());
        place.into_iter().for_each(|place| field.show(place));
    });
    field.follow_errors();
    on_cleanup(move || _ = code_mirror.try_get_untracked().flatten().inspect(CodeMirror::destroy));
    let diagnostics = Memo::new(move |before: Option<&Vec<_>>| {
        let report = field.entry().and_then(|entry| workspace.report(entry.id));
        report.map(|report| report.diagnostics).or(before.cloned()).unwrap_or_default()
    });
    let is_document = Memo::new(move |before: Option<&bool>| field.is_document().unwrap_or(before == Some(&true)));
    let on_reject = move |event| {
        let mut files = workspace.files.write();
        let own = files.iter_mut().filter(|entry| entry.name == *field.name.read_value());
        own.for_each(|entry| entry.must_be_rejected = event_target_checked(&event));
    };
    let text = Signal::derive(move || code_mirror.get().map(|field| field.text()).unwrap_or_default());
    let save = move |_| {
        typing::flush();
        field.entry().into_iter().for_each(|entry| download(workspace, Query::File(entry.id)));
    };
    let fix = move |Fix { label, edits, .. }: Fix| {
        view! { <button class="small" on:click=move |_| _ = code_mirror.get().inspect(|field| field.apply(to_js(&edits)))>{label}</button> }
    };
    // Escape first closes whatever is open inside the field.
    let on_key = move |event: leptos::ev::KeyboardEvent| {
        if event.key() == "Escape" && !event.default_prevented() {
            typing::flush();
            workspace.editing.set(None);
        }
    };
    let lists_messages =
        workspace.part(|outcome| crate::tasks::lists_messages(outcome.task) || outcome.obstacle.is_some());
    view! {
        <section class="editor" aria-label="Editor" on:keydown=on_key>
            <div class="bar">
                <h2 class="name">{name}</h2>
                <Show when=move || is_document.get()>
                    <label class="check"><input type="checkbox" prop:checked=move || field.entry().is_some_and(|entry| entry.must_be_rejected) on:change=on_reject />"Must be rejected"</label>
                </Show>
                <Show when=move || !is_partial.get() fallback=|| view! { <span class="muted">"Too large to edit; this is a part of it."</span> }>
                    <button on:click=move |_| _ = code_mirror.get().inspect(CodeMirror::search)>"Find"</button>
                    <CopyButton text />
                </Show>
                <IconButton icon=Icon::Download label="Save this file" on:click=save />
                <IconButton icon=Icon::Close label="Close the editor" on:click=move |_| workspace.editing.set(None) />
            </div>
            <div class="text-field" node_ref=host></div>
            <Show when=move || !fixes.read().is_empty()>
                <div class="row fixes" role="group" aria-label="Fixes">{move || fixes.get().into_iter().take(MOST_FIXES_SHOWN).map(fix).collect_view()}</div>
            </Show>
            <Show when=move || !lists_messages.get()><Messages list=diagnostics /></Show>
        </section>
    }
}
