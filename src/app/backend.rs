//! The line to the worker. A worker holds nothing that the page cannot send again, so it can be
//! ended at any moment.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};

use futures_channel::oneshot;
use gloo::events::EventListener;
use js_sys::Array;
use leptos::prelude::*;
use schemant::frontend::protocol::{FileId, Query, Reply, Request};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{MessageEvent, Worker, WorkerOptions, WorkerType};

use crate::workspace::{Activity, NewFile, Workspace};

const CRASHED: &str = "The work stopped unexpectedly, perhaps for lack of memory. Your files are still here.";

struct Line {
    worker: Worker,
    /// The files that the worker has.
    sent: BTreeSet<FileId>,
    waiting: VecDeque<oneshot::Sender<Reply>>,
    _listeners: [EventListener; 2],
}

thread_local! {
    static LINE: RefCell<Option<Line>> = const { RefCell::new(None) };
}

fn connect(workspace: Workspace) -> Option<Line> {
    let options = WorkerOptions::new();
    options.set_type(WorkerType::Module);
    let worker = Worker::new_with_options(
        &js_sys::Reflect::get(&window(), &"workerAddress".into()).ok()?.as_string()?,
        &options,
    )
    .ok()?;
    let on_message = EventListener::new(&worker, "message", move |event| {
        receive(workspace, &event.unchecked_ref::<MessageEvent>().data().unchecked_into())
    });
    let on_error = EventListener::new(&worker, "error", move |_| {
        // Not at once, since that would drop this listener while it runs.
        leptos::task::spawn_local(async move { stop(workspace, CRASHED) });
    });
    Some(Line { worker, sent: BTreeSet::new(), waiting: VecDeque::new(), _listeners: [on_message, on_error] })
}

fn receive(workspace: Workspace, message: &Array) {
    let reply = serde_wasm_bindgen::from_value(message.get(0)).unwrap_or_else(|error| Reply::Failed(error.to_string()));
    match &reply {
        Reply::Progress { done, total } => {
            // A worker that is new to the files reads them for any request, but only the end of a run clears the bar.
            if matches!(workspace.activity.get_untracked(), Activity::Working(_)) {
                workspace.activity.set(Activity::Working(Some((*done, *total))));
            }
            return;
        }
        Reply::Unpacked { archive, members } => {
            let blobs = Array::from(&message.get(1));
            let member = |(name, blob): (&String, JsValue)| NewFile {
                name: name.clone(),
                blob: blob.unchecked_into(),
                is_typed: false,
            };
            workspace.substitute(*archive, members.iter().zip(blobs.iter()).map(member).collect());
        }
        _ => {}
    }
    if let Some(asker) = LINE.with_borrow_mut(|line| line.as_mut()?.waiting.pop_front()) {
        _ = asker.send(reply);
    }
}

/// Starts the worker ahead of need.
pub fn warm_up(workspace: Workspace) {
    LINE.with_borrow_mut(|line| *line = line.take().or_else(|| connect(workspace)));
}

/// Ends the worker, and with it every request that is waiting.
pub fn disconnect() {
    if let Some(line) = LINE.take() {
        line.worker.terminate();
    }
}

pub fn stop(workspace: Workspace, reason: &str) {
    disconnect();
    workspace.activity.set(Activity::Stopped(reason.to_owned()));
}

/// Asks about the present files and settings. `None` if the worker was stopped first.
pub async fn ask(workspace: Workspace, query: Query) -> Option<Reply> {
    warm_up(workspace);
    let request = Request { job: untrack(|| workspace.job()), query };
    let (sender, receiver) = oneshot::channel();
    let posted = LINE.with_borrow_mut(|line| {
        let line = line.as_mut()?;
        let files = workspace.files.read_untracked();
        let new = files.iter().filter(|entry| !line.sent.contains(&entry.id));
        let new: Array = new
            .map(|entry| {
                Array::of4(&entry.id.into(), &(&entry.name).into(), &entry.is_typed.into(), &entry.blob().into())
            })
            .collect();
        line.worker.post_message(&Array::of2(&serde_wasm_bindgen::to_value(&request).ok()?, &new)).ok()?;
        line.sent = request.job.files.iter().copied().collect();
        line.waiting.push_back(sender);
        Some(())
    });
    if posted.is_none() {
        stop(workspace, "This browser would not start the worker that does the work.");
    }
    receiver.await.ok()
}
