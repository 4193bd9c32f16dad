use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Code, Position};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The job went on, and its result stands.
    Warning,
    /// The input is wrong.
    Error,
}

/// A message about a place in a file. It prints as `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether this is an error or a warning.
    pub severity: Severity,
    /// What kind of message this is.
    #[serde(default)]
    pub code: Code,
    /// The name the file was given under; empty when no one file is concerned.
    pub file: String,
    /// The line, from 1; 0 when the whole file is concerned.
    pub line: u64,
    /// The column in characters, from 1; 0 when the whole file is concerned.
    pub column: u64,
    /// What is wrong, in plain words.
    pub message: String,
    /// For a validation error, the element concerned, such as `/resolver/book[2]`.
    pub path: Option<String>,
    /// The reference that could not be followed, when supplying that file would help.
    pub missing: Option<String>,
}

impl Diagnostic {
    pub(crate) fn error(file: &str, at: Position, message: impl Into<String>) -> Self {
        Self { line: at.line, column: at.column, ..Self::about(file, message) }
    }

    /// An error about a file as a whole.
    #[doc(hidden)]
    pub fn about(file: &str, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code: Code::Other,
            file: file.to_owned(),
            line: 0,
            column: 0,
            message: message.into(),
            path: None,
            missing: None,
        }
    }

    #[doc(hidden)]
    pub fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub(crate) fn lacking(self, reference: &str) -> Self {
        Self { code: Code::MissingFile, missing: Some(reference.to_owned()), ..self }
    }

    /// Gives it a code, unless it has one.
    #[doc(hidden)]
    pub fn coded(self, code: Code) -> Self {
        if self.code == Code::Other { Self { code, ..self } } else { self }
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.line) {
            ("", _) => {}
            (file, 0) => write!(f, "{file}: ")?,
            (file, line) => write!(f, "{file}:{line}:{}: ", self.column)?,
        }
        if !self.is_error() {
            f.write_str("warning: ")?;
        }
        f.write_str(&self.message)?;
        match &self.path {
            Some(path) => write!(f, " (at {path})"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}

/// The start of a user's text, on one line and safe for a terminal.
pub fn excerpt(text: &str) -> String {
    let mut shown = String::new();
    write_excerpt(text, &mut shown);
    shown
}

pub fn write_excerpt(text: &str, out: &mut String) {
    const LONGEST: usize = 60;
    let mut characters = text.chars();
    out.extend(characters.by_ref().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }));
    if characters.next().is_some() {
        out.push('…');
    }
}

/// `1 file`, `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b or c`, cut short when there are many.
pub fn listing(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    const MOST: usize = 12;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST {
        let others = items.len() - (MOST - 2);
        items.truncate(MOST - 2);
        items.push(format!("{others} others"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let lower = Some(word.to_lowercase()).filter(|_| word.len() <= LONGEST)?;
    let allowed = (word.chars().count() / 3).min(3);
    let plausible =
        candidates.into_iter().filter(|other| *other != word && other.len().abs_diff(word.len()) <= allowed * 2);
    let scored = plausible.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored.filter(|(distance, _)| *distance <= allowed).min_by_key(|(distance, _)| *distance).map(|(_, other)| other)
}

/// What a message that ends in "did you mean" names. Every such message ends in that question, with the word in single
/// quotes or as a tag.
pub fn suggestion_in(message: &str) -> Option<&str> {
    let marked = message.rsplit_once("did you mean ")?.1.strip_suffix('?')?;
    marked.strip_prefix(['\'', '<'])?.strip_suffix(['\'', '>'])
}

/// `a b b b` as `a b{3}`, cut short when long.
pub fn with_runs<S: PartialEq + std::fmt::Display>(sequence: &[S]) -> String {
    const MOST_RUNS: usize = 40;
    let run = |run: &[S]| if run.len() == 1 { run[0].to_string() } else { format!("{}{{{}}}", run[0], run.len()) };
    let mut runs = Vec::from_iter(sequence.chunk_by(|left, right| left == right).map(run).take(MOST_RUNS + 1));
    if let Some(beyond) = runs.get_mut(MOST_RUNS) {
        *beyond = "…".to_owned();
    }
    runs.join(" ")
}
