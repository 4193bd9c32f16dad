//! What Play shows of a colony's hundreds of frames: one ant slowly, and then an iteration at a time.

use super::moves::{NOTABLE_SWAY, sway};
use super::{Beat, Walks};
use crate::classroom::{Moment, Trace};

/// The whole story takes no longer than this, in milliseconds.
const LONGEST: u32 = 66_000;
const TO_READ: u32 = 3_000;
const TO_WATCH: u32 = 1_500;
const TO_GLIMPSE: u32 = 500;
/// The first ant's moves that are told in full.
const MERGES_TOLD: usize = 2;
const CHOICES_TOLD: usize = 3;
const MOST_GLIMPSED: usize = 12;
const MOST_ITERATIONS: usize = 12;

impl Walks {
    pub(super) fn story(&self) -> Vec<(Moment, u32)> {
        let mut story = Vec::new();
        let mut tell =
            |frame: usize, beat: Beat, time: u32| story.extend(self.moment(frame, beat).map(|moment| (moment, time)));
        self.beats_of(0).iter().for_each(|&beat| tell(0, beat, TO_READ));
        let first_end = self.results.first().map_or(0, |result| result.frame);
        let (merges, keeps): (Vec<usize>, Vec<usize>) =
            (1..first_end).partition(|&frame| self.moment(frame, Beat::Slide).is_some());
        for &frame in merges.iter().take(MERGES_TOLD) {
            self.beats_of(frame)
                .iter()
                .for_each(|&beat| tell(frame, beat, if beat == Beat::Slide { TO_WATCH } else { TO_READ }));
        }
        for &frame in merges.iter().skip(MERGES_TOLD).chain(&keeps).take(MOST_GLIMPSED) {
            tell(frame, Beat::Effect, TO_GLIMPSE);
        }
        for result in &self.results {
            let step = &self.steps[result.frame - 1];
            if result.is_improvement || (step.iteration == 0 && (step.ant as usize) < MOST_GLIMPSED) {
                tell(result.frame, Beat::End, if result.is_improvement { TO_WATCH } else { TO_GLIMPSE });
            }
            let stride = self.pheromone.len().div_ceil(MOST_ITERATIONS).max(1);
            if (step.iteration as usize).is_multiple_of(stride) {
                tell(result.frame, Beat::Deposit, if step.iteration == 0 { TO_READ } else { TO_WATCH });
            }
            if step.iteration == 1 {
                tell(result.frame, Beat::Evaporation, TO_READ);
            }
        }
        // The choices that made the winner.
        if let Some(winner) = self.best_by(usize::MAX).filter(|winner| winner.frame != first_end) {
            let moves = (1..winner.frame).rev().take_while(|&frame| self.after(frame).is_some());
            let choices = Vec::from_iter(moves.filter(|&frame| self.steps[frame - 1].moves.len() > 1));
            choices.into_iter().rev().take(CHOICES_TOLD).for_each(|frame| tell(frame, Beat::Effect, TO_READ));
        }
        let sway_at = |frame: usize| self.steps[frame - 1].moves.iter().map(sway).fold(0.0, f64::max);
        let early = (1..=self.steps.len())
            .filter(|&frame| self.steps[frame - 1].iteration <= 2 && sway_at(frame) >= NOTABLE_SWAY);
        early
            .max_by(|&left, &right| sway_at(left).total_cmp(&sway_at(right)))
            .into_iter()
            .for_each(|frame| tell(frame, Beat::Odds, TO_READ));
        tell(self.len() - 1, Beat::Result, 0);
        story.sort_unstable();
        story.dedup_by_key(|told| told.0);
        let total = story.iter().map(|told| told.1).sum::<u32>().max(LONGEST);
        story
            .into_iter()
            .map(|(moment, time)| (moment, (u64::from(time) * u64::from(LONGEST) / u64::from(total)) as u32))
            .collect()
    }
}
