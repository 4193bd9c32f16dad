//! The web worker. It owns a [`Session`], and answers the page's requests one at a time. The npm package is
//! the same WebAssembly, called through `package`.

mod blob;
mod package;
mod rounds;
mod unpacking;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use js_sys::{Array, Date};
use schemant::frontend::Session;
use schemant::frontend::protocol::{FileId, Reply, Request};
use wasm_bindgen::prelude::*;
use web_sys::DedicatedWorkerGlobalScope;

const PROGRESS_INTERVAL_MS: u64 = 80;

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

/// A message is the reply, and the blobs that go with it.
fn post(reply: &Reply, blobs: &Array) {
    let encoded = serde_wasm_bindgen::to_value(reply)
        .or_else(|error| serde_wasm_bindgen::to_value(&Reply::Failed(error.to_string())))
        .unwrap_throw();
    scope().post_message(&Array::of2(&encoded, blobs)).unwrap_throw();
}

struct Worker {
    session: Session,
    /// As the page sent them, for the readers.
    files: BTreeMap<FileId, JsValue>,
}

/// Says `true` now and then, when it is time to tell the page how far the reading has come.
fn ticker() -> impl Fn() -> bool + Sync {
    let last_tick = AtomicU64::new(Date::now() as u64);
    move || {
        let is_due = Date::now() as u64 > last_tick.load(Ordering::Relaxed) + PROGRESS_INTERVAL_MS;
        if is_due {
            last_tick.store(Date::now() as u64, Ordering::Relaxed);
        }
        is_due
    }
}

fn post_progress((done, total): (u64, u64)) {
    post(&Reply::Progress { done: done as f64, total: total as f64 }, &Array::new());
}

impl Worker {
    fn add(&mut self, new: &Array, request: &Request) {
        for sent in new.iter() {
            let file = blob::file_of(sent.clone());
            self.files.insert(file.id, sent);
            self.session.insert(file);
        }
        self.files = request.job.files.iter().filter_map(|id| self.files.remove_entry(id)).collect();
    }

    /// Says whether there was a zip, whose members are then the reply.
    fn unpack(&mut self, request: &Request) -> bool {
        let mut room = unpacking::MOST_UNPACKED_BYTES;
        let unpacked = self.session.unpack(&request.job.files, |member| unpacking::collect(member, &mut room));
        let Some((archive, members)) = unpacked else { return false };
        let (members, blobs): (Vec<String>, Vec<_>) = members.into_iter().unzip();
        post(&Reply::Unpacked { archive, members }, &blobs.iter().collect());
        true
    }
}

thread_local! {
    static WORKER: Rc<RefCell<Worker>> = Rc::new(RefCell::new(Worker { session: Session::new(Date::now), files: BTreeMap::new() }));
}

/// `files` are those that are new. public/worker-start.js passes one request at a time.
#[wasm_bindgen(js_name = handleMessage)]
pub async fn handle_message(request: JsValue, files: Array) {
    let request: Request = match serde_wasm_bindgen::from_value(request) {
        Ok(request) => request,
        Err(error) => return post(&Reply::Failed(error.to_string()), &Array::new()),
    };
    let worker = WORKER.with(Rc::clone);
    worker.borrow_mut().add(&files, &request);
    if !worker.borrow_mut().unpack(&request) {
        rounds::read_ahead(&worker, &request).await;
        let is_due = ticker();
        let progress = |done, total| {
            if is_due() {
                post_progress((done, total));
            }
        };
        post(&worker.borrow_mut().session.answer(&request, &progress), &Array::new());
    }
}

fn main() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
}
