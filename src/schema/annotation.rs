//! An XSD's annotations as they are written, for a job that writes the schema anew and must not lose them.

use std::collections::BTreeMap;

use crate::text::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    /// The markup inside the tag, without its indentation.
    pub content: String,
    /// The namespaces that it uses, by prefix.
    pub bindings: BTreeMap<String, String>,
    /// The target namespace of its file.
    pub namespace: String,
    /// What it is about, such as "the group 'contact'". `None` for the schema as a whole.
    pub owner: Option<String>,
}

/// By the span of the tag that they annotate.
pub type Annotations = BTreeMap<Span, Vec<Annotation>>;
