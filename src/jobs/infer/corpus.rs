//! The documents to infer a schema from.

use std::io::Read;

use super::run::{self, Request};
use super::summary::{Summary, summarize};
use crate::files::resolver::{Files, Resolver};
use crate::notation::{Format, Output};
use crate::text::Diagnostic;
use crate::xml::{Encoding, ReadOptions};

/// What has been learnt from some documents. Its size follows their vocabulary, not their length.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    pub(crate) summary: Summary,
}

impl Corpus {
    /// A corpus without documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one document, and returns the warnings about it. `name` is used in messages.
    ///
    /// # Errors
    /// If the document is unreadable or not well-formed. It then adds nothing.
    pub fn add(&mut self, name: &str, document: impl Read) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.add_by(name, document, ReadOptions::default())
    }

    /// As [`Corpus::add`], with the entities of whatever DTD `resolver` has for the document.
    #[doc(hidden)]
    pub fn add_with(
        &mut self,
        name: &str,
        document: impl Read,
        encoding: Encoding,
        resolver: &Resolver<impl Files>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.add_by(name, document, ReadOptions { encoding, externals: resolver, ..ReadOptions::default() })
    }

    fn add_by(
        &mut self,
        name: &str,
        document: impl Read,
        options: ReadOptions<'_>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (summary, warnings) = summarize(name, document, options)?;
        if self.summary.documents == 0 {
            self.summary = summary;
        } else {
            self.summary.merge(&summary);
        }
        Ok(warnings)
    }

    /// Adds what another corpus has learnt. The order of adding and merging never changes a schema.
    pub fn merge(&mut self, other: &Corpus) {
        self.summary.merge(&other.summary);
    }

    /// How many documents have been added.
    pub fn documents(&self) -> u64 {
        self.summary.documents
    }

    /// Writes a schema that accepts every document added. `file_name` names its main file.
    ///
    /// # Errors
    /// If there are no documents, or if the schema fails the check that it accepts them.
    pub fn infer(&self, format: Format, file_name: &str) -> Result<Output, Diagnostic> {
        Ok(run::unhinted(self, &Request::new(format, file_name))?.output())
    }
}
