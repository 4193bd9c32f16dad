//! RELAX NG. A schema becomes one grammar of patterns, which either syntax then prints.

mod compact;
mod data;
mod grammar;
mod xml;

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
    Attribute(NameClass, Box<Pattern>),
    Mixed(Box<Pattern>),
    List(Box<Pattern>),
    /// With its facets.
    Data(Builtin, Vec<(&'static str, String)>),
    Value(Builtin, String),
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
