//! Content models as LL(1) grammars: FIRST, FOLLOW, the table, and the stack parser.
//!
//! Terminals are element names, given as numbers. Every nonterminal stands for one particle of the model, so a place in
//! a parse is also a place in the model. A "round" is one repetition of a particle.
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.2. [`Grammar::new`]
//! makes the kind of grammar that its figure 5 shows.

mod parser;
mod table;

pub use parser::{Action, Stuck};
pub use table::Table;

use crate::automata::{Compositor, Expr, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// An element name, and the particle in which it stands.
    Terminal(usize, usize),
    Nonterminal(usize),
}

/// A production, from the nonterminal `head` to `body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub head: usize,
    pub body: Vec<Symbol>,
    /// Whether using it starts a round of its head's particle, rather than leaving that out.
    pub is_round: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Nonterminal {
    /// Particles are numbered parents first, as [`Expr::visit`] meets them.
    pub particle: usize,
    /// It stands for the rounds after the first.
    pub is_tail: bool,
}

/// Nonterminal 0 is the start. Counts are read as plain loops, and any order as a repeated choice.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    pub nonterminals: Vec<Nonterminal>,
    particles: usize,
}

impl Grammar {
    pub fn new(model: &Expr<usize>) -> Self {
        let mut grammar = Self::default();
        grammar.add(model, true);
        grammar.rules.sort_by_key(|rule| rule.head);
        grammar
    }

    /// Whether a rule ends by coming back for more rounds of its own particle.
    pub fn loops(&self, rule: usize) -> bool {
        let Rule { head, body, .. } = &self.rules[rule];
        matches!(body.last(), Some(&Symbol::Nonterminal(tail)) if self.nonterminals[tail].particle == self.nonterminals[*head].particle)
    }

    fn fresh(&mut self, particle: usize, is_tail: bool) -> usize {
        self.nonterminals.push(Nonterminal { particle, is_tail });
        self.nonterminals.len() - 1
    }

    fn add(&mut self, expr: &Expr<usize>, is_root: bool) -> Symbol {
        let particle = self.particles;
        self.particles += 1;
        let is_unordered = matches!(expr.node, Node::Group(Compositor::All, _));
        let is_optional = expr.occurs.min == 0 || (is_unordered && expr.is_nullable());
        let repeats = expr.occurs.repeats() || is_unordered;
        if let (Node::Symbol(name), false) = (&expr.node, is_optional || repeats || is_root) {
            return Symbol::Terminal(*name, particle);
        }
        let head = self.fresh(particle, false);
        let tail = repeats.then(|| if is_optional { head } else { self.fresh(particle, true) });
        let rounds = match &expr.node {
            Node::Symbol(name) => vec![vec![Symbol::Terminal(*name, particle)]],
            Node::Group(Compositor::Sequence, members) => {
                vec![members.iter().map(|member| self.add(member, false)).collect()]
            }
            Node::Group(_, members) => members.iter().map(|member| vec![self.add(member, false)]).collect(),
        };
        for head in std::iter::once(head).chain(tail.filter(|&tail| tail != head)) {
            let round = |round: &Vec<Symbol>| Rule {
                head,
                body: round.iter().copied().chain(tail.map(Symbol::Nonterminal)).collect(),
                is_round: true,
            };
            self.rules.extend(rounds.iter().map(round));
        }
        self.rules.extend(tail.or(is_optional.then_some(head)).map(|head| Rule {
            head,
            body: Vec::new(),
            is_round: false,
        }));
        Symbol::Nonterminal(head)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::automata::testing::{matches, numbered, parse, random_expr, word, words};

    #[test]
    fn the_parser_accepts_the_language_of_every_deterministic_model() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for model in (0..1500).map(|_| random_expr(&mut rng, 3, false)) {
            let table = Table::new(Grammar::new(&numbered(&model)));
            let is_deterministic = model.clash().is_none();
            assert!(is_deterministic || table.has_conflict(), "{model}");
            for letters in words(4).into_iter().filter(|_| is_deterministic) {
                assert_eq!(
                    table.parse(&word(&String::from_iter(&letters))).is_ok(),
                    matches(&model, &letters),
                    "{model} on {letters:?}"
                );
            }
        }
    }

    #[test]
    fn first_and_follow_are_the_textbook_sets() {
        let table = Table::new(Grammar::new(&numbered(&parse("(a,b*,c?)"))));
        let sets =
            |sets: &[fixedbitset::FixedBitSet]| Vec::from_iter(sets.iter().map(|set| Vec::from_iter(set.ones())));
        assert_eq!(sets(&table.first), [vec![0], vec![1], vec![2]]);
        assert_eq!(sets(&table.follow), [vec![table.end], vec![2, table.end], vec![table.end]]);
        assert_eq!(table.nullable, [false, true, true]);
    }
}
