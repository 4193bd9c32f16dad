//! Finds the source's documentation that a conversion has no place for, so that none is lost unnoticed.

use crate::files::schema::{LoadedSchema, Origin};
use crate::notation::Written;
use crate::text::{Code, Diagnostic, Span, excerpt};

/// So many of its first letters stand for a text.
const COMPARED: usize = 60;

/// One warning, at the first such documentation.
pub fn left_out(source: &LoadedSchema, written: &Written) -> Option<Diagnostic> {
    let result = String::from_iter(written.files.iter().map(|file| letters(&file.text)));
    let is_missing = |text: &str| {
        let start = String::from_iter(letters(text).chars().take(COMPARED));
        memchr::memmem::find(result.as_bytes(), start.as_bytes()).is_none()
    };
    let (span, text) = all_in(source).into_iter().find(|(_, text)| is_missing(text))?;
    let message = format!("the result has no place for some documentation, such as '{}'", excerpt(&text));
    Some(source.compiled.schema.sources.error(span, message).into_warning().coded(Code::ConversionLoss))
}

/// What is left of a text however a notation wraps and escapes it.
fn letters(text: &str) -> String {
    let unescaped = ["&amp;", "&lt;", "&gt;", "&quot;"].iter().fold(text.to_owned(), |all, own| all.replace(own, ""));
    unescaped.chars().filter(|c| c.is_alphanumeric()).collect()
}

/// In the order of the files.
fn all_in(source: &LoadedSchema) -> Vec<(Span, String)> {
    let mut found = Vec::new();
    match &source.origin {
        Origin::Xsd(_, trees) => {
            let mut pending = Vec::from_iter(trees.roots());
            while let Some(node) = pending.pop() {
                found.extend(node.documentation.clone().map(|text| (node.span, text)));
                pending.extend(node.children.iter().map(|child| &**child));
            }
        }
        Origin::RelaxNg(_, details) => {
            for root in details.files.trees.values() {
                root.visit(&mut |tag| found.extend(tag.documentation().map(|text| (tag.span, text))));
            }
        }
        Origin::Dtd(..) | Origin::Doctype(..) => {}
    }
    found.sort_by_key(|(span, _)| *span);
    found
}
