//! Files that users keep: JSON with a `format` and a `version`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::text::{Diagnostic, Position, Source};

pub const MAPPING_MARK: &str = "schemant-mapping";
pub const PROJECT_MARK: &str = "schemant-project";

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

pub fn write(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

pub fn read<T: DeserializeOwned>(source: &Source, mark: &str, noun: &str, newest: u32) -> Result<T, Diagnostic> {
    let damaged = |error: serde_json::Error| {
        let reason = error.to_string();
        let place = Position { line: error.line() as u64, column: error.column().max(1) as u64 };
        Diagnostic::error(
            &source.name,
            place,
            format!("this {noun} is damaged: {}", reason.rsplit_once(" at line").map_or(&*reason, |parts| parts.0)),
        )
    };
    match serde_json::from_str(&source.text).map_err(damaged)? {
        Header { format, .. } if format != mark => {
            Err(Diagnostic::about(&source.name, format!("this is not a {noun}")))
        }
        Header { version, .. } if version > newest => Err(Diagnostic::about(
            &source.name,
            format!("this {noun} is of version {version}, and needs a newer Schemant"),
        )),
        _ => serde_json::from_str(&source.text).map_err(damaged),
    }
}
