//! An entity whose file is missing counts as text, though it may hold anything. The element that uses it may thus only
//! seem invalid, and a repair must leave that element alone.

use std::ops::Range;

use super::Step;
use crate::instance::{Dom, DomNode};
use crate::text::{Code, Diagnostic, Position, Severity, lines};

/// The entities of a document that could not be read. Each has its warning, and the parts of the text that depend on it.
pub struct UnreadEntities(Vec<(Diagnostic, Vec<Range<Position>>)>);

impl UnreadEntities {
    pub fn of(dom: &Dom) -> Self {
        Self(dom.unread_entities.iter().map(|warning| (warning.clone(), dependent_parts(dom, warning))).collect())
    }

    /// An error, if one of the steps edits what depends on such an entity.
    pub fn objection(&self, steps: &[Step]) -> Option<Diagnostic> {
        let is_edited = |part: &Range<Position>| {
            steps.iter().any(|step| part.contains(&Position { line: step.line, column: step.column }))
        };
        let (warning, _) = self.0.iter().find(|(_, parts)| parts.iter().any(is_edited))?;
        let message = format!("part of this element is unknown, so it is not repaired: {}", warning.message);
        Some(Diagnostic { severity: Severity::Error, message, ..warning.clone() }.coded(Code::MissingFile))
    }
}

/// A warning stands only at the first reference to its entity, so the others are found by their text.
fn dependent_parts(dom: &Dom, warning: &Diagnostic) -> Vec<Range<Position>> {
    let text = &dom.source.text;
    let Some(reference) = reference_at(text, warning) else { return Vec::new() };
    let mut parts = Vec::from_iter(dom.nodes.iter().filter_map(|node| dependent_part(text, node, reference)));
    parts.sort_by_key(|part| part.start);
    let mut passed = 0;
    let mut place = dom.source.start;
    let positions = |part: Range<usize>| {
        place = place.after(&text[std::mem::replace(&mut passed, part.start)..part.start]);
        place..place.after(&text[part])
    };
    parts.into_iter().map(positions).collect()
}

fn reference_at<'t>(text: &'t str, warning: &Diagnostic) -> Option<&'t str> {
    let line = lines(text).nth(warning.line.checked_sub(1)? as usize)?;
    let (start, _) = line.char_indices().nth(warning.column.checked_sub(1)? as usize)?;
    let rest = &line[start + line[start..].find('&')?..];
    Some(&rest[..=rest.find(';')?])
}

/// All of an element if its own text has the reference, and its start tag if an attribute has.
fn dependent_part(text: &str, node: &DomNode, reference: &str) -> Option<Range<usize>> {
    let has_reference = |range: &Range<usize>| !node.is_in_entity && text[range.clone()].contains(reference);
    if node.words.iter().any(has_reference) {
        Some(node.start_tag.start..node.end_tag.end)
    } else {
        Some(node.start_tag.clone()).filter(has_reference)
    }
}
