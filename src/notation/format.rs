use serde::{Deserialize, Serialize};

use super::Written;
use crate::notation;
use crate::schema::Schema;
use crate::text::Diagnostic;

/// A schema notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Document type definition.
    Dtd,
    /// XML Schema 1.0.
    Xsd,
    /// RELAX NG, XML syntax.
    Rng,
    /// RELAX NG, compact syntax.
    Rnc,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[Format::Xsd, Format::Dtd, Format::Rng, Format::Rnc];

    /// The usual file extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Format::Dtd => "dtd",
            Format::Xsd => "xsd",
            Format::Rng => "rng",
            Format::Rnc => "rnc",
        }
    }

    /// The format with this extension, in either case.
    pub fn from_extension(extension: &str) -> Option<Format> {
        Self::ALL.iter().copied().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }

    pub(crate) fn write(self, schema: &Schema, file_name: &str) -> Written {
        if self != Format::Xsd {
            crate::starter::leave_to_worker();
        }
        match self {
            Format::Dtd => notation::dtd::write(schema, file_name),
            Format::Xsd => notation::xsd::write(schema, file_name),
            Format::Rng => notation::relaxng::write_xml(schema, file_name),
            Format::Rnc => notation::relaxng::write_compact(schema, file_name),
        }
    }
}

/// The files that a job has written.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// For a schema, the main file and then its companions, which must be saved in the same folder.
    pub files: Vec<OutputFile>,
    /// Warnings about the result.
    pub diagnostics: Vec<Diagnostic>,
}

/// One file that a job has written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its path from the main file's folder.
    pub name: String,
    /// To be saved as [`OutputFile::bytes`] gives it.
    pub text: String,
    /// Where those are not just the text in UTF-8.
    #[serde(skip)]
    pub(crate) encoded: Option<Vec<u8>>,
}

impl OutputFile {
    pub(crate) fn new(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), text, encoded: None }
    }

    /// The text in UTF-8, or, for a patched file, in the encoding that the original had.
    pub fn bytes(&self) -> Vec<u8> {
        self.encoded.clone().unwrap_or_else(|| self.text.clone().into_bytes())
    }
}

impl Output {
    pub(crate) fn new(written: &Written, diagnostics: Vec<Diagnostic>) -> Self {
        let files = written.files.iter().map(|file| OutputFile::new(&file.name, file.text.clone()));
        Self { files: files.collect(), diagnostics }
    }
}
