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
    pub purpose: Purpose,
    /// The file whose own text has the system identifier. It is `None` where an entity may have brought that in.
    pub author: Option<Arc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// An external subset or a parameter entity.
    Dtd,
    Xsd,
    /// A general entity, whose text becomes part of a document.
    Content,
}

impl ExternalId {
    /// An XSD's location, as written in the file `base`.
    pub fn of_xsd(location: &str, base: &str) -> Self {
        Self {
            public: None,
            system: location.to_owned(),
            base: base.into(),
            purpose: Purpose::Xsd,
            author: Some(base.into()),
        }
    }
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

    /// A file's path in a form that can be compared with any other's, however the two were spelt.
    fn absolute(&self, path: &str) -> String {
        path.to_owned()
    }

    /// As `absolute`, and at the end of any symbolic links.
    fn real(&self, path: &str) -> String {
        path.to_owned()
    }

    /// Whether a catalog or an absolute path led to this file, so that a copy of the schema would lead there too.
    fn is_pinned(&self, _path: &str) -> bool {
        false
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
