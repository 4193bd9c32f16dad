//! Random edits that leave a document well-formed.

use std::ops::Range;
use std::path::Path;

use rand::Rng;
use rand::seq::IndexedRandom;
use roxmltree::{Document, Node, ParsingOptions};

use crate::support::files_in;

const VALUES: &[&str] = &["", "0", "-1", "1.5", "yes", "two words", "2024-02-30", "99999999999", "x"];

pub fn parse(text: &str) -> Result<Document<'_>, roxmltree::Error> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() })
}

/// The smallest documents of a folder, without their DOCTYPEs, so that every validator sees the same.
pub fn editable_documents(folder: &Path, count: usize) -> Vec<String> {
    let texts = files_in(folder).into_iter().filter_map(|path| std::fs::read_to_string(path).ok());
    let roots = texts.filter_map(|text| Some(text[parse(&text).ok()?.root_element().range()].to_owned()));
    let mut documents = Vec::from_iter(roots.filter(|root| parse(root).is_ok()));
    documents.sort_by_key(String::len);
    documents.truncate(count);
    documents
}

fn spliced(text: &str, range: Range<usize>, new: &str) -> String {
    [&text[..range.start], new, &text[range.end..]].concat()
}

fn written_name<'t>(text: &'t str, element: Node<'_, '_>) -> &'t str {
    text[element.range().start + 1..].split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap()
}

/// One element is deleted, repeated, moved, renamed or copied elsewhere.
pub fn structural_edit(text: &str, rng: &mut impl Rng) -> String {
    edit(text, rng, 5)
}

/// As [`structural_edit`], or a change of an attribute or of text.
pub fn any_edit(text: &str, rng: &mut impl Rng) -> String {
    edit(text, rng, 10)
}

fn edit(text: &str, rng: &mut impl Rng, kinds: u32) -> String {
    let document = parse(text).unwrap();
    let elements = Vec::from_iter(document.root_element().descendants().filter(Node::is_element));
    loop {
        let node = *elements.choose(rng).unwrap();
        let other = *elements.choose(rng).unwrap();
        let range = node.range();
        let name = written_name(text, node);
        let value = VALUES.choose(rng).unwrap();
        let markup = &text[range.clone()];
        let after_name = range.start + 1 + name.len();
        let attribute =
            Vec::from_iter(node.attributes()).choose(rng).map(|chosen| (chosen.range(), &text[chosen.range_qname()]));
        let edited = match (rng.random_range(0..kinds), node.next_sibling_element(), attribute) {
            (0, ..) => spliced(text, range, ""),
            (1, ..) => spliced(text, range, &markup.repeat(2)),
            (2, Some(next), _) => spliced(text, range.start..next.range().end, &[&text[next.range()], markup].concat()),
            (3, ..) => {
                let new = if rng.random() { written_name(text, other).to_owned() } else { format!("{name}x") };
                spliced(
                    text,
                    range,
                    &format!("<{new}{}", &markup[1 + name.len()..])
                        .replace(&format!("</{name}>"), &format!("</{new}>")),
                )
            }
            (4, ..) if other.range().len() < 2000 => spliced(text, range.start..range.start, &text[other.range()]),
            (5, _, Some((attribute, _))) => spliced(text, attribute, ""),
            (6, _, Some((attribute, name))) => spliced(text, attribute, &format!("{name}='{value}'")),
            (7, ..) => {
                let name = other.attributes().next().map_or("extra", |attribute| &text[attribute.range_qname()]);
                spliced(text, after_name..after_name, &format!(" {name}='{value}'"))
            }
            (8, ..) => spliced(text, range.start..range.start, "stray"),
            (9, ..) if let Some(only) = node.first_child().filter(|child| child.is_text() && !child.has_siblings()) => {
                spliced(text, only.range(), value)
            }
            _ => continue,
        };
        if edited != text && parse(&edited).is_ok() {
            return edited;
        }
    }
}
