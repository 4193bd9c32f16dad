//! Runs a pattern. regex-automata is fastest, but it writes out every round of a count, which for `\p{L}{1,2000}` takes
//! seconds and hundreds of megabytes. Such patterns go to the automaton with counters that content models use.

use regex_automata::meta::Regex;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::automata::{Compositor, Expr, Matcher, Occurs};

/// The most ranges of characters that a pattern may have once its counts are written out.
const MOST_UNROLLED: u64 = 15_000;

pub enum Engine {
    Unrolled(Regex),
    Counting(Matcher<ClassUnicode>),
}

impl Engine {
    /// `syntax` is anchored at both ends.
    pub fn new(syntax: &Hir) -> Self {
        let unrolled = (unrolled_size(syntax) <= MOST_UNROLLED).then(|| Regex::builder().build_from_hir(syntax).ok());
        unrolled.flatten().map_or_else(|| Self::Counting(Matcher::new(&expression(syntax))), Self::Unrolled)
    }

    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Unrolled(regex) => regex.is_match(text),
            Self::Counting(matcher) => {
                let step = |progress, c: char| {
                    let (next, _) = matcher.step(&progress, |class| has(class, c));
                    (next.width() > 0).then_some(next)
                };
                text.chars().try_fold(matcher.start(), step).is_some_and(|end| matcher.expected(&end).1)
            }
        }
    }
}

fn has(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

fn unrolled_size(syntax: &Hir) -> u64 {
    match syntax.kind() {
        HirKind::Class(Class::Unicode(class)) => class.ranges().len() as u64,
        HirKind::Literal(literal) => literal.0.len() as u64,
        HirKind::Repetition(repeated) => {
            unrolled_size(&repeated.sub).saturating_mul(repeated.max.unwrap_or(repeated.min).max(1).into())
        }
        other => other.subs().iter().map(unrolled_size).fold(1, u64::saturating_add),
    }
}

fn expression(syntax: &Hir) -> Expr<ClassUnicode> {
    let group = |compositor| Expr::group(compositor, syntax.kind().subs().iter().map(expression).collect());
    match syntax.kind() {
        HirKind::Literal(literal) => {
            let one = |c| Expr::symbol(ClassUnicode::new([ClassUnicodeRange::new(c, c)]));
            Expr::group(Compositor::Sequence, String::from_utf8_lossy(&literal.0).chars().map(one).collect())
        }
        HirKind::Class(Class::Unicode(class)) => Expr::symbol(class.clone()),
        HirKind::Repetition(repeated) => {
            Expr { occurs: Occurs { min: repeated.min, max: repeated.max }, ..group(Compositor::Sequence) }
        }
        // With Unicode on, only the class of no character is one of bytes.
        HirKind::Alternation(_) | HirKind::Class(Class::Bytes(_)) => group(Compositor::Choice),
        HirKind::Concat(_) | HirKind::Capture(_) | HirKind::Empty | HirKind::Look(_) => group(Compositor::Sequence),
    }
}
