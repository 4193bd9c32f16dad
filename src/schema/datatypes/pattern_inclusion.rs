//! Whether one pattern matches everything that another does. Both become expressions over the classes of characters
//! that they can tell apart, and are then compared as content models are.

use std::collections::{BTreeMap, BTreeSet};

use regex_syntax::hir::{Class, Hir, HirKind};

use super::Pattern;
use crate::automata::{Compositor, Expr, Occurs};

/// Ranges of code points, each with its end excluded.
type Characters = Vec<(u32, u32)>;

impl Pattern {
    /// `false` also where it cannot be decided.
    pub fn is_within(pattern: &str, alternatives: &[&str]) -> bool {
        alternatives.contains(&pattern) || decide(pattern, alternatives) == Some(true)
    }
}

fn decide(pattern: &str, alternatives: &[&str]) -> Option<bool> {
    let read = |pattern: &&str| expression(&Pattern::syntax(pattern)?);
    let narrow = read(&pattern)?;
    let wide = Expr::group(Compositor::Choice, alternatives.iter().map(read).collect::<Option<_>>()?);
    let sets = BTreeSet::from_iter(narrow.symbols().into_iter().chain(wide.symbols()));
    let has = |set: &Characters, point: u32| set.iter().any(|&(start, end)| (start..end).contains(&point));
    // One character stands for all that belong to the same sets.
    let edges = sets.iter().flat_map(|set| set.iter().flat_map(|&(start, end)| [start, end]));
    let by_membership = BTreeMap::from_iter(
        BTreeSet::from_iter(edges)
            .into_iter()
            .map(|point| (Vec::from_iter(sets.iter().map(|set| has(set, point))), point)),
    );
    let members =
        &mut |set: &Characters| Vec::from_iter(by_membership.values().copied().filter(|&point| has(set, point)));
    Some(narrow.expand(members).word_outside(&wide.expand(members)).ok()?.is_none())
}

fn expression(syntax: &Hir) -> Option<Expr<Characters>> {
    let range = |first: char, last: char| (u32::from(first), u32::from(last) + 1);
    let group =
        |compositor, parts: &[Hir]| Some(Expr::group(compositor, parts.iter().map(expression).collect::<Option<_>>()?));
    match syntax.kind() {
        HirKind::Empty => Some(Expr::empty()),
        HirKind::Literal(literal) => {
            let characters = str::from_utf8(&literal.0).ok()?.chars();
            Some(Expr::group(Compositor::Sequence, characters.map(|c| Expr::symbol(vec![range(c, c)])).collect()))
        }
        HirKind::Class(Class::Unicode(class)) => {
            Some(Expr::symbol(class.ranges().iter().map(|part| range(part.start(), part.end())).collect()))
        }
        HirKind::Repetition(repeated) => Some(Expr {
            occurs: Occurs { min: repeated.min, max: repeated.max },
            ..group(Compositor::Sequence, std::slice::from_ref(&repeated.sub))?
        }),
        HirKind::Concat(parts) => group(Compositor::Sequence, parts),
        HirKind::Alternation(parts) => group(Compositor::Choice, parts),
        HirKind::Class(Class::Bytes(_)) | HirKind::Look(_) | HirKind::Capture(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inclusion_follows_the_language_and_not_the_spelling() {
        for (narrow, wide, holds) in [
            ("[A-Z]{3}", &["[A-Z0-9]{2,4}"][..], true),
            ("[A-Z0-9]{3}", &["[A-Z]{3}"], false),
            ("a+", &["aa*"], true),
            ("[0-9]{1,2}", &["[0-9]", "\\d\\d"], true),
            ("\\d", &["[0-9]"], false),
            ("a*", &["a+"], false),
        ] {
            assert_eq!(Pattern::is_within(narrow, wide), holds, "{narrow} in {wide:?}");
        }
    }
}
