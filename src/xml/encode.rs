//! An edited text back to bytes, in the encoding that its file had.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use super::decode::{Encoding, decode_all};
use super::{chars, declaration};
use crate::text::{Charset, Code, Diagnostic, Source};

/// No supported encoding has these bytes inside another character, unless it has shifted away from ASCII.
const DELIMITERS: &[u8] = b"<>\"' \n";
const ESCAPE: u8 = 0x1B;

pub struct Encoded {
    /// What the bytes decode to. Character references or a new declaration can make it differ from what was asked for.
    pub text: String,
    pub bytes: Vec<u8>,
    /// Says so if the file is now in UTF-8.
    pub warning: Option<Diagnostic>,
}

/// Typed text, as if it had been read in the encoding that it declares.
pub fn as_declared(name: &str, text: &str) -> Source {
    let charset = declaration::declared_encoding(text).and_then(Charset::for_label).unwrap_or_default();
    Source { charset: Charset { has_mark: charset.is_utf16(), ..charset }, ..Source::new(name, text) }
}

/// Encodes `text`, which is `original` with some edits. What the edits did not touch keeps its bytes.
pub fn encode(original: &Source, text: &str) -> Encoded {
    let label = declaration::declared_encoding(text).unwrap_or_default();
    let reason = match &original.legacy_bytes {
        Some(bytes) if *original.text == *text => {
            return Encoded { text: text.to_owned(), bytes: bytes.to_vec(), warning: None };
        }
        Some(bytes) => match Speller::new(original, bytes).spell(text) {
            Ok(encoded) if decodes_to(&encoded.bytes, &encoded.text) => return encoded,
            Ok(_) => format!("{label} cannot hold the new text"),
            Err(lacking) => format!("{label} may lack '{lacking}', and no character reference can stand for it there"),
        },
        None => {
            let bytes = original.charset.encode_unicode(text);
            // Only typed text can declare an encoding that it is not in.
            let is_true = Charset::for_label(label).is_some_and(|declared| {
                declared.encoding == original.charset.encoding || (declared.is_utf16() && original.charset.is_utf16())
            });
            if label.is_empty() || is_true || decodes_to(&bytes, text) {
                return Encoded { text: text.to_owned(), bytes, warning: None };
            }
            format!("typed text has lost the bytes that it had in {label}")
        }
    };
    let (before, after) = text.split_at(text.find("encoding").unwrap_or(0));
    let text = before.to_owned() + &after.replacen(label, "UTF-8", 1);
    let warning = Diagnostic::about(&original.name, format!("this file is now in UTF-8, since {reason}"));
    Encoded {
        bytes: text.clone().into_bytes(),
        text,
        warning: Some(warning.into_warning().coded(Code::ChangedEncoding)),
    }
}

fn decodes_to(bytes: &[u8], text: &str) -> bool {
    decode_all("", bytes, Encoding::Detect).is_ok_and(|source| *source.text == *text)
}

/// Writes a text piece by piece. A *piece* runs up to and including a delimiter.
struct Speller<'a> {
    charset: Charset,
    /// The bytes that the original has for each of its pieces that is not plain ASCII, in their order.
    known_pieces: BTreeMap<&'a str, VecDeque<&'a [u8]>>,
    /// Whoever reads the original can read these.
    known_characters: BTreeSet<char>,
    /// There is no original, and all the text is the user's. It stays as typed where the encoding allows.
    is_typed: bool,
}

fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(|c| u8::try_from(c).is_ok_and(|byte| DELIMITERS.contains(&byte)))
}

/// The same pieces as [`pieces`] finds in the decoded text.
fn encoded_pieces(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut before = [0; 2];
    let mut is_shifted = false;
    bytes.split_inclusive(move |&byte| {
        // ISO-2022-JP leaves ASCII by an escape sequence, and returns by one of these two.
        if before[0] == ESCAPE {
            is_shifted = !matches!([before[1], byte], [b'(', b'B' | b'J']);
        }
        before = [before[1], byte];
        !is_shifted && DELIMITERS.contains(&byte)
    })
}

impl<'a> Speller<'a> {
    fn new(original: &'a Source, bytes: &'a [u8]) -> Self {
        let charset = original.charset;
        let mut known_pieces: BTreeMap<&str, VecDeque<&[u8]>> = BTreeMap::new();
        for (piece, bytes) in pieces(&original.text).zip(encoded_pieces(bytes)) {
            if !piece.chars().all(|c| charset.is_plain(c)) {
                known_pieces.entry(piece).or_default().push_back(bytes);
            }
        }
        let known_characters = known_pieces.keys().flat_map(|piece| piece.chars()).collect();
        Self { charset, known_pieces, known_characters, is_typed: bytes.is_empty() }
    }

    /// The error is a character that cannot be written where it stands.
    fn spell(mut self, text: &str) -> Result<Encoded, char> {
        let mut encoded = Encoded { text: String::new(), bytes: Vec::new(), warning: None };
        let data = data_ranges(text);
        let is_data = |at: usize| {
            data.get(data.partition_point(|range| range.end <= at)).is_some_and(|range| range.contains(&at))
        };
        let mut start = 0;
        for piece in pieces(text) {
            if let Some(bytes) = self.known_pieces.get_mut(piece).and_then(next_or_last) {
                encoded.text += piece;
                encoded.bytes.extend_from_slice(bytes);
            } else {
                for (offset, c) in piece.char_indices() {
                    self.spell_character(c, || is_data(start + offset), &mut encoded)?;
                }
            }
            start += piece.len();
        }
        Ok(encoded)
    }

    fn spell_character(&self, c: char, is_data: impl Fn() -> bool, encoded: &mut Encoded) -> Result<(), char> {
        let is_known = self.charset.is_plain(c) || self.known_characters.contains(&c);
        let bytes = match self.charset.encode(c) {
            Some(bytes) if is_known || ((self.is_typed || !is_data()) && self.charset.is_portable(c)) => bytes,
            _ if is_data() => {
                let reference = format!("&#x{:X};", u32::from(c));
                encoded.bytes.extend_from_slice(reference.as_bytes());
                encoded.text += &reference;
                return Ok(());
            }
            _ => return Err(c),
        };
        // ISO-2022-JP forbids a return to ASCII that is at once followed by another escape sequence.
        if bytes[0] == ESCAPE && encoded.bytes.ends_with(&[ESCAPE, b'(', b'B']) {
            encoded.bytes.truncate(encoded.bytes.len() - 3);
        }
        encoded.bytes.extend(bytes);
        encoded.text.push(c);
        Ok(())
    }
}

fn next_or_last<'a>(spellings: &mut VecDeque<&'a [u8]>) -> Option<&'a [u8]> {
    if spellings.len() > 1 { spellings.pop_front() } else { spellings.front().copied() }
}

/// Where a character reference is recognised: in content, attribute values and entity values. `text` is a well-formed
/// document or DTD.
fn data_ranges(text: &str) -> Vec<Range<usize>> {
    const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let find = |from: usize, wanted: &[char]| text[from..].find(wanted).map_or(text.len(), |offset| from + offset);
    let mut ranges = Vec::new();
    let mut at = 0;
    while at < text.len() {
        let markup = find(at, &['<']);
        push_between_entities(text, at..markup, &mut ranges);
        let rest = &text[markup..];
        if let Some((open, close)) = OPAQUE.iter().find(|(open, _)| rest.starts_with(open)) {
            at = rest[open.len()..].find(close).map_or(text.len(), |offset| markup + open.len() + offset + close.len());
            continue;
        }
        // A tag or a declaration. An internal subset or a conditional section, after its `[`, is read as the top level is.
        at = find(markup, &['"', '\'', '>', '[']);
        let is_external = text[markup..at].split_ascii_whitespace().any(|word| matches!(word, "SYSTEM" | "PUBLIC"));
        let has_values = !rest.starts_with("<!") || rest.starts_with("<!ATTLIST") || !is_external;
        while let Some(quote @ ('"' | '\'')) = text[at..].chars().next() {
            let end = find(at + 1, &[quote]);
            if has_values {
                push_between_entities(text, at + 1..end, &mut ranges);
            }
            at = find(text.len().min(end + 1), &['"', '\'', '>', '[']);
        }
    }
    ranges
}

/// Leaves out the names in entity references.
fn push_between_entities(text: &str, whole: Range<usize>, ranges: &mut Vec<Range<usize>>) {
    let mut start = whole.start;
    for (offset, _) in text[whole.clone()].match_indices(['&', '%']) {
        let name = whole.start + offset + 1;
        let end = name + chars::token_length(&text[name..]);
        if text[end..].starts_with(';') {
            ranges.push(start..name);
            start = end;
        }
    }
    ranges.push(start..whole.end);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_stands_only_where_it_is_recognised() {
        let marked = |text: &str| {
            String::from_iter(data_ranges(text).into_iter().flat_map(|range| text[range].matches(char::is_numeric)))
        };
        assert_eq!(marked("<?p 0?><a0 b0='1>&e0;2'>3<!--0<a>0--><![CDATA[0>0]]>&e0;4%5</a0>"), "12345");
        assert_eq!(
            marked("<!DOCTYPE a0 SYSTEM '0' [<!ENTITY e0 '1%p0;'>%p0;<!ENTITY f PUBLIC '0' '0'>]><a>2</a>"),
            "12"
        );
        assert_eq!(marked("<![%p0;[<!ATTLIST a0 b0 (x0|y0) '1'>]]><!NOTATION n0 SYSTEM '0'>"), "1");
    }

    #[test]
    fn typed_text_does_not_keep_a_declaration_that_would_be_false() {
        let typed = |text: &str| encode(&Source::new("a.xml", text), text);
        assert!(typed("<?xml version='1.0' encoding='latin1'?><a>e</a>").warning.is_none());
        let switched = typed("<?xml version='1.0' encoding='latin1'?><a>é</a>");
        assert_eq!(switched.bytes, "<?xml version='1.0' encoding='UTF-8'?><a>é</a>".as_bytes());
        assert!(switched.warning.is_some());
    }
}
