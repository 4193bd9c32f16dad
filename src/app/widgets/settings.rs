//! Controls that are each tied to one setting.

use leptos::prelude::*;
use schemant::frontend::protocol::{Learner, Rules, Settings};

use super::{Segmented, Select};
use crate::workspace::{Workspace, workspace};

/// The way to one field of the settings.
pub type Lens<T> = fn(&mut Settings) -> &mut T;

pub fn setting<T: Clone + PartialEq + Send + Sync + 'static>(lens: Lens<T>) -> (Memo<T>, Callback<T>) {
    let settings = workspace().settings;
    (
        Memo::new(move |_| lens(&mut settings.get()).clone()),
        Callback::new(move |value| *lens(&mut settings.write()) = value),
    )
}

/// Anything that is not a number in the range is put back.
pub fn number<T>(label: &'static str, range: std::ops::RangeInclusive<T>, lens: Lens<T>) -> AnyView
where
    T: Copy + PartialOrd + ToString + std::str::FromStr + Send + Sync + 'static,
{
    let (value, set) = setting(lens);
    let min = range.start().to_string();
    let max = range.end().to_string();
    let on_change = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        match input.value().parse().ok().filter(|number| range.contains(number)) {
            Some(number) => set.run(number),
            None => input.set_value(&value.get().to_string()),
        }
    };
    view! { <label class="field"><span>{label}</span><input type="number" min=min max=max prop:value=move || value.get().to_string() on:change=on_change /></label> }.into_any()
}

pub fn check(label: &'static str, lens: Lens<bool>) -> AnyView {
    let (value, set) = setting(lens);
    view! { <label class="check"><input type="checkbox" prop:checked=value on:change=move |event| set.run(event_target_checked(&event)) />{label}</label> }.into_any()
}

pub fn choice<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: &'static [(T, &'static str)],
    lens: Lens<T>,
) -> AnyView {
    let (value, set) = setting(lens);
    let chosen = Signal::derive(move || options.iter().position(|option| option.0 == value.get()).unwrap_or(0));
    let names = Vec::from_iter(options.iter().map(|option| option.1.to_owned()));
    view! { <Select label options=names chosen choose=move |index: usize| set.run(options[index].0) /> }.into_any()
}

/// Two buttons, the second of which means `true`.
pub fn either(label: &'static str, options: [&str; 2], lens: Lens<bool>) -> AnyView {
    let (value, set) = setting(lens);
    view! { <Segmented label options=options.map(str::to_owned).into() chosen=Signal::derive(move || Some(usize::from(value.get()))) choose=move |index| set.run(index == 1) /> }.into_any()
}

pub fn line(label: &'static str, hint: &'static str, lens: Lens<String>) -> AnyView {
    let (value, set) = setting(lens);
    view! { <label class="field"><span>{label}</span><input size="12" placeholder=hint prop:value=value on:change=move |event| set.run(event_target_value(&event).trim().to_owned()) /></label> }.into_any()
}

/// Takes effect after a pause in typing. Merges made by hand do not outlast their lesson's text.
pub fn text(label: &'static str, hint: &'static str, rows: u32, lens: Lens<String>) -> AnyView {
    let workspace = workspace();
    let value = setting(lens).0;
    let on_input = move |event| {
        let text = event_target_value(&event);
        let keep = move || {
            workspace.settings.update(|settings| {
                *lens(settings) = text;
                settings.lesson.merges.clear();
            });
        };
        crate::typing::after_a_pause(keep);
    };
    view! { <label class="stacked">{label}<textarea rows=move || rows.max(value.read().lines().count().min(12) as u32) placeholder=hint spellcheck="false" autocapitalize="off" prop:value=value on:input=on_input></textarea></label> }.into_any()
}

pub fn reseed(workspace: Workspace) {
    workspace.settings.write().learning.seed = u64::from(getrandom::u32().unwrap_or_default() % 100_000);
}

pub fn seed() -> AnyView {
    let workspace = workspace();
    view! { <div class="row">{number("Seed", 0..=u64::from(u32::MAX), |settings| &mut settings.learning.seed)}<button class="small" on:click=move |_| reseed(workspace)>"Reseed"</button></div> }.into_any()
}

pub fn of_learner(learner: Learner) -> AnyView {
    match learner {
        Learner::Auto => ().into_any(),
        Learner::Ants => colony(),
        Learner::Silla => silla(),
        Learner::Die => die(),
    }
}

pub fn colony() -> AnyView {
    const RULES: &[(Rules, &str)] =
        &[(Rules::Both, "Both"), (Rules::Context, "Same context"), (Rules::Strings, "Same continuation")];
    [
        number("Ants", 1..=100, |settings| &mut settings.learning.ants.ants),
        number("Steps of an ant", 1..=1000, |settings| &mut settings.learning.ants.steps),
        number("Iterations", 1..=200, |settings| &mut settings.learning.ants.iterations),
        number("Stop at bits", 0.0..=1e9, |settings| &mut settings.learning.ants.threshold),
        number("Evaporation %", 0..=100, |settings| &mut settings.learning.ants.evaporation),
        choice("Rules", RULES, |settings| &mut settings.learning.ants.rules),
        number("Names compared, k", 1..=3, |settings| &mut settings.learning.ants.context),
        number("Earlier merges, h", 0..=2, |settings| &mut settings.learning.ants.history),
        number("Likely strings, s %", 1..=100, |settings| &mut settings.learning.ants.share),
        seed(),
    ]
    .into_any()
}

pub fn silla() -> AnyView {
    [
        number("Population", 1..=200, |settings| &mut settings.learning.silla.population),
        number("Generations", 0..=500, |settings| &mut settings.learning.silla.generations),
        number("Kept for fitness %", 0..=100, |settings| &mut settings.learning.silla.weights[0]),
        number("Kept for accepting %", 0..=100, |settings| &mut settings.learning.silla.weights[1]),
        number("Kept for rejecting %", 0..=100, |settings| &mut settings.learning.silla.weights[2]),
        seed(),
    ]
    .into_any()
}

pub fn die() -> AnyView {
    [
        number("Most alternatives", 1..=1000, |settings| &mut settings.learning.die.sections),
        number("Fix a value seen", 1..=1_000_000, |settings| &mut settings.learning.die.fixed),
    ]
    .into_any()
}

#[component]
pub fn Folded(#[prop(default = "Settings")] title: &'static str, children: Children) -> impl IntoView {
    view! { <details class="settings"><summary>{title}</summary><div>{children()}</div></details> }
}
