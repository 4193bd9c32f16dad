//! A reader: one of the workers that share the reading of documents. public/reader-start.js calls it.

mod blob;

use js_sys::Array;
use schemant::frontend::protocol::FileId;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// From public/reader-start.js. It takes the bytes that have been read of the current document.
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(done: f64);
}

#[wasm_bindgen]
pub struct Reader(schemant::frontend::Reader);

#[wasm_bindgen]
impl Reader {
    #[wasm_bindgen(constructor)]
    pub fn new(files: &Array, catalogs: &[FileId]) -> Self {
        Self(schemant::frontend::Reader::new(files.iter().map(blob::file_of).collect(), catalogs))
    }

    pub fn run(&self, request: &[u8]) -> Vec<u8> {
        self.0.run(request, &|done, _| report_progress(done as f64))
    }
}

fn main() {}
