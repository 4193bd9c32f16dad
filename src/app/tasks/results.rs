//! Written files: highlighted, with Copy and Download.

use std::sync::Arc;

use leptos::prelude::*;
use schemant::Format;
use schemant::frontend::paths::{file_name, normalize};
use schemant::frontend::protocol::{Kind, Query, ResultFile, Task};

use crate::code::Code;
use crate::download::download;
use crate::widgets::saving::CopyButton;
use crate::widgets::{Icon, IconButton, Messages, Segmented, Select, counted};
use crate::workspace::{NewFile, workspace};

#[component]
pub fn FormatSwitch() -> impl IntoView {
    let workspace = workspace();
    let written = workspace.part(|outcome| outcome.format);
    let chosen = Signal::derive(move || {
        Format::ALL.iter().position(|&format| Some(format) == workspace.settings.read().format.or(written.get()))
    });
    let choose = move |index: usize| workspace.settings.write().format = Some(Format::ALL[index]);
    let options = Format::ALL.iter().map(|format| format.extension().to_ascii_uppercase()).collect();
    view! { <Segmented label="Format" options chosen choose /> }
}

/// Adds the result to the files, in the place of the one that it was made from, to go on working with it.
#[component]
fn Adopt() -> impl IntoView {
    let workspace = workspace();
    let is_possible = workspace.part(|outcome| match outcome.task {
        Task::Evolve => !outcome.changes.is_empty(),
        Task::Repair => outcome.results.iter().any(|result| result.diff.is_some()),
        Task::Infer => matches!(outcome.format, Some(Format::Dtd | Format::Xsd)),
        _ => false,
    });
    let adopt = move |_| {
        let Some(outcome) = workspace.outcome.get() else { return };
        let main = outcome.schemas.first().filter(|_| outcome.task == Task::Evolve);
        let file = |result: &ResultFile| {
            let path = main.map_or(result.name.clone(), |main| normalize(&format!("{main}/../{}", result.name)));
            NewFile::typed(&path, &result.text)
        };
        let repaired = outcome.repair.as_ref().and_then(|report| {
            let shown = outcome.results.get(workspace.step.get()).or(outcome.results.first())?;
            Some(NewFile::typed(report.documents.get(report.document)?, &shown.text))
        });
        workspace.add(repaired.map_or_else(|| outcome.results.iter().map(file).collect(), |document| vec![document]));
        workspace.step.set(0);
        workspace.settings.update(|settings| {
            (settings.format, settings.picks) = Default::default();
            settings.declined_narrowings.clear();
            settings.repair.settled.clear();
            settings.task = (outcome.task == Task::Repair).then_some(Task::Repair);
        });
    };
    let is_repair = workspace.part(|outcome| outcome.task == Task::Repair);
    let title = move || {
        if is_repair.get() {
            "Replace the original among the files"
        } else {
            "Add it to the files, to validate, tighten or generate with"
        }
    };
    view! { <Show when=move || is_possible.get()><button title=title on:click=adopt>"Use it here"</button></Show> }
}

/// The children are the task's own controls, and `above` what it has to say before the files.
/// With `stepping`, the files are so many of that, and the user steps through them.
#[component]
pub fn Results(
    #[prop(optional)] above: Option<AnyView>,
    #[prop(optional)] stepping: Option<&'static str>,
    children: Children,
) -> impl IntoView {
    let (workspace, wanted) = (workspace(), workspace().step);
    let files = workspace.part(|outcome| Vec::from_iter(outcome.results.iter().cloned().map(Arc::new)));
    let names = Memo::new(move |_| Vec::from_iter(files.read().iter().map(|file| file.name.clone())));
    let index = Memo::new(move |_| Some(wanted.get()).filter(|&index| index < names.read().len()).unwrap_or(0));
    let wants_diff = RwSignal::new(true);
    let has_diff = Memo::new(move |_| files.read().iter().any(|file| file.diff.is_some()));
    let file = Memo::new(move |_| {
        let file = files.read().get(index.get()).cloned()?;
        Some(
            file.diff
                .as_ref()
                .filter(|_| wants_diff.get())
                .map_or(file.clone(), |diff| Arc::new(ResultFile::new(&format!("{}.patch", file.name), diff))),
        )
    });
    let save_patch = move |_| download(workspace, Query::Patch(index.get()));
    let elements = workspace.part(|outcome| outcome.elements.clone());
    let selected = Memo::new(move |_| {
        workspace
            .element
            .read()
            .as_ref()
            .and_then(|label| elements.read().iter().position(|other| other == label))
            .map(|index| index as u32)
    });
    let select = move |index: u32| workspace.element.set(elements.read().get(index as usize).cloned());
    // Choosing an element turns to the file that declares it.
    Effect::new(move |before: Option<()>| {
        let declaration = workspace.declaration.get().filter(|_| before.is_some() && stepping.is_none());
        let subject = selected.get().filter(|_| before.is_some());
        let files = files.read_untracked();
        let weight = |file: &ResultFile| {
            let is_source = declaration.as_ref().is_some_and(|source| file_name(&source.path) == file_name(&file.name));
            let stretches = file
                .subjects
                .chunk_by(|left, right| left == right)
                .filter(|lines| subject.is_some() && lines[0] == subject);
            let longest = stretches.map(<[_]>::len).max().unwrap_or(0);
            if file.subjects.is_empty() { usize::from(is_source) } else { longest }
        };
        let own = index.get_untracked();
        let best = (0..files.len()).max_by_key(|&other| (weight(&files[other]), other == own));
        best.filter(|&best| best != own).into_iter().for_each(|best| wanted.set(best));
    });
    let go = move |by: usize| wanted.set((index.get() + by) % names.read().len());
    let stepper = move |noun: &'static str| {
        view! {
        <div class="row stepper">
            <IconButton icon=Icon::Back label=format!("Previous {}", noun.to_lowercase()) on:click=move |_| go(names.read().len() - 1) />
            <span aria-live="polite">{move || format!("{noun} {} of {}", index.get() + 1, names.read().len())}</span>
            <IconButton icon=Icon::Forward label=format!("Next {}", noun.to_lowercase()) on:click=move |_| go(1) />
        </div>
    }.into_any()
    };
    let checked = workspace.part(|outcome| outcome.checked.clone());
    let text = Signal::derive(move || file.get().map(|file| file.text.clone()).unwrap_or_default());
    view! {
        <div class="bar toolbar">
            {children()}
            <Show when=move || { names.read().len() > 1 }>
                {move || stepping.map_or_else(|| view! { <Select label="File" options=names chosen=index choose=move |index| wanted.set(index) /> }.into_any(), stepper)}
            </Show>
            <Show when=move || has_diff.get()>
                <Segmented label="Show" options=vec!["Diff".to_owned(), "File".to_owned()] chosen=Signal::derive(move || Some(usize::from(!wants_diff.get()))) choose=move |index| wants_diff.set(index == 0) />
            </Show>
            <div class="actions" class:idle=move || names.read().is_empty()>
                <Show when=move || !elements.read().is_empty()>
                    <button title="See it as a diagram" aria-label="Explore the result" on:click=move |_| workspace.explores.set(true)>"Explore"</button>
                </Show>
                <Adopt />
                <CopyButton text />
                <Show when=move || has_diff.get()><button aria-label="Save the patch" on:click=save_patch>"Patch"</button></Show>
                <button class="primary" on:click=move |_| download(workspace, Query::Download(index.get()))>
                    {Icon::Download.view()}
                    "Download"
                </button>
            </div>
        </div>
        {above}
        <Notes />
        <super::edits::OwnEdits />
        {move || checked.get().map(|checked| view! { <p class="checked">{Icon::Check.view()}{checked}</p> })}
        {move || file.get().map(|file| view! { <Code file selected select /> })}
    }
}

/// What the result leaves out, and the documents that could not be read.
#[component]
pub fn Notes() -> impl IntoView {
    let notes = workspace().part(|outcome| {
        let documents = outcome.files.iter().filter(|report| {
            outcome.task == Task::Infer && matches!(report.kind, Kind::Document | Kind::Other | Kind::Zip)
        });
        let mut notes = Vec::from_iter(documents.flat_map(|report| &report.diagnostics).chain(&outcome.notes).cloned());
        notes.sort_by_key(|note| !note.is_error());
        notes
    });
    let summary = move || {
        let errors = notes.read().iter().filter(|note| note.is_error()).count();
        let parts = [(errors, "error"), (notes.read().len() - errors, "warning")];
        Vec::from_iter(parts.iter().filter(|part| part.0 > 0).map(|(count, noun)| counted(*count as u64, noun)))
            .join(", ")
    };
    view! {
        <Show when=move || !notes.read().is_empty()>
            <details class="notes" open=move || notes.read().len() <= 4 || notes.read()[0].is_error()>
                <summary>{summary}</summary>
                <Messages list=notes />
            </details>
        </Show>
    }
}
