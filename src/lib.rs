//! Infers XML schemas from documents ([`Corpus`]). With an existing one ([`Schema`]) it validates, repairs and generates
//! documents, and it converts, evolves, tightens, compares, merges and documents the schema itself.
//!
//! The library touches neither the file system nor the network: it reads from any [`std::io::Read`]
//! and returns text.
//!
//! ```
//! use schemant::{Corpus, Format};
//!
//! let mut corpus = Corpus::new();
//! corpus.add("terms.xml", "<dl><dt>a</dt><dd>b</dd><dt>c</dt><dd>d</dd></dl>".as_bytes())?;
//! let output = corpus.infer(Format::Dtd, "terms.dtd")?;
//! assert!(output.files[0].text.starts_with("<!ELEMENT dl (dt, dd)+>"));
//! # Ok::<(), schemant::Diagnostic>(())
//! ```

mod api;
mod automata;
mod classroom;
mod files;
mod instance;
mod jobs;
mod learners;
mod notation;
mod schema;
mod session;
mod starter;
mod text;
mod validate;
mod values;
mod xml;

pub use api::{Comparison, Difference, Revision, Schema};
pub use jobs::infer::Corpus;
pub use jobs::validate::{Validation, Verdict};
pub use notation::{Format, Output, OutputFile};
pub use text::{Code, Diagnostic, Severity};

/// What this package's own binaries need beyond the public interface. It may change in any release.
#[doc(hidden)]
pub mod frontend {
    pub use crate::files::archive::{GZIP_MAGIC, Zip, is_zip};
    pub use crate::files::documents::{Content, Documents, InputFile};
    pub use crate::files::input::{Kind, Opened, ReadSeek, open};
    pub use crate::files::paths;
    pub use crate::files::resolver::{Files, Lookup, Reach, Resolver};
    pub use crate::files::revised::RevisedFile;
    pub use crate::files::schema::LoadedSchema;
    pub use crate::files::splitting::Splittable;
    pub use crate::jobs::{compare, convert, document, evolve, generate, infer, mapping, merge, repair, validate};
    pub use crate::learners::ants::AntSettings;
    pub use crate::learners::die::DieSettings;
    pub use crate::learners::silla::SillaSettings;
    pub use crate::notation::rename_companions;
    pub use crate::session::{Errand, Reader, Session, first_outcome, protocol};
    pub use crate::text::Source;
    pub use crate::xml::{Encoding, decode_all};
}
