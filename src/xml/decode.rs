//! Bytes to text, a slice at a time.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::{chars, declaration};
use crate::starter;
use crate::text::{Charset, Code, Diagnostic, Position, Repertoire, Source, excerpt};

const SLICE: usize = 64 << 10;
pub const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How to learn an input's encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// From its byte-order mark and its declaration.
    #[default]
    Detect,
    /// It was typed or pasted, so it is UTF-8 whatever it declares.
    AlreadyDecoded,
}

/// Why no more text can be had. The fault lies just after the text delivered so far.
pub type DecodeError = String;

pub struct Decoder<R> {
    input: R,
    bytes: Vec<u8>,
    /// How many of `bytes` have been decoded.
    decoded: usize,
    /// Whether `bytes` is yet to be looked at.
    is_fresh: bool,
    charset: Charset,
    /// For any encoding but UTF-8.
    state: encoding_rs::Decoder,
    /// Set when the declaration contradicts the bytes; the bytes were believed.
    pub mismatch: Option<String>,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R, encoding: Encoding) -> Result<Self, DecodeError> {
        let mut decoder = Self {
            input,
            bytes: Vec::with_capacity(SLICE),
            decoded: 0,
            is_fresh: false,
            charset: Charset::default(),
            state: UTF_8.new_decoder_with_bom_removal(),
            mismatch: None,
        };
        decoder.fill()?;
        if encoding == Encoding::Detect {
            decoder.detect()?;
        }
        if decoder.charset.encoding == UTF_8 && decoder.bytes.starts_with(UTF_8_MARK) {
            decoder.decoded = UTF_8_MARK.len();
        }
        Ok(decoder)
    }

    fn fill(&mut self) -> Result<(), DecodeError> {
        // What stays is the start of a character that the last slice has cut.
        self.bytes.drain(..std::mem::take(&mut self.decoded));
        match (&mut self.input).take((SLICE - self.bytes.len()) as u64).read_to_end(&mut self.bytes) {
            Ok(_) => self.is_fresh = true,
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Err("the file is cut short".to_owned()),
            Err(error) => return Err(format!("cannot read the file: {error}")),
        }
        Ok(())
    }

    fn detect(&mut self) -> Result<(), DecodeError> {
        let marked = match self.bytes.as_slice() {
            [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0, b'<', ..] | [b'<', 0, 0, 0, ..] => {
                return Err("the file is in UTF-32, which is not supported; save it as UTF-8".to_owned());
            }
            [0x4C, 0x6F, 0xA7, 0x94, ..] => {
                return Err("the file is in EBCDIC, which is not supported; save it as UTF-8".to_owned());
            }
            [0xEF, 0xBB, 0xBF, ..] => Some(UTF_8),
            [0xFF, 0xFE, ..] | [b'<' | b' ' | b'\r' | b'\n', 0, _, 0, ..] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, b'<' | b' ' | b'\r' | b'\n', 0, ..] => Some(UTF_16BE),
            _ => None,
        };
        let actual = marked.unwrap_or(UTF_8);
        self.charset = Charset::of(actual);
        self.state = actual.new_decoder_with_bom_removal();
        let head = decode_roughly(actual, &self.bytes[..self.bytes.len().min(4096)]);
        let Some(label) = declaration::declared_encoding(&head) else { return Ok(()) };
        let declared = Charset::for_label(label)
            .ok_or_else(|| format!("the encoding '{}' is not supported; save the file as UTF-8", excerpt(label)))?;
        if declared.is_utf16() != self.charset.is_utf16() || (marked == Some(UTF_8) && declared.encoding != UTF_8) {
            self.mismatch = Some(format!("the file declares the encoding '{label}' but is in {}", actual.name()));
        } else if marked.is_none() {
            self.charset = declared;
            self.state = declared.encoding.new_decoder_without_bom_handling();
        }
        Ok(())
    }

    /// Appends the next slice to `text`, and says whether the input has ended.
    pub fn read_into(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        if !self.is_fresh {
            self.fill()?;
        }
        self.is_fresh = false;
        let start = text.len();
        let last = self.bytes.len() < SLICE;
        let decoded = self.decode(text, last);
        if let Some((offset, c)) = chars::find_forbidden(&text[start..]) {
            text.truncate(start + offset);
            return Err(format!("the character U+{:04X} is not allowed in XML", c as u32));
        }
        decoded.map(|()| last)
    }

    fn decode(&mut self, text: &mut String, last: bool) -> Result<(), DecodeError> {
        let bytes = &self.bytes[std::mem::replace(&mut self.decoded, self.bytes.len())..];
        let malformed = |name: &str| {
            format!(
                "these bytes are not valid {name}; name the real encoding in the XML declaration, \
                 as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
            )
        };
        match self.charset.repertoire {
            _ if self.charset.encoding == UTF_8 => {
                // The cut is looked for first, so that the slice is checked only once.
                let (whole, cut) = bytes.split_at(bytes.len() - if last { 0 } else { unfinished_length(bytes) });
                self.decoded -= cut.len();
                let Ok(valid) = simdutf8::basic::from_utf8(whole) else {
                    text.extend(whole.utf8_chunks().next().map(|chunk| chunk.valid()));
                    return Err(malformed(UTF_8.name()));
                };
                text.push_str(valid);
            }
            Repertoire::Latin1 => text.push_str(&encoding_rs::mem::decode_latin1(bytes)),
            Repertoire::Ascii => {
                let valid = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                text.push_str(&encoding_rs::mem::decode_latin1(&bytes[..valid]));
                if valid < bytes.len() {
                    return Err(malformed("ASCII"));
                }
            }
            Repertoire::Whole | Repertoire::Standard => {
                starter::leave_to_worker();
                let start = text.len();
                text.reserve(self.state.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(SLICE * 4));
                let (result, _) = self.state.decode_to_string_without_replacement(bytes, text, last);
                self.charset.standardize(text, start);
                if result != DecoderResult::InputEmpty {
                    return Err(malformed(self.charset.encoding.name()));
                }
            }
        }
        Ok(())
    }
}

/// How many bytes at the end may belong to a character of UTF-8 that goes on after them.
fn unfinished_length(bytes: &[u8]) -> usize {
    bytes.iter().rev().take(3).position(|&byte| byte >= 0xC0).map_or(0, |after| after + 1)
}

/// For a look at the head of a file, where a malformed byte does not matter. It drops a byte-order mark.
pub fn decode_roughly<'b>(encoding: &'static encoding_rs::Encoding, bytes: &'b [u8]) -> Cow<'b, str> {
    if encoding == UTF_8 {
        return String::from_utf8_lossy(bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes));
    }
    starter::leave_to_worker();
    encoding.decode_with_bom_removal(bytes).0
}

/// Decodes a whole file, such as a schema.
pub fn decode_all(name: &str, input: impl Read, encoding: Encoding) -> Result<Source, Diagnostic> {
    let mut text = String::new();
    let fail =
        |text: &str, message| Diagnostic::error(name, Position::START.after(text), message).coded(Code::IllFormed);
    let mut decoder = Decoder::new(input, encoding).map_err(|message| fail("", message))?;
    if let Some(mismatch) = decoder.mismatch.take() {
        return Err(fail("", mismatch));
    }
    let charset = Charset { has_mark: encoding_rs::Encoding::for_bom(&decoder.bytes).is_some(), ..decoder.charset };
    let mut legacy_bytes = (!charset.is_unicode()).then(Vec::new);
    let mut has_ended = false;
    while !has_ended {
        has_ended = decoder.read_into(&mut text).map_err(|message| fail(&text, message))?;
        legacy_bytes.iter_mut().for_each(|bytes| bytes.extend_from_slice(&decoder.bytes));
    }
    Ok(Source { charset, legacy_bytes: legacy_bytes.map(Into::into), ..Source::new(name, &text) })
}
