//! Reading that the worker hands to its readers: further workers, which hold only the code that summarises and
//! validates documents.
//!
//! An errand that fails, or never comes back, costs only time. Whatever is missing, the session reads itself.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::dropped::{self, DroppedFiles};
use super::protocol::FileId;
use crate::files::documents::{Documents, InputFile, Progress};
use crate::files::resolver::Resolver;
use crate::files::schema::LoadedSchema;
use crate::jobs::infer::summary::{Piece, Summary};
use crate::jobs::infer::{Corpus, Splittable};
use crate::jobs::validate::{Validation, Validator};
use crate::text::Diagnostic;
use crate::xml::Externals;
use crate::xml::records::{Frame, Layout};

/// Errors kept for one document; the page has no room for more.
const MOST_ERRORS: usize = 500;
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

/// What to do with a document.
#[derive(Serialize, Deserialize)]
enum Work {
    Summarize,
    SummarizePiece(Frame, Range<u64>),
    /// By the schema at this path.
    Validate(String),
}

/// Messages are in JSON, since they leave out fields that a format without names would need.
#[derive(Serialize, Deserialize)]
enum Answer {
    /// With the warnings.
    Whole(Summary, String),
    Piece(Box<Piece>),
    Validation(String),
}

/// What the readers have brought back and the session has not used yet.
#[derive(Default)]
pub struct Deliveries {
    wholes: BTreeMap<FileId, (Corpus, Vec<Diagnostic>)>,
    pub validations: BTreeMap<FileId, Validation>,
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

pub fn validator<'a>(externals: &'a dyn Externals, schema: Option<&'a LoadedSchema>) -> Validator<'a> {
    let mut validator = Validator::new(externals, schema);
    validator.most_errors = MOST_ERRORS;
    validator
}

impl Errand {
    fn new(item: &InputFile, piece: Option<usize>, work: Work) -> Option<Self> {
        let bytes =
            if let Work::SummarizePiece(_, range) = &work { range.end - range.start } else { item.content().size() };
        Some(Self { file: item.id, piece, request: postcard::to_allocvec(&(item.id, work)).ok()?, bytes })
    }
}

impl Deliveries {
    /// With the path of a `schema` they are to validate, and else to summarise.
    pub fn errands(
        &mut self,
        unread: &[Arc<InputFile>],
        schema: Option<&str>,
        externals: &dyn Externals,
    ) -> Vec<Errand> {
        if unread.iter().map(|item| item.content().size()).sum::<u64>() < FEWEST_BYTES {
            return Vec::new();
        } else if let Some(path) = schema {
            return unread.iter().filter_map(|item| Errand::new(item, None, Work::Validate(path.to_owned()))).collect();
        }
        let mut errands = Vec::new();
        for item in unread {
            let Some(layout) = splittable(item, externals).layout() else {
                errands.extend(Errand::new(item, None, Work::Summarize));
                continue;
            };
            for (index, range) in layout.pieces.iter().enumerate() {
                errands.extend(Errand::new(
                    item,
                    Some(index),
                    Work::SummarizePiece(layout.frame.clone(), range.clone()),
                ));
            }
            self.split.insert(item.id, (layout, BTreeMap::new()));
        }
        errands
    }

    pub fn add(&mut self, errand: &Errand, answer: Vec<u8>) {
        if let Some((index, (_, pieces))) = errand.piece.zip(self.split.get_mut(&errand.file)) {
            pieces.insert(index, answer);
            return;
        }
        match postcard::from_bytes(&answer) {
            Ok(Answer::Whole(summary, json)) if let Ok(warnings) = serde_json::from_str(&json) => {
                self.wholes.insert(errand.file, (Corpus { summary }, warnings));
            }
            Ok(Answer::Validation(json)) => {
                self.validations.extend(serde_json::from_str(&json).map(|own| (errand.file, own)))
            }
            _ => {}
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
    /// All the errands of one run name the same.
    schema: OnceLock<Option<LoadedSchema>>,
}

impl Reader {
    /// It is told the `catalogs`, which it would have to open every file to find.
    pub fn new(files: Vec<InputFile>, catalogs: &[FileId]) -> Self {
        let items = Vec::from_iter(files.into_iter().map(Arc::new));
        let resolver = dropped::resolver_with(&items, |item| catalogs.contains(&item.id)).0;
        Self { items: items.into_iter().map(|item| (item.id, item)).collect(), resolver, schema: OnceLock::new() }
    }

    /// The answer is empty if there is none. `progress` is told of a document that is read whole.
    pub fn run(&self, request: &[u8], progress: &Progress<'_>) -> Vec<u8> {
        self.answer(request, progress).and_then(|answer| postcard::to_allocvec(&answer).ok()).unwrap_or_default()
    }

    fn answer(&self, request: &[u8], progress: &Progress<'_>) -> Option<Answer> {
        let (file, work): (FileId, Work) = postcard::from_bytes(request).ok()?;
        let item = self.items.get(&file)?;
        let whole = Documents { items: vec![item.clone()], progress };
        Some(match work {
            Work::SummarizePiece(frame, range) => {
                Answer::Piece(splittable(item, &self.resolver).piece(&frame, &range)?.into())
            }
            Work::Summarize => {
                let (corpus, warnings) =
                    whole.map(|item, content| read_whole(item, content, &self.resolver)).pop()?.ok()?;
                Answer::Whole(corpus.summary, serde_json::to_string(&warnings).ok()?)
            }
            Work::Validate(path) => {
                let schema = self.schema.get_or_init(|| LoadedSchema::new(&self.resolver, &[path]).ok()).as_ref()?;
                let validation = validator(&self.resolver, Some(schema)).validate_all(&whole).pop()?;
                Answer::Validation(serde_json::to_string(&validation).ok()?)
            }
        })
    }
}
