use rand::SeedableRng;
use rand::seq::IndexedRandom;

use super::*;
use crate::automata::testing::{numbered, parse, random_expr, spelt, word, words};

fn search(model: &Expr<usize>, samples: &Samples, budget: usize) -> Found {
    Search::new(samples, &|_| true, budget, Observer::none()).run(model)
}

#[test]
fn each_operation_is_found_where_it_is_the_least_change() {
    for (model, accepted, rejected, expected) in [
        ("(a,b)", "abc", "", "(a,b,c?)"),
        ("(a,b)", "a", "", "(a,b?)"),
        ("(a,b)", "abbb", "", "(a,b+)"),
        ("(a,b?)", "abb", "", "(a,b*)"),
        ("(a,b)", "ac", "", "(a,(b|c))"),
        ("(a,b)", "abab", "", "(a,b)+"),
        ("(a|b)*", "ca", "", "(a|b|c)*"),
        ("(a|b)*", "ca", "ac", "(c?,(a|b)*)"),
        ("(a,b,c,d)", "ad", "", "(a,(b,c)?,d)"),
        ("(a,(b|c),d+)", "acqddd", "", "(a,(b|c),q?,d+)"),
        ("(a,b,c)", "xxabc ac abcc", "", "(x*,a,b?,c+)"),
    ] {
        let samples = Samples {
            accepted: accepted.split(' ').map(|letters| (word(letters), 1)).collect(),
            rejected: rejected.split_terminator(' ').map(word).collect(),
        };
        assert_eq!(spelt(&search(&numbered(&parse(model)), &samples, 5000).models[0]), expected);
    }
}

#[test]
fn results_are_sound_conservative_and_deterministic_on_any_budget() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let all = words(4);
    let mut solved = 0;
    for round in 0..300 {
        let model = std::iter::repeat_with(|| numbered(&random_expr(&mut rng, 2, false)))
            .find(|model| model.clash().is_none())
            .unwrap();
        let samples = Samples {
            accepted: all.choose_multiple(&mut rng, 2).map(|letters| (word(&String::from_iter(letters)), 1)).collect(),
            rejected: Vec::new(),
        };
        let found = search(&model, &samples, if round % 2 == 0 { 60 } else { 2000 });
        solved += usize::from(!found.models.is_empty());
        for result in found.models {
            assert!(
                samples.fit(&result) && result.clash().is_none() && model.word_outside(&result) == Ok(None),
                "{model} gave {result}"
            );
        }
    }
    assert!(solved > 270, "{solved}");
}
