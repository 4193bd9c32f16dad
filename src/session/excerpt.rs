//! A file's text for the editor.

use std::io::{BufRead, BufReader, Read};

use super::errors::QueryError;
use super::protocol::FileText;
use crate::files::documents::InputFile;
use crate::xml::decode_all;

/// The whole file is sent and read again after each pause in typing, which grows sluggish beyond this.
const MOST_EDITABLE_BYTES: u64 = 2 << 20;
const LINES_AROUND: u64 = 200;
const LONGEST_LINE: u64 = 2_000;

pub fn text_of(item: &InputFile, line: u64) -> Result<FileText, QueryError> {
    let mut head = Vec::new();
    item.read()?.take(MOST_EDITABLE_BYTES + 1).read_to_end(&mut head)?;
    if head.len() as u64 <= MOST_EDITABLE_BYTES {
        // What cannot be decoded is still shown, so that it can be mended.
        let decoded = decode_all(&item.name, head.as_slice(), item.encoding);
        let text =
            decoded.map_or_else(|_| String::from_utf8_lossy(&head).into_owned(), |source| source.text.to_string());
        return Ok(FileText { text, first_line: 1, is_whole: true });
    }
    let first_line = line.saturating_sub(LINES_AROUND).max(1);
    let lines = lines_from(BufReader::new(item.read()?), first_line)?;
    Ok(FileText { text: String::from_utf8_lossy(&lines).replace('\0', ""), first_line, is_whole: false })
}

fn lines_from(mut input: impl BufRead, first_line: u64) -> std::io::Result<Vec<u8>> {
    let mut kept = Vec::new();
    for number in 1..first_line + 2 * LINES_AROUND {
        if number < first_line {
            input.skip_until(b'\n')?;
        } else if (&mut input).take(LONGEST_LINE).read_until(b'\n', &mut kept)? as u64 == LONGEST_LINE
            && !kept.ends_with(b"\n")
        {
            input.skip_until(b'\n')?;
            kept.extend("…\n".as_bytes());
        }
    }
    Ok(kept)
}
