use proptest::{prop_assert_eq, proptest};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::testing::{any_expr, matches, random_expr, seeded, words};
use super::*;

fn assert_same_language(left: &Expr<char>, right: &Expr<char>) {
    for word in words(5) {
        assert_eq!(matches(left, &word), matches(right, &word), "{left} and {right} differ on {word:?}");
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn tidying_and_unrolling_keep_the_language(expr in any_expr()) {
        assert_same_language(&expr, &expr.substitute(&mut |&symbol| Expr::symbol(symbol)));
        let unrolled = expr.without_counts();
        unrolled.expr.visit(&mut |particle| assert!(!particle.occurs.is_counted(), "{}", unrolled.expr));
        if !unrolled.is_widened {
            assert_same_language(&expr, &unrolled.expr);
        }
    }

    #[test]
    fn the_lazy_dfa_accepts_the_language(expr in any_expr()) {
        let matcher = Matcher::new(&expr);
        let mut dfa = LazyDfa::default();
        for word in words(4) {
            let mut state = dfa.start((), &matcher);
            for name in &word {
                state = dfa.step(state, &matcher, |symbol| symbol == name);
            }
            prop_assert_eq!(dfa.is_accepting(state), matches(&expr, &word), "{} on {:?}", expr, word);
        }
    }
}

#[test]
fn a_small_unordered_group_is_spelt_out_exactly() {
    let all = Expr::all([Expr::symbol('a'), Expr::symbol('b').optional(), Expr::symbol('c')]);
    let spelt = all.without_all();
    assert_same_language(&all, &spelt.expr);
    assert!(!spelt.is_widened);
}

#[test]
fn a_long_count_is_widened_rather_than_unrolled() {
    let unrolled = Expr::symbol('a').repeated(Occurs { min: 2, max: Some(100_000) }).without_counts();
    assert_eq!(unrolled.expr.to_string(), "(a, a+)");
    assert!(unrolled.is_widened);
}

#[test]
fn the_glushkov_automaton_accepts_the_language() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..200 {
        let expr = random_expr(&mut rng, 3, false);
        let automaton = Glushkov::new(&expr);
        for word in words(4) {
            let mut states = vec![automaton.start()];
            for symbol in &word {
                states = states.iter().flat_map(|&state| automaton.successors(state)).collect();
                states.retain(|&state| automaton.symbol(state) == symbol);
                states.sort_unstable();
                states.dedup();
            }
            assert_eq!(states.iter().any(|&state| automaton.is_final(state)), matches(&expr, &word), "{expr}");
        }
    }
}

#[test]
fn the_matcher_and_the_minimal_dfa_accept_the_language() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for round in 0..300 {
        let expr = match round % 10 {
            0 => Expr::all(['a', 'b', 'c'].map(|name| Expr::symbol(name).repeated(Occurs::new(rng.random(), false)))),
            _ => random_expr(&mut rng, 2, true),
        };
        let matcher = Matcher::new(&expr);
        let dfa = Dfa::new(&expr).unwrap();
        for word in words(5) {
            let end =
                word.iter().fold(matcher.start(), |progress, name| matcher.step(&progress, |symbol| symbol == name).0);
            let state = word.iter().try_fold(0, |state, name| dfa.states[state].edges.get(name).copied());
            let expected = matches(&expr, &word);
            assert_eq!(matcher.expected(&end).1, expected, "{expr} on {word:?}");
            assert_eq!(state.is_some_and(|state| dfa.states[state].accepting), expected, "{expr} on {word:?}");
        }
    }
}

#[test]
fn high_counts_are_counted_not_unrolled() {
    let inner = Expr::symbol('a').repeated(Occurs { min: 1, max: Some(100_000) });
    let matcher = Matcher::new(&inner.clone().repeated(Occurs { min: 1, max: Some(100_000) }));
    let progress = (0..5000).fold(matcher.start(), |progress, _| matcher.step(&progress, |_| true).0);
    assert!(progress.width() <= 2, "{}", progress.width());

    let matcher = Matcher::new(&inner);
    let full = (0..100_000).fold(matcher.start(), |progress, _| matcher.step(&progress, |_| true).0);
    assert_eq!(matcher.expected(&full), (vec![], true));
}

#[test]
fn a_clash_comes_with_a_shortest_example_and_a_rewrite() {
    for (model, example, rewrite) in [
        ("((a,b)|(a,c))", "a", "(a, (b | c))"),
        ("(x?,a?,x?)", "x", "((a, x?) | (x, a?, x?))?"),
        ("(t,a*,a)", "ta", "(t, a+)"),
        ("((a,b)*,a,c)", "a", "(a, (b, a)*, c)"),
        ("((a,b?,c?,d?,e?,f?)|(a,z))", "a", "(a, (z | (b?, c?, d?, e?, f?)))"),
    ] {
        let expr = testing::parse(model);
        assert_eq!(String::from_iter(expr.clash().unwrap().example), example, "{model}");
        let rewritten = expr.deterministic().unwrap();
        assert_eq!(rewritten.clash(), None);
        assert!(
            Dfa::new(&rewritten).unwrap() == Dfa::new(&testing::parse(rewrite)).unwrap(),
            "{model} gave {rewritten}"
        );
        assert!(rewritten.symbols().len() <= testing::parse(rewrite).symbols().len(), "{model} gave {rewritten}");
    }
    assert_eq!(testing::parse("((a|b)*,a,(a|b))").deterministic(), Err(NoRewrite::Impossible));
    let fixed_count = Expr::sequence([Expr::symbol('a').repeated(Occurs { min: 2, max: Some(2) }), Expr::symbol('a')]);
    assert_eq!(fixed_count.clash(), None);
}

#[test]
fn rewrites_are_deterministic_and_exact_and_widenings_lose_nothing() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..600 {
        let expr = random_expr(&mut rng, 3, false);
        match expr.deterministic() {
            Ok(rewritten) => {
                assert_eq!(rewritten.clash(), None, "{expr} gave {rewritten}");
                assert!(Dfa::new(&expr).unwrap() == Dfa::new(&rewritten).unwrap(), "{expr} gave {rewritten}");
            }
            Err(reason) => {
                assert!(reason == NoRewrite::TooLarge || expr.clash().is_some(), "{expr} is its own rewrite");
                let wider = expr.widened();
                assert_eq!(wider.clash(), None);
                assert!(
                    words(4).iter().all(|word| matches(&wider, word) || !matches(&expr, word)),
                    "{expr} gave {wider}"
                );
            }
        }
    }
}
