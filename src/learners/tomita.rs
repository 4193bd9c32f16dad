//! The Tomita experiment of the EXS paper, on the samples of its table 3. Some of the languages have no
//! deterministic expression, so the grammar or automaton is judged, not a content model.

use super::ants::Automaton;
use super::{Observer, Samples, Word, silla};
use crate::automata::Matcher;
use crate::jobs::infer::{Learning, MOST_ANT_STATES};

/// Each language's strings. Which side a string is on follows from the language, as the table has slips.
const STRINGS: [&str; 7] = [
    "1 11 111 1111 11111 111111 1111111 11111111 0 10 01 00 011 110 11111110 10111111",
    "10 1010 101010 10101010 101010101010 1 0 11 00 01 101 100 1001010 10110 110101010",
    "1 0 01 00 11 100 110 111 000 100100 110000011100001 111101100010011100 10 101 010 1010 1110 10001 111010 1001000 \
     11111000 0111001101 1011 11011100110",
    "1 0 10 01 00 100100 001111110100 0100100100 11100 010 000 11000 0001 000000000 00000 11111000011 10111101111 \
     110101000001011 11001",
    "11 00 1001 0101 1010 1000111101 111111 0000 1001100001111010 1 0 111 010 00000000 1000 01 10 011 1110010100 \
     010111111110 0001",
    "10 01 1100 101010 111 000000 10111 0111101111 100100100 1 0 11 00 101 011 00000000 010111 10111101111 11001 \
     1001001001 1111",
    "1 0 10 01 11111 111 00110011 0101 0000100001111 00 00100 011111011111 1010 00110011000 0101010101 1011010 10101 \
     010100 101001 100100110101",
];

type Judge<'a> = &'a dyn Fn(&[usize]) -> bool;

fn belongs(language: usize, word: &[usize]) -> bool {
    let runs = Vec::from_iter(word.chunk_by(|left, right| left == right).map(|run| (run[0], run.len())));
    let ones: usize = word.iter().sum();
    match language {
        0 => ones == word.len(),
        1 => word.chunks(2).all(|pair| pair == [1, 0]),
        2 => !runs.iter().skip_while(|run| run.0 == 0 || run.1 % 2 == 0).any(|run| run.0 == 0 && run.1 % 2 == 1),
        3 => runs.iter().all(|run| run.0 == 1 || run.1 < 3),
        4 => ones.is_multiple_of(2) && word.len().is_multiple_of(2),
        5 => (2 * ones).abs_diff(word.len()).is_multiple_of(3),
        _ => runs.len() + word.first().unwrap_or(&0) <= 4,
    }
}

/// Percent right: SILLA on the samples and on all strings up to length 15, and then the ants likewise.
fn accuracies(language: usize, runs: u64) -> [f64; 4] {
    let strings = STRINGS[language]
        .split(' ')
        .chain([""])
        .map(|string| Word::from_iter(string.bytes().map(|digit| usize::from(digit - b'0'))));
    let given = Vec::from_iter(strings);
    let all = Vec::from_iter((0..=15).flat_map(|length| {
        (0..1_usize << length).map(move |bits| Word::from_iter((0..length).map(|place| bits >> place & 1)))
    }));
    let (accepted, rejected): (Vec<Word>, Vec<Word>) = given.iter().cloned().partition(|word| belongs(language, word));
    let samples = Samples::new(accepted.into_iter().map(|word| (word, 1)).collect(), rejected);
    let mut sums = [0.0; 4];
    for seed in 0..runs {
        let learning = Learning { seed, ..Learning::default() };
        let grammar =
            &silla::search(&samples, learning.silla, seed, Learning::silla_budget(&samples), Observer::none())[0].model;
        let dfa = crate::automata::Dfa::new(grammar);
        let matcher = Matcher::new(grammar);
        let by_silla = |word: &[usize]| match &dfa {
            Some(dfa) => word
                .iter()
                .try_fold(0, |state: usize, name| dfa.states[state].edges.get(name).copied())
                .is_some_and(|end| dfa.states[end].accepting),
            None => matcher.accepts(word),
        };
        let found = learning
            .colony(&samples)
            .search(&Automaton::new(None, &samples, MOST_ANT_STATES).unwrap(), Observer::none());
        let by_ants = |word: &[usize]| found.automata[0].1.accepts(word);
        let cases: [(Judge<'_>, &Vec<Word>); 4] =
            [(&by_silla, &given), (&by_silla, &all), (&by_ants, &given), (&by_ants, &all)];
        for (sum, (accepts, words)) in sums.iter_mut().zip(cases) {
            *sum += 100.0 * words.iter().filter(|word| accepts(word) == belongs(language, word)).count() as f64
                / words.len() as f64
                / runs as f64;
        }
    }
    sums
}

#[test]
fn the_two_simplest_languages_are_learnt_exactly() {
    assert_eq!([accuracies(0, 1), accuracies(1, 1)], [[100.0; 4]; 2]);
}

#[test]
#[ignore = "a benchmark: scripts/benchmark.sh runs it"]
fn benchmark() {
    let rows = Vec::from_iter((0..STRINGS.len()).map(|language| accuracies(language, 50)));
    let means: [f64; 4] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64);
    println!("\n| Tomita language | SILLA, samples | SILLA, all | Ants, samples | Ants, all |\n|---|--:|--:|--:|--:|");
    for (name, row) in (1..).map(|number| number.to_string()).zip(&rows).chain([("Mean".to_owned(), &means)]) {
        println!("| {name} | {} |", row.map(|percent| format!("{percent:.1}")).join(" | "));
    }
    println!("| The paper's SILLA | 89.6 | | | |\n| Its genetic programming | 76.65 | | | |");
    assert!(means[0] >= 89.6 && means[2] > 99.99 && means[3] >= 90.0, "{means:?}");
}
