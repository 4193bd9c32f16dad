//! Reads a DTD's tokens through a stack of parameter entities.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Dtd, EntityContent, Origin, Replacement};
use crate::text::{Diagnostic, Source, Span, excerpt};
use crate::xml::declaration::{self, Heading};
use crate::xml::limits::ExpansionBudget;
use crate::xml::{ExternalId, Externals, Fault, chars};

pub type Scanned<T> = Result<T, Diagnostic>;

/// One text being read: a file or an entity's replacement.
pub struct Frame {
    pub input: Replacement,
    pub at: usize,
    /// Tells one expansion from another, since markup must end in the one where it began.
    pub id: usize,
    pub entity: Option<String>,
    /// Whether the text is a file's own, with its line ends as written.
    pub is_file: bool,
    /// Whether it lies in or under an external file, where entities may stand inside declarations.
    pub external: bool,
    /// The file that relative references are relative to.
    pub base: Arc<str>,
}

pub struct Scanner<'a> {
    pub dtd: Dtd,
    pub externals: &'a dyn Externals,
    pub standalone: bool,
    /// Whether it began in a DOCTYPE, whose internal subset can define the entities that the DTD uses.
    pub reads_document: bool,
    pub budget: ExpansionBudget,
    pub frame: Frame,
    outer: Vec<Frame>,
    /// The current declaration may not read past the end of the frame at this depth.
    pub floor: usize,
    frames_made: usize,
    /// Set when the current declaration uses an entity whose text could not be had.
    pub has_gap: bool,
    /// While a DTD that the user chose is read: the internal subset's elements, which it may declare anew.
    pub replaceable: BTreeSet<String>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: Source, external: bool, externals: &'a dyn Externals) -> Self {
        let mut dtd = Dtd::default();
        let base = source.name.clone();
        let input = whole(&mut dtd, source);
        Self {
            dtd,
            externals,
            standalone: false,
            reads_document: !external,
            budget: ExpansionBudget::new(),
            frame: Frame { input, at: 0, id: 0, entity: None, is_file: true, external, base },
            outer: Vec::new(),
            floor: 0,
            frames_made: 0,
            has_gap: false,
            replaceable: BTreeSet::new(),
        }
    }

    pub fn rest(&self) -> &str {
        &self.frame.input.text[self.frame.at..]
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    pub fn here(&self) -> Span {
        self.frame.input.origin_of(self.frame.at)
    }

    /// From `start` to the end of the last token read.
    pub fn since(&self, start: Span) -> Span {
        let last = self.frame.input.origin_of(self.frame.at.saturating_sub(1));
        start.through(Span { end: last.end + 1, ..last })
    }

    /// Whether what is declared here counts as external for a standalone document.
    pub fn is_external_markup(&self) -> bool {
        self.frame.external || self.depth() > 0
    }

    pub fn fail<T>(&self, span: Span, message: impl Into<String>) -> Scanned<T> {
        Err(self.dtd.sources.error(span, message))
    }

    pub fn expected<T>(&self, what: &str) -> Scanned<T> {
        self.fail(self.here(), format!("expected {what}, found {}", chars::describe_next(self.rest())))
    }

    /// Places a fault found in the text that starts at `start` in the current frame.
    pub fn locate(&self, start: usize, fault: Fault) -> Diagnostic {
        self.dtd.sources.error(self.frame.input.origin_of(start + fault.offset), fault.message)
    }

    pub fn violation(&mut self, span: Span, message: impl Into<String>) {
        const MOST: usize = 200;
        if self.dtd.violations.len() < MOST {
            self.dtd.violations.push(self.dtd.sources.error(span, message));
        }
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.frame.at += if found { token.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, token: &str) -> Scanned<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("'{token}'")) }
    }

    pub fn token(&mut self, what: &str) -> Scanned<String> {
        let token = self.rest()[..chars::token_length(self.rest())].to_owned();
        self.frame.at += token.len();
        if token.is_empty() { self.expected(what) } else { Ok(token) }
    }

    pub fn name(&mut self, what: &str, valid: fn(&str) -> bool) -> Scanned<String> {
        let start = self.here();
        let name = self.token(what)?;
        if valid(&name) { Ok(name) } else { self.fail(start, format!("'{}' is not valid as {what}", excerpt(&name))) }
    }

    /// Reads a quoted string, and returns the range of what is inside the quotes.
    pub fn literal(&mut self, what: &str) -> Scanned<std::ops::Range<usize>> {
        let Some(quote @ ('"' | '\'')) = self.rest().chars().next() else {
            return self.expected(&format!("{what} in quotes"));
        };
        let Some(length) = self.rest()[1..].find(quote) else {
            return self.fail(self.here(), format!("{what} lacks its closing quote"));
        };
        let start = self.frame.at + 1;
        self.frame.at = start + length + 1;
        Ok(start..start + length)
    }

    pub fn skip_blanks(&mut self) -> bool {
        let length = self.rest().len() - self.rest().trim_ascii_start().len();
        self.frame.at += length;
        length > 0
    }

    /// Skips white space inside a declaration, entering and leaving parameter entities on the way.
    pub fn skip_space(&mut self) -> Scanned<bool> {
        let mut skipped = false;
        loop {
            skipped |= self.skip_blanks();
            if self.rest().is_empty() && self.depth() > self.floor {
                self.leave();
            } else if self.rest().strip_prefix('%').is_some_and(|rest| rest.starts_with(chars::is_name_start)) {
                self.require_external(self.here())?;
                self.enter_parameter()?;
            } else {
                return Ok(skipped);
            }
            skipped = true;
        }
    }

    pub fn require_space(&mut self) -> Scanned<()> {
        if self.skip_space()? { Ok(()) } else { self.expected("white space") }
    }

    pub fn require_external(&self, at: Span) -> Scanned<()> {
        if self.frame.external {
            return Ok(());
        }
        self.fail(at, "in an internal subset, a parameter entity can be used only between declarations")
    }

    pub fn leave(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.frame = outer;
        }
    }

    /// Reads `%name;` and goes on in that entity's text, if it can be had.
    pub fn enter_parameter(&mut self) -> Scanned<()> {
        let at = self.here();
        self.expect("%")?;
        let name = self.name("a parameter entity's name", chars::is_ncname)?;
        self.expect(";")?;
        self.dtd.has_external_parts = true;
        if self.outer.iter().chain([&self.frame]).any(|frame| frame.entity.as_ref() == Some(&name)) {
            return self.fail(at, format!("the parameter entity %{name}; refers to itself"));
        }
        let external = self.frame.external;
        let base = self.frame.base.clone();
        match self.dtd.parameters.get(&name).map(|entity| entity.content.clone()) {
            Some(EntityContent::Internal(input)) => {
                self.push(Frame { input, at: 0, id: 0, entity: Some(name), is_file: false, external, base }, at)
            }
            Some(EntityContent::External(reference) | EntityContent::Unparsed(reference, _)) => {
                match self.open(&reference, at)? {
                    Some(source) => self.enter_file(source, Some(name), at),
                    None => Ok(()),
                }
            }
            None => {
                let message = format!("the parameter entity %{name}; is not declared");
                if self.standalone && !external {
                    return self.fail(at, message);
                }
                if self.dtd.unread.is_empty() {
                    self.violation(at, message);
                }
                self.has_gap = true;
                Ok(())
            }
        }
    }

    /// `None` when the file was not supplied, which is recorded.
    pub fn open(&mut self, reference: &ExternalId, at: Span) -> Scanned<Option<Source>> {
        match self.externals.open(reference) {
            Ok(source) => Ok(Some(source)),
            Err(undecodable) if undecodable.line > 0 => Err(undecodable),
            Err(absent) => {
                if !self.dtd.unread.iter().any(|known| known.missing.as_ref() == Some(&reference.system)) {
                    self.dtd.unread.push(self.dtd.sources.error(at, absent.message).lacking(&reference.system));
                }
                self.has_gap = true;
                Ok(None)
            }
        }
    }

    pub fn enter_file(&mut self, source: Source, entity: Option<String>, at: Span) -> Scanned<()> {
        let base = source.name.clone();
        let input = whole(&mut self.dtd, source);
        self.push(Frame { input, at: 0, id: 0, entity, is_file: true, external: true, base }, at)?;
        self.skip_text_declaration()
    }

    pub fn skip_text_declaration(&mut self) -> Scanned<()> {
        self.frame.at = declaration::parse(self.rest(), Heading::Entity).map_err(|fault| self.locate(0, fault))?.length;
        Ok(())
    }

    fn push(&mut self, frame: Frame, at: Span) -> Scanned<()> {
        let name = frame.entity.as_deref().unwrap_or_default();
        // Where each piece came from is copied along with the text.
        let bytes = frame.input.text.len() + 24 * frame.input.origins.len().saturating_sub(1);
        self.budget.spend(name, bytes, self.outer.len()).or_else(|message| self.fail(at, message))?;
        self.frames_made += 1;
        self.outer.push(std::mem::replace(&mut self.frame, Frame { id: self.frames_made, ..frame }));
        Ok(())
    }

    /// Records a violation unless `what`, begun in frame `opened_in`, ends in the same one.
    pub fn check_nesting(&mut self, opened_in: usize, start: Span, what: &str) {
        if self.frame.id != opened_in {
            self.violation(start, format!("{what} must begin and end in the same parameter entity"));
        }
    }
}

fn whole(dtd: &mut Dtd, source: Source) -> Replacement {
    let text = source.text.clone();
    Replacement { text, origins: [Origin { offset: 0, source: dtd.sources.add(source), start: 0 }].into() }
}
