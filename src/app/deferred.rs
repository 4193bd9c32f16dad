//! The views that the first schema does not need. With the feature `split`, the build moves their code into a module of
//! its own (`scripts/split-page.sh`), which is fetched when one of them is first shown.

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::Learner;
use wasm_split_helpers::SplitLoaderError;

use crate::widgets::settings;
use crate::{files, inspector, keeping, learn, sharing, tasks};

#[derive(Clone)]
pub enum Deferred {
    Classroom,
    /// With the name of the file.
    Editor(String),
    Inspector,
    LearnerSettings(Learner),
    Pane(tasks::Pane),
    /// With whether its dialog is open.
    SavedWork(RwSignal<bool>),
    ShareOffer,
}

type Draw = fn(Deferred) -> AnyView;

#[derive(Clone, Copy)]
enum Module {
    Absent,
    Loading,
    Failed,
    Loaded(Draw),
}

/// Only what nothing else can reach is moved, so every use of these views has to go through here.
fn draw(deferred: Deferred) -> AnyView {
    match deferred {
        Deferred::Classroom => view! { <learn::Classroom /> }.into_any(),
        Deferred::Editor(name) => view! { <files::Editor name /> }.into_any(),
        Deferred::LearnerSettings(learner) => settings::of_learner(learner),
        Deferred::Inspector => view! { <inspector::Inspector /> }.into_any(),
        Deferred::Pane(pane) => pane.draw(),
        Deferred::SavedWork(is_open) => view! { <keeping::Records is_open /> }.into_any(),
        Deferred::ShareOffer => view! { <sharing::Offer /> }.into_any(),
    }
}

/// The attribute makes this `async`.
#[cfg(feature = "split")]
#[wasm_split_helpers::wasm_split(views, fallible)]
fn fetch() -> Result<Draw, SplitLoaderError> {
    Ok(draw)
}

#[cfg(not(feature = "split"))]
async fn fetch() -> Result<Draw, SplitLoaderError> {
    Ok(draw)
}

fn load(module: RwSignal<Module>) {
    if matches!(module.get_untracked(), Module::Absent | Module::Failed) {
        module.set(Module::Loading);
        spawn_local(async move { module.set(fetch().await.map_or(Module::Failed, Module::Loaded)) });
    }
}

pub fn provide() {
    provide_context(RwSignal::new(Module::Absent));
}

impl Deferred {
    pub fn view(self) -> AnyView {
        let module = expect_context::<RwSignal<Module>>();
        if let Module::Loaded(draw) = module.get_untracked() {
            return draw(self);
        }
        load(module);
        let shown = move || match module.get() {
            Module::Loaded(draw) => untrack(|| draw(self.clone())),
            Module::Absent | Module::Loading => view! { <p class="awaited muted">"Loading…"</p> }.into_any(),
            Module::Failed => view! {
                <div class="awaited" role="alert">
                    <p>"This part of the page did not arrive. Check your connection."</p>
                    <button on:click=move |_| load(module)>"Try again"</button>
                </div>
            }
            .into_any(),
        };
        shown.into_any()
    }
}
