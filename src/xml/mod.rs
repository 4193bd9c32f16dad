//! Bytes to checked events. quick-xml finds the tokens; everything that makes a document
//! well-formed (encodings, names, entities, namespaces, the DTD's syntax) is checked here.

pub mod chars;
mod content;
mod context;
mod declaration;
mod decode;
pub mod dtd;
mod encode;
mod events;
mod externals;
mod head;
pub mod limits;
mod names;
mod prolog;
mod reader;
pub mod records;
mod reference;
mod start_tag;
#[cfg(test)]
mod tests;
mod tokens;
mod value;
mod violation;

pub use context::Cursor;
pub use decode::{Encoding, decode_all, decode_roughly};
pub use encode::{as_declared, encode};
pub use events::{Aside, Attribute, Handler, Tag, TextKind};
pub use externals::{ExternalId, Externals, NoExternals, ParsedDtd, Purpose};
pub use head::read_prolog;
pub use names::{Name, NameId, XML_NAMESPACE, XMLNS_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE, presumed_namespace};
pub use reader::{ReadOptions, Reading, read, read_short};

/// A fault at a byte offset of the text being scanned; the caller knows where that text is.
#[derive(Debug)]
struct Fault {
    offset: usize,
    message: String,
}

fn fault<T>(offset: usize, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { offset, message: message.into() })
}

/// The entities that every document may use undeclared.
pub const PREDEFINED_ENTITIES: [&str; 5] = ["amp", "lt", "gt", "apos", "quot"];
