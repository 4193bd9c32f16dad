//! Reading that the worker hands to its readers: further workers, which hold only the code that summarises and
//! validates documents. A small document takes one errand. A large one takes three rounds: one to lay out its pieces,
//! one to read them, and one to join them.
//!
//! An errand that fails, or never comes back, costs only time. Whatever is missing, the session reads itself.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::protocol::FileId;
use crate::files::documents::InputFile;
use crate::files::splitting::MOST_JOINED;
use crate::jobs::infer::Corpus;
use crate::jobs::infer::summary::Summary;
use crate::jobs::validate::Validation;
use crate::text::Diagnostic;
use crate::xml::records::{Frame, Layout};

/// With less to read than this, starting the readers would take longer.
const FEWEST_BYTES: u64 = 2 << 20;

/// What a reader is asked to read.
pub struct Errand {
    pub file: FileId,
    /// For a piece, its index in the file.
    pub piece: Option<usize>,
    /// For [`super::Reader::run`].
    pub request: Vec<u8>,
    /// The most that it will read.
    pub bytes: u64,
}

/// With the path of a `schema` the file is to be validated, and else summarised.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub file: FileId,
    pub schema: Option<String>,
    pub step: Step,
}

#[derive(Serialize, Deserialize)]
pub enum Step {
    /// It gives a layout, or else reads the whole.
    Begin,
    Piece(Frame, Range<u64>),
    /// A piece is empty if it has failed.
    Join(Layout, Vec<ByteBuf>),
    OnePass,
}

/// For any step but a piece. Messages are in JSON, since they leave out fields that a format without names would need.
#[derive(Serialize, Deserialize)]
pub enum Answer {
    Layout(Layout),
    /// With the warnings.
    Summary(Box<Summary>, String),
    Validation(String),
}

/// A document that is being read in pieces.
struct Split {
    layout: Layout,
    /// Empty until the pieces have been asked for. They stay encoded, which takes a fraction of the memory.
    pieces: Vec<Option<Vec<u8>>>,
}

impl Split {
    /// A wrong cut spoils the pieces on both its sides, which the join mends. A piece that fails alone holds an error.
    fn is_hopeless(&self) -> bool {
        let outcomes = self.pieces.iter().map(|piece| piece.as_ref().map(|answer| !answer.is_empty()));
        let outcomes = Vec::from_iter([Some(true)].into_iter().chain(outcomes).chain([Some(true)]));
        outcomes.windows(3).any(|three| three == [Some(true), Some(false), Some(true)])
            || outcomes.windows(MOST_JOINED + 2).any(|run| run.iter().all(|&outcome| outcome == Some(false)))
    }
}

/// The errands for one request, and what they have brought back that the session has not used yet.
#[derive(Default)]
pub struct Deliveries {
    pub corpora: BTreeMap<FileId, (Corpus, Vec<Diagnostic>)>,
    pub validations: BTreeMap<FileId, Validation>,
    schema: Option<String>,
    split: BTreeMap<FileId, Split>,
    /// For each file, the bytes that have been read, and its size.
    progress: BTreeMap<FileId, (u64, u64)>,
}

pub fn are_worth_readers(items: &[Arc<InputFile>]) -> bool {
    items.iter().map(|item| item.content().size()).sum::<u64>() >= FEWEST_BYTES
}

impl Deliveries {
    fn errand(&self, file: FileId, piece: Option<usize>, step: Step) -> Option<Errand> {
        let bytes =
            if let Step::Piece(_, range) = &step { range.end - range.start } else { self.progress.get(&file)?.1 };
        let request = postcard::to_allocvec(&Order { file, schema: self.schema.clone(), step }).ok()?;
        Some(Errand { file, piece, request, bytes })
    }

    pub(super) fn first_round(&mut self, unread: &[Arc<InputFile>], schema: Option<&str>) -> Vec<Errand> {
        if !are_worth_readers(unread) {
            return Vec::new();
        }
        self.schema = schema.map(str::to_owned);
        self.progress = unread.iter().map(|item| (item.id, (0, item.content().size()))).collect();
        unread.iter().filter_map(|item| self.errand(item.id, None, Step::Begin)).collect()
    }

    /// Empty once the readers have done what they can.
    pub fn next_round(&mut self) -> Vec<Errand> {
        let mut errands = Vec::new();
        for (file, mut split) in std::mem::take(&mut self.split) {
            if split.pieces.is_empty() {
                let Layout { frame, pieces } = &split.layout;
                errands.extend(
                    pieces
                        .iter()
                        .cloned()
                        .enumerate()
                        .filter_map(|(index, range)| self.errand(file, Some(index), Step::Piece(frame.clone(), range))),
                );
                split.pieces = vec![None; pieces.len()];
                self.split.insert(file, split);
            } else if split.is_hopeless() {
                errands.extend(self.errand(file, None, Step::OnePass));
            } else {
                let pieces = split.pieces.into_iter().map(|piece| ByteBuf::from(piece.unwrap_or_default())).collect();
                errands.extend(self.errand(file, None, Step::Join(split.layout, pieces)));
            }
        }
        errands
    }

    /// A piece is not, once its document is known to need one pass.
    pub fn is_needed(&self, errand: &Errand) -> bool {
        !self.split.get(&errand.file).is_some_and(Split::is_hopeless)
    }

    /// Takes how far a reader has come in its one pass over the errand's file.
    pub fn advance(&mut self, errand: &Errand, bytes: u64) {
        self.progress.entry(errand.file).and_modify(|(done, size)| *done = bytes.min(*size));
    }

    /// The bytes that have been read, and the bytes to read.
    pub fn progress(&self) -> (u64, u64) {
        self.progress.values().fold((0, 0), |sums, (done, size)| (sums.0 + done, sums.1 + size))
    }

    pub fn add(&mut self, errand: &Errand, answer: Vec<u8>) {
        if let Some((index, split)) = errand.piece.zip(self.split.get_mut(&errand.file)) {
            split.pieces[index] = Some(answer);
            self.progress.entry(errand.file).and_modify(|(done, _)| *done += errand.bytes);
            return;
        }
        match postcard::from_bytes(&answer) {
            Ok(Answer::Layout(layout)) => {
                self.split.insert(errand.file, Split { layout, pieces: Vec::new() });
                return;
            }
            Ok(Answer::Summary(summary, json)) if let Ok(warnings) = serde_json::from_str(&json) => {
                self.corpora.insert(errand.file, (Corpus { summary: *summary }, warnings));
            }
            Ok(Answer::Validation(json)) => {
                self.validations.extend(serde_json::from_str(&json).map(|own| (errand.file, own)))
            }
            _ => {}
        }
        self.advance(errand, errand.bytes);
    }
}
