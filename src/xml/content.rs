//! Checks each token of a window, or of an entity's replacement text, and passes it on.

use quick_xml::errors::{Error, IllFormedError, SyntaxError};

use super::declaration::{self, Heading};
use super::dtd::{Entity, EntityContent};
use super::reader::{Parser, Stage};
use super::reference::{self, Reference};
use super::tokens::{self, Token};
use super::violation::Violation;
use super::{Aside, Cursor, Fault, Handler, TextKind, chars};
use super::{ExternalId, Purpose};
use crate::text::{Diagnostic, excerpt};

impl<H: Handler + ?Sized> Parser<'_, H> {
    /// Reads the tokens of `text`, and returns how many bytes were used. Unless `complete`, an
    /// unfinished last token is left for the next call.
    pub(super) fn content(&mut self, window: &str, text: &str, complete: bool) -> Result<usize, Diagnostic> {
        let in_entity = !self.context.entities.is_empty();
        // Both are rare, so one search of the whole text spares a search of every token.
        let has_returns = !in_entity && memchr::memchr(b'\r', text.as_bytes()).is_some();
        let has_section_end = memchr::memmem::find(text.as_bytes(), b"]]>").is_some();
        let mut start = 0;
        while start < text.len() {
            let rest = &text[start..];
            if let Some(length) = self.expected_end_tag(rest) {
                if !in_entity {
                    self.context.token = start..start + length;
                }
                self.close_element(window);
                start += length;
                continue;
            }
            if let Some(length) = tokens::bare_start_tag(rest.as_bytes()) {
                if !in_entity {
                    self.context.token = start..start + length;
                }
                self.named_start_tag(window, &rest[..length], length - 1)?;
                start += length;
                continue;
            }
            let found = tokens::common(rest.as_bytes()).map_or_else(|| tokens::any(rest), Ok);
            let token = found.as_ref().map_or(rest, |(_, length)| &rest[..*length]);
            if !in_entity {
                self.context.token = start..start + token.len();
            }
            match found.map(|(kind, _)| kind) {
                Ok(Token::Text) => {
                    if has_section_end && let Some(at) = token.find("]]>") {
                        return Err(self.error(window, at, "']]>' is not allowed in text; write ]]&gt;"));
                    }
                    self.characters(window, token, TextKind::Plain, has_returns)?;
                }
                Ok(Token::Start) => self.start_tag(window, token)?,
                Ok(Token::End) => self.end_tag(window, token)?,
                Ok(Token::Empty) => {
                    self.start_tag(window, token)?;
                    self.close_element(window);
                }
                Ok(Token::Reference) => self.reference(window, token)?,
                Ok(Token::Section) => {
                    let inside = &token["<![CDATA[".len()..token.len() - "]]>".len()];
                    self.characters(window, inside, TextKind::Escaped, has_returns)?;
                }
                Ok(Token::Comment) => self.aside(window, token, Aside::Comment, declaration::comment_length(token))?,
                Ok(Token::Declaration) if self.stage == Stage::Start => self.xml_declaration(window, token)?,
                Ok(Token::Instruction | Token::Declaration) => {
                    self.aside(window, token, Aside::Instruction, declaration::instruction_length(token))?;
                }
                Ok(Token::Doctype) => self.doctype(window, token)?,
                Err(error) if !complete && may_be_unfinished(&error, token) => return Ok(start),
                Err(error) => return Err(self.explain(window, token, &error)),
            }
            start += token.len();
        }
        if !in_entity {
            self.context.token = start..start;
        }
        Ok(start)
    }

    /// Its length, if `rest` starts with the end tag that is due. That needs no search for where it ends.
    #[inline]
    fn expected_end_tag(&self, rest: &str) -> Option<usize> {
        let after = rest.as_bytes().strip_prefix(b"</").filter(|_| self.context.open.len() > self.entity_floor)?;
        let open = &self.context.names.spellings[self.context.open.last()?.spelling as usize];
        let (name, close) = after.split_at_checked(open.text.len())?;
        (close.first() == Some(&b'>') && open.is(name)).then_some("</>".len() + name.len())
    }

    #[cold]
    fn explain(&mut self, window: &str, rest: &str, error: &Error) -> Diagnostic {
        let checked = match rest.as_bytes() {
            [b'&', ..] => return self.error(window, 0, Violation::StrayAmpersand),
            [b'<', b'!', b'-', b'-', ..] => {
                declaration::comment_length(rest).map(drop).map_err(|f| self.located(window, f))
            }
            [b'<', b'?', ..] if !declaration::starts_with_declaration(rest) => {
                declaration::instruction_length(rest).map(drop).map_err(|fault| self.located(window, fault))
            }
            [b'<', b'!', b'D' | b'd', ..] => self.doctype(window, rest),
            [b'<', b'!' | b'?' | b'/', ..] => Ok(()),
            _ => self.start_tag(window, rest),
        };
        let message = match error {
            Error::Syntax(SyntaxError::UnclosedCData) if rest.starts_with("<![CDATA[") => {
                "this CDATA section is never closed with ']]>'"
            }
            _ if rest.starts_with("<!") => "expected '<!--', '<![CDATA[' or '<!DOCTYPE'",
            _ if rest.starts_with("<?") => "the XML declaration is never closed with '?>'",
            _ => "this tag is never closed with '>'",
        };
        checked.err().unwrap_or_else(|| self.error(window, 0, message))
    }

    pub(super) fn located(&mut self, window: &str, fault: Fault) -> Diagnostic {
        self.error(window, fault.offset, fault.message)
    }

    #[inline(always)]
    fn characters(&mut self, window: &str, text: &str, kind: TextKind, has_returns: bool) -> Result<(), Diagnostic> {
        if self.stage != Stage::Root {
            return self.outside_root(window, text, kind);
        }
        if has_returns {
            self.lines(window, text, kind);
        } else {
            self.handler.text(text, kind, &mut Cursor { context: &mut self.context, window });
        }
        Ok(())
    }

    /// Passes on a text with each of its line ends as a line feed.
    #[inline(never)]
    fn lines(&mut self, window: &str, mut text: &str, kind: TextKind) {
        let mut at = Cursor { context: &mut self.context, window };
        while let Some(end) = tokens::find_either(text.as_bytes(), [b'\r'; 2]) {
            if end > 0 {
                self.handler.text(&text[..end], kind, &mut at);
            }
            text = &text[end + 1..];
            if !text.starts_with('\n') {
                self.handler.text("\n", kind, &mut at);
                if text.is_empty() {
                    return;
                }
            }
        }
        self.handler.text(text, kind, &mut at);
    }

    #[cold]
    fn outside_root(&mut self, window: &str, text: &str, kind: TextKind) -> Result<(), Diagnostic> {
        if kind == TextKind::Plain && chars::is_blank(text) {
            return Ok(());
        }
        let message = match self.stage {
            Stage::Start => "this is not XML: expected '<' to start it",
            Stage::Epilog => "text is not allowed after the root element",
            _ => "text is not allowed before the root element",
        };
        let offset = if kind == TextKind::Plain { text.len() - text.trim_ascii_start().len() } else { 0 };
        Err(self.error(window, offset, message))
    }

    fn aside(
        &mut self,
        window: &str,
        token: &str,
        aside: Aside,
        checked: Result<usize, Fault>,
    ) -> Result<(), Diagnostic> {
        checked.map_err(|fault| self.located(window, fault))?;
        if aside != Aside::Entity {
            self.handler.remark(token);
        }
        match self.stage {
            Stage::Start => self.stage = Stage::Prolog,
            Stage::Root => self.handler.aside(aside, &mut Cursor { context: &mut self.context, window }),
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self, window: &str, token: &str) -> Result<(), Diagnostic> {
        let name = token[2..token.len() - 1].trim_ascii_end();
        if self.context.open.len() > self.entity_floor && name == self.context.open_name() {
            self.close_element(window);
            return Ok(());
        }
        let name = excerpt(name);
        let message = if self.context.open.len() > self.entity_floor {
            let line = self.cursor(window).element_position().line;
            format!("expected </{}> to close the element from line {line}, found </{name}>", self.context.open_name())
        } else {
            format!("</{name}> has no start tag")
        };
        Err(self.error(window, 0, message))
    }

    #[inline]
    fn close_element(&mut self, window: &str) {
        self.handler.end(&mut Cursor { context: &mut self.context, window });
        self.context.close();
        if self.context.open.is_empty() {
            self.stage = Stage::Epilog;
        }
    }

    fn reference(&mut self, window: &str, token: &str) -> Result<(), Diagnostic> {
        let name = match reference::parse(token).map_err(|message| self.error(window, 0, message))?.0 {
            Reference::Character(c) => {
                return self.characters(window, c.encode_utf8(&mut [0; 4]), TextKind::Escaped, false);
            }
            Reference::Entity(_) if self.stage != Stage::Root => {
                return self.outside_root(window, token, TextKind::Unknown);
            }
            Reference::Entity(name) => name,
        };
        self.note_entity(window, name, 0)?;
        let dtd = self.dtd.clone();
        let text = match dtd.as_ref().and_then(|dtd| dtd.entities.get(name)) {
            Some(entity) => self.replacement(window, name, entity)?,
            None => None,
        };
        let Some(text) = text else { return self.characters(window, token, TextKind::Unknown, false) };
        let depth = self.context.entities.len();
        self.budget.spend(name, text.len(), depth).map_err(|message| self.error(window, 0, message))?;
        self.aside(window, token, Aside::Entity, Ok(0))?;

        let outer_floor = std::mem::replace(&mut self.entity_floor, self.context.open.len());
        self.context.entities.push(name.to_owned());
        self.content(window, &text, true)?;
        if self.context.open.len() > self.entity_floor {
            return Err(self.error(window, 0, format!("<{}> is never closed", self.context.open_name())));
        }
        self.context.entities.pop();
        self.entity_floor = outer_floor;
        Ok(())
    }

    /// `None` when the entity is in a file that was not supplied.
    fn replacement(
        &mut self,
        window: &str,
        name: &str,
        entity: &Entity,
    ) -> Result<Option<std::sync::Arc<str>>, Diagnostic> {
        entity.check_use(name, self.standalone, &self.context.entities).map_err(|why| self.error(window, 0, why))?;
        let reference = match &entity.content {
            EntityContent::Internal(replacement) => return Ok(Some(replacement.text.clone())),
            EntityContent::Unparsed(..) => {
                return Err(self.error(
                    window,
                    0,
                    format!("'{name}' is an unparsed entity and cannot be used in text"),
                ));
            }
            EntityContent::External(reference) => reference,
        };
        match self.options.externals.open(&ExternalId { purpose: Purpose::Content, ..reference.clone() }) {
            Ok(source) => {
                let heading = declaration::parse(&source.text, Heading::Entity);
                let length = heading.map_err(|fault| source.error(fault.offset, fault.message))?.length;
                if self.opened_entities.insert(source.name.clone()) {
                    self.budget.earn(source.text.len());
                }
                Ok(Some(chars::normalize_line_ends(&source.text[length..]).into()))
            }
            Err(undecodable) if undecodable.line > 0 => Err(undecodable),
            Err(absent) => {
                let problem = self.error(window, 0, format!("&{name}; counts as text: {}", absent.message));
                self.report(problem.lacking(&reference.system));
                Ok(None)
            }
        }
    }
}

/// Whether more input could still turn `rest` into a whole token.
fn may_be_unfinished(error: &Error, rest: &str) -> bool {
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => !rest[1..].contains(['<', '&', ' ', '\n']),
        Error::Syntax(SyntaxError::InvalidBangMarkup) => rest.len() < "<!x".len(),
        // No tag holds a '<', so a stray quote is reported without reading on to the end.
        Error::Syntax(_) => rest.starts_with("<!") || rest.starts_with("<?") || !rest[1..].contains('<'),
        _ => false,
    }
}
