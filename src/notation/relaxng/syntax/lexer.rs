//! The tokens of the compact syntax.

use crate::text::{Diagnostic, Source};
use crate::xml::chars;

pub const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];
/// Each before any that it starts with.
const SIGNS: [&str; 18] = ["|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~"];
/// Stands for a line end in the text. An escaped one is an ordinary character.
const LINE_END: char = '\0';

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A keyword or a sign.
    Fixed(&'static str),
    Identifier(String),
    /// A prefix and a local name.
    Prefixed(String, String),
    /// `prefix:*`.
    Namespace(String),
    Literal(String),
    /// Adjacent `##` lines.
    Documentation(String),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// Those that stand before it and, if it starts its line, the one that ends that line.
    pub comments: Vec<String>,
}

/// Escapes are replaced before anything else is read. Each character comes with its offset in the text.
fn unescaped(source: &Source) -> Result<Vec<(usize, char)>, Diagnostic> {
    let text = &*source.text;
    let mut characters = Vec::new();
    let mut offset = 0;
    while let Some(c) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let braced = rest.strip_prefix("\\x").and_then(|rest| rest.trim_start_matches('x').strip_prefix('{'));
        let (meant, length) = match braced {
            Some(braced) => {
                let digits = braced.bytes().take_while(u8::is_ascii_hexdigit).count();
                let code =
                    u32::from_str_radix(&braced[..digits], 16).ok().filter(|_| braced[digits..].starts_with('}'));
                let meant = code.and_then(char::from_u32).filter(|&c| chars::is_char(c));
                let message = "an escape must be \\x{N}, where N is the hexadecimal number of a character of XML";
                (meant.ok_or_else(|| source.error(offset, message))?, rest.len() - braced.len() + digits + 1)
            }
            None if rest.starts_with("\r\n") => (LINE_END, 2),
            None if c == '\r' || c == '\n' => (LINE_END, 1),
            None if chars::is_char(c) => (c, c.len_utf8()),
            None => return Err(source.error(offset, format!("U+{:04X} is not a character of XML", u32::from(c)))),
        };
        characters.push((offset, meant));
        offset += length;
    }
    Ok(characters)
}

struct Lexer<'s> {
    source: &'s Source,
    characters: Vec<(usize, char)>,
    index: usize,
}

impl Lexer<'_> {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.characters.get(self.index + ahead).map(|own| own.1)
    }

    fn offset(&self) -> usize {
        self.characters.get(self.index).map_or(self.source.text.len(), |own| own.0)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = text.chars().enumerate().all(|(ahead, c)| self.peek(ahead) == Some(c));
        self.index += if is_next { text.len() } else { 0 };
        is_next
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> String {
        let taken =
            String::from_iter(self.characters[self.index..].iter().map(|own| own.1).take_while(|&c| is_wanted(c)));
        self.index += taken.chars().count();
        taken
    }

    /// The comment lines from here on that are alike in being documentation or not, without their marks. One that
    /// `is_trailing` has only its own line.
    fn comment(&mut self, is_trailing: bool) -> (bool, String) {
        let is_documentation = self.peek(1) == Some('#');
        let mut lines = Vec::new();
        loop {
            self.take_while(|c| c == '#');
            self.eat(" ");
            lines.push(self.take_while(|c| c != LINE_END));
            let end = self.index;
            self.eat("\0");
            self.take_while(|c| c == ' ' || c == '\t');
            if is_trailing && !is_documentation
                || self.peek(0) != Some('#')
                || (self.peek(1) == Some('#')) != is_documentation
            {
                self.index = end;
                return (is_documentation, lines.join("\n"));
            }
        }
    }

    fn name(&mut self) -> Option<String> {
        self.peek(0).filter(|&c| chars::is_name_start(c) && c != ':')?;
        Some(self.take_while(|c| chars::is_name_char(c) && c != ':'))
    }

    fn literal(&mut self, quote: &str) -> Result<Kind, &'static str> {
        let mut text = String::new();
        while !self.eat(quote) {
            match self.peek(0) {
                Some(LINE_END) if quote.len() > 1 => text.push('\n'),
                None | Some(LINE_END) => return Err("this string has no closing quote"),
                Some(c) => text.push(c),
            }
            self.index += 1;
        }
        Ok(Kind::Literal(text))
    }

    fn token(&mut self) -> Result<Kind, &'static str> {
        if self.peek(0).is_none() {
            return Ok(Kind::End);
        } else if let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| self.eat(quote)) {
            return self.literal(quote);
        } else if let Some(sign) = SIGNS.into_iter().find(|sign| self.eat(sign)) {
            return Ok(Kind::Fixed(sign));
        } else if self.eat("\\") {
            return self.name().map(Kind::Identifier).ok_or("a backslash must be followed by a name");
        }
        let name = self.name().ok_or("this character means nothing in RELAX NG")?;
        if self.eat(":*") {
            return Ok(Kind::Namespace(name));
        } else if self.eat(":") {
            return Ok(Kind::Prefixed(name, self.name().ok_or("a prefix must be followed by a name or by *")?));
        }
        Ok(KEYWORDS.into_iter().find(|keyword| *keyword == name).map_or(Kind::Identifier(name), Kind::Fixed))
    }
}

/// The last is [`Kind::End`].
pub fn tokens(source: &Source) -> Result<Vec<Token>, Diagnostic> {
    let mut lexer = Lexer { source, characters: unescaped(source)?, index: 0 };
    let mut tokens: Vec<Token> = Vec::new();
    let mut comments = Vec::new();
    // The index of the first token on the current line.
    let mut first_on_line = 0;
    loop {
        if lexer.take_while(|c| matches!(c, LINE_END | ' ' | '\t' | '\n')).contains(LINE_END) {
            first_on_line = tokens.len();
        }
        let start = lexer.offset();
        let kind = match (lexer.peek(0) == Some('#')).then(|| lexer.comment(first_on_line < tokens.len())) {
            Some((true, text)) => Kind::Documentation(text),
            Some((false, text)) => {
                tokens
                    .get_mut(first_on_line)
                    .map_or(&mut comments, |first| &mut first.comments)
                    .push(format!(" {text} "));
                continue;
            }
            None => lexer.token().map_err(|message| source.error(start, message))?,
        };
        let is_last = kind == Kind::End;
        tokens.push(Token { kind, start, end: lexer.offset(), comments: std::mem::take(&mut comments) });
        if is_last {
            return Ok(tokens);
        }
    }
}
