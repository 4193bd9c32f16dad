//! The beats between the moves: the opening, the end of a walk, the pheromone of an iteration, and the result.

use super::pictures::draw;
use super::{Beat, NEGLIGIBLE_BITS, Walks, bits, expression, score};
use crate::classroom::{Frame, Input, Sheet};
use crate::learners::ants::{Automaton, Pheromone};

const MOST_TRAILS_LISTED: usize = 4;

fn showing(input: &Input, automaton: &Automaton, caption: String, sheet: Sheet) -> Frame {
    let drawing = Some(draw(input, automaton, &[]));
    Frame { caption, model: expression(input, automaton), drawing, sheets: vec![sheet], ..Frame::default() }
}

/// Marks the last row.
fn scores(rows: &[(&str, &Automaton)]) -> Sheet {
    let row = |&(name, automaton): &(&str, &Automaton)| {
        let [model, data, total] = score(automaton).map(|bits| format!("{bits:.1}"));
        [name.to_owned(), model, data, total]
    };
    Sheet::of(
        "The score, in bits: fewer is better",
        ["", "Model", "Data", "Total"],
        rows.iter().map(row),
        Some(rows.len() - 1),
    )
}

impl Walks {
    pub(super) fn opening(&self, input: &Input, beat: Beat) -> Frame {
        let start = ("The start", &self.start);
        let [model, data, _] = score(&self.start);
        let whose =
            input.element.as_ref().map_or("the samples".to_owned(), |name| format!("the children seen in <{name}>"));
        let caption = match beat {
            Beat::Greedy => {
                let greedy = self.greedy_end();
                let caption = format!(
                    "A greedy ant ends here, at {:.1} bits. A merge cannot be undone, and an early saving can spoil later ones. Can a colony do better?",
                    bits(greedy)
                );
                return showing(input, greedy, caption, scores(&[start, ("Greedy ant", greedy)]));
            }
            Beat::Score => format!(
                "It costs {model:.1} model bits and {data:.1} data bits. Merging states shrinks the model, but lets more in. The ants seek the least sum."
            ),
            _ if self.start.old > 0 => "The old model's automaton. Each sample runs as far as it can, and the rest is grafted on as a dashed branch.".to_owned(),
            _ => format!("The prefix tree accepts exactly {whose}. Each ant starts from this automaton, and merges states to find the pattern."),
        };
        showing(input, &self.start, caption, scores(&[start]))
    }

    fn best_automaton_by(&self, frame: usize) -> &Automaton {
        self.best_by(frame).map_or(&self.start, |best| &self.steps[best.frame - 1].automaton)
    }

    pub(super) fn end_of_walk(&self, input: &Input, frame: usize) -> Frame {
        let step = &self.steps[frame - 1];
        let own = self.bits[frame - 1];
        let standing = match self.best_by(frame - 1).map(|best| own - best.bits) {
            None => "As the first, it is the best so far".to_owned(),
            Some(gap) if gap < -NEGLIGIBLE_BITS => format!("That is a new best, by {:.1}", -gap),
            Some(gap) if gap <= NEGLIGIBLE_BITS => "That equals the best so far".to_owned(),
            Some(gap) => format!("That is {gap:.1} worse than the best so far"),
        };
        let caption = format!(
            "Ant {} of iteration {} has decided every state, and ends at {own:.1} bits. {standing}.",
            step.ant + 1,
            step.iteration + 1
        );
        let rows = [
            ("Greedy ant", self.greedy_end()),
            ("Best so far", self.best_automaton_by(frame)),
            ("This ant", &step.automaton),
        ];
        showing(input, &step.automaton, caption, scores(&rows))
    }

    /// As it is in a beat of this frame.
    pub(super) fn pheromone_at(&self, frame: usize, beat: Beat) -> Pheromone {
        let iteration = self.step(frame).map_or(0, |step| step.iteration as usize);
        let laid_in = |iteration: Option<usize>| {
            iteration.and_then(|index| self.pheromone.get(index)).cloned().unwrap_or_default()
        };
        let mut before = laid_in(iteration.checked_sub(1));
        match beat {
            Beat::Deposit => return laid_in(Some(iteration)),
            Beat::Result => return laid_in(self.pheromone.len().checked_sub(1)),
            Beat::Evaporation => before.values_mut().for_each(|amount| *amount *= self.settings.persistence()),
            _ => {}
        }
        before
    }

    pub(super) fn end_of_iteration(&self, input: &Input, frame: usize, beat: Beat) -> Frame {
        let iteration = self.steps[frame - 1].iteration + 1;
        let before = self.pheromone_at(frame, if beat == Beat::Deposit { Beat::Evaporation } else { Beat::End });
        let now = self.pheromone_at(frame, beat);
        let best = bits(self.best_automaton_by(frame));
        let ends = Vec::from_iter(
            self.results.iter().filter(|result| self.steps[result.frame - 1].iteration + 1 == iteration),
        );
        let caption = match beat {
            Beat::Deposit => format!(
                "In iteration {iteration}, {} of {} ants reached the best so far, shown below. Each lays pheromone on its moves, and the fewer bits it ended at, the more.",
                ends.iter().filter(|end| end.bits <= best + NEGLIGIBLE_BITS).count(),
                ends.len()
            ),
            _ if before.is_empty() => {
                format!("Every ant of iteration {iteration} has walked. There is no pheromone to evaporate yet.")
            }
            _ => format!(
                "Every ant of iteration {iteration} has walked. Now {}% of the pheromone evaporates, and the trails fade.",
                self.settings.evaporation
            ),
        };
        let mut strongest = Vec::from_iter(&now);
        // A move that was the ant's only one says nothing.
        strongest
            .retain(|(taken, _)| self.steps.iter().any(|step| step.moves.len() > 1 && step.moves[0].state == taken.0));
        strongest.sort_by(|left, right| right.1.total_cmp(left.1));
        let row = |(&(state, into), amount): (&(usize, usize), &f64)| {
            let name = if state == into { format!("keep {state}") } else { format!("merge {state} into {into}") };
            [name, format!("{:.1}", before.get(&(state, into)).unwrap_or(&0.0)), format!("{amount:.1}")]
        };
        let sheet = Sheet::of(
            "The most pheromone",
            ["Move", "Before", "Now"],
            strongest.into_iter().take(MOST_TRAILS_LISTED).map(row),
            None,
        );
        showing(input, self.best_automaton_by(frame), caption, sheet)
    }

    pub(super) fn verdict(&self, input: &Input) -> Frame {
        let own = bits(&self.best);
        let greedy = self.greedy_end();
        let reason = match self.best_by(usize::MAX) {
            Some(best) if best.bits < own - NEGLIGIBLE_BITS => "the shortest that has a readable model".to_owned(),
            _ => "the fewest that any ant reached".to_owned(),
        };
        let rival = match (bits(greedy) - own, greedy.word_beyond(&self.best)) {
            (gap, _) if gap.abs() <= NEGLIGIBLE_BITS => "Here the greedy ant does as well.".to_owned(),
            (gap, _) if gap < 0.0 => "Here the greedy ant needs fewer; more ants or another seed may too.".to_owned(),
            (gap, Some(word)) => {
                format!("The greedy ant needs {gap:.1} more, and also lets in {}.", input.quoted(&word))
            }
            (gap, None) => format!("The greedy ant needs {gap:.1} more."),
        };
        let caption = format!("This automaton wins with {own:.1} bits, {reason}. {rival}");
        let frame = showing(
            input,
            &self.best,
            caption,
            scores(&[("The start", &self.start), ("Greedy ant", greedy), ("The colony", &self.best)]),
        );
        Frame { model: self.model.as_ref().map(|model| input.spell(model)).or(frame.model.clone()), ..frame }
    }
}
