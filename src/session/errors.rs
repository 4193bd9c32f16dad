//! What the page is told when it cannot have what it asked for.

use crate::text::Diagnostic;

/// Why a task has no result. Each wording says what the user can do about it.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Obstacle {
    #[error("Add at least one well-formed XML document to learn from.")]
    NothingToLearnFrom,
    #[error("{0} is JSON, and Schemant reads XML.")]
    Json(String),
    #[error("{name} is not well-formed XML: {reason}.")]
    IllFormed { name: String, reason: String },
    #[error("Add a DTD, an XSD or a RELAX NG grammar.")]
    NoSchema,
    #[error("{0} cannot be used until its errors are mended.")]
    BrokenSchema(String),
    #[error("Add the schema to evolve.")]
    NoSchemaToEvolve,
    #[error("Add the documents that the schema should accept, or a log of edits.")]
    NothingToEvolveBy,
    #[error("Tightening needs documents that are all valid. Widen the schema first, or remove the invalid ones.")]
    InvalidDocuments,
    #[error("Add two or more schemas: DTD, XSD or RELAX NG.")]
    TooFewSchemas,
    #[error("Add a mapping, or two or more schemas to merge.")]
    NoMapping,
    #[error("Add the document to work on.")]
    NoDocument,
    #[error("{name} is over the page's limit of {} MiB for repairs. The command line has no such limit.", limit >> 20)]
    TooLargeToRepair { name: String, limit: u64 },
}

/// Why a query about a result or a file has no answer.
#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    #[error("there is no such element")]
    NoElement,
    #[error("there is no lesson")]
    NoLesson,
    #[error("there is no mapping")]
    NoMapping,
    #[error("{}", .0.first().map(Diagnostic::to_string).unwrap_or_default())]
    BrokenMapping(Vec<Diagnostic>),
    #[error("there is nothing to download")]
    NothingToDownload,
    #[error("cannot make the zip: {0}")]
    Zip(#[from] zip::result::ZipError),
    #[error("that file is gone")]
    NoFile,
    #[error("{}", .0.message)]
    Unopened(#[from] Diagnostic),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("The files are over the limit of {} MiB for sharing. The result alone can be shared.", limit >> 20)]
    TooLargeToShare { limit: u64 },
    #[error("Cannot read {name}: {error}.")]
    Unshared { name: String, error: std::io::Error },
}
