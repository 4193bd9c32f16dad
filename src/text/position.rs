/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    /// The position that follows `text`. LF, CR LF and a lone CR each end one line.
    pub fn after(self, text: &str) -> Position {
        let bytes = text.as_bytes();
        let Some(last_break) = memchr::memrchr2(b'\n', b'\r', bytes) else {
            return Position { column: self.column + text.chars().count() as u64, ..self };
        };
        let feeds = memchr::memchr_iter(b'\n', bytes).count();
        let lone_returns = memchr::memchr(b'\r', bytes).map_or(0, |first| lone_returns(&bytes[first..]));
        Position {
            line: self.line + (feeds + lone_returns) as u64,
            column: 1 + text[last_break + 1..].chars().count() as u64,
        }
    }
}

/// A file from Windows has a CR on every line. Counting a block at a time makes a vector loop, where a search would stop at each.
fn lone_returns(bytes: &[u8]) -> usize {
    const BLOCK: usize = 128;
    let in_block = |(own, next): (&[u8], &[u8])| {
        own.iter().zip(next).map(|(&own, &next)| u8::from((own == b'\r') & (next != b'\n'))).sum::<u8>()
    };
    let inner: usize = bytes.chunks(BLOCK).zip(bytes[1..].chunks(BLOCK)).map(in_block).map(usize::from).sum();
    inner + usize::from(bytes.ends_with(b"\r"))
}

/// As `str::lines`, but a lone CR ends a line too.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        assert_eq!(Position::START.after("a\nb\r\nc\rdé"), Position { line: 4, column: 3 });
        for before in 0..300 {
            let text = format!("\r{}\r\n\r\r", "a".repeat(before));
            assert_eq!(Position::START.after(&text), Position { line: 5, column: 1 });
        }
        assert_eq!(Vec::from_iter(lines("a\nb\r\nc\r\rd")), ["a", "b", "c", "", "d"]);
    }
}
