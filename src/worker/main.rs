//! The web worker. It owns a [`Session`], and answers the page's requests one at a time. The npm package is
//! the same WebAssembly, called through `package`.

mod blob;
mod package;
mod unpacking;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use js_sys::{Array, Date, Promise, Uint8Array};
use schemant::frontend::Session;
use schemant::frontend::protocol::{FileId, Reply, Request};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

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

#[wasm_bindgen]
extern "C" {
    /// From public/readers.js.
    #[wasm_bindgen(js_name = runErrands)]
    fn run_errands(
        files: Array,
        catalogs: Vec<FileId>,
        errands: Array,
        on_answer: &Closure<dyn FnMut(usize, Vec<u8>)>,
        on_progress: &Closure<dyn FnMut(f64)>,
    ) -> Promise;
}

struct Worker {
    session: Session,
    /// As the page sent them, for the readers.
    files: BTreeMap<FileId, JsValue>,
}

/// Tells the page now and then how many bytes of how many have been read.
fn progress() -> impl Fn(u64, u64) + Sync {
    let last_report = AtomicU64::new(Date::now() as u64);
    move |done, total| {
        if Date::now() as u64 > last_report.load(Ordering::Relaxed) + PROGRESS_INTERVAL_MS {
            last_report.store(Date::now() as u64, Ordering::Relaxed);
            post(&Reply::Progress { done: done as f64, total: total as f64 }, &Array::new());
        }
    }
}

impl Worker {
    fn add(&mut self, new: &Array, request: &Request) {
        for sent in new.iter() {
            let (id, name, encoding, content) = blob::file_of(&sent);
            self.session.add(id, &name, encoding, content);
            self.files.insert(id, sent);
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

/// Has the readers read what the request will need.
async fn read_ahead(worker: &Rc<RefCell<Worker>>, request: &Request) {
    let errands = worker.borrow_mut().session.errands(request);
    if errands.is_empty() {
        return;
    }
    let sent =
        errands.iter().map(|errand| Array::of2(&Uint8Array::from(&errand.request[..]), &(errand.bytes as f64).into()));
    let sent = sent.collect();
    let files = request.job.files.iter().filter_map(|id| worker.borrow().files.get(id).cloned()).collect();
    let catalogs = worker.borrow().session.catalogs(&request.job);
    let total = errands.iter().map(|errand| errand.bytes).sum();
    let report = progress();
    let on_progress = Closure::new(move |done: f64| report(done as u64, total));
    let worker = worker.clone();
    let on_answer =
        Closure::new(move |index: usize, answer: Vec<u8>| worker.borrow_mut().session.deliver(&errands[index], answer));
    _ = JsFuture::from(run_errands(files, catalogs, sent, &on_answer, &on_progress)).await;
}

thread_local! {
    static WORKER: Rc<RefCell<Worker>> = Rc::new(RefCell::new(Worker { session: Session::new(Date::now), files: BTreeMap::new() }));
}

/// A message is the request, and the files that are new. public/worker-start.js passes one at a time.
#[wasm_bindgen(js_name = handleMessage)]
pub async fn handle_message(event: MessageEvent) {
    let message: Array = event.data().unchecked_into();
    let request: Request = match serde_wasm_bindgen::from_value(message.get(0)) {
        Ok(request) => request,
        Err(error) => return post(&Reply::Failed(error.to_string()), &Array::new()),
    };
    let worker = WORKER.with(Rc::clone);
    worker.borrow_mut().add(&Array::from(&message.get(1)), &request);
    if !worker.borrow_mut().unpack(&request) {
        read_ahead(&worker, &request).await;
        post(&worker.borrow_mut().session.answer(&request, &progress()), &Array::new());
    }
}

fn main() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
}
