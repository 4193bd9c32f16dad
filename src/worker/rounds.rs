//! Sends the session's errands to the pool of readers, round after round.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Array, Promise, Uint8Array};
use schemant::frontend::Errand;
use schemant::frontend::protocol::{FileId, Request};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use crate::{Worker, post_progress, ticker};

#[wasm_bindgen]
extern "C" {
    /// From public/readers.js. It calls `rounds`, which is a [`Rounds`].
    #[wasm_bindgen(js_name = runErrands)]
    fn run_errands(files: Array, catalogs: Vec<FileId>, rounds: Rounds) -> Promise;
}

/// An errand is known by its index in the present round.
#[wasm_bindgen]
pub struct Rounds {
    worker: Rc<RefCell<Worker>>,
    errands: Vec<Errand>,
    is_due: Box<dyn Fn() -> bool>,
}

#[wasm_bindgen]
impl Rounds {
    /// Each as its request, its bytes, and whether it is a piece.
    pub fn errands(&self) -> Array {
        let sent = |errand: &Errand| {
            Array::of3(
                &Uint8Array::from(&errand.request[..]),
                &(errand.bytes as f64).into(),
                &errand.piece.is_some().into(),
            )
        };
        self.errands.iter().map(sent).collect()
    }

    /// Says whether there is another round.
    pub fn proceed(&mut self) -> bool {
        self.errands = self.worker.borrow_mut().session.deliveries().next_round();
        !self.errands.is_empty()
    }

    #[wasm_bindgen(js_name = isNeeded)]
    pub fn is_needed(&self, index: usize) -> bool {
        self.worker.borrow_mut().session.deliveries().is_needed(&self.errands[index])
    }

    pub fn advance(&self, index: usize, bytes: f64) {
        self.worker.borrow_mut().session.deliveries().advance(&self.errands[index], bytes as u64);
        self.report();
    }

    pub fn deliver(&self, index: usize, answer: Vec<u8>) {
        self.worker.borrow_mut().session.deliveries().add(&self.errands[index], answer);
        self.report();
    }

    fn report(&self) {
        if (self.is_due)() {
            post_progress(self.worker.borrow_mut().session.deliveries().progress());
        }
    }
}

/// Has the readers read what the request will need.
pub async fn read_ahead(worker: &Rc<RefCell<Worker>>, request: &Request) {
    let errands = worker.borrow_mut().session.errands(request);
    if errands.is_empty() {
        return;
    }
    let files = request.job.files.iter().filter_map(|id| worker.borrow().files.get(id).cloned()).collect();
    let catalogs = worker.borrow().session.catalogs(&request.job);
    let rounds = Rounds { worker: worker.clone(), errands, is_due: Box::new(ticker()) };
    _ = JsFuture::from(run_errands(files, catalogs, rounds)).await;
}
