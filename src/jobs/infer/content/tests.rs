use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::automata::testing::matches;
use crate::jobs::infer::summary::{Summary, summarize};
use crate::xml::ReadOptions;

/// Learns from one document for each word, whose letters are the root's children.
fn candidates(words: &[impl AsRef<str>], dialect: Dialect) -> Vec<(Method, Expr<char>)> {
    let mut summary = Summary::default();
    for word in words {
        let children: String = word.as_ref().chars().map(|name| format!("<{name}/>")).collect();
        summary.merge(
            &summarize("t.xml", format!("<root>{children}</root>").as_bytes(), ReadOptions::default()).unwrap().0,
        );
    }
    let summary = DialectSummary::new(&summary, dialect, crate::jobs::infer::Strictness::default());
    let (context, root) = summary.elements.iter().find(|(context, _)| context.parent.is_none()).unwrap();
    let letter = |name: &NameId| summary.name(*name).local.chars().next().unwrap();
    learn(&summary, context.name, root)
        .into_iter()
        .map(|candidate| (candidate.method, candidate.model.map(&mut &letter)))
        .collect()
}

fn best(words: &str) -> String {
    candidates(&words.split(' ').collect::<Vec<_>>(), Dialect::Xsd)[0].1.to_string()
}

#[test]
fn the_expected_model_wins() {
    for (words, model) in [
        ("abc", "(a, b, c)"),
        ("a b", "(a | b)"),
        ("abc ac", "(a, b?, c)"),
        ("abb a", "(a, b*)"),
        ("tdtd", "(t, d)+"),
        ("td tdd tdtd tddtd", "(t, d+)+"),
        ("htdtdtd htd htdtd", "(h, (t, d)+)"),
        ("ax ay az bx by bz cx cy cz", "((a | b | c), (x | y | z))"),
        ("ax ay bx bz cy cz ax by cz", "((a | b | c), (x | y | z))"),
        ("ab ba", "(a & b)"),
        ("abc acb ab bac", "(a & b & c?)"),
        ("aabab bba ba abb", "(a | b)+"),
        ("ab cd ab cd ab cd ab cd ab cd", "((a, b) | (c, d))"),
        ("aaa aaa aaa aaa aaa aaa", "a{3}"),
        ("aaa aaa", "a+"),
    ] {
        assert_eq!(best(words), model, "{words}");
    }
}

#[test]
fn every_candidate_accepts_every_word_and_names_each_child_once() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..1500 {
        let last = rng.random_range('a'..='g');
        let word = |rng: &mut ChaCha8Rng| (0..rng.random_range(0..6)).map(|_| rng.random_range('a'..=last)).collect();
        let mut words: Vec<String> = (0..rng.random_range(1..5)).map(|_| word(&mut rng)).collect();
        words = words.iter().cycle().take(words.len() * (1 + round % 2 * 5)).cloned().collect();
        for (method, model) in candidates(&words, Dialect::Xsd) {
            let symbols = model.symbols();
            assert_eq!(symbols.len(), std::collections::BTreeSet::from_iter(&symbols).len(), "{model}");
            for word in words.iter().take(4) {
                assert!(
                    matches(&model, &word.chars().collect::<Vec<_>>()),
                    "{method:?} {model} rejects {word} of {words:?}"
                );
            }
        }
    }
}
