//! The XML declaration and the DOCTYPE, and what follows from them for entities.

use super::declaration::{self, Heading};
use super::dtd::{self, EntityContent};
use super::reader::{Parser, Stage};
use super::{Cursor, Handler};
use crate::text::{Diagnostic, Source};

impl<H: Handler + ?Sized> Parser<'_, H> {
    pub(super) fn xml_declaration(&mut self, window: &str, token: &str) -> Result<(), Diagnostic> {
        if !self.context.is_at_file_start() {
            let problem =
                self.error(window, 0, "white space stands before the XML declaration, which validators refuse");
            self.tolerate(problem)?;
        }
        let parsed = declaration::parse(token, Heading::Document).map_err(|fault| self.located(window, fault))?;
        self.standalone = parsed.standalone;
        self.stage = Stage::Prolog;
        Ok(())
    }

    pub(super) fn doctype(&mut self, window: &str, token: &str) -> Result<(), Diagnostic> {
        if !matches!(self.stage, Stage::Start | Stage::Prolog) {
            return Err(self.error(window, 0, "a DOCTYPE is allowed only once, before the root element"));
        }
        self.stage = Stage::AfterDoctype;
        let source = Source { start: self.cursor(window).position(0), ..Source::new(&self.context.file, token) };
        let doctype =
            match dtd::parse_doctype(source.clone(), self.standalone, self.options.externals, self.options.dtd) {
                // A fault in some other file is no reason to refuse this one.
                Err(problem) if self.options.lenient && problem.file != self.context.file => {
                    self.report(Diagnostic { message: format!("{}; the DTD is ignored", problem.message), ..problem });
                    dtd::parse_doctype(source, self.standalone, &super::NoExternals, None)?
                }
                parsed => parsed?,
            };
        self.context.root_name = Some(doctype.root);
        self.dtd = Some(doctype.dtd);
        Ok(())
    }

    pub(super) fn begin_root(&mut self, window: &str) -> Result<(), Diagnostic> {
        if self.stage == Stage::Epilog {
            return Err(self.error(window, 0, "a document can have only one root element, and this is a second"));
        }
        if let (None, Some(source)) = (&self.dtd, self.options.dtd) {
            self.dtd = Some(dtd::parse_shared(source, self.options.externals)?);
        }
        self.stage = Stage::Root;
        self.handler.prolog(self.dtd.as_ref(), self.standalone, &mut Cursor { context: &mut self.context, window });
        Ok(())
    }

    /// Records a use of the entity `name`, and fails if it had to be declared and is not.
    pub(super) fn note_entity(&mut self, window: &str, name: &str, offset: usize) -> Result<(), Diagnostic> {
        let entity = self.dtd.as_ref().and_then(|dtd| dtd.entities.get(name));
        if entity.is_some_and(|entity| !entity.external) || self.borrowed_entities.contains_key(name) {
            return Ok(());
        }
        let text = entity.and_then(|entity| match &entity.content {
            EntityContent::Internal(replacement) => Some(replacement.text.clone()),
            _ => None,
        });
        let declared = entity.is_some();
        self.borrowed_entities.insert(name.to_owned(), text);
        if declared {
            return Ok(());
        }
        let undeclared = self.error(window, offset, format!("the entity &{name}; is not declared"));
        match self.dtd.as_ref().filter(|dtd| dtd.has_external_parts && !self.standalone) {
            None => return Err(undeclared),
            Some(dtd) => match dtd.unread.first() {
                None => self.report(undeclared),
                Some(unread) => {
                    let message =
                        format!("&{name}; counts as text, since the DTD that would define it was not supplied");
                    self.report(Diagnostic { message, missing: unread.missing.clone(), ..undeclared }.into_warning());
                }
            },
        }
        Ok(())
    }

    /// Binds a prefix that only the absent DTD would have declared, or fails.
    #[cold]
    pub(super) fn assume_prefix(&mut self, window: &str, prefix: &str, offset: usize) -> Result<(), Diagnostic> {
        let undeclared = format!("the prefix '{prefix}' is not declared");
        if !self.options.lenient || self.dtd.as_ref().is_none_or(|dtd| dtd.unread.is_empty()) {
            return Err(self.error(window, offset, format!("{undeclared}; add xmlns:{prefix}=\"…\"")));
        }
        let namespace = super::presumed_namespace(prefix);
        let problem =
            self.error(window, offset, format!("{undeclared}, and the DTD was not supplied; assuming {namespace}"));
        self.report(problem);
        self.context.names.bind(prefix, &namespace).map_err(|message| self.error(window, offset, message))
    }
}
