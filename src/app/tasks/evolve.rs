//! The patch, with the settings that shape it.

use leptos::prelude::*;
use schemant::frontend::protocol::Method;

use super::changes::{Changes, StillInvalid};
use super::{Results, SchemaChoice};
use crate::widgets::settings::{self, Folded, check, choice, number, setting};

pub fn mode() -> AnyView {
    settings::either("Direction", ["Widen", "Tighten"], |settings| &mut settings.tightens)
}

fn widening_settings() -> AnyView {
    const METHODS: &[(Method, &str)] = &[
        (Method::Auto, "Smallest change"),
        (Method::Illa, "Fewest grammar repairs (ILLA)"),
        (Method::Silla, "A population of grammars (SILLA)"),
        (Method::Ants, "Merge states (ant colony)"),
    ];
    let method = setting(|settings| &mut settings.method).0;
    let search = move || match method.get() {
        Method::Silla => settings::silla(),
        Method::Ants => settings::colony(),
        Method::Auto | Method::Illa => ().into_any(),
    };
    let fewest = number("Fewest documents for a change", 1..=1_000_000, |settings| &mut settings.min_documents.0);
    view! { {fewest}{choice("Method", METHODS, |settings| &mut settings.method)}{search} }.into_any()
}

fn tightening_settings() -> AnyView {
    let uses_ants = setting(|settings| &mut settings.tightening.ants).0;
    let steps = [
        check("Remove what is never used", |settings| &mut settings.tightening.prune),
        check("Correct how often things occur", |settings| &mut settings.tightening.bounds),
        check("Group optional neighbours", |settings| &mut settings.tightening.group),
        check("Narrow simple types", |settings| &mut settings.tightening.types),
        check("Simplify models", |settings| &mut settings.tightening.refactor),
        check("Search for tighter models (ant colony)", |settings| &mut settings.tightening.ants),
        number("No bound beyond", 1..=1000, |settings| &mut settings.tightening.rep_min),
    ];
    view! { {steps}{move || uses_ants.get().then(settings::colony)} }.into_any()
}

#[component]
pub fn Evolve() -> impl IntoView {
    let tightens = setting(|settings| &mut settings.tightens).0;
    let above = view! {
        <Folded>{move || if tightens.get() { tightening_settings() } else { widening_settings() }}</Folded>
        <super::mapping::MappingSteps />
        <Changes />
        <StillInvalid />
    };
    view! { <Results above=above.into_any()>{mode()}<SchemaChoice /></Results> }
}
