//! A table whose cells explain themselves, and that a student can fill in.

use leptos::prelude::*;
use schemant::frontend::protocol::{Cell, Sheet, Tone};

use super::exercise::Exercise;
use super::saving::save;

/// A leading apostrophe keeps a spreadsheet from taking text for a formula, a number or a date.
fn csv(sheet: &Sheet) -> String {
    let field = |text: &String| {
        format!(
            "\"{}{}\"",
            if text.starts_with(|c: char| c.is_ascii_digit() || "=+-@.\t\r".contains(c)) { "'" } else { "" },
            text.replace('"', "\"\"")
        )
    };
    let lines = std::iter::once(Vec::from_iter(sheet.head.iter().map(field)))
        .chain(sheet.rows.iter().map(|row| row.iter().map(|cell| field(&cell.text)).collect()));
    "\u{FEFF}".to_owned() + &lines.map(|fields| fields.join(",") + "\r\n").collect::<String>()
}

pub fn sheet_view(sheet: Sheet, is_practice: bool) -> AnyView {
    let reason = RwSignal::new(String::new());
    let exercise = (is_practice && sheet.is_exercise).then(|| Exercise::new(&sheet));
    let cell = |row: &[Cell], column: usize| {
        let Cell { text, reason: why, tone, .. } = row[column].clone();
        let class = match tone {
            _ if exercise.is_some() => "",
            Tone::Plain => "",
            Tone::Current => "current",
            Tone::Changed => "changed",
            Tone::Conflict => "conflict",
        };
        let label = format!("{}, {}", row[0].text, sheet.head.get(column).map_or("", String::as_str));
        let content = match why {
            _ if let Some(exercise) = exercise.filter(|_| column > 0) => exercise.input(label, row[column].clone()),
            why if why.is_empty() => text.into_any(),
            why => {
                let label = format!("{label}: {text}");
                let title = why.clone();
                view! { <button aria-label=label title=title on:click=move |_| reason.set(why.clone())>{text}</button> }
                    .into_any()
            }
        };
        view! { <td class=class>{content}</td> }
    };
    let rows = sheet
        .rows
        .iter()
        .map(|row| view! { <tr>{(0..row.len()).map(|column| cell(row, column)).collect_view()}</tr> })
        .collect_view();
    let head = sheet
        .head
        .iter()
        .map(|text| {
            if text.is_empty() { view! { <td></td> }.into_any() } else { view! { <th>{text.clone()}</th> }.into_any() }
        })
        .collect_view();
    let title = sheet.title.clone();
    let label = sheet.title.clone();
    let has_head = sheet.head.iter().any(|text| !text.is_empty());
    let is_grid = sheet.is_exercise;
    view! {
        <section class="table" class:grid=is_grid>
            <div class="row">
                <h3>{title}</h3>
                {match exercise {
                    Some(exercise) => exercise.buttons(sheet.head.iter().any(|head| head == "FIRST")),
                    None => view! { <button class="link" aria-label=format!("Save {label} as CSV") on:click=move |_| save("table.csv", csv(&sheet).as_bytes())>"CSV"</button> }.into_any(),
                }}
            </div>
            <div class="scroller" tabindex="0" role="group" aria-label=label.clone()><table>{has_head.then(|| view! { <thead><tr>{head}</tr></thead> })}<tbody>{rows}</tbody></table></div>
            <p class="muted" aria-live="polite">{reason}{exercise.map(Exercise::feedback)}</p>
        </section>
    }
    .into_any()
}
