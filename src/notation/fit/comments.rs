//! A DTD documents an element in the comment before its declaration.

use crate::schema::{Naming, Schema};
use crate::text::Position;

pub fn documented(original: &Schema) -> Schema {
    let mut schema = original.clone();
    for element in
        schema.elements.iter_mut().filter(|element| original.naming == Naming::Literal && !element.is_abstract)
    {
        let before = element.span.and_then(|span| original.sources.get(span.source).text.get(..span.start));
        element.documentation = element.documentation.take().or_else(|| before.and_then(trailing_comment));
    }
    schema
}

/// Comments with only a line break between them are one, as in a box of one-line comments.
pub fn trailing_comment(text: &str) -> Option<String> {
    let mut rest = text;
    let mut lines = Vec::new();
    while let Some((before, comment)) = rest.trim_end().strip_suffix("-->").and_then(|open| open.rsplit_once("<!--")) {
        let is_adjacent = Position::START.after(&rest[rest.trim_end().len()..]).line <= 2;
        let is_on_its_own_line = before.rsplit(['\n', '\r']).next().is_some_and(|start| start.trim().is_empty());
        if !is_adjacent || !is_on_its_own_line {
            break;
        }
        lines.push(comment);
        rest = before;
    }
    let is_ruling = |word: &&str| word.len() > 2 && !word.contains(char::is_alphanumeric);
    let words =
        Vec::from_iter(lines.iter().rev().flat_map(|line| line.split_whitespace()).filter(|word| !is_ruling(word)));
    (!words.is_empty()).then(|| words.join(" "))
}
