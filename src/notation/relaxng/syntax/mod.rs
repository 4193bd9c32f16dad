//! One tree for both of RELAX NG's syntaxes: that of the XML syntax, with its annotations and comments. Either syntax
//! can be read into it and printed from it, so a conversion between the two loses nothing.

mod compact;
mod lexer;
mod parser;
mod tidy;
mod xml;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use compact::{print as print_compact, print_part as print_compact_part};
pub use lexer::{KEYWORDS, Kind, Token, tokens};
pub use tidy::tidy;
pub use xml::{print as print_xml, print_part as print_xml_part};

use crate::text::{Diagnostic, Source, SourceId, Span};
use crate::xml::{Externals, Name, chars};

pub const STRUCTURE: &str = "http://relaxng.org/ns/structure/1.0";
pub const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";
pub const DTD_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";
pub const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
/// Whatever walks the tree recurses this deep.
const DEEPEST: usize = 100;

#[derive(Clone, Debug)]
pub struct Tag {
    pub name: Name,
    /// Without namespace declarations.
    pub attributes: Vec<(Name, String)>,
    /// The comments before a file's root are its first children.
    pub children: Vec<Child>,
    /// Namespaces by prefix.
    pub bindings: Arc<BTreeMap<String, String>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Child {
    Tag(Tag),
    Text(String),
    Comment(String),
}

pub fn is_compact(source: &Source) -> bool {
    !source.text.trim_start().starts_with('<')
}

pub fn parse(source: &Source, id: SourceId, externals: &dyn Externals) -> Result<Tag, Diagnostic> {
    if is_compact(source) { parser::parse(source, id).map(tidy::tidied) } else { xml::parse(source, id, externals) }
}

/// That before the first pattern.
fn leading_documentation(children: &[Child]) -> Option<String> {
    let tags = children.iter().filter_map(Child::tag).take_while(|tag| !tag.is_structure() || tag.kind() == "name");
    let texts = tags.filter(|tag| tag.name.is(ANNOTATIONS, "documentation")).map(Tag::text);
    Some(chars::collapse(&Vec::from_iter(texts).join(" "))).filter(|text| !text.is_empty())
}

impl Child {
    fn tag(&self) -> Option<&Tag> {
        if let Self::Tag(tag) = self { Some(tag) } else { None }
    }

    fn is_structure(&self) -> bool {
        self.tag().is_some_and(Tag::is_structure)
    }
}

impl Tag {
    pub fn is_structure(&self) -> bool {
        self.name.namespace == STRUCTURE
    }

    /// Its local name; empty for an annotation.
    pub fn kind(&self) -> &str {
        if self.is_structure() { &self.name.local } else { "" }
    }

    /// Whether its content is a string, and so can have no annotation in it.
    pub fn holds_text(&self) -> bool {
        matches!(self.kind(), "value" | "param" | "name")
    }

    pub fn attribute(&self, namespace: &str, local: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name.is(namespace, local)).map(|(_, value)| value.as_str())
    }

    /// One of RELAX NG's own attributes, without the white space that the standard ignores.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attribute("", name)
            .map(|value| if matches!(name, "name" | "type" | "combine") { chars::trim(value) } else { value })
    }

    /// Its children that are not annotations.
    pub fn members(&self) -> Vec<&Tag> {
        self.children.iter().filter_map(Child::tag).filter(|tag| tag.is_structure()).collect()
    }

    /// With that of its annotations, if it is one itself.
    pub fn text(&self) -> String {
        let piece = |child: &Child| match child {
            Child::Text(text) => text.clone(),
            Child::Tag(tag) if !self.is_structure() => tag.text(),
            _ => String::new(),
        };
        self.children.iter().map(piece).collect()
    }

    pub fn documentation(&self) -> Option<String> {
        leading_documentation(&self.children)
    }

    /// The place of each `value` in it that documentation follows, with that documentation.
    pub fn documented_values(&self) -> impl Iterator<Item = (Span, String)> {
        self.children.iter().enumerate().filter_map(|(index, child)| {
            let value = child.tag().filter(|tag| tag.kind() == "value")?;
            Some((value.span, leading_documentation(&self.children[index + 1..])?))
        })
    }

    pub fn visit<'t>(&'t self, visitor: &mut impl FnMut(&'t Tag)) {
        visitor(self);
        self.children.iter().filter_map(Child::tag).for_each(|tag| tag.visit(visitor));
    }

    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Tag)) {
        visitor(self);
        for child in &mut self.children {
            if let Child::Tag(tag) = child {
                tag.visit_mut(visitor);
            }
        }
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.remove(name);
        self.attributes.push((Name::new("", name), value.to_owned()));
    }

    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|(own, _)| !own.is("", name));
    }

    /// How many comments of a file's root stand before it. In a pattern, the first ones are about its first member.
    fn heading(&self) -> usize {
        self.children.iter().take_while(|child| self.kind() == "grammar" && matches!(child, Child::Comment(_))).count()
    }

    fn has_annotations(&self) -> bool {
        self.attributes.iter().any(|(name, _)| !name.namespace.is_empty())
            || self.children.iter().take_while(|child| !child.is_structure()).any(|child| child.tag().is_some())
    }
}
