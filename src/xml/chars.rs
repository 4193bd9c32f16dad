//! The character classes of XML 1.0, fifth edition.

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub fn is_space_char(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

#[inline]
pub fn is_blank(text: &str) -> bool {
    // Most blank texts are a line end and an indentation, which is tested four spaces at a time.
    let mut rest = text.as_bytes();
    while let Some(before) = rest.strip_suffix(b"    ") {
        rest = before;
    }
    rest.iter().copied().all(is_space)
}

pub fn trim(text: &str) -> &str {
    // The only other ASCII white space, form feed, cannot occur in XML.
    text.trim_ascii()
}

/// Joins the words of `text` with single spaces.
pub fn collapse(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// As [`collapse`], but a tab or line end from a character reference stays, as in a DTD's token types.
pub fn collapse_spaces(text: &str) -> String {
    text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub fn is_char(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{B}' | '\u{C}' | '\u{E}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Not zero if any of eight bytes is a forbidden control, or could start U+FFFE or U+FFFF.
#[inline(always)]
fn suspects(word: [u8; 8]) -> u64 {
    const EACH: u64 = u64::MAX / 0xFF;
    let word = u64::from_le_bytes(word);
    // Sets the top bit of every byte that is not zero.
    let nonzero = |bytes: u64| ((bytes & (0x7F * EACH)) + 0x7F * EACH) | bytes;
    let is_not_space = nonzero(word ^ (0x09 * EACH)) & nonzero(word ^ (0x0A * EACH)) & nonzero(word ^ (0x0D * EACH));
    ((!nonzero(word & (0xE0 * EACH)) & is_not_space) | !nonzero(word ^ (0xEF * EACH))) & (0x80 * EACH)
}

/// The first character that XML forbids, with its offset. It tests a block at a time, word by word: that makes a vector
/// loop where the code is compiled for speed, and is still quick where it is compiled for size.
pub fn find_forbidden(text: &str) -> Option<(usize, char)> {
    const BLOCK: usize = 128;
    let forbidden_at = |at: usize| text.get(at..)?.chars().next().filter(|&c| !is_char(c)).map(|c| (at, c));
    let blocks = text.as_bytes().as_chunks::<BLOCK>().0;
    for (index, block) in blocks.iter().enumerate() {
        let mut found = 0;
        for &word in block.as_chunks::<8>().0 {
            found |= suspects(word);
        }
        if found != 0
            && let Some(found) = (BLOCK * index..BLOCK * (index + 1)).find_map(forbidden_at)
        {
            return Some(found);
        }
    }
    (BLOCK * blocks.len()..text.len()).find_map(forbidden_at)
}

pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

pub fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// The length in bytes of the run of name characters that starts `text`.
pub fn token_length(text: &str) -> usize {
    text.find(|c| !is_name_char(c)).unwrap_or(text.len())
}

pub fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && is_nmtoken(text)
}

pub fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

pub fn is_qname(text: &str) -> bool {
    text.split_once(':').map_or(is_name(text), |(prefix, local)| is_ncname(prefix) && is_ncname(local))
}

/// Names the character that starts `rest`, for "expected …, found …".
pub fn describe_next(rest: &str) -> String {
    match rest.chars().next() {
        None => "the end".to_owned(),
        Some(c) if is_space_char(c) => "white space".to_owned(),
        Some(c) if c.is_ascii_graphic() || c.is_alphanumeric() => format!("'{c}'"),
        Some(c) => format!("U+{:04X}", c as u32),
    }
}

pub fn normalize_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forbidden_character_is_found_at_every_alignment() {
        for c in ('\0'..='\u{100}').chain('\u{FFFC}'..='\u{10001}') {
            for (before, after) in (0..18).chain(120..132).flat_map(|before| [(before, 0), (before, 70)]) {
                let text = format!("{}{c}{}", "\n".repeat(before), "é".repeat(after));
                assert_eq!(find_forbidden(&text), (!is_char(c)).then_some((before, c)), "{text:?}");
            }
        }
    }
}
