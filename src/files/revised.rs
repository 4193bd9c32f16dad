//! A user's file with a job's edits: its new bytes, and a patch that leads to them.

use super::paths;
use crate::notation::OutputFile;
use crate::text::diff::hunks;
use crate::text::{Diagnostic, Source};
use crate::xml;

#[derive(Clone, Debug)]
pub struct RevisedFile {
    /// As it was given.
    pub path: String,
    /// `None` for a new file.
    before: Option<Source>,
    pub after: OutputFile,
    /// Its path from the folder in which the patch applies.
    pub(crate) patch_name: String,
    /// A copy of the schema in another folder would still lead to this file, and not to a copy of it.
    pub is_pinned: bool,
    /// Says so if its encoding has changed.
    pub warning: Option<Diagnostic>,
}

/// A name in a patch's header, in the form that both GNU patch and git read.
fn header_name(name: &str) -> String {
    if name.contains(|c: char| c.is_ascii_control() || c == '"' || c == '\\') || name.ends_with(' ') {
        let escaped = |c: char| match c {
            '"' | '\\' => format!("\\{c}"),
            _ if c.is_ascii_control() => format!("\\{:03o}", u32::from(c)),
            _ => c.to_string(),
        };
        format!("\"{}\"", String::from_iter(name.chars().map(escaped)))
    } else if name.contains(' ') {
        format!("{name}\t")
    } else {
        name.to_owned()
    }
}

impl RevisedFile {
    pub(crate) fn new(before: Option<&Source>, path: &str, name: &str, text: &str) -> Self {
        let (after, warning) = match before.map(|before| xml::encode(before, text)) {
            Some(encoded) => {
                let differs = encoded.bytes != encoded.text.as_bytes();
                (
                    OutputFile { encoded: differs.then_some(encoded.bytes), ..OutputFile::new(name, encoded.text) },
                    encoded.warning,
                )
            }
            None => (OutputFile::new(name, text.to_owned()), None),
        };
        Self {
            path: path.to_owned(),
            before: before.cloned(),
            after,
            patch_name: name.to_owned(),
            is_pinned: false,
            warning,
        }
    }

    pub fn is_new(&self) -> bool {
        self.before.is_none()
    }

    pub fn is_changed(&self) -> bool {
        self.before.as_ref().is_none_or(|before| *before.text != self.after.text)
    }

    fn diff(&self, old: &[u8], new: &[u8]) -> Vec<u8> {
        let name = paths::without_gz(&self.patch_name);
        let old_name = if self.is_new() { "/dev/null".to_owned() } else { header_name(&format!("a/{name}")) };
        let header = format!("--- {old_name}\n+++ {}\n", header_name(&format!("b/{name}")));
        if old == new { Vec::new() } else { [header.into_bytes(), hunks(old, new)].concat() }
    }

    /// For reading. It is the same as [`patch`](Self::patch) if the file is in UTF-8.
    pub fn unified_diff(&self) -> String {
        let has_mark = self.before.as_ref().is_some_and(|before| before.charset.has_mark);
        let marked = |text: &str| [if has_mark { "\u{FEFF}" } else { "" }, text].concat().into_bytes();
        let before = self.before.as_ref().map_or("", |before| &before.text);
        String::from_utf8_lossy(&self.diff(&marked(before), &marked(&self.after.text))).into_owned()
    }

    /// For `patch -p1` and `git apply`. Its lines are the file's own bytes.
    pub fn patch(&self) -> Vec<u8> {
        self.diff(&self.before.as_ref().map(Source::bytes).unwrap_or_default(), &self.after.bytes())
    }
}
