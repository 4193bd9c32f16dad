//! The views of the tasks other than Infer and Validate. They are [deferred](crate::deferred).

use leptos::prelude::*;

use super::{FormatSwitch, Results, SchemaChoice, compare, evolve, generate, profile, repair};
use crate::explore::Explorer;
use crate::widgets::Icon;
use crate::workspace::workspace;

#[derive(Clone, Copy)]
pub enum Pane {
    /// A result that was shared without its files.
    Stored,
    Explore,
    ExploreResult,
    Convert,
    Evolve,
    Compare,
    Repair,
    Samples,
    Profile,
    /// This and the next three are the controls that stay when their task cannot run.
    EvolveMode,
    CompareSettings,
    RepairMode,
    GenerateMode,
}

impl Pane {
    pub fn draw(self) -> AnyView {
        let workspace = workspace();
        match self {
            Self::Stored => view! { <Results><strong>"The shared result"</strong></Results> }.into_any(),
            Self::Explore => view! { <Explorer><SchemaChoice /></Explorer> }.into_any(),
            Self::ExploreResult => view! {
                <Explorer>
                    <button on:click=move |_| workspace.explores.set(false)>{Icon::Back.view()}"The text"</button>
                </Explorer>
            }
            .into_any(),
            Self::Convert => view! { <Results><SchemaChoice /><FormatSwitch /></Results> }.into_any(),
            Self::Evolve => view! { <evolve::Evolve /> }.into_any(),
            Self::Compare => view! { <compare::Compare /> }.into_any(),
            Self::Repair => view! { <repair::Repair /> }.into_any(),
            Self::Samples => view! { <generate::Samples /> }.into_any(),
            Self::Profile => view! { <profile::ProfileView /> }.into_any(),
            Self::EvolveMode => evolve::mode(),
            Self::CompareSettings => compare::settings(),
            Self::RepairMode => repair::mode(),
            Self::GenerateMode => generate::mode(),
        }
    }
}
