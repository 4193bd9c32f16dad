//! Patterns and name classes in the compact syntax. Its operators have no precedence, so they cannot be mixed.

use super::annotations::Piece;
use super::{Kind, Parsed, Parser};
use crate::notation::relaxng::syntax::{Child, Tag};

const OPERATORS: [(&str, &str); 3] = [(",", "group"), ("|", "choice"), ("&", "interleave")];
const REPETITIONS: [(&str, &str); 3] = [("?", "optional"), ("*", "zeroOrMore"), ("+", "oneOrMore")];

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Piece> {
        let start = self.token().start;
        let first = self.annotated(Self::primary)?;
        if first.tag.kind() == "data" && self.is_at_exception() {
            return self.with_exception(first, Self::primary);
        }
        let first = self.particle(first)?;
        let Some((sign, kind)) = OPERATORS.into_iter().find(|(sign, _)| self.is_at(sign)) else { return Ok(first) };
        let mut children = first.into_children();
        while self.eat(sign) {
            let primary = self.annotated(Self::primary)?;
            children.extend(self.particle(primary)?.into_children());
        }
        if OPERATORS.iter().any(|(other, _)| self.is_at(other)) {
            return Err(self.error("different operators need brackets between them"));
        }
        Ok(self.tag(kind, start, children).into())
    }

    /// What has an exception cannot stand in brackets of its own.
    fn is_at_exception(&self) -> bool {
        self.is_at("-") && self.tokens[self.index - 1].kind != Kind::Fixed(")")
    }

    fn with_exception(&mut self, mut piece: Piece, excepted: impl FnOnce(&mut Self) -> Parsed<Piece>) -> Parsed<Piece> {
        let start = self.token().start;
        self.advance();
        let children = self.annotated(excepted)?.into_children();
        let except = self.tag("except", start, children);
        piece.tag.span.end = except.span.end;
        piece.tag.children.push(Child::Tag(except));
        self.followed(piece)
    }

    fn particle(&mut self, primary: Piece) -> Parsed<Piece> {
        let mut piece = self.followed(primary)?;
        let Some((_, kind)) = REPETITIONS.into_iter().find(|(sign, _)| self.eat(sign)) else { return Ok(piece) };
        let before = std::mem::take(&mut piece.before);
        let tag = self.tag(kind, piece.tag.span.start, piece.into_children());
        self.followed(Piece { before, ..tag.into() })
    }

    fn enclosed(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut Self) -> Parsed<Piece>) -> Parsed<Piece> {
        self.expect(open)?;
        let piece = self.nested(inside)?;
        self.expect(close)?;
        Ok(piece)
    }

    fn primary(&mut self) -> Parsed<Piece> {
        let start = self.token().start;
        let tag = match self.peek().clone() {
            Kind::Fixed("(") => return self.enclosed(["(", ")"], Self::pattern),
            Kind::Fixed(kind @ ("element" | "attribute" | "list" | "mixed")) => {
                self.advance();
                let has_name = matches!(kind, "element" | "attribute");
                let names = if has_name { self.name_class(kind == "attribute")?.into_children() } else { Vec::new() };
                let content = self.enclosed(["{", "}"], Self::pattern)?.into_children();
                let children = names.into_iter().chain(content).chain(self.comments.drain(..)).collect();
                self.tag(kind, start, children)
            }
            Kind::Fixed(kind @ ("empty" | "text" | "notAllowed")) => {
                self.advance();
                self.tag(kind, start, Vec::new())
            }
            Kind::Fixed("parent") | Kind::Identifier(_) => {
                let kind = if self.eat("parent") { "parentRef" } else { "ref" };
                let name = self.identifier()?;
                let mut tag = self.tag(kind, start, Vec::new());
                tag.set("name", &name);
                tag
            }
            Kind::Fixed("grammar") => {
                self.advance();
                let children = self.braced_grammar_content()?;
                self.tag("grammar", start, children)
            }
            Kind::Fixed("external") => {
                self.advance();
                self.reference_to_file("externalRef", start)?
            }
            Kind::Fixed(name @ ("string" | "token")) => self.datatype("", name)?,
            Kind::Prefixed(prefix, name) => {
                let library = self.libraries.get(&prefix).cloned();
                self.datatype(
                    &library.ok_or_else(|| self.error(format!("'{prefix}' is not declared by 'datatypes'")))?,
                    &name,
                )?
            }
            Kind::Literal(_) => {
                let text = self.literal()?;
                self.tag("value", start, vec![Child::Text(text)])
            }
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(tag.into())
    }

    fn datatype(&mut self, library: &str, name: &str) -> Parsed<Tag> {
        let start = self.token().start;
        self.advance();
        let is_value = matches!(self.peek(), Kind::Literal(_));
        let mut children = Vec::from_iter(is_value.then(|| self.literal()).transpose()?.map(Child::Text));
        if !is_value && self.eat("{") {
            while !self.eat("}") {
                children.extend(self.annotated(Self::parameter)?.into_children());
            }
        }
        let mut tag = self.tag(if is_value { "value" } else { "data" }, start, children);
        tag.set("type", name);
        tag.set("datatypeLibrary", library);
        self.namespace("")?.filter(|_| is_value).inspect(|namespace| tag.set("ns", namespace));
        Ok(tag)
    }

    fn parameter(&mut self) -> Parsed<Piece> {
        let start = self.token().start;
        let name = self.word().ok_or_else(|| self.unexpected("a parameter or '}'"))?;
        self.expect("=")?;
        let value = self.literal()?;
        let mut tag = self.tag("param", start, vec![Child::Text(value)]);
        tag.set("name", &name);
        Ok(tag.into())
    }

    fn name_class(&mut self, is_of_attribute: bool) -> Parsed<Piece> {
        let start = self.token().start;
        let simple = |parser: &mut Self| parser.simple_name_class(is_of_attribute);
        let first = self.annotated(simple)?;
        if matches!(first.tag.kind(), "anyName" | "nsName") && self.is_at_exception() {
            return self.with_exception(first, simple);
        }
        let first = self.followed(first)?;
        if !self.is_at("|") {
            return Ok(first);
        }
        let mut children = first.into_children();
        while self.eat("|") {
            let next = self.annotated(simple)?;
            children.extend(self.followed(next)?.into_children());
        }
        Ok(self.tag("choice", start, children).into())
    }

    fn simple_name_class(&mut self, is_of_attribute: bool) -> Parsed<Piece> {
        let start = self.token().start;
        if self.is_at("(") {
            return self.enclosed(["(", ")"], |parser| parser.name_class(is_of_attribute));
        } else if self.eat("*") {
            return Ok(self.tag("anyName", start, Vec::new()).into());
        }
        let (prefix, local) = match self.peek() {
            Kind::Namespace(_) | Kind::Prefixed(..) => match self.advance() {
                Kind::Prefixed(prefix, local) => (prefix, Some(local)),
                Kind::Namespace(prefix) => (prefix, None),
                _ => Default::default(),
            },
            _ => (String::new(), Some(self.word().ok_or_else(|| self.unexpected("a name"))?)),
        };
        let namespace =
            if is_of_attribute && prefix.is_empty() { Some(String::new()) } else { self.namespace(&prefix)? };
        let mut tag =
            self.tag(if local.is_some() { "name" } else { "nsName" }, start, Vec::from_iter(local.map(Child::Text)));
        namespace.inspect(|namespace| tag.set("ns", namespace));
        Ok(tag.into())
    }
}
