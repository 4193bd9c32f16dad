//! A project: the files, settings, view and result of one piece of work. A project file is its JSON,
//! and a share link is the same JSON, compressed.

mod link;
mod structure;

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
pub use link::{Shared, from_link, shared};
use serde::{Deserialize, Serialize};

use super::errors::QueryError;
use super::outcome::{Job, Outcome, ResultFile};
use super::settings::{Settings, Task};
use crate::files::documents::InputFile;
use crate::files::input::Kind;
use crate::files::stored;
use crate::text::{Diagnostic, Source};
use crate::xml::Encoding;

const VERSION: u32 = 1;
/// For the files of a project, and for what a link may unpack to.
const LARGEST: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    #[default]
    Everything,
    /// Documents lose their text and attribute values.
    Structure,
    Result,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    pub element: Option<String>,
    /// The frame of a lesson, or the one shown of several results.
    pub step: usize,
    /// Which part of the lesson's frame.
    pub beat: usize,
    /// The student fills in the tables.
    pub practises: bool,
    /// A result is shown as a diagram.
    pub explores: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ProjectFile {
    pub name: String,
    /// Its bytes, if they are UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
    /// It is UTF-8 whatever it declares.
    pub typed: bool,
    pub rejected: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Project {
    format: String,
    version: u32,
    pub scope: Scope,
    pub files: Vec<ProjectFile>,
    pub settings: Settings,
    pub view: View,
    pub results: Vec<ResultFile>,
}

impl ProjectFile {
    fn new(item: &InputFile, bytes: Vec<u8>, rejected: bool) -> Self {
        let (text, base64) = String::from_utf8(bytes)
            .map_or_else(|error| (None, Some(BASE64_STANDARD.encode(error.as_bytes()))), |text| (Some(text), None));
        Self { name: item.name.clone(), text, base64, typed: item.encoding == Encoding::AlreadyDecoded, rejected }
    }

    /// `None` if they are damaged.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        self.base64
            .as_ref()
            .map_or_else(|| self.text.clone().map(String::into_bytes), |encoded| BASE64_STANDARD.decode(encoded).ok())
    }
}

impl Project {
    pub(super) fn of(
        items: &[&InputFile],
        job: &Job,
        outcome: &Outcome,
        scope: Scope,
        view: &View,
    ) -> Result<Self, QueryError> {
        let settings = Settings { task: Some(outcome.task), ..job.settings.clone() };
        let mut project = Self {
            format: stored::PROJECT_MARK.to_owned(),
            version: VERSION,
            scope,
            files: Vec::new(),
            settings,
            view: view.clone(),
            results: outcome.results.clone(),
        };
        // A lesson stands on its own sequences, and the files have no part in it.
        let items = Vec::from_iter(items.iter().filter(|item| {
            outcome.task != Task::Learn
                && scope != Scope::Result
                && (scope == Scope::Everything || structure::is_kept(item))
        }));
        if items.iter().map(|item| item.content.size()).sum::<u64>() > LARGEST {
            return Err(QueryError::TooLargeToShare { limit: LARGEST });
        }
        for item in items {
            let mut bytes = Vec::new();
            let rejected = job.rejected.contains(&item.id);
            if scope == Scope::Structure && item.is(Kind::Document) {
                project.files.extend(
                    structure::of(item)
                        .map(|text| ProjectFile { typed: true, ..ProjectFile::new(item, text.into_bytes(), rejected) }),
                );
                continue;
            }
            item.content
                .open()
                .and_then(|mut content| content.read_to_end(&mut bytes))
                .map_err(|error| QueryError::Unshared { name: item.name.clone(), error })?;
            project.files.push(ProjectFile::new(item, bytes, rejected));
        }
        match scope {
            Scope::Everything => {}
            Scope::Structure => {
                // Each of these can quote a value, and so can the result of the real documents.
                (project.settings.constraints, project.settings.picks, project.settings.repair.settled) =
                    Default::default();
                project.settings.declined.retain(|key| !key.contains('='));
                project.settings.hints = crate::jobs::infer::hints::without_values(&project.settings.hints);
                project.results = project.replay().0.results;
            }
            Scope::Result => {
                let task = Some(outcome.task).filter(|&task| task != Task::Learn);
                project.settings = Settings { task, ..Settings::default() };
                project.view.element = None;
            }
        }
        project.results.iter_mut().for_each(|result| result.subjects.clear());
        Ok(project)
    }

    pub fn read(source: &Source) -> Result<Self, Diagnostic> {
        let project: Self = stored::read(source, stored::PROJECT_MARK, "project", VERSION)?;
        let damaged = project.files.iter().find(|file| file.bytes().is_none()).map(|file| {
            Diagnostic::about(&source.name, format!("this project is damaged: it lacks the content of '{}'", file.name))
        });
        damaged.map_or(Ok(project), Err)
    }

    pub(super) fn to_json(&self) -> String {
        stored::write(self)
    }

    /// It holds a result, and nothing to work that out from.
    pub fn is_result_only(&self) -> bool {
        self.files.is_empty() && self.settings.task != Some(Task::Learn)
    }
}
