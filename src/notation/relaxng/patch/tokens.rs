//! Finds a pattern among the tokens of the compact syntax, together with its parentheses and annotations.

use std::ops::RangeInclusive;

use crate::notation::relaxng::syntax::{Kind, Token};
use crate::text::Span;

pub const OPERATORS: [&str; 3] = [",", "|", "&"];
pub const SIGNS: [&str; 3] = ["?", "*", "+"];

/// Indices of tokens.
pub type Run = RangeInclusive<usize>;

/// The last token is the end of the file.
pub struct Tokens(pub Vec<Token>);

impl Tokens {
    /// The keyword or sign at an index; empty for any other token, and before the first.
    pub fn fixed(&self, index: Option<usize>) -> &'static str {
        match index.and_then(|index| self.0.get(index)).map(|token| &token.kind) {
            Some(Kind::Fixed(fixed)) => fixed,
            _ => "",
        }
    }

    pub fn before(&self, run: &Run) -> &'static str {
        self.fixed(run.start().checked_sub(1))
    }

    pub fn after(&self, run: &Run) -> &'static str {
        self.fixed(Some(run.end() + 1))
    }

    fn nesting(&self, index: usize) -> i32 {
        match self.fixed(Some(index)) {
            "(" | "{" | "[" => 1,
            ")" | "}" | "]" => -1,
            _ => 0,
        }
    }

    /// The first of `indices` at which the brackets passed add up to `sum`.
    fn balanced(&self, mut indices: impl Iterator<Item = usize>, sum: i32) -> Option<usize> {
        let mut passed = 0;
        indices.find(|&index| {
            passed += self.nesting(index);
            passed == sum
        })
    }

    /// The tokens of `span`, and the brackets that those need to be whole.
    pub fn within(&self, span: Span) -> Option<Run> {
        let mut first = self.0.partition_point(|token| token.start < span.start);
        let mut last = self.0.partition_point(|token| token.start < span.end).checked_sub(1)?;
        let mut depth = 0;
        let mut lowest = 0;
        for index in first..=last {
            depth += self.nesting(index);
            lowest = lowest.min(depth);
        }
        if lowest < 0 {
            first = self.balanced((0..first).rev(), -lowest)?;
        }
        if depth > lowest {
            last = self.balanced(last + 1..self.0.len(), lowest - depth)?;
        }
        Some(first..=last)
    }

    /// As `within`, with all that belongs to the pattern around it.
    pub fn extent(&self, span: Span, text: &str) -> Option<Run> {
        let mut run = self.within(span)?;
        loop {
            let (first, last) = run.clone().into_inner();
            run = match (self.before(&run), self.after(&run)) {
                (_, ">>") => first..=self.balanced(last + 3..self.0.len(), 0)?,
                ("(", ")") => first - 1..=last + 1,
                ("]", _) if let Some(open) = self.annotation_ending_at(first - 1, text) => open..=last,
                _ if first > 0 && matches!(self.0[first - 1].kind, Kind::Documentation(_)) => first - 1..=last,
                _ => return Some(run),
            };
        }
    }

    /// `None` if the brackets follow a name, as those of an annotation do that stands on its own in a grammar.
    fn annotation_ending_at(&self, close: usize, text: &str) -> Option<usize> {
        let open = self.balanced((0..=close).rev(), 0)?;
        let is_named = open.checked_sub(1).map(|index| &self.0[index]).is_some_and(|name| {
            matches!(name.kind, Kind::Identifier(_) | Kind::Prefixed(..))
                && !text[name.end..self.0[open].start].contains(['\n', '\r'])
        });
        (!is_named).then_some(open)
    }

    /// The keywords and signs of a run that stand outside all its brackets.
    pub fn outermost(&self, run: &Run) -> Vec<&'static str> {
        let mut depth = 0;
        let outside = run.clone().filter(|&index| {
            depth += self.nesting(index);
            depth == 0
        });
        outside.map(|index| self.fixed(Some(index))).collect()
    }

    /// Whether it needs parentheses to stand beside `operator`.
    pub fn is_looser(&self, run: &Run, operator: &str) -> bool {
        let outermost = self.outermost(run);
        let is_declaration = outermost.iter().any(|word| matches!(*word, "element" | "attribute"));
        outermost.iter().any(|&own| own != operator && OPERATORS.contains(&own) || own == "-" && !is_declaration)
    }
}
