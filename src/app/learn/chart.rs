//! Two series over a lesson's frames, drawn as far as the present one.

use leptos::prelude::*;
use schemant::frontend::protocol::Chart;

use crate::widgets::counted;

const WIDTH: f32 = 400.0;
const HEIGHT: f32 = 90.0;

pub fn chart_view(Chart { title, names, points, is_stacked }: Chart, step: Signal<usize>) -> impl IntoView {
    let heights = move |[first, second]: [f32; 2]| [first, if is_stacked { first + second } else { second }];
    let top = points.iter().flat_map(|&point| heights(point)).fold(1.0, f32::max);
    let points = StoredValue::new(points);
    let names = StoredValue::new(names);
    let last = move || step.get().min(points.read_value().len() - 1);
    // The axis grows in jumps, so that the first walks are not squeezed into a corner.
    let x = move |index: usize| {
        index as f32 * WIDTH / (last() + 1).next_power_of_two().max(32).min(points.read_value().len()) as f32
    };
    let path = move |series: usize| {
        let stride = 1 + last() / WIDTH as usize;
        let level = |index: usize| {
            format!(
                "V{:.1}H{:.1}",
                HEIGHT * (1.0 - heights(points.read_value()[index])[series] / top),
                x((index + stride).min(last() + 1))
            )
        };
        format!("M0 {HEIGHT}{}V{HEIGHT}", (0..=last()).step_by(stride).map(level).collect::<String>())
    };
    let reading =
        move |series: usize| format!("{} {:.0}", names.read_value()[series], points.read_value()[last()][series]);
    view! {
        <figure class="chart" class:stacked=is_stacked>
            <figcaption><strong>{title}</strong><span class="first">{move || reading(0)}</span><span class="second">{move || reading(1)}</span></figcaption>
            <svg viewBox=format!("0 -2 {WIDTH} {}", HEIGHT + 2.0) preserveAspectRatio="none" aria-hidden="true">
                <path class="second" d=move || path(1) />
                <path class="first" d=move || path(0) />
            </svg>
            <small class="muted">{move || format!("From 0 to {top:.0}, over {}", counted(last() as u64 + 1, "step"))}</small>
        </figure>
    }
}
