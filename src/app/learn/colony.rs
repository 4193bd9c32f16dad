//! The colony's own pictures: the ants on their trails, the odds of a move, and each ant's result.
//!
//! Positions are in percent and sizes in pixels, so that text keeps its size however large a picture is.

use gloo::timers::callback::Interval;
use leptos::prelude::*;
use schemant::frontend::protocol::{AntResult, ColonyOutline, Landscape, Odds, Spot, Trail};

use crate::widgets::prefers_stillness;

/// How long all the ants of an iteration take for their walks, in milliseconds.
const MARCH: u32 = 900;
const MOST_ANTS_DRAWN: usize = 24;
const MOST_DOTS: usize = 600;
/// The width of the thickest trail, and the pheromone at which a trail is half as thick.
const THICKEST: f32 = 16.0;
const HALF_PHEROMONE: f32 = 14.0;

fn percent(share: f32) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// From the top, where the most bits are.
fn depth(bits: f32, [fewest, most]: [f32; 2]) -> f32 {
    ((most - bits) / (most - fewest).max(1.0)).clamp(0.0, 1.0)
}

fn place(landscape: &Landscape, spot: Spot) -> [String; 2] {
    [spot.moves as f32 / landscape.most_moves.max(1) as f32, depth(spot.bits, landscape.range)].map(percent)
}

fn segment(landscape: &Landscape, [from, to]: [Spot; 2], class: &'static str, width: Option<f32>) -> AnyView {
    let [[x1, y1], [x2, y2]] = [from, to].map(|spot| place(landscape, spot));
    view! { <line class=class x1=x1 y1=y1 x2=x2 y2=y2 stroke-width=width /> }.into_any()
}

fn way(landscape: &Landscape, spots: &[Spot], class: &'static str) -> Vec<AnyView> {
    spots.windows(2).map(|pair| segment(landscape, [pair[0], pair[1]], class, None)).collect()
}

fn ant_icon() -> impl IntoView {
    view! {
        <svg viewBox="-16 -12 32 24" aria-hidden="true">
            <path d="M-1 0l-5 -9M0 0v-10M1 0l5 -8M-1 0l-5 9M0 0v10M1 0l5 8M9 0l6 -5M9 0l6 5" />
            <ellipse cx="-8" rx="6.5" ry="4.5" /><ellipse cx="1" rx="4" ry="2.8" /><circle cx="8" r="3.5" />
        </svg>
    }
}

#[component]
pub fn LandscapeView(landscape: Memo<Landscape>) -> impl IntoView {
    // How far the ants of a whole iteration have marched. One ant is always shown where it is.
    let marched = RwSignal::new(usize::MAX);
    let timer = StoredValue::new_local(None);
    Effect::new(move || {
        let (ants, moves) = landscape.with(|landscape| (landscape.ants.len(), landscape.most_moves.max(1) as u32));
        let marches = ants > 1 && !prefers_stillness();
        marched.set(if marches { 0 } else { usize::MAX });
        timer.set_value(
            marches.then(|| Interval::new((MARCH / moves).max(16), move || marched.update(|moves| *moves += 1))),
        );
    });
    let ant = move |index: usize| {
        let at = Memo::new(move |_| {
            let landscape = landscape.read();
            let way = landscape.ants.get(index)?;
            Some(place(&landscape, *way.get(marched.get()).or(way.last())?))
        });
        let [left, top] = [0, 1].map(|axis| move || at.get().map(|at| at[axis].clone()).unwrap_or_default());
        // Ants on one spot stand side by side.
        let offset = move || {
            if landscape.read().ants.len() > 1 {
                format!("{}px {}px", -15 - 7 * (index % 4) as i32, -14 + 6 * (index / 4 % 2) as i32)
            } else {
                String::new()
            }
        };
        view! { <div class="ant" style:left=left style:top=top style:translate=offset>{ant_icon()}</div> }
    };
    let trail_key = |trail: &Trail| (trail.from.moves, trail.from.bits.to_bits(), trail.to.bits.to_bits());
    let trails = Memo::new(move |_| {
        landscape.with(|own| {
            std::collections::BTreeMap::from_iter(
                own.trails.iter().map(|trail| (trail_key(trail), (trail.pheromone, trail.is_fresh))),
            )
        })
    });
    let trail = move |own: Trail| {
        let key = trail_key(&own);
        let now = move || trails.read().get(&key).copied().unwrap_or_default();
        let pheromone = move || now().0;
        let [from, to] = [own.from, own.to].map(|spot| Memo::new(move |_| place(&landscape.read(), spot)));
        let [x1, y1, x2, y2] =
            [(from, 0), (from, 1), (to, 0), (to, 1)].map(|(end, axis)| move || end.read()[axis].clone());
        let width = move || format!("{:.2}px", 1.0 + THICKEST * pheromone() / (pheromone() + HALF_PHEROMONE));
        view! { <line class="trail" class:scented=move || { pheromone() > 0.0 } x1=x1 y1=y1 x2=x2 y2=y2 class:abandoned=move || !now().1 style:stroke-width=width>{leptos::svg::title().child(own.label)}</line><circle class="spot" cx=x2 cy=y2 r="3" /> }
    };
    let overlay = move || {
        landscape.with(|own| {
            let walked = own.ants.first().filter(|_| own.ants.len() == 1).map_or(&[][..], Vec::as_slice);
            let option = |&(to, chance): &(Spot, f32)| {
                Some(segment(own, [*walked.last()?, to], "option", Some(1.0 + 5.0 * chance)))
            };
            let ways = [way(own, &own.greedy, "greedy"), way(own, &own.best, "best"), way(own, walked, "walked")];
            ways.into_iter().flatten().chain(own.options.iter().filter_map(option)).collect_view()
        })
    };
    let bits = move |end: usize| move || format!("{:.0}", landscape.read().range[end]);
    let ending = move |name: &'static str, way: fn(&Landscape) -> &[Spot]| {
        move || way(&landscape.read()).last().map_or(name.to_owned(), |end| format!("{name}: {:.1}", end.bits))
    };
    view! {
        <figure class="landscape">
            <figcaption><strong>"The ants’ walks"</strong><span class="muted">"A dot is an automaton, a line a move."</span></figcaption>
            <div class="axis muted"><span>{bits(1)}</span><span>"bits"</span><span>{bits(0)}</span></div>
            <div class="plot">
                <svg role="img" aria-label="The automata tried so far, by their number of moves and their bits">
                    <For each=move || landscape.read().trails.clone() key=trail_key children=trail />
                    {overlay}
                </svg>
                <For each=move || 0..landscape.read().ants.len().min(MOST_ANTS_DRAWN) key=|&index| index children=ant />
            </div>
            <div class="legend">
                <span class="scented">"pheromone"</span>
                <span class="best">{ending("best", |own| &own.best)}</span>
                <span class="greedy">{ending("greedy", |own| &own.greedy)}</span>
                <span class="option">"open to the ant"</span>
            </div>
        </figure>
    }
}

pub fn odds_view(odds: &[Odds]) -> Option<AnyView> {
    let row = |Odds { label, saving, pheromone, chance, bare_chance, is_chosen }: &Odds| {
        view! {
            <tr class:chosen=*is_chosen>
                <th scope="row">{label.clone()}</th>
                <td>{format!("{saving:.1}")}</td>
                <td class="scent">{format!("{pheromone:.1}")}</td>
                <td>
                    <div class="chance">
                        <span>{format!("{:.0}%", 100.0 * chance)}</span>
                        <div><i style:width=percent(chance.min(*bare_chance))></i><i class="gained" style:width=percent((chance - bare_chance).max(0.0))></i></div>
                    </div>
                </td>
            </tr>
        }
    };
    let head = ["The odds", "Bits saved", "Pheromone", "Chance"].map(|head| view! { <th scope="col">{head}</th> });
    (!odds.is_empty()).then(|| view! { <table class="odds"><thead><tr>{head}</tr></thead><tbody>{odds.iter().map(row).collect_view()}</tbody></table> }.into_any())
}

/// A dot for each ant that has finished by this frame, and a line for the best so far.
pub fn results_view(ColonyOutline { results, greedy_bits, .. }: ColonyOutline, frame: Signal<usize>) -> impl IntoView {
    let all = || results.iter().map(|result| result.bits).chain([greedy_bits]);
    let range = [all().fold(f32::MAX, f32::min), all().fold(0.0, f32::max)];
    let total = results.len();
    let x = move |index: usize| percent(index as f32 / total.max(1) as f32);
    let y = move |bits: f32| percent(depth(bits, range));
    let results = StoredValue::new(results);
    let finished = Memo::new(move |_| results.read_value().partition_point(|result| result.frame <= frame.get()));
    let records = move || {
        Vec::from_iter(
            results.read_value()[..finished.get()]
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, result)| result.is_improvement),
        )
    };
    let dot = move |index: usize| {
        let AntResult { bits, is_improvement, .. } = results.read_value()[index];
        (is_improvement || index.is_multiple_of(total.div_ceil(MOST_DOTS))).then(|| view! { <circle class="result" class:record=is_improvement cx=x(index) cy=y(bits) r=if is_improvement { 4.5 } else { 2.5 } /> })
    };
    let best_line = move || {
        let records = records();
        let level = |(place, &(index, result)): (usize, &(usize, AntResult))| {
            let until = records.get(place + 1).map_or(finished.get(), |next| next.0);
            view! { <line class="best" x1=x(index) x2=x(until) y1=y(result.bits) y2=y(result.bits) /> }
        };
        records.iter().enumerate().map(level).collect_view()
    };
    let best = move || {
        records().last().map_or("best so far".to_owned(), |(_, result)| format!("best so far: {:.1}", result.bits))
    };
    view! {
        <figure class="results">
            <figcaption><strong>"Where each ant ended"</strong></figcaption>
            <div class="axis muted"><span>{format!("{:.0}", range[1])}</span><span>"bits"</span><span>{format!("{:.0}", range[0])}</span></div>
            <div class="plot">
                <svg role="img" aria-label="The bits of each ant's result, in the order in which they walked">
                    <line class="greedy" x1="0" x2="100%" y1=y(greedy_bits) y2=y(greedy_bits) />
                    {best_line}
                    <For each=move || 0..finished.get() key=|&index| index children=dot />
                </svg>
            </div>
            <div class="legend"><span class="best">{best}</span><span class="greedy">"greedy"</span><span class="muted onward">{move || format!("{} of {total} ants", finished.get())}</span></div>
        </figure>
    }
}
