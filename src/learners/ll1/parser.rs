//! The predictive stack parser, which reports where a word fails so that ILLA can change the model there.
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.2, figure 6. Its X
//! is the top of `stack`, and its a is `next`.

use super::{Rule, Symbol, Table};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Expand { rule: usize },
    Match { particle: usize },
    Accept,
    Fail,
}

/// The parser just before it acts. The top of the stack is last.
pub struct Configuration<'a> {
    pub stack: &'a [Symbol],
    pub read: usize,
    pub action: Action,
}

/// Where a parse failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stuck {
    /// How many names were matched.
    pub read: usize,
    /// The particle that matched the last of them. What is on the stack follows from it.
    pub after: Option<usize>,
}

impl Table {
    pub fn parse(&self, word: &[usize]) -> Result<(), Stuck> {
        self.parse_observed(word, |_| ())
    }

    /// A cell with several rules takes its first. That is right for every deterministic model,
    /// since models such as `(a+ | b)*` conflict only over which loop the same `a` belongs to.
    #[inline]
    pub fn parse_observed(&self, word: &[usize], mut observe: impl FnMut(Configuration<'_>)) -> Result<(), Stuck> {
        let mut stack = vec![Symbol::Nonterminal(0)];
        let mut stuck = Stuck { read: 0, after: None };
        loop {
            // A name that the grammar lacks has no column.
            let next = word.get(stuck.read).map_or(Some(self.end), |&name| (name < self.end).then_some(name));
            let action = match (stack.last(), next) {
                (None, Some(next)) if next == self.end => Action::Accept,
                (Some(&Symbol::Terminal(name, particle)), Some(next)) if name == next => Action::Match { particle },
                (Some(&Symbol::Nonterminal(top)), Some(next)) => {
                    self.cell(top, next).next().map_or(Action::Fail, |rule| Action::Expand { rule })
                }
                _ => Action::Fail,
            };
            observe(Configuration { stack: &stack, read: stuck.read, action });
            stack.pop();
            match action {
                Action::Expand { rule } => stack.extend(self.grammar.rules[rule].body.iter().rev()),
                Action::Match { particle } => stuck = Stuck { read: stuck.read + 1, after: Some(particle) },
                Action::Accept => return Ok(()),
                Action::Fail => return Err(stuck),
            }
        }
    }

    /// For each particle, the fewest and the most rounds it had where it was reached in parsing `words`.
    /// A particle that was never reached has `None`. Every word must parse.
    pub fn rounds<'w>(&self, words: impl IntoIterator<Item = &'w [usize]>) -> Vec<Option<(u32, u32)>> {
        let mut bounds: Vec<Option<(u32, u32)>> = vec![None; self.grammar.particles];
        let mut counts = vec![0; bounds.len()];
        let mut observe = |Configuration { action, .. }: Configuration<'_>| {
            let (particle, has_round, goes_on) = match action {
                Action::Expand { rule } => {
                    let Rule { head, is_round, .. } = self.grammar.rules[rule];
                    (self.grammar.nonterminals[head].particle, is_round, self.grammar.loops(rule))
                }
                Action::Match { particle }
                    if self.grammar.nonterminals.binary_search_by_key(&particle, |own| own.particle).is_err() =>
                {
                    (particle, true, false)
                }
                _ => return,
            };
            counts[particle] += u32::from(has_round);
            if !goes_on {
                let count = std::mem::take(&mut counts[particle]);
                bounds[particle] =
                    Some(bounds[particle].map_or((count, count), |(least, most)| (least.min(count), most.max(count))));
            }
        };
        words.into_iter().for_each(|word| _ = self.parse_observed(word, &mut observe));
        bounds
    }
}
