//! Bytes to text, a slice at a time.

use std::io::{ErrorKind, Read};

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{chars, declaration};
use crate::text::{Code, Diagnostic, Position, Source, excerpt};

const SLICE: usize = 64 << 10;

/// How to learn an input's encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// From its byte-order mark and its declaration.
    #[default]
    Detect,
    /// It was typed or pasted, so it is UTF-8 whatever it declares.
    AlreadyDecoded,
}

enum Charset {
    Known(encoding_rs::Decoder),
    // The web reads both of these labels as windows-1252; XML does not.
    Latin1,
    Ascii,
}

/// Why no more text can be had. The fault lies just after the text delivered so far.
pub type DecodeError = String;

pub struct Decoder<R> {
    input: R,
    bytes: Vec<u8>,
    /// The part of `bytes` that is read but not yet decoded.
    pending: std::ops::Range<usize>,
    charset: Charset,
    /// Set when the declaration contradicts the bytes; the bytes were believed.
    pub mismatch: Option<String>,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R, encoding: Encoding) -> Result<Self, DecodeError> {
        let charset = Charset::Known(UTF_8.new_decoder_with_bom_removal());
        let mut decoder = Self { input, bytes: Vec::with_capacity(SLICE), pending: 0..0, charset, mismatch: None };
        decoder.fill()?;
        if encoding == Encoding::Detect {
            decoder.detect()?;
        }
        Ok(decoder)
    }

    fn fill(&mut self) -> Result<(), DecodeError> {
        self.bytes.clear();
        match (&mut self.input).take(SLICE as u64).read_to_end(&mut self.bytes) {
            Ok(length) => self.pending = 0..length,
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
        self.charset = Charset::Known(actual.new_decoder_with_bom_removal());
        let (head, _) = actual.decode_with_bom_removal(&self.bytes[..self.bytes.len().min(4096)]);
        let Some(label) = declaration::declared_encoding(&head) else { return Ok(()) };
        let lower = label.to_ascii_lowercase();
        let declared = encoding_rs::Encoding::for_label_no_replacement(lower.replace("latin-1", "latin1").as_bytes())
            .or((lower == "iso-10646-ucs-2").then_some(UTF_16LE))
            .ok_or_else(|| format!("the encoding '{}' is not supported; save the file as UTF-8", excerpt(label)))?;
        let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        if is_wide(declared) != is_wide(actual) || (marked == Some(UTF_8) && declared != UTF_8) {
            self.mismatch = Some(format!("the file declares the encoding '{label}' but is in {}", actual.name()));
        } else if marked.is_none() {
            self.charset = match declared == WINDOWS_1252 && !lower.contains("1252") {
                true if lower.contains("ascii") || lower.starts_with("ansi") => Charset::Ascii,
                true => Charset::Latin1,
                false => Charset::Known(declared.new_decoder_without_bom_handling()),
            };
        }
        Ok(())
    }

    /// Appends the next slice to `text`, and says whether the input has ended.
    pub fn read_into(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        if self.pending.is_empty() {
            self.fill()?;
        }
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
        let bytes = &self.bytes[std::mem::take(&mut self.pending)];
        let malformed = |name: &str| {
            format!(
                "these bytes are not valid {name}; name the real encoding in the XML declaration, \
                 as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
            )
        };
        match &mut self.charset {
            Charset::Latin1 => text.push_str(&encoding_rs::mem::decode_latin1(bytes)),
            Charset::Ascii => {
                let valid = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                text.push_str(&encoding_rs::mem::decode_latin1(&bytes[..valid]));
                if valid < bytes.len() {
                    return Err(malformed("ASCII"));
                }
            }
            Charset::Known(decoder) => {
                let name = decoder.encoding().name();
                text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(SLICE * 4));
                if decoder.decode_to_string_without_replacement(bytes, text, last).0 != DecoderResult::InputEmpty {
                    return Err(malformed(name));
                }
            }
        }
        Ok(())
    }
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
    let has_mark = encoding_rs::Encoding::for_bom(&decoder.bytes).is_some();
    let (encoding, highest) = match &decoder.charset {
        Charset::Known(known) => (known.encoding(), char::MAX),
        Charset::Latin1 => (WINDOWS_1252, '\u{FF}'),
        Charset::Ascii => (WINDOWS_1252, '\u{7F}'),
    };
    while !decoder.read_into(&mut text).map_err(|message| fail(&text, message))? {}
    Ok(Source { charset: crate::text::Charset { encoding, has_mark, highest }, ..Source::new(name, &text) })
}
