//! `&name;` and `&#number;`.

use super::chars;
use super::violation::Violation;

pub enum Reference<'a> {
    /// A character reference, or one of the five predefined entities.
    Character(char),
    Entity(&'a str),
}

/// Reads the reference that starts `text`, and returns it with its length.
pub fn parse(text: &str) -> Result<(Reference<'_>, usize), Violation> {
    let body = &text[1..];
    let hash = usize::from(body.starts_with('#'));
    let end = hash + chars::token_length(&body[hash..]);
    if !body[end..].starts_with(';') {
        return Err(Violation::StrayAmpersand);
    }
    let reference = match &body[..end] {
        "lt" => Reference::Character('<'),
        "gt" => Reference::Character('>'),
        "amp" => Reference::Character('&'),
        "apos" => Reference::Character('\''),
        "quot" => Reference::Character('"'),
        number if hash == 1 => Reference::Character(
            character(&number[1..]).ok_or_else(|| Violation::ForbiddenCharacter(number.to_owned()))?,
        ),
        name if chars::is_ncname(name) => Reference::Entity(name),
        name => return Err(Violation::InvalidEntityName(name.to_owned())),
    };
    Ok((reference, end + 2))
}

fn character(number: &str) -> Option<char> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |hex| (hex, 16));
    char::from_u32(u32::from_str_radix(digits, radix).ok()?).filter(|&c| chars::is_char(c))
}
