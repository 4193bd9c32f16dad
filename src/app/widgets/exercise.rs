//! A table that a student fills in: answers, hints, corrections and the score.

use std::collections::BTreeSet;

use leptos::prelude::*;
use schemant::frontend::protocol::{Cell, Sheet};

const EMPTY: &str = "ε";
const SPELLINGS_OF_EMPTY: [&str; 11] = ["ϵ", "𝜀", "𝜖", "Ɛ", "λ", "eps", "epsilon", "lambda", "empty", "\"\"", "''"];

/// Order and punctuation do not count. A word that is a name in the table is not taken for ε.
fn items<'t>(text: &'t str, names: &[String]) -> BTreeSet<&'t str> {
    let words = text.split([' ', ',', ';', '{', '}']).filter(|word| !word.is_empty());
    let is_empty = |word: &str| {
        !names.iter().any(|name| name == word)
            && SPELLINGS_OF_EMPTY.contains(&word.trim_start_matches('\\').to_lowercase().as_str())
    };
    words.map(|word| if is_empty(word) { EMPTY } else { word }).collect()
}

struct Question {
    label: String,
    cell: Cell,
    answer: RwSignal<String>,
}

#[derive(Clone, Copy)]
pub struct Exercise {
    questions: StoredValue<Vec<Question>>,
    /// Every word in the table's answers.
    names: StoredValue<Vec<String>>,
    is_checked: RwSignal<bool>,
    /// The question that the student was last in.
    focused: RwSignal<usize>,
    hinted: RwSignal<BTreeSet<usize>>,
}

impl Exercise {
    pub fn new(sheet: &Sheet) -> Self {
        let names = sheet.rows.iter().flatten().flat_map(|cell| cell.text.split(' ')).map(str::to_owned).collect();
        Self {
            questions: StoredValue::default(),
            names: StoredValue::new(names),
            is_checked: RwSignal::default(),
            focused: RwSignal::default(),
            hinted: RwSignal::default(),
        }
    }

    /// What is wrong with an answer, if anything is.
    fn correction(self, index: usize) -> Option<String> {
        let questions = self.questions.read_value();
        let Question { label, cell, answer } = questions.get(index)?;
        let answer = answer.get();
        let names = self.names.read_value();
        let [given, expected] = [&answer, &cell.text].map(|text| items(text, &names));
        let extra = Vec::from_iter(given.difference(&expected).copied());
        let fault = match (extra.is_empty(), expected.difference(&given).count()) {
            (true, 0) => return None,
            (true, 1) => "one entry is missing".to_owned(),
            (true, missing) => format!("{missing} entries are missing"),
            (false, _) => format!("{} does not belong here", extra.join(", ")),
        };
        Some(format!("{label}: {fault}. {}", cell.reason))
    }

    pub fn input(self, label: String, cell: Cell) -> AnyView {
        let answer = RwSignal::new(String::new());
        let index = self.questions.read_value().len();
        self.questions.write_value().push(Question { label: label.clone(), cell, answer });
        let is_right = Memo::new(move |_| self.is_checked.get().then(|| self.correction(index).is_none()));
        view! {
            <input aria-label=label bind:value=answer on:focus=move |_| self.focused.set(index) aria-invalid=move || (is_right.get() == Some(false)).to_string() />
            {move || is_right.get().map(|is_right| if is_right { " ✓" } else { " ✗" })}
        }
        .into_any()
    }

    pub fn buttons(self, has_sets: bool) -> AnyView {
        let add_empty = move |_| {
            let answer = self.questions.read_value().get(self.focused.get()).map(|question| question.answer);
            answer
                .into_iter()
                .for_each(|answer| answer.update(|text| *text = format!("{text} {EMPTY}").trim_start().to_owned()));
        };
        view! {
            <button class="small" on:click=move |_| self.is_checked.set(true)>"Check"</button>
            <button class="small" on:click=move |_| _ = self.hinted.write().insert(self.focused.get())>"Hint"</button>
            {has_sets.then(|| view! { <button class="small" aria-label="Add ε" on:click=add_empty>{EMPTY}</button> })}
        }
        .into_any()
    }

    /// The score, the hint for the present question, and what is wrong with it or else with the first wrong one.
    pub fn feedback(self) -> AnyView {
        let count = move || self.questions.read_value().len();
        let score = move || {
            let right = (0..count()).filter(|&index| self.correction(index).is_none()).count();
            format!("Score: {right} of {}, with {}. ", count(), super::counted(self.hinted.read().len() as u64, "hint"))
        };
        let correction =
            move || [self.focused.get()].into_iter().chain(0..count()).find_map(|index| self.correction(index));
        let hint = move || {
            let questions = self.questions.read_value();
            let question =
                questions.get(self.focused.get()).filter(|_| self.hinted.read().contains(&self.focused.get()))?;
            Some(view! { <em>{format!(" Hint for {}: {}", question.label, question.cell.hint)}</em> })
        };
        view! { <Show when=move || self.is_checked.get()><strong>{score}</strong>{correction}</Show>{hint} }.into_any()
    }
}
