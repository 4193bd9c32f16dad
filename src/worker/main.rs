//! The web worker. It owns a [`Session`], and answers the page's requests one at a time.

mod blob;

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};

use blob::BlobContent;
use js_sys::{Array, Date, Reflect};
use schemant::frontend::protocol::{FileId, Reply, Request};
use schemant::frontend::{Encoding, Session};
use wasm_bindgen::prelude::*;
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

/// A message is the request, and for each file that is new: its number, name, whether it was typed, and blob.
fn handle(session: &mut Session, message: &Array) -> Result<(), serde_wasm_bindgen::Error> {
    let request: Request = serde_wasm_bindgen::from_value(message.get(0))?;
    for file in Array::from(&message.get(1)).iter().map(|file| Array::from(&file)) {
        let encoding = if file.get(2).is_truthy() { Encoding::AlreadyDecoded } else { Encoding::Detect };
        let id: FileId = serde_wasm_bindgen::from_value(file.get(0))?;
        session.add(
            id,
            &file.get(1).as_string().unwrap_or_default(),
            encoding,
            BlobContent(file.get(3).unchecked_into()),
        );
    }
    let mut room = blob::MOST_UNPACKED_BYTES;
    if let Some((archive, members)) = session.unpack(&request.job.files, |member| blob::collect(member, &mut room)) {
        let (members, blobs): (Vec<String>, Vec<_>) = members.into_iter().unzip();
        post(&Reply::Unpacked { archive, members }, &blobs.iter().collect());
        return Ok(());
    }
    let last_report = AtomicU64::new(Date::now() as u64);
    let progress = |done: u64, total: u64| {
        if Date::now() as u64 > last_report.load(Ordering::Relaxed) + PROGRESS_INTERVAL_MS {
            last_report.store(Date::now() as u64, Ordering::Relaxed);
            post(&Reply::Progress { done: done as f64, total: total as f64 }, &Array::new());
        }
    };
    post(&session.answer(&request, &progress), &Array::new());
    Ok(())
}

fn main() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let session = RefCell::new(Session::new(Date::now));
    let on_message = Closure::<dyn Fn(MessageEvent)>::new(move |event: MessageEvent| {
        if let Err(error) = handle(&mut session.borrow_mut(), &event.data().unchecked_into()) {
            post(&Reply::Failed(error.to_string()), &Array::new());
        }
    });
    // public/worker-start.js holds the messages back until this is here.
    Reflect::set(&scope(), &"handleMessage".into(), &on_message.into_js_value()).unwrap_throw();
}
