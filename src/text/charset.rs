/// How a file was encoded, so that a patched copy can be written the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset {
    pub encoding: &'static encoding_rs::Encoding,
    pub has_mark: bool,
    /// Characters above this do not exist in it, though `encoding` has them.
    pub highest: char,
}

impl Default for Charset {
    fn default() -> Self {
        Self { encoding: encoding_rs::UTF_8, has_mark: false, highest: char::MAX }
    }
}

impl Charset {
    pub fn is_utf16(self) -> bool {
        self.encoding.name().starts_with("UTF-16")
    }

    /// The first character of `text` that the encoding does not have.
    pub fn lacks(self, text: &str) -> Option<char> {
        let is_unicode = self.encoding.name().starts_with("UTF-") && self.highest == char::MAX;
        let is_missing = |c: &char| {
            *c > self.highest || (self.highest == char::MAX && self.encoding.encode(c.encode_utf8(&mut [0; 4])).2)
        };
        text.chars().filter(|c| !is_unicode && !c.is_ascii()).find(is_missing)
    }

    /// What the encoding lacks becomes a character reference.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = [if self.has_mark { "\u{FEFF}" } else { "" }, text].concat();
        let narrow = |c: char| if c <= self.highest { vec![c as u8] } else { format!("&#{};", c as u32).into_bytes() };
        match self.encoding.name() {
            "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ if self.highest < char::MAX => text.chars().flat_map(narrow).collect(),
            _ => self.encoding.encode(&text).0.into_owned(),
        }
    }
}
