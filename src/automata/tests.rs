use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::testing::{matches, random_expr, words};
use super::*;

fn assert_same_language(left: &Expr<char>, right: &Expr<char>) {
    for word in words(5) {
        assert_eq!(matches(left, &word), matches(right, &word), "{left} and {right} differ on {word:?}");
    }
}

#[test]
fn tidying_and_unrolling_keep_the_language() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..400 {
        let expr = random_expr(&mut rng, 2, true);
        assert_same_language(&expr, &expr.substitute(&mut |&symbol| Expr::symbol(symbol)));
        let mut widened = false;
        let unrolled = expr.without_counts(&mut widened);
        unrolled.visit(&mut |particle| assert!(!particle.occurs.is_counted(), "{unrolled}"));
        if !widened {
            assert_same_language(&expr, &unrolled);
        }
    }
}

#[test]
fn a_small_unordered_group_is_spelt_out_exactly() {
    let all = Expr::all([Expr::symbol('a'), Expr::symbol('b').optional(), Expr::symbol('c')]);
    let mut widened = false;
    assert_same_language(&all, &all.without_all(&mut widened));
    assert!(!widened);
}

#[test]
fn a_long_count_is_widened_rather_than_unrolled() {
    let mut widened = false;
    let expr = Expr::symbol('a').repeated(Occurs { min: 2, max: Some(100_000) });
    assert_eq!(expr.without_counts(&mut widened).to_string(), "(a, a+)");
    assert!(widened);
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
