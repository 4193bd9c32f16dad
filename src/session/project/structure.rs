//! A document with its names alone: every text and attribute value becomes `x`.

use crate::files::documents::InputFile;
use crate::files::input::Kind;
use crate::notation::markup::escape;
use crate::xml::{self, Cursor, Handler, ReadOptions, Tag, TextKind, XMLNS_NAMESPACE, XSI_NAMESPACE, chars};

#[derive(Default)]
struct Stripper {
    out: String,
    open: Vec<String>,
}

/// Constraints and files that are not XML can hold values.
pub fn is_kept(item: &InputFile) -> bool {
    matches!(
        item.kind(),
        Ok(Kind::Document | Kind::Dtd | Kind::Xsd | Kind::RelaxNg | Kind::Catalog | Kind::Mapping | Kind::Log)
    )
}

/// `None` if it is not well-formed.
pub fn of(item: &InputFile) -> Option<String> {
    let mut stripper = Stripper::default();
    let options = ReadOptions { encoding: item.encoding, lenient: true, ..ReadOptions::default() };
    xml::read_short(&item.name, item.read().ok()?, options, &mut stripper).ok().map(|_| stripper.out + "\n")
}

impl Handler for Stripper {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        self.out += &format!("<{}", at.name(tag.name));
        for attribute in tag
            .attributes
            .iter()
            .filter(|attribute| !attribute.defaulted || at.name(attribute.name).namespace == XMLNS_NAMESPACE)
        {
            let name = at.name(attribute.name);
            let is_structure =
                name.namespace == XMLNS_NAMESPACE || name.is(XSI_NAMESPACE, "type") || name.is(XSI_NAMESPACE, "nil");
            self.out +=
                &format!(" {name}=\"{}\"", if is_structure { escape(tag.value(attribute)) } else { "x".to_owned() });
        }
        self.out.push('>');
        self.open.push(at.name(tag.name).to_string());
    }

    fn text(&mut self, text: &str, _: TextKind, _: &mut Cursor<'_>) {
        match self.out.ends_with('x') {
            true => {}
            false if chars::is_blank(text) => self.out += text,
            false => self.out.push('x'),
        }
    }

    fn end(&mut self, _: &mut Cursor<'_>) {
        self.out.extend(self.open.pop().map(|name| format!("</{name}>")));
    }
}
