//! One declaration as tokens, seen through its parameter entities, and edits to those tokens.
//!
//! An edit inside an entity is made there, unless that entity is to be spared. Then it is written out in place, one
//! level deep, so that nothing else changes.

use std::ops::Range;

use similar::DiffTag;

use crate::notation::patch::{Edit, spliced};
use crate::text::Span;
use crate::text::diff::align;
use crate::xml::chars;
use crate::xml::dtd::{Dtd, EntityContent};

pub enum Lexeme<'t> {
    Token(&'t str),
    Reference(&'t str),
}

pub fn lex(text: &str) -> impl Iterator<Item = (Range<usize>, Lexeme<'_>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = text[at..].trim_ascii_start();
        let start = text.len() - rest.len();
        let first = rest.chars().next()?;
        let length = match first {
            '%' => rest.find(';').map_or(1, |end| end + 1),
            '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            '#' => 1 + chars::token_length(&rest[1..]),
            _ => chars::token_length(rest).max(first.len_utf8()),
        };
        at = start + length;
        Some((
            start..at,
            if first == '%' && length > 2 {
                Lexeme::Reference(&rest[1..length - 1])
            } else {
                Lexeme::Token(&rest[..length])
            },
        ))
    })
}

/// The text between the quotes of a parameter entity that has some.
pub fn literal_of(dtd: &Dtd, name: &str) -> Option<Span> {
    let entity = dtd.parameters.get(name).filter(|entity| matches!(entity.content, EntityContent::Internal(_)))?;
    let text = dtd.sources.get(entity.span.source).text.get(entity.span.start..entity.span.end)?;
    let open = text.find(['"', '\''])?;
    let close = text.rfind(&text[open..=open]).filter(|&close| close > open)?;
    Some(Span { start: entity.span.start + open + 1, end: entity.span.start + close, ..entity.span })
}

/// The declaration itself, or the literal of an entity in it.
struct Frame {
    span: Span,
    /// The frame with the reference to it, and where that is.
    parent: Option<(usize, Range<usize>)>,
    is_spared: bool,
    edits: Vec<Edit>,
}

pub struct Token {
    pub text: String,
    frame: usize,
    range: Range<usize>,
}

pub struct Expansion<'a> {
    dtd: &'a Dtd,
    frames: Vec<Frame>,
    pub tokens: Vec<Token>,
    /// The frames in which a parenthesis is added or removed.
    regrouped: Vec<usize>,
}

impl<'a> Expansion<'a> {
    pub fn new(dtd: &'a Dtd, declaration: Span, spares: &dyn Fn(&str) -> bool) -> Option<Self> {
        let root = Frame { span: declaration, parent: None, is_spared: false, edits: Vec::new() };
        let mut expansion = Self { dtd, frames: vec![root], tokens: Vec::new(), regrouped: Vec::new() };
        expansion.read(0, spares)?;
        Some(expansion).filter(|expansion| {
            expansion.tokens.len() > 4 && expansion.tokens.last().is_some_and(|last| last.text == ">")
        })
    }

    fn text(&self, frame: usize) -> &'a str {
        &self.dtd.sources.get(self.frames[frame].span.source).text
    }

    fn read(&mut self, frame: usize, spares: &dyn Fn(&str) -> bool) -> Option<()> {
        let span = self.frames[frame].span;
        for (range, lexeme) in lex(&self.text(frame)[span.start..span.end]) {
            let range = span.start + range.start..span.start + range.end;
            let text = match lexeme {
                Lexeme::Token(token) => token,
                Lexeme::Reference(name) => match &self.dtd.parameters.get(name)?.content {
                    // A name may be put together from several entities, and is one token all the same.
                    EntityContent::Internal(replacement) if chars::is_name(replacement.text.trim()) => {
                        replacement.text.trim()
                    }
                    _ if self.ancestors(frame).count() > crate::xml::limits::ENTITY_DEPTH => return None,
                    _ => {
                        let is_spared = self.frames[frame].is_spared || spares(name);
                        self.frames.push(Frame {
                            span: literal_of(self.dtd, name)?,
                            parent: Some((frame, range)),
                            is_spared,
                            edits: Vec::new(),
                        });
                        self.read(self.frames.len() - 1, spares)?;
                        continue;
                    }
                },
            };
            match self.tokens.last_mut().filter(|last| {
                last.frame == frame
                    && last.range.end == range.start
                    && chars::is_name(&last.text)
                    && chars::is_nmtoken(text)
            }) {
                Some(start) => (start.text, start.range.end) = ([&start.text, text].concat(), range.end),
                None => self.tokens.push(Token { text: text.to_owned(), frame, range }),
            }
        }
        Some(())
    }

    fn ancestors(&self, frame: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(frame), |&frame| self.frames[frame].parent.as_ref().map(|parent| parent.0))
    }

    /// The innermost frame that holds the gap before token `next`, and the gap's ends there.
    fn gap(&self, next: usize) -> (usize, Range<usize>) {
        let places = |token: &Token| {
            Vec::from_iter(std::iter::successors(Some((token.frame, token.range.clone())), |place| {
                self.frames[place.0].parent.clone()
            }))
        };
        let before = places(&self.tokens[next - 1]);
        let after = places(&self.tokens[next]);
        let common = before.iter().find_map(|(frame, left)| {
            after.iter().find(|other| other.0 == *frame).map(|(_, right)| (*frame, left.end..right.start))
        });
        common.unwrap_or((0, 0..0))
    }

    fn push(&mut self, frame: usize, range: Range<usize>, text: String) {
        let source = self.frames[frame].span.source;
        self.frames[frame].edits.push(Edit { source, range, text });
    }

    /// Puts text at the end of the declaration's last token but one.
    pub fn append(&mut self, text: String) {
        let (frame, gap) = self.gap(self.tokens.len() - 1);
        self.push(frame, gap.start..gap.start, text);
    }

    /// Where the token, or the reference that brings it in, starts in the declaration's own text.
    pub fn own_offset(&self, token: usize) -> usize {
        let Token { frame, range, .. } = &self.tokens[token];
        self.ancestors(*frame)
            .filter_map(|frame| self.frames[frame].parent.as_ref())
            .last()
            .map_or(range.start, |reference| reference.1.start)
    }

    /// Makes the tokens in `part` read as `new`, by the fewest edits. `spell` joins tokens in the file's style.
    pub fn rewrite(&mut self, part: Range<usize>, new: &str, spell: &dyn Fn(&[&str]) -> String) {
        let new = Vec::from_iter(lex(new).map(|(range, _)| &new[range]));
        let old = Vec::from_iter(self.tokens[part.clone()].iter().map(|token| token.text.clone()));
        let changes = align(&with_owners(old.iter().map(String::as_str)), &with_owners(new.iter().copied()));
        let changes = Vec::from_iter(changes.iter().filter(|change| change.tag() != DiffTag::Equal));
        // The same name twice can still leave a kept suffix behind a change; then that goes with it.
        let changes = Vec::from_iter(changes.iter().map(|change| {
            let further = usize::from(old.get(change.old_range().end).is_some_and(|next| is_suffix(next)));
            (
                change.old_range().start..change.old_range().end + further,
                change.new_range().start..change.new_range().end + further,
            )
        }));
        for (removed, inserted) in &changes {
            let start = part.start + removed.start;
            let mut added = new[inserted.clone()].to_vec();
            let next =
                if changes.len() == 1 && removed.is_empty() { self.slide(start, &mut added, &part) } else { start };
            // Nothing may stand between a particle and its suffix, not even the end of an entity.
            if added.first().is_some_and(|first| is_suffix(first)) {
                let Token { frame, range, text } = &self.tokens[next - 1];
                match self.text(*frame)[range.clone()].starts_with('%') {
                    true => self.push(*frame, range.clone(), [text, added.remove(0)].concat()),
                    false => self.push(*frame, range.end..range.end, added.remove(0).to_owned()),
                }
            }
            if !removed.is_empty() {
                self.replace(start..part.start + removed.end, spell(&added));
                continue;
            }
            let (frame, gap) = self.gap(next);
            let follows = added.first().is_some_and(|first| [",", "|", ")"].contains(first));
            let is_word = |token: &str| token.ends_with(|c: char| c.is_alphanumeric() || "\"'".contains(c));
            let space = if added.last().is_some_and(|last| is_word(last)) && is_word(&self.tokens[next].text) {
                " "
            } else {
                ""
            };
            self.regrouped.extend(added.iter().any(|token| ["(", ")"].contains(token)).then_some(frame));
            if !added.is_empty() {
                self.push(frame, if follows { gap.start..gap.start } else { gap.end..gap.end }, spell(&added) + space);
            }
        }
    }

    /// An insertion can often be made a little earlier or later with the same result. This finds the
    /// place that is inside the fewest entities, and of those one that follows a separator.
    fn slide(&self, next: usize, added: &mut Vec<&str>, part: &Range<usize>) -> usize {
        let mut place = next;
        let mut run = added.clone();
        while place > part.start && run.last() == Some(&self.tokens[place - 1].text.as_str()) {
            run.rotate_right(1);
            place -= 1;
        }
        let mut options = vec![(place, run.clone())];
        while place < part.end && run[0] == self.tokens[place].text {
            run.rotate_left(1);
            place += 1;
            options.push((place, run.clone()));
        }
        let awkwardness = |(place, run): &(usize, Vec<&str>)| {
            (
                is_suffix(run[0]) && run.len() > 1,
                self.ancestors(self.gap(*place).0).count(),
                ![",", "|"].contains(&run[0]),
            )
        };
        let (place, run) = options.into_iter().min_by_key(awkwardness).unwrap_or((next, run));
        *added = run;
        place
    }

    fn replace(&mut self, tokens: Range<usize>, mut text: String) {
        for index in tokens.clone() {
            let Token { frame, range, text: old } = &self.tokens[index];
            let frame = *frame;
            let mut range = range.clone();
            self.regrouped.extend((["(", ")"].contains(&old.as_str()) || text.contains(['(', ')'])).then_some(frame));
            let previous = &self.tokens[index - 1];
            let next = &self.tokens[index + 1];
            // The space goes with what is removed, and a new separator brings its own.
            if previous.frame == frame
                && (index > tokens.start
                    || text.starts_with([' ', ','])
                    || (text.is_empty() && ![",", "|", "("].contains(&previous.text.as_str())))
            {
                range.start = previous.range.end;
            } else if text.is_empty() && tokens.len() == 1 && next.frame == frame {
                range.end = next.range.start;
            }
            let is_last = index + 1 == tokens.end;
            if is_last
                && next.frame == frame
                && (text.ends_with(' ') || ([",", "|"].contains(&old.as_str()) && tokens.len() > 1))
            {
                range.end = next.range.start;
            }
            self.push(frame, range, std::mem::take(&mut text));
        }
    }

    /// In a literal, `%prefix;:name` is one name. In a declaration a reference is padded with spaces,
    /// so such names must be spelt out when the literal moves there.
    fn glued_names(&self, frame: usize, edits: &[Edit]) -> Vec<Edit> {
        let is_glued = |token: &&Token| {
            let written = &self.text(frame)[token.range.clone()];
            chars::is_name(&token.text) && written.contains('%') && lex(written).count() > 1
        };
        let is_untouched = |token: &&Token| {
            edits.iter().all(|edit| edit.range.end <= token.range.start || edit.range.start >= token.range.end)
        };
        let spelt = |token: &Token| Edit {
            source: self.frames[frame].span.source,
            range: token.range.clone(),
            text: token.text.clone(),
        };
        self.tokens
            .iter()
            .filter(|token| token.frame == frame)
            .filter(is_glued)
            .filter(is_untouched)
            .map(spelt)
            .collect()
    }

    pub fn finish(mut self) -> Vec<Edit> {
        // A group must start and end in one entity.
        let is_torn = self.regrouped.windows(2).any(|pair| pair[0] != pair[1]);
        let mut edits = Vec::new();
        for index in (0..self.frames.len()).rev() {
            let text = self.text(index);
            let &Frame { span, is_spared, .. } = &self.frames[index];
            let mut own = std::mem::take(&mut self.frames[index].edits);
            own.sort_by_key(|edit| (edit.range.start, edit.range.end));
            match self.frames[index].parent.clone() {
                _ if own.is_empty() => {}
                Some((parent, reference)) if is_spared || is_torn => {
                    own.extend(self.glued_names(index, &own));
                    own.sort_by_key(|edit| (edit.range.start, edit.range.end));
                    self.push(parent, reference, spliced(text, span.start..span.end, &own).trim().to_owned());
                }
                Some(_) => edits.extend(
                    own.into_iter()
                        .map(|edit| Edit { text: within_quotes(&edit.text, &text[span.end..=span.end]), ..edit }),
                ),
                None => edits.extend(own),
            }
        }
        edits
    }
}

/// A suffix is the same token only after the same token, so that it never ends up apart from its particle.
fn with_owners<'t>(tokens: impl Iterator<Item = &'t str>) -> Vec<(&'t str, &'t str)> {
    tokens
        .scan("", |previous, token| {
            Some((token, Some(std::mem::replace(previous, token)).filter(|_| is_suffix(token)).unwrap_or_default()))
        })
        .collect()
}

fn is_suffix(token: &str) -> bool {
    ["?", "*", "+"].contains(&token)
}

fn within_quotes(text: &str, quote: &str) -> String {
    let (other, escaped) = if quote == "\"" { ("'", "&#34;") } else { ("\"", "&#39;") };
    text.replace(quote, if text.contains(other) { escaped } else { other })
}
