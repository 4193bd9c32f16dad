//! Where the cursor is in a text that need not be well-formed.

use quick_xml::events::Event;

use crate::xml::{Name, XML_NAMESPACE, chars};

/// A start tag as it is written.
#[derive(Clone, Default)]
pub struct StartTag<'t> {
    pub name: &'t str,
    pub attributes: Vec<(&'t str, &'t str)>,
}

pub struct OpenElement<'t> {
    pub tag: StartTag<'t>,
    /// Those that have ended.
    pub children: Vec<StartTag<'t>>,
}

/// Each has what is typed so far of the word at the cursor.
pub enum Spot<'t> {
    Content(&'t str),
    ElementName(&'t str),
    EndTag(&'t str),
    AttributeName(StartTag<'t>, &'t str),
    /// With the attribute's name.
    AttributeValue(StartTag<'t>, &'t str, &'t str),
}

pub struct Context<'t> {
    /// The first stands for the document, and has no name.
    pub open: Vec<OpenElement<'t>>,
    pub spot: Spot<'t>,
}

/// The finished attributes at the start of a text, and the rest of it.
pub fn attributes(mut rest: &str) -> (Vec<(&str, &str)>, &str) {
    let mut found = Vec::new();
    while let Some((name, quote, value)) = attribute_start(rest) {
        let Some((value, after)) = value.split_once(quote) else { break };
        found.push((name, value));
        rest = after;
    }
    (found, rest)
}

/// The name, the opening quote, and what follows that.
fn attribute_start(text: &str) -> Option<(&str, char, &str)> {
    let (name, rest) = split_name(text.trim_start());
    let rest = rest.trim_start().strip_prefix('=')?.trim_start();
    let quote = rest.chars().next().filter(|quote| "\"'".contains(*quote) && !name.is_empty())?;
    Some((name, quote, &rest[1..]))
}

pub fn split_name(text: &str) -> (&str, &str) {
    text.split_at(chars::token_length(text))
}

/// `text` starts after the `<`. Also returns what follows the last finished attribute.
fn start_tag(text: &str) -> (StartTag<'_>, &str) {
    let (name, rest) = split_name(text);
    let (attributes, rest) = attributes(rest);
    (StartTag { name, attributes }, rest)
}

/// Hands over each token with its text, for as long as `visit` says yes. Returns what could not be read.
fn scan<'t>(text: &'t str, mut visit: impl FnMut(&Event<'t>, &'t str) -> bool) -> &'t str {
    let mut reader = quick_xml::Reader::from_str(text);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    loop {
        let rest = text.get(reader.buffer_position() as usize..).unwrap_or_default();
        match reader.read_event() {
            Ok(Event::Eof) | Err(_) => return rest,
            Ok(event) if visit(&event, &rest[..rest.len() - (text.len() - reader.buffer_position() as usize)]) => {}
            Ok(_) => return "",
        }
    }
}

/// The siblings after the cursor.
pub fn following_siblings(after: &str) -> Vec<StartTag<'_>> {
    let mut siblings = Vec::new();
    let mut depth = 0_usize;
    scan(after, |event, written| {
        if depth == 0 && matches!(event, Event::Start(_) | Event::Empty(_)) {
            siblings.push(start_tag(&written[1..]).0);
        }
        match event {
            Event::End(_) if depth == 0 => return false,
            Event::End(_) => depth -= 1,
            Event::Start(_) => depth += 1,
            _ => {}
        }
        true
    });
    siblings
}

impl<'t> Context<'t> {
    /// `None` in a comment, a CDATA section, a processing instruction or a DOCTYPE.
    pub fn of(before: &'t str) -> Option<Self> {
        let mut open = vec![OpenElement { tag: StartTag::default(), children: Vec::new() }];
        let unread = scan(before, |event, written| {
            let tag = || start_tag(written.trim_start_matches(['<', '/'])).0;
            let ended = match event {
                Event::Start(_) => {
                    open.push(OpenElement { tag: tag(), children: Vec::new() });
                    None
                }
                Event::Empty(_) => Some(tag()),
                Event::End(_) => {
                    let depth =
                        open.iter().rposition(|element| element.tag.name == tag().name).filter(|&depth| depth > 0);
                    depth.and_then(|depth| open.drain(depth..).next()).map(|element| element.tag)
                }
                _ => None,
            };
            open.last_mut().into_iter().for_each(|parent| parent.children.extend(ended.clone()));
            true
        });
        let spot = match unread.strip_prefix('<') {
            None => Spot::Content(before.rsplit('>').next()?.trim_start()),
            Some(rest) if rest.starts_with(['!', '?']) => return None,
            Some(rest) if rest.starts_with('/') => Spot::EndTag(&rest[1..]),
            Some(rest) if split_name(rest).1.is_empty() => Spot::ElementName(rest),
            Some(rest) => {
                let (tag, rest) = start_tag(rest);
                match attribute_start(rest) {
                    Some((name, _, typed)) => Spot::AttributeValue(tag, name, typed),
                    None if split_name(rest.trim_start()).1.is_empty() => Spot::AttributeName(tag, rest.trim_start()),
                    None => return None,
                }
            }
        };
        Some(Self { open, spot })
    }
}

/// The namespaces that some nested tags bind, by prefix, the innermost last.
#[derive(Clone)]
pub struct Bindings<'t>(Vec<(&'t str, &'t str)>);

impl<'t> Bindings<'t> {
    pub fn new() -> Self {
        Self(vec![("", ""), ("xml", XML_NAMESPACE)])
    }

    pub fn within(&self, tag: &StartTag<'t>) -> Self {
        let binding = |&(name, namespace): &(&'t str, &'t str)| match name.strip_prefix("xmlns")? {
            "" => Some(("", namespace)),
            rest => Some((rest.strip_prefix(':')?, namespace)),
        };
        Self(self.0.iter().copied().chain(tag.attributes.iter().filter_map(binding)).collect())
    }

    pub fn namespace(&self, prefix: &str) -> Option<&'t str> {
        self.0.iter().rfind(|binding| binding.0 == prefix).map(|binding| binding.1)
    }

    /// An attribute without a prefix is in no namespace.
    pub fn resolve(&self, written: &str, is_attribute: bool) -> Name {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let namespace = self.namespace(prefix).filter(|_| !is_attribute || !prefix.is_empty());
        Name { prefix: prefix.to_owned(), ..Name::new(namespace.unwrap_or_default(), local) }
    }

    pub fn prefix_for(&self, namespace: &str, is_attribute: bool) -> Option<&'t str> {
        let is_usable =
            |prefix: &&str| self.namespace(prefix) == Some(namespace) && !(is_attribute && prefix.is_empty());
        self.0.iter().map(|binding| binding.0).filter(is_usable).min_by_key(|prefix| prefix.len())
    }
}
