//! Choices among a few things and among many. Both speak in indices.

use leptos::prelude::*;

#[component]
pub fn Segmented(
    label: &'static str,
    options: Vec<String>,
    #[prop(into)] chosen: Signal<Option<usize>>,
    #[prop(into)] choose: Callback<usize>,
) -> impl IntoView {
    let button = move |(index, option)| {
        view! { <button aria-pressed=move || (chosen.get() == Some(index)).to_string() on:click=move |_| choose.run(index)>{option}</button> }
    };
    view! { <div class="segmented" role="group" aria-label=label>{options.into_iter().enumerate().map(button).collect_view()}</div> }
}

#[component]
pub fn Select(
    label: &'static str,
    #[prop(into)] options: Signal<Vec<String>>,
    #[prop(into)] chosen: Signal<usize>,
    #[prop(into)] choose: Callback<usize>,
) -> impl IntoView {
    let select = NodeRef::<leptos::html::Select>::new();
    // Options are made without a reactive part each, since there can be thousands.
    Effect::new(move |shown: Option<Vec<String>>| {
        let options = options.get();
        let chosen = chosen.get();
        let Some(select) = select.get() else { return Vec::new() };
        if shown.as_ref() != Some(&options) {
            select.set_length(0);
            options
                .iter()
                .filter_map(|text| web_sys::HtmlOptionElement::new_with_text(text).ok())
                .for_each(|option| _ = select.append_child(&option));
        }
        select.set_selected_index(chosen as i32);
        options
    });
    let on_change = move |_| {
        if let Some(index) = select.get().and_then(|select| usize::try_from(select.selected_index()).ok()) {
            choose.run(index);
        }
    };
    view! { <label class="field"><span>{label}</span><select node_ref=select on:change=on_change></select></label> }
}
