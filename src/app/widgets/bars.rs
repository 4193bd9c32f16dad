//! A bar chart that is also a table: a label, and one figure with its bar for each series.

use leptos::prelude::*;

use super::counted;

const AT_A_TIME: usize = 40;

pub fn figure(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        ..0.005 if value > 0.0 => "<0.01".to_owned(),
        _ if value.abs() < 100.0 => format!("{value:.2}"),
        _ => format!("{}{}", if value < 0.0 { "−" } else { "" }, super::number(value.abs().round() as u64)),
    }
}

/// `heads` name the label and each series. With `choose`, the labels are buttons.
pub fn bars(
    heads: &'static [&'static str],
    rows: Vec<(String, Vec<f64>)>,
    choose: Option<Callback<String>>,
) -> AnyView {
    let most = rows.iter().flat_map(|row| &row.1).fold(f64::MIN_POSITIVE, |most, &value| most.max(value));
    let count = rows.len();
    let shown = RwSignal::new(AT_A_TIME);
    let row = move |(label, values): (String, Vec<f64>)| {
        let cell = |value: f64| view! { <td><span class="measure" style=("--share", format!("{:.1}%", 100.0 * value / most))>{figure(value)}</span></td> };
        let label = match choose {
            Some(choose) => view! { <button class="link" on:click={let label = label.clone(); move |_| choose.run(label.clone())}>{label.clone()}</button> }.into_any(),
            None => label.into_any(),
        };
        view! { <tr><th scope="row">{label}</th>{values.into_iter().map(cell).collect_view()}</tr> }
    };
    let more = move || {
        (count > shown.get()).then(|| view! { <button class="link" on:click=move |_| *shown.write() += 5 * AT_A_TIME>{counted((count - shown.get()) as u64, "more row")}</button> })
    };
    view! {
        <table class="bars">
            <thead><tr>{heads.iter().map(|head| view! { <th scope="col">{*head}</th> }).collect_view()}</tr></thead>
            <tbody>{move || rows.iter().take(shown.get()).cloned().map(row).collect_view()}</tbody>
        </table>
        {more}
    }
    .into_any()
}
