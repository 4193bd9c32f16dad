//! Regular languages over XML's characters, with counts, intersection and complement.
//!
//! A language is an expression, and its automaton is never built whole. The state after a character is the
//! expression's derivative: the language of what may follow that character (Brzozowski, *Derivatives of Regular
//! Expressions*, 1964). Equal expressions share one number, so a search sees when it is back at a known state. A count
//! such as `{1,2000}` stays one node, and costs a state only for each character that is really read.

mod derivative;
mod search;

use std::rc::Rc;

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The number of an expression in its [`Languages`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Language(u32);

impl Language {
    pub const NOTHING: Self = Self(0);
    pub const EMPTY_TEXT: Self = Self(1);
    pub const ANYTHING: Self = Self(2);
}

/// What happens to white space before a language sees the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Replace,
    Strip,
    Collapse,
    /// The two states that `Collapse` has once a word has begun.
    InWord,
    AfterWord,
}

/// Sorted ranges of characters, with both ends included.
type Ranges = Vec<(char, char)>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Nothing,
    /// Any text of at least and at most so many characters.
    Length(u64, Option<u64>),
    /// One character of the class with this number.
    Class(usize),
    Then(Language, Language),
    Repeat(Language, u64, Option<u64>),
    Either(Rc<[Language]>),
    Both(Rc<[Language]>),
    Not(Language),
    Filtered(Filter, Language),
}

/// Holds expressions, and what has been worked out about them.
pub struct Languages {
    terms: IndexSet<Term, FxBuildHasher>,
    /// By term, a length that none of its texts is below. It is 0 exactly if the empty text is among them.
    least: Vec<u64>,
    classes: IndexSet<Ranges, FxBuildHasher>,
    derivatives: FxHashMap<(Language, char), Language>,
    partitions: FxHashMap<Vec<usize>, Rc<[derivative::Block]>>,
    known_empty: FxHashSet<Language>,
    /// Counts steps, so that a search can stop at its limit.
    work: usize,
}

impl Default for Languages {
    fn default() -> Self {
        let mut languages = Self {
            terms: IndexSet::default(),
            least: Vec::new(),
            classes: IndexSet::default(),
            derivatives: FxHashMap::default(),
            partitions: FxHashMap::default(),
            known_empty: FxHashSet::default(),
            work: 0,
        };
        for term in [Term::Nothing, Term::Length(0, Some(0)), Term::Length(0, None)] {
            languages.add(term);
        }
        languages
    }
}

impl Languages {
    fn add(&mut self, term: Term) -> Language {
        if let Some(known) = self.terms.get_index_of(&term) {
            return Language(known as u32);
        }
        let least = match &term {
            Term::Nothing => u64::MAX,
            Term::Length(min, _) => *min,
            Term::Class(_) => 1,
            Term::Then(first, rest) => self.least(*first).saturating_add(self.least(*rest)),
            Term::Repeat(body, min, _) => self.least(*body).saturating_mul(*min),
            Term::Either(members) => members.iter().map(|&member| self.least(member)).min().unwrap_or(u64::MAX),
            Term::Both(members) => members.iter().map(|&member| self.least(member)).max().unwrap_or(0),
            Term::Not(inner) => u64::from(self.least(*inner) == 0),
            // The space that is held back counts as one character.
            Term::Filtered(Filter::AfterWord, inner) if self.least(*inner) > 1 => self.least(*inner) - 1,
            Term::Filtered(_, inner) => self.least(*inner),
        };
        self.least.push(least);
        Language(self.terms.insert_full(term).0 as u32)
    }

    fn term(&self, language: Language) -> &Term {
        &self.terms[language.0 as usize]
    }

    fn least(&self, language: Language) -> u64 {
        self.least[language.0 as usize]
    }

    pub fn range(&mut self, first: char, last: char) -> Language {
        self.class(if first <= last { vec![(first, last)] } else { Vec::new() })
    }

    fn class(&mut self, ranges: Ranges) -> Language {
        if ranges.is_empty() {
            return Language::NOTHING;
        }
        let number = self.classes.insert_full(ranges).0;
        self.add(Term::Class(number))
    }

    pub fn text(&mut self, text: &str) -> Language {
        let characters = Vec::from_iter(text.chars().map(|c| self.range(c, c)));
        self.sequence(&characters)
    }

    pub fn length(&mut self, min: u64, max: Option<u64>) -> Language {
        if max.is_some_and(|max| max < min) { Language::NOTHING } else { self.add(Term::Length(min, max)) }
    }

    pub fn then(&mut self, first: Language, rest: Language) -> Language {
        match (first, rest) {
            (Language::NOTHING, _) | (_, Language::NOTHING) => Language::NOTHING,
            (Language::EMPTY_TEXT, only) | (only, Language::EMPTY_TEXT) => only,
            _ => self.add(Term::Then(first, rest)),
        }
    }

    pub fn sequence(&mut self, parts: &[Language]) -> Language {
        parts.iter().rev().fold(Language::EMPTY_TEXT, |rest, &part| self.then(part, rest))
    }

    pub fn repeat(&mut self, body: Language, min: u64, max: Option<u64>) -> Language {
        // Empty rounds make up any minimum.
        let least_rounds = if self.least(body) == 0 { 0 } else { min };
        match (body, least_rounds, max) {
            _ if max.is_some_and(|max| max < min) => Language::NOTHING,
            (_, _, Some(0)) | (Language::EMPTY_TEXT, ..) | (Language::NOTHING, 0, _) => Language::EMPTY_TEXT,
            (Language::NOTHING, ..) | (_, 1, Some(1)) => body,
            _ => self.add(Term::Repeat(body, least_rounds, max)),
        }
    }

    pub fn either(&mut self, members: &[Language]) -> Language {
        let mut flat = Vec::new();
        for &member in members {
            match self.term(member) {
                Term::Nothing => {}
                Term::Length(0, None) => return member,
                Term::Either(inner) => flat.extend(inner.iter()),
                _ => flat.push(member),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        self.work += flat.len();
        match flat[..] {
            [] => Language::NOTHING,
            [only] => only,
            _ => self.add(Term::Either(flat.into())),
        }
    }

    pub fn both(&mut self, members: &[Language]) -> Language {
        let mut pending = members.to_vec();
        let mut flat = Vec::new();
        let mut filtered: Vec<(Filter, Language)> = Vec::new();
        let mut min = 0;
        let mut max = None;
        while let Some(member) = pending.pop() {
            match self.term(member).clone() {
                Term::Nothing => return member,
                Term::Both(inner) => pending.extend(inner.iter()),
                Term::Length(low, high) => {
                    min = min.max(low);
                    max = max.into_iter().chain(high).min();
                }
                Term::Filtered(filter, inner) => match filtered.iter_mut().find(|known| known.0 == filter) {
                    Some(known) => known.1 = self.both(&[known.1, inner]),
                    None => filtered.push((filter, inner)),
                },
                _ => flat.push(member),
            }
        }
        flat.extend(filtered.into_iter().map(|(filter, inner)| self.filtered(filter, inner)));
        flat.push(self.length(min, max));
        flat.retain(|&member| member != Language::ANYTHING);
        flat.sort_unstable();
        flat.dedup();
        let is_ruled_out = |&member: &Language| {
            member == Language::NOTHING
                || max.is_some_and(|max| self.least(member) > max)
                || matches!(self.term(member), Term::Not(opposite) if flat.contains(opposite))
        };
        match flat[..] {
            _ if flat.iter().any(is_ruled_out) => Language::NOTHING,
            [] => Language::ANYTHING,
            [only] => only,
            _ => self.add(Term::Both(flat.into())),
        }
    }

    pub fn not(&mut self, language: Language) -> Language {
        match *self.term(language) {
            Term::Nothing => Language::ANYTHING,
            Term::Not(inner) => inner,
            Term::Length(min, max) => {
                let shorter = min.checked_sub(1).map_or(Language::NOTHING, |most| self.length(0, Some(most)));
                let longer = max.map_or(Language::NOTHING, |max| self.length(max.saturating_add(1), None));
                self.either(&[shorter, longer])
            }
            Term::Filtered(filter, inner) => {
                let opposite = self.not(inner);
                self.filtered(filter, opposite)
            }
            _ => self.add(Term::Not(language)),
        }
    }

    pub fn without(&mut self, language: Language, excluded: Language) -> Language {
        let rest = self.not(excluded);
        self.both(&[language, rest])
    }

    /// The texts that are in `inner` once they have passed the filter.
    pub fn filtered(&mut self, filter: Filter, inner: Language) -> Language {
        if matches!(inner, Language::NOTHING | Language::ANYTHING) {
            inner
        } else {
            self.add(Term::Filtered(filter, inner))
        }
    }

    /// The texts that a regular expression matches as a whole.
    pub fn matching(&mut self, syntax: &Hir) -> Language {
        let mut each = |parts: &[Hir]| Vec::from_iter(parts.iter().map(|part| self.matching(part)));
        match syntax.kind() {
            HirKind::Concat(parts) => {
                let parts = each(parts);
                self.sequence(&parts)
            }
            HirKind::Alternation(parts) => {
                let parts = each(parts);
                self.either(&parts)
            }
            HirKind::Empty | HirKind::Look(_) => Language::EMPTY_TEXT,
            HirKind::Literal(literal) => self.text(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Unicode(class)) => self.class(ranges_of(class)),
            // With Unicode on, only the class of no character is one of bytes.
            HirKind::Class(Class::Bytes(_)) => Language::NOTHING,
            HirKind::Capture(group) => self.matching(&group.sub),
            HirKind::Repetition(repeated) => {
                let body = self.matching(&repeated.sub);
                self.repeat(body, repeated.min.into(), repeated.max.map(u64::from))
            }
        }
    }
}

fn ranges_of(class: &ClassUnicode) -> Ranges {
    class.iter().map(|range| (range.start(), range.end())).collect()
}
