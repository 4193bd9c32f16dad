//! Colours for XML, DTD and compact RELAX NG, a line at a time.

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Text,
    Comment,
    Tag,
    /// Inside `<!ELEMENT …>` and its kin.
    Declaration,
    Quoted(char, &'static Mode),
    Compact,
}

impl Mode {
    pub fn of(file_name: &str) -> Self {
        if file_name.ends_with(".rnc") { Mode::Compact } else { Mode::Text }
    }
}

const COMPACT_KEYWORDS: [&str; 11] =
    ["element", "attribute", "namespace", "default", "start", "text", "empty", "mixed", "list", "string", "notAllowed"];

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && !"-_.:".contains(c)).unwrap_or(text.len())
}

/// Calls `emit` with each piece of the line and its class, and leaves `mode` ready for the next line.
pub fn tokenize<'t>(mut rest: &'t str, mode: &mut Mode, mut emit: impl FnMut(&'static str, &'t str)) {
    while let Some(first) = rest.chars().next() {
        let (class, length) = next_token(rest, first, mode);
        let (token, after) = rest.split_at(length);
        emit(class, token);
        rest = after;
    }
}

fn next_token(rest: &str, first: char, mode: &mut Mode) -> (&'static str, usize) {
    // A token that its line does not end leaves the mode `inside`.
    let until = |class, from: usize, end: &str, inside: Mode, after: Mode| match rest[from..].find(end) {
        Some(at) => (class, from + at + end.len(), after),
        None => (class, rest.len(), inside),
    };
    let quoted = |from, quote: char, outer: &'static Mode| {
        until("string", from, &quote.to_string(), Mode::Quoted(quote, outer), *outer)
    };
    let word = word_length(rest);
    let (class, length, next) = match (*mode, first) {
        (Mode::Comment, _) => until("comment", 0, "-->", Mode::Comment, Mode::Text),
        (Mode::Quoted(quote, outer), _) => quoted(0, quote, outer),
        (Mode::Text, '<') if rest.starts_with("<!--") => until("comment", 4, "-->", Mode::Comment, Mode::Text),
        (Mode::Text, '<') if rest.starts_with("<![") => ("keyword", 3, Mode::Text),
        (Mode::Text, '<') if rest.starts_with("<!") => ("keyword", 2 + word_length(&rest[2..]), Mode::Declaration),
        (Mode::Text, '<') => {
            let opening = if rest[1..].starts_with(['/', '?']) { 2 } else { 1 };
            ("keyword", opening + word_length(&rest[opening..]), Mode::Tag)
        }
        (Mode::Text, _) => ("", rest.find('<').unwrap_or(rest.len()), Mode::Text),
        (Mode::Tag | Mode::Declaration, '>' | '[') => ("keyword", 1, Mode::Text),
        (Mode::Tag, '/' | '?') => ("keyword", 1, Mode::Tag),
        (Mode::Tag, '"' | '\'') => quoted(1, first, &Mode::Tag),
        (Mode::Declaration, '"' | '\'') => quoted(1, first, &Mode::Declaration),
        (Mode::Compact, '"' | '\'') => quoted(1, first, &Mode::Compact),
        (Mode::Compact, '#') => ("comment", rest.len(), *mode),
        (Mode::Compact, _) if COMPACT_KEYWORDS.contains(&&rest[..word]) => ("keyword", word, *mode),
        (Mode::Compact, _) if rest.starts_with("xsd:") => ("attribute", word, *mode),
        (Mode::Declaration, '#' | '%') => ("attribute", 1 + word_length(&rest[1..]), *mode),
        (Mode::Tag, _) if word > 0 => ("attribute", word, *mode),
        (Mode::Declaration | Mode::Compact, '?' | '*' | '+' | '|' | '&') => ("operator", 1, *mode),
        _ => ("", word.max(first.len_utf8()), *mode),
    };
    *mode = next;
    (class, length)
}

/// Neighbours of one class are joined, to keep the page's nodes few.
pub fn pieces(line: &str, mode: &mut Mode) -> Vec<(&'static str, String)> {
    let mut pieces: Vec<(&str, String)> = Vec::new();
    tokenize(line, mode, |class, token| match pieces.last_mut() {
        Some((last, text)) if *last == class || token == " " => text.push_str(token),
        _ => pieces.push((class, token.to_owned())),
    });
    pieces
}
