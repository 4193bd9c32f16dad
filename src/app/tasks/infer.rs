//! The inferred schema, and how it is learnt.

use leptos::prelude::*;
use schemant::frontend::protocol::{Learner, Strictness};

use super::{FormatSwitch, Results};
use crate::widgets::settings::{self, Folded, choice, setting};

const LEARNERS: &[(Learner, &str)] = &[
    (Learner::Auto, "Shortest description"),
    (Learner::Ants, "Merge states (ant colony)"),
    (Learner::Silla, "Evolve grammars (SILLA)"),
    (Learner::Die, "Factor sequences (DIE)"),
];

const STRICTNESS: &[(Strictness, &str)] = &[
    (Strictness::Strict, "Strict: all that the documents obey"),
    (Strictness::Balanced, "Balanced: those with fair evidence"),
    (Strictness::Loose, "Loose: only the surest"),
];

#[component]
pub fn Infer() -> impl IntoView {
    let learner = setting(|settings| &mut settings.learning.learner).0;
    let own = move || match learner.get() {
        Learner::Auto => None,
        Learner::Ants => Some(settings::colony()),
        Learner::Silla => Some(settings::silla()),
        Learner::Die => Some(settings::die()),
    };
    let above = view! { <Folded>{choice("Rules", STRICTNESS, |settings| &mut settings.learning.strictness)}{choice("Learner", LEARNERS, |settings| &mut settings.learning.learner)}{own}</Folded> };
    view! { <Results above=above.into_any()><FormatSwitch /></Results> }
}
