//! The inferred schema, and how it is learnt.

use leptos::prelude::*;
use schemant::Format;
use schemant::frontend::protocol::{Learner, Strictness, Style};

use super::hints::{Choices, Guesses};
use super::{FormatSwitch, Results};
use crate::deferred::Deferred;
use crate::widgets::settings::{Folded, choice, setting};
use crate::workspace::workspace;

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

const STYLES: &[(Option<Style>, &str)] = &[
    (None, "Named complex types"),
    (Some(Style::VenetianBlind), "Venetian blind: every type named"),
    (Some(Style::SalamiSlice), "Salami slice: every element global"),
    (Some(Style::RussianDoll), "Russian doll: all inside the root"),
];

#[component]
pub fn Infer() -> impl IntoView {
    let learner = setting(|settings| &mut settings.learning.learner).0;
    let own = move || (learner.get() != Learner::Auto).then(|| Deferred::LearnerSettings(learner.get()).view());
    let is_xsd = workspace().part(|outcome| outcome.format == Some(Format::Xsd));
    let above = view! {
        <Folded>
            {choice("Rules", STRICTNESS, |settings| &mut settings.learning.strictness)}
            {move || is_xsd.get().then(|| choice("XSD style", STYLES, |settings| &mut settings.style))}
            {choice("Learner", LEARNERS, |settings| &mut settings.learning.learner)}
            {own}
        </Folded>
        <Choices />
        <Guesses />
    };
    view! { <Results above=above.into_any()><FormatSwitch /></Results> }
}
