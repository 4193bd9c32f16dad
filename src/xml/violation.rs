//! Ways to break the rules on references, entities and namespaces. They are found where the place in the
//! file is not known, and the reader adds it.

use super::limits::{ENTITY_DEPTH, EXPANSION_PER_BYTE, FREE_EXPANSION};
use super::names::XML_NAMESPACE;
use crate::text::excerpt;

#[derive(Debug, thiserror::Error)]
pub enum Violation {
    #[error("'&' must start a reference such as &amp;; write &amp; for the character itself")]
    StrayAmpersand,
    #[error("&{}; does not stand for a character that XML allows", excerpt(.0))]
    ForbiddenCharacter(String),
    #[error("'{}' is not a valid entity name", excerpt(.0))]
    InvalidEntityName(String),
    #[error("the entity '{0}' refers to itself")]
    RecursiveEntity(String),
    #[error("a document with standalone=\"yes\" must declare the entity '{0}' itself")]
    ExternalEntityInStandalone(String),
    #[error("entity '{0}' is nested deeper than the limit of {ENTITY_DEPTH} entities")]
    EntityTooDeep(String),
    #[error(
        "entities and defaults expand to more than the limit of {} MiB plus {EXPANSION_PER_BYTE} times the input",
        FREE_EXPANSION >> 20
    )]
    TooMuchExpansion,
    #[error("the xmlns prefix and its namespace cannot be declared")]
    XmlnsDeclared,
    #[error("the xml prefix and {XML_NAMESPACE} can be bound only to each other")]
    XmlPrefixRebound,
    #[error("the prefix '{0}' cannot be bound to an empty namespace")]
    EmptyNamespace(String),
}

/// Lets a violation stand wherever a diagnostic takes its message.
impl From<Violation> for String {
    fn from(violation: Violation) -> Self {
        violation.to_string()
    }
}
