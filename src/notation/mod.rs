//! The notations: DTD, XSD and RELAX NG. Each has a folder that reads, writes or patches its text, and
//! `fit` reshapes a schema until a notation can say it.

mod companions;
pub mod dtd;
pub mod fit;
mod format;
mod groups;
mod lines;
pub mod markup;
pub mod naming;
pub mod patch;
pub mod relaxng;
pub mod xsd;

pub use companions::rename_companions;
pub use format::{Format, Output, OutputFile};

use crate::schema::ElementId;
use crate::text::Span;

#[derive(Clone)]
pub struct WrittenFile {
    pub name: String,
    pub text: String,
    /// For each line, the element that it is about.
    pub subjects: Vec<Option<ElementId>>,
}

/// Something that a notation cannot say, and that was widened or left out.
#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    pub message: String,
    pub span: Option<Span>,
}

pub struct Written {
    /// The main file first.
    pub files: Vec<WrittenFile>,
    pub losses: Vec<Loss>,
}
