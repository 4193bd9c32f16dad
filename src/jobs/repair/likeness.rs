//! How alike two names are: as a slip of the pen, and as two versions' words for one thing.

use super::respelling::folded;

/// The starts that turn one word into its opposite, as in `paid` and `unpaid`, or `included` and `excluded`.
const OPPOSITES: [(&str, &str); 18] = [
    ("", "un"),
    ("", "in"),
    ("", "non"),
    ("", "not"),
    ("", "no"),
    ("", "dis"),
    ("", "de"),
    ("min", "max"),
    ("in", "ex"),
    ("im", "ex"),
    ("in", "out"),
    ("in", "de"),
    ("en", "dis"),
    ("en", "de"),
    ("up", "down"),
    ("on", "off"),
    ("a", "de"),
    ("old", "new"),
];

/// Whether two names that look alike mean different things: opposites, or members of a numbered series.
fn are_told_apart(left: &str, right: &str) -> bool {
    let digits = |name: &str| String::from_iter(name.chars().filter(char::is_ascii_digit));
    let [left, right] = [left, right].map(words);
    let shared = left.iter().zip(&right).take_while(|(ours, theirs)| ours == theirs).count();
    let [left, right] = [left, right].map(|words| words[shared..].concat());
    let is_opposite =
        |(one, other): (&str, &str)| left.strip_prefix(one).is_some_and(|stem| right.strip_prefix(other) == Some(stem));
    let [ours, theirs] = [digits(&left), digits(&right)];
    OPPOSITES.iter().any(|&(one, other)| is_opposite((one, other)) || is_opposite((other, one)))
        || (!ours.is_empty() && ours.len() == theirs.len() && ours != theirs)
}

/// The edits between a name and the one that it is a slip for, or `None` if it is no slip. More than one make it a guess.
pub fn slip_distance(written: &str, meant: &str) -> Option<usize> {
    edit_distance(written, meant).filter(|_| !are_told_apart(written, meant))
}

fn edit_distance(written: &str, meant: &str) -> Option<usize> {
    const LONGEST: usize = 128;
    let [written, meant] = [written, meant].map(folded);
    let [length, other] = [&written, &meant].map(|name| name.chars().count());
    // In a name of two letters, only a letter too many or too few is a likelier story than another name.
    let allowed = (length / 3).min(3).max(usize::from(length == 2 && other != 2));
    let is_near = length <= LONGEST && length.abs_diff(other) <= allowed;
    is_near.then(|| strsim::osa_distance(&written, &meant)).filter(|&distance| distance <= allowed)
}

/// `BICOrBEI` has the words bic, or and bei.
fn words(name: &str) -> Vec<String> {
    let letters = Vec::from_iter(name.chars());
    let mut words = vec![String::new()];
    for (index, &c) in letters.iter().enumerate() {
        let follows_small = index > 0 && letters[index - 1].is_lowercase();
        let starts_word =
            c.is_uppercase() && (follows_small || letters.get(index + 1).is_some_and(|next| next.is_lowercase()));
        if starts_word || !c.is_alphanumeric() {
            words.push(String::new());
        }
        words.last_mut().into_iter().for_each(|word| word.extend(c.to_lowercase().filter(|c| c.is_alphanumeric())));
    }
    words.retain(|word| !word.is_empty());
    words
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kinship {
    None,
    /// As `homePhone` and `phoneNumber`. That is too little without other evidence.
    SharedWord,
    /// As `billTo` and `billingAddress`.
    Stem,
    /// As `qty` and `quantity`.
    Abbreviation,
    /// As `phone` and `telephone`.
    Part,
    Respelling,
}

pub fn kinship(old: &str, new: &str) -> Kinship {
    const SHORTEST: usize = 3;
    let mut both = [old, new].map(folded);
    both.sort_by_key(String::len);
    let [short, long] = &both;
    let [old_words, new_words] = [old, new].map(words);
    let is_within = |inner: &[String], outer: &[String]| inner.iter().all(|word| outer.contains(word));
    let mut rest = long.chars();
    let is_stem = |stem: &String, word: &String| stem.len() > SHORTEST && stem != word && word.starts_with(stem);
    if are_told_apart(old, new) {
        Kinship::None
    } else if slip_distance(old, new).is_some_and(|distance| distance <= 1) {
        Kinship::Respelling
    } else if is_within(&old_words, &new_words)
        || is_within(&new_words, &old_words)
        || (short.len() >= SHORTEST && (long.starts_with(short) || long.ends_with(short)))
    {
        Kinship::Part
    } else if short.len() >= 2
        && short.chars().next() == long.chars().next()
        && short.chars().all(|c| rest.any(|other| other == c))
    {
        Kinship::Abbreviation
    } else if old_words.iter().any(|ours| new_words.iter().any(|theirs| is_stem(ours, theirs) || is_stem(theirs, ours)))
    {
        Kinship::Stem
    } else if old_words.iter().any(|word| word.len() >= SHORTEST && new_words.contains(word)) {
        Kinship::SharedWord
    } else {
        Kinship::None
    }
}
