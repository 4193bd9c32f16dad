//! Infers XML schemas from documents ([`Corpus`]), and validates with and converts existing ones
//! ([`Schema`]).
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

mod adapt;
mod alignment;
mod automata;
mod convert;
mod drawing;
mod evolve;
mod generate;
mod grammar;
mod infer;
mod instance;
mod job;
mod lesson;
mod mapping;
mod schema;
mod search;
mod session;
mod source;
mod summary;
mod survey;
mod syntax;
mod validate;
mod xml;

pub use job::{Corpus, Format, Output, OutputFile, Schema, Validation, Verdict};
pub use source::{Diagnostic, Severity};

/// What this package's own binaries need beyond the public interface. It may change in any release.
#[doc(hidden)]
pub mod frontend {
    pub use crate::evolve::{DEFAULT_BUDGET, Method, Options, Tightening};
    pub use crate::generate::{Generation, Profile, Strategy};
    pub use crate::infer::{Learner, Learning, Strictness, Style};
    pub use crate::job::input::{Kind, Opened, ReadSeek, each_member, open};
    pub use crate::job::items::{Content, Documents, Item};
    pub use crate::job::library::{Files, Library, Lookup};
    pub use crate::job::loaded::Loaded;
    pub use crate::job::paths::normalize;
    pub use crate::job::revision::RevisedFile;
    pub use crate::job::validation::Validator;
    pub use crate::job::{evolution, generation, inference, mappings, repair};
    pub use crate::mapping::{Comparison, Costs, Relation};
    pub use crate::search::ants::AntSettings;
    pub use crate::search::die::DieSettings;
    pub use crate::search::silla::SillaSettings;
    pub use crate::session::{Session, protocol};
    pub use crate::source::Source;
    pub use crate::xml::{Encoding, decode_all};
}
