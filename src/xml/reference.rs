//! `&name;` and `&#number;`.

use super::chars;
use crate::text::excerpt;

pub enum Reference<'a> {
    /// A character reference, or one of the five predefined entities.
    Character(char),
    Entity(&'a str),
}

pub const STRAY_AMPERSAND: &str = "'&' must start a reference such as &amp;; write &amp; for the character itself";

/// Reads the reference that starts `text`, and returns it with its length.
pub fn parse(text: &str) -> Result<(Reference<'_>, usize), String> {
    let body = &text[1..];
    let hash = usize::from(body.starts_with('#'));
    let end = hash + chars::token_length(&body[hash..]);
    if !body[end..].starts_with(';') {
        return Err(STRAY_AMPERSAND.to_owned());
    }
    let reference = match &body[..end] {
        "lt" => Reference::Character('<'),
        "gt" => Reference::Character('>'),
        "amp" => Reference::Character('&'),
        "apos" => Reference::Character('\''),
        "quot" => Reference::Character('"'),
        number if hash == 1 => Reference::Character(
            character(&number[1..])
                .ok_or_else(|| format!("&{}; does not stand for a character that XML allows", excerpt(number)))?,
        ),
        name if chars::is_ncname(name) => Reference::Entity(name),
        name => return Err(format!("'{}' is not a valid entity name", excerpt(name))),
    };
    Ok((reference, end + 2))
}

fn character(number: &str) -> Option<char> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |hex| (hex, 16));
    char::from_u32(u32::from_str_radix(digits, radix).ok()?).filter(|&c| chars::is_char(c))
}
