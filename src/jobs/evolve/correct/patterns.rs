//! Widens a pattern as its author would: by a larger count, or by more characters in a class.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexSet;

use crate::schema::Facet;
use crate::schema::datatypes::Pattern;

/// Each pair of pieces is tried, so a pattern with more is left alone.
const MOST_PIECES: usize = 24;
/// Values with more shapes, or with more runs in one shape, are prose rather than codes.
const MOST_SHAPES: usize = 3;
const MOST_RUNS: usize = 8;

/// A character, a class or a group, with its count.
struct Piece {
    /// Where the atom is written, unless it is a group.
    class: Option<Range<usize>>,
    /// Empty if it has no count.
    count: Range<usize>,
    min: usize,
    max: Option<usize>,
}

#[derive(Clone)]
enum Change {
    Count(usize, Option<usize>),
    /// Members to add to the class.
    Class(String),
}

fn matches(pattern: &str, values: &[&str]) -> bool {
    Pattern::new(&[pattern]).is_ok_and(|compiled| values.iter().all(|value| compiled.matches(value)))
}

pub fn matches_any(patterns: &[Facet], value: &str) -> bool {
    patterns.iter().any(|pattern| matches(&pattern.value.text, &[value]))
}

/// `pattern` must be well-formed.
fn pieces(pattern: &str) -> Vec<Piece> {
    let mut found = Vec::new();
    let mut depth = 0;
    let mut start = 0;
    let mut at = 0;
    while let Some(next) = pattern[at..].chars().next() {
        let rest = &pattern[at..];
        start = if depth == 0 { at } else { start };
        at += match next {
            '\\' if rest.starts_with("\\p") || rest.starts_with("\\P") => rest.find('}').map_or(2, |end| end + 1),
            '\\' => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
            _ => next.len_utf8(),
        };
        depth = depth + usize::from(next == '[') - usize::from(next == ']' && depth > 0);
        if depth > 0 || matches!(next, '(' | '|') {
            continue;
        }
        let (length, min, max) = match pattern[at..].chars().next() {
            Some('?') => (1, 0, Some(1)),
            Some('*') => (1, 0, None),
            Some('+') => (1, 1, None),
            Some('{') => {
                let count = pattern[at + 1..].split('}').next().unwrap_or_default();
                let (min, max) = count.split_once(',').unwrap_or((count, count));
                (count.len() + 2, min.parse().unwrap_or(0), max.parse().ok())
            }
            _ => (0, 1, Some(1)),
        };
        let is_class = next == ']' || ["\\d", "\\w", "\\p"].iter().any(|escape| rest.starts_with(escape));
        found.push(Piece { class: is_class.then_some(start..at), count: at..at + length, min, max });
        at = (at + length).min(pattern.len());
    }
    found
}

fn count_text(min: usize, max: Option<usize>) -> String {
    match (min, max) {
        (1, Some(1)) => String::new(),
        (0, Some(1)) => "?".to_owned(),
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (min, None) => format!("{{{min},}}"),
        (min, Some(max)) if min == max => format!("{{{min}}}"),
        (min, Some(max)) => format!("{{{min},{max}}}"),
    }
}

/// A character as the member of a class: the range of its kind, or itself.
fn kind_of(character: char) -> String {
    match character {
        'a'..='z' => "a-z".to_owned(),
        'A'..='Z' => "A-Z".to_owned(),
        '0'..='9' => "0-9".to_owned(),
        _ if r"\|.?*+(){}-[]^".contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    }
}

/// `changes` are in the order of the text.
fn changed(pattern: &str, changes: &[(&Piece, Change)]) -> String {
    let mut text = pattern.to_owned();
    for (piece, change) in changes.iter().rev() {
        match (change, piece.class.clone()) {
            (Change::Count(min, max), _) => text.replace_range(piece.count.clone(), &count_text(*min, *max)),
            (Change::Class(members), Some(class)) => {
                let old = &pattern[class.clone()];
                let inner = old.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(old);
                // A hyphen stands for itself only at the end.
                let (inner, hyphen) = inner
                    .strip_suffix('-')
                    .filter(|rest| !rest.ends_with('\\'))
                    .map_or((inner, ""), |rest| (rest, "-"));
                text.replace_range(class, &format!("[{inner}{members}{hyphen}]"));
            }
            (Change::Class(_), None) => {}
        }
    }
    text
}

/// The pattern with one or two pieces widened just enough to match the values too.
pub fn widened(pattern: &str, values: &[&str]) -> Option<String> {
    let pieces = Some(pieces(pattern)).filter(|pieces| pieces.len() <= MOST_PIECES)?;
    let kinds = BTreeSet::from_iter(values.iter().flat_map(|value| value.chars()).map(kind_of));
    let mut widest = Vec::new();
    for piece in &pieces {
        let is_open = piece
            .class
            .clone()
            .is_some_and(|class| !pattern[class.clone()].starts_with("[^") && !pattern[class].contains("-["));
        widest.extend(is_open.then(|| (piece, Change::Class(String::from_iter(kinds.iter().cloned())))));
        // A literal may become optional, but one that repeats is no longer the same format.
        let max = if piece.class.is_some() || !piece.count.is_empty() { None } else { piece.max };
        widest.push((piece, Change::Count(0, max)));
    }
    let singles = (0..widest.len()).map(|index| vec![index]);
    let pairs = (0..widest.len()).flat_map(|second| (0..second).map(move |first| vec![first, second]));
    let works = |changes: &[(&Piece, Change)]| matches(&changed(pattern, changes), values);
    let chosen = |indices: Vec<usize>| Vec::from_iter(indices.into_iter().map(|index| widest[index].clone()));
    let narrowest = |changes| narrowed(changes, &kinds, values, works);
    let mut candidates = singles.chain(pairs).map(chosen).filter(|changes| works(changes)).filter_map(narrowest);
    candidates.find_map(|changes| Some(changed(pattern, &changes)).filter(|new| Pattern::is_within(pattern, new)))
}

/// Takes back as much of each change as the values allow. `None` if one adds more than one kind of character.
fn narrowed<'p>(
    mut changes: Vec<(&'p Piece, Change)>,
    kinds: &BTreeSet<String>,
    values: &[&str],
    works: impl Fn(&[(&Piece, Change)]) -> bool,
) -> Option<Vec<(&'p Piece, Change)>> {
    const MOST_ADDED: usize = 20;
    let longest = values.iter().map(|value| value.chars().count()).max()?;
    for index in 0..changes.len() {
        let (piece, change) = changes[index].clone();
        let mut first_working = |options: Vec<Change>| {
            options.into_iter().find(|option| {
                changes[index].1 = option.clone();
                works(&changes)
            })
        };
        match change {
            Change::Class(_) => first_working(kinds.iter().cloned().map(Change::Class).collect())?,
            Change::Count(_, open) => {
                let Change::Count(min, _) =
                    first_working((0..=piece.min.min(longest)).rev().map(|min| Change::Count(min, open)).collect())?
                else {
                    return None;
                };
                let maxima = piece.max.into_iter().flat_map(|max| max..=longest.clamp(max, max + MOST_ADDED)).map(Some);
                first_working(maxima.chain([None]).map(|max| Change::Count(min, max)).collect())?
            }
        };
    }
    Some(changes)
}

/// Patterns for the values as they are, such as `[A-Z]{2}\-[0-9]{4}`.
pub fn shapes(values: &[&str]) -> Option<Vec<String>> {
    let shape = |value: &&str| {
        let kinds = Vec::from_iter(value.chars().map(kind_of));
        let runs = Vec::from_iter(kinds.chunk_by(|left, right| left == right).map(|run| {
            let atom = if run[0].len() == 3 && run[0].is_ascii() { format!("[{}]", run[0]) } else { run[0].clone() };
            atom + &count_text(run.len(), Some(run.len()))
        }));
        (runs.len() <= MOST_RUNS && !value.contains(char::is_control)).then(|| runs.concat())
    };
    let shapes: IndexSet<String> = values.iter().map(shape).collect::<Option<_>>()?;
    (shapes.len() <= MOST_SHAPES).then(|| shapes.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_widened_by_as_little_as_will_do() {
        for (old, values, new) in [
            ("[A-Z]{3}", &["ABCD"][..], Some("[A-Z]{3,4}")),
            ("[A-Z]{3}", &["AB1"], Some("[A-Z0-9]{3}")),
            ("[A-Z]{2}-\\d{4}", &["AB-12345", "CD-123"], Some("[A-Z]{2}-\\d{3,5}")),
            ("[A-Z]{2}-\\d{4}", &["AB1234"], Some("[A-Z]{2}-?\\d{4}")),
            ("\\d{3}", &["12A4"], Some("[\\dA-Z]{3,4}")),
            ("[a-z-]+", &["a_b"], Some("[a-z_-]+")),
            ("\\d{3}", &["not known"], None),
        ] {
            assert_eq!(widened(old, values).as_deref(), new, "{old} for {values:?}");
        }
    }

    #[test]
    fn codes_have_shapes_and_prose_has_none() {
        assert_eq!(shapes(&["AB-1234", "XY-0001"]).unwrap(), ["[A-Z]{2}\\-[0-9]{4}"]);
        assert_eq!(shapes(&["To be decided at a later date"]), None);
    }
}
