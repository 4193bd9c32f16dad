//! Reads the compact syntax into the tree of the XML syntax, as the compact syntax's specification translates it.

mod annotations;
mod declarations;
mod patterns;

use std::collections::BTreeMap;
use std::sync::Arc;

use annotations::Piece;

use super::lexer::{self, Kind, Token};
use super::{Child, DEEPEST, STRUCTURE, Tag};
use crate::text::{Diagnostic, Source, SourceId, Span, excerpt};
use crate::xml::Name;

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'s> {
    source: &'s Source,
    id: SourceId,
    tokens: Vec<Token>,
    index: usize,
    depth: usize,
    /// Those that have been passed, and have no place in the tree yet.
    comments: Vec<Child>,
    /// By prefix, and under the empty one the default. `None` is `inherit`.
    namespaces: BTreeMap<String, Option<String>>,
    libraries: BTreeMap<String, String>,
    bindings: Arc<BTreeMap<String, String>>,
}

/// Also returns the default namespace, if the file inherits none.
pub fn parse(source: &Source, id: SourceId) -> Parsed<(Tag, Option<String>)> {
    let mut parser = Parser {
        source,
        id,
        tokens: lexer::tokens(source)?,
        index: 0,
        depth: 0,
        comments: Vec::new(),
        namespaces: BTreeMap::new(),
        libraries: BTreeMap::new(),
        bindings: Arc::default(),
    };
    parser.declarations()?;
    let root = if parser.is_at_grammar_content() {
        let children = parser.grammar_content(&Kind::End)?;
        parser.tag("grammar", 0, children)
    } else {
        let Piece { before, mut tag, after } = parser.pattern()?;
        if !after.is_empty() {
            return Err(source.error(tag.span.start, "an annotation cannot follow the pattern of a whole file"));
        }
        tag.children = before.into_iter().chain(tag.children).chain(parser.take_comments()).collect();
        tag
    };
    if *parser.peek() != Kind::End {
        return Err(parser.unexpected("the end of the file"));
    }
    let inherits = parser.namespaces.values().any(Option::is_none);
    Ok((root, parser.namespace("").ok().flatten().filter(|_| !inherits)))
}

impl Parser<'_> {
    fn token(&self) -> &Token {
        &self.tokens[self.index]
    }

    fn peek(&self) -> &Kind {
        &self.token().kind
    }

    fn is_at(&self, fixed: &str) -> bool {
        matches!(self.peek(), Kind::Fixed(own) if *own == fixed)
    }

    /// With those before the next token.
    fn take_comments(&mut self) -> Vec<Child> {
        let next = std::mem::take(&mut self.tokens[self.index].comments);
        self.comments.drain(..).chain(next.into_iter().map(Child::Comment)).collect()
    }

    fn advance(&mut self) -> Kind {
        let passed = std::mem::take(&mut self.tokens[self.index].comments);
        self.comments.extend(passed.into_iter().map(Child::Comment));
        let kind = self.peek().clone();
        self.index = (self.index + 1).min(self.tokens.len() - 1);
        kind
    }

    fn eat(&mut self, fixed: &str) -> bool {
        self.is_at(fixed).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, fixed: &str) -> Parsed<()> {
        self.eat(fixed).then_some(()).ok_or_else(|| self.unexpected(&format!("'{fixed}'")))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.token().start, message)
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let Token { kind, start, end, .. } = self.token();
        let found = if *kind == Kind::End {
            "the end of the file".to_owned()
        } else {
            format!("'{}'", excerpt(&self.source.text[*start..*end]))
        };
        self.error(format!("found {found}, expected {expected}"))
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // A level of brackets can make three levels of the tree.
        if self.depth == DEEPEST / 2 {
            return Err(self.error(format!("brackets are nested deeper than the limit of {}", DEEPEST / 2)));
        }
        self.depth += 1;
        let parsed = inside(self);
        self.depth -= 1;
        parsed
    }

    fn tag(&self, kind: &str, start: usize, children: Vec<Child>) -> Tag {
        let end = self.tokens[self.index.saturating_sub(1)].end.max(start);
        let span = Span { source: self.id, start, end };
        Tag {
            name: Name::new(STRUCTURE, kind),
            attributes: Vec::new(),
            children,
            bindings: self.bindings.clone(),
            span,
        }
    }

    fn literal(&mut self) -> Parsed<String> {
        let mut text = String::new();
        loop {
            let Kind::Literal(segment) = self.peek() else { return Err(self.unexpected("a string")) };
            text += segment;
            self.advance();
            if !self.eat("~") {
                return Ok(text);
            }
        }
    }

    fn identifier(&mut self) -> Parsed<String> {
        let Kind::Identifier(name) = self.peek().clone() else {
            return Err(self.unexpected("the name of a definition"));
        };
        self.advance();
        Ok(name)
    }

    /// An identifier or a keyword, if that comes next.
    fn word(&mut self) -> Option<String> {
        let word = match self.peek() {
            Kind::Identifier(name) => name.clone(),
            Kind::Fixed(keyword) if lexer::KEYWORDS.contains(keyword) => (*keyword).to_owned(),
            _ => return None,
        };
        self.advance();
        Some(word)
    }

    /// Looks past any annotations.
    fn is_at_grammar_content(&self) -> bool {
        let mut brackets = 0;
        let is_annotation = |kind: &&Kind| {
            let was_inside = brackets > 0;
            brackets += i32::from(**kind == Kind::Fixed("[")) - i32::from(**kind == Kind::Fixed("]"));
            was_inside || brackets > 0 || matches!(kind, Kind::Documentation(_))
        };
        let mut kinds = self.tokens[self.index..].iter().map(|token| &token.kind).skip_while(is_annotation);
        matches!(
            (kinds.next(), kinds.next()),
            (Some(Kind::End | Kind::Fixed("start" | "div" | "include")), _)
                | (_, Some(Kind::Fixed("=" | "|=" | "&=" | "[")))
        )
    }

    /// Up to `end`, which is left.
    fn grammar_content(&mut self, end: &Kind) -> Parsed<Vec<Child>> {
        let mut children = self.take_comments();
        while self.peek() != end {
            let is_annotation = matches!(self.peek(), Kind::Identifier(_) | Kind::Prefixed(..))
                && self.tokens[self.index + 1].kind == Kind::Fixed("[");
            if is_annotation {
                children.push(Child::Tag(self.annotation_element(true)?));
            } else {
                children.extend(self.annotated(|parser| parser.component().map(Piece::from))?.into_children());
            }
            children.extend(self.take_comments());
        }
        Ok(children)
    }

    fn braced_grammar_content(&mut self) -> Parsed<Vec<Child>> {
        self.expect("{")?;
        let children = self.nested(|parser| parser.grammar_content(&Kind::Fixed("}")))?;
        self.expect("}")?;
        Ok(children)
    }

    fn component(&mut self) -> Parsed<Tag> {
        let start = self.token().start;
        if self.eat("div") {
            let children = self.braced_grammar_content()?;
            return Ok(self.tag("div", start, children));
        } else if self.eat("include") {
            let mut tag = self.reference_to_file("include", start)?;
            tag.children = if self.is_at("{") { self.braced_grammar_content()? } else { Vec::new() };
            return Ok(tag);
        }
        let name = match self.peek() {
            Kind::Identifier(_) => Some(self.identifier()?),
            Kind::Fixed("start") => {
                self.advance();
                None
            }
            _ => return Err(self.unexpected("a definition, 'start', 'div' or 'include'")),
        };
        let ways = [("=", None), ("|=", Some("choice")), ("&=", Some("interleave"))];
        let (_, combine) =
            ways.into_iter().find(|(sign, _)| self.eat(sign)).ok_or_else(|| self.unexpected("'=', '|=' or '&='"))?;
        let children = self.pattern()?.into_children();
        let mut tag = self.tag(if name.is_some() { "define" } else { "start" }, start, children);
        name.inspect(|name| tag.set("name", name));
        combine.inspect(|combine| tag.set("combine", combine));
        Ok(tag)
    }

    fn reference_to_file(&mut self, kind: &str, start: usize) -> Parsed<Tag> {
        let href = self.literal()?;
        let mut prefix = String::new();
        if self.eat("inherit") {
            self.expect("=")?;
            prefix = self.word().ok_or_else(|| self.unexpected("a prefix"))?;
        }
        let mut tag = self.tag(kind, start, Vec::new());
        tag.set("href", &href);
        self.namespace(&prefix)?.inspect(|namespace| tag.set("ns", namespace));
        Ok(tag)
    }
}
