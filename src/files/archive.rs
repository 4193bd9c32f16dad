//! Files that hold other files: gzip and zip, which are opened, and the kinds that are only named.

use std::io::{self, BufRead, Read, Seek};

use flate2::bufread::GzDecoder;

use super::paths::normalize;
use crate::text::{Code, Diagnostic};

pub const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Each with where its magic number stands.
const UNOPENED: [(&str, usize, &[u8]); 8] = [
    ("a tar archive", 257, b"ustar\0"),
    ("a tar archive", 257, b"ustar  \0"),
    ("an xz file", 0, b"\xFD7zXZ\0"),
    ("a bzip2 file", 4, b"1AY&SY"),
    ("a Zstandard file", 0, b"\x28\xB5\x2F\xFD"),
    ("an LZ4 file", 0, b"\x04\x22\x4D\x18"),
    ("a 7z archive", 0, b"7z\xBC\xAF\x27\x1C"),
    ("a RAR archive", 0, b"Rar!\x1A\x07"),
];

/// Fails if `head` starts an archive of a kind that cannot be opened.
pub fn refuse_other_kinds(name: &str, head: &[u8]) -> Result<(), Diagnostic> {
    match UNOPENED.iter().find(|(_, at, magic)| head.get(*at..).is_some_and(|rest| rest.starts_with(magic))) {
        Some((kind, ..)) => {
            Err(Diagnostic::about(name, format!("{kind} cannot be opened; unpack it, or make it a .zip"))
                .coded(Code::UnreadArchive))
        }
        None => Ok(()),
    }
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Reads every member of a gzip file. Like gzip itself, and unlike `MultiGzDecoder`, it allows zeros after the last.
pub struct Gunzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gunzip<R> {
    pub fn new(input: R) -> Self {
        crate::starter::leave_to_worker();
        Self(Some(GzDecoder::new(input)))
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            let length = member.read(buffer)?;
            if length > 0 {
                return Ok(length);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

pub struct Zip<R> {
    archive: zip::ZipArchive<R>,
    /// The files in it but for hidden ones, each with a path that starts with the zip's own, and with its index.
    members: Vec<(String, usize)>,
}

impl<R: Read + Seek> Zip<R> {
    pub fn open(name: &str, content: R) -> Result<Self, Diagnostic> {
        let archive = zip::ZipArchive::new(content)
            .map_err(|error| Diagnostic::about(name, format!("this zip is cut off or damaged ({error})")))?;
        let member = |index| {
            let written = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().replace('\\', "/");
            // From the root, a `..` cannot lead out of the zip.
            let inner = normalize(&format!("/./{written}"));
            let is_hidden = inner.split('/').any(|part| part.starts_with('.') || part == "__MACOSX");
            (!written.ends_with('/') && !is_hidden).then(|| (format!("{name}{inner}"), index))
        };
        Ok(Self { members: (0..archive.len()).filter_map(member).collect(), archive })
    }

    pub fn members(&self) -> Vec<(String, usize)> {
        self.members.clone()
    }

    /// Takes one of the [`members`](Self::members).
    pub fn read(&mut self, path: &str, index: usize) -> Result<impl Read + use<'_, R>, Diagnostic> {
        self.archive
            .by_index(index)
            .map_err(|error| Diagnostic::about(path, format!("cannot unpack the file: {error}")))
    }
}
