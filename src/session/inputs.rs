//! What every task starts from: the files sorted into documents and schemas, and readings of the
//! documents that are kept for as long as they hold.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::sync::Arc;

use super::dropped::{self, DroppedFiles};
use super::errands::{Deliveries, Errand};
use super::errors::Obstacle;
use super::protocol::{FileId, FileReport, Job, Kind, Settings, Status, Task};
use super::schemas::{MainSchema, main_schemas, preferred};
use crate::classroom::Clock;
use crate::files::documents::{Documents, InputFile, Progress};
use crate::files::resolver::Resolver;
use crate::files::schema::LoadedSchema;
use crate::jobs::infer::Corpus;
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::text::Diagnostic;
use crate::xml::{self, Externals, ReadOptions};

/// Errors kept for one document; the page has no room for more.
const MOST_ERRORS: usize = 500;

type Reading = Result<(Corpus, Vec<Diagnostic>), Diagnostic>;

/// In one pass.
pub fn read_whole(
    item: &InputFile,
    content: Result<impl Read, Diagnostic>,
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

#[derive(Default)]
pub struct Cache {
    /// The files that are not documents. Any of them can change how a document reads.
    support: Vec<FileId>,
    schemas: Option<Arc<Vec<MainSchema>>>,
    readings: BTreeMap<FileId, Reading>,
    /// By the schema that was given, and the document.
    validations: BTreeMap<(Option<FileId>, FileId), Validation>,
    pub deliveries: Deliveries,
    pub unopened: BTreeMap<FileId, Diagnostic>,
}

pub struct TaskInputs<'a> {
    pub settings: &'a Settings,
    pub documents: Vec<Arc<InputFile>>,
    /// The documents that must be rejected, which are not among `documents`.
    pub rejects: Vec<Arc<InputFile>>,
    others: Vec<Arc<InputFile>>,
    pub clock: Clock,
    pub resolver: Resolver<DroppedFiles>,
    pub schemas: Arc<Vec<MainSchema>>,
    /// The index of the schema in use.
    pub chosen: Option<usize>,
    pub reports: indexmap::IndexMap<FileId, FileReport>,
    cache: &'a mut Cache,
    progress: &'a Progress<'a>,
}

impl<'a> TaskInputs<'a> {
    pub fn new(
        items: Vec<Arc<InputFile>>,
        cache: &'a mut Cache,
        Job { settings, rejected, .. }: &'a Job,
        clock: Clock,
        progress: &'a Progress<'a>,
    ) -> Self {
        let (documents, others): (Vec<_>, Vec<_>) = items.iter().cloned().partition(|item| item.is(Kind::Document));
        let (rejects, documents): (Vec<_>, Vec<_>) =
            documents.into_iter().partition(|item| rejected.contains(&item.id));
        let support = Vec::from_iter(others.iter().map(|item| item.id));
        if support != cache.support {
            *cache = Cache { support, unopened: std::mem::take(&mut cache.unopened), ..Cache::default() };
        }
        let present = BTreeSet::from_iter(documents.iter().map(|item| item.id));
        cache.readings.retain(|id, _| present.contains(id));
        cache.validations.retain(|(_, id), _| present.contains(id));
        let (resolver, catalog_problems) = dropped::resolver(&items);
        let schemas = cache.schemas.get_or_insert_with(|| Arc::new(main_schemas(&others, &resolver))).clone();
        let root = documents.first().filter(|_| schemas.len() > 1).and_then(|item| {
            xml::read_prolog(
                &item.name,
                item.read().ok()?,
                ReadOptions { encoding: item.encoding, lenient: true, ..ReadOptions::default() },
            )
            .ok()
        });
        let chosen = preferred(&schemas, settings.schema.as_deref(), root.as_ref().map(|prolog| &prolog.root));
        let report = |item: &Arc<InputFile>| {
            let main = schemas.iter().find(|main| main.id == item.id);
            let as_catalog = catalog_problems.get(item.name.as_str());
            let fault = cache.unopened.get(&item.id).or(as_catalog.and_then(|read| read.as_ref().err()));
            let (status, diagnostics) = match (fault.cloned().map_or(item.kind(), Err), main.map(|main| &main.loaded)) {
                (Err(problem), _) => (Status::Unreadable, vec![problem]),
                (_, Some(Ok(loaded))) => (Status::Read, loaded.check()),
                (_, Some(Err(problems))) => (Status::Unreadable, problems.clone()),
                (Ok(kind), None) if kind.is_schema() => (Status::Module, Vec::new()),
                (Ok(Kind::Other | Kind::Zip), None) => (Status::Ignored, Vec::new()),
                (Ok(Kind::Document), None) if rejected.contains(&item.id) => (Status::MustBeRejected, Vec::new()),
                (Ok(_), None) => (Status::Read, as_catalog.into_iter().flatten().flatten().cloned().collect()),
            };
            (item.id, FileReport { id: item.id, kind: item.kind().unwrap_or(Kind::Other), status, diagnostics })
        };
        let reports = items.iter().map(report).collect();
        Self { settings, documents, rejects, others, clock, resolver, schemas, chosen, reports, cache, progress }
    }

    pub fn schema(&self) -> Result<LoadedSchema, Obstacle> {
        self.schema_at(self.chosen.ok_or(Obstacle::NoSchema)?)
    }

    pub fn schema_at(&self, index: usize) -> Result<LoadedSchema, Obstacle> {
        let main = &self.schemas[index];
        main.loaded.clone().map_err(|_| Obstacle::BrokenSchema(main.path.clone()))
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        [&self.documents, &self.rejects, &self.others].into_iter().flatten().map(|item| item.name.as_str())
    }

    pub fn first_of(&self, kind: Kind) -> Option<Arc<InputFile>> {
        self.all_of(kind).next().cloned()
    }

    pub fn all_of(&self, kind: Kind) -> impl Iterator<Item = &Arc<InputFile>> {
        self.others.iter().filter(move |item| item.is(kind))
    }

    pub fn over(&self, items: impl IntoIterator<Item = Arc<InputFile>>) -> Documents<'a> {
        Documents { items: items.into_iter().collect(), progress: self.progress }
    }

    /// What is wrong with the first file that was meant as a document.
    pub fn why_no_documents(&self) -> Obstacle {
        let fault = |item: &Arc<InputFile>| {
            let mut head = Vec::new();
            item.read().ok()?.take(1 << 10).read_to_end(&mut head).ok()?;
            let name = item.name.clone();
            match head.trim_ascii_start().first()? {
                b'{' | b'[' => Some(Obstacle::Json(name)),
                _ => Some(Obstacle::IllFormed {
                    name,
                    reason: self.reports[&item.id].diagnostics.first()?.message.clone(),
                }),
            }
        };
        self.documents.iter().chain(self.all_of(Kind::Other)).find_map(fault).unwrap_or(Obstacle::NothingToLearnFrom)
    }

    fn unread(&self) -> Vec<Arc<InputFile>> {
        self.documents.iter().filter(|item| !self.cache.readings.contains_key(&item.id)).cloned().collect()
    }

    /// The reading that the task will start with, as far as readers can do it.
    pub fn errands(&mut self) -> Vec<Errand> {
        let chosen = self.chosen.map(|index| &self.schemas[index]).filter(|main| main.loaded.is_ok());
        let (unread, schema) = match (self.settings.task, chosen) {
            (Some(Task::Infer), _) => (self.unread(), None),
            (None, _) if self.schemas.is_empty() => (self.unread(), None),
            (None | Some(Task::Validate | Task::Evolve), Some(main)) => {
                let is_new = |item: &&Arc<InputFile>| !self.cache.validations.contains_key(&(Some(main.id), item.id));
                (self.documents.iter().filter(is_new).cloned().collect(), Some(main.path.as_str()))
            }
            _ => (Vec::new(), None),
        };
        self.cache.deliveries.first_round(&unread, schema)
    }

    /// What all readable documents have to teach.
    pub fn corpus(&mut self) -> Corpus {
        let delivered = std::mem::take(&mut self.cache.deliveries.corpora);
        self.cache.readings.extend(delivered.into_iter().map(|(id, reading)| (id, Ok(reading))));
        let new = self.unread();
        let resolver = &self.resolver;
        let readings = self.over(new).map(|item, content| (item.id, read_whole(item, content, resolver)));
        self.cache.readings.extend(readings);
        let mut whole = Corpus::new();
        for item in &self.documents {
            let report = &mut self.reports[&item.id];
            (report.status, report.diagnostics) = match &self.cache.readings[&item.id] {
                Ok((corpus, warnings)) => {
                    whole.merge(corpus);
                    (Status::Read, warnings.clone())
                }
                Err(problem) => (Status::Unreadable, vec![problem.clone()]),
            };
        }
        whole
    }

    /// Validates every document, against the chosen schema or else its own, and says whether all are valid.
    pub fn validate(&mut self) -> Result<bool, Obstacle> {
        let schema = self.chosen.map(|_| self.schema()).transpose()?;
        let key = |item: &InputFile| (self.chosen.map(|index| self.schemas[index].id), item.id);
        let validator = validator(&self.resolver, schema.as_ref());
        let mut delivered = std::mem::take(&mut self.cache.deliveries.validations);
        self.cache
            .validations
            .extend(self.documents.iter().filter_map(|item| Some((key(item), delivered.remove(&item.id)?))));
        let new = Vec::from_iter(
            self.documents.iter().filter(|item| !self.cache.validations.contains_key(&key(item))).cloned(),
        );
        let validations =
            Vec::from_iter(new.iter().map(|item| key(item)).zip(validator.validate_all(&self.over(new.clone()))));
        self.cache.validations.extend(validations);
        for item in &self.documents {
            let validation = &self.cache.validations[&key(item)];
            let report = &mut self.reports[&item.id];
            report.diagnostics.clone_from(&validation.diagnostics);
            report.status = match validation.verdict {
                Verdict::Valid => Status::Valid,
                Verdict::Invalid => Status::Invalid,
                Verdict::IllFormed => Status::Unreadable,
                Verdict::NoSchema | Verdict::SchemaUnavailable => Status::Read,
            };
        }
        Ok(self.documents.iter().all(|item| self.reports[&item.id].status != Status::Invalid))
    }
}
