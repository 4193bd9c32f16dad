//! The ant colony at work. A frame is the start, one move or the end of a walk, or the result.
//!
//! `moves` tells one move, `milestones` tells the rest, `landscape` maps the automata that were tried, and `story` picks
//! what Play shows.

mod by_hand;
mod landscape;
mod milestones;
mod moves;
mod pictures;
mod story;

pub use by_hand::ByHand;

use super::{AntResult, ColonyOutline, Frame, Input, Moment, Trace};
use crate::automata::{Dfa, Expr};
use crate::jobs::infer::{Learning, MOST_ANT_STATES};
use crate::learners::Observer;
use crate::learners::ants::{AntSettings, Automaton, Pheromone, Rule, Step};
use crate::text::Diagnostic;

/// Table cells in all the steps kept. Beyond that, only the end of each walk is.
const MOST_CELLS: usize = 3_000_000;
const MOST_STEPS: usize = 5_000;
/// Description lengths that differ by less than this count as equal.
const NEGLIGIBLE_BITS: f32 = 0.01;

fn start(input: &Input) -> Result<Automaton, Diagnostic> {
    let too_large = || {
        Diagnostic::about(
            "",
            format!("The automaton would have more than {MOST_ANT_STATES} states. Use fewer or shorter sequences."),
        )
    };
    let old = input.model.as_ref().map(|model| Dfa::new(model).ok_or_else(too_large)).transpose()?;
    Automaton::new(old.as_ref(), &input.samples, MOST_ANT_STATES).ok_or_else(too_large)
}

fn expression(input: &Input, automaton: &Automaton) -> Option<String> {
    const MOST_STATES_SPELT: usize = 40;
    let model = Some(automaton)
        .filter(|automaton| automaton.live().count() <= MOST_STATES_SPELT)
        .and_then(|automaton| automaton.to_dfa().to_expr().ok());
    Some(model.map_or("(too tangled for a simple pattern)".to_owned(), |model| input.spell(&model)))
}

fn to_tenths(bits: f64) -> f64 {
    (bits * 10.0).round() / 10.0
}

/// Model bits, data bits and their total, rounded so that they add up as they are shown.
fn score(automaton: &Automaton) -> [f64; 3] {
    let length = automaton.description_length();
    let [model, total] = [length.model, length.total()].map(to_tenths);
    [model, total - model, total]
}

fn bits(automaton: &Automaton) -> f32 {
    score(automaton)[2] as f32
}

/// What one beat of a frame tells.
#[derive(Clone, Copy, PartialEq)]
enum Beat {
    Start,
    Score,
    Greedy,
    Odds,
    Reason,
    Slide,
    Fold,
    Effect,
    End,
    Evaporation,
    Deposit,
    Result,
}

pub struct Walks {
    settings: AntSettings,
    start: Automaton,
    /// The one at index `i` is frame `i + 1`.
    steps: Vec<Step>,
    /// By step, the description length of its automaton.
    bits: Vec<f32>,
    greedy: Vec<Step>,
    /// After each iteration.
    pheromone: Vec<Pheromone>,
    results: Vec<AntResult>,
    best: Automaton,
    model: Option<Expr<usize>>,
}

impl Walks {
    pub fn new(input: &Input, learning: &Learning) -> Result<Self, Diagnostic> {
        let start = start(input)?;
        let mut steps = Vec::new();
        let room = (MOST_CELLS / start.work().max(1)).min(MOST_STEPS);
        let mut keep = |step: Step| {
            steps.extend((steps.len() < if step.moves.is_empty() { room + room / 4 } else { room }).then_some(step))
        };
        let found = learning.colony(&input.samples).search(&start, Observer::new(&mut keep));
        let shortest = found.models(&input.samples).into_iter().next();
        let (model, best) = shortest.map_or((None, &found.automata[0].1), |(model, best)| (Some(model), best));
        let bits = Vec::from_iter(steps.iter().map(|step| bits(&step.automaton)));
        let mut record = f32::MAX;
        let result = |index: usize| {
            let is_improvement = bits[index] < record - NEGLIGIBLE_BITS;
            record = record.min(bits[index]);
            AntResult { frame: index + 1, bits: bits[index], is_improvement }
        };
        Ok(Self {
            settings: learning.ants,
            greedy: learning.colony(&input.samples).greedy_walk(&start),
            results: (0..steps.len()).filter(|&index| steps[index].moves.is_empty()).map(result).collect(),
            best: best.clone(),
            pheromone: found.pheromone,
            model,
            start,
            steps,
            bits,
        })
    }

    fn step(&self, frame: usize) -> Option<&Step> {
        self.steps.get(frame.checked_sub(1)?)
    }

    /// The same ant after the move of this frame, if that was kept.
    fn after(&self, frame: usize) -> Option<&Step> {
        let before = self.step(frame)?;
        self.step(frame + 1).filter(|next| next.depth == before.depth + 1)
    }

    fn greedy_end(&self) -> &Automaton {
        self.greedy.last().map_or(&self.start, |end| &end.automaton)
    }

    /// The best of the walks that have ended by this frame.
    fn best_by(&self, frame: usize) -> Option<&AntResult> {
        self.results.iter().rfind(|result| result.is_improvement && result.frame <= frame)
    }

    fn beats_of(&self, frame: usize) -> &'static [Beat] {
        let Some(step) = self.step(frame) else {
            return if frame == 0 { &[Beat::Start, Beat::Score, Beat::Greedy] } else { &[Beat::Result] };
        };
        let states = |step: &Step| step.automaton.live().count();
        match (step.moves.get(step.chosen), self.after(frame)) {
            (None, _) if self.step(frame + 1).is_some_and(|next| next.iteration == step.iteration) => &[Beat::End],
            (None, _) => &[Beat::End, Beat::Evaporation, Beat::Deposit],
            (Some(_), None) => &[Beat::Odds],
            (Some(taken), _) if taken.rule == Rule::Keep => &[Beat::Odds, Beat::Effect],
            (_, Some(after)) if states(step) - states(after) > 1 => {
                &[Beat::Odds, Beat::Reason, Beat::Slide, Beat::Fold, Beat::Effect]
            }
            _ => &[Beat::Odds, Beat::Reason, Beat::Slide, Beat::Effect],
        }
    }

    fn moment(&self, frame: usize, beat: Beat) -> Option<Moment> {
        Some(Moment { frame, beat: self.beats_of(frame).iter().position(|&other| other == beat)? })
    }
}

impl Trace for Walks {
    fn len(&self) -> usize {
        self.steps.len() + 2
    }

    fn beats(&self, frame: usize) -> usize {
        self.beats_of(frame).len()
    }

    fn frame(&self, input: &Input, Moment { frame, beat }: Moment) -> Frame {
        let beat = self.beats_of(frame)[beat];
        let (told, line) = match beat {
            Beat::Start | Beat::Score | Beat::Greedy => (self.opening(input, beat), 0),
            Beat::Odds => (self.one_move(input, frame, beat), 2),
            Beat::Reason | Beat::Slide | Beat::Fold | Beat::Effect => (self.one_move(input, frame, beat), 3),
            Beat::End => (self.end_of_walk(input, frame), 4),
            Beat::Evaporation => (self.end_of_iteration(input, frame, beat), 5),
            Beat::Deposit => (self.end_of_iteration(input, frame, beat), 6),
            Beat::Result => (self.verdict(input), 7),
        };
        Frame { line: Some(line), landscape: Some(self.landscape(frame, beat)), ..told }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.model.clone()
    }

    fn colony(&self) -> Option<ColonyOutline> {
        Some(ColonyOutline {
            results: self.results.clone(),
            greedy_bits: bits(self.greedy_end()),
            iteration_ends: self.results.iter().filter_map(|result| self.moment(result.frame, Beat::Deposit)).collect(),
            story: self.story(),
        })
    }
}
