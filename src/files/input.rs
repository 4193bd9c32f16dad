//! Tells what an input is by its content.

use std::io::{self, Cursor, Read, Seek};

use quick_xml::events::Event;
use serde::{Deserialize, Serialize};

use super::archive::{self, GZIP_MAGIC, Gunzip};
use super::stored::{MAPPING_MARK, PROJECT_MARK};
use crate::jobs::infer::hints::is_hints_file;
use crate::text::{Diagnostic, Source, lines};
use crate::xml::{XSD_NAMESPACE, decode_roughly};

/// Enough to get past the licence comment that opens many files.
const HEAD_BYTES: u64 = 32 << 10;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

impl Kind {
    pub fn is_schema(self) -> bool {
        matches!(self, Self::Dtd | Self::Xsd | Self::RelaxNg)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Document,
    Dtd,
    Xsd,
    /// In either syntax.
    RelaxNg,
    Catalog,
    Zip,
    /// Edits to follow in a DTD.
    Log,
    /// Keys, inclusions and domains for generating.
    Constraints,
    /// The user's choices for inference.
    Hints,
    /// The user's renames and moves for a repair or a translation.
    Rules,
    /// The findings of a comparison that a team has accepted.
    Accepted,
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
    if head.starts_with(&GZIP_MAGIC) {
        rest = Box::new(Gunzip::new(
            Cursor::new(std::mem::take(&mut head)).chain(io::BufReader::with_capacity(HEAD_BYTES as usize, rest)),
        ));
        (&mut rest).take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    }
    archive::refuse_other_kinds(name, &head)?;
    Ok(Opened {
        kind: recognize(super::paths::without_gz(name), &head),
        content: Box::new(Cursor::new(head).chain(rest)),
    })
}

pub(crate) fn kind_of(source: &Source) -> Kind {
    recognize(&source.name, &source.text.as_bytes()[..source.text.floor_char_boundary(1 << 20)])
}

/// Whether it is an XSD, a DTD, or a DTD's module, which may hold no more than conditional sections and references.
pub(crate) fn is_schema_text(source: &Source) -> bool {
    match kind_of(source) {
        Kind::Dtd | Kind::Xsd | Kind::RelaxNg => true,
        _ => {
            !source.text.contains("<!DOCTYPE")
                && ["<!ELEMENT", "<!ATTLIST", "<!ENTITY"].iter().any(|start| source.text.contains(start))
        }
    }
}

fn is_relax_ng(root: &quick_xml::events::BytesStart<'_>) -> bool {
    let binding = root.name().prefix().map_or("xmlns".to_owned(), |prefix| format!("xmlns:{}", prefix.as_ref()));
    matches!(root.try_get_attribute(binding.as_str()), Ok(Some(own)) if own.value == crate::notation::relaxng::STRUCTURE)
}

pub(crate) fn recognize(name: &str, head: &[u8]) -> Kind {
    if archive::is_zip(head) {
        return Kind::Zip;
    }
    let encoding = match head {
        [0, b'<', ..] => encoding_rs::UTF_16BE,
        [b'<', 0, ..] => encoding_rs::UTF_16LE,
        _ => encoding_rs::Encoding::for_bom(head).map_or(encoding_rs::UTF_8, |(marked, _)| marked),
    };
    let text = decode_roughly(encoding, head);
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
        Some("rnc" | "rng") => Kind::RelaxNg,
        Some("constraints") => Kind::Constraints,
        Some("accepted") => Kind::Accepted,
        Some("hints") => Kind::Hints,
        Some("rules") => Kind::Rules,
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
                    _ if is_relax_ng(&root) => Kind::RelaxNg,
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
