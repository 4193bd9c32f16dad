//! One moment of a lesson on the stage. Each part has its own place, so that nothing jumps from frame to frame.

use leptos::prelude::*;
use schemant::frontend::protocol::{Frame, Moment, Outline, Sheet, Topic, TreeNode};

use super::chart::chart_view;
use super::colony::{LandscapeView, odds_view, results_view};
use crate::widgets::settings::setting;
use crate::widgets::{Graph, reveal, sheet_view};
use crate::workspace::workspace;

#[component]
pub fn Scene(
    frame: Signal<Frame>,
    outline: Memo<Outline>,
    moment: Memo<Moment>,
    is_playing: Signal<bool>,
) -> impl IntoView {
    let workspace = workspace();
    let topic = setting(|settings| &mut settings.lesson.topic).0;
    let element = setting(|settings| &mut settings.lesson.element).0;
    let has_tables = Memo::new(move |_| matches!(topic.get(), Topic::Parsing | Topic::Illa));
    let is_practice = Memo::new(move |_| workspace.practises.get() && has_tables.get());
    let step = Signal::derive(move || moment.get().frame);
    let first_picked = RwSignal::new(None);
    let pick = Callback::new(move |state: usize| match first_picked.try_update(Option::take).flatten() {
        None => first_picked.set(Some(state)),
        Some(first) if first == state => {}
        Some(first) => {
            let kept = step.get();
            workspace.settings.write().lesson.merges.splice(kept.., [(first, state)]);
            workspace.step.set(kept + 1);
        }
    });
    let drawing = Memo::new(move |_| {
        let mut drawing = frame.read().drawing.clone().unwrap_or_default();
        drawing.states.iter_mut().for_each(|state| state.is_active |= first_picked.get() == Some(state.id));
        drawing
    });
    let has_drawing = Memo::new(move |_| frame.read().drawing.is_some());
    let graph = move || {
        let pick = (topic.get() == Topic::ByHand).then_some(pick);
        has_drawing.get().then(|| view! { <div class="automaton"><Graph drawing label="Automaton" is_stage=true is_numbered=topic.get() != Topic::PrefixTree pick /></div> })
    };
    let landscape = Memo::new(move |_| frame.read().landscape.clone().unwrap_or_default());
    let has_colony = Memo::new(move |_| frame.read().landscape.is_some());
    let sheets = Memo::new(move |_| frame.read().sheets.clone());
    // A student's answers last as long as the question is the same.
    let sheet_key = move |sheet: &Sheet| {
        let is_question = is_practice.get_untracked() && sheet.is_exercise;
        let cells = sheet
            .rows
            .iter()
            .flatten()
            .map(|cell| (cell.text.clone(), (!is_question).then(|| (cell.tone as u8, cell.reason.clone()))));
        (sheet.title.clone(), sheet.head.clone(), Vec::from_iter(cells))
    };
    Effect::new(move || {
        frame.track();
        request_animation_frame(|| reveal(".stage :is(.scroller, .parse-tree)", ".current, .changed"));
    });
    // The first caption works through one of the answers.
    let caption = move || match (is_practice.get(), step.get()) {
        (true, 0) => "Fill in the sets and the table from the grammar, then check them.".to_owned(),
        _ => frame.read().caption.clone(),
    };
    let model = move || {
        let owner =
            Some(element.get()).filter(|name| !name.is_empty()).map_or("Model".to_owned(), |name| format!("<{name}>"));
        frame.read().model.clone().map(|model| view! { <p class="model-line"><span class="muted">{owner}</span><code class="model" title=model.clone()>{model.clone()}</code></p> })
    };
    let pseudocode = Memo::new(move |_| outline.read().pseudocode.clone());
    let line = move |(index, text): (usize, String)| view! { <li aria-current=move || (frame.read().line == Some(index)).then_some("step")>{text}</li> };
    let terms = move || {
        frame
            .read()
            .terms
            .iter()
            .map(|(name, meaning)| view! { <div><dt>{name.clone()}</dt><dd>{meaning.clone()}</dd></div> })
            .collect_view()
    };
    let chart = Memo::new(move |_| outline.read().chart.clone());
    let colony = Memo::new(move |_| outline.read().colony.clone());
    let tree = move || {
        frame.with(|frame| (!frame.tree.is_empty()).then(|| view! {
        <section class="tree"><h3>"Parse tree"</h3><div class="parse-tree" tabindex="0" role="group" aria-label="Parse tree">{tree_view(&frame.tree, 0)}</div></section>
    }))
    };
    view! {
        <div class="stage" class:colony=has_colony class:parsing=has_tables tabindex="0" role="group" aria-label="The present step">
            <div class="narration">
                <p class="caption" aria-live=move || if is_playing.get() { "off" } else { "polite" }>{caption}</p>
                <dl class="terms">{terms}</dl>
            </div>
            {model}
            {graph}
            <Show when=move || has_colony.get()><LandscapeView landscape /></Show>
            <ol class="pseudocode" aria-label="The algorithm">{move || pseudocode.get().into_iter().enumerate().map(line).collect_view()}</ol>
            <div class="sheets">
                {move || odds_view(&frame.read().odds)}
                {move || chart.get().map(|chart| chart_view(chart, step))}
                <For each=move || { is_practice.track(); sheets.get() } key=sheet_key children=move |sheet| sheet_view(sheet, is_practice.get_untracked()) />
                {tree}
            </div>
            {move || colony.get().map(|colony| results_view(colony, step))}
        </div>
    }
}

fn tree_view(nodes: &[TreeNode], index: usize) -> AnyView {
    let TreeNode { label, children, is_pending, is_current } = &nodes[index];
    let below = (!children.is_empty()).then(
        || view! { <div class="branches">{children.iter().map(|&child| tree_view(nodes, child)).collect_view()}</div> },
    );
    view! { <div class="node"><span class:pending=*is_pending class:current=*is_current>{label.clone()}</span>{below}</div> }.into_any()
}
