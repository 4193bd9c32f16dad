//! The other end of the [errands](super::errands).

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::dropped::{self, DroppedFiles};
use super::errands::{Answer, Order, Step};
use super::inputs::{read_whole, validator};
use super::protocol::FileId;
use crate::files::documents::{Documents, InputFile, Progress};
use crate::files::resolver::Resolver;
use crate::files::schema::LoadedSchema;
use crate::files::splitting::{Piecewise, Splittable};
use crate::jobs::infer::Summarizing;

/// Runs errands. It knows all the files, since any may be what a document refers to.
pub struct Reader {
    items: BTreeMap<FileId, Arc<InputFile>>,
    resolver: Resolver<DroppedFiles>,
    /// All the errands of one request name the same.
    schema: OnceLock<Option<LoadedSchema>>,
}

impl Reader {
    /// It is told the `catalogs`, which it would have to open every file to find.
    pub fn new(files: Vec<InputFile>, catalogs: &[FileId]) -> Self {
        let items = Vec::from_iter(files.into_iter().map(Arc::new));
        let resolver = dropped::resolver_with(&items, |item| catalogs.contains(&item.id)).0;
        Self { items: items.into_iter().map(|item| (item.id, item)).collect(), resolver, schema: OnceLock::new() }
    }

    /// The answer is empty if there is none. `progress` is told of a document that is read in one pass.
    pub fn run(&self, request: &[u8], progress: &Progress<'_>) -> Vec<u8> {
        self.answer(request, progress).unwrap_or_default()
    }

    fn answer(&self, request: &[u8], progress: &Progress<'_>) -> Option<Vec<u8>> {
        let Order { file, schema, step } = postcard::from_bytes(request).ok()?;
        let item = self.items.get(&file)?;
        let whole = Documents { items: vec![item.clone()], progress };
        let Some(path) = schema else {
            let one_pass = || whole.map(|item, content| read_whole(item, content, &self.resolver)).pop()?.ok();
            return take_step(&Summarizing(&self.resolver), item, step, one_pass, |(corpus, warnings)| {
                Some(Answer::Summary(corpus.summary.into(), serde_json::to_string(&warnings).ok()?))
            });
        };
        let schema = self.schema.get_or_init(|| LoadedSchema::new(&self.resolver, &[path]).ok()).as_ref()?;
        let validator = validator(&self.resolver, Some(schema));
        let one_pass = || validator.validate_all(&whole).pop();
        take_step(&validator, item, step, one_pass, |own| serde_json::to_string(&own).ok().map(Answer::Validation))
    }
}

fn take_step<J: Piecewise<Piece: Serialize + DeserializeOwned>>(
    job: &J,
    item: &InputFile,
    step: Step,
    one_pass: impl FnOnce() -> Option<J::Whole>,
    into_answer: impl FnOnce(J::Whole) -> Option<Answer>,
) -> Option<Vec<u8>> {
    let document = Splittable { name: &item.name, content: item.content(), encoding: item.encoding };
    let joined = match step {
        Step::Begin if let Some(layout) = document.layout(job) => {
            return postcard::to_allocvec(&Answer::Layout(layout)).ok();
        }
        Step::Piece(frame, range) => return postcard::to_allocvec(&document.piece(job, &frame, &range)?).ok(),
        Step::Join(layout, pieces) => {
            document.joined(job, &layout, pieces.into_iter().map(|piece| postcard::from_bytes(&piece).ok()))
        }
        Step::Begin | Step::OnePass => None,
    };
    postcard::to_allocvec(&into_answer(joined.or_else(one_pass)?)?).ok()
}
