//! What answers on a first visit, while the whole worker is still on its way. It can only infer and validate.

mod blob;

use js_sys::Array;
use schemant::frontend::first_outcome;
use schemant::frontend::protocol::Reply;
use wasm_bindgen::prelude::*;

/// `None` if the request needs the whole worker. It keeps nothing, so `files` are all that the page has sent.
#[wasm_bindgen(js_name = firstReply)]
pub fn first_reply(request: JsValue, files: &Array) -> Option<js_sys::Object> {
    let request = serde_wasm_bindgen::from_value(request).ok()?;
    let outcome = first_outcome(files.iter().map(blob::file_of).collect(), &request)?;
    serde_wasm_bindgen::to_value(&Reply::Outcome(Box::new(outcome))).ok().map(JsCast::unchecked_into)
}

fn main() {}
