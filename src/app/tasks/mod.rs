//! The middle of the page: the task, and its result.

mod compare;
mod evolve;
mod generate;
mod hints;
mod infer;
mod mapping;
mod profile;
mod repair;
mod results;
mod validate;

use leptos::prelude::*;
pub use results::download;
use results::{FormatSwitch, Results};
use schemant::frontend::protocol::{Status, Task};

use crate::files::FilePicker;
use crate::widgets::{Messages, Select, byte_size};
use crate::workspace::{Activity, workspace};
use crate::{backend, runner};

const TASKS: [Task; 8] = [
    Task::Infer,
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
            <button aria-current=move || is_current().then_some("page") on:click=move |_| if task == Task::Learn { crate::learn::enter(workspace) } else { workspace.step.set(0); workspace.settings.write().task = Some(task) }>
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
    let content = move || match task.get() {
        _ if is_stored.get() => view! { <Results><strong>"The shared result"</strong></Results> }.into_any(),
        Some(Task::Compare) => view! { <compare::Compare /> }.into_any(),
        Some(Task::Repair) => view! { <repair::Repair /> }.into_any(),
        Some(Task::Generate) if is_profile.get() => view! { <profile::ProfileView /> }.into_any(),
        Some(Task::Generate) => view! { <generate::Samples /> }.into_any(),
        Some(Task::Infer) => view! { <infer::Infer /> }.into_any(),
        Some(Task::Convert) => view! { <Results><SchemaChoice /><FormatSwitch /></Results> }.into_any(),
        Some(Task::Validate) => view! { <validate::Verdicts /> }.into_any(),
        Some(Task::Evolve) => view! { <evolve::Evolve /> }.into_any(),
        None | Some(Task::Learn) => (move || obstacle.get().map(|words| view! { <Obstacle words /> })).into_any(),
    };
    view! { <Working>{content}</Working> }
}

/// Dims a result while the next is being worked out.
#[component]
pub fn Working(children: Children) -> impl IntoView {
    let workspace = workspace();
    let is_stale = Memo::new(move |_| *workspace.activity.read() != Activity::Idle);
    view! {
        <ActivityBar />
        <section class="task" class:stale=is_stale aria-label="Result" aria-busy=move || is_stale.get().to_string()>{children()}</section>
    }
}

#[component]
fn Obstacle(words: String) -> impl IntoView {
    let errors = workspace().part(|outcome| {
        let unreadable = outcome.files.iter().filter(|report| report.status == Status::Unreadable);
        Vec::from_iter(unreadable.flat_map(|report| report.diagnostics.clone()).chain(outcome.notes.clone()))
    });
    let task = workspace().part(|outcome| outcome.task);
    let mode = move || match task.get() {
        Task::Evolve => Some(evolve::mode()),
        Task::Repair => Some(repair::mode()),
        Task::Generate => Some(generate::mode()),
        _ => None,
    };
    view! {
        <div class="obstacle">
            <p class="lead">{words}</p>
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

#[component]
fn ActivityBar() -> impl IntoView {
    let workspace = workspace();
    let stopped =
        Memo::new(move |_| if let Activity::Stopped(reason) = workspace.activity.get() { Some(reason) } else { None });
    let is_working = Memo::new(move |_| matches!(*workspace.activity.read(), Activity::Working(_)));
    let progress = move || if let Activity::Working(progress) = workspace.activity.get() { progress } else { None };
    let words = move || {
        progress().map_or("Working…".to_owned(), |(done, total)| {
            format!("Read {} of {}", byte_size(done), byte_size(total))
        })
    };
    view! {
        <Show when=move || is_working.get()>
            <div class="activity working">
                <progress aria-label="Progress" value=move || progress().map(|(done, total)| done / total.max(1.0))></progress>
                <span>{words}</span>
                <button class="small" on:click=move |_| backend::stop(workspace, "Cancelled. Your files are still here.")>"Cancel"</button>
            </div>
        </Show>
        {move || stopped.get().map(|reason| view! {
            <div class="activity" role="alert">
                <span>{reason}</span>
                <button class="small" on:click=move |_| runner::run(workspace)>"Run again"</button>
            </div>
        })}
    }
}
