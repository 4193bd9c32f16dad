//! Random expressions, and a matcher written straight from the definition to judge the real ones.

use std::collections::BTreeSet;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, option, prop_oneof, sample};
use rand::{Rng, seq::IndexedRandom};

use super::{Compositor, Expr, Node, Occurs};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Expressions over `a`, `b` and `c`, with counts. One that fails a test shrinks to a small one.
pub fn any_expr() -> impl Strategy<Value = Expr<char>> {
    let occurs = || {
        let counted = (0..3_u32, option::of(0..3_u32))
            .prop_map(|(min, more)| Occurs { min, max: more.map(|more| (min + more).max(1)) });
        prop_oneof![3 => sample::select(vec![Occurs::ONCE, Occurs::OPTIONAL, Occurs::STAR, Occurs::PLUS]), 1 => counted]
    };
    let symbol = (sample::select(vec!['a', 'b', 'c']), occurs())
        .prop_map(|(name, occurs)| Expr { occurs, ..Expr::symbol(name) });
    symbol.prop_recursive(2, 9, 3, move |member| {
        let compositor = sample::select(vec![Compositor::Sequence, Compositor::Choice]);
        (compositor, collection::vec(member, 1..4), occurs())
            .prop_map(|(compositor, members, occurs)| Expr { occurs, ..Expr::group(compositor, members) })
    })
}

pub fn random_expr(rng: &mut impl Rng, depth: u32, counts: bool) -> Expr<char> {
    let body = if depth == 0 || rng.random_ratio(1, 4) {
        Expr::symbol(rng.random_range('a'..='c'))
    } else {
        let compositor = *[Compositor::Sequence, Compositor::Choice].choose(rng).unwrap();
        Expr::group(compositor, (0..rng.random_range(1..4)).map(|_| random_expr(rng, depth - 1, counts)).collect())
    };
    let occurs = match rng.random_range(0..if counts { 9 } else { 7 }) {
        0 => Occurs::OPTIONAL,
        1 => Occurs::STAR,
        2 => Occurs::PLUS,
        7 | 8 => {
            let min = rng.random_range(0..3);
            Occurs { min, max: rng.random_ratio(3, 4).then(|| (min + rng.random_range(0..3)).max(1)) }
        }
        _ => Occurs::ONCE,
    };
    Expr { occurs, ..body }
}

/// Every word over `a`, `b` and `c` up to a length.
pub fn words(longest: usize) -> Vec<Vec<char>> {
    let mut words = vec![Vec::new()];
    let mut next = 0;
    while words[next].len() < longest {
        for symbol in 'a'..='c' {
            words.push([words[next].as_slice(), &[symbol]].concat());
        }
        next += 1;
    }
    words
}

pub fn matches<S: PartialEq + Clone>(expr: &Expr<S>, word: &[S]) -> bool {
    ends(expr, word, &BTreeSet::from([0])).contains(&word.len())
}

fn ends<S: PartialEq + Clone>(expr: &Expr<S>, word: &[S], starts: &BTreeSet<usize>) -> BTreeSet<usize> {
    let rounds = expr.occurs.max.unwrap_or(expr.occurs.min + word.len() as u32);
    let mut reached = starts.clone();
    let mut found = if expr.occurs.min == 0 { starts.clone() } else { BTreeSet::new() };
    for round in 1..=rounds {
        reached = body_ends(&expr.node, word, &reached);
        if round >= expr.occurs.min {
            if reached.is_subset(&found) {
                break;
            }
            found.extend(&reached);
        }
    }
    found
}

fn body_ends<S: PartialEq + Clone>(node: &Node<S>, word: &[S], starts: &BTreeSet<usize>) -> BTreeSet<usize> {
    match node {
        Node::Symbol(symbol) => starts.iter().filter(|&&at| word.get(at) == Some(symbol)).map(|at| at + 1).collect(),
        Node::Group(Compositor::Choice, members) => members.iter().flat_map(|m| ends(m, word, starts)).collect(),
        Node::Group(Compositor::All, members) if !members.is_empty() => (0..members.len())
            .flat_map(|index| {
                let mut rest = members.clone();
                let reached = ends(&rest.remove(index), word, starts);
                body_ends(&Node::Group(Compositor::All, rest), word, &reached)
            })
            .collect(),
        Node::Group(_, members) => members.iter().fold(starts.clone(), |at, member| ends(member, word, &at)),
    }
}

/// Reads a DTD content model whose names are single letters.
pub fn parse(model: &str) -> Expr<char> {
    let source = crate::text::Source::new("t.dtd", &format!("<!ELEMENT e {model}>"));
    match &crate::xml::dtd::parse_shared(&source, &crate::xml::NoExternals).unwrap().elements[0].content {
        crate::xml::dtd::ContentSpec::Children(model) => model.map(&mut |name| name.chars().next().unwrap()),
        other => panic!("{other:?} is not element content"),
    }
}

/// `a` is 0, `b` is 1, and so on.
pub fn word(letters: &str) -> Vec<usize> {
    letters.bytes().map(|letter| usize::from(letter - b'a')).collect()
}

pub fn numbered(model: &Expr<char>) -> Expr<usize> {
    model.map(&mut |&letter| letter as usize - 'a' as usize)
}

/// Without spaces, as [`parse`] takes it.
pub fn spelt(model: &Expr<usize>) -> String {
    model.map(&mut |&number| char::from(b'a' + number as u8)).parenthesized().replace(' ', "")
}
