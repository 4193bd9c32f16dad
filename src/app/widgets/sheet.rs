//! A table whose cells explain themselves, and that a student can fill in.

use leptos::prelude::*;
use schemant::frontend::protocol::{Cell, Sheet, Tone};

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

/// Order and punctuation do not count.
fn is_right(answer: &str, expected: &str) -> bool {
    let items = |text: &str| {
        std::collections::BTreeSet::from_iter(
            text.replace("eps", "ε").split([' ', ',', '{', '}']).filter(|item| !item.is_empty()).map(str::to_owned),
        )
    };
    answer.trim() == expected || items(answer) == items(expected)
}

fn exercise(label: String, expected: String, is_checked: RwSignal<bool>) -> AnyView {
    let answer = RwSignal::new(String::new());
    let verdict = Memo::new(move |_| is_checked.get().then(|| is_right(&answer.read(), &expected)));
    view! {
        <input aria-label=label bind:value=answer aria-invalid=move || (verdict.get() == Some(false)).to_string() />
        {move || verdict.get().map(|is_right| if is_right { " ✓" } else { " ✗" })}
    }
    .into_any()
}

pub fn sheet_view(sheet: Sheet, is_practice: bool) -> AnyView {
    let reason = RwSignal::new(String::new());
    let is_checked = RwSignal::new(false);
    let is_exercise = is_practice && sheet.is_exercise;
    let cell = |row: &[Cell], column: usize| {
        let Cell { text, reason: why, tone } = row[column].clone();
        let class = match tone {
            _ if is_exercise => "",
            Tone::Plain => "",
            Tone::Current => "current",
            Tone::Conflict => "conflict",
        };
        let label = format!("{}, {}", row[0].text, sheet.head.get(column).map_or("", String::as_str));
        let content = match why {
            _ if is_exercise && column > 0 => exercise(label, text, is_checked),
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
    let is_grid = sheet.is_exercise;
    view! {
        <section class="table" class:grid=is_grid>
            <div class="row">
                <h3>{title}</h3>
                {is_exercise.then(|| view! { <button class="small" on:click=move |_| is_checked.set(true)>"Check"</button> })}
                <button class="link" aria-label=format!("Save {label} as CSV") on:click=move |_| save("table.csv", csv(&sheet).as_bytes())>"CSV"</button>
            </div>
            <div class="scroller" tabindex="0" role="group" aria-label=label.clone()><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>
            <p class="muted" aria-live="polite">{reason}</p>
        </section>
    }
    .into_any()
}
