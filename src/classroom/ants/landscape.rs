//! The automata that the ants have tried, each placed by its number of moves and its bits.

use indexmap::IndexMap;

use super::moves::label;
use super::{Beat, Walks, bits};
use crate::classroom::{Landscape, Spot, Trail};
use crate::learners::ants::Move;

/// More trails than this are a blur, so the faintest are left out.
const MOST_TRAILS: usize = 400;

impl Walks {
    fn spot(&self, frame: usize) -> Spot {
        Spot { moves: self.steps[frame - 1].depth, bits: self.bits[frame - 1] }
    }

    /// The way that the ant of a frame has come, as far as its steps were kept.
    fn way_to(&self, frame: usize) -> Vec<Spot> {
        let earlier = |&frame: &usize| self.after(frame - 1).map(|_| frame - 1);
        let mut way = Vec::from_iter(std::iter::successors(Some(frame), earlier).map(|frame| self.spot(frame)));
        way.reverse();
        way
    }

    fn trails(&self, frames: usize, frame: usize, beat: Beat) -> Vec<Trail> {
        let pheromone = self.pheromone_at(frame, beat);
        let latest = self.step(frame).or(self.steps.last()).map_or(0, |step| step.iteration);
        let mut trails = IndexMap::new();
        for walked in (1..frames).filter(|&walked| self.after(walked).is_some()) {
            let step = &self.steps[walked - 1];
            let taken = &step.moves[step.chosen];
            let [from, to] = [walked, walked + 1].map(|frame| self.spot(frame));
            let amount = pheromone.get(&(taken.state, taken.into)).map_or(0.0, |&amount| amount as f32);
            let trail = trails.entry((from.moves, from.bits.to_bits(), to.bits.to_bits())).or_insert(Trail {
                from,
                to,
                pheromone: amount,
                label: label(taken),
                is_fresh: false,
            });
            trail.is_fresh |= step.iteration + 1 >= latest;
            trail.pheromone = trail.pheromone.max(amount);
        }
        let mut trails = Vec::from_iter(trails.into_values());
        if trails.len() > MOST_TRAILS {
            trails.sort_by(|left, right| right.pheromone.total_cmp(&left.pheromone));
            trails.truncate(MOST_TRAILS);
        }
        trails
    }

    pub(super) fn landscape(&self, frame: usize, beat: Beat) -> Landscape {
        let greedy =
            Vec::from_iter(self.greedy.iter().map(|step| Spot { moves: step.depth, bits: bits(&step.automaton) }));
        let all_bits = || self.bits.iter().copied().chain(greedy.iter().map(|spot| spot.bits));
        // The ant has arrived once the effect of its move is shown.
        let reached = frame + usize::from(beat == Beat::Effect);
        let iteration = self.step(frame).map(|step| step.iteration);
        let ants = match beat {
            Beat::Start | Beat::Score => vec![greedy[..1].to_vec()],
            Beat::Greedy => vec![greedy.clone()],
            Beat::Evaporation => Vec::new(),
            Beat::Deposit => {
                let ends =
                    self.results.iter().filter(|result| Some(self.steps[result.frame - 1].iteration) == iteration);
                ends.map(|result| self.way_to(result.frame)).collect()
            }
            Beat::Result => Vec::from_iter(self.best_by(frame).map(|best| self.way_to(best.frame))),
            _ => vec![self.way_to(reached)],
        };
        let moves = self.step(frame).filter(|_| beat == Beat::Odds).into_iter().flat_map(|step| &step.moves);
        let option = |option: &Move| {
            let here = self.spot(frame);
            (Spot { moves: here.moves + 1, bits: here.bits - option.saving as f32 }, option.probability as f32)
        };
        Landscape {
            most_moves: self.steps.iter().chain(&self.greedy).map(|step| step.depth).max().unwrap_or(0),
            range: [all_bits().fold(f32::MAX, f32::min), all_bits().fold(0.0, f32::max)],
            trails: self.trails(reached, frame, beat),
            ants,
            options: moves.map(option).collect(),
            best: self.best_by(frame).map(|best| self.way_to(best.frame)).unwrap_or_default(),
            greedy: if matches!(beat, Beat::Start | Beat::Score) { Vec::new() } else { greedy },
        }
    }
}
