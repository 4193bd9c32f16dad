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
        _ => Some((Token::Text, memchr::memchr2(b'<', b'&', rest).unwrap_or(rest.len()))),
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
