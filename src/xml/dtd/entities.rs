//! `<!ENTITY …>` and `<!NOTATION …>`.

use super::scanner::{Scanned, Scanner};
use super::{Entity, EntityContent, Notation, Origin, Replacement};
use crate::text::Span;
use crate::xml::reference::{self, Reference};
use crate::xml::{ExternalId, Purpose, chars};

impl Scanner<'_> {
    pub(super) fn entity_declaration(&mut self, start: Span) -> Scanned<()> {
        let external = self.is_external_markup();
        self.require_space()?;
        let parameter = self.eat("%");
        if parameter {
            self.require_space()?;
        }
        let name = self.name("an entity name", chars::is_ncname)?;
        self.require_space()?;
        let content = if self.rest().starts_with(['"', '\'']) {
            EntityContent::Internal(self.entity_value()?)
        } else {
            let reference = self.external_id()?;
            if self.skip_space()? && !parameter && self.eat("NDATA") {
                self.require_space()?;
                EntityContent::Unparsed(reference, self.name("a notation name", chars::is_ncname)?)
            } else {
                EntityContent::External(reference)
            }
        };
        self.end_declaration()?;
        let entity = Entity { content, span: self.since(start), external };
        // The first declaration binds.
        (if parameter { &mut self.dtd.parameters } else { &mut self.dtd.entities }).entry(name).or_insert(entity);
        Ok(())
    }

    /// Expands character references and parameter entities; general entities wait until use.
    fn entity_value(&mut self) -> Scanned<Replacement> {
        let start = self.here();
        let depth = self.depth();
        let quote = if self.rest().starts_with('"') { '"' } else { '\'' };
        self.frame.at += 1;
        let mut text = String::new();
        let mut origins = Vec::new();
        let mut note = |offset: usize, at: Span| origins.push(Origin { offset, source: at.source, start: at.start });
        loop {
            let input = &self.frame.input;
            let from = self.frame.at;
            let plain = self.rest().find([quote, '%', '&', '\r']).unwrap_or(self.rest().len());
            note(text.len(), self.here());
            let later = input.origins.partition_point(|origin| origin.offset <= from);
            for origin in input.origins[later..].iter().take_while(|origin| origin.offset < from + plain) {
                note(text.len() + origin.offset - from, Span::at(origin.source, origin.start));
            }
            text.push_str(&self.rest()[..plain]);
            self.frame.at += plain;
            match self.rest().chars().next() {
                None if self.depth() > depth => self.leave(),
                None => return self.fail(start, "this entity value lacks its closing quote"),
                Some('%') => {
                    if !self.rest()[1..].starts_with(chars::is_name_start) {
                        return self.fail(
                            self.here(),
                            "'%' must start a parameter entity here; write &#37; for the character",
                        );
                    }
                    self.require_external(self.here())?;
                    self.enter_parameter()?;
                }
                Some('&') => {
                    let (reference, length) =
                        reference::parse(self.rest()).or_else(|why| self.fail(self.here(), why))?;
                    match reference {
                        Reference::Character(c) if self.rest().starts_with("&#") => text.push(c),
                        _ => text.push_str(&self.rest()[..length]),
                    }
                    self.frame.at += length;
                }
                Some('\r') if self.frame.is_file => {
                    self.frame.at += 1;
                    text.push_str(if self.rest().starts_with('\n') { "" } else { "\n" });
                }
                Some(c) => {
                    self.frame.at += 1;
                    if c == quote && self.depth() == depth {
                        return Ok(Replacement { text: text.into(), origins: origins.into() });
                    }
                    text.push(c);
                }
            }
        }
    }

    pub(super) fn external_id(&mut self) -> Scanned<ExternalId> {
        let base = self.frame.base.clone();
        match self.identifiers()? {
            Notation { public, system: Some(system) } => {
                let author = (self.frame.is_file || !self.reads_document).then(|| self.frame.base.clone());
                Ok(ExternalId { public, system, base, purpose: Purpose::Dtd, author })
            }
            Notation { .. } => self.expected("a file name in quotes after the public identifier"),
        }
    }

    fn identifiers(&mut self) -> Scanned<Notation> {
        let mut public = None;
        if self.eat("PUBLIC") {
            self.require_space()?;
            let range = self.literal("a public identifier")?;
            let text = &self.frame.input.text[range.clone()];
            let allowed = |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            if let Some(at) = text.find(|c| !allowed(c)) {
                let message = format!("a public identifier cannot contain {}", chars::describe_next(&text[at..]));
                return self.fail(self.frame.input.origin_of(range.start + at), message);
            }
            public = Some(chars::collapse(text));
            if !self.skip_space()? || !self.rest().starts_with(['"', '\'']) {
                return Ok(Notation { public, system: None });
            }
        } else if self.eat("SYSTEM") {
            self.require_space()?;
        } else {
            return self.expected("SYSTEM or PUBLIC");
        }
        let range = self.literal("a file name")?;
        Ok(Notation { public, system: Some(self.frame.input.text[range].to_owned()) })
    }

    pub(super) fn notation_declaration(&mut self, start: Span) -> Scanned<()> {
        self.require_space()?;
        let name = self.name("a notation name", chars::is_ncname)?;
        self.require_space()?;
        let notation = self.identifiers()?;
        self.end_declaration()?;
        if self.dtd.notations.insert(name.clone(), notation).is_some() {
            self.violation(start, format!("the notation '{name}' is declared twice"));
        }
        Ok(())
    }
}
