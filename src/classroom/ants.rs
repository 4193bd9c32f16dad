//! The ant colony at work, and the student's own merges beside it.

use std::collections::BTreeMap;

use super::{Chart, Frame, Input, Sheet, Trace};
use crate::automata::drawing::{Drawing, DrawnEdge, DrawnState, Look};
use crate::automata::{Dfa, Expr};
use crate::jobs::infer::{Learning, MOST_ANT_STATES};
use crate::learners::ants::{Automaton, Rule, Step};
use crate::learners::{DescriptionLength, Observer};
use crate::text::Diagnostic;

/// Table cells in all the steps kept. Beyond that, only the end of each walk is.
const MOST_CELLS: usize = 3_000_000;
const MOST_STEPS: usize = 5_000;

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

/// A state that has been merged away is kept, unseen, where it went, so that the page can let it glide there.
fn draw(input: &Input, automaton: &Automaton, active: &[usize]) -> Drawing {
    let look = |state: usize| if automaton.old > 0 && state >= automaton.old { Look::Grafted } else { Look::Plain };
    let mut labels: BTreeMap<(usize, usize), Vec<&str>> = BTreeMap::new();
    for from in automaton.live() {
        automaton
            .edges_from(from)
            .for_each(|(name, to, _)| labels.entry((from, to)).or_default().push(&input.names[name]));
    }
    let states =
        automaton.live().map(|id| DrawnState { look: look(id), ..DrawnState::new(id, automaton.is_accepting(id)) });
    let edges = labels.iter().map(|(&(from, to), names)| DrawnEdge {
        look: look(from.max(to)),
        ..DrawnEdge::new(from, to, names.join(" | "), String::new())
    });
    let mut drawing = Drawing::folded(states.collect(), edges.collect());
    drawing.states.iter_mut().for_each(|state| state.is_active = active.contains(&state.id));
    let gone = |id: usize| {
        Some(DrawnState {
            id,
            look: Look::Merged,
            is_active: false,
            ..drawing.states.iter().find(|home| home.id == automaton.home(id) && home.id != id)?.clone()
        })
    };
    drawing.states.extend(Vec::from_iter((0..automaton.size()).filter_map(gone)));
    drawing
}

fn expression(input: &Input, automaton: &Automaton) -> Option<String> {
    const MOST_STATES_SPELT: usize = 40;
    let model = Some(automaton)
        .filter(|automaton| automaton.live().count() <= MOST_STATES_SPELT)
        .and_then(|automaton| automaton.to_dfa().to_expr().ok());
    Some(model.map_or("no short deterministic expression says this automaton".to_owned(), |model| input.spell(&model)))
}

fn chart(lengths: impl Iterator<Item = DescriptionLength>) -> Option<Chart> {
    let points = lengths.map(|length| [length.model as f32, length.data as f32]).collect();
    Some(Chart {
        title: "Description length, in bits".to_owned(),
        names: ["model", "data"].map(str::to_owned),
        points,
        is_stacked: true,
    })
}

pub struct Walks {
    start: Automaton,
    steps: Vec<Step>,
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
        let (model, best) = found
            .models(&input.samples)
            .into_iter()
            .next()
            .map_or((None, &found.automata[0].1), |(model, best)| (Some(model), best));
        Ok(Self { best: best.clone(), model, start, steps })
    }
}

impl Trace for Walks {
    fn len(&self) -> usize {
        self.steps.len() + 2
    }

    fn frame(&self, input: &Input, index: usize) -> Frame {
        let Some(Step { iteration, ant, automaton, moves, chosen }) =
            index.checked_sub(1).and_then(|index| self.steps.get(index))
        else {
            let (automaton, caption) = match index {
                0 if self.start.old > 0 => (
                    &self.start,
                    "The old model's automaton. Each sequence runs as far as it can, and the rest is grafted on as a dashed branch.",
                ),
                0 => (&self.start, "The prefix tree accepts exactly the sequences. The ants will merge its states."),
                _ => (
                    &self.best,
                    "The colony's result: of the best automata that the ants found, the one with the shortest expression and data.",
                ),
            };
            let model = self
                .model
                .as_ref()
                .filter(|_| index > 0)
                .map(|model| input.spell(model))
                .or_else(|| expression(input, automaton));
            return Frame {
                caption: caption.to_owned(),
                model,
                drawing: Some(draw(input, automaton, &[])),
                sheets: Vec::new(),
            };
        };
        let who = format!("Iteration {}, ant {}", iteration + 1, ant + 1);
        let (caption, active) = match moves.get(*chosen) {
            None => (format!("{who} ends its walk at {:.0} bits.", automaton.description_length().total()), Vec::new()),
            Some(taken) if taken.rule == Rule::Keep => {
                (format!("{who} keeps state {} as it is.", taken.state), vec![taken.state])
            }
            Some(taken) => {
                (format!("{who} merges state {} into {}.", taken.state, taken.into), vec![taken.state, taken.into])
            }
        };
        let rows = moves.iter().map(|option| {
            let (what, why) = match option.rule {
                Rule::Context => (format!("{} → {}", option.state, option.into), "k,h-context"),
                Rule::Strings => (format!("{} → {}", option.state, option.into), "s,k-string"),
                Rule::Keep => (format!("keep {}", option.state), ""),
            };
            [
                what,
                why.to_owned(),
                format!("{:.1}", option.saving),
                format!("{:.1}", option.pheromone),
                format!("{:.0}%", 100.0 * option.probability),
            ]
        });
        let sheet =
            Sheet::of("Candidate merges", ["Move", "Rule", "Bits saved", "Pheromone", "Chance"], rows, Some(*chosen));
        Frame {
            caption,
            model: expression(input, automaton),
            drawing: Some(draw(input, automaton, &active)),
            sheets: Vec::from_iter((!moves.is_empty()).then_some(sheet)),
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.model.clone()
    }

    fn chart(&self) -> Option<Chart> {
        chart(
            [&self.start]
                .into_iter()
                .chain(self.steps.iter().map(|step| &step.automaton))
                .chain([&self.best])
                .map(Automaton::description_length),
        )
    }
}

pub struct ByHand {
    /// Each with what led to it.
    stages: Vec<(String, Automaton)>,
    colony: (DescriptionLength, Automaton),
}

impl ByHand {
    pub fn new(input: &Input, learning: &Learning, merges: &[(usize, usize)]) -> Result<Self, Diagnostic> {
        let start = start(input)?;
        let colony = learning.colony(&input.samples).search(&start, Observer::none()).automata.swap_remove(0);
        let mut stages = vec![("Choose two states to merge them.".to_owned(), start.clone())];
        let mut current = start;
        for &(left, right) in
            merges.iter().filter(|(left, right)| *left.max(right) < colony.1.size()).take(MOST_ANT_STATES)
        {
            let admitted = |merged: &Automaton| input.samples.rejected.iter().find(|word| merged.accepts(word));
            let caption = match current.merged(left.min(right), left.max(right)) {
                None => {
                    format!("Merging {left} and {right} would merge two states of the old model, which is not allowed.")
                }
                Some(merged) if let Some(word) = admitted(&merged) => {
                    format!("Merging {left} and {right} would accept “{}”, which must be rejected.", input.words(word))
                }
                Some(merged) => {
                    let saving = current.description_length().total() - merged.description_length().total();
                    current = merged;
                    format!(
                        "Merging {left} and {right} {} {:.1} bits.",
                        if saving < 0.0 { "costs" } else { "saves" },
                        saving.abs()
                    )
                }
            };
            stages.push((caption, current.clone()));
        }
        Ok(Self { stages, colony })
    }
}

impl Trace for ByHand {
    fn len(&self) -> usize {
        self.stages.len()
    }

    fn frame(&self, input: &Input, index: usize) -> Frame {
        let (caption, automaton) = &self.stages[index];
        let row = |who: &str, automaton: &Automaton| {
            let length = automaton.description_length();
            [
                who.to_owned(),
                automaton.live().count().to_string(),
                format!("{:.1}", length.model),
                format!("{:.1}", length.data),
                format!("{:.1}", length.total()),
            ]
        };
        let sheet = Sheet::of(
            "You and the colony",
            ["", "States", "Model bits", "Data bits", "Total"],
            [row("You", automaton), row("Colony", &self.colony.1)],
            None,
        );
        Frame {
            caption: caption.clone(),
            model: expression(input, automaton),
            drawing: Some(draw(input, automaton, &[])),
            sheets: vec![sheet],
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.stages.last()?.1.to_dfa().to_expr().ok()
    }

    fn chart(&self) -> Option<Chart> {
        chart(self.stages.iter().map(|(_, automaton)| automaton.description_length()))
    }
}
