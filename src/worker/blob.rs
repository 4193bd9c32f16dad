//! Blobs as readers. A file of any size is read a slice at a time, and never held whole.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use js_sys::{Array, Uint8Array};
use schemant::frontend::protocol::FileId;
use schemant::frontend::{Content, Encoding, InputFile, ReadSeek, paths};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, FileReaderSync};

/// Slices start small, since most files are, and many are opened only for a look at their head.
const FIRST_SLICE: u64 = 64 << 10;
/// Each further slice is this many times the last.
const GROWTH: u64 = 3;
/// The search for a cut jumps ahead and reads on to the next record. These bytes cost less than a second fetch.
const SLICE_AFTER_JUMP: u64 = 256 << 10;
/// Each fetch is a round trip to another process, so most pieces of a large document should take only one.
const LARGEST_SLICE: u64 = 6 << 20;

pub struct BlobContent(pub Blob);

/// From a file as the page sends it: its number, its name, whether it was typed, and its blob.
pub fn file_of(sent: JsValue) -> InputFile {
    let parts = Array::from(&sent);
    let id = parts.get(0).as_f64().unwrap_or_default() as FileId;
    let name = paths::normalize(&parts.get(1).as_string().unwrap_or_default());
    let encoding = if parts.get(2).is_truthy() { Encoding::AlreadyDecoded } else { Encoding::Detect };
    InputFile::new(id, name, encoding, BlobContent(parts.get(3).unchecked_into()))
}

struct BlobReader<'a> {
    blob: &'a Blob,
    end: u64,
    position: u64,
    first_slice: u64,
    /// It stays on the JavaScript side, so that it is copied only once.
    slice: Uint8Array,
    slice_range: Range<u64>,
}

pub fn io_error(_: JsValue) -> io::Error {
    io::Error::other("the browser could not read it; if it has changed or moved, add it again")
}

impl Content for BlobContent {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(BlobReader::new(&self.0, 0..self.size(), FIRST_SLICE)))
    }

    fn open_part(&self, part: Range<u64>) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(BlobReader::new(&self.0, part, LARGEST_SLICE)))
    }
}

impl<'a> BlobReader<'a> {
    fn new(blob: &'a Blob, part: Range<u64>, first_slice: u64) -> Self {
        let slice = Uint8Array::new_with_length(0);
        Self { blob, end: part.end, position: part.start, first_slice, slice, slice_range: 0..0 }
    }
}

impl Read for BlobReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.end {
            return Ok(0);
        }
        if !self.slice_range.contains(&self.position) {
            let is_next = self.position == self.slice_range.end;
            let wanted = if is_next { GROWTH * u64::from(self.slice.length()) } else { SLICE_AFTER_JUMP };
            let length = wanted.clamp(self.first_slice, LARGEST_SLICE);
            let range = self.position..self.end.min(self.position + length);
            let part = self.blob.slice_with_f64_and_f64(range.start as f64, range.end as f64).map_err(io_error)?;
            // This takes less time than `arrayBuffer`, and in Chromium a blob's stream now and then stops without an end.
            let bytes =
                FileReaderSync::new().and_then(|reader| reader.read_as_array_buffer(&part)).map_err(io_error)?;
            self.slice = Uint8Array::new(&bytes);
            self.slice_range = range.start..range.start + u64::from(self.slice.length());
        }
        let start = (self.position - self.slice_range.start) as u32;
        let length = buffer.len().min((self.slice.length() - start) as usize);
        self.slice.subarray(start, start + length as u32).copy_to(&mut buffer[..length]);
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for BlobReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.end.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
