//! The LL(1) parsing table, from FIRST and FOLLOW sets computed to a fixed point.
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.2, table 1. Its cell
//! `[X, a]` is [`Table::cell`], and its `$` is `Table::end`.

use fixedbitset::FixedBitSet;

use super::{Grammar, Symbol};

/// The predictive parsing table, kept as each rule's set of lookaheads, since most cells are empty.
pub struct Table {
    pub grammar: Grammar,
    /// The terminal that stands for the end of the input; all others are below it.
    pub end: usize,
    /// By nonterminal.
    pub nullable: Vec<bool>,
    pub first: Vec<FixedBitSet>,
    pub follow: Vec<FixedBitSet>,
    /// By rule: the terminals that its body can start with, and whether it can be empty.
    starts: Vec<(FixedBitSet, bool)>,
}

impl Table {
    pub fn new(grammar: Grammar) -> Self {
        let terminals = grammar
            .rules
            .iter()
            .flat_map(|rule| &rule.body)
            .filter_map(|symbol| if let Symbol::Terminal(name, _) = symbol { Some(name + 1) } else { None });
        let end = terminals.max().unwrap_or(0);
        let count = grammar.nonterminals.len();
        let sets = vec![FixedBitSet::with_capacity(end + 1); count];
        let mut table =
            Self { grammar, end, nullable: vec![false; count], first: sets.clone(), follow: sets, starts: Vec::new() };
        table.find_first();
        table.find_follow();
        table
    }

    /// Adds FIRST of `symbols` to `into`, and says whether they can derive nothing.
    fn first_of(&self, symbols: &[Symbol], into: &mut FixedBitSet) -> bool {
        symbols.iter().all(|symbol| match *symbol {
            Symbol::Terminal(name, _) => {
                into.insert(name);
                false
            }
            Symbol::Nonterminal(inner) => {
                into.union_with(&self.first[inner]);
                self.nullable[inner]
            }
        })
    }

    fn find_first(&mut self) {
        self.starts = vec![(FixedBitSet::with_capacity(self.end + 1), false); self.grammar.rules.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..self.starts.len()).rev() {
                let rule = &self.grammar.rules[index];
                let mut start = std::mem::take(&mut self.starts[index].0);
                let is_nullable = self.first_of(&rule.body, &mut start);
                changed |= !start.is_subset(&self.first[rule.head]) || (is_nullable && !self.nullable[rule.head]);
                self.first[rule.head].union_with(&start);
                self.nullable[rule.head] |= is_nullable;
                self.starts[index] = (start, is_nullable);
            }
        }
    }

    fn find_follow(&mut self) {
        self.follow[0].insert(self.end);
        let mut changed = true;
        let mut after = FixedBitSet::new();
        while std::mem::take(&mut changed) {
            for rule in &self.grammar.rules {
                after.clone_from(&self.follow[rule.head]);
                for &symbol in rule.body.iter().rev() {
                    if let Symbol::Nonterminal(inner) = symbol {
                        changed |= !after.is_subset(&self.follow[inner]);
                        self.follow[inner].union_with(&after);
                    }
                    if !matches!(symbol, Symbol::Nonterminal(inner) if self.nullable[inner]) {
                        after.clear();
                    }
                    self.first_of(&[symbol], &mut after);
                }
            }
        }
    }

    fn rules_of(&self, nonterminal: usize) -> std::ops::Range<usize> {
        let boundary = |head: usize| self.grammar.rules.partition_point(|rule| rule.head < head);
        boundary(nonterminal)..boundary(nonterminal + 1)
    }

    /// Whether a rule is in a terminal's column because its body can start so, rather than because of FOLLOW.
    pub fn starts_with(&self, rule: usize, terminal: usize) -> bool {
        self.starts[rule].0.contains(terminal)
    }

    /// The rules in one cell. One that consumes the terminal in this very round comes first, and then
    /// the shortest way out, so that the parser never goes round a loop without reading.
    pub fn cell(&self, nonterminal: usize, terminal: usize) -> impl Iterator<Item = usize> + '_ {
        let consumes = move |&rule: &usize| {
            let body = &self.grammar.rules[rule].body;
            self.starts_with(rule, terminal)
                && match body[..body.len() - usize::from(self.grammar.loops(rule))] {
                    [Symbol::Terminal(..), ..] => true,
                    ref round => round.iter().any(|symbol| match *symbol {
                        Symbol::Terminal(name, _) => name == terminal,
                        Symbol::Nonterminal(inner) => self.first[inner].contains(terminal),
                    }),
                }
        };
        let is_listed = move |&rule: &usize| {
            self.starts_with(rule, terminal) || (self.starts[rule].1 && self.follow[nonterminal].contains(terminal))
        };
        let others = self.rules_of(nonterminal).rev().filter(move |rule| is_listed(rule) && !consumes(rule));
        self.rules_of(nonterminal).filter(consumes).chain(others)
    }

    /// Whether some cell holds more than one rule, so that the grammar is not LL(1).
    pub fn has_conflict(&self) -> bool {
        (0..self.nullable.len()).any(|nonterminal| {
            let mut taken = FixedBitSet::with_capacity(self.end + 1);
            self.starts[self.rules_of(nonterminal)].iter().any(|(start, is_nullable)| {
                let lookaheads = if *is_nullable { &(start | &self.follow[nonterminal]) } else { start };
                let clashes = !taken.is_disjoint(lookaheads);
                taken.union_with(lookaheads);
                clashes
            })
        })
    }
}
