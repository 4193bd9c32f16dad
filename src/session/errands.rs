//! Reading that the worker hands to its readers: further workers, which hold only the code that summarises documents.
//!
//! An errand that fails, or never comes back, costs only time. Whatever is missing, the session reads itself.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::dropped::{self, DroppedFiles};
use super::protocol::FileId;
use crate::files::documents::InputFile;
use crate::files::resolver::Resolver;
use crate::jobs::infer::summary::{Piece, Summary};
use crate::jobs::infer::{Corpus, Splittable};
use crate::text::Diagnostic;
use crate::xml::Externals;
use crate::xml::records::{Frame, Layout};

/// With less to read than this, starting the readers would take longer.
const FEWEST_BYTES: u64 = 2 << 20;

pub type Reading = Result<(Corpus, Vec<Diagnostic>), Diagnostic>;

/// What a reader is asked to read.
pub struct Errand {
    file: FileId,
    /// For a piece, its index in the file.
    piece: Option<usize>,
    /// For [`Reader::run`].
    pub request: Vec<u8>,
    pub bytes: u64,
}

/// A document, and the piece of it unless the whole is meant.
type Request = (FileId, Option<(Frame, Range<u64>)>);

#[derive(Serialize, Deserialize)]
enum Answer {
    /// With the warnings as JSON, since they leave out fields that a format without names would need.
    Whole(Summary, String),
    Piece(Box<Piece>),
}

/// What the readers have brought back and the session has not used yet.
#[derive(Default)]
pub struct Deliveries {
    wholes: BTreeMap<FileId, (Corpus, Vec<Diagnostic>)>,
    /// The pieces stay encoded, which takes a fraction of the memory.
    split: BTreeMap<FileId, (Layout, BTreeMap<usize, Vec<u8>>)>,
}

fn splittable<'a>(item: &'a InputFile, externals: &'a dyn Externals) -> Splittable<'a> {
    Splittable { name: &item.name, content: item.content(), encoding: item.encoding, externals }
}

/// In one pass.
pub fn read_whole(
    item: &InputFile,
    content: Result<impl std::io::Read, Diagnostic>,
    resolver: &Resolver<DroppedFiles>,
) -> Reading {
    let mut corpus = Corpus::new();
    let warnings = corpus.add_with(&item.name, content?, item.encoding, resolver)?;
    Ok((corpus, warnings))
}

impl Deliveries {
    pub fn errands(&mut self, unread: &[Arc<InputFile>], externals: &dyn Externals) -> Vec<Errand> {
        *self = Self::default();
        if unread.iter().map(|item| item.content().size()).sum::<u64>() < FEWEST_BYTES {
            return Vec::new();
        }
        let mut errands = Vec::new();
        for item in unread {
            let mut add = |piece, part, bytes| {
                let request: Request = (item.id, part);
                errands.extend(postcard::to_allocvec(&request).ok().map(|request| Errand {
                    file: item.id,
                    piece,
                    request,
                    bytes,
                }));
            };
            let Some(layout) = splittable(item, externals).layout() else {
                add(None, None, item.content().size());
                continue;
            };
            for (index, range) in layout.pieces.iter().enumerate() {
                add(Some(index), Some((layout.frame.clone(), range.clone())), range.end - range.start);
            }
            self.split.insert(item.id, (layout, BTreeMap::new()));
        }
        errands
    }

    pub fn add(&mut self, errand: &Errand, answer: Vec<u8>) {
        if let Some((index, (_, pieces))) = errand.piece.zip(self.split.get_mut(&errand.file)) {
            pieces.insert(index, answer);
        } else if let Ok(Answer::Whole(summary, warnings)) = postcard::from_bytes(&answer)
            && let Ok(warnings) = serde_json::from_str(&warnings)
        {
            self.wholes.insert(errand.file, (Corpus { summary }, warnings));
        }
    }

    /// `None` if the document is still to be read in one pass. `progress` takes the bytes of each piece that is read here.
    pub fn take(
        &mut self,
        item: &InputFile,
        externals: &dyn Externals,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Option<(Corpus, Vec<Diagnostic>)> {
        let document = splittable(item, externals);
        let Some((layout, mut answers)) = self.split.remove(&item.id) else {
            return self.wholes.remove(&item.id).or_else(|| document.read(progress));
        };
        let piece = |(index, range): (usize, &Range<u64>)| match answers
            .remove(&index)
            .map(|answer| postcard::from_bytes(&answer))
        {
            Some(Ok(Answer::Piece(piece))) => Some(*piece),
            Some(_) => None,
            None => document.piece(&layout.frame, range).inspect(|_| progress(range.end - range.start)),
        };
        document.joined(&layout, layout.pieces.iter().enumerate().map(piece))
    }
}

/// Runs errands. It knows all the files, since any may be what a document refers to.
pub struct Reader {
    items: BTreeMap<FileId, Arc<InputFile>>,
    resolver: Resolver<DroppedFiles>,
}

impl Reader {
    /// It is told the `catalogs`, which it would have to open every file to find.
    pub fn new(files: Vec<InputFile>, catalogs: &[FileId]) -> Self {
        let items = Vec::from_iter(files.into_iter().map(Arc::new));
        let resolver = dropped::resolver_with(&items, |item| catalogs.contains(&item.id)).0;
        Self { items: items.into_iter().map(|item| (item.id, item)).collect(), resolver }
    }

    /// The answer is empty if there is none.
    pub fn run(&self, request: &[u8]) -> Vec<u8> {
        self.answer(request).and_then(|answer| postcard::to_allocvec(&answer).ok()).unwrap_or_default()
    }

    fn answer(&self, request: &[u8]) -> Option<Answer> {
        let (file, part): Request = postcard::from_bytes(request).ok()?;
        let item = self.items.get(&file)?;
        if let Some((frame, range)) = part {
            return splittable(item, &self.resolver).piece(&frame, &range).map(|piece| Answer::Piece(piece.into()));
        }
        let (corpus, warnings) = read_whole(item, item.read(), &self.resolver).ok()?;
        Some(Answer::Whole(corpus.summary, serde_json::to_string(&warnings).ok()?))
    }
}
