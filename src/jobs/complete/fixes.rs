//! Edits that mend a file's errors: what "did you mean" names, and the best repair.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::files::schema::LoadedSchema;
use crate::instance::{Dom, DomNode};
use crate::jobs::repair::{self, Ranking, Request, Rules, Target};
use crate::notation::markup::escape;
use crate::text::{Diagnostic, Source, counted, excerpt, nearest, suggestion_in};
use crate::xml::{Externals, ReadOptions, as_declared, chars};

/// The repair is looked for after each pause in typing, so it must be quick.
const LARGEST_REPAIRED: usize = 200_000;
const MOST_STEPS_NAMED: usize = 2;
const MOST_RESPELLINGS: usize = 50;

/// In UTF-16 units of the text with LF for every line end, as an editor in a browser counts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TextEdit {
    pub from: usize,
    pub to: usize,
    pub insert: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub label: String,
    /// The index of the error that it mends; `None` if it mends them all.
    pub error: Option<usize>,
    pub edits: Vec<TextEdit>,
}

fn edit(text: &str, range: Range<usize>, insert: &str) -> TextEdit {
    let [from, to] = [range.start, range.end].map(|offset| text[..offset].encode_utf16().count());
    TextEdit { from, to, insert: insert.to_owned() }
}

/// `schema` is given for a document that can be repaired to fit it.
pub fn fixes(
    file: &Source,
    errors: &[Diagnostic],
    schema: Option<&LoadedSchema>,
    externals: &dyn Externals,
) -> Vec<Fix> {
    let source = as_declared(&file.name, &chars::normalize_line_ends(&file.text));
    let options =
        ReadOptions { externals, dtd: schema.and_then(LoadedSchema::external_subset), ..ReadOptions::default() };
    let Ok(dom) = Dom::read(source.clone(), options) else { return Vec::new() };
    let respelt =
        errors.iter().enumerate().filter(|(_, error)| error.file == *file.name).filter_map(|(index, error)| {
            let (label, edits) = respelling(&dom, error)?;
            Some(Fix { label, error: Some(index), edits })
        });
    let mut fixes = Vec::from_iter(respelt.take(MOST_RESPELLINGS));
    if fixes.len() < errors.iter().filter(|error| error.is_error()).count() && source.text.len() <= LARGEST_REPAIRED {
        fixes.extend(schema.and_then(|schema| repaired(source, schema, externals)));
    }
    fixes
}

/// Each name and value of an element, as the places where it is written.
fn words(dom: &Dom, node: &DomNode) -> Vec<Vec<Range<usize>>> {
    let text = &*dom.source.text;
    let name_at = |start: usize| start..start + chars::token_length(&text[start..]);
    let end_name = (node.end_tag != node.start_tag).then(|| name_at(node.end_tag.start + "</".len()));
    let mut words = vec![[name_at(node.start_tag.start + "<".len())].into_iter().chain(end_name).collect()];
    let mut values = Vec::from_iter(
        node.children.is_empty().then_some(node.start_tag.end..node.end_tag.start.max(node.start_tag.end)),
    );
    for range in node.attributes.iter().filter_map(|attribute| attribute.range.clone()) {
        words.push(vec![name_at(range.start)]);
        values.extend(text[range.clone()].find(['"', '\'']).map(|quote| range.start + quote + 1..range.end - 1));
    }
    for range in values {
        let value = &text[range.clone()];
        let place = |part: &str| {
            let start = range.start + (part.as_ptr().addr() - value.as_ptr().addr());
            std::iter::once(start..start + part.len()).collect()
        };
        words.extend([value.trim()].into_iter().chain(value.split_whitespace()).map(place));
    }
    // A message may name only the part after a prefix.
    let local = |places: &Vec<Range<usize>>| {
        let skipped = text[places[0].clone()].find(':')? + 1;
        Some(places.iter().map(|place| place.start + skipped..place.end).collect())
    };
    let locals = Vec::from_iter(words.iter().filter_map(local));
    [locals, words].concat()
}

fn respelling(dom: &Dom, error: &Diagnostic) -> Option<(String, Vec<TextEdit>)> {
    let meant = suggestion_in(&error.message)?;
    let text = &*dom.source.text;
    let starts_by = |offset: usize| {
        let start = dom.source.position(offset);
        (start.line, start.column) <= (error.line, error.column)
    };
    let node = dom.nodes[..dom.nodes.partition_point(|node| starts_by(node.start_tag.start))]
        .last()
        .filter(|node| !node.is_in_entity)?;
    let mut attributes = node.attributes.iter().filter_map(|attribute| attribute.range.clone());
    let blamed = attributes.rfind(|range| starts_by(range.start) && !starts_by(range.end)).unwrap_or(0..text.len());
    let is_the_slip = |places: &Vec<Range<usize>>| {
        let word = &text[places[0].clone()];
        blamed.contains(&places[0].start) && error.message.contains(&excerpt(word)) && nearest(word, [meant]).is_some()
    };
    let places = words(dom, node)
        .into_iter()
        .filter(is_the_slip)
        .min_by_key(|places| strsim::osa_distance(&text[places[0].clone()], meant))?;
    let is_name = blamed.start + chars::token_length(&text[blamed.clone()]) == places[0].end;
    if is_name && node.attributes.iter().any(|other| dom.attribute_name(other) == meant) {
        return None;
    }
    let spelling = if text[blamed].ends_with('\'') { escape(meant).replace('\'', "&apos;") } else { escape(meant) };
    let label = format!("Change “{}” to “{meant}”", excerpt(&text[places[0].clone()]));
    Some((label, places.into_iter().map(|place| edit(text, place, &spelling)).collect()))
}

fn repaired(source: Source, schema: &LoadedSchema, externals: &dyn Externals) -> Option<Fix> {
    let request = Request {
        ranking: Ranking::Data,
        max_cost: None,
        lossless: false,
        rules: Rules::default(),
        settled: Default::default(),
        wanted: 1,
        most_searched: 1,
    };
    let old = source.text.clone();
    let mut best = None;
    let keep = |repair| {
        best.get_or_insert(repair);
        Ok(())
    };
    repair::run(&request, &Target::of_schema(schema), source, externals, keep).ok()?;
    let best = best.filter(|best| !best.steps.is_empty())?;
    let new = &best.revised.after.text;
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|(own, other)| own == other).map(|(own, _)| own.len_utf8()).sum()
    };
    let start = shared(&mut old.chars().zip(new.chars()));
    let end = shared(&mut old[start..].chars().rev().zip(new[start..].chars().rev()));
    let mut steps = Vec::from_iter(best.steps.iter().take(MOST_STEPS_NAMED).map(|step| step.description.clone()));
    steps.extend(
        (best.steps.len() > MOST_STEPS_NAMED).then(|| counted(best.steps.len() - MOST_STEPS_NAMED, "more edit")),
    );
    let edits = vec![edit(&old, start..old.len() - end, &new[start..new.len() - end])];
    Some(Fix { label: format!("Repair: {}", steps.join("; ")), error: None, edits })
}
