//! Comparing two versions of a schema.

use super::{Schema, no_documents};
use crate::jobs::compare::{self, Finding, Layout};
use crate::text::Diagnostic;

/// How a newer schema differs from an older one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether it is proved that the newer accepts every document that the older does.
    pub is_compatible: bool,
    /// Every difference, whether it breaks documents or not.
    pub differences: Vec<Difference>,
    /// All of it as text for people.
    pub report: String,
    /// Warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// One difference between two schemas.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Such as `element-removed`. The manual lists these, and they stay from release to release.
    pub code: String,
    /// The element or type that it is about.
    pub subject: String,
    /// Completes a sentence that starts with the subject.
    pub description: String,
    /// Whether a document that the older schema accepts may fail the newer.
    pub is_breaking: bool,
    /// A small document that shows it.
    pub witness: Option<String>,
}

impl Schema {
    /// Compares what the two schemas accept, whatever their notations.
    ///
    /// # Errors
    /// If they have nothing to compare.
    pub fn compare(&self, newer: &Schema) -> Result<Comparison, Vec<Diagnostic>> {
        let sources = compare::Sources {
            old: &self.loaded,
            new: &newer.loaded,
            accepted: &[],
            documents: &no_documents(),
            externals: &self.resolver,
        };
        let comparison = compare::run(&compare::Request::default(), &sources).map_err(|problem| vec![problem])?;
        let difference = |Finding { code, heading, description, is_breaking, witness, .. }| Difference {
            code,
            subject: heading,
            description,
            is_breaking,
            witness,
        };
        Ok(Comparison {
            is_compatible: !comparison.is_breaking(),
            report: comparison.render(Layout::Text),
            differences: comparison.findings.into_iter().map(difference).collect(),
            diagnostics: comparison.warnings,
        })
    }
}
