//! What an encoding's label means in XML.
//!
//! `encoding_rs` reads labels as browsers do, which take many of them for a Windows superset. XML means the narrower
//! IANA set, and so do libxml2 and Java. Reading the superset is harmless, but writing it makes files that they refuse.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GB18030, GBK, ISO_2022_JP, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874,
    WINDOWS_1252, WINDOWS_1254,
};

/// The characters that Windows and the JIS standard give to the same bytes, in that order.
const JIS_VARIANTS: [(char, char); 6] = [
    ('\u{FF5E}', '\u{301C}'),
    ('\u{2225}', '\u{2016}'),
    ('\u{FF0D}', '\u{2212}'),
    ('\u{FFE0}', '\u{A2}'),
    ('\u{FFE1}', '\u{A3}'),
    ('\u{FFE2}', '\u{AC}'),
];

/// How a file was encoded, so that a patched copy can be written the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset {
    pub encoding: &'static Encoding,
    pub has_mark: bool,
    pub repertoire: Repertoire,
}

/// How much of its `encoding` a label stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repertoire {
    Whole,
    /// The national standard, without what vendors added.
    Standard,
    Latin1,
    Ascii,
}

impl Default for Charset {
    fn default() -> Self {
        Self::of(UTF_8)
    }
}

/// Adds the names that Java and iconv use to those that browsers know.
fn encoding_for(label: &str) -> Option<&'static Encoding> {
    let code_page = ["cp", "ms", "windows-", "x-windows-"].iter().find_map(|prefix| label.strip_prefix(prefix));
    let respelt = label.replace('_', "-").replace("latin-", "latin").replace("latin9", "l9");
    match code_page.unwrap_or(label) {
        "932" => Some(SHIFT_JIS),
        "936" => Some(GBK),
        "949" | "uhc" => Some(EUC_KR),
        "950" => Some(BIG5),
        "874" => Some(WINDOWS_874),
        "iso-10646-ucs-2" => Some(UTF_16LE),
        _ => [label, &respelt].iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())),
    }
}

impl Charset {
    pub fn of(encoding: &'static Encoding) -> Self {
        Self { encoding, has_mark: false, repertoire: Repertoire::Whole }
    }

    pub fn for_label(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let encoding = encoding_for(&label)?;
        let names_vendor =
            ["125", "874", "932", "936", "949", "31j", "gbk", "uhc"].iter().any(|part| label.contains(part));
        let has_standard =
            [WINDOWS_874, WINDOWS_1254, SHIFT_JIS, EUC_JP, ISO_2022_JP, GBK, EUC_KR, BIG5].contains(&encoding);
        let repertoire = match encoding == WINDOWS_1252 {
            _ if names_vendor => Repertoire::Whole,
            true if label.contains("ascii") || label.starts_with("ansi") => Repertoire::Ascii,
            true => Repertoire::Latin1,
            false if has_standard || encoding == GB18030 => Repertoire::Standard,
            false => Repertoire::Whole,
        };
        Some(Self { repertoire, ..Self::of(encoding) })
    }

    pub fn is_utf16(self) -> bool {
        [UTF_16LE, UTF_16BE].contains(&self.encoding)
    }

    pub fn is_unicode(self) -> bool {
        self.encoding == UTF_8 || self.is_utf16()
    }

    fn is_jis(self) -> bool {
        self.repertoire == Repertoire::Standard && [SHIFT_JIS, EUC_JP, ISO_2022_JP].contains(&self.encoding)
    }

    /// Corrects `text` from `start` on, where `encoding` has decoded it as Windows would.
    pub fn standardize(self, text: &mut String, start: usize) {
        if self.is_jis() {
            let standard = |c| JIS_VARIANTS.iter().find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
            let decoded = text.split_off(start);
            text.extend(decoded.chars().map(standard));
        }
    }

    /// With its byte-order mark. Only for a charset that `is_unicode`.
    pub fn encode_unicode(self, text: &str) -> Vec<u8> {
        let text = [if self.has_mark { "\u{FEFF}" } else { "" }, text].concat();
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.into_bytes(),
        }
    }

    /// The bytes that Schemant would read back as `c`. Other tools may not, unless `c` [`is_portable`](Self::is_portable).
    pub fn encode(self, c: char) -> Option<Vec<u8>> {
        match self.repertoire {
            _ if c.is_ascii() => Some(vec![c as u8]),
            Repertoire::Ascii => None,
            Repertoire::Latin1 => u8::try_from(c).ok().map(|byte| vec![byte]),
            Repertoire::Whole | Repertoire::Standard => {
                let variant = JIS_VARIANTS.iter().find(|pair| pair.1 == c && self.is_jis()).map_or(c, |pair| pair.0);
                let bytes = self.encoding.encode(variant.encode_utf8(&mut [0; 4])).0.into_owned();
                let mut back = self.encoding.decode_without_bom_handling(&bytes).0.into_owned();
                self.standardize(&mut back, 0);
                back.chars().eq([c]).then_some(bytes)
            }
        }
    }

    /// Whether every tool reads the byte for this ASCII character alike. iconv has a yen sign and an overline for two.
    pub fn is_plain(self, c: char) -> bool {
        c.is_ascii() && !(self.encoding == SHIFT_JIS && self.is_jis() && matches!(c, '\\' | '~'))
    }

    /// Whether every tool has `c` under this label, and at the same bytes. In doubt it says no.
    pub fn is_portable(self, c: char) -> bool {
        let encoding = if self.encoding == ISO_2022_JP { EUC_JP } else { self.encoding };
        let bytes = self.encode(c).and(Self { encoding, ..self }.encode(c)).unwrap_or_default();
        match (&bytes[..], self.repertoire) {
            ([], _) => false,
            _ if c.is_ascii() => true,
            _ if c.is_control() => false,
            ([byte], Repertoire::Standard) => *byte >= 0xA0,
            ([_], _) => true,
            // Vendors differ most over symbols.
            _ if !c.is_alphabetic() => false,
            (&[lead, trail], Repertoire::Standard) => is_standard_pair(encoding, lead, trail),
            (pair, _) => pair.len() == 2 || encoding == GB18030,
        }
    }
}

/// Whether two bytes lie in the rows of letters that the national standard defines.
fn is_standard_pair(encoding: &'static Encoding, lead: u8, trail: u8) -> bool {
    match encoding.name() {
        "Shift_JIS" => matches!(lead, 0x81..=0x84 | 0x88..=0xEA),
        "EUC-JP" => matches!(lead, 0x8E | 0xA1..=0xA8 | 0xB0..=0xF4),
        "GBK" => matches!(lead, 0xA4 | 0xA5 | 0xA7 | 0xB0..=0xF7) && trail >= 0xA1,
        "EUC-KR" => lead >= 0xA4 && trail >= 0xA1,
        "Big5" => matches!(lead, 0xA4..=0xC5 | 0xC9..=0xF8),
        _ => true,
    }
}
