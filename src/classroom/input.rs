//! Typed sequences and models.

use indexmap::IndexSet;

use super::{LessonSettings, Topic};
use crate::automata::Expr;
use crate::learners::{Samples, Word};
use crate::text::{Diagnostic, Source, excerpt};
use crate::xml::dtd::{self, ContentSpec};
use crate::xml::{NoExternals, chars};

const MOST_NAMES_TYPED: usize = 20_000;
const EMPTY: &str = "ε";

pub struct Input {
    pub names: Vec<String>,
    pub samples: Samples,
    /// The accepted sequences in the order in which they were typed.
    pub typed: Vec<(Word, u64)>,
    pub model: Option<Expr<usize>>,
    pub probe: Option<Word>,
    pub element: Option<String>,
}

/// As [`Input::parse`] reads them.
pub fn as_lines<'s, S: ToString + 's>(
    sequences: impl IntoIterator<Item = (impl IntoIterator<Item = S>, u64)>,
) -> String {
    let line = |(names, count): (Vec<String>, u64)| {
        let names = if names.is_empty() { EMPTY.to_owned() } else { names.join(" ") };
        if count > 1 { format!("{names} ×{count}\n") } else { names + "\n" }
    };
    sequences
        .into_iter()
        .map(|(names, count)| line((names.into_iter().map(|name| name.to_string()).collect(), count)))
        .collect()
}

fn lines<'t>(field: &str, text: &'t str) -> Result<Vec<(Vec<&'t str>, u64)>, Diagnostic> {
    let mut sequences = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let mut names = Vec::from_iter(line.split([' ', '\t', ',']).filter(|word| !["", EMPTY, "()"].contains(word)));
        let count = names
            .last()
            .and_then(|last| last.strip_prefix(['×', '*'])?.parse().ok())
            .filter(|&count| count > 0)
            .inspect(|_| _ = names.pop());
        if let Some(odd) = names.iter().find(|name| !chars::is_nmtoken(name)) {
            let offset = odd.as_ptr().addr() - text.as_ptr().addr();
            return Err(Source::new(field, text)
                .error(offset, format!("'{}' is not a name; write names with spaces between them", excerpt(odd))));
        }
        sequences.push((names, count.unwrap_or(1).min(1 << 40)));
    }
    Ok(sequences)
}

/// Its names are numbered first, in their order, as they are when a schema is evolved.
fn parse_model<'t>(text: &'t str, names: &mut IndexSet<&'t str>) -> Result<Expr<usize>, Diagnostic> {
    let mut numbered = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(chars::token_length(rest).max(first.len_utf8()));
        numbered +=
            &if chars::is_nmtoken(token) { format!("n{}", names.insert_full(token).0) } else { token.to_owned() };
        rest = after;
    }
    let fault = |reason: &str| {
        Diagnostic::about("", format!("The model to start from must be one such as a, (b | c)*{reason}"))
    };
    let parsed = dtd::parse_shared(&Source::new("model", &format!("<!ELEMENT e ({numbered})>")), &NoExternals)
        .map_err(|_| fault(""))?;
    match parsed.elements.first().map(|(_, declared)| &declared.content) {
        Some(ContentSpec::Children(outer)) => {
            let model = if let [only] = outer.members() { only } else { outer };
            Ok(model.map(&mut |name| name[1..].parse().unwrap_or_default()))
        }
        _ => Err(fault(", without text in it")),
    }
}

impl Input {
    /// If the prefix tree would have more than `most` states, keeps only the shortest sequences, and says so.
    pub fn thin_out(&mut self, most: usize) -> Option<String> {
        const ROOM: usize = 40;
        let accepted = &mut self.samples.accepted;
        let mut prefixes = std::collections::BTreeSet::new();
        let states_so_far = |(word, _): &(Word, u64)| {
            prefixes.extend((0..=word.len().min(most)).map(|length| word[..length].to_vec()));
            prefixes.len()
        };
        let sizes = Vec::from_iter(accepted.iter().map(states_so_far).take_while(|&size| size <= most));
        let all = accepted.len();
        let kept = sizes.partition_point(|&size| size <= ROOM).max(1);
        (sizes.len() < all && !sizes.is_empty()).then(|| {
            accepted.truncate(kept);
            format!("All {all} sequences would take more than {most} states, so this view uses the {kept} shortest. Its result may reject the others.")
        })
    }

    pub fn parse(settings: &LessonSettings) -> Result<Self, Diagnostic> {
        let accepted = lines("To accept", &settings.accepted)?;
        let rejected = lines("To reject", &settings.rejected)?;
        // Only the prefix tree shows this field, so elsewhere its names must not count.
        let probe = lines("To run", if settings.topic == Topic::PrefixTree { &settings.probe } else { "" })?;
        let mut names = IndexSet::new();
        let model = Some(&settings.model)
            .filter(|text| !text.trim().is_empty())
            .map(|text| parse_model(text, &mut names))
            .transpose()?;
        if accepted.iter().chain(&rejected).chain(&probe).map(|(word, _)| word.len()).sum::<usize>() > MOST_NAMES_TYPED
        {
            return Err(Diagnostic::about("", format!("A lesson takes at most {MOST_NAMES_TYPED} names")));
        } else if accepted.is_empty() {
            return Err(Diagnostic::about("", "Type at least one sequence to accept, such as: a b c"));
        }
        for group in [&accepted, &rejected, &probe] {
            names
                .extend(std::collections::BTreeSet::from_iter(group.iter().flat_map(|(word, _)| word.iter().copied())));
        }
        let number = |(word, count): &(Vec<&str>, u64)| {
            (Word::from_iter(word.iter().filter_map(|name| names.get_index_of(name))), *count)
        };
        if let Some((both, _)) = rejected.iter().find(|(word, _)| accepted.iter().any(|(other, _)| other == word)) {
            return Err(Diagnostic::about(
                "",
                format!("'{}' is both to be accepted and to be rejected", excerpt(&both.join(" "))),
            ));
        }
        let typed = Vec::from_iter(accepted.iter().map(number));
        let samples = Samples::new(typed.clone(), rejected.iter().map(|line| number(line).0).collect());
        let element = Some(settings.element.clone()).filter(|name| chars::is_name(name));
        let probe = probe.first().map(|line| number(line).0);
        Ok(Self { names: names.iter().map(|&name| name.to_owned()).collect(), samples, typed, model, probe, element })
    }

    pub fn spell(&self, model: &Expr<usize>) -> String {
        if model.is_empty() { EMPTY.to_owned() } else { model.map(&mut |&name| &self.names[name]).to_string() }
    }

    pub fn words(&self, word: &[usize]) -> String {
        const MOST_SHOWN: usize = 30;
        let shown = Vec::from_iter(
            word.iter()
                .take(MOST_SHOWN)
                .map(|&name| self.names[name].as_str())
                .chain((word.len() > MOST_SHOWN).then_some("…")),
        );
        if word.is_empty() { EMPTY.to_owned() } else { shown.join(" ") }
    }

    /// In quotation marks, and with its middle left out if it is too long for a sentence.
    pub fn quoted(&self, word: &[usize]) -> String {
        const LONGEST: usize = 70;
        match (self.words(word), word) {
            (whole, [first, _, .., last]) if whole.len() > LONGEST => {
                format!("“{} … {}”", self.names[*first], self.names[*last])
            }
            (whole, _) => format!("“{whole}”"),
        }
    }
}
