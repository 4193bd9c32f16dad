//! The DOCTYPE, and the run of declarations and conditional sections that makes up a subset.

use std::sync::Arc;

use super::Dtd;
use super::scanner::{Scanned, Scanner};
use crate::text::{Source, Span};
use crate::xml::{Externals, chars, declaration};

pub struct Doctype {
    pub root: String,
    pub dtd: Arc<Dtd>,
}

/// Parses a DTD file, or reuses an earlier parse of it.
pub fn parse_shared(source: &Source, externals: &dyn Externals) -> Scanned<Arc<Dtd>> {
    externals.shared_dtd(source, &|| {
        let mut scanner = Scanner::new(source.clone(), true, externals);
        scanner.dtd.has_external_parts = true;
        scanner.skip_text_declaration()?;
        scanner.subset(false)?;
        Ok(Arc::new(scanner.dtd))
    })
}

/// Parses `<!DOCTYPE …>` and the subsets it names. `instead` takes the place of the external one,
/// and of what the internal one says about an element that both declare.
pub fn parse_doctype(
    doctype: Source,
    standalone: bool,
    externals: &dyn Externals,
    instead: Option<&Source>,
) -> Scanned<Doctype> {
    let mut scanner = Scanner::new(doctype, false, externals);
    scanner.standalone = standalone;
    scanner.expect("<!DOCTYPE")?;
    scanner.require_space()?;
    let root = scanner.name("the root element's name", chars::is_qname)?;
    scanner.skip_blanks();
    let at = scanner.here();
    let reference = if scanner.rest().starts_with(['[', '>']) { None } else { Some(scanner.external_id()?) };
    scanner.dtd.has_external_parts = reference.is_some() || instead.is_some();
    scanner.skip_blanks();
    let has_internal_subset = scanner.eat("[");
    if has_internal_subset {
        scanner.subset(true)?;
        scanner.skip_blanks();
    }
    scanner.expect(">")?;
    if !scanner.rest().is_empty() {
        return scanner.fail(at, "cannot tell where this DOCTYPE ends; check its quotes and brackets");
    }
    let external = match (instead, reference) {
        (Some(source), _) => Some(source.clone()),
        (None, Some(reference)) => scanner.open(&reference, at)?,
        (None, None) => None,
    };
    match external {
        Some(source) if !has_internal_subset => return Ok(Doctype { root, dtd: parse_shared(&source, externals)? }),
        Some(source) => {
            if instead.is_some() {
                scanner.replaceable = scanner.dtd.elements.keys().cloned().collect();
            }
            scanner.enter_file(source, None, at)?;
            scanner.subset(false)?;
        }
        None => {}
    }
    Ok(Doctype { root, dtd: Arc::new(scanner.dtd) })
}

/// An open `<![INCLUDE[`.
struct Section {
    start: Span,
    frame: usize,
    depth: usize,
}

impl Scanner<'_> {
    /// Reads to the `]` of an internal subset, or else to the end of the current file.
    fn subset(&mut self, internal: bool) -> Scanned<()> {
        let base = self.depth();
        let mut sections: Vec<Section> = Vec::new();
        loop {
            self.skip_blanks();
            self.floor = self.depth();
            self.has_gap = false;
            if self.rest().is_empty() {
                if let Some(section) = sections.last().filter(|section| section.depth >= self.depth()) {
                    return self.fail(section.start, "this conditional section is never closed with ']]>'");
                }
                match self.depth() > base {
                    true => self.leave(),
                    false if internal => return self.expected("']' to end the internal subset"),
                    false => return Ok(()),
                }
            } else if internal && self.depth() == base && self.eat("]") {
                return Ok(());
            } else if self.rest().starts_with('%') {
                self.enter_parameter()?;
            } else if self.rest().starts_with("<![") {
                sections.extend(self.conditional_section()?);
            } else if let Some(section) = sections.pop_if(|s| s.depth == self.depth() && self.rest().starts_with("]]>"))
            {
                self.check_nesting(section.frame, section.start, "a conditional section");
                self.eat("]]>");
            } else {
                self.markup()?;
            }
        }
    }

    fn markup(&mut self) -> Scanned<()> {
        let start = self.here();
        let frame = self.frame.id;
        let at = self.frame.at;
        if self.rest().starts_with("<!--") || self.rest().starts_with("<?") {
            let measure = if self.rest().starts_with("<?") {
                declaration::instruction_length
            } else {
                declaration::comment_length
            };
            self.frame.at += measure(self.rest()).map_err(|fault| self.locate(at, fault))?;
            return Ok(());
        }
        let declared = if self.eat("<!ELEMENT") {
            self.element_declaration(start)
        } else if self.eat("<!ATTLIST") {
            self.attribute_list(start)
        } else if self.eat("<!ENTITY") {
            self.entity_declaration(start)
        } else if self.eat("<!NOTATION") {
            self.notation_declaration(start)
        } else {
            return self.expected("<!ELEMENT, <!ATTLIST, <!ENTITY, <!NOTATION or a comment");
        };
        match declared {
            // The gap is already on record, and explains the error better than the error does.
            Err(_) if self.has_gap => self.skip_declaration(),
            Err(error) => Err(error),
            Ok(()) => {
                self.check_nesting(frame, start, "a declaration");
                Ok(())
            }
        }
    }

    fn skip_declaration(&mut self) -> Scanned<()> {
        while !self.eat(">") {
            match self.rest().chars().next() {
                Some('"' | '\'') => _ = self.literal("a value")?,
                Some(c) => self.frame.at += c.len_utf8(),
                None if self.depth() > self.floor => self.leave(),
                None => return self.expected("'>'"),
            }
        }
        Ok(())
    }

    /// Returns the section if it is included; an ignored one is skipped whole.
    fn conditional_section(&mut self) -> Scanned<Option<Section>> {
        let section = Section { start: self.here(), frame: self.frame.id, depth: self.depth() };
        if !self.frame.external {
            return self.fail(section.start, "a conditional section is not allowed in an internal subset");
        }
        self.eat("<![");
        self.skip_space()?;
        let included = self.eat("INCLUDE");
        if !included && !self.eat("IGNORE") && !self.has_gap {
            return self.expected("INCLUDE or IGNORE");
        }
        self.skip_space()?;
        self.check_nesting(section.frame, section.start, "a conditional section");
        self.expect("[")?;
        if included {
            return Ok(Some(section));
        }
        let mut nesting = 1;
        while nesting > 0 {
            if self.eat("<![") {
                nesting += 1;
            } else if self.eat("]]>") {
                nesting -= 1;
            } else if let Some(c) = self.rest().chars().next() {
                self.frame.at += c.len_utf8();
            } else if self.depth() > self.floor {
                self.leave();
            } else {
                return self.fail(section.start, "this conditional section is never closed with ']]>'");
            }
        }
        Ok(None)
    }

    pub(super) fn end_declaration(&mut self) -> Scanned<()> {
        self.skip_space()?;
        if self.eat(">") { Ok(()) } else { self.expected("'>' to end the declaration") }
    }
}
