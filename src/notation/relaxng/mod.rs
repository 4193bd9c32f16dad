//! RELAX NG. `read` turns either syntax into a grammar, by way of the tree in `syntax`, and `respell` prints that tree
//! again. `patch` edits its text. To write a DTD or an XSD, `grammar` makes patterns of it, which `xml` and `compact` print.

mod compact;
mod data;
mod extension;
pub mod form;
mod grammar;
mod nesting;
pub mod patch;
mod read;
mod respell;
mod syntax;
mod xml;

pub use read::{Details, Reading, is_legal_content, read};
pub use respell::respell;
pub use syntax::{STRUCTURE, is_compact};

use super::Written;
use crate::automata::Expr;
use crate::schema::{Builtin, ElementId, Namespaces, Schema};
use crate::xml::Name;

type Pattern = Expr<Leaf>;

#[derive(Clone, Debug, PartialEq)]
enum Leaf {
    Text,
    Reference(String),
    Element(NameClass, Box<Pattern>, Option<ElementId>),
    Attribute(NameClass, Box<Pattern>, Notes),
    Mixed(Box<Pattern>),
    List(Box<Pattern>),
    /// With its facets.
    Data(Builtin, Vec<(&'static str, String)>),
    /// With its documentation.
    Value(Builtin, String, Option<String>),
}

/// What DTD compatibility lets a grammar say about an attribute.
#[derive(Clone, Debug, Default, PartialEq)]
struct Notes {
    documentation: Option<String>,
    default: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
enum NameClass {
    Name(Name),
    /// Any name in these namespaces, but for the names listed.
    Any(Namespaces, Vec<Name>),
}

struct Define {
    name: String,
    pattern: Pattern,
    documentation: Option<String>,
    subject: Option<ElementId>,
}

struct Grammar {
    start: Pattern,
    defines: Vec<Define>,
}

pub fn write_xml(schema: &Schema, file_name: &str) -> Written {
    let (grammar, losses) = grammar::build(schema);
    Written { files: vec![xml::print(schema, &grammar).into_file(file_name.to_owned())], losses }
}

pub fn write_compact(schema: &Schema, file_name: &str) -> Written {
    let (grammar, losses) = grammar::build(schema);
    Written { files: vec![compact::print(schema, &grammar).into_file(file_name.to_owned())], losses }
}

/// Whether it is empty, or an absolute URI without a fragment.
fn is_library_uri(uri: &str) -> bool {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let is_absolute = uri.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty());
    uri.is_empty() || is_absolute && !uri.contains('#') && uri.split('%').skip(1).all(is_escape)
}
