//! The editor's text field, which public/editor/main.js makes.

use serde::Serialize;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./editor-loader.js")]
extern "C" {
    #[derive(Clone)]
    pub type CodeMirror;

    #[wasm_bindgen(catch, js_name = openEditor)]
    pub async fn open(
        host: &web_sys::Element,
        file: JsValue,
        on_change: &JsValue,
        complete: &JsValue,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method)]
    pub fn text(this: &CodeMirror) -> String;
    #[wasm_bindgen(method, js_name = goTo)]
    pub fn go_to(this: &CodeMirror, line: f64, column: f64, takes_focus: bool);
    /// Takes diagnostics and their fixes.
    #[wasm_bindgen(method)]
    pub fn mark(this: &CodeMirror, diagnostics: JsValue, fixes: JsValue);
    #[wasm_bindgen(method)]
    pub fn apply(this: &CodeMirror, edits: JsValue);
    #[wasm_bindgen(method)]
    pub fn search(this: &CodeMirror);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &CodeMirror);
}

pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_or_default()
}
