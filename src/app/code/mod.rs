//! Highlighted text of any length. Only the lines near the viewport are coloured; the rest stay
//! plain text, so that selecting and searching still reach them.

mod highlight;

use std::sync::Arc;

use highlight::{Mode, pieces};
use leptos::html::Div;
use leptos::prelude::*;
use schemant::frontend::protocol::ResultFile;

/// In pixels, as in style/results.css.
pub const LINE_HEIGHT: f64 = 20.0;
const BLOCK_LINES: usize = 60;

fn coloured(line: &str, mode: &mut Mode) -> impl IntoView + use<> {
    pieces(line, mode).into_iter().map(|(class, text)| view! { <span class=class>{text}</span> }).collect_view()
}

/// A few lines, which wrap. The name tells their notation.
pub fn snippet(name: &str, text: &str) -> AnyView {
    let mut mode = Mode::of(name);
    view! { <pre class="snippet">{text.lines().map(|line| view! { {coloured(line, &mut mode)}"\n" }).collect_view()}</pre> }.into_any()
}

/// `selected` and `select` speak of the elements that lines are about.
#[component]
pub fn Code(
    file: Arc<ResultFile>,
    #[prop(into)] selected: Signal<Option<u32>>,
    #[prop(into)] select: Callback<u32>,
) -> impl IntoView {
    let scroller = NodeRef::<Div>::new();
    let top_block = RwSignal::new(0);
    let clicked = StoredValue::new(None);
    let lines = Vec::from_iter(file.text.lines());
    let mut mode = Mode::of(&file.name);
    let blocks = lines.chunks(BLOCK_LINES).enumerate().map(|(block, lines)| {
        let text = lines.join("\n");
        let start = mode;
        let file = file.clone();
        lines.iter().for_each(|line| highlight::tokenize(line, &mut mode, |_, _| ()));
        let is_near = Memo::new(move |_| (top_block.get()..top_block.get() + 3).contains(&block) || block + 1 == top_block.get());
        let content = move || {
            if !is_near.get() {
                return view! { <div class="plain">{text.clone()}</div> }.into_any();
            }
            let mut mode = start;
            let line = |(line, index): (&str, usize)| {
                let subject = file.subjects.get(index).copied().flatten();
                let class = match line.chars().next().filter(|_| file.name.ends_with(".patch")) {
                    None => "line",
                    _ if index < 2 || line.starts_with("@@") => "line hunk",
                    Some('+') => "line added",
                    Some('-') => "line removed",
                    Some(_) => "line context",
                };
                if class == "line hunk" {
                    mode = Mode::Text;
                }
                let on_click = move |_| {
                    clicked.set_value(subject);
                    subject.into_iter().for_each(|subject| select.run(subject));
                };
                view! {
                    <div class=class class:about=subject.is_some() class:selected=move || subject.is_some() && selected.get() == subject data-number=index + 1 on:click=on_click>
                        {coloured(line, &mut mode)}
                    </div>
                }
            };
            text.split('\n').zip(block * BLOCK_LINES..).map(line).collect_view().into_any()
        };
        view! { <div class="block" style:height=format!("{}px", lines.len() as f64 * LINE_HEIGHT)>{content}</div> }
    });
    let blocks = blocks.collect_view();
    let subjects = file.clone();
    Effect::new(move || {
        let subject = selected.get();
        let lines = Vec::from_iter(
            subjects
                .subjects
                .iter()
                .enumerate()
                .filter(|(_, other)| subject.is_some() && **other == subject)
                .map(|line| line.0),
        );
        // The longest stretch is its definition; single lines only mention it.
        let definition = lines.chunk_by(|line, next| line + 1 == *next).rev().max_by_key(|stretch| stretch.len());
        if let Some((scroller, stretch)) =
            scroller.get_untracked().zip(definition).filter(|_| clicked.get_value() != subject)
        {
            scroller.set_scroll_top(((stretch[0] as f64 - 3.0) * LINE_HEIGHT) as i32);
        }
    });
    let on_scroll = move |event| {
        top_block.set(
            (f64::from(event_target::<web_sys::Element>(&event).scroll_top()) / LINE_HEIGHT) as usize / BLOCK_LINES,
        )
    };
    view! { <div class="code" node_ref=scroller tabindex="0" role="group" aria-label=file.name.clone() on:scroll=on_scroll>{blocks}</div> }
}
