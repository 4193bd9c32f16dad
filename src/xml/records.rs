//! Cuts a large document into pieces that can be read apart, each a run of records: the children of one element.
//!
//! The cuts are guesses, found by searching the bytes for a record's start tag. A piece is read between the document's
//! head and the end tags that the head lacks. If that is well-formed, and the records' parent stays open throughout, then
//! a piece that starts between two records also ends between two. So the first piece proves the next cut, and so on.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::decode::UTF_8_MARK;
use super::{Cursor, Handler, NameId, ReadOptions, Tag, TextKind, declaration};
use crate::text::Charset;

/// It does not depend on the number of cores, so neither does any result.
pub const PIECE_BYTES: u64 = 4 << 20;
/// Records are looked for under this many levels of elements, and by this many names.
const DEEPEST: usize = 6;
const MOST_NAMES: usize = 4;

/// What stands around the records.
#[derive(Clone, Serialize, Deserialize)]
pub struct Frame {
    /// The file up to the first record.
    head: Vec<u8>,
    end_tags: String,
    /// How many elements start in the head.
    pub starts: u64,
    /// How many of them are open at its end.
    pub depth: usize,
    /// The messages about the head, which every piece gets too.
    pub messages: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Layout {
    pub frame: Frame,
    /// They follow the head and each other. The rest of the file is its tail.
    pub pieces: Vec<Range<u64>>,
}

/// An element that is open where the probe ends, or else was the last at its level.
#[derive(Clone)]
struct Level {
    name: String,
    /// By name, its children. For each name, the offset of the first, and how many elements start before that.
    children: Vec<(String, usize, u64)>,
}

#[derive(Default)]
struct Probe {
    levels: Vec<Level>,
    depth: usize,
    starts: u64,
}

impl Handler for Probe {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if self.depth <= DEEPEST {
            let name = at.name(tag.name).to_string();
            self.levels.truncate(self.depth);
            if let Some(Level { children, .. }) = self.levels.last_mut().filter(|_| !at.is_in_entity())
                && children.iter().all(|child| child.0 != name)
            {
                // The names that came last are the likeliest to go on.
                children.drain(..children.len().saturating_sub(MOST_NAMES - 1));
                children.push((name.clone(), at.range().start, self.starts));
            }
            self.levels.push(Level { name, children: Vec::new() });
        }
        self.depth += 1;
        self.starts += 1;
    }

    fn text(&mut self, _: &str, _: TextKind, _: &mut Cursor<'_>) {}

    fn end(&mut self, _: &mut Cursor<'_>) {
        self.depth -= 1;
    }
}

/// Whether the bytes of `<` and of a name mean those characters wherever they stand.
fn is_searchable(head: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&head[..head.len().min(1 << 10)]);
    declaration::declared_encoding(start.trim_start_matches('\u{FEFF}')).is_none_or(|label| {
        Charset::for_label(label).is_some_and(|own| own.encoding == encoding_rs::UTF_8 || own.encoding.is_single_byte())
    })
}

fn is_start_tag(bytes: &[u8], name: &str) -> bool {
    let after = bytes.strip_prefix(b"<").and_then(|rest| rest.strip_prefix(name.as_bytes()));
    after.and_then(<[u8]>::first).is_some_and(|&byte| byte <= b' ' || matches!(byte, b'>' | b'/'))
}

/// The first place in `range` that looks like the start of one of these elements.
fn find_record(
    file: &mut (impl Read + Seek),
    range: Range<u64>,
    names: &[(String, usize, u64)],
) -> io::Result<Option<u64>> {
    const BLOCK: u64 = 32 << 10;
    let mut block = Vec::new();
    for start in range.step_by(BLOCK as usize) {
        file.seek(SeekFrom::Start(start))?;
        block.clear();
        file.take(BLOCK).read_to_end(&mut block)?;
        let found =
            memchr::memchr_iter(b'<', &block).find(|&at| names.iter().any(|name| is_start_tag(&block[at..], &name.0)));
        if let Some(offset) = found {
            return Ok(Some(start + offset as u64));
        }
    }
    Ok(None)
}

impl Layout {
    /// `None` if the document is small, or shows no records.
    pub fn find(name: &str, mut file: impl Read + Seek, options: ReadOptions<'_>, piece_bytes: u64) -> Option<Self> {
        let size = file.seek(SeekFrom::End(0)).ok().filter(|&size| size > 2 * piece_bytes)?;
        let mut start = Vec::new();
        file.rewind().and_then(|()| file.by_ref().take(piece_bytes / 8).read_to_end(&mut start)).ok()?;
        let mut probe = Probe::default();
        // It is cut short, so this fails. A real fault in it makes the pieces fail too.
        _ = super::read_short(name, &start[..], options, &mut probe);
        let mut recurs = |level: &Level| {
            let ahead = piece_bytes..2 * piece_bytes;
            !level.children.is_empty()
                && find_record(&mut file, ahead, &level.children).is_ok_and(|found| found.is_some())
        };
        let depth = 1 + probe.levels.iter().position(&mut recurs).filter(|_| is_searchable(&start))?;
        let records = &probe.levels[depth - 1].children;
        let (first, offset, starts) = &records[0];
        let offset = offset + if start.starts_with(UTF_8_MARK) { UTF_8_MARK.len() } else { 0 };
        // The offset is one in the decoded text, which the bytes may not share.
        let head = start.get(..offset).filter(|_| is_start_tag(&start[offset..], first))?.to_vec();
        let end_tags = String::from_iter(probe.levels[..depth].iter().rev().map(|level| format!("</{}>", level.name)));
        // A name that ends in two hyphens would close a comment that a wrong cut has left open.
        if end_tags.contains("-->") {
            return None;
        }
        let mut frame = Frame { head, end_tags, starts: *starts, depth, messages: Vec::new() };
        let mut alone = Probe::default();
        let reading = super::read_short(name, frame.around(io::empty()), options, &mut alone)
            .ok()
            .filter(|_| alone.starts == *starts)?;
        frame.messages = reading.problems.into_iter().map(|problem| problem.message).collect();

        let mut cuts = vec![offset as u64];
        // The tail is read on one core, so a last cut keeps it short.
        let last = size - piece_bytes / 8;
        for from in (piece_bytes..last).step_by(piece_bytes as usize).chain([last]) {
            cuts.extend(find_record(&mut file, from..size.min(from + piece_bytes / 2), records).ok()?);
        }
        cuts.sort_unstable();
        cuts.dedup();
        Some(Self { frame, pieces: cuts.windows(2).map(|pair| pair[0]..pair[1]).collect() })
            .filter(|own| own.pieces.len() > 1)
    }

    /// The document without its pieces.
    pub fn remainder(&self, mut file: impl Read + Seek) -> io::Result<impl Read> {
        file.seek(SeekFrom::Start(self.pieces.last().map_or(0, |last| last.end)))?;
        Ok(io::Cursor::new(self.frame.head.clone()).chain(file))
    }
}

impl Frame {
    /// A piece as a document of its own.
    pub fn around(&self, records: impl Read) -> impl Read {
        (&self.head[..]).chain(records).chain(self.end_tags.as_bytes())
    }
}

/// The names of a piece's records, each with how many in a row have it.
#[derive(Default, Serialize, Deserialize)]
pub struct Runs(Vec<(NameId, u32)>);

impl Runs {
    pub fn push(&mut self, name: NameId) {
        match self.0.last_mut() {
            Some((last, count)) if *last == name && *count < u32::MAX => *count += 1,
            _ => self.0.push((name, 1)),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = NameId> {
        self.0.iter().flat_map(|&(name, count)| std::iter::repeat_n(name, count as usize))
    }
}
