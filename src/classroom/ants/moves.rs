//! One move of an ant, beat by beat: its odds, why the merge is allowed, the merge, the folding, and what came of it.

use super::pictures::{draw, light_edges, light_states, slide};
use super::{Beat, Walks, expression, score, to_tenths};
use crate::classroom::{Frame, Input, Odds, Sheet};
use crate::learners::ants::{Automaton, Move, Rule, Step};
use crate::text::listing;

/// The likeliest moves that are listed, besides the one that is taken.
const MOST_ODDS: usize = 4;
/// Pheromone is worth a sentence once it changes a chance by this much.
pub const NOTABLE_SWAY: f64 = 0.02;

/// Why two states may merge: in words, and as the paths to light up.
struct Justification {
    words: String,
    paths: Vec<Vec<usize>>,
}

pub fn label(option: &Move) -> String {
    if option.rule == Rule::Keep {
        format!("keep {}", option.state)
    } else {
        format!("merge {} into {}", option.state, option.into)
    }
}

pub fn sway(option: &Move) -> f64 {
    option.probability - option.bare_probability
}

/// As the difference of two totals that are shown.
fn saving(step: &Step, option: &Move) -> f64 {
    let before = step.automaton.description_length().total();
    to_tenths(before) - to_tenths(before - option.saving)
}

fn keeping(step: &Step, state: usize) -> String {
    let who = format!("Ant {} of iteration {}", step.ant + 1, step.iteration + 1);
    match step.moves.iter().map(|option| saving(step, option)).fold(0.0, f64::max) {
        _ if step.moves.len() == 1 => format!("It keeps state {state}, and goes on."),
        0.0 => format!("{who} draws “keep {state}”. No merge would save anything here."),
        most => format!(
            "{who} draws “keep {state}”, and passes up {most:.1} bits. But later states can merge into {state}."
        ),
    }
}

fn odds(step: &Step, is_drawn: bool) -> Vec<Odds> {
    let mut order = Vec::from_iter(0..step.moves.len());
    order.sort_by(|&left, &right| step.moves[right].probability.total_cmp(&step.moves[left].probability));
    let shown = order.iter().enumerate().filter(|&(rank, &index)| rank < MOST_ODDS || index == step.chosen);
    let row = |(_, &index): (usize, &usize)| {
        let option = &step.moves[index];
        Odds {
            label: label(option),
            saving: saving(step, option) as f32,
            pheromone: option.pheromone as f32,
            chance: option.probability as f32,
            bare_chance: option.bare_probability as f32,
            is_chosen: is_drawn && index == step.chosen,
        }
    };
    shown.map(row).collect()
}

fn choosing(step: &Step) -> String {
    let Step { iteration, ant, moves, .. } = step;
    let who = format!("Ant {} of iteration {} comes to state {}", ant + 1, iteration + 1, moves[0].state);
    let favoured = moves.iter().max_by(|left, right| sway(left).total_cmp(&sway(right)));
    match favoured.filter(|option| sway(option) >= NOTABLE_SWAY) {
        _ if moves.len() == 1 => format!("{who}. No earlier state is like it, so there is nothing to merge it with."),
        Some(option) => format!(
            "{who}. Earlier ants left pheromone on “{}”, which raises its chance from {:.0}% to {:.0}%.",
            label(option),
            100.0 * option.bare_probability,
            100.0 * option.probability
        ),
        None => format!(
            "{who}. It may merge it or keep it, and draws lots: the more bits a move saves, the likelier it is."
        ),
    }
}

/// The other states that the merge takes away, each with where it goes.
fn folds(before: &Automaton, after: &Automaton, taken: &Move) -> Vec<(usize, usize)> {
    let gone = before.live().filter(|&state| state != taken.state && after.home(state) != state);
    gone.map(|state| (state, after.home(state))).collect()
}

fn folding(input: &Input, before: &Automaton, taken: &Move, folds: &[(usize, usize)]) -> String {
    let pairs = listing(folds.iter().take(4).map(|(state, into)| format!("{state} into {into}")), "and");
    let more = if folds.len() > 4 { format!(", and {} more", folds.len() - 4) } else { String::new() };
    let is_doubled = |name: usize| before.edges_from(taken.into).any(|(other, ..)| other == name);
    match before.edges_from(taken.state).find(|&(name, ..)| is_doubled(name)) {
        Some((name, ..)) => format!(
            "The merged state would have two arrows for “{}”, so what follows folds together: {pairs}{more}.",
            input.names[name]
        ),
        None => format!("The states that lead there fold together too: {pairs}{more}."),
    }
}

fn effect_sheet(before: &Automaton, after: &Automaton) -> Sheet {
    let [old, new] = [before, after].map(score);
    let row = |(name, index): (&str, usize)| {
        let [old, new] = [old[index], new[index]];
        [name.to_owned(), format!("{old:.1}"), format!("{new:.1}"), format!("{:+.1}", new - old)]
    };
    let rows = [("Model bits", 0), ("Data bits", 1), ("Total", 2)].map(row);
    Sheet::of("What the merge bought and cost", ["", "Before", "After", "Change"], rows, Some(2))
}

fn effect(input: &Input, before: &Automaton, after: &Automaton, taken: &Move) -> String {
    let [[old_model, old_data, _], [new_model, new_data, _]] = [before, after].map(score);
    let data = match new_data - old_data {
        dearer if dearer >= 0.05 => format!("but the samples cost {dearer:.1} more data bits"),
        _ => "and the samples cost no more data bits".to_owned(),
    };
    let accepted = after
        .word_beyond(before)
        .map_or("It accepts nothing new.".to_owned(), |word| format!("Newly accepted: {}.", input.quoted(&word)));
    format!(
        "Merging {} into {} saves {:.1} model bits, {data}. {accepted}",
        taken.state,
        taken.into,
        old_model - new_model
    )
}

impl Walks {
    fn justification(&self, input: &Input, automaton: &Automaton, taken: &Move) -> Justification {
        let Move { state, into, .. } = *taken;
        let length = self.settings.length();
        if taken.rule == Rule::Context {
            let contexts = automaton.contexts(length);
            let shared = contexts[state].intersection(&contexts[into]).next().cloned().unwrap_or_default();
            let words =
                format!("both come right after {} (the k,h-context rule, with k = {length})", input.quoted(&shared));
            return Justification { words, paths: [state, into].map(|end| automaton.path_into(end, &shared)).into() };
        }
        let strings = automaton.likely_strings(state, length, f64::from(self.settings.share) / 100.0);
        let each = strings
            .iter()
            .take(3)
            .map(|string| if string.is_empty() { "the end".to_owned() } else { input.quoted(string) });
        let words = format!(
            "what most often follows {state}, {}, can also follow {into} (the s,k-string rule, with s = {}% and k = {length})",
            listing(each, "or"),
            self.settings.share
        );
        let paths = strings.iter().flat_map(|string| [state, into].map(|from| automaton.path_from(from, string)));
        Justification { words, paths: paths.collect() }
    }

    pub(super) fn one_move(&self, input: &Input, frame: usize, beat: Beat) -> Frame {
        let step = &self.steps[frame - 1];
        let before = &step.automaton;
        let after = self.after(frame).map_or(before, |next| &next.automaton);
        let taken = &step.moves[step.chosen];
        let Move { state, into, .. } = *taken;
        let is_merge = taken.rule != Rule::Keep;
        if beat == Beat::Effect && is_merge {
            let mut drawing = draw(input, after, &[after.home(into)]);
            light_states(&mut drawing, &[after.home(into)]);
            let sheets = vec![effect_sheet(before, after)];
            return Frame {
                caption: effect(input, before, after, taken),
                model: expression(input, after),
                drawing: Some(drawing),
                sheets,
                ..Frame::default()
            };
        }
        let why = is_merge.then(|| self.justification(input, before, taken));
        let paths = why.as_ref().map_or(&[][..], |why| &why.paths);
        let folds = folds(before, after, taken);
        // The same states are pinned in every beat, so that the picture keeps still.
        let folded = folds.iter().take(4).flat_map(|&(state, into)| [state, into]);
        let mut drawing =
            draw(input, before, &Vec::from_iter([state, into].into_iter().chain(folded).chain(paths.concat())));
        light_states(&mut drawing, &[state, if beat == Beat::Odds { state } else { into }]);
        let caption = match (beat, &why) {
            (Beat::Odds, _) => choosing(step),
            (Beat::Reason, Some(why)) => {
                light_edges(&mut drawing, paths);
                format!("It draws “{}”. The two may merge because {}.", label(taken), why.words)
            }
            (Beat::Slide, _) => {
                slide(&mut drawing, state, into);
                format!(
                    "State {state} slides into {into}. From now on, whatever may follow one of them may follow the other."
                )
            }
            (Beat::Fold, _) => {
                [(state, into)].iter().chain(&folds).for_each(|&(state, into)| slide(&mut drawing, state, into));
                light_states(&mut drawing, &Vec::from_iter(folds.iter().flat_map(|&(state, into)| [state, into])));
                folding(input, before, taken, &folds)
            }
            _ => keeping(step, state),
        };
        Frame {
            caption,
            model: expression(input, before),
            drawing: Some(drawing),
            odds: odds(step, beat != Beat::Odds),
            ..Frame::default()
        }
    }
}
