//! Blobs as readers. A file of any size is read a slice at a time, and never held whole.

use std::io::{self, Read, Seek, SeekFrom};

use js_sys::{Array, Uint8Array};
use schemant::frontend::{Content, ReadSeek};
use wasm_bindgen::JsValue;
use web_sys::{Blob, FileReaderSync};

/// Slices start small, since most files are, and many are opened only for a look at their head.
const FIRST_SLICE: u64 = 64 << 10;
const LARGEST_SLICE: u64 = 8 << 20;
pub const MOST_UNPACKED_BYTES: u64 = 2 << 30;

pub struct BlobContent(pub Blob);

struct BlobReader<'a> {
    blob: &'a Blob,
    size: u64,
    position: u64,
    /// It stays on the JavaScript side, so that it is copied only once.
    slice: Uint8Array,
    slice_range: std::ops::Range<u64>,
}

fn io_error(_: JsValue) -> io::Error {
    io::Error::other("the browser could not read it; if it has changed or moved, add it again")
}

impl Content for BlobContent {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(BlobReader {
            blob: &self.0,
            size: self.size(),
            position: 0,
            slice: Uint8Array::new_with_length(0),
            slice_range: 0..0,
        }))
    }
}

impl Read for BlobReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        if !self.slice_range.contains(&self.position) {
            let length = (4 * (self.slice_range.end - self.slice_range.start)).clamp(FIRST_SLICE, LARGEST_SLICE);
            let range = self.position..self.size.min(self.position + length);
            let part = self.blob.slice_with_f64_and_f64(range.start as f64, range.end as f64).map_err(io_error)?;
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
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Copies `input` into a blob, which the browser may keep on disk, and takes its size from `room`.
pub fn collect(input: &mut dyn Read, room: &mut u64) -> io::Result<Blob> {
    let parts = Array::new();
    let mut chunk = Vec::new();
    while input.take(LARGEST_SLICE).read_to_end(&mut chunk)? > 0 {
        let over =
            || io::Error::other(format!("the zip holds more than the limit of {} GiB", MOST_UNPACKED_BYTES >> 30));
        *room = room.checked_sub(chunk.len() as u64).ok_or_else(over)?;
        let part =
            Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(chunk.as_slice()))).map_err(io_error)?;
        parts.push(&part);
        chunk.clear();
    }
    Blob::new_with_blob_sequence(&parts).map_err(io_error)
}
