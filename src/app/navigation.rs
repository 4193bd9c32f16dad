//! The browser's history. Each task, element and lesson that the user goes to is an entry, so Back and Forward move
//! between them. A built-in lesson also has an address of its own.

use leptos::prelude::*;
use schemant::frontend::protocol::Task;
use serde::{Deserialize, Serialize};

use crate::learn::{self, LESSONS};
use crate::sharing::page_address;
use crate::workspace::Workspace;

const LESSON_MARK: &str = "#learn";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Whereabouts {
    is_home: bool,
    task: Option<Task>,
    element: Option<String>,
    explores: bool,
    lesson: Option<String>,
}

fn whereabouts(workspace: Workspace) -> Whereabouts {
    if workspace.is_home.get() || workspace.is_empty() {
        return Whereabouts { is_home: true, ..Whereabouts::default() };
    }
    let settings = workspace.settings.read();
    let lesson = learn::shown(&settings.lesson).filter(|_| settings.task == Some(Task::Learn));
    Whereabouts {
        is_home: false,
        task: settings.task,
        element: workspace.element.get(),
        explores: workspace.explores.get(),
        lesson: lesson.map(|lesson| lesson.slug.to_owned()),
    }
}

/// Opens the lesson that the address names, and says whether it names one.
pub fn open_lesson(workspace: Workspace) -> bool {
    let fragment = window().location().hash().unwrap_or_default();
    let Some(rest) = fragment.strip_prefix(LESSON_MARK) else { return false };
    let lesson = LESSONS.iter().find(|lesson| rest.strip_prefix('/') == Some(lesson.slug)).unwrap_or(&LESSONS[0]);
    if untrack(|| whereabouts(workspace)).lesson.as_deref() != Some(lesson.slug) {
        learn::open(workspace, lesson.settings());
    }
    true
}

pub fn is_lesson_address() -> bool {
    window().location().hash().is_ok_and(|fragment| fragment.starts_with(LESSON_MARK))
}

fn recorded() -> Option<Whereabouts> {
    serde_wasm_bindgen::from_value(window().history().ok()?.state().ok()?).ok()
}

/// Start it once the first workspace is open.
pub fn follow(workspace: Workspace) {
    let now = Memo::new(move |_| whereabouts(workspace));
    Effect::new(move |before: Option<()>| {
        let now = now.get();
        let address =
            page_address() + &now.lesson.as_ref().map_or(String::new(), |slug| format!("{LESSON_MARK}/{slug}"));
        let (Ok(history), Ok(state)) = (window().history(), serde_wasm_bindgen::to_value(&now)) else { return };
        // An entry without a record was made by the browser for an address, which has just been opened.
        _ = match recorded() {
            Some(recorded) if recorded == now => Ok(()),
            Some(_) if before.is_some() && !is_returning() => history.push_state_with_url(&state, "", Some(&address)),
            _ => history.replace_state_with_url(&state, "", Some(&address)),
        };
    });
    window_event_listener(leptos::ev::popstate, move |_| {
        let Some(Whereabouts { is_home, task, element, explores, .. }) = recorded() else { return };
        IS_RETURNING.set(true);
        set_timeout(|| IS_RETURNING.set(false), std::time::Duration::ZERO);
        workspace.is_home.set(is_home);
        if !is_home && !open_lesson(workspace) {
            workspace.element.set(element);
            workspace.explores.set(explores);
            workspace.settings.maybe_update(|settings| std::mem::replace(&mut settings.task, task) != task);
        }
    });
}

thread_local! {
    /// Back can lead to a place that is gone, such as a task whose files were removed. That must not add an entry.
    static IS_RETURNING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub fn is_returning() -> bool {
    IS_RETURNING.get()
}
