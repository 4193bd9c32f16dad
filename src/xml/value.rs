//! Attribute-value normalisation, shared by start tags and by defaults in the DTD.

use super::dtd::{Entities, EntityContent};
use super::limits::ExpansionBudget;
use super::reference::{self, Reference};
use super::{Fault, fault};

pub struct ValueExpander<'a> {
    pub entities: &'a Entities,
    pub budget: &'a mut ExpansionBudget,
    pub standalone: bool,
    /// Every entity met, declared or not, with the offset of the outermost reference.
    pub used: Vec<(String, usize)>,
}

/// Whether the value as written already is the normalised value.
pub fn is_plain(literal: &str) -> bool {
    !literal.bytes().fold(false, |any, byte| any | (byte < b' ') | (byte == b'&') | (byte == b'<'))
}

impl ValueExpander<'_> {
    /// `raw_line_ends` says that `literal` comes straight from a file, where CR LF is one line end.
    pub fn expand(&mut self, literal: &str, raw_line_ends: bool, value: &mut String) -> Result<(), Fault> {
        self.append(literal, raw_line_ends, value, &mut Vec::new(), None)
    }

    fn append(
        &mut self,
        text: &str,
        raw_line_ends: bool,
        value: &mut String,
        open: &mut Vec<String>,
        outermost: Option<usize>,
    ) -> Result<(), Fault> {
        let mut at = 0;
        while let Some(plain) = text[at..].find(['&', '<', '\t', '\n', '\r']) {
            value.push_str(&text[at..at + plain]);
            at += plain;
            let place = outermost.unwrap_or(at);
            at += match text.as_bytes()[at] {
                b'<' => return fault(place, "'<' is not allowed in an attribute value; write &lt;"),
                b'&' => {
                    let (reference, length) = reference::parse(&text[at..]).or_else(|message| fault(place, message))?;
                    match reference {
                        Reference::Character(c) => value.push(c),
                        Reference::Entity(name) => self.append_entity(name, value, open, place)?,
                    }
                    length
                }
                _ => {
                    value.push(' ');
                    1 + usize::from(raw_line_ends && text[at..].starts_with("\r\n"))
                }
            };
        }
        value.push_str(&text[at..]);
        Ok(())
    }

    fn append_entity(
        &mut self,
        name: &str,
        value: &mut String,
        open: &mut Vec<String>,
        at: usize,
    ) -> Result<(), Fault> {
        if !self.used.iter().rev().take(8).any(|(used, _)| used == name) {
            self.used.push((name.to_owned(), at));
        }
        let Some(entity) = self.entities.get(name) else {
            value.extend(["&", name, ";"]);
            return Ok(());
        };
        entity.check_use(name, self.standalone, open).or_else(|message| fault(at, message))?;
        let EntityContent::Internal(replacement) = &entity.content else {
            return fault(at, format!("the external entity '{name}' cannot be used in an attribute value"));
        };
        self.budget.spend(name, replacement.text.len(), open.len()).or_else(|message| fault(at, message))?;
        open.push(name.to_owned());
        self.append(&replacement.text, false, value, open, Some(at))?;
        open.pop();
        Ok(())
    }
}
