//! An LL(1) parse, and where it fails, ILLA's search and the parse after the repair.

use super::tables::Tables;
use super::{Frame, Input, Moment, Sheet, Trace, TreeNode};
use crate::automata::Expr;
use crate::jobs::evolve::DEFAULT_BUDGET;
use crate::jobs::infer::{Dialect, learn_samples};
use crate::learners::illa;
use crate::learners::ll1::{Action, Symbol};
use crate::learners::{Observer, Samples, Word};

const MOST_STEPS: usize = 400;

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
        let mut line = 0;
        let mut parser = ["⟨S⟩ $".to_owned(), format!("{} $", input.words(word))];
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
            parser = [
                format!("{} $", tables.symbols(input, stack.iter().rev())),
                format!("{} $", input.words(&word[*read..])),
            ];
            line = match action {
                Action::Expand { .. } => 1,
                Action::Match { .. } => 2,
                Action::Accept | Action::Fail => 3,
            };
        }
        let rows = ["Stack, top first", "Input left"]
            .into_iter()
            .zip(parser)
            .map(|(name, text)| [name.to_owned(), text.replace("ε $", "$")]);
        Frame {
            caption,
            model: Some(input.spell(&tables.model)),
            sheets: vec![
                tables.grammar(input, rule),
                tables.cells(input, cell),
                tables.sets(input),
                Sheet::of("Parser", ["", ""], rows, None),
            ],
            line: Some(line),
            tree: self.tree(input, step),
            ..Frame::default()
        }
    }

    /// The parse tree once this step is done.
    fn tree(&self, input: &Input, step: Option<usize>) -> Vec<TreeNode> {
        let node = |symbols: &[Symbol]| TreeNode {
            label: self.tables.symbols(input, symbols.iter()),
            is_pending: !symbols.is_empty(),
            ..TreeNode::default()
        };
        let mut tree = vec![node(&[Symbol::Nonterminal(0)])];
        let mut stack = vec![0];
        let done = &self.steps[..step.map_or(0, |step| step + 1).min(MOST_STEPS)];
        for (index, (.., action)) in done.iter().enumerate() {
            let Some(top) = stack.pop() else { break };
            tree[top].is_current = index + 1 == done.len();
            tree[top].is_pending = *action == Action::Fail;
            if let Action::Expand { rule } = action {
                let body = &self.tables.table.grammar.rules[*rule].body;
                let first = tree.len();
                tree.extend(body.chunks(1).chain(body.is_empty().then_some(&[][..])).map(node));
                tree[top].children = (first..tree.len()).collect();
                stack.extend((first..first + body.len()).rev());
            }
        }
        tree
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
}

impl Trace for Parsing {
    fn len(&self) -> usize {
        1 + self.before.steps.len() + self.search.len() + self.after.as_ref().map_or(0, |after| 1 + after.steps.len())
    }

    fn frame(&self, input: &Input, Moment { frame: index, .. }: Moment) -> Frame {
        let searching = 1 + self.before.steps.len();
        let repaired = searching + self.search.len();
        match &self.after {
            Some(after) if index == repaired => {
                let caption = "Of the solutions, ILLA keeps the one nearest the old model. The marks show what is new in the grammar.";
                let mut frame = after.frame(input, &self.word, None, caption);
                frame.sheets.splice(..2, after.tables.changes_from(input, &self.before.tables));
                Frame { line: Some(5), ..frame }
            }
            Some(after) if index > repaired => after.frame(input, &self.word, Some(index - repaired - 1), ""),
            _ if index >= searching => super::illa::frame(input, &self.before.tables, &self.search, index - searching),
            _ => {
                let whose = input.element.as_ref().map_or(String::new(), |name| format!(" of <{name}>"));
                let caption = format!(
                    "The model{whose} as a grammar, and the table that FIRST and FOLLOW give it. Step on to parse {}.",
                    input.quoted(&self.word)
                );
                self.before.frame(input, &self.word, index.checked_sub(1), &caption)
            }
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        self.after.as_ref().or(self.search.is_empty().then_some(&self.before)).map(|parse| parse.tables.model.clone())
    }
}
