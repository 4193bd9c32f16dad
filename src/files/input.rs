//! Tells what an input is by its content, and opens `.gz` and `.zip`.

use std::io::{self, Cursor, Read, Seek};

use flate2::read::MultiGzDecoder;
use quick_xml::events::Event;
use serde::{Deserialize, Serialize};

use super::stored::{MAPPING_MARK, PROJECT_MARK};
use crate::jobs::infer::hints::is_hints_file;
use crate::text::{Diagnostic, lines};
use crate::xml::XSD_NAMESPACE;

/// Enough to get past the licence comment that opens many files.
const HEAD_BYTES: u64 = 32 << 10;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Document,
    Dtd,
    Xsd,
    Catalog,
    Zip,
    /// Edits to follow in a DTD.
    Log,
    /// Keys, inclusions and domains for generating.
    Constraints,
    /// The user's choices for inference.
    Hints,
    Mapping,
    Project,
    /// Not XML. In a folder or an archive it is passed over.
    Other,
}

pub struct Opened<'a> {
    pub kind: Kind,
    /// From the start, and decompressed if it was gzipped.
    pub content: Box<dyn Read + 'a>,
}

pub fn open<'a>(name: &str, input: impl Read + 'a) -> Result<Opened<'a>, Diagnostic> {
    let unreadable = |error: io::Error| Diagnostic::about(name, format!("cannot read the file: {error}"));
    let mut head = Vec::new();
    let mut rest: Box<dyn Read + 'a> = Box::new(input);
    (&mut rest).take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    if head.starts_with(&[0x1F, 0x8B]) {
        rest = Box::new(MultiGzDecoder::new(Cursor::new(std::mem::take(&mut head)).chain(rest)));
        (&mut rest).take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    }
    if head.get(257..262) == Some(b"ustar") && head.contains(&0) {
        return Err(Diagnostic::about(name, "a tar archive cannot be opened; unpack it, or make it a .zip"));
    }
    Ok(Opened {
        kind: recognize(name.strip_suffix(".gz").unwrap_or(name), &head),
        content: Box::new(Cursor::new(head).chain(rest)),
    })
}

pub(crate) fn recognize(name: &str, head: &[u8]) -> Kind {
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        return Kind::Zip;
    }
    let encoding = match head {
        [0, b'<', ..] => encoding_rs::UTF_16BE,
        [b'<', 0, ..] => encoding_rs::UTF_16LE,
        _ => encoding_rs::UTF_8,
    };
    let text = encoding.decode(head).0;
    let first_word = lines(&text)
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))
        .and_then(|line| line.split(' ').next());
    if matches!(first_word, Some("insert-leaf" | "delete-leaf" | "add-attribute" | "delete-attribute")) {
        return Kind::Log;
    }
    let is_marked = |mark: &str| text.trim_ascii_start().starts_with('{') && text.contains(&format!("\"{mark}\""));
    if let Some((_, kind)) =
        [(PROJECT_MARK, Kind::Project), (MAPPING_MARK, Kind::Mapping)].into_iter().find(|(mark, _)| is_marked(mark))
    {
        return kind;
    }
    let by_name = match name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).as_deref() {
        Some("dtd" | "mod" | "ent") => Kind::Dtd,
        Some("xsd") => Kind::Xsd,
        Some("constraints") => Kind::Constraints,
        Some("hints") => Kind::Hints,
        Some("xml") => Kind::Document,
        _ if text.trim_ascii_start().starts_with('<') => Kind::Document,
        _ if is_hints_file(&text) => Kind::Hints,
        _ => Kind::Other,
    };
    let mut tokens = quick_xml::Reader::from_str(&text);
    loop {
        let rest = text.get(tokens.buffer_position() as usize..).unwrap_or_default().trim_ascii_start();
        if ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"].iter().any(|keyword| rest.starts_with(keyword)) {
            return Kind::Dtd;
        }
        match tokens.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                return match root.local_name().as_ref() {
                    "schema" if text.contains(XSD_NAMESPACE) => Kind::Xsd,
                    "catalog" if root.contains(super::catalog::NAMESPACE) => Kind::Catalog,
                    _ => Kind::Document,
                };
            }
            Ok(Event::Text(blank)) if blank.trim_ascii().is_empty() => {}
            Ok(Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_)) => {}
            _ => return by_name,
        }
    }
}

/// Calls `visit` with the path and content of each file in a zip, but for hidden ones.
pub fn each_member(
    name: &str,
    archive: impl Read + Seek,
    mut visit: impl FnMut(String, Result<&mut dyn Read, Diagnostic>),
) -> Result<(), Diagnostic> {
    let mut archive = zip::ZipArchive::new(archive)
        .map_err(|error| Diagnostic::about(name, format!("this zip is cut off or damaged ({error})")))?;
    for index in 0..archive.len() {
        let inner = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().replace('\\', "/");
        if inner.ends_with('/')
            || inner.split('/').any(|part| (part.starts_with('.') && part != ".") || part == "__MACOSX")
        {
            continue;
        }
        let path = super::paths::normalize(&format!("{name}/{inner}"));
        match archive.by_index(index) {
            Ok(mut member) => visit(path, Ok(&mut member)),
            Err(error) => {
                visit(path.clone(), Err(Diagnostic::about(&path, format!("cannot unpack the file: {error}"))))
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_decides_before_the_name() {
        for (name, content, kind) in [
            ("a.conf", "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e 'x'>]><a/>", Kind::Document),
            ("a.txt", "\u{FEFF}<!-- c -->\n<!ELEMENT a EMPTY>", Kind::Dtd),
            ("a.xml", "<s:schema xmlns:s='http://www.w3.org/2001/XMLSchema'/>", Kind::Xsd),
            ("a.xml", "<schema/>", Kind::Document),
            ("a.xml", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>", Kind::Catalog),
            ("a.mod", "<!-- only a comment -->", Kind::Dtd),
            ("a.xml", "", Kind::Document),
            ("README", "See <a>.", Kind::Other),
        ] {
            assert_eq!(open(name, content.as_bytes()).unwrap().kind, kind, "{content}");
        }
    }
}
