//! SILLA by generation, and DIE by reduction.

use super::{Chart, Frame, Input, Moment, Sheet, Trace};
use crate::automata::Expr;
use crate::jobs::infer::Learning;
use crate::learners::die::{self, Reduction};
use crate::learners::silla::{self, Individual};
use crate::learners::{Observer, Samples};

const MOST_STEPS: usize = 1_000;
const MOST_ROWS: usize = 50;

pub struct Generations(Vec<silla::Step>);

impl Generations {
    pub fn new(input: &Input, learning: &Learning) -> Self {
        let mut generations = Vec::new();
        let mut keep = |mut generation: silla::Step| {
            generation.truncate(MOST_ROWS);
            generations.truncate(MOST_STEPS);
            generations.push(generation);
        };
        silla::search(
            &input.samples,
            learning.silla,
            learning.seed,
            Learning::silla_budget(&input.samples),
            Observer::new(&mut keep),
        );
        Self(generations)
    }
}

impl Trace for Generations {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn frame(&self, input: &Input, Moment { frame: index, .. }: Moment) -> Frame {
        let population = &self.0[index];
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let complete = population.iter().filter(|individual| individual.is_complete()).count();
        let caption = match (index, complete) {
            (_, 1) => format!("Generation {index}: one grammar gets every sample right, so the search ends."),
            (_, 2..) => format!("Generation {index}: {complete} grammars get every sample right, so the search ends."),
            _ if index + 1 == self.len() => format!(
                "Generation {index}: the search has used up its generations or its budget of steps, and no grammar gets every sample right."
            ),
            (0, _) => "The first generation has two grammars for each sample: a chain of pairs, and a balanced tree."
                .to_owned(),
            _ => format!(
                "Generation {index}: ILLA has taught each grammar one more sample, and those with the best fitness were kept."
            ),
        };
        let rows = population
            .iter()
            .map(|one| [input.spell(&one.model), percent(one.fitness()), percent(one.positive), percent(one.negative)]);
        let model =
            if index + 1 == self.len() { self.result() } else { None }.or(population.first().map(Individual::tidy));
        let sheets = vec![Sheet::of("Population", ["Model", "Fitness", "Accepts", "Rejects"], rows, Some(0))];
        Frame {
            caption,
            model: model.map(|model| input.spell(&model)),
            sheets,
            line: Some(if index + 1 == self.len() { 2 } else { index.min(1) }),
            ..Frame::default()
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.0.last()?.iter().find(|best| best.positive == 1.0).map(Individual::tidy)
    }

    fn chart(&self) -> Option<Chart> {
        let point = |population: &silla::Step| {
            let mean = population.iter().map(Individual::fitness).sum::<f64>() / population.len().max(1) as f64;
            [population.first().map_or(0.0, Individual::fitness), mean].map(|fitness| 100.0 * fitness as f32)
        };
        Some(Chart {
            title: "Fitness, in percent".to_owned(),
            names: ["best", "mean"].map(str::to_owned),
            points: self.0.iter().map(point).collect(),
            is_stacked: false,
        })
    }
}

pub struct Reductions {
    steps: Vec<die::Step>,
    model: Expr<usize>,
}

impl Reductions {
    pub fn new(input: &Input, learning: &Learning) -> Self {
        let mut steps = Vec::new();
        let mut keep = |(reduction, mut sections): die::Step| {
            sections.drain(..sections.len().saturating_sub(MOST_ROWS));
            steps.truncate(MOST_STEPS);
            steps.push((reduction, sections));
        };
        let model = die::learn(
            &Samples { rejected: Vec::new(), ..input.samples.clone() },
            learning.die,
            Observer::new(&mut keep),
        );
        Self { steps, model }
    }
}

impl Trace for Reductions {
    fn len(&self) -> usize {
        self.steps.len()
    }

    fn frame(&self, input: &Input, Moment { frame: index, .. }: Moment) -> Frame {
        let (reduction, after) = &self.steps[index];
        let before = index.checked_sub(1).map_or(&[][..], |previous| &self.steps[previous].1);
        let caption = match reduction {
            Reduction::Section => {
                "Rules 4 and 5: each sequence of children becomes a section, one alternative of the model."
            }
            Reduction::Star => "Rule 6: a name that follows itself gets a star.",
            Reduction::Subsequence => {
                "Rule 7: a section that is a subsequence of another merges into it, and what it lacks gets a star."
            }
            Reduction::Factorization => {
                "Rule 8: common parts are factored out, first on the left and then on the right."
            }
            Reduction::Degeneration => {
                "Rule 9: too many sections are left, so the model allows the names in any order."
            }
            Reduction::Determinization => "Two sections start alike, which a DTD forbids, so the model is rewritten.",
        };
        let line = match reduction {
            Reduction::Section => 0,
            Reduction::Star => 1,
            Reduction::Subsequence => 2,
            Reduction::Factorization => 3,
            Reduction::Degeneration => 4,
            Reduction::Determinization => 5,
        };
        let sheet = |title, shown: &[Expr<usize>], other: &[Expr<usize>]| {
            Sheet::of(
                title,
                ["Section"],
                shown.iter().map(|section| [input.spell(section)]),
                shown.iter().rposition(|section| !other.contains(section)),
            )
        };
        let model = if index + 1 == self.len() { self.model.clone() } else { Expr::choice(after.clone()) };
        Frame {
            caption: caption.to_owned(),
            model: Some(input.spell(&model)),
            sheets: vec![sheet("Before", before, after), sheet("After", after, before)],
            line: Some(line),
            ..Frame::default()
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        Some(self.model.clone())
    }
}
