//! Paths as messages show them.

use std::io;
use std::path::Path;

use schemant::{Diagnostic, frontend};

/// A path as messages show it and as references are resolved against it.
pub fn name_of(path: &Path) -> String {
    frontend::normalize(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let reason = if error.kind() == io::ErrorKind::NotFound {
        "there is no such file or folder".to_owned()
    } else {
        error.to_string()
    };
    Diagnostic::about(name, reason)
}
