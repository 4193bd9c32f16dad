//! The middle of the page: the task, and its result.

mod changes;
mod compare;
mod edits;
mod evolve;
mod generate;
mod hints;
mod infer;
mod mapping;
mod pane;
mod profile;
mod repair;
mod results;
mod validate;

use leptos::prelude::*;
pub use pane::Pane;
pub use results::Notes;
use results::{FormatSwitch, Results};
use schemant::frontend::protocol::{Kind, Outcome, Status, Task};

use crate::activity::Working;
use crate::deferred::Deferred;
use crate::intake::FilePicker;
use crate::widgets::{Messages, Select};
use crate::workspace::{Workspace, workspace};

const TASKS: [Task; 9] = [
    Task::Infer,
    Task::Explore,
    Task::Validate,
    Task::Convert,
    Task::Evolve,
    Task::Compare,
    Task::Repair,
    Task::Generate,
    Task::Learn,
];

pub fn task_name(task: Task) -> &'static str {
    match task {
        Task::Infer => "Infer",
        Task::Validate => "Validate",
        Task::Explore => "Explore",
        Task::Convert => "Convert",
        Task::Evolve => "Evolve",
        Task::Compare => "Compare",
        Task::Repair => "Repair",
        Task::Generate => "Generate",
        Task::Learn => "Learn",
    }
}

/// Whether the task's own view shows what is wrong with each file.
pub fn lists_messages(task: Task) -> bool {
    task == Task::Validate
}

#[component]
pub fn TaskTabs() -> impl IntoView {
    let workspace = workspace();
    let ran = workspace.part(|outcome| Some(outcome.task));
    let tab = move |task: Task| {
        let is_current = move || workspace.settings.read().task.or(ran.get()) == Some(task);
        view! {
            <button aria-current=move || is_current().then_some("page") on:click=move |_| if task == Task::Learn { crate::learn::enter(workspace) } else { workspace.step.set(0); workspace.explores.set(false); workspace.settings.write().task = Some(task) }>
                {task_name(task)}
            </button>
        }
    };
    view! { <nav class="tabs" aria-label="Tasks">{TASKS.map(tab)}</nav> }
}

#[component]
pub fn TaskPane() -> impl IntoView {
    let workspace = workspace();
    let task = workspace.part(|outcome| Some(outcome.task).filter(|_| outcome.obstacle.is_none()));
    let obstacle = workspace.part(|outcome| outcome.obstacle.clone());
    let is_stored = workspace.part(|outcome| outcome.is_stored);
    let is_profile = workspace.part(|outcome| outcome.profile.is_some());
    let has_elements = workspace.part(|outcome| !outcome.elements.is_empty());
    let explores = Memo::new(move |_| workspace.explores.get() && has_elements.get());
    show_lone_error(workspace);
    let pane = |pane: Pane| Deferred::Pane(pane).view();
    let content = move || match task.get() {
        _ if is_stored.get() => pane(Pane::Stored),
        Some(Task::Explore) => pane(Pane::Explore),
        Some(_) if explores.get() => pane(Pane::ExploreResult),
        Some(Task::Compare) => pane(Pane::Compare),
        Some(Task::Repair) => pane(Pane::Repair),
        Some(Task::Generate) if is_profile.get() => pane(Pane::Profile),
        Some(Task::Generate) => pane(Pane::Samples),
        Some(Task::Infer) => view! { <infer::Infer /> }.into_any(),
        Some(Task::Convert) => pane(Pane::Convert),
        Some(Task::Validate) => view! { <validate::Verdicts /> }.into_any(),
        Some(Task::Evolve) => pane(Pane::Evolve),
        None | Some(Task::Learn) => (move || obstacle.get().map(|message| view! { <Obstacle message /> })).into_any(),
    };
    view! { <Working>{content}</Working> }
}

/// Where an unreadable file is all that there is to tell of, opens it at its error.
fn show_lone_error(workspace: Workspace) {
    let first_error = |outcome: &Outcome| {
        let mut documents = outcome.files.iter().filter(|report| report.kind == Kind::Document);
        let is_all = outcome.obstacle.is_some() || documents.all(|report| report.status == Status::Unreadable);
        let unreadable = outcome.files.iter().find(|report| is_all && report.status == Status::Unreadable)?;
        unreadable.diagnostics.iter().find(|found| found.is_error() && found.line > 0).cloned()
    };
    let file = workspace.part(move |outcome| first_error(outcome).map(|error| error.file));
    Effect::new(move || {
        let is_wanted = file
            .get()
            .is_some_and(|file| untrack(|| workspace.entry(&file).is_some() && workspace.editing.read().is_none()));
        if let Some(error) =
            workspace.outcome.get_untracked().filter(|_| is_wanted).and_then(|outcome| first_error(&outcome))
        {
            workspace.show(&error.file, error.line);
        }
    });
}

#[component]
fn Obstacle(message: String) -> impl IntoView {
    let errors = workspace().part(|outcome| {
        let unreadable = outcome.files.iter().filter(|report| report.status == Status::Unreadable);
        Vec::from_iter(unreadable.flat_map(|report| report.diagnostics.clone()).chain(outcome.notes.clone()))
    });
    let task = workspace().part(|outcome| outcome.task);
    let mode = move || {
        let pane = match task.get() {
            Task::Evolve => Pane::EvolveMode,
            Task::Repair => Pane::RepairMode,
            Task::Generate => Pane::GenerateMode,
            Task::Compare
                if workspace().settings.with_untracked(|settings| {
                    !settings.merges && (!settings.accepted.is_empty() || !settings.comparing.roots.is_empty())
                }) =>
            {
                Pane::CompareSettings
            }
            _ => return None,
        };
        Some(Deferred::Pane(pane).view())
    };
    view! {
        <div class="obstacle">
            <p class="lead">{message}</p>
            <div class="row">{mode}<SchemaChoice /><FilePicker label="Add files" /></div>
            <Messages list=errors />
        </div>
    }
}

/// Shown only where there is a choice.
#[component]
fn SchemaChoice() -> impl IntoView {
    let workspace = workspace();
    let paths = workspace.part(|outcome| outcome.schemas.clone());
    let choose = move |index: usize| workspace.settings.write().schema = paths.read().get(index).cloned();
    move || (paths.read().len() > 1).then(|| view! { <Select label="Schema" options=paths chosen=0_usize choose /> })
}
