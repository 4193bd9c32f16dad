//! The jobs as the page asks for them: a changing set of files, of which only new ones are read.

mod archive;
mod comparing;
mod controls;
mod dropped;
mod editing;
mod errands;
mod errors;
mod evolving;
mod excerpt;
mod explain;
mod finished;
mod generating;
mod inferring;
mod inputs;
mod outcome;
mod project;
pub mod protocol;
mod reader;
mod repairing;
mod schemas;
mod settings;
mod tasks;

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

pub use errands::{Deliveries, Errand};
use errors::QueryError;
use finished::Finished;
use inputs::{Cache, TaskInputs};
use project::{Project, Scope, View};
use protocol::{DocumentationLayout, Download, FileId, Job, Kind, Outcome, Query, Reply, Request, ResultFile, Task};
pub use reader::Reader;

use crate::classroom::Clock;
use crate::files::archive::Zip;
use crate::files::documents::{Content, InputFile, Progress};
use crate::files::paths;
use crate::notation::OutputFile;
use crate::text::Diagnostic;
use crate::xml::Encoding;

pub struct Session {
    clock: Clock,
    items: BTreeMap<FileId, Arc<InputFile>>,
    cache: Cache,
    last: Option<(Job, Finished)>,
}

impl Session {
    pub fn new(clock: Clock) -> Self {
        Self { clock, items: BTreeMap::new(), cache: Cache::default(), last: None }
    }

    pub fn add(&mut self, id: FileId, name: &str, encoding: Encoding, content: impl Content + 'static) {
        self.insert(InputFile::new(id, paths::normalize(name), encoding, content));
    }

    pub fn insert(&mut self, file: InputFile) {
        self.items.insert(file.id, Arc::new(file));
    }

    /// Opens the first zip among `files` that can be opened, and returns it with what `keep` made of each member.
    pub fn unpack<T>(
        &mut self,
        files: &[FileId],
        mut keep: impl FnMut(&mut dyn Read) -> std::io::Result<T>,
    ) -> Option<(FileId, Vec<(String, T)>)> {
        // Office files and jars are zips too, but nobody means those when dropping their folder.
        let is_meant = |name: &str| !name.contains('/') || name.to_ascii_lowercase().ends_with(".zip");
        let is_archive = |item: &&Arc<InputFile>| item.is(Kind::Zip) && is_meant(&item.name);
        for item in files.iter().filter_map(|id| self.items.get(id)).filter(is_archive) {
            if self.cache.unopened.contains_key(&item.id) {
                continue;
            }
            let unpacked = Zip::open(&item.name, item.content.open().ok()?).and_then(|mut zip| {
                let members = zip.members();
                let unpack = |(name, index): (String, usize)| {
                    let kept = keep(&mut zip.read(&name, index)?)
                        .map_err(|error| Diagnostic::about(&name, format!("cannot unpack the file: {error}")))?;
                    Ok((name, kept))
                };
                members.into_iter().map(unpack).collect()
            });
            match unpacked {
                Ok(members) => return Some((item.id, members)),
                Err(problem) => _ = self.cache.unopened.insert(item.id, problem),
            }
        }
        None
    }

    /// The first round of the reading that readers could do before a request is answered.
    pub fn errands(&mut self, Request { job, query }: &Request) -> Vec<Errand> {
        // What was read for an earlier job, as by another schema, must not pass for this one's.
        self.cache.deliveries = Default::default();
        let is_new = matches!(query, Query::Run) && self.last.as_ref().is_none_or(|(last, _)| last != job);
        let items = self.items_of(job);
        if !is_new || !errands::are_worth_readers(&items) {
            return Vec::new();
        }
        TaskInputs::new(items, &mut self.cache, job, self.clock, &|_, _| ()).errands()
    }

    /// For a [`Reader`].
    pub fn catalogs(&self, job: &Job) -> Vec<FileId> {
        self.items_of(job).iter().filter(|item| item.is(Kind::Catalog)).map(|item| item.id).collect()
    }

    pub fn deliveries(&mut self) -> &mut Deliveries {
        &mut self.cache.deliveries
    }

    pub fn answer(&mut self, Request { job, query }: &Request, progress: &Progress<'_>) -> Reply {
        let answered = match query {
            Query::Run
                if let Some(item) =
                    job.files.iter().filter_map(|id| self.items.get(id)).find(|item| item.is(Kind::Project)) =>
            {
                let project = item.source().and_then(|source| Project::read(&source));
                Ok(Reply::Project(Some(item.id), project.map(Box::new)))
            }
            Query::Run
                if let Some(item) =
                    job.files.iter().filter_map(|id| self.items.get(id)).find(|item| item.is(Kind::Hints))
                    && let Ok(source) = item.source() =>
            {
                Ok(Reply::Hints(item.id, source.text.to_string()))
            }
            Query::OpenLink(link) => {
                let project = project::from_link(link).map_err(|error| Diagnostic::about("", error.to_string()));
                Ok(Reply::Project(None, project.map(Box::new)))
            }
            Query::Share(scope, view, page) => {
                self.project(job, *scope, view, progress).map(|project| Reply::Shared(project::shared(&project, page)))
            }
            Query::ProjectFile(scope, view) => self
                .project(job, *scope, view, progress)
                .map(|project| text_file("schemant-project.json", project.to_json())),
            Query::Mapping(step) => comparing::mapping_of(self.finished(job, progress))
                .and_then(|mapping| comparing::view(mapping, *step))
                .map(Reply::Mapping),
            Query::MappingFile(is_inverse) => {
                comparing::mapping_of(self.finished(job, progress)).map(|mapping| match is_inverse {
                    true => text_file("inverse-mapping.json", mapping.inverse().to_json()),
                    false => text_file("mapping.json", mapping.to_json()),
                })
            }
            Query::Run => Ok(Reply::Outcome(Box::new(self.finished(job, progress).outcome.clone()))),
            Query::Explain(element) => explain::explain(self.finished(job, progress), *element)
                .map(|found| Reply::Explanation(Box::new(found))),
            Query::Article(label) => self.finished(job, progress).reference().and_then(|reference| {
                Ok(Reply::Article(Box::new(reference.article_for(label.as_deref()).ok_or(QueryError::NoElement)?)))
            }),
            Query::Diagram(label, unfolding) | Query::DiagramFile(label, unfolding) => {
                let is_file = matches!(query, Query::DiagramFile(..));
                self.finished(job, progress).reference().and_then(|reference| {
                    let diagram =
                        reference.diagram(label.as_deref(), unfolding.clone(), is_file).ok_or(QueryError::NoElement)?;
                    Ok(if is_file { text_file("diagram.svg", diagram.svg) } else { Reply::Diagram(diagram) })
                })
            }
            Query::Search(words) => {
                self.finished(job, progress).reference().map(|reference| Reply::Hits(reference.search(words)))
            }
            Query::Documentation(layout) => self.finished(job, progress).reference().map(|reference| {
                let file = reference.write(*layout);
                text_file(&file.name, file.text)
            }),
            Query::Complete(before, after) => {
                let items = self.items_of(job);
                Ok(Reply::Completions(editing::completions(self.finished(job, progress), &items, before, after)))
            }
            Query::Fixes(id) => {
                let items = self.items_of(job);
                editing::fixes_of(self.finished(job, progress), &items, *id).map(Reply::Fixes)
            }
            Query::File(id) => {
                self.items.get(id).ok_or(QueryError::NoFile).and_then(|item| editing::saved(item)).map(Reply::Download)
            }
            Query::Download(shown) => {
                archive::download(&self.finished(job, progress).files(*shown)).map(Reply::Download)
            }
            Query::Patch(shown) => {
                let bytes = self.finished(job, progress).patch(*shown);
                Ok(Reply::Download(Download { name: "changes.patch".to_owned(), bytes }))
            }
            Query::Frame(moment) => self
                .finished(job, progress)
                .lesson
                .as_ref()
                .map(|lesson| Reply::Frame(Box::new(lesson.frame(*moment))))
                .ok_or(QueryError::NoLesson),
            Query::Text(id, line) => self
                .items
                .get(id)
                .ok_or(QueryError::NoFile)
                .and_then(|item| excerpt::text_of(item, *line))
                .map(Reply::Text),
        };
        answered.unwrap_or_else(|error| Reply::Failed(error.to_string()))
    }

    fn project(
        &mut self,
        job: &Job,
        scope: Scope,
        view: &View,
        progress: &Progress<'_>,
    ) -> Result<Project, QueryError> {
        let finished = self.finished(job, progress);
        let mut outcome = finished.outcome.clone();
        // Exploring has no text for a result, so a link to the result alone gets the documentation.
        if let (Task::Explore, Scope::Result, Ok(reference)) = (outcome.task, scope, finished.reference()) {
            let file = reference.write(DocumentationLayout::Markdown);
            outcome.results = vec![ResultFile::new(&file.name, &file.text)];
        }
        Project::of(
            &Vec::from_iter(job.files.iter().filter_map(|id| self.items.get(id)).map(|item| &**item)),
            job,
            &outcome,
            scope,
            view,
        )
    }

    fn items_of(&self, job: &Job) -> Vec<Arc<InputFile>> {
        job.files.iter().filter_map(|id| self.items.get(id)).cloned().collect()
    }

    fn finished(&mut self, job: &Job, progress: &Progress<'_>) -> &Finished {
        self.last.take_if(|(last, _)| last != job);
        let run = || {
            let items = Vec::from_iter(job.files.iter().filter_map(|id| self.items.get(id)).cloned());
            self.items = items.iter().map(|item| (item.id, item.clone())).collect();
            (
                job.clone(),
                tasks::run(&mut TaskInputs::new(items, &mut self.cache, job, self.clock, progress))
                    .or_stored(&job.stored),
            )
        };
        &self.last.get_or_insert_with(run).1
    }
}

/// What a [`Session`] would answer, if the request is to infer from or to validate a few plain files. The other jobs
/// cannot be reached from here, so a program that calls only this is much smaller.
pub fn first_outcome(files: Vec<InputFile>, Request { job, query }: &Request) -> Option<Outcome> {
    let files = BTreeMap::from_iter(files.into_iter().map(|item| (item.id, Arc::new(item))));
    let items = Vec::from_iter(job.files.iter().filter_map(|id| files.get(id)).cloned());
    let is_plain = |item: &Arc<InputFile>| item.kind().is_ok_and(|kind| kind.is_schema() || kind == Kind::Document);
    let is_simple = matches!(query, Query::Run) && job.stored.is_empty() && !errands::are_worth_readers(&items);
    if !is_simple || !items.iter().all(is_plain) {
        return None;
    }
    tasks::run_first(&mut TaskInputs::new(items, &mut Cache::default(), job, || 0.0, &|_, _| ()))
        .map(|done| done.outcome)
}

fn text_file(name: &str, text: String) -> Reply {
    Reply::Download(Download { name: name.to_owned(), bytes: text.into_bytes() })
}

impl Project {
    /// Runs the job afresh. Returns its outcome, and the files that Download would save.
    pub fn replay(&self) -> (Outcome, Vec<OutputFile>) {
        let mut session = Session::new(|| 0.0);
        let mut job = Job { settings: self.settings.clone(), ..Job::default() };
        for (id, file) in (0..).zip(&self.files) {
            session.add(
                id,
                &file.name,
                if file.typed { Encoding::AlreadyDecoded } else { Encoding::Detect },
                file.bytes().unwrap_or_default(),
            );
            job.files.push(id);
            job.rejected.extend(file.rejected.then_some(id));
        }
        job.stored = if self.is_result_only() { self.results.clone() } else { Vec::new() };
        let finished = session.finished(&job, &|_, _| ());
        (finished.outcome.clone(), finished.files(self.view.step))
    }
}
