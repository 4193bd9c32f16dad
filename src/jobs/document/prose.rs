//! What a schema's author wrote about a component, as plain paragraphs.

use quick_xml::events::Event;

use crate::schema::Annotation;
use crate::xml::chars;

/// Tags of HTML and DocBook that start a paragraph.
const BLOCKS: [&str; 12] = ["p", "para", "div", "br", "li", "tr", "pre", "h1", "h2", "h3", "h4", "blockquote"];
/// Of the fields that UBL and ISO 20022 document with, those that say what a thing is.
const LEADING_FIELDS: [&str; 2] = ["Definition", "Description"];

fn paragraphs(text: &str) -> Vec<String> {
    let text = chars::normalize_line_ends(text);
    let lines = Vec::from_iter(text.lines().map(str::trim));
    let joined = lines.split(|line| line.is_empty()).map(|lines| chars::collapse(&lines.join(" ")));
    joined.filter(|paragraph| !paragraph.is_empty()).collect()
}

/// The running text of an annotation, and its fields: the capitalised tags that stand outside any running text.
#[derive(Default)]
struct Gathered {
    text: String,
    fields: Vec<(String, String)>,
    /// Whether text goes to the last field.
    is_in_field: bool,
}

impl Gathered {
    fn push(&mut self, text: &str) {
        match self.fields.last_mut().filter(|_| self.is_in_field) {
            Some((_, value)) => value.push_str(text),
            None => self.text.push_str(text),
        }
    }

    fn read(&mut self, markup: &str) {
        let mut reader = quick_xml::Reader::from_str(markup);
        let mut depth = 0_usize;
        let mut is_documentation = false;
        loop {
            let start = reader.buffer_position() as usize;
            let Ok(event) = reader.read_event() else { return };
            let written = &markup[start..reader.buffer_position() as usize];
            let name = written.trim_start_matches(['<', '/']);
            let local = name[..chars::token_length(name)].rsplit(':').next().unwrap_or_default();
            match event {
                Event::Eof => return,
                Event::Start(_) if depth == 0 => {
                    depth = 1;
                    is_documentation = local == "documentation";
                    self.text += "\n\n";
                }
                Event::Start(_) => {
                    depth += 1;
                    let is_field = local.starts_with(char::is_uppercase) && chars::is_blank(&self.text);
                    if is_documentation && is_field {
                        self.fields.push((local.to_owned(), String::new()));
                        self.is_in_field = true;
                    } else if BLOCKS.contains(&local) {
                        self.push("\n\n");
                    }
                }
                Event::End(_) => {
                    depth = depth.saturating_sub(1);
                    self.is_in_field &= self.fields.last().is_none_or(|(field, _)| field != local);
                }
                _ if !is_documentation || depth == 0 => {}
                Event::Empty(_) if BLOCKS.contains(&local) => self.push("\n\n"),
                Event::CData(_) => self.push(&written["<![CDATA[".len()..written.len() - "]]>".len()]),
                Event::Text(_) => self.push(written),
                Event::GeneralRef(_) => self.push(&quick_xml::escape::unescape(written).unwrap_or(written.into())),
                _ => {}
            }
        }
    }
}

pub fn of_annotations(annotations: &[Annotation]) -> Vec<String> {
    let mut gathered = Gathered::default();
    annotations.iter().for_each(|annotation| gathered.read(&annotation.content));
    let fields = gathered.fields.into_iter().filter(|(_, value)| !chars::is_blank(value));
    let (leading, others): (Vec<_>, Vec<_>) = fields.partition(|(name, _)| LEADING_FIELDS.contains(&name.as_str()));
    let others = Vec::from_iter(others.iter().map(|(name, value)| format!("{name}: {value}"))).join("; ");
    let texts = leading.into_iter().map(|(_, value)| value).chain([gathered.text, others]);
    texts.flat_map(|text| paragraphs(&text)).collect()
}
