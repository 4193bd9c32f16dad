use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::automata::Automata;
use super::continuation::{Continuations, Partial, Tester};
use super::fields::Fields;
use super::{constraints, parse_constraints};
use crate::files::schema::LoadedSchema;
use crate::text::Source;
use crate::xml::NoExternals;

/// Tries every set of values for each of the fields, which have one column each.
fn has_values(rules: &[(usize, &str, usize)], leaves: [u64; 3]) -> bool {
    const VALUES: u32 = 4;
    let sets = |field: usize| {
        (0..1_u32 << VALUES)
            .filter(move |set| u64::from(set.count_ones()) <= leaves[field] && (*set == 0) == (leaves[field] == 0))
    };
    let holds = |sets: [u32; 3]| {
        rules.iter().all(|&(field, rule, other)| match rule {
            "unique" => u64::from(sets[field].count_ones()) == leaves[field],
            "include" => sets[field] & !sets[other] == 0,
            _ => sets[field] < 2 << other,
        })
    };
    sets(0).any(|a| sets(1).any(|b| sets(2).any(|c| holds([a, b, c]))))
}

/// Every completion, up to a number of leaves.
fn can_finish(automata: &Automata<'_>, rules: &[(usize, &str, usize)], pending: Vec<usize>, leaves: [u64; 3]) -> bool {
    let mut todo = vec![(pending, leaves)];
    let mut seen = BTreeSet::new();
    while let Some((mut pending, leaves)) = todo.pop() {
        let Some(state) = pending.pop() else { if has_values(rules, leaves) { return true } else { continue } };
        for edge in automata.edges_of(state) {
            let mut pending = pending.clone();
            let mut leaves = leaves;
            pending.extend(automata.onward(edge).filter(|&next| next != super::automata::DONE));
            count(automata, edge, &mut leaves);
            if leaves.iter().all(|&count| count <= 12) && pending.len() < 12 && seen.insert((pending.clone(), leaves)) {
                todo.push((pending, leaves));
            }
        }
    }
    false
}

fn count(automata: &Automata<'_>, edge: &super::automata::Edge, leaves: &mut [u64; 3]) {
    if let super::automata::Step::Leaf(column) = edge.step {
        leaves["abc".find(&automata.label(column)).unwrap()] += 1;
    }
}

#[test]
fn the_continuation_test_agrees_with_brute_force() {
    const ROOTS: &[&str] =
        &["(a, g*)", "(a, a, g?, b?)", "((a, b) | (c, g+))", "(g, g?, c)", "(a?, (b, b, g)*)", "(c | (a, g))"];
    const GROUPS: &[&str] = &["(a, b, b)", "(b | c)", "(b*, c)", "(a, c?)", "(c, c, a*)"];
    let mut verdicts = [0, 0];
    let mut programs = 0;
    for seed in 0..300 {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let leaves = ["a", "b", "c"].map(|name| format!("<!ELEMENT {name} (#PCDATA)>")).concat();
        let dtd = format!(
            "<!ELEMENT r {}><!ELEMENT g {}>{leaves}",
            ROOTS.choose(&mut rng).unwrap(),
            GROUPS.choose(&mut rng).unwrap()
        );
        // Every field has a domain of at most four values, which keeps the brute force complete.
        let mut rules = Vec::from_iter((0..3).map(|field| (field, "domain", rng.random_range(0..4))));
        rules.extend((0..4).map(|_| {
            (rng.random_range(0..3), *["unique", "include"].choose(&mut rng).unwrap(), rng.random_range(0..3))
        }));
        let line = |&(field, rule, other): &(usize, &str, usize)| match (&"abc"[field..=field], rule) {
            (label, "unique") => format!("unique {label}\n"),
            (label, "include") => format!("include {label} in {}\n", &"abc"[other..=other]),
            (label, _) => format!("domain {label} {}\n", &"0 1 2 3"[..=2 * other]),
        };
        let loaded = LoadedSchema::read(&[Source::new("s.dtd", &dtd)], &NoExternals).ok().unwrap();
        let text = rules.iter().map(line).collect::<String>();
        let automata = Automata::new(&loaded.compiled);
        let fields = Fields::new(
            &automata,
            &constraints::resolve(&parse_constraints(&Source::new("c", &text)).unwrap(), &automata).unwrap(),
        );
        let tester =
            Tester { automata: &automata, fields: &fields, continuations: &Continuations::new(&automata, &fields) };
        let mut partial: Partial = tester.start(0);
        let mut pending = vec![automata.kinds[0].start];
        let mut leaves = [0; 3];
        for _ in 0..10 {
            let verdict = tester.can_finish(&partial);
            assert_eq!(
                verdict,
                can_finish(&automata, &rules, pending.clone(), leaves),
                "seed {seed}: {dtd}\n{text}{partial:?}"
            );
            verdicts[usize::from(verdict)] += 1;
            let Some(state) = pending.pop() else { break };
            let edge = automata.edges_of(state).choose(&mut rng).unwrap();
            tester.follow(&mut partial, state, edge, true);
            pending.extend(automata.onward(edge).filter(|&next| next != super::automata::DONE));
            count(&automata, edge, &mut leaves);
        }
        programs += tester.continuations.solved.get();
    }
    assert!(verdicts[0] > 300 && verdicts[1] > 300 && programs > 50, "{verdicts:?}, {programs}");
}
