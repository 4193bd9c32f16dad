//! Turns the members of a zip into blobs.

use std::io::{self, Read};

use js_sys::{Array, Uint8Array};
use web_sys::Blob;

use crate::blob::io_error;

const PART_BYTES: u64 = 8 << 20;
pub const MOST_UNPACKED_BYTES: u64 = 2 << 30;

/// Copies `input` into a blob, which the browser may keep on disk, and takes its size from `room`.
pub fn collect(input: &mut dyn Read, room: &mut u64) -> io::Result<Blob> {
    let parts = Array::new();
    let mut chunk = Vec::new();
    while input.take(PART_BYTES).read_to_end(&mut chunk)? > 0 {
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
