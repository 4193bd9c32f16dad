use std::sync::Arc;

use super::dtd::Dtd;
use crate::text::{Diagnostic, Source};

/// A reference to another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalId {
    pub public: Option<String>,
    pub system: String,
    /// The file in which the reference is written.
    pub base: Arc<str>,
}

/// The files that a document or a schema may refer to. Nothing is ever fetched.
pub trait Externals: Sync {
    /// Fails with a diagnostic that has no line when the file is not there, and with a located one
    /// when it is there but cannot be decoded.
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic>;

    /// XSD files that were given, which can satisfy an import that names only a namespace.
    fn spare_xsds(&self) -> Vec<Source> {
        Vec::new()
    }

    /// Lets many documents share one parse of the same DTD.
    fn shared_dtd(&self, _source: &Source, parse: &dyn Fn() -> ParsedDtd) -> ParsedDtd {
        parse()
    }
}

pub type ParsedDtd = Result<Arc<Dtd>, Diagnostic>;

pub struct NoExternals;

impl Externals for NoExternals {
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic> {
        Err(Diagnostic::about("", format!("'{}' was not supplied", reference.system)))
    }
}
