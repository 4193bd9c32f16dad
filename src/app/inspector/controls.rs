//! The controls that overrule inference. Each click adds a hint, and the schema is inferred again.

use leptos::prelude::*;
use schemant::frontend::protocol::{Controls, GuessKind, MemberControls, Switch, ValueControls};

use super::section;
use crate::widgets::number;
use crate::workspace::{Workspace, workspace};

/// Adds the hints of a control.
pub fn choose(workspace: Workspace, hints: &str) {
    workspace.add_hints(hints, &format!("Chose “{}”.", hints.lines().next().unwrap_or_default()));
}

/// `instances` is how often the element was seen.
pub fn sections(name: &str, controls: Controls, instances: u64) -> Vec<AnyView> {
    let Controls { guesses, text, children, attributes, open } = controls;
    let members = |members: Vec<MemberControls>| {
        view! { <ul class="members">{members.into_iter().map(|one| member(one, instances)).collect_view()}</ul> }
            .into_any()
    };
    let text = text.map(|text| view! { <div class="row">{value(name, text)}</div> }.into_any());
    let open = open.map(|open| view! { <div class="row">{switch(name, "open to other names", open)}</div> });
    let has_children = !children.is_empty() || open.is_some();
    let sections = [
        (!guesses.is_empty()).then(|| guess_list(guesses)),
        text.map(|text| section("Value", "", text)),
        has_children.then(|| section("Children", "", view! { {members(children)}{open} }.into_any())),
        (!attributes.is_empty()).then(|| section("Attributes", "", members(attributes))),
    ];
    sections.into_iter().flatten().collect()
}

fn guess_list(guesses: Vec<(GuessKind, Vec<String>)>) -> AnyView {
    let guess = |(kind, members): (GuessKind, Vec<String>)| {
        let subject = (!members.is_empty()).then(|| view! { <code>{members.join(", ")}</code>": " });
        view! { <li class:sentence=members.is_empty()>{subject}{kind.description()}</li> }
    };
    section(
        "Guessed",
        "",
        view! { <ul class="guessed">{guesses.into_iter().map(guess).collect_view()}</ul> }.into_any(),
    )
}

fn member(controls: MemberControls, instances: u64) -> impl IntoView {
    let MemberControls { name, element, count, optional, repeats, value: values } = controls;
    let workspace = workspace();
    let label = match element {
        Some(index) => {
            let select = move |_| {
                workspace.element.set(workspace.outcome.get().and_then(|outcome| outcome.elements.get(index).cloned()))
            };
            view! { <button class="link" on:click=select><code>{name.clone()}</code></button> }.into_any()
        }
        None => view! { <code>{name.clone()}</code> }.into_any(),
    };
    view! {
        <li>
            <div class="who">{label}<small class="muted">{format!("in {} of {}", number(count), number(instances))}</small></div>
            <div class="row">
                {optional.map(|optional| switch(&name, "optional", optional))}
                {repeats.map(|repeats| switch(&name, "repeats", repeats))}
                {values.map(|values| value(&name, values))}
            </div>
        </li>
    }
}

fn switch(subject: &str, label: &'static str, Switch { is_on, hints }: Switch) -> AnyView {
    let workspace = workspace();
    view! {
        <button class="switch" aria-pressed=is_on.to_string() aria-label=format!("{subject} {label}") on:click=move |_| choose(workspace, &hints)>
            {label}
        </button>
    }
    .into_any()
}

fn value(subject: &str, ValueControls { datatypes, enumeration, listed }: ValueControls) -> AnyView {
    let workspace = workspace();
    let options = datatypes.iter().map(|(label, _)| view! { <option>{label.clone()}</option> }).collect_view();
    let on_change = move |event| {
        let select = event_target::<web_sys::HtmlSelectElement>(&event);
        if let Some((_, hints)) = datatypes.get(select.selected_index() as usize) {
            choose(workspace, hints);
        }
        // The first option is always the type that the schema has, whether or not the choice is followed.
        select.set_selected_index(0);
    };
    view! {
        {enumeration.map(|enumeration| switch(subject, "enumeration", enumeration))}
        <select aria-label=format!("Datatype of {subject}") on:change=on_change>{options}</select>
        {(!listed.is_empty()).then(|| view! { <code class="listed muted">{format!("“{}”", listed.join("”, “"))}</code> })}
    }
    .into_any()
}
