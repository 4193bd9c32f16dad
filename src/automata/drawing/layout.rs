//! A layered layout, left to right. States stand in the even columns. An edge has a slot of its own
//! in every column that it crosses, with its label in the first, so no two labels can overlap.
//! The layout crates iterate over hash maps, and a shared link must show the same picture.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Drawing, DrawnEdge, DrawnState};

const RADIUS: f64 = DrawnState::RADIUS;
const COLUMN_GAP: f64 = 18.0;
const ROW_GAP: f64 = 8.0;
const LOOP_HEIGHT: f64 = 22.0;
const MARGIN: f64 = 12.0;
const START_ARROW: f64 = 18.0;
const SWEEPS: usize = 6;

#[derive(Default)]
struct Slot {
    column: usize,
    width: f64,
    /// Its extent above and below the line that passes through it.
    above: f64,
    below: f64,
    y: f64,
    /// To the left, and to the right.
    neighbours: [Vec<usize>; 2],
}

impl Drawing {
    /// Every state must be reachable from the first, and two states joined by at most one edge each way.
    pub fn laid_out(mut states: Vec<DrawnState>, mut edges: Vec<DrawnEdge>) -> Self {
        let key = super::shortening::shorten_names(&mut edges);
        let index_of: BTreeMap<usize, usize> =
            states.iter().enumerate().map(|(index, state)| (state.id, index)).collect();
        let ends = Vec::from_iter(edges.iter().map(|edge| (index_of[&edge.from], index_of[&edge.to])));
        let (ranks, edge_order) = rank(states.len(), &ends);
        let state_slot = |&rank: &usize| Slot {
            column: 2 * rank,
            width: 2.0 * RADIUS,
            above: RADIUS,
            below: RADIUS,
            ..Slot::default()
        };
        let mut slots = Vec::from_iter(ranks.iter().map(state_slot));
        let mut routes = vec![Vec::new(); edges.len()];
        for index in edge_order {
            routes[index] = route(&mut slots, ends[index], edges[index].label_width());
        }
        let columns = arrange(&mut slots);
        let top = slots.iter().map(|slot| slot.y - slot.above).fold(0.0, f64::min) - MARGIN;
        let mut centres = Vec::new();
        let mut width = MARGIN + START_ARROW;
        for column in &columns {
            let widest = column.iter().map(|&slot| slots[slot].width).fold(0.0, f64::max);
            centres.push(width + widest / 2.0);
            width += widest + COLUMN_GAP;
        }
        let centre = |slot: usize| (centres[slots[slot].column].round(), (slots[slot].y - top).round());
        states.iter_mut().enumerate().for_each(|(index, state)| (state.x, state.y) = centre(index));
        for (edge, route) in edges.iter_mut().zip(routes) {
            if let [state] = route[..] {
                let (x, y) = centre(state);
                let rim = y - RADIUS + 2.0;
                let crown = y - RADIUS - LOOP_HEIGHT - 4.0;
                edge.path =
                    format!("M{} {rim}C{} {crown} {} {crown} {} {}", x - 7.0, x - 20.0, x + 20.0, x + 8.0, rim - 1.0);
                edge.x = x;
                edge.y = y - RADIUS - LOOP_HEIGHT - DrawnEdge::LABEL_HEIGHT / 2.0 + 2.0;
            } else {
                let half_width = |slot: usize| {
                    columns[slots[slot].column].iter().map(|&other| slots[other].width / 2.0).fold(0.0, f64::max)
                };
                edge.path = path(&Vec::from_iter(route.iter().map(|&slot| (centre(slot), half_width(slot)))));
                (edge.x, edge.y) = centre(route[1]);
            }
        }
        let height = slots.iter().map(|slot| slot.y + slot.below).fold(0.0, f64::max) - top + MARGIN;
        Self { width: width.round(), height: height.round(), states, edges, key }
    }
}

/// Each state's longest distance from the start without going round a cycle, and the edges depth first.
fn rank(size: usize, ends: &[(usize, usize)]) -> (Vec<usize>, Vec<usize>) {
    let mut leaving = vec![Vec::new(); size];
    ends.iter().enumerate().rev().for_each(|(edge, &(from, _))| leaving[from].push(edge));
    let mut finished = Vec::new();
    let mut order = Vec::new();
    let mut seen = vec![false; size];
    let mut stack = Vec::from_iter((size > 0).then_some(0));
    while let Some(&state) = stack.last() {
        seen[state] = true;
        match leaving[state].pop() {
            Some(edge) => {
                order.push(edge);
                stack.extend(Some(ends[edge].1).filter(|&to| !seen[to]));
            }
            None => finished.extend(stack.pop()),
        }
    }
    let mut lateness = vec![0; size];
    finished.iter().rev().enumerate().for_each(|(place, &state)| lateness[state] = place);
    let mut forward = Vec::from_iter(ends.iter().filter(|(from, to)| lateness[*from] < lateness[*to]));
    forward.sort_by_key(|(from, _)| lateness[*from]);
    let mut ranks = vec![0; size];
    forward.into_iter().for_each(|&(from, to)| ranks[to] = ranks[to].max(ranks[from] + 1));
    (ranks, order)
}

/// Adds an edge's slots, and returns them with its two ends. A loop only makes room above its state.
fn route(slots: &mut Vec<Slot>, (from, to): (usize, usize), label_width: f64) -> Vec<usize> {
    if from == to {
        slots[from].above = RADIUS + LOOP_HEIGHT + DrawnEdge::LABEL_HEIGHT;
        slots[from].width = slots[from].width.max(label_width);
        return vec![from];
    }
    let start = slots[from].column;
    let end = slots[to].column;
    let mut route = vec![from];
    for step in 1..start.abs_diff(end) {
        let (width, half) = if step == 1 { (label_width, DrawnEdge::LABEL_HEIGHT / 2.0) } else { (0.0, 1.0) };
        let column = if start < end { start + step } else { start - step };
        route.push(slots.len());
        slots.push(Slot { column, width, above: half, below: half, ..Slot::default() });
    }
    route.push(to);
    for pair in route.windows(2) {
        let (left, right) = if start < end { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        slots[left].neighbours[1].push(right);
        slots[right].neighbours[0].push(left);
    }
    route
}

/// Orders each column by where its slots' neighbours are, and moves them towards those.
fn arrange(slots: &mut [Slot]) -> Vec<Vec<usize>> {
    let mut columns = vec![Vec::new(); slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0)];
    slots.iter().enumerate().for_each(|(index, slot)| columns[slot.column].push(index));
    for sweep in 0..SWEEPS {
        let side = sweep % 2;
        let count = columns.len();
        for step in 0..count {
            let column = &mut columns[if side == 0 { step } else { count - 1 - step }];
            let wish = |index: usize| match &slots[index].neighbours[side] {
                none if none.is_empty() => slots[index].y,
                some => some.iter().map(|&other| slots[other].y).sum::<f64>() / some.len() as f64,
            };
            if side == 0 {
                column.sort_by(|&left, &right| wish(left).total_cmp(&wish(right)));
            }
            let wishes = Vec::from_iter(column.iter().map(|&index| wish(index)));
            stack(slots, column, &wishes);
        }
    }
    columns
}

/// The least-squares placement that keeps the order and the gaps (pool adjacent violators).
fn stack(slots: &mut [Slot], column: &[usize], wishes: &[f64]) {
    let mut offsets = vec![0.0; column.len()];
    for place in 1..column.len() {
        offsets[place] = offsets[place - 1] + slots[column[place - 1]].below + ROW_GAP + slots[column[place]].above;
    }
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (wish, offset) in wishes.iter().zip(&offsets) {
        let mut pool = (wish - offset, 1);
        while let Some((sum, size)) = pools.pop_if(|last| last.0 / last.1 as f64 > pool.0 / pool.1 as f64) {
            pool = (pool.0 + sum, pool.1 + size);
        }
        pools.push(pool);
    }
    let bases = pools.into_iter().flat_map(|(sum, size)| std::iter::repeat_n(sum / size as f64, size));
    column.iter().zip(offsets).zip(bases).for_each(|((&slot, offset), base)| slots[slot].y = base + offset);
}

/// Level across each column, and curved in the gaps. A stop is a centre with half its column's width.
fn path(stops: &[((f64, f64), f64)]) -> String {
    let last = stops.len() - 1;
    let direction = (stops[last].0.0 - stops[0].0.0).signum();
    let on_rim = |end: usize, next: usize, outward: f64| {
        let ((x, y), _) = stops[end];
        let ((_, toward), _) = stops[next];
        let angle = libm::atan2(toward - y, 1.5 * (COLUMN_GAP + RADIUS));
        let point = |radius: f64| {
            format!("{:.0} {:.0}", x + outward * radius * libm::cos(angle), y + radius * libm::sin(angle))
        };
        (point(RADIUS + 1.0), point(RADIUS + 11.0))
    };
    let (start, mut handle) = on_rim(0, 1, direction);
    let mut data = format!("M{start}");
    for &((x, y), half_width) in &stops[1..last] {
        let entry = x - direction * half_width;
        let exit = x + direction * half_width;
        _ = write!(data, "C{handle} {:.0} {y} {entry:.0} {y}H{exit:.0}", entry - direction * COLUMN_GAP / 2.0);
        handle = format!("{:.0} {y}", exit + direction * COLUMN_GAP / 2.0);
    }
    let (end, end_handle) = on_rim(last, last - 1, -direction);
    data + &format!("C{handle} {end_handle} {end}")
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn nothing_overlaps_and_everything_is_inside() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in (1..14).cycle().take(200) {
            let mut ends = std::collections::BTreeSet::from_iter((1..size).map(|to| (rng.random_range(0..to), to)));
            ends.extend((0..size).map(|from| (from, rng.random_range(0..size))));
            let edges = ends
                .iter()
                .map(|&(from, to)| DrawnEdge::new(from, to, "w".repeat(rng.random_range(1..40)), String::new()));
            let drawing = Drawing::laid_out((0..size).map(|id| DrawnState::new(id, false)).collect(), edges.collect());
            let labels = drawing
                .edges
                .iter()
                .map(|edge| (edge.x, edge.y, edge.label_width() / 2.0, DrawnEdge::LABEL_HEIGHT / 2.0));
            let boxes =
                Vec::from_iter(labels.chain(drawing.states.iter().map(|state| (state.x, state.y, RADIUS, RADIUS))));
            for (index, &(x, y, half_width, half_height)) in boxes.iter().enumerate() {
                assert!(
                    x >= half_width
                        && x + half_width <= drawing.width
                        && y >= half_height
                        && y + half_height <= drawing.height
                );
                assert!(
                    boxes[..index].iter().all(|other| (other.0 - x).abs() >= other.2 + half_width
                        || (other.1 - y).abs() >= other.3 + half_height)
                );
            }
        }
    }
}
