//! A grammar, its FIRST and FOLLOW sets and its LL(1) table as sheets, with a reason for every cell.

use super::{Cell, Input, Sheet, Tone};
use crate::automata::Expr;
use crate::learners::ll1::{Grammar, Rule, Symbol, Table};
use crate::text::listing;

/// Rows and columns beyond which a table cannot be read.
const MOST_LINES: usize = 60;

pub struct Tables {
    pub model: Expr<usize>,
    pub table: Table,
}

/// `S`, then `A`, `B` and so on, in angle brackets so that no element's name can be mistaken for one.
fn nonterminal(index: usize) -> String {
    const LETTERS: &[u8] = b"SABCDEFGHJKLMNPQRTUVWXYZ";
    let round =
        Some(index / LETTERS.len()).filter(|&round| round > 0).map(|round| round.to_string()).unwrap_or_default();
    format!("⟨{}{round}⟩", char::from(LETTERS[index % LETTERS.len()]))
}

impl Tables {
    pub fn new(model: Expr<usize>) -> Self {
        Self { table: Table::new(Grammar::new(&model)), model }
    }

    pub fn symbols<'s>(&self, input: &Input, symbols: impl Iterator<Item = &'s Symbol>) -> String {
        let words = Vec::from_iter(symbols.map(|symbol| match *symbol {
            Symbol::Terminal(name, _) => input.names[name].clone(),
            Symbol::Nonterminal(index) => nonterminal(index),
        }));
        if words.is_empty() { "ε".to_owned() } else { words.join(" ") }
    }

    pub fn rule(&self, input: &Input, index: usize) -> String {
        let rule = &self.table.grammar.rules[index];
        format!("{} → {}", nonterminal(rule.head), self.symbols(input, rule.body.iter()))
    }

    fn terminal<'i>(&self, input: &'i Input, terminal: usize) -> &'i str {
        if terminal == self.table.end { "$" } else { &input.names[terminal] }
    }

    pub fn grammar(&self, input: &Input, current: Option<usize>) -> Sheet {
        let rows = (0..self.table.grammar.rules.len().min(4 * MOST_LINES))
            .map(|index| [(index + 1).to_string(), self.rule(input, index)]);
        Sheet::of("Grammar", ["No.", "Rule"], rows, current)
    }

    /// What a rule says, in a way that does not depend on how the nonterminals are numbered.
    fn meaning(&self, input: &Input, rule: usize) -> Vec<String> {
        let paths = self.model.paths();
        let part = |index: usize| input.spell(self.model.at(&paths[self.table.grammar.nonterminals[index].particle]));
        let Rule { head, body, .. } = &self.table.grammar.rules[rule];
        let symbols = body.iter().map(|symbol| match *symbol {
            Symbol::Terminal(name, _) => input.names[name].clone(),
            Symbol::Nonterminal(index) => part(index),
        });
        symbols.chain((*head > 0).then(|| part(*head))).collect()
    }

    /// The grammar and the table, with the rules and cells marked that `old` does not have.
    pub fn changes_from(&self, input: &Input, old: &Self) -> [Sheet; 2] {
        let [own, known] = [self, old].map(|tables| {
            Vec::from_iter((0..tables.table.grammar.rules.len()).map(|rule| tables.meaning(input, rule)))
        });
        let mut grammar = self.grammar(input, None);
        let mut cells = self.cells(input, None);
        for (row, _) in grammar.rows.iter_mut().zip(&own).filter(|(_, meaning)| !known.contains(meaning)) {
            row.iter_mut().for_each(|cell| cell.tone = Tone::Changed);
        }
        let columns = cells.head.len() - 1;
        for (index, row) in cells.rows.iter_mut().enumerate() {
            for (column, cell) in row.iter_mut().skip(1).enumerate().filter(|(_, cell)| cell.tone == Tone::Plain) {
                let terminal = |table: &Table| {
                    if column + 1 == columns { Some(table.end) } else { (column < table.end).then_some(column) }
                };
                let was_there = |rule: usize| {
                    let is_same = |&(number, other): &(usize, &Rule)| {
                        known[number] == own[rule]
                            && terminal(&old.table)
                                .is_some_and(|at| old.table.cell(other.head, at).any(|held| held == number))
                    };
                    old.table.grammar.rules.iter().enumerate().any(|entry| is_same(&entry))
                };
                if terminal(&self.table).is_some_and(|at| !self.table.cell(index, at).all(was_there)) {
                    cell.tone = Tone::Changed;
                }
            }
        }
        [grammar, cells]
    }

    pub fn sets(&self, input: &Input) -> Sheet {
        let table = &self.table;
        let paths = self.model.paths();
        let row = |index: usize| {
            let list = |set: &fixedbitset::FixedBitSet, is_nullable: bool| {
                Vec::from_iter(
                    set.ones().map(|terminal| self.terminal(input, terminal)).chain(is_nullable.then_some("ε")),
                )
                .join(" ")
            };
            let name = nonterminal(index);
            let own = table.grammar.nonterminals[index];
            let part = input.spell(self.model.at(&paths[own.particle]));
            let numbers = |test: &dyn Fn(&Rule) -> bool| {
                let rules = table.grammar.rules.iter().enumerate().filter(|(_, rule)| test(rule));
                listing(rules.map(|(index, _)| index + 1), "and")
            };
            let uses = numbers(&|rule| rule.body.contains(&Symbol::Nonterminal(index)));
            let cell = |text: String, reason: String, hint: String| Cell { text, reason, hint, tone: Tone::Plain };
            vec![
                cell(
                    name.clone(),
                    format!("{name} stands for {}{part}.", if own.is_tail { "the further rounds of " } else { "" }),
                    String::new(),
                ),
                cell(
                    list(&table.first[index], table.nullable[index]),
                    format!("FIRST has the names that {name} can start with, and ε if it can be empty."),
                    format!(
                        "Look at rule {}. Take the first name, and look past each nonterminal that can be empty.",
                        numbers(&|rule| rule.head == index)
                    ),
                ),
                cell(
                    list(&table.follow[index], false),
                    format!("FOLLOW has the names that can come right after {name}, and $ if the input can end there."),
                    match index {
                        0 => "What comes after the whole input?".to_owned(),
                        _ => format!(
                            "See what comes after {name} in rule {uses}. If all of that can be empty, add FOLLOW of the rule's left side."
                        ),
                    },
                ),
            ]
        };
        let rows = (0..table.nullable.len().min(MOST_LINES)).map(row).collect();
        Sheet {
            title: "FIRST and FOLLOW".to_owned(),
            head: ["", "FIRST", "FOLLOW"].map(str::to_owned).into(),
            rows,
            is_exercise: true,
        }
    }

    /// `current` is a nonterminal and a name, or `None` for the end of the input.
    pub fn cells(&self, input: &Input, current: Option<(usize, Option<usize>)>) -> Sheet {
        let table = &self.table;
        let columns = Vec::from_iter((0..input.names.len().min(MOST_LINES)).map(Some).chain([None]));
        let label = |column: Option<usize>| column.map_or("$", |name| &input.names[name]);
        let cell = |row: usize, column: Option<usize>| {
            let terminal = column.map_or(Some(table.end), |name| (name < table.end).then_some(name));
            let mut rules = Vec::from_iter(terminal.into_iter().flat_map(|terminal| table.cell(row, terminal)));
            rules.sort_unstable();
            let because = |&rule: &usize| match terminal.is_some_and(|terminal| table.starts_with(rule, terminal)) {
                true => format!("Rule {} ({}) can start with {}.", rule + 1, self.rule(input, rule), label(column)),
                false => format!(
                    "Rule {} ({}) can be empty, and {} is in FOLLOW of {}.",
                    rule + 1,
                    self.rule(input, rule),
                    label(column),
                    nonterminal(row)
                ),
            };
            let (tone, remark) = match rules.len() {
                0 => (
                    Tone::Plain,
                    format!(
                        "No rule of {} fits when {} comes next, so the parse fails here.",
                        nonterminal(row),
                        label(column)
                    ),
                ),
                1 => (Tone::Plain, String::new()),
                _ => (Tone::Conflict, " That is a conflict: the grammar is not LL(1).".to_owned()),
            };
            Cell {
                text: Vec::from_iter(rules.iter().map(|rule| (rule + 1).to_string())).join(" "),
                reason: Vec::from_iter(rules.iter().map(because)).join(" ") + &remark,
                hint: format!(
                    "Can a rule of {0} start with {1}? If not, can {0} be empty, with {1} in its FOLLOW? If not, leave it blank.",
                    nonterminal(row),
                    label(column)
                ),
                tone: if current == Some((row, column)) && tone == Tone::Plain { Tone::Current } else { tone },
            }
        };
        let row = |row: usize| {
            [Cell { text: nonterminal(row), ..Cell::default() }]
                .into_iter()
                .chain(columns.iter().map(|&column| cell(row, column)))
                .collect()
        };
        let head = [""].into_iter().chain(columns.iter().map(|&column| label(column))).map(str::to_owned).collect();
        Sheet {
            title: "LL(1) table".to_owned(),
            head,
            rows: (0..table.nullable.len().min(MOST_LINES)).map(row).collect(),
            is_exercise: true,
        }
    }
}
