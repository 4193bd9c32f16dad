//! The sequences of children seen under an element.

use serde::{Deserialize, Serialize};

use super::{Map, Tally};
use crate::xml::NameId;

/// Distinct sequences kept for one element in one context.
pub const MOST_SEQUENCES: usize = 256;
/// Names in all of those sequences together.
const MOST_LISTED_NAMES: usize = 32_768;
/// A longer sequence is never listed, and is folded in as it is read.
pub const LONGEST_SEQUENCE: usize = 4096;

/// Two names that stood side by side. `None` is the start on the left and the end on the right.
pub type Edge = (Option<NameId>, Option<NameId>);

/// `edges` and `occurrences` cover every sequence, listed or not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Children {
    pub sequences: Map<Box<[NameId]>, u64>,
    listed_names: usize,
    /// How many sequences did not fit in the list.
    pub unlisted: u64,
    pub edges: Map<Edge, Tally>,
    pub occurrences: Map<NameId, Occurrence>,
}

/// How often one name occurs in the sequences that have it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Occurrence {
    pub present: Tally,
    pub least: u64,
    pub most: u64,
    /// If one document has the name, a number that stands for that document.
    pub witness: u64,
}

/// A sequence that is partly folded in.
#[derive(Default)]
pub(super) struct Run {
    last: Option<NameId>,
    counts: Map<NameId, u64>,
}

impl Children {
    /// As if one document had these, each as often as it says.
    pub fn of<'s>(sequences: impl IntoIterator<Item = (&'s [NameId], u64)>) -> Self {
        let mut children = Self::default();
        sequences
            .into_iter()
            .for_each(|(sequence, count)| *children.sequences.entry(sequence.into()).or_default() += count);
        children.seal(0);
        children
    }

    /// Adds a whole sequence of the document being read.
    #[inline]
    pub(super) fn add(&mut self, sequence: &[NameId], times: u64, scratch: &mut Run) {
        // Most elements never have children.
        if let Some((_, count)) =
            self.sequences.first_mut().filter(|(first, _)| first.is_empty() && sequence.is_empty())
        {
            *count += times;
        } else if !self.list(sequence, times) {
            self.fold(scratch, sequence, times);
            self.close(scratch, times);
        }
    }

    /// Says whether the sequence is now in the list.
    fn list(&mut self, sequence: &[NameId], times: u64) -> bool {
        if let Some(count) = self.sequences.get_mut(sequence) {
            *count += times;
        } else if self.sequences.len() < MOST_SEQUENCES && self.listed_names + sequence.len() <= MOST_LISTED_NAMES {
            self.listed_names += sequence.len();
            self.sequences.insert(sequence.into(), times);
        } else {
            self.unlisted += times;
            return false;
        }
        true
    }

    pub(super) fn fold(&mut self, run: &mut Run, names: &[NameId], times: u64) {
        for repeats in names.chunk_by(|left, right| left == right) {
            let name = repeats[0];
            let length = repeats.len() as u64;
            self.edges.entry((run.last, Some(name))).or_default().count += times;
            if length > 1 {
                self.edges.entry((Some(name), Some(name))).or_default().count += times * (length - 1);
            }
            *run.counts.entry(name).or_default() += length;
            run.last = Some(name);
        }
    }

    pub(super) fn close(&mut self, run: &mut Run, times: u64) {
        self.edges.entry((run.last.take(), None)).or_default().count += times;
        for (name, count) in run.counts.drain(..) {
            let mut present = Tally::default();
            present.count = times;
            self.add_occurrence(name, Occurrence { present, least: count, most: count, witness: 0 });
        }
    }

    fn add_occurrence(&mut self, name: NameId, new: Occurrence) {
        let known = self.occurrences.entry(name).or_insert(Occurrence { present: Tally::default(), ..new });
        known.present += new.present;
        known.witness = known.witness.max(new.witness);
        known.least = known.least.min(new.least);
        known.most = known.most.max(new.most);
    }

    /// Ends one document. Listed sequences are folded in only now, once each.
    pub(super) fn seal(&mut self, witness: u64) {
        let sequences = std::mem::take(&mut self.sequences);
        let mut run = Run::default();
        for (sequence, &times) in &sequences {
            self.fold(&mut run, sequence, times);
            self.close(&mut run, times);
        }
        self.sequences = sequences;
        self.edges.values_mut().for_each(Tally::seal);
        for occurrence in self.occurrences.values_mut() {
            occurrence.present.seal();
            occurrence.witness = witness;
        }
    }

    pub(super) fn add_empty(&mut self, tally: Tally) {
        self.list(&[], tally.count);
        *self.edges.entry((None, None)).or_default() += tally;
    }

    pub fn absorb(&mut self, other: &Children, rename: &impl Fn(NameId) -> NameId) {
        let mut renamed = Vec::new();
        for (sequence, &times) in &other.sequences {
            renamed.clear();
            renamed.extend(sequence.iter().map(|&name| rename(name)));
            self.list(&renamed, times);
        }
        self.unlisted += other.unlisted;
        for (&(from, to), &tally) in &other.edges {
            *self.edges.entry((from.map(rename), to.map(rename))).or_default() += tally;
        }
        let mut by_name: Map<NameId, Vec<Occurrence>> = Map::default();
        for (&name, &occurrence) in &other.occurrences {
            by_name.entry(rename(name)).or_default().push(occurrence);
        }
        for (name, parts) in by_name {
            let joined = if let [only] = parts[..] { only } else { other.joined(&parts, |own| rename(own) == name) };
            self.add_occurrence(name, joined);
        }
    }

    /// The occurrence of several names that count as one, as when they differ only in their prefix.
    fn joined(&self, parts: &[Occurrence], is_one_of_them: impl Fn(NameId) -> bool) -> Occurrence {
        // They may have stood in the same sequences, so without the whole list the bounds widen.
        let rank = |tally: &Tally| (tally.count, tally.documents, tally.evidence().to_bits());
        let mut joined = Occurrence {
            present: parts.iter().map(|part| part.present).max_by_key(rank).unwrap_or_default(),
            least: parts.iter().map(|part| part.least).min().unwrap_or(0),
            most: parts.iter().map(|part| part.most).sum(),
            witness: parts.iter().map(|part| part.witness).max().unwrap_or(0),
        };
        if self.unlisted > 0 {
            return joined;
        }
        let count_in = |sequence: &[NameId]| sequence.iter().filter(|&&name| is_one_of_them(name)).count() as u64;
        let counts = self.sequences.iter().map(|(sequence, &times)| (count_in(sequence), times));
        let counts = Vec::from_iter(counts.filter(|&(count, _)| count > 0));
        joined.least = counts.iter().map(|&(count, _)| count).min().unwrap_or(0);
        joined.most = counts.iter().map(|&(count, _)| count).max().unwrap_or(0);
        joined.present.count = counts.iter().map(|&(_, times)| times).sum();
        let mut sum = Tally::default();
        for part in parts {
            sum += part.present;
        }
        if sum.count == joined.present.count {
            joined.present = sum;
        }
        joined
    }

    /// How many sequences there were.
    pub fn total(&self) -> u64 {
        self.sequences.values().sum::<u64>() + self.unlisted
    }
}
