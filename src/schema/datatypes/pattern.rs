//! XSD's regular expressions, translated to the syntax of Rust's `regex` crates.

use super::pattern_matching::Engine;
use crate::automata::{Language, Languages};
use crate::starter;

const DEEPEST: usize = 100;
const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";
const NOTHING: &str = r"[^\x00-\x{10FFFF}]";

pub struct Pattern(Engine);

/// Why a pattern cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("it ends too early")]
    UnexpectedEnd,
    #[error("a ')' has no '('")]
    UnopenedGroup,
    #[error("a '(' is never closed")]
    UnclosedGroup,
    #[error("'{0}' has nothing to apply to")]
    MissingOperand(char),
    #[error("expected a count after '{{'")]
    MissingCount,
    #[error("a subtraction must end its class")]
    MisplacedSubtraction,
    #[error("'{0}' must be escaped here")]
    UnescapedBracket(char),
    #[error("'\\{0}' is no escape in XSD")]
    UnknownEscape(char),
    #[error("expected {{…}} after \\p")]
    MissingProperty,
    #[error("'{0}' is no Unicode category or block")]
    UnknownProperty(String),
    #[error("a range or a count in it runs backwards, or is too large")]
    InvalidRange,
    #[error("it is nested deeper than the limit of {DEEPEST}")]
    TooDeep,
}

impl Pattern {
    /// Matches what any of `alternatives` matches.
    pub fn new(alternatives: &[&str]) -> Result<Self, PatternError> {
        starter::leave_to_worker();
        let mut translated = Vec::new();
        for &alternative in alternatives {
            let mut translator = Translator::new(alternative);
            translated.push(translator.branches()?);
            if !translator.rest.is_empty() {
                return Err(PatternError::UnopenedGroup);
            }
        }
        let syntax = regex_syntax::parse(&format!("^(?:{})$", translated.join("|")));
        Ok(Self(Engine::new(&syntax.map_err(|_| PatternError::InvalidRange)?)))
    }

    /// The texts that one pattern matches. A malformed one matches none.
    pub fn language(pattern: &str, languages: &mut Languages) -> Language {
        starter::leave_to_worker();
        let syntax = Translator::new(pattern).branches().ok().and_then(|text| regex_syntax::parse(&text).ok());
        syntax.map_or(Language::NOTHING, |syntax| languages.matching(&syntax))
    }

    /// Whether `wide` matches everything that `narrow` does. `false` also where it cannot be decided.
    pub fn is_within(narrow: &str, wide: &str) -> bool {
        let mut languages = Languages::default();
        let [narrow, wide] = [narrow, wide].map(|pattern| Self::language(pattern, &mut languages));
        languages.text_outside(narrow, wide) == Ok(None)
    }

    /// A character that is taken literally here, but that the standard wants escaped in its place.
    pub fn unescaped(pattern: &str) -> Option<char> {
        starter::leave_to_worker();
        let mut translator = Translator::new(pattern);
        translator.branches().ok().and(translator.unescaped)
    }

    pub fn matches(&self, text: &str) -> bool {
        starter::leave_to_worker();
        self.0.matches(text)
    }
}

struct Translator<'a> {
    rest: &'a str,
    depth: usize,
    unescaped: Option<char>,
}

enum Atom {
    Character(char),
    Class(String),
}

impl std::fmt::Display for Atom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Atom::Character(c) => write!(f, "\\x{{{:X}}}", *c as u32),
            Atom::Class(class) => f.write_str(class),
        }
    }
}

impl<'a> Translator<'a> {
    fn new(pattern: &'a str) -> Self {
        Self { rest: pattern, depth: 0, unescaped: None }
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Result<char, PatternError> {
        let c = self.rest.chars().next().ok_or(PatternError::UnexpectedEnd)?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn nested(&mut self, inside: fn(&mut Self) -> Result<String, PatternError>) -> Result<String, PatternError> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(PatternError::TooDeep);
        }
        inside(self).inspect(|_| self.depth -= 1)
    }

    fn branches(&mut self) -> Result<String, PatternError> {
        let mut out = String::new();
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            out += &match self.next()? {
                '|' => {
                    out.push('|');
                    continue;
                }
                '(' => {
                    let inner = self.nested(Self::branches)?;
                    self.eat(")").then(|| format!("(?:{inner})")).ok_or(PatternError::UnclosedGroup)?
                }
                '[' => self.class()?,
                '.' => r"[^\n\r]".to_owned(),
                '\\' => self.escape()?.to_string(),
                c @ ('?' | '*' | '+' | ']') => return Err(PatternError::MissingOperand(c)),
                c => {
                    self.unescaped = self.unescaped.or((c == '{').then_some(c));
                    Atom::Character(c).to_string()
                }
            };
            out += &self.quantifier()?;
        }
        Ok(out)
    }

    fn quantifier(&mut self) -> Result<String, PatternError> {
        if !self.eat("{") {
            return Ok(["?", "*", "+"].into_iter().find(|mark| self.eat(mark)).unwrap_or_default().to_owned());
        }
        let is_count = |count: &str| {
            count.starts_with(|c: char| c.is_ascii_digit()) && count.bytes().all(|b| b.is_ascii_digit() || b == b',')
        };
        let (count, rest) =
            self.rest.split_once('}').filter(|(count, _)| is_count(count)).ok_or(PatternError::MissingCount)?;
        self.rest = rest;
        Ok(format!("{{{count}}}"))
    }

    /// Reads what follows a `[`.
    fn class(&mut self) -> Result<String, PatternError> {
        let negation = if self.eat("^") { "^" } else { "" };
        let mut members = String::new();
        loop {
            if !members.is_empty() && self.eat("]") {
                return Ok(format!("[{negation}{members}]"));
            }
            if !members.is_empty() && self.eat("-[") {
                let subtracted = self.nested(Self::class)?;
                return self
                    .eat("]")
                    .then(|| format!("[[{negation}{members}]--{subtracted}]"))
                    .ok_or(PatternError::MisplacedSubtraction);
            }
            let is_inner = !members.is_empty() && !["-]", "--["].iter().any(|ending| self.rest.starts_with(ending));
            self.unescaped = self.unescaped.or((is_inner && self.rest.starts_with('-')).then_some('-'));
            let first = self.class_member()?;
            members += &first.to_string();
            let is_range = !["-]", "-[", "--["].iter().any(|ending| self.rest.starts_with(ending));
            if matches!(first, Atom::Character(_)) && is_range && self.eat("-") {
                members += &format!("-{}", self.class_member()?);
            }
        }
    }

    fn class_member(&mut self) -> Result<Atom, PatternError> {
        match self.next()? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(PatternError::UnescapedBracket(c)),
            c => Ok(Atom::Character(c)),
        }
    }

    fn escape(&mut self) -> Result<Atom, PatternError> {
        let letter = self.next()?;
        let members = match letter {
            'n' => return Ok(Atom::Character('\n')),
            'r' => return Ok(Atom::Character('\r')),
            't' => return Ok(Atom::Character('\t')),
            c if r"\|.?*+(){}-[]^".contains(c) => return Ok(Atom::Character(c)),
            's' | 'S' => r"\x20\t\n\r".to_owned(),
            'i' | 'I' => NAME_START.to_owned(),
            'c' | 'C' => format!("{NAME_START}{NAME_REST}"),
            'd' | 'D' => r"\p{Nd}".to_owned(),
            'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".to_owned(),
            'p' | 'P' => {
                let (name, rest) = self
                    .rest
                    .strip_prefix('{')
                    .and_then(|rest| rest.split_once('}'))
                    .ok_or(PatternError::MissingProperty)?;
                self.rest = rest;
                property(name).ok_or_else(|| PatternError::UnknownProperty(name.to_owned()))?
            }
            c => return Err(PatternError::UnknownEscape(c)),
        };
        Ok(Atom::Class(format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })))
    }
}

fn property(name: &str) -> Option<String> {
    // XSD 1.0 uses the block names of Unicode 3.1, a few of which have changed since.
    let wanted = match name.strip_prefix("Is") {
        None => return CATEGORIES.split(' ').any(|category| category == name).then(|| format!("\\p{{gc={name}}}")),
        Some("HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates") => return Some(NOTHING.to_owned()),
        Some("PrivateUse") => return Some(r"\p{Co}".to_owned()),
        Some("Greek") => "GreekandCoptic",
        Some("CombiningMarksforSymbols") => "CombiningDiacriticalMarksforSymbols",
        Some(block) => block,
    };
    let mut blocks =
        (0..=0x10FFFF).step_by(16).filter_map(char::from_u32).filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(wanted.chars()))?;
    Some(format!("\\x{{{:X}}}-\\x{{{:X}}}", block.start(), block.end()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_xsd_says() {
        for (pattern, good, bad) in [
            ("a|b+", "bb", "ab"),
            ("^a$", "^a$", "a"),
            ("[a-z-[aeiou]]{2}", "xy", "xa"),
            ("[+-]?\\d+", "-٣", "+"),
            ("\\i\\c*", "a-1", "1a"),
            ("\\w", "$", "_"),
            ("\\p{IsGreek}\\P{Lu}", "αa", "αA"),
            ("[&&a]", "&", "b"),
            (".", "é", "\r"),
            ("[\\p{L} ]{2,2000}", "é b", "é"),
            ("(\\w{1,1500}-){2}x?", "ab-c-", "ab-c-d-"),
            (".{1,65535}", "a", ""),
        ] {
            let compiled = Pattern::new(&[pattern]).unwrap();
            assert!(compiled.matches(good) && !compiled.matches(bad), "{pattern}");
        }
        for malformed in ["(", "a)", "[]", "[z-a]", "a{2,1}", "a**", "\\b", "\\p{Nope}", "(?i)a"] {
            assert!(Pattern::new(&[malformed]).is_err(), "{malformed}");
        }
    }

    #[test]
    fn inclusion_follows_the_language_and_not_the_spelling() {
        for (narrow, wide, holds) in [
            ("[A-Z]{3}", "[A-Z0-9]{2,4}", true),
            ("[A-Z0-9]{3}", "[A-Z]{3}", false),
            ("a+", "aa*", true),
            ("[0-9]{1,2}", "[0-9]|\\d\\d", true),
            ("\\d", "[0-9]", false),
            ("a*", "a+", false),
            ("\\p{L}{1,2000}", "[\\p{L} ]{1,1999}", false),
        ] {
            assert_eq!(Pattern::is_within(narrow, wide), holds, "{narrow} in {wide}");
        }
    }
}
