//! Start tags: attributes, their defaults and values, and namespace declarations.

use rustc_hash::FxHashSet;

use super::context::OpenElement;
use super::dtd::{AttributeType, Dtd, Entities};
use super::names::{Role, UnboundPrefix};
use super::reader::{Parser, Stage};
use super::tokens::find_either;
use super::value::{self, ValueExpander};
use super::{Attribute, Cursor, Handler, NameId, Tag, chars, limits};
use crate::text::Diagnostic;

fn name_end(bytes: &[u8], from: usize) -> usize {
    let ends_name = |byte: &u8| *byte <= b' ' || matches!(byte, b'>' | b'/' | b'=');
    bytes[from..].iter().position(ends_name).map_or(bytes.len(), |length| from + length)
}

fn skip_space(bytes: &[u8], from: usize) -> usize {
    bytes[from..].iter().position(|&byte| byte > b' ').map_or(bytes.len(), |length| from + length)
}

impl<H: Handler + ?Sized> Parser<'_, H> {
    #[inline]
    pub(super) fn start_tag(&mut self, window: &str, markup: &str) -> Result<(), Diagnostic> {
        let after_name = name_end(markup.as_bytes(), 1);
        if after_name == 1 {
            return Err(self.error(window, 0, "'<' must start a tag; write &lt; for the character itself"));
        }
        self.named_start_tag(window, markup, after_name)
    }

    /// For a tag whose name is known to end at `after_name`.
    #[inline]
    pub(super) fn named_start_tag(&mut self, window: &str, markup: &str, after_name: usize) -> Result<(), Diagnostic> {
        let spelling = self.spell(window, markup, 1, after_name)?;
        if self.stage != Stage::Root {
            self.begin_root(window)?;
        }
        if self.context.open.len() == limits::DEPTH {
            return Err(self.error(
                window,
                0,
                format!("elements are nested deeper than the limit of {}", limits::DEPTH),
            ));
        }
        self.tags_read += 1;
        self.attributes.clear();
        self.rewritten_values.clear();
        if &markup.as_bytes()[after_name..] != b">" {
            self.read_attributes(window, markup, after_name)?;
        }
        if let Some(list) = self.attribute_list(spelling)
            && let Some(dtd) = self.dtd.clone()
        {
            self.apply_declarations(window, markup, &dtd, list)?;
        }
        let outer_bindings = self.context.names.binding_count();
        if !self.attributes.is_empty() {
            self.resolve_attributes(window, markup)?;
        }
        let name = self.resolve(window, spelling, Role::Element, 1)?;
        self.context.open.push(OpenElement { spelling, outer_bindings, offset: self.context.token.start });
        let tag = Tag { name, attributes: &self.attributes, markup, rewritten: &self.rewritten_values };
        self.handler.start(&tag, &mut Cursor { context: &mut self.context, window });
        Ok(())
    }

    #[inline]
    fn spell(&mut self, window: &str, markup: &str, start: usize, end: usize) -> Result<u32, Diagnostic> {
        self.context.names.spell(&markup[start..end]).map_err(|(at, message)| self.error(window, start + at, message))
    }

    #[inline]
    fn resolve(&mut self, window: &str, spelling: u32, role: Role, offset: usize) -> Result<NameId, Diagnostic> {
        loop {
            match self.context.names.resolve(spelling, role) {
                Ok(name) => return Ok(name),
                Err(UnboundPrefix(prefix)) => self.assume_prefix(window, &prefix, offset)?,
            }
        }
    }

    #[cold]
    fn expected(&mut self, window: &str, markup: &str, at: usize, what: &str) -> Diagnostic {
        self.error(window, at, format!("expected {what}, found {}", chars::describe_next(&markup[at..])))
    }

    fn read_attributes(&mut self, window: &str, markup: &str, mut at: usize) -> Result<(), Diagnostic> {
        let bytes = markup.as_bytes();
        loop {
            let start = skip_space(bytes, at);
            if matches!(bytes[start..], [b'>', ..] | [b'/', b'>', ..]) {
                return Ok(());
            }
            let end = name_end(bytes, start);
            if start == at || end == start || bytes[start] == b'<' {
                let what = if start == at { "white space, '>' or '/>'" } else { "an attribute, '>' or '/>'" };
                return Err(self.expected(window, markup, start, what));
            }
            let spelling = self.spell(window, markup, start, end)?;
            let name = &markup[start..end];
            let last_tag = &mut self.context.names.spellings[spelling as usize].last_tag;
            if std::mem::replace(last_tag, self.tags_read) == self.tags_read {
                return Err(self.error(window, start, format!("the attribute '{name}' is given twice")));
            }
            let equals = skip_space(bytes, end);
            if bytes.get(equals) != Some(&b'=') {
                return Err(self.expected(window, markup, equals, &format!("'=' and a value after '{name}'")));
            }
            let open = skip_space(bytes, equals + 1);
            let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
                return Err(self.expected(window, markup, open, &format!("the value of '{name}' in quotes")));
            };
            let close = open + 1 + find_either(&bytes[open + 1..], [quote, b'<']).unwrap_or(bytes.len() - open - 1);
            if bytes.get(close) != Some(&quote) {
                let cause = if close < bytes.len() { ", or holds a '<' that should be &lt;" } else { "" };
                return Err(self.error(window, open, format!("the value of '{name}' lacks its closing quote{cause}")));
            }
            let mut attribute = Attribute::new(spelling, start, open + 1..close);
            if !value::is_plain(&markup[open + 1..close]) {
                self.expand_value(window, markup, &mut attribute)?;
            }
            self.attributes.push(attribute);
            at = close + 1;
        }
    }

    fn expand_value(&mut self, window: &str, markup: &str, attribute: &mut Attribute) -> Result<(), Diagnostic> {
        let literal = attribute.value.clone();
        let start = self.rewritten_values.len();
        let none = Entities::default();
        let entities = self.dtd.as_ref().map_or(&none, |dtd| &dtd.entities);
        let mut expander =
            ValueExpander { entities, budget: &mut self.budget, standalone: self.standalone, used: Vec::new() };
        let expanded =
            expander.expand(&markup[literal.clone()], self.context.entities.is_empty(), &mut self.rewritten_values);
        let used = expander.used;
        attribute.unknown = used.iter().any(|(name, _)| !entities.contains_key(name));
        expanded.map_err(|fault| self.error(window, literal.start + fault.offset, fault.message))?;
        attribute.value = start..self.rewritten_values.len();
        attribute.rewritten = true;
        used.iter().try_for_each(|(name, offset)| self.note_entity(window, name, literal.start + offset))
    }

    #[inline]
    fn attribute_list(&mut self, element: u32) -> Option<usize> {
        let dtd = self.dtd.as_ref()?;
        let spelling = &mut self.context.names.spellings[element as usize];
        *spelling.attribute_list.get_or_insert_with(|| {
            let (index, _, list) = dtd.attributes.get_full(&*spelling.text)?;
            list.values()
                .any(|declared| declared.kind != AttributeType::Text || declared.default.value().is_some())
                .then_some(index)
        })
    }

    /// Collapses the values of tokenized types, and adds defaults.
    fn apply_declarations(&mut self, window: &str, markup: &str, dtd: &Dtd, list: usize) -> Result<(), Diagnostic> {
        let list = &dtd.attributes[list];
        for attribute in &mut self.attributes {
            let value = attribute.value_in(markup, &self.rewritten_values);
            let name = &*self.context.names.spellings[attribute.spelling as usize].text;
            if (value.starts_with(' ') || value.ends_with(' ') || value.contains("  "))
                && list.get(name).is_some_and(|declared| declared.kind != AttributeType::Text)
            {
                let collapsed = chars::collapse_spaces(value);
                attribute.rewrite(&collapsed, &mut self.rewritten_values);
                attribute.collapsed = true;
            }
        }
        for (name, value) in list.iter().filter_map(|(name, declared)| Some((name, declared.default.value()?))) {
            let spelling = self.context.names.spell(name).map_err(|(_, message)| self.error(window, 0, message))?;
            if self.context.names.spellings[spelling as usize].last_tag != self.tags_read {
                let mut attribute = Attribute { defaulted: true, ..Attribute::new(spelling, 0, 0..0) };
                self.budget.spend_on_default(value.len()).map_err(|message| self.error(window, 0, message))?;
                attribute.rewrite(value, &mut self.rewritten_values);
                self.attributes.push(attribute);
            }
        }
        Ok(())
    }

    fn resolve_attributes(&mut self, window: &str, markup: &str) -> Result<(), Diagnostic> {
        let mut prefixed = 0;
        for index in 0..self.attributes.len() {
            let attribute = &self.attributes[index];
            let spelling = &self.context.names.spellings[attribute.spelling as usize];
            if spelling.is_declaration {
                let text = spelling.text.clone();
                let offset = attribute.offset;
                let namespace = attribute.value_in(markup, &self.rewritten_values);
                let prefix = text.strip_prefix("xmlns:").unwrap_or("");
                self.context.names.bind(prefix, namespace).map_err(|message| self.error(window, offset, message))?;
            } else if spelling.colon > 0 {
                prefixed += 1;
            }
        }
        for index in 0..self.attributes.len() {
            let Attribute { spelling, offset, .. } = self.attributes[index];
            self.attributes[index].name = self.resolve(window, spelling, Role::Attribute, offset)?;
        }
        if prefixed > 1 {
            let mut seen = FxHashSet::default();
            let mut names = self.attributes.iter().map(|a| (&self.context.names.table[a.name.index()], a.offset));
            if let Some((name, offset)) = names.find(|(name, _)| !seen.insert((&name.namespace, &name.local))) {
                let message = format!("the attribute '{name}' is given twice, under two prefixes of one namespace");
                return Err(self.error(window, offset, message));
            }
        }
        Ok(())
    }
}

impl Attribute {
    fn new(spelling: u32, offset: usize, value: std::ops::Range<usize>) -> Self {
        Self {
            name: NameId(0),
            defaulted: Default::default(),
            collapsed: Default::default(),
            unknown: Default::default(),
            offset,
            spelling,
            value,
            rewritten: Default::default(),
        }
    }

    fn rewrite(&mut self, value: &str, values: &mut String) {
        self.value = values.len()..values.len() + value.len();
        self.rewritten = true;
        values.push_str(value);
    }
}
