//! The user's files and choices, and the latest result.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use leptos::prelude::*;
use schemant::frontend::protocol::{
    FileId, FileReport, Job, Outcome, ResultFile, Scope, Settings, SourceLines, Task, View, with_hints,
};
use serde::{Deserialize, Serialize};
use web_sys::Blob;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub id: FileId,
    pub name: String,
    /// Typed or pasted, and so UTF-8 whatever it declares.
    pub is_typed: bool,
    pub must_be_rejected: bool,
}

pub struct NewFile {
    pub name: String,
    pub blob: Blob,
    pub is_typed: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Activity {
    #[default]
    Idle,
    /// With the bytes read and the bytes to read, once known.
    Working(Option<(f64, f64)>),
    /// Cancelled or crashed, with the words to say so.
    Stopped(String),
}

/// A file open in the editor. The line is 0 for none.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub name: String,
    pub line: u64,
    pub column: u64,
    /// The editor takes the keyboard.
    pub takes_focus: bool,
}

#[derive(Clone)]
pub struct Notice {
    pub text: String,
    /// Files that were just removed or replaced, and can be put back.
    pub undo: Vec<Entry>,
    /// The settings as they were, if those changed too.
    pub settings: Option<Settings>,
}

/// As it is saved. docs/formats.md describes it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct State {
    pub settings: Settings,
    pub view: View,
    pub stored: Vec<ResultFile>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Snapshot {
    pub files: Vec<Entry>,
    pub state: State,
}

/// Whether the browser has stored the work.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Kept {
    #[default]
    All,
    Pending,
    /// With what is not kept, and why.
    Not(String),
}

/// A link or project file that was opened.
#[derive(Clone)]
pub enum Visit {
    /// With the work that it put aside, if there was any, and the promise of that work's record.
    Open(Scope, Option<Box<(Snapshot, js_sys::Promise)>>),
    Failed(String),
}

#[derive(Clone, Copy)]
pub struct Workspace {
    pub files: RwSignal<Vec<Entry>>,
    pub settings: RwSignal<Settings>,
    pub outcome: RwSignal<Option<Arc<Outcome>>>,
    pub activity: RwSignal<Activity>,
    /// By its label, which outlasts a new run.
    pub element: RwSignal<Option<String>>,
    /// The frame of the lesson, or the one shown of several results.
    pub step: RwSignal<usize>,
    /// Which part of the lesson's frame.
    pub beat: RwSignal<usize>,
    pub practises: RwSignal<bool>,
    /// A result is shown as a diagram.
    pub explores: RwSignal<bool>,
    /// Where the element that was last chosen is declared.
    pub declaration: RwSignal<Option<SourceLines>>,
    /// The first screen is shown, though there may be work behind it.
    pub is_home: RwSignal<bool>,
    pub editing: RwSignal<Option<Place>>,
    pub notice: RwSignal<Option<Notice>>,
    /// The job as a link or project had it. Its stored result holds until the files or settings change.
    shared: RwSignal<Job>,
    pub visit: RwSignal<Option<Visit>, LocalStorage>,
    pub kept: RwSignal<Kept>,
    /// What the user was last told about saving.
    pub warned: StoredValue<String>,
}

thread_local! {
    static BLOBS: RefCell<(FileId, BTreeMap<FileId, Blob>)> = RefCell::default();
}

impl Entry {
    pub fn new(NewFile { name, blob, is_typed }: NewFile) -> Self {
        let id = BLOBS.with_borrow_mut(|(last, blobs)| {
            *last += 1;
            blobs.insert(*last, blob);
            *last
        });
        Self { id, name, is_typed, must_be_rejected: false }
    }

    /// Whether it differs from a file of the user's. What was typed or pasted in the first place has no such file.
    pub fn is_edited(&self) -> bool {
        self.is_typed && !["typed", "pasted"].contains(&self.name.split(['.', '-']).next().unwrap_or_default())
    }

    pub fn blob(&self) -> Option<Blob> {
        BLOBS.with_borrow(|(_, blobs)| blobs.get(&self.id).cloned())
    }
}

impl NewFile {
    pub fn typed(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), blob: gloo::file::Blob::new(text).into(), is_typed: true }
    }
}

pub fn workspace() -> Workspace {
    expect_context()
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            files: RwSignal::default(),
            settings: RwSignal::default(),
            outcome: RwSignal::default(),
            activity: RwSignal::default(),
            element: RwSignal::default(),
            step: RwSignal::default(),
            beat: RwSignal::default(),
            practises: RwSignal::default(),
            explores: RwSignal::default(),
            declaration: RwSignal::default(),
            is_home: RwSignal::default(),
            editing: RwSignal::default(),
            notice: RwSignal::default(),
            shared: RwSignal::default(),
            visit: RwSignal::new_local(None),
            kept: RwSignal::default(),
            warned: StoredValue::default(),
        }
    }

    pub fn job(self) -> Job {
        let ids = |wanted: fn(&Entry) -> bool| {
            self.files.read().iter().filter(|entry| wanted(entry)).map(|entry| entry.id).collect()
        };
        let job = Job {
            files: ids(|_| true),
            rejected: ids(|entry| entry.must_be_rejected),
            settings: self.settings.get(),
            stored: Vec::new(),
        };
        let shared = self.shared.read();
        if (&shared.files, &shared.rejected, &shared.settings) == (&job.files, &job.rejected, &job.settings) {
            shared.clone()
        } else {
            job
        }
    }

    pub fn is_empty(self) -> bool {
        self.files.read().is_empty() && self.settings.read().task != Some(Task::Learn) && self.job().stored.is_empty()
    }

    pub fn view(self) -> View {
        View {
            element: self.element.get(),
            step: self.step.get(),
            beat: self.beat.get(),
            practises: self.practises.get(),
            explores: self.explores.get(),
        }
    }

    pub fn snapshot(self) -> Snapshot {
        let Job { settings, stored, .. } = self.job();
        Snapshot { files: self.files.get(), state: State { settings, view: self.view(), stored } }
    }

    pub fn restore(self, Snapshot { files, state: State { settings, view, stored } }: Snapshot) {
        self.outcome.set(None);
        self.editing.set(None);
        self.notice.set(None);
        self.visit.set(None);
        self.files.set(files);
        self.settings.set(settings);
        self.element.set(view.element);
        self.step.set(view.step);
        self.beat.set(view.beat);
        self.practises.set(view.practises);
        self.explores.set(view.explores);
        self.is_home.set(false);
        self.shared.set(Job { stored, ..untrack(|| self.job()) });
        // Two links may differ only in their view, and then no change of the job starts a run.
        crate::runner::run(self);
    }

    /// A part of the latest outcome, which changes only when that part does.
    pub fn part<T: PartialEq + Default + Send + Sync + 'static>(
        self,
        pick: impl Fn(&Outcome) -> T + Send + Sync + 'static,
    ) -> Memo<T> {
        Memo::new(move |_| self.outcome.with(|outcome| outcome.as_deref().map(&pick).unwrap_or_default()))
    }

    pub fn entry(self, name: &str) -> Option<Entry> {
        self.files.with(|files| files.iter().find(|entry| entry.name == name).cloned())
    }

    pub fn report(self, id: FileId) -> Option<FileReport> {
        self.outcome.with(|outcome| outcome.as_ref()?.files.iter().find(|report| report.id == id).cloned())
    }

    /// A file takes the place of one with the same path, which can be undone.
    pub fn add(self, new: Vec<NewFile>) {
        let mut names = BTreeSet::new();
        let distinct = |file: NewFile| {
            let name = unused_name(&file.name, |name| names.contains(name));
            names.insert(name.clone());
            Entry::new(NewFile { name, ..file })
        };
        self.put(new.into_iter().map(distinct).collect());
        self.is_home.set(false);
        // The classroom shows no files.
        if self.settings.read_untracked().task == Some(Task::Learn) {
            self.settings.write().task = None;
        }
    }

    fn put(self, entries: Vec<Entry>) {
        let names = BTreeSet::from_iter(entries.iter().map(|entry| entry.name.clone()));
        self.take_out("Replaced", |entry| names.contains(&entry.name));
        self.files.write().extend(entries);
    }

    pub fn add_typed(self, wish: &str, text: &str) -> String {
        let name = unused_name(wish, |name| untrack(|| self.entry(name).is_some()));
        self.add(vec![NewFile::typed(&name, text)]);
        name
    }

    /// Puts new files in the place of an old one, which is not kept.
    pub fn substitute(self, old: FileId, new: Vec<NewFile>) {
        self.files.update(|files| {
            if let Some(index) = files.iter().position(|entry| entry.id == old) {
                let must_be_rejected = files[index].must_be_rejected;
                files.splice(index..=index, new.into_iter().map(|file| Entry { must_be_rejected, ..Entry::new(file) }));
                BLOBS.with_borrow_mut(|(_, blobs)| blobs.remove(&old));
            }
        });
    }

    pub fn remove(self, unwanted: impl Fn(&Entry) -> bool) {
        self.take_out("Removed", unwanted);
        if self.files.with_untracked(Vec::is_empty) {
            let settings = self.settings.try_update(std::mem::take);
            self.notice.write().iter_mut().for_each(|notice| notice.settings.clone_from(&settings));
            self.outcome.set(None);
            self.shared.set(Job::default());
            self.step.set(0);
        }
    }

    fn take_out(self, verb: &str, unwanted: impl Fn(&Entry) -> bool) {
        let undo = Vec::from_iter(self.files.write().extract_if(.., |entry| unwanted(entry)));
        let what = match &undo[..] {
            [] => return,
            [only] => only.name.clone(),
            several => format!("{} files", several.len()),
        };
        if self.editing.with_untracked(|place| {
            place.as_ref().is_some_and(|place| undo.iter().any(|entry| entry.name == place.name))
        }) {
            self.editing.set(None);
        }
        self.notice.set(Some(Notice { text: format!("{verb} {what}."), undo, settings: None }));
    }

    pub fn undo(self) {
        if let Some(notice) = self.notice.try_update(Option::take).flatten() {
            self.put(notice.undo);
            notice.settings.into_iter().for_each(|settings| self.settings.set(settings));
        }
    }

    /// Each line takes the place of any earlier hint that it overrules.
    pub fn add_hints(self, lines: &str, notice: &str) {
        let hints = with_hints(&self.settings.read_untracked().hints, lines);
        self.set_hints(hints, notice);
    }

    /// The notice offers to undo it.
    pub fn set_hints(self, hints: String, notice: &str) {
        let before = self.settings.get_untracked();
        self.settings.write().hints = hints;
        self.notice.set(Some(Notice { text: notice.to_owned(), undo: Vec::new(), settings: Some(before) }));
    }

    pub fn tell(self, text: impl Into<String>) {
        self.notice.set(Some(Notice { text: text.into(), undo: Vec::new(), settings: None }));
    }

    pub fn open(self, name: &str, line: u64, column: u64) {
        self.editing.set(Some(Place { name: name.to_owned(), line, column, takes_focus: true }));
    }

    /// As [`Self::open`], where the user has not asked for the editor.
    pub fn show(self, name: &str, line: u64) {
        self.editing.set(Some(Place { name: name.to_owned(), line, column: 1, takes_focus: false }));
    }
}

/// `a.xml`, or else `a-2.xml` and so on.
pub fn unused_name(wish: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, extension) = wish.split_at(wish.rfind('.').unwrap_or(wish.len()));
    let numbered = (2..).map(|number| format!("{stem}-{number}{extension}"));
    std::iter::once(wish.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
