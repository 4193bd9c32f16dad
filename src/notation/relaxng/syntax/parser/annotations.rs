//! Annotations in the compact syntax: `##` lines, brackets before a pattern, and `>>` after one.

use super::{Kind, Parsed, Parser};
use crate::notation::relaxng::syntax::{ANNOTATIONS, Child, STRUCTURE, Tag};
use crate::xml::Name;

/// A tag with what becomes its siblings: comments before it, and annotations after it.
pub struct Piece {
    pub before: Vec<Child>,
    pub tag: Tag,
    pub after: Vec<Child>,
}

impl From<Tag> for Piece {
    fn from(tag: Tag) -> Self {
        Self { before: Vec::new(), tag, after: Vec::new() }
    }
}

impl Piece {
    pub fn into_children(self) -> Vec<Child> {
        self.before.into_iter().chain([Child::Tag(self.tag)]).chain(self.after).collect()
    }
}

type Attributes = Vec<(Name, String)>;

impl Parser<'_> {
    /// What `subject` reads, with the annotations before it.
    pub(super) fn annotated(&mut self, subject: impl FnOnce(&mut Self) -> Parsed<Piece>) -> Parsed<Piece> {
        let start = self.token().start;
        let comments = self.take_comments();
        let mut elements = Vec::new();
        while let Kind::Documentation(text) = self.peek().clone() {
            self.advance();
            let prefix = self.bindings.iter().find(|(_, own)| *own == ANNOTATIONS).map(|(prefix, _)| prefix.clone());
            let name = Name { prefix: prefix.unwrap_or_default(), ..Name::new(ANNOTATIONS, "documentation") };
            elements.push(Child::Tag(Tag { name, ..self.tag("", start, vec![Child::Text(text)]) }));
        }
        let mut attributes = Vec::new();
        if self.eat("[") {
            attributes = self.annotation_attributes(true)?;
            while !self.eat("]") {
                elements.push(Child::Tag(self.annotation_element(true)?));
            }
        }
        let mut piece = subject(self)?;
        let is_annotated = !attributes.is_empty() || !elements.is_empty();
        if is_annotated && (piece.tag.has_annotations() || !piece.after.is_empty()) {
            // A choice of one is that one, among patterns and among names.
            piece = self.tag("choice", start, piece.into_children()).into();
        }
        piece.before.splice(..0, comments);
        piece.tag.attributes.extend(attributes);
        let place = if piece.tag.holds_text() { &mut piece.after } else { &mut piece.tag.children };
        place.splice(..0, elements);
        Ok(piece)
    }

    pub(super) fn followed(&mut self, mut piece: Piece) -> Parsed<Piece> {
        while self.eat(">>") {
            piece.after.push(Child::Tag(self.annotation_element(true)?));
        }
        Ok(piece)
    }

    fn annotation_name(&mut self) -> Parsed<Name> {
        let Kind::Prefixed(prefix, local) = self.peek().clone() else {
            return self
                .word()
                .map(|local| Name::new("", &local))
                .ok_or_else(|| self.unexpected("the name of an annotation"));
        };
        self.advance();
        let namespace =
            self.namespace(&prefix)?.ok_or_else(|| self.error_behind("an annotation cannot inherit its namespace"))?;
        Ok(Name { prefix: if namespace.is_empty() { String::new() } else { prefix }, ..Name::new(&namespace, &local) })
    }

    /// With `is_outermost`, they go on one of RELAX NG's own elements.
    fn annotation_attributes(&mut self, is_outermost: bool) -> Parsed<Attributes> {
        let mut attributes = Attributes::new();
        while self.tokens.get(self.index + 1).is_some_and(|next| next.kind == Kind::Fixed("=")) {
            let name = self.annotation_name()?;
            let is_binding =
                name.is("", "xmlns") || name.namespace.trim_end_matches('/') == "http://www.w3.org/2000/xmlns";
            if is_binding || is_outermost && ["", STRUCTURE].contains(&name.namespace.as_str()) {
                return Err(self.error_behind(format!(
                    "'{name}' cannot be an annotation; give it a prefix for a namespace of its own"
                )));
            } else if attributes.iter().any(|(other, _)| other.is(&name.namespace, &name.local)) {
                return Err(self.error_behind(format!("the annotation has '{name}' twice")));
            }
            self.advance();
            attributes.push((name, self.literal()?));
        }
        Ok(attributes)
    }

    pub(super) fn annotation_element(&mut self, is_outermost: bool) -> Parsed<Tag> {
        let start = self.token().start;
        let name = self.annotation_name()?;
        if is_outermost && name.namespace == STRUCTURE {
            return Err(self.error_behind("an annotation cannot be in RELAX NG's own namespace"));
        }
        self.expect("[")?;
        let attributes = self.annotation_attributes(false)?;
        let mut children = Vec::new();
        while !self.eat("]") {
            children.push(match self.peek() {
                Kind::Literal(_) => Child::Text(self.literal()?),
                _ => Child::Tag(self.nested(|parser| parser.annotation_element(false))?),
            });
        }
        Ok(Tag { name, attributes, ..self.tag("", start, children) })
    }
}
