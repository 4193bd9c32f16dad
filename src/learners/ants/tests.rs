use super::*;
use crate::automata::Dfa;
use crate::automata::testing::{numbered, parse, spelt, word};

fn learn(old: Option<&str>, accepted: &str, rejected: &str) -> String {
    let samples = Samples {
        accepted: accepted.split(' ').map(|letters| (word(letters), 1)).collect(),
        rejected: rejected.split_terminator(' ').map(word).collect(),
    };
    let old = old.map(|model| Dfa::new(&numbered(&parse(model))).unwrap());
    let colony = Colony { samples: &samples, settings: AntSettings::default(), seed: 0, budget: usize::MAX };
    let found = colony.search(&Automaton::new(old.as_ref(), &samples, 500).unwrap(), Observer::none());
    spelt(&found.models(&samples)[0].0)
}

#[test]
fn example_7_grafts_the_rest_of_a_sequence_as_a_branch() {
    let old = Dfa::new(&numbered(&parse("(a,(b|c),d+)"))).unwrap();
    let grafted =
        Automaton::new(Some(&old), &Samples { accepted: vec![(word("acqddd"), 1)], rejected: Vec::new() }, 500)
            .unwrap();
    assert_eq!((grafted.old, grafted.size()), (4, 8));
    assert!(grafted.accepts(&word("acqddd")) && grafted.accepts(&word("abd")) && !grafted.accepts(&word("acqd")));
    assert_eq!(grafted.merged(1, 2), None, "old states never merge");
}

#[test]
fn example_8_merges_the_branch_back() {
    assert_eq!(learn(Some("(a,(b|c),d+)"), "acqddd", ""), "(a,(b|c),q?,d+)");
}

#[test]
fn loops_are_found_and_rejected_sequences_honoured() {
    assert_eq!(learn(None, "ab abab ababab", ""), "(a,b)+");
    assert_eq!(learn(None, "aba", "a ababa"), "(a,b,a)");
}
