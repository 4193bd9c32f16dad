//! The restrictions on a simplified grammar (section 7).

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::Read;
use super::simplify::Places;
use crate::schema::NameClass;
use crate::schema::grammar::{Declaration, Grammar, Pattern, PatternId, Patterns};
use crate::text::{Sources, Span};

/// What a pattern stands in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Setting {
    Start,
    Element,
    /// In an element, under `oneOrMore`.
    Repetition,
    /// In an element, under a group or an interleave under `oneOrMore`.
    RepeatedGroup,
    Attribute,
    List,
    Exception,
}

/// Section 7.2. Only the first two can be put together with each other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ContentType {
    Empty,
    Complex,
    Simple,
}

struct Checker<'c> {
    patterns: &'c Patterns,
    declaration: &'c dyn Fn(usize) -> &'c Declaration,
    places: &'c Places,
    known: FxHashMap<(PatternId, Setting), ContentType>,
    /// The groups and interleaves whose two sides have been compared.
    compared: FxHashSet<PatternId>,
}

/// The error is a place and a message.
type Checked<T> = Result<T, (Span, String)>;

pub fn check(grammar: &Grammar, places: &Places, sources: &Sources) -> Read<()> {
    let declaration = |index: usize| &grammar.declarations[index];
    let mut checker = Checker::new(&grammar.patterns, &declaration, places);
    let contents = grammar.elements.iter().map(|&index| declaration(index));
    let contents = contents.map(|element| (element.content, Setting::Element, element.span));
    std::iter::once((grammar.start, Setting::Start, places[&grammar.start]))
        .chain(contents)
        .try_for_each(|(id, setting, place)| checker.pattern(id, setting, place).map(drop))
        .map_err(|(place, message)| sources.error(place, message))
}

/// Whether the element at `place` could have this content.
pub fn is_legal_content<'c>(
    patterns: &Patterns,
    declaration: impl Fn(usize) -> &'c Declaration,
    content: PatternId,
    place: Span,
) -> bool {
    Checker::new(patterns, &|index| declaration(index), &Places::default())
        .pattern(content, Setting::Element, place)
        .is_ok()
}

fn in_words(pattern: &Pattern) -> &'static str {
    match pattern {
        Pattern::Empty => "an empty or optional pattern",
        Pattern::Text => "text",
        Pattern::Group(..) => "a group",
        Pattern::Interleave(..) => "an interleave",
        Pattern::OneOrMore(_) => "a repetition",
        Pattern::List(_) => "a list",
        Pattern::Data(..) | Pattern::Value(_) => "a value",
        Pattern::Attribute(..) => "an attribute",
        _ => "an element",
    }
}

/// Section 7.1. Completes "cannot stand".
fn prohibition(pattern: &Pattern, setting: Setting) -> Option<&'static str> {
    use Pattern::{Attribute, Choice, Data, Element, Interleave, List, NotAllowed, Text, Value};
    match (setting, pattern) {
        (Setting::Start, Choice(_) | Element(_) | NotAllowed)
        | (Setting::Exception, Choice(_) | Data(..) | Value(_) | NotAllowed) => None,
        (Setting::Start, _) => Some("at the start, which must be one element"),
        (Setting::Exception, _) => Some("in the exception of a datatype"),
        (Setting::RepeatedGroup, Attribute(..)) => Some("in a group that repeats"),
        (Setting::Attribute, Attribute(..) | Element(_)) => Some("in an attribute"),
        (Setting::List, List(_) | Element(_) | Attribute(..) | Text | Interleave(..)) => Some("in a list"),
        _ => None,
    }
}

impl<'c> Checker<'c> {
    fn new(patterns: &'c Patterns, declaration: &'c dyn Fn(usize) -> &'c Declaration, places: &'c Places) -> Self {
        Self { patterns, declaration, places, known: FxHashMap::default(), compared: FxHashSet::default() }
    }

    /// `outer` is the place of the pattern around it.
    fn pattern(&mut self, id: PatternId, setting: Setting, outer: Span) -> Checked<ContentType> {
        if let Some(&known) = self.known.get(&(id, setting)) {
            return Ok(known);
        }
        let pattern = &self.patterns[id];
        // These are the same pattern wherever they are written, so their first place may be far away.
        let is_shared = matches!(pattern, Pattern::Empty | Pattern::Text | Pattern::Data(..));
        let place = self.places.get(&id).copied().filter(|_| !is_shared).unwrap_or(outer);
        let fail = |message: &str| Err((place, message.to_owned()));
        if let Some(setting) = prohibition(pattern, setting) {
            return fail(&format!("{} cannot stand {setting}", in_words(pattern)));
        }
        let inner = match (pattern, setting) {
            (Pattern::OneOrMore(_), Setting::Element) => Setting::Repetition,
            (Pattern::Group(..) | Pattern::Interleave(..), Setting::Repetition) => Setting::RepeatedGroup,
            (Pattern::Attribute(..), _) => Setting::Attribute,
            (Pattern::List(_), _) => Setting::List,
            (Pattern::Data(..), _) => Setting::Exception,
            _ => setting,
        };
        let parts: Vec<ContentType> = Patterns::parts(pattern)
            .into_iter()
            .map(|part| self.pattern(part, inner, place))
            .collect::<Checked<_>>()?;
        let widest = parts.iter().copied().max().unwrap_or(ContentType::Empty);
        let is_crowded =
            widest == ContentType::Simple && !parts.contains(&ContentType::Empty) && setting != Setting::List;
        let content_type = match *pattern {
            Pattern::Group(..) | Pattern::Interleave(..) | Pattern::OneOrMore(_) if is_crowded => {
                return fail(
                    "a value cannot repeat, or stand beside text, an element or another value; perhaps a list is meant",
                );
            }
            Pattern::Attribute(index, _)
                if setting != Setting::Repetition && (self.declaration)(index).names.namespaces().is_some() =>
            {
                return fail("an attribute with a wildcard for a name must repeat");
            }
            Pattern::Group(first, second) | Pattern::Interleave(first, second) => {
                self.compare(id, [first, second], place)?;
                widest
            }
            Pattern::Attribute(..) => ContentType::Empty,
            Pattern::Data(..) | Pattern::Value(_) | Pattern::List(_) => ContentType::Simple,
            Pattern::Text | Pattern::Element(_) => ContentType::Complex,
            _ => widest,
        };
        self.known.insert((id, setting), content_type);
        Ok(content_type)
    }

    /// Sections 7.3 and 7.4: the two sides share no attribute, and those of an interleave no element or text either.
    fn compare(&mut self, id: PatternId, sides: [PatternId; 2], place: Span) -> Checked<()> {
        let Self { patterns, declaration, .. } = *self;
        if !self.compared.insert(id) {
            return Ok(());
        }
        let interleaves = matches!(patterns[id], Pattern::Interleave(..));
        let matters = |&leaf: &PatternId| interleaves || matches!(patterns[leaf], Pattern::Attribute(..));
        let [left, right] = sides.map(|side| Vec::from_iter(patterns.leaves(side, false).into_iter().filter(matters)));
        let named =
            |names: &NameClass| names.names().next().map_or("of a wildcard".to_owned(), |name| format!("'{name}'"));
        for (own, other) in
            left.iter().flat_map(|&own| right.iter().map(move |&other| (&patterns[own], &patterns[other])))
        {
            let (index, message) = match (own, other) {
                (Pattern::Text, Pattern::Text) => {
                    return Err((place, "both sides of this interleave have text".to_owned()));
                }
                (&Pattern::Attribute(own, _), &Pattern::Attribute(other, _))
                    if declaration(own).names.overlaps(&declaration(other).names) =>
                {
                    (
                        other,
                        format!("the attribute {} could occur twice on one element", named(&declaration(other).names)),
                    )
                }
                (&Pattern::Element(own), &Pattern::Element(other))
                    if declaration(own).names.overlaps(&declaration(other).names) =>
                {
                    (
                        other,
                        format!("the element {} is on both sides of an interleave", named(&declaration(other).names)),
                    )
                }
                _ => continue,
            };
            return Err((declaration(index).span, message));
        }
        Ok(())
    }
}
