//! Where a step leads, and what Play shows next.

use schemant::frontend::protocol::{Moment, Outline};

/// How long a lesson without a story stays on a frame, in milliseconds.
const PAUSE: u32 = 1_400;

#[derive(Clone, Copy, PartialEq)]
pub enum Stride {
    Detail,
    Move,
    Ant,
    Iteration,
    Improvement,
}

pub fn last(outline: &Outline) -> Moment {
    Moment { frame: outline.beats.len().saturating_sub(1), beat: outline.beats.last().map_or(0, |beats| beats - 1) }
}

/// The moments that a stride stops at, in order. The first and the last are always among them.
fn stops(outline: &Outline, stride: Stride) -> Vec<Moment> {
    let frames = outline.beats.iter().enumerate();
    let start_of = |frame: usize| Moment { frame, beat: 0 };
    let inner: Vec<Moment> = match (stride, &outline.colony) {
        (Stride::Detail, _) | (_, None) => {
            frames.flat_map(|(frame, &beats)| (0..beats).map(move |beat| Moment { frame, beat })).collect()
        }
        (Stride::Move, _) => frames.map(|(frame, _)| start_of(frame)).collect(),
        (Stride::Iteration, Some(colony)) => colony.iteration_ends.clone(),
        (Stride::Ant | Stride::Improvement, Some(colony)) => {
            let results = colony.results.iter().filter(|result| stride == Stride::Ant || result.is_improvement);
            results.map(|result| start_of(result.frame)).collect()
        }
    };
    [Moment::default()].into_iter().chain(inner).chain([last(outline)]).collect()
}

pub fn step(outline: &Outline, from: Moment, stride: Stride, is_forward: bool) -> Moment {
    let mut stops = stops(outline, stride).into_iter();
    if is_forward { stops.find(|&stop| stop > from) } else { stops.rfind(|&stop| stop < from) }.unwrap_or(from)
}

/// The moment that Play goes on to, and how long it waits first. `None` at the end.
pub fn played(outline: &Outline, from: Moment) -> Option<(Moment, u32)> {
    let Some(colony) = &outline.colony else {
        return Some((step(outline, from, Stride::Detail, true), PAUSE)).filter(|(next, _)| *next != from);
    };
    let pause = colony.story.iter().find(|(moment, _)| *moment == from).map_or(PAUSE, |(_, pause)| *pause);
    colony.story.iter().find(|(moment, _)| *moment > from).map(|&(next, _)| (next, pause))
}
