//! An LL(1) parse, and where it fails, ILLA's search and the parse after the repair.

use super::tables::Tables;
use super::{Frame, Input, Sheet, Trace};
use crate::automata::Expr;
use crate::jobs::evolve::DEFAULT_BUDGET;
use crate::jobs::infer::{Dialect, learn_samples};
use crate::learners::illa::{self, Judgement, Operation};
use crate::learners::ll1::{Action, Symbol};
use crate::learners::{Observer, Samples, Word};

const MOST_STEPS: usize = 400;
const ROWS_IN_VIEW: usize = 12;

struct Parse {
    tables: Tables,
    /// Each as the stack, the names read, and what happens next.
    steps: Vec<(Vec<Symbol>, usize, Action)>,
}

pub struct Parsing {
    word: Word,
    before: Parse,
    search: Vec<illa::Step>,
    after: Option<Parse>,
}

impl Parse {
    fn new(model: Expr<usize>, word: &[usize]) -> Self {
        let tables = Tables::new(model);
        let mut steps = Vec::new();
        _ = tables.table.parse_observed(word, |now| {
            steps.truncate(MOST_STEPS);
            steps.push((now.stack.to_vec(), now.read, now.action));
        });
        Self { tables, steps }
    }

    /// `step` is `None` for the tables alone.
    fn frame(&self, input: &Input, word: &[usize], step: Option<usize>, introduction: &str) -> Frame {
        let tables = &self.tables;
        let mut caption = introduction.to_owned();
        let mut rule = None;
        let mut cell = None;
        let mut sheets = Vec::new();
        if let Some((stack, read, action)) = step.map(|step| &self.steps[step]) {
            let next = word.get(*read).map_or("the end of the input", |&name| &input.names[name]);
            let top = tables.symbols(input, stack.last().into_iter());
            cell = if let Some(&Symbol::Nonterminal(top)) = stack.last() {
                Some((top, word.get(*read).copied()))
            } else {
                None
            };
            caption = match *action {
                Action::Expand { rule: index } => format!(
                    "{top} is on top and {next} comes next, so the table says rule {}: {}.",
                    index + 1,
                    tables.rule(input, *rule.insert(index))
                ),
                Action::Match { .. } => format!("{top} is on top and comes next, so both are taken off."),
                Action::Accept => "The stack and the input are both empty: the sequence is accepted.".to_owned(),
                Action::Fail if stack.is_empty() => format!("Stuck: the stack is empty, but {next} is still to come."),
                Action::Fail if cell.is_some() => format!("Stuck: the cell for {top} and {next} is empty."),
                Action::Fail => format!("Stuck: {top} is on top, but {next} comes next."),
            };
            let row = [
                format!("{} $", tables.symbols(input, stack.iter().rev())),
                format!("{} $", input.words(&word[*read..])),
            ]
            .map(|text| text.replace("ε $", "$"));
            sheets.push(Sheet::of("Parser", ["Stack, top first", "Input left"], [row], None));
        }
        sheets.extend([tables.cells(input, cell), tables.grammar(input, rule), tables.sets(input)]);
        Frame { caption, model: Some(input.spell(&tables.model)), drawing: None, sheets }
    }
}

impl Parsing {
    pub fn new(input: &Input) -> Self {
        let model = input
            .model
            .clone()
            .unwrap_or_else(|| learn_samples(&input.samples, Dialect::Dtd).swap_remove(0).lowered().expr);
        let table = Tables::new(model.clone()).table;
        let failing = Samples::new(
            input.samples.accepted.iter().filter(|(word, _)| table.parse(word).is_err()).cloned().collect(),
            input.samples.rejected.clone(),
        );
        let word = failing.words().next().unwrap_or(&input.typed[0].0).to_vec();
        let mut search = Vec::new();
        let mut after = None;
        if !failing.accepted.is_empty() {
            let mut keep = |step| search.extend((search.len() < MOST_STEPS).then_some(step));
            let found = illa::Search::new(&failing, &|_| true, DEFAULT_BUDGET, Observer::new(&mut keep))
                .run(&crate::jobs::evolve::loosened(&model));
            after = found.models.into_iter().next().map(|model| Parse::new(model, &word));
        }
        Self { before: Parse::new(model, &word), word, search, after }
    }

    fn search_frame(&self, input: &Input, index: usize) -> Frame {
        let operation = |step: &illa::Step| match step.operation {
            Operation::Optional => "optional",
            Operation::ZeroOrMore => "zero or more",
            Operation::OneOrMore => "one or more",
            Operation::Concatenation => "concatenation",
            Operation::Alternative => "alternative",
        };
        let judgement = |step: &illa::Step| match step.judgement {
            Judgement::Solves => "accepts every sequence",
            Judgement::StillStuck => "gets stuck further on",
            Judgement::NotDeterministic => "is not LL(1)",
            Judgement::AcceptsRejected => "accepts a sequence to reject",
            Judgement::Unwritable => "cannot be written",
        };
        let step = &self.search[index];
        let first =
            self.search.partition_point(|other| other.limit < step.limit).max((index + 1).saturating_sub(ROWS_IN_VIEW));
        let rows = self.search[first..=index].iter().map(|step| {
            [
                format!("{}└ {}", "│ ".repeat(step.depth), operation(step)),
                input.spell(&step.model),
                judgement(step).to_owned(),
            ]
        });
        let title = format!(
            "ILLA's search tree, with a limit of {} change{}",
            step.limit,
            if step.limit == 1 { "" } else { "s" }
        );
        let tables = Tables::new(step.model.clone());
        let sheets = vec![
            Sheet::of(&title, ["Candidate", "Model", "Outcome"], rows, Some(index - first)),
            tables.grammar(input, None),
            tables.cells(input, None),
        ];
        Frame {
            caption: format!("ILLA tries “{}”. The result {}.", operation(step), judgement(step)),
            model: Some(input.spell(&step.model)),
            drawing: None,
            sheets,
        }
    }
}

impl Trace for Parsing {
    fn len(&self) -> usize {
        1 + self.before.steps.len() + self.search.len() + self.after.as_ref().map_or(0, |after| 1 + after.steps.len())
    }

    fn frame(&self, input: &Input, index: usize) -> Frame {
        let searching = 1 + self.before.steps.len();
        let repaired = 1 + self.before.steps.len() + self.search.len();
        match &self.after {
            Some(after) if index >= repaired => after.frame(
                input,
                &self.word,
                (index - repaired).checked_sub(1),
                "The smallest repair, and its table. The parse starts again.",
            ),
            _ if index >= searching => self.search_frame(input, index - searching),
            _ => self.before.frame(
                input,
                &self.word,
                index.checked_sub(1),
                &format!("The model as a grammar, and its table. Step on to parse “{}”.", input.words(&self.word)),
            ),
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.after.as_ref().or(self.search.is_empty().then_some(&self.before)).map(|parse| parse.tables.model.clone())
    }
}
