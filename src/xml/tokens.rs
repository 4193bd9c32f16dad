//! Finds where the next token ends. The text is known to be UTF-8, and quick-xml's reader would check
//! that again for every token, so text and tags, which are nearly all of them, go around it.

use quick_xml::errors::Error;
use quick_xml::events::Event;
use quick_xml::parser::{ElementParser, Parser};

pub enum Token {
    Text,
    Start,
    End,
    Empty,
    Reference,
    Section,
    Comment,
    Declaration,
    Instruction,
    Doctype,
}

const EACH: u64 = u64::MAX / 0xFF;

/// The lowest bit that this sets is in the first byte that is below `limit`, which is at most 0x80.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(u64::from(limit) * EACH) & !word & (0x80 * EACH)
}

/// As [`below`], for the first byte that is `byte`.
#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (u64::from(byte) * EACH), 1)
}

/// Its length, if `rest` starts with a start tag that has only a name. Most do, and this finds the end of both at once.
/// It may miss one near the end of `rest`.
#[inline(always)]
pub fn bare_start_tag(rest: &[u8]) -> Option<usize> {
    let after = rest.strip_prefix(b"<")?;
    for (index, &word) in after.as_chunks::<8>().0.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        // White space, quotes and `!` are below the hyphen. The mask makes `<` of `=`, `>` and `?`.
        let stops = below(word, b'-') | equal(word, b'/') | equal(word & (0xFC * EACH), b'<');
        if stops != 0 {
            let length = 8 * index + stops.trailing_zeros() as usize / 8;
            return (length > 0 && after[length] == b'>').then_some("<>".len() + length);
        }
    }
    None
}

/// Most texts and values are short, so the first few words are tested right here, before a vector search is set up.
#[inline(always)]
pub fn find_either(bytes: &[u8], [first, second]: [u8; 2]) -> Option<usize> {
    const MOST_WORDS: usize = 3;
    let mut passed = 0;
    while passed < 8 * MOST_WORDS
        && let Some(&word) = bytes[passed..].first_chunk()
    {
        let word = u64::from_le_bytes(word);
        let found = equal(word, first) | equal(word, second);
        if found != 0 {
            return Some(passed + found.trailing_zeros() as usize / 8);
        }
        passed += 8;
    }
    memchr::memchr2(first, second, &bytes[passed..]).map(|offset| passed + offset)
}

/// With its length. `None` leaves it to [`any`].
#[inline]
pub fn common(rest: &[u8]) -> Option<(Token, usize)> {
    match rest {
        [] | [b'&', ..] | [b'<'] | [b'<', b'!' | b'?', ..] => None,
        [b'<', second, ..] => {
            // Names are short, so a plain loop beats a vector search until a quote turns up.
            let stop = rest.iter().position(|byte| matches!(byte, b'>' | b'"' | b'\''))?;
            let close = if rest[stop] == b'>' { stop } else { stop + ElementParser::default().feed(&rest[stop..])? };
            let token = match (second, rest[close - 1]) {
                (b'/', _) => Token::End,
                (_, b'/') => Token::Empty,
                _ => Token::Start,
            };
            Some((token, close + 1))
        }
        _ => Some((Token::Text, find_either(rest, [b'<', b'&']).unwrap_or(rest.len()))),
    }
}

/// `rest` must not be empty.
pub fn any(rest: &str) -> Result<(Token, usize), Box<Error>> {
    let mut reader = quick_xml::Reader::from_str(rest);
    reader.config_mut().allow_unmatched_ends = true;
    let token = match reader.read_event()? {
        Event::Text(_) | Event::Eof => Token::Text,
        Event::Start(_) => Token::Start,
        Event::End(_) => Token::End,
        Event::Empty(_) => Token::Empty,
        Event::GeneralRef(_) => Token::Reference,
        Event::CData(_) => Token::Section,
        Event::Comment(_) => Token::Comment,
        Event::Decl(_) => Token::Declaration,
        Event::PI(_) => Token::Instruction,
        Event::DocType(_) => Token::Doctype,
    };
    Ok((token, reader.buffer_position() as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_start_tag_is_what_the_general_search_finds() {
        for (byte, before) in (0..=u8::MAX).flat_map(|byte| (0..20).map(move |before| (byte, before))) {
            let text = [b"<", &vec![b'n'; before][..], &[byte], b"n>and some text"].concat();
            let found = bare_start_tag(&text);
            let is_in_name = byte.is_ascii_alphanumeric() || b"-._:".contains(&byte) || !byte.is_ascii();
            assert!(found.is_some() || !is_in_name, "{text:?}");
            if let Some(length) = found {
                assert!(matches!(common(&text), Some((Token::Start, own)) if own == length), "{text:?}");
                assert!(!text[1..length - 1].iter().any(|byte| *byte <= b' ' || b"/=<".contains(byte)), "{text:?}");
            }
        }
    }

    #[test]
    fn the_first_of_two_bytes_is_found_at_every_offset() {
        for (filler, length) in
            [b'=', b';', b'\'', 0xBC, 0xA6].into_iter().flat_map(|filler| (0..40).map(move |length| (filler, length)))
        {
            for (end, found) in [(&b""[..], None), (b"<", Some(length)), (b"&=<<<<<<<", Some(length))] {
                assert_eq!(find_either(&[&vec![filler; length], end].concat(), [b'<', b'&']), found);
            }
        }
    }
}
