//! `<!ATTLIST …>`.

use indexmap::IndexSet;

use super::scanner::{Scanned, Scanner};
use super::{AttributeDeclaration, AttributeDefault, AttributeType};
use crate::text::Span;
use crate::xml::chars;
use crate::xml::value::ValueExpander;

const TOKENIZED: [&str; 7] = ["ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"];

impl Scanner<'_> {
    pub(super) fn attribute_list(&mut self, start: Span) -> Scanned<()> {
        let external = self.is_external_markup();
        self.require_space()?;
        let element = self.name("an element name", chars::is_qname)?;
        loop {
            let spaced = self.skip_space()?;
            if self.eat(">") {
                let span = self.since(start);
                self.dtd.lists.entry(element).or_default().push(span);
                return Ok(());
            }
            if !spaced {
                return self.expected("white space or '>'");
            }
            let start = self.here();
            let name = self.name("an attribute name", chars::is_qname)?;
            self.require_space()?;
            let mut kind_words = [self.here(); 2];
            let kind = self.attribute_type(&mut kind_words)?;
            self.require_space()?;
            let default = self.attribute_default(&kind)?;
            let declaration = AttributeDeclaration { kind, kind_words, default, span: self.since(start), external };
            // The first declaration binds.
            self.dtd.attributes.entry(element.clone()).or_default().entry(name).or_insert(declaration);
        }
    }

    /// `words` starts as the place of its first character, twice.
    fn attribute_type(&mut self, words: &mut [Span; 2]) -> Scanned<AttributeType> {
        if self.rest().starts_with('(') {
            return self.alternatives(chars::is_nmtoken, words).map(AttributeType::Enumeration);
        }
        let start = self.here();
        match self.token("an attribute type such as CDATA")?.as_str() {
            "CDATA" => Ok(AttributeType::Text),
            "NOTATION" => {
                self.require_space()?;
                self.alternatives(chars::is_ncname, words).map(AttributeType::Notation)
            }
            other => match TOKENIZED.iter().find(|keyword| **keyword == other) {
                Some(keyword) => Ok(AttributeType::Tokenized(keyword)),
                None => self.fail(
                    start,
                    format!(
                        "'{other}' is not an attribute type; expected CDATA, {}, NOTATION or (a | b)",
                        TOKENIZED.join(", ")
                    ),
                ),
            },
        }
    }

    fn alternatives(&mut self, valid: fn(&str) -> bool, words: &mut [Span; 2]) -> Scanned<Vec<String>> {
        self.expect("(")?;
        let mut values = IndexSet::new();
        loop {
            self.skip_space()?;
            let at = self.here();
            *words = [if values.is_empty() { at } else { words[0] }, at];
            if let Some(twice) = values.replace(self.name("a listed value", valid)?) {
                self.violation(at, format!("'{twice}' is listed twice"));
            }
            self.skip_space()?;
            if self.eat(")") {
                return Ok(values.into_iter().collect());
            }
            if !self.eat("|") {
                return self.expected("'|' or ')'");
            }
        }
    }

    fn attribute_default(&mut self, kind: &AttributeType) -> Scanned<AttributeDefault> {
        if self.eat("#REQUIRED") {
            return Ok(AttributeDefault::Required);
        }
        if self.eat("#IMPLIED") {
            return Ok(AttributeDefault::Implied);
        }
        let fixed = self.eat("#FIXED");
        if fixed {
            self.require_space()?;
        }
        let literal =
            self.literal(if fixed { "the fixed value" } else { "#REQUIRED, #IMPLIED, #FIXED or a default" })?;
        let standalone = self.standalone && !self.is_external_markup();
        let mut expander =
            ValueExpander { entities: &self.dtd.entities, budget: &mut self.budget, standalone, used: Vec::new() };
        let mut value = String::new();
        let expanded = expander.expand(&self.frame.input.text[literal.clone()], self.frame.is_file, &mut value);
        let undeclared = expander.used.into_iter().find(|(name, _)| !self.dtd.entities.contains_key(name));
        expanded.map_err(|fault| self.locate(literal.start, fault))?;
        if let Some((name, offset)) = undeclared {
            let at = self.frame.input.origin_of(literal.start + offset);
            let message = format!("the entity &{name}; must be declared before this default uses it");
            if standalone || !self.dtd.has_external_parts {
                return self.fail(at, message);
            }
            self.violation(at, message);
        }
        if *kind != AttributeType::Text {
            value = chars::collapse_spaces(&value);
        }
        Ok(if fixed { AttributeDefault::Fixed(value) } else { AttributeDefault::Value(value) })
    }
}
