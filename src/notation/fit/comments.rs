//! A DTD documents an element in the comment before its declaration, and attributes in that before their list.

use crate::schema::{Attribute, Naming, Schema};
use crate::text::{Position, Span};

pub fn documented(original: &Schema) -> Schema {
    let mut schema = original.clone();
    for id in original.element_ids().filter(|&id| original.naming == Naming::Literal && !original[id].is_abstract) {
        let comment = |span: Span| trailing_comment(original.sources.get(span.source).text.get(..span.start)?);
        let mut notes = Vec::from_iter(original[id].documentation.clone().or_else(|| comment(original[id].span?)));
        if let Some(complex) = schema[original[id].type_id].complex_mut() {
            for list in original.fragments.lists.get(&original[id].name.local).into_iter().flatten() {
                notes.extend(comment(*list).and_then(|text| distributed(&text, *list, &mut complex.attributes)));
            }
        }
        schema[id].documentation = notes.into_iter().reduce(|all, more| format!("{all} {more}"));
    }
    schema
}

/// Gives an attribute what follows its name and a colon, or all if it is alone in `list`. Returns what is left.
fn distributed(comment: &str, list: Span, attributes: &mut [Attribute]) -> Option<String> {
    let listed = Vec::from_iter(
        (0..attributes.len()).filter(|&own| attributes[own].span.is_some_and(|span| list.contains(span))),
    );
    let mut subject = if let [only] = listed[..] { Some(only) } else { None };
    let mut rest = None;
    for word in comment.split(' ') {
        match attributes.iter().position(|own| word.strip_suffix(':') == Some(&own.name.local)) {
            Some(named) => subject = Some(named),
            None => {
                let text = subject.map_or(&mut rest, |own| &mut attributes[own].documentation);
                *text = Some(text.take().map_or(word.to_owned(), |before| format!("{before} {word}")));
            }
        }
    }
    rest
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
