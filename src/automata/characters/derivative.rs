//! The transitions of a language: which characters it tells apart, and what is left after each.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Filter, Language, Languages, Ranges, Term};

const WHITE_SPACE: [(char, char); 3] = [('\t', '\n'), ('\r', '\r'), (' ', ' ')];

/// All of XML's characters, the ones that people read best and that validators agree on first.
const TIERS: [&[(char, char)]; 7] = [
    &[('a', 'z'), ('A', 'Z'), ('0', '9')],
    &[('-', '.'), ('!', ','), ('/', '/'), (':', '@'), ('[', '`'), ('{', '~')],
    &[(' ', ' ')],
    &[('\u{C0}', '\u{17F}'), ('\u{391}', '\u{3A1}'), ('\u{410}', '\u{44F}'), ('\u{660}', '\u{669}')],
    &[('\t', '\n'), ('\r', '\r')],
    &[('\u{A0}', '\u{D7FF}')],
    &[('\u{E000}', '\u{FFFD}'), ('\u{7F}', '\u{9F}'), ('\u{10000}', char::MAX)],
];
const MOST_EXAMPLES: usize = 62;

/// Characters that all have the same derivative.
pub struct Block {
    /// Some of them, all from the best tier that has any.
    pub examples: Vec<char>,
    pub tier: usize,
}

fn has(ranges: &[(char, char)], c: char) -> bool {
    ranges.get(ranges.partition_point(|range| range.1 < c)).is_some_and(|range| range.0 <= c)
}

impl Languages {
    /// The texts that are in `language` with `c` in front.
    pub(super) fn after(&mut self, language: Language, c: char) -> Language {
        if let Some(&known) = self.derivatives.get(&(language, c)) {
            return known;
        }
        self.work += 1;
        let fewer = |min: u64, max: Option<u64>| (min.saturating_sub(1), max.map(|max| max - 1));
        let derivative = match self.term(language).clone() {
            Term::Class(class) if has(&self.classes[class], c) => return Language::EMPTY_TEXT,
            Term::Nothing | Term::Class(_) | Term::Length(_, Some(0)) => return Language::NOTHING,
            Term::Length(min, max) => {
                let (min, max) = fewer(min, max);
                return self.length(min, max);
            }
            Term::Then(first, rest) => {
                let begun = self.after(first, c);
                let within_first = self.then(begun, rest);
                let within_rest = if self.least(first) == 0 { self.after(rest, c) } else { Language::NOTHING };
                self.either(&[within_first, within_rest])
            }
            Term::Repeat(body, min, max) => {
                let begun = self.after(body, c);
                let (min, max) = fewer(min, max);
                let further = self.repeat(body, min, max);
                self.then(begun, further)
            }
            Term::Either(members) => {
                let members = Vec::from_iter(members.iter().map(|&member| self.after(member, c)));
                self.either(&members)
            }
            Term::Both(members) => {
                let members = Vec::from_iter(members.iter().map(|&member| self.after(member, c)));
                self.both(&members)
            }
            Term::Not(inner) => {
                let inner = self.after(inner, c);
                self.not(inner)
            }
            Term::Filtered(filter, inner) => {
                let (filter, inner) = self.through(filter, inner, c);
                self.filtered(filter, inner)
            }
        };
        self.derivatives.insert((language, c), derivative);
        derivative
    }

    fn through(&mut self, filter: Filter, inner: Language, c: char) -> (Filter, Language) {
        match (filter, has(&WHITE_SPACE, c)) {
            (Filter::Replace, true) => (filter, self.after(inner, ' ')),
            (Filter::InWord, true) => (Filter::AfterWord, inner),
            (_, true) => (filter, inner),
            (Filter::Replace | Filter::Strip, false) => (filter, self.after(inner, c)),
            (Filter::Collapse | Filter::InWord, false) => (Filter::InWord, self.after(inner, c)),
            (Filter::AfterWord, false) => {
                let spaced = self.after(inner, ' ');
                (Filter::InWord, self.after(spaced, c))
            }
        }
    }

    /// Adds the classes that the next character is tested against.
    fn first_classes(&mut self, language: Language, found: &mut Vec<usize>) {
        self.work += 1;
        match self.term(language).clone() {
            Term::Nothing | Term::Length(..) => {}
            Term::Class(class) => found.push(class),
            Term::Then(first, rest) => {
                self.first_classes(first, found);
                if self.least(first) == 0 {
                    self.first_classes(rest, found);
                }
            }
            Term::Repeat(inner, ..) | Term::Not(inner) => self.first_classes(inner, found),
            Term::Either(members) | Term::Both(members) => {
                members.iter().for_each(|&member| self.first_classes(member, found));
            }
            Term::Filtered(filter, inner) => {
                found.push(self.classes.insert_full(WHITE_SPACE.to_vec()).0);
                let inner = if filter == Filter::AfterWord { self.after(inner, ' ') } else { inner };
                self.first_classes(inner, found);
            }
        }
    }

    /// Splits all characters by what `language` does with them. The most readable come first.
    pub(super) fn blocks(&mut self, language: Language) -> Rc<[Block]> {
        let mut classes = Vec::new();
        self.first_classes(language, &mut classes);
        classes.sort_unstable();
        classes.dedup();
        if let Some(known) = self.partitions.get(&classes) {
            return known.clone();
        }
        let blocks: Rc<[Block]> = partition(&Vec::from_iter(classes.iter().map(|&class| &self.classes[class]))).into();
        self.partitions.insert(classes, blocks.clone());
        blocks
    }
}

fn partition(classes: &[&Ranges]) -> Vec<Block> {
    let mut edges = Vec::from_iter(
        classes.iter().copied().flatten().flat_map(|&(first, last)| [u32::from(first), u32::from(last) + 1]),
    );
    edges.sort_unstable();
    edges.dedup();
    let mut blocks: Vec<Block> = Vec::new();
    let mut by_membership = BTreeMap::new();
    for (tier, ranges) in TIERS.iter().enumerate() {
        for &(first, last) in *ranges {
            // Between two edges, all characters are in the same classes.
            let inner = edges.iter().copied().filter(|&edge| u32::from(first) < edge && edge <= u32::from(last));
            let cuts = Vec::from_iter([first.into()].into_iter().chain(inner).chain([u32::from(last) + 1]));
            for cut in cuts.windows(2) {
                let mut run = (cut[0]..cut[1]).filter_map(char::from_u32).peekable();
                let Some(&c) = run.peek() else { continue };
                let membership = Vec::from_iter((0..classes.len()).filter(|&class| has(classes[class], c)));
                let index = *by_membership.entry(membership).or_insert(blocks.len());
                if index == blocks.len() {
                    blocks.push(Block { examples: Vec::new(), tier });
                }
                let block = &mut blocks[index];
                if block.tier == tier {
                    block.examples.extend(run.take(MOST_EXAMPLES - block.examples.len()));
                }
            }
        }
    }
    blocks
}
