//! Writes XML. Every value passes through [`escape`].

use super::lines::{Lines, WIDTH};

pub const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Safe between double quotes and in text, and read back unchanged.
pub fn escape(text: &str) -> String {
    quick_xml::escape::partial_escape(text)
        .replace('"', "&quot;")
        .replace('\t', "&#9;")
        .replace('\n', "&#10;")
        .replace('\r', "&#13;")
}

/// An element to be written, with its children.
#[derive(Clone, PartialEq)]
pub struct Markup {
    name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Markup>,
    text: Option<String>,
    subject: Option<crate::schema::ElementId>,
}

/// The habits of a file that markup is added to.
pub struct Style<'a> {
    pub prefix: &'a str,
    pub unit: &'a str,
    pub quote: &'a str,
    pub empty_end: &'a str,
}

impl Markup {
    /// Text that is markup already, with its lines ended by LF and indented from the first.
    pub fn verbatim(text: String) -> Self {
        Self { text: Some(text), ..Self::new("") }
    }

    /// Adds a child, unless an equal one is there.
    pub fn insert_once(&mut self, index: usize, child: Markup) {
        if !self.children.contains(&child) {
            self.children.insert(index.min(self.children.len()), child);
        }
    }

    pub fn with_prefix(self, prefix: &str) -> Self {
        let children = self.children.into_iter().map(|child| child.with_prefix(prefix)).collect();
        Self { name: [prefix, &self.name].concat(), children, ..self }
    }

    /// `line_break` ends in the indentation of this element. If it is empty, everything goes on one line.
    pub fn styled(&self, line_break: &str, style: &Style<'_>) -> String {
        let Style { prefix, unit, quote, empty_end } = style;
        let name = &self.name;
        if let Some(text) = self.text.as_ref().filter(|_| name.is_empty()) {
            return if line_break.is_empty() { text.clone() } else { text.replace('\n', line_break) };
        }
        let attribute = |(name, value): &(String, String)| {
            format!(" {name}={quote}{}{quote}", escape(value).replace('\'', "&apos;"))
        };
        let start = format!("<{prefix}{name}{}", self.attributes.iter().map(attribute).collect::<String>());
        let inner = if line_break.is_empty() { String::new() } else { [line_break, unit].concat() };
        let children: String = self.children.iter().map(|child| inner.clone() + &child.styled(&inner, style)).collect();
        if children.is_empty() { start + empty_end } else { format!("{start}>{children}{line_break}</{prefix}{name}>") }
    }

    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), attributes: Vec::new(), children: Vec::new(), text: None, subject: None }
    }

    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.retain(|(known, _)| known != name);
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    pub fn set_if(self, name: &str, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.set(name, value),
            None => self,
        }
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Markup>) -> Self {
        self.children.extend(children);
        self
    }

    /// Puts a child before the others.
    pub fn led_by(mut self, child: Markup) -> Self {
        self.children.insert(0, child);
        self
    }

    pub fn text(self, text: &str) -> Self {
        Self { text: Some(text.to_owned()), ..self }
    }

    pub fn about(self, subject: Option<crate::schema::ElementId>) -> Self {
        Self { subject, ..self }
    }

    /// Writes a whole document, with a blank line around each child of the root that has children.
    pub fn write_document(&self, out: &mut Lines) {
        out.line(XML_DECLARATION);
        self.start_tag(out, ">");
        out.depth += 1;
        let mut previous: Option<&Markup> = None;
        for child in &self.children {
            if !previous.is_some_and(|p| p.name == child.name && p.children.is_empty() && child.children.is_empty()) {
                out.gap();
            }
            child.write(out);
            previous = Some(child);
        }
        out.depth -= 1;
        out.gap();
        out.line(&format!("</{}>", self.name));
    }

    pub fn write(&self, out: &mut Lines) {
        let outer = out.subject;
        out.subject = self.subject.or(outer);
        match (&self.text, self.children.is_empty()) {
            (Some(text), _) if self.name.is_empty() => out.line(text),
            (Some(text), _) => self.start_tag(out, &format!(">{}</{}>", escape(text), self.name)),
            (None, true) => self.start_tag(out, "/>"),
            (None, false) => {
                self.start_tag(out, ">");
                out.depth += 1;
                self.children.iter().for_each(|child| child.write(out));
                out.depth -= 1;
                out.line(&format!("</{}>", self.name));
            }
        }
        out.subject = outer;
    }

    fn start_tag(&self, out: &mut Lines, ending: &str) {
        let attributes: Vec<String> =
            self.attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape(value))).collect();
        // Only a root's namespace declarations read better one to a line.
        let stacked = out.depth == 0 && attributes.iter().map(String::len).sum::<usize>() + self.name.len() > WIDTH;
        let separator = if stacked { format!("\n{}", " ".repeat(self.name.len() + 1)) } else { String::new() };
        out.line(&format!("<{}{}{ending}", self.name, attributes.join(&separator)));
    }
}
