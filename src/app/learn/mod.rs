//! The classroom.

mod chart;
mod colony;
mod gallery;
mod player;
mod scene;
mod stepping;

pub use gallery::{LESSONS, shown};
use leptos::prelude::*;
use schemant::frontend::protocol::{LessonSettings, Task, Topic};

use crate::activity::Working;
use crate::widgets::settings::{self, Folded, setting};
use crate::widgets::{Messages, Segmented};
use crate::workspace::{Notice, Workspace, workspace};

const TOPICS: [(Topic, &str); 8] = [
    (Topic::Ants, "Ant colony"),
    (Topic::PrefixTree, "Prefix tree"),
    (Topic::ByHand, "Merge by hand"),
    (Topic::Parsing, "LL(1)"),
    (Topic::Illa, "ILLA"),
    (Topic::Silla, "SILLA"),
    (Topic::Die, "DIE"),
    (Topic::Comparison, "All learners"),
];

pub fn open(workspace: Workspace, lesson: LessonSettings) {
    let before = workspace.settings.get_untracked();
    let is_own = !before.lesson.accepted.is_empty() && !LESSONS.iter().any(|entry| entry.has_texts_of(&before.lesson));
    if is_own && before.lesson != lesson {
        let text = "Replaced the sequences.".to_owned();
        workspace.notice.set(Some(Notice { text, undo: Vec::new(), settings: Some(before) }));
    }
    // On a phone the lessons are listed below the stage.
    window().scroll_to_with_x_and_y(0.0, 0.0);
    workspace.step.set(0);
    workspace.beat.set(0);
    workspace.is_home.set(false);
    workspace.settings.update(|settings| (settings.task, settings.lesson) = (Some(Task::Learn), lesson));
}

/// With the first of the gallery's lessons, if nothing has been typed yet.
pub fn enter(workspace: Workspace) {
    let lesson = workspace.settings.read_untracked().lesson.clone();
    open(workspace, if lesson.accepted.is_empty() { LESSONS[0].settings() } else { lesson });
}

#[component]
pub fn LearnLink(lesson: LessonSettings, label: &'static str) -> impl IntoView {
    let workspace = workspace();
    view! { <button class="link" on:click=move |_| open(workspace, lesson.clone())>{label}</button> }
}

#[component]
pub fn Classroom() -> impl IntoView {
    let workspace = workspace();
    let (topic, set_topic) = setting(|settings| &mut settings.lesson.topic);
    let lesson = setting(|settings| &mut settings.lesson).0;
    let choose = move |index: usize| {
        workspace.step.set(0);
        workspace.beat.set(0);
        set_topic.run(TOPICS[index].0);
    };
    let entry = move |entry: &'static gallery::Lesson| {
        let is_current = move || shown(&lesson.read()).is_some_and(|own| own.slug == entry.slug);
        view! { <li class:current=is_current><LearnLink lesson=entry.settings() label=entry.title /></li> }
    };
    let gallery = LESSONS.iter().map(entry).collect_view();
    let guide = move || match shown(&lesson.read()) {
        Some(entry) => Some((format!("{}. ", entry.title), entry.guide)),
        None if lesson.read().element.is_empty() => None,
        None => {
            Some((format!("The children of <{}>. ", lesson.read().element), "The sequences come from your own files."))
        }
    };
    let guide = move || guide().map(|(title, text)| view! { <p class="guide"><strong>{title}</strong>{text}</p> });
    let own_settings = move || match topic.get() {
        Topic::Ants | Topic::ByHand | Topic::Comparison => Some(settings::colony()),
        Topic::Silla => Some(settings::silla()),
        Topic::Die => Some(settings::die()),
        Topic::PrefixTree | Topic::Parsing | Topic::Illa => None,
    };
    let has_lesson = workspace.part(|outcome| outcome.lesson.is_some());
    let problems =
        workspace.part(|outcome| if outcome.task == Task::Learn { outcome.notes.clone() } else { Vec::new() });
    view! {
        <div class="columns classroom">
            <aside class="inputs" aria-label="The lesson's input">
                {settings::text("Sequences to accept, one to a line", "a b c", 5, |settings| &mut settings.lesson.accepted)}
                {move || (topic.get() == Topic::PrefixTree).then(|| settings::text("A sequence to run", "a b", 1, |settings| &mut settings.lesson.probe))}
                {move || (!matches!(topic.get(), Topic::PrefixTree | Topic::Die)).then(|| settings::text("Sequences to reject", "ε is the empty one", 2, |settings| &mut settings.lesson.rejected))}
                {move || matches!(topic.get(), Topic::Ants | Topic::ByHand | Topic::Parsing | Topic::Illa).then(|| settings::text("A model to start from", "a, (b | c)*", 1, |settings| &mut settings.lesson.model))}
                {move || own_settings().map(|fields| view! { <Folded>{fields}</Folded> })}
                <h2>"Lessons"</h2>
                <ul>{gallery}</ul>
            </aside>
            <main class="middle">
                <div class="bar toolbar">
                    <Segmented label="View" options=TOPICS.map(|topic| topic.1.to_owned()).into() chosen=Signal::derive(move || TOPICS.iter().position(|other| other.0 == topic.get())) choose />
                </div>
                {guide}
                <Working>
                    <Messages list=problems />
                    <Show when=move || has_lesson.get()><player::Player /></Show>
                </Working>
            </main>
        </div>
    }
}
