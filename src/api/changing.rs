//! Evolving, tightening and merging.

use super::{Schema, held, only_warnings};
use crate::files::documents::Documents;
use crate::files::revised::RevisedFile;
use crate::jobs::evolve::{self, Request, Specialization};
use crate::jobs::merge;
use crate::notation::{Format, Output, OutputFile};
use crate::text::Diagnostic;

/// A schema whose text has been patched.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Revision {
    /// All files of the new schema, the main one first. They are named from the main file's folder.
    pub files: Vec<OutputFile>,
    /// The changes as a unified diff. It is empty if nothing had to change.
    pub patch: String,
    /// Each change as a sentence.
    pub changes: Vec<String>,
    /// Warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Schema {
    /// Widens the schema until it accepts these documents, which are names with their content. It still accepts all
    /// that it did, and keeps its comments and layout.
    ///
    /// ```
    /// let dtd = "<!ELEMENT card (name)> <!ELEMENT name EMPTY>";
    /// let schema = schemant::Schema::load("card.dtd", [("card.dtd", dtd)]).unwrap();
    /// let revision = schema.evolve([("new.xml", "<card><name/><name/></card>")]).unwrap();
    /// assert!(revision.patch.contains("+<!ELEMENT card (name+)>"), "{}", revision.patch);
    /// ```
    ///
    /// # Errors
    /// If a document cannot be read, or no change passes the check.
    pub fn evolve(
        &self,
        documents: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Result<Revision, Vec<Diagnostic>> {
        self.revise(&Request::default(), &held(documents))
    }

    /// Narrows the schema to what these documents use.
    ///
    /// # Errors
    /// If there is no document, or one is not valid.
    pub fn tighten(
        &self,
        documents: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Result<Revision, Vec<Diagnostic>> {
        self.revise(&Request::Tighten(Specialization::default()), &held(documents))
    }

    fn revise(&self, request: &Request, documents: &Documents<'_>) -> Result<Revision, Vec<Diagnostic>> {
        let report = evolve::run(request, &evolve::Sources::new(&self.loaded, &self.resolver, documents))?;
        let mut diagnostics = only_warnings(report.diagnostics)?;
        let revised = report.revision.revised();
        diagnostics.extend(revised.files.iter().filter_map(|file| file.warning.clone()));
        Ok(Revision {
            files: revised.files.iter().map(|file| file.after.clone()).collect(),
            patch: revised.changed().map(RevisedFile::unified_diff).collect(),
            changes: report.changes.into_iter().map(|change| change.description).collect(),
            diagnostics,
        })
    }

    /// Writes one schema that accepts all that any of these does. `file_name` names its main file.
    ///
    /// # Errors
    /// If there are fewer than two, or no merge passes the check.
    pub fn merge<'s>(
        schemas: impl IntoIterator<Item = &'s Schema>,
        format: Format,
        file_name: &str,
    ) -> Result<Output, Vec<Diagnostic>> {
        let loaded = Vec::from_iter(schemas.into_iter().map(|schema| schema.loaded.clone()));
        if loaded.len() < 2 {
            return Err(vec![Diagnostic::about("", "give at least two schemas to merge")]);
        }
        Ok(merge::run(&merge::Request { format, file_name: file_name.to_owned() }, &loaded)?.output)
    }
}
