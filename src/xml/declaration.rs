//! The XML declaration of a document, the text declaration of an external entity, and the
//! comments and processing instructions that may stand anywhere.

use super::{Fault, chars, fault};
use crate::text::excerpt;

#[derive(Default)]
pub struct Declaration<'a> {
    pub encoding: Option<&'a str>,
    pub standalone: bool,
    /// In bytes, through `?>`.
    pub length: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Heading {
    Document,
    Entity,
}

pub fn starts_with_declaration(text: &str) -> bool {
    text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(|c| chars::is_space_char(c) || c == '?'))
}

pub fn declared_encoding(head: &str) -> Option<&str> {
    let head = head.trim_ascii_start();
    parse(head, Heading::Document).or_else(|_| parse(head, Heading::Entity)).ok()?.encoding
}

/// Reads the declaration that starts `text`, if one does.
pub fn parse(text: &str, heading: Heading) -> Result<Declaration<'_>, Fault> {
    if !starts_with_declaration(text) {
        return Ok(Declaration::default());
    }
    let mut at = "<?xml".len();
    let is_version =
        |v: &str| v.strip_prefix("1.").is_some_and(|n| !n.is_empty() && n.bytes().all(|b| b.is_ascii_digit()));
    let version = setting(text, &mut at, "version", is_version)?;
    if version.is_none() && heading == Heading::Document {
        return fault(at, "the XML declaration must start with version=\"1.0\"");
    }
    if version == Some("1.1") && heading == Heading::Entity {
        return fault(0, "an XML 1.1 entity cannot be read as part of an XML 1.0 document");
    }
    let encoding = setting(text, &mut at, "encoding", |name| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b))
    })?;
    let standalone = match heading {
        Heading::Document => setting(text, &mut at, "standalone", |value| matches!(value, "yes" | "no"))?,
        Heading::Entity if encoding.is_none() => return fault(at, "a text declaration must name its encoding"),
        Heading::Entity => None,
    };
    let rest = text[at..].trim_ascii_start();
    at = text.len() - rest.len();
    if !rest.starts_with("?>") {
        return fault(at, format!("expected '?>' to end the XML declaration, found {}", chars::describe_next(rest)));
    }
    Ok(Declaration { encoding, standalone: standalone == Some("yes"), length: at + 2 })
}

fn setting<'a>(text: &'a str, at: &mut usize, name: &str, valid: fn(&str) -> bool) -> Result<Option<&'a str>, Fault> {
    let rest = text[*at..].trim_ascii_start();
    let start = text.len() - rest.len();
    let Some(rest) = rest.strip_prefix(name).filter(|_| start > *at) else { return Ok(None) };
    let quoted = rest.trim_ascii_start().strip_prefix('=').map(str::trim_ascii_start).unwrap_or_default();
    let Some((value, rest)) = ['"', '\''].iter().find_map(|&quote| quoted.strip_prefix(quote)?.split_once(quote))
    else {
        return fault(start, format!("expected {name}=\"…\" in the XML declaration"));
    };
    if !valid(value) {
        return fault(start, format!("'{}' is not a valid {name} in the XML declaration", excerpt(value)));
    }
    *at = text.len() - rest.len();
    Ok(Some(value))
}

/// Checks the comment that starts `text`, and returns its length.
pub fn comment_length(text: &str) -> Result<usize, Fault> {
    match text["<!--".len()..].find("--").map(|at| at + "<!--".len()) {
        Some(at) if text[at..].starts_with("-->") => Ok(at + 3),
        Some(at) => fault(at, "'--' is not allowed inside a comment"),
        None => fault(0, "this comment is never closed with '-->'"),
    }
}

/// Checks the processing instruction that starts `text`, and returns its length.
pub fn instruction_length(text: &str) -> Result<usize, Fault> {
    let (target, rest) = text[2..].split_at(chars::token_length(&text[2..]));
    if target == "xml" {
        return fault(0, "the XML declaration is allowed only at the very start of a file");
    }
    if !chars::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return fault(2, format!("'{}' is not a valid name for a processing instruction", excerpt(target)));
    }
    match rest.find("?>") {
        Some(end) if end == 0 || rest.starts_with(chars::is_space_char) => Ok(2 + target.len() + end + 2),
        Some(_) => fault(2 + target.len(), "expected white space after the processing instruction's name"),
        None => fault(0, "this processing instruction is never closed with '?>'"),
    }
}
