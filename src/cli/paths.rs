//! Between the system's paths and the names that messages show and references are resolved against.

use std::io;
use std::path::{Path, PathBuf};

use schemant::Diagnostic;
use schemant::frontend::paths;

/// A byte that is not UTF-8 is spelt as in a URL, so that different paths have different names.
pub fn name_of(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        name.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    if cfg!(windows) { paths::from_windows(&name) } else { paths::normalize(&name) }
}

/// The inverse of [`name_of`].
pub fn path_of(name: &str) -> PathBuf {
    #[cfg(unix)]
    if name.contains('%') && !Path::new(name).exists() {
        use std::os::unix::ffi::OsStringExt;
        let bytes = Vec::from_iter(percent_encoding::percent_decode_str(name));
        if str::from_utf8(&bytes).is_err() {
            return std::ffi::OsString::from_vec(bytes).into();
        }
    }
    name.into()
}

/// The folder that holds a file.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Expands `*` and `?`, as Windows' shells leave to each program. A path that exists or matches nothing stays as it is.
pub fn expand_wildcards(paths: &[PathBuf]) -> Vec<PathBuf> {
    let options =
        glob::MatchOptions { case_sensitive: !cfg!(windows), require_literal_leading_dot: true, ..Default::default() };
    let matches = |path: &PathBuf| {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists())?.replace('[', "[[]");
        Some(Vec::from_iter(glob::glob_with(&pattern, options).ok()?.flatten())).filter(|found| !found.is_empty())
    };
    paths.iter().flat_map(|path| matches(path).unwrap_or_else(|| vec![path.clone()])).collect()
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::NotADirectory => {
            "a folder in this path is a file; if it is a zip, name that or unpack it".to_owned()
        }
        _ => error.to_string(),
    };
    Diagnostic::about(name, reason)
}

/// The same for all the paths that lead to one existing file, by symbolic links and, on Unix, by hard ones.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl Identity {
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|found| Self((found.dev(), found.ino())))
    }

    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }
}

pub fn is_same_file(left: &Path, right: &Path) -> bool {
    Identity::of(left).is_some_and(|identity| Some(identity) == Identity::of(right))
}

/// By their names. One in a zip or a pipe has no other.
pub fn is_same_document(left: &str, right: &str) -> bool {
    left == right
        || (paths::file_name(left) == paths::file_name(right) && is_same_file(&path_of(left), &path_of(right)))
}

/// As a shell takes it.
pub fn quoted(word: &str) -> String {
    let word = word.replace(char::is_control, " ");
    if word.contains('\'') && !word.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
