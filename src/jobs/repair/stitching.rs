//! A new text made of pieces of an old one, which remembers where each piece came from.

use std::ops::Range;
use std::rc::Rc;

use super::edit::{Edit, Note};

/// It runs up to the start of the next one.
struct Piece {
    start: usize,
    /// In the old text. For what is new, the place that it stands for.
    origin: usize,
    is_new: bool,
}

#[derive(Clone)]
pub struct Placed {
    pub offset: usize,
    pub edit: Edit,
    pub note: Note,
}

/// The way from an original to a later text, perhaps by way of others.
#[derive(Clone, Default)]
pub struct History {
    /// With their offsets in the original.
    pub edits: Vec<Placed>,
    stages: Vec<Rc<Vec<Piece>>>,
}

pub struct Rendered {
    pub text: String,
    pub history: History,
}

impl History {
    /// The place in the original for one in the last text, and whether what stands there is new.
    pub fn trace(&self, offset: usize) -> (usize, bool) {
        self.stages.iter().rev().fold((offset, false), |(offset, was_new), pieces| {
            match pieces[..pieces.partition_point(|piece| piece.start <= offset)].last() {
                Some(piece) if piece.is_new => (piece.origin, true),
                Some(piece) => (piece.origin + offset - piece.start, was_new),
                None => (offset, was_new),
            }
        })
    }

    /// `later` starts from the text that this ends with.
    pub fn then(&self, later: History) -> History {
        let traced = later.edits.into_iter().map(|placed| Placed { offset: self.trace(placed.offset).0, ..placed });
        History {
            edits: self.edits.iter().cloned().chain(traced).collect(),
            stages: [self.stages.clone(), later.stages].concat(),
        }
    }
}

pub struct Stitcher<'a> {
    old: &'a str,
    /// In the order of their ranges.
    replacements: Vec<(Range<usize>, String)>,
    text: String,
    pieces: Vec<Piece>,
}

impl<'a> Stitcher<'a> {
    pub fn new(old: &'a str, mut replacements: Vec<(Range<usize>, String)>) -> Self {
        replacements.sort_by_key(|(range, _)| (range.start, range.end));
        Self { old, replacements, text: String::new(), pieces: Vec::new() }
    }

    fn push(text: &mut String, pieces: &mut Vec<Piece>, added: &str, origin: usize, is_new: bool) {
        if !added.is_empty() {
            pieces.push(Piece { start: text.len(), origin, is_new });
            text.push_str(added);
        }
    }

    /// With the replacements that start in it.
    pub fn copy(&mut self, range: Range<usize>) {
        let Self { old, replacements, text, pieces } = self;
        let [first, end] =
            [range.start, range.end].map(|limit| replacements.partition_point(|(replaced, _)| replaced.start < limit));
        let mut copied = range.start;
        for (replaced, new) in &replacements[first..end] {
            Self::push(text, pieces, &old[copied..replaced.start.max(copied)], copied, false);
            Self::push(text, pieces, new, replaced.start, true);
            copied = copied.max(replaced.end);
        }
        Self::push(text, pieces, &old[copied.min(range.end)..range.end], copied, false);
    }

    pub fn add(&mut self, new: &str, origin: usize) {
        Self::push(&mut self.text, &mut self.pieces, new, origin, true);
    }

    /// Takes back the `>` or `/>` of the tag just written.
    pub fn reopen_tag(&mut self) {
        self.text.truncate(self.text.strip_suffix("/>").map_or(self.text.len() - 1, str::len));
        self.pieces.pop_if(|piece| piece.start >= self.text.len());
    }

    pub fn finish(self, edits: Vec<Placed>) -> Rendered {
        Rendered { text: self.text, history: History { edits, stages: vec![Rc::new(self.pieces)] } }
    }
}
