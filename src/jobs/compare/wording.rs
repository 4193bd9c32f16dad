//! A gap in words, and its code.

use super::attributes::wildcard;
use super::children::any_other;
use super::declarations::{default_at, values_of};
use super::gap::{Difference, Gap, Holder, Link, Remainder};
use super::walk::{Pair, Walk};
use crate::automata::{Matcher, Occurs};
use crate::instance::Child;
use crate::notation::naming::words_of;
use crate::schema::{Entity, Model, Term};
use crate::text::{excerpt, listing, with_runs};
use crate::values::{ValueSet, describe, describe_change};
use crate::xml::{Name, chars};

/// A code for when only the old schema allows something, and one for when only the new one does.
pub type Codes = [&'static str; 2];

pub const NAMESPACE: Codes = ["namespace-changed"; 2];
pub const NEWLY_CHECKED: Codes = ["wildcard-constrained", "wildcard-freed"];
pub const GRAMMAR: Codes = ["grammar-changed"; 2];
pub const ELEMENT: Codes = ["element-removed", "element-added"];
const TYPE: Codes = ["type-removed", "type-added"];
const ENTITY: Codes = ["entity-removed", "entity-added"];
const REDEFINED: Codes = ["entity-changed"; 2];
const DERIVED_TYPE: Codes = ["derived-type-removed", "derived-type-added"];
const ABSTRACT: Codes = ["type-made-abstract", "type-made-concrete"];
const NIL: Codes = ["nil-forbidden", "nil-allowed"];
const KEY: Codes = ["key-added", "key-removed"];
const KEY_VALUES: Codes = ["key-values-changed"; 2];
const CHILD: Codes = ["child-removed", "child-added"];
const WILDCARD: Codes = ["wildcard-narrowed", "wildcard-widened"];
const REQUIRED_CHILD: Codes = ["child-required", "child-optional"];
const MINIMUM: Codes = ["minimum-raised", "minimum-lowered"];
const MAXIMUM: Codes = ["maximum-lowered", "maximum-raised"];
const ARRANGEMENT: Codes = ["content-narrowed", "content-widened"];
const ATTRIBUTE: Codes = ["attribute-removed", "attribute-added"];
const ATTRIBUTE_WILDCARD: Codes = ["attribute-wildcard-narrowed", "attribute-wildcard-widened"];
const REQUIRED_ATTRIBUTE: Codes = ["attribute-required", "attribute-optional"];
const DECLARED: Codes = ["attribute-undeclared", "attribute-declared"];
const LISTED: Codes = ["values-removed", "values-added"];
const VALUE: Codes = ["value-narrowed", "value-widened"];
const TEXT: Codes = ["text-forbidden", "text-allowed"];
const LINK: Codes = ["link-changed"; 2];
const DEFAULT: Codes = ["default-changed"; 2];

pub const ALL_CODES: [Codes; 27] = [
    GRAMMAR,
    NAMESPACE,
    NEWLY_CHECKED,
    ELEMENT,
    TYPE,
    ENTITY,
    REDEFINED,
    DERIVED_TYPE,
    ABSTRACT,
    NIL,
    KEY,
    KEY_VALUES,
    CHILD,
    WILDCARD,
    REQUIRED_CHILD,
    MINIMUM,
    MAXIMUM,
    ARRANGEMENT,
    ATTRIBUTE,
    ATTRIBUTE_WILDCARD,
    REQUIRED_ATTRIBUTE,
    DECLARED,
    LISTED,
    VALUE,
    TEXT,
    LINK,
    DEFAULT,
];

fn codes(difference: &Difference) -> Codes {
    match difference {
        Difference::Root(_) => ELEMENT,
        Difference::Type(_) => TYPE,
        Difference::Entities(..) => ENTITY,
        Difference::Redefined(..) => REDEFINED,
        Difference::NamedType(_) => DERIVED_TYPE,
        Difference::NoNamedType => ABSTRACT,
        Difference::Nil => NIL,
        Difference::Key(_) => KEY,
        Difference::KeyValues(..) => KEY_VALUES,
        Difference::Anything => NEWLY_CHECKED,
        Difference::Child { .. } => CHILD,
        Difference::Strangers { .. } => WILDCARD,
        Difference::Fewer { own: Some(own), .. } if own.min > 0 => MINIMUM,
        Difference::Fewer { .. } => REQUIRED_CHILD,
        Difference::More { .. } => MAXIMUM,
        Difference::Arrangement { .. } => ARRANGEMENT,
        Difference::Attribute { .. } => ATTRIBUTE,
        Difference::OtherAttributes(_) => ATTRIBUTE_WILDCARD,
        Difference::Absence { .. } => REQUIRED_ATTRIBUTE,
        Difference::Declared(_) => DECLARED,
        Difference::Listed(..) => LISTED,
        Difference::Value(..) => VALUE,
        Difference::Text(_) => TEXT,
        Difference::Link(..) => LINK,
        Difference::Default(_) => DEFAULT,
    }
}

pub struct Wording {
    pub code: &'static str,
    pub description: String,
    /// The child or attribute, as the last step of a path.
    pub member: Option<String>,
    /// What sets it apart from another change of its kind in the same place.
    pub details: Vec<String>,
}

fn holder_in_words(holder: &Holder) -> String {
    holder.as_ref().map_or("its text".to_owned(), |name| format!("the attribute '{name}'"))
}

fn tag(name: &Name) -> String {
    if *name == any_other() { "an element that its wildcard lets in".to_owned() } else { format!("<{name}>") }
}

fn quoted_value(text: &str) -> String {
    const LONGEST_UNCOUNTED: usize = 12;
    let length = text.chars().count();
    let counted = if length > LONGEST_UNCOUNTED && text.chars().all(|c| text.starts_with(c)) || length > 60 {
        format!("'{}…' ({length} characters)", excerpt(&String::from_iter(text.chars().take(6))))
    } else {
        format!("'{}'", excerpt(&text.replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r")))
    };
    if text.is_empty() { "an empty value".to_owned() } else { counted }
}

fn count(limit: Option<u32>) -> String {
    limit.map_or("any number of".to_owned(), |limit| limit.to_string())
}

fn namespace_in_words(name: &Name) -> String {
    if name.namespace.is_empty() { "no namespace".to_owned() } else { name.namespace.clone() }
}

/// Stands in a key for texts that are too long to spell out there.
pub fn checksum<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    let mut crc = flate2::Crc::new();
    texts.into_iter().for_each(|text| crc.update(format!("{text}\0").as_bytes()));
    format!("{:08x}", crc.sum())
}

fn values_in_words(set: ValueSet<'_>) -> String {
    let schema = &set.compiled.schema;
    let base = set.type_id().map_or("no text".to_owned(), |id| describe(schema, id));
    let words = set.fixed.map_or(base.clone(), |only| format!("{base}, fixed {}", quoted_value(&only.text)));
    let listed = set.type_id().into_iter().flat_map(|id| schema.parts_of(id)).flat_map(|id| schema.enumeration_of(id));
    let texts = Vec::from_iter(listed.chain(set.fixed).map(|value| value.text.as_str()));
    let is_whole = texts.iter().all(|text| text.is_empty() || words.contains(&format!("'{text}'")));
    if is_whole { words } else { format!("{words}, checksum {}", checksum(texts)) }
}

impl Walk<'_> {
    /// The name of the element or type that a gap is about.
    pub fn subject(&self, index: Option<usize>, difference: &Difference) -> String {
        match (index, difference) {
            (Some(index), _) => self.name(index).to_string(),
            (None, Difference::Root(id) | Difference::Entities(id, _) | Difference::Redefined(id, _)) => {
                self.left()[*id].name.to_string()
            }
            (None, Difference::Type(id)) => self.left()[*id].name.clone().unwrap_or_default().to_string(),
            (None, _) => String::new(),
        }
    }

    /// Completes "no longer allows" and "now allows".
    pub fn allowance(&self, difference: &Difference) -> String {
        match difference {
            Difference::Root(_) if self.left().capabilities().declared_roots => "this element as a root".to_owned(),
            Difference::Root(_) => "this element".to_owned(),
            Difference::Type(_) => "itself as a type".to_owned(),
            Difference::Entities(_, names) | Difference::Redefined(_, names) => {
                format!("documents to use {}", listing(names, "or"))
            }
            Difference::NamedType(id) => format!("xsi:type=\"{}\"", self.left()[*id].name.clone().unwrap_or_default()),
            Difference::NoNamedType => "itself without xsi:type".to_owned(),
            Difference::Nil => "xsi:nil".to_owned(),
            Difference::Key(key) => format!("what breaks the constraint '{key}'"),
            Difference::KeyValues(holder, key) => {
                format!("the same values of {} under the constraint '{key}'", holder_in_words(holder))
            }
            Difference::Anything => "any content".to_owned(),
            Difference::Child { child, .. } => format!("the child <{}>", self.from.name(child)),
            Difference::Strangers { .. } => "elements that only its wildcard lets in".to_owned(),
            Difference::Fewer { name, .. } => format!("leaving out {}", tag(name)),
            Difference::More { name, own, .. } => format!("{} {}", count(own.max), tag(name)),
            Difference::Arrangement { word: None, .. } => "some long sequence of children".to_owned(),
            Difference::Arrangement { word: Some(word), .. } if word.is_empty() => {
                "itself to have no children".to_owned()
            }
            Difference::Arrangement { word: Some(word), .. } => {
                format!("the children ({})", with_runs(&Vec::from_iter(word.iter().map(|child| self.from.name(child)))))
            }
            Difference::Attribute { name, .. } | Difference::Declared(name) => format!("the attribute '{name}'"),
            Difference::OtherAttributes(_) => "any other attribute".to_owned(),
            Difference::Absence { name, .. } => format!("leaving out the attribute '{name}'"),
            Difference::Listed(holder, values) => {
                let values = Vec::from_iter(values.iter().map(|value| format!("'{}'", excerpt(value))));
                format!("{} as {}", values.join(", "), holder_in_words(holder))
            }
            Difference::Value(None, Some(text)) if text.is_empty() => "itself to be empty".to_owned(),
            Difference::Value(None, Some(text)) if chars::is_blank(text) => "white space".to_owned(),
            Difference::Value(holder, Some(text)) => format!("{} as {}", quoted_value(text), holder_in_words(holder)),
            Difference::Value(holder, None) | Difference::Default(holder) => {
                format!("some values as {}", holder_in_words(holder))
            }
            Difference::Text(_) => "text".to_owned(),
            Difference::Link(holder, Link::NameNoId) => format!("{} to name no ID", holder_in_words(holder)),
            Difference::Link(holder, Link::NameNoEntity) => format!("{} to name no entity", holder_in_words(holder)),
            Difference::Link(holder, Link::BeLeftOut) => {
                format!("leaving out {} where no element has the ID that is its default", holder_in_words(holder))
            }
            Difference::Link(holder, Link::Repeat) => format!("the same value twice as {}", holder_in_words(holder)),
            Difference::Link(holder, Link::BeReferredTo) => format!("references to {}", holder_in_words(holder)),
        }
    }

    /// `is_backward` says that this walk goes from the old schema to the new.
    pub fn wording(&self, index: Option<usize>, gap: &Gap, is_backward: bool) -> Wording {
        let difference = &gap.difference;
        let pair = index.map(|index| self.pair(index));
        let allowance = self.allowance(difference);
        let plain = match (is_backward, gap.is_certain) {
            (true, true) => format!("no longer allows {allowance}"),
            (false, true) => format!("now allows {allowance}"),
            (true, false) => format!("may no longer allow {allowance}; this cannot be decided"),
            (false, false) => format!("may now allow {allowance}; this cannot be decided"),
        };
        let description = self.phrase(index, difference, is_backward).unwrap_or(plain);
        let remark = pair.and_then(|pair| self.remark(pair, difference, is_backward));
        let new_side =
            pair.map(|pair| if is_backward { (self.to, pair.theirs) } else { (self.from.compiled, pair.ours) });
        let new_values = |holder: &Holder| {
            new_side.map(|(compiled, side)| values_in_words(values_of(compiled, side, holder.as_ref())))
        };
        let of_new = |own: Occurs, rival: Occurs| if is_backward { rival } else { own };
        let details = match difference {
            Difference::Entities(_, names) | Difference::Listed(_, names) => names.clone(),
            Difference::Redefined(_, names) => {
                let entities = self.right().entities.iter().filter(|(name, _)| names.contains(&format!("&{name};")));
                let texts = entities.map(|(_, entity)| if let Entity::Internal(text) = entity { text } else { "" });
                [names.clone(), vec![checksum(texts)]].concat()
            }
            // All that extend a built-in type are one finding.
            Difference::NamedType(_) if pair.is_some_and(|pair| pair.ours.type_id.builtin().is_some()) => Vec::new(),
            Difference::NamedType(id) => Vec::from_iter(self.left()[*id].name.as_ref().map(Name::to_string)),
            Difference::Key(key) => {
                let constraint = self.keys.iter().find(|constraint| constraint.name == *key);
                [key.to_string()].into_iter().chain(constraint.map(ToString::to_string)).collect()
            }
            Difference::KeyValues(_, key) => vec![key.to_string()],
            Difference::OtherAttributes(_) => {
                let any = new_side.and_then(|(compiled, side)| wildcard(&compiled.schema, side.type_id));
                Vec::from_iter(any.map(|any| any.namespaces.to_string()))
            }
            Difference::Strangers { .. } => {
                let model = new_side.and_then(|(compiled, side)| compiled.schema.model_of(side.type_id));
                let namespaces =
                    |term: &Term| if let Term::Any(any) = term { Some(any.namespaces.to_string()) } else { None };
                model.into_iter().flat_map(Model::symbols).filter_map(namespaces).collect()
            }
            Difference::Child { child, .. } => {
                let name = self.from.name(child);
                let mut siblings = pair.into_iter().flat_map(|pair| self.left().children_of(pair.ours.type_id));
                let is_namesake = |other: &Name| other.local == name.local && other.namespace != name.namespace;
                Vec::from_iter(siblings.any(|id| is_namesake(&self.left()[id].name)).then(|| namespace_in_words(name)))
            }
            Difference::Fewer { own: Some(own), rival, .. } if own.min > 0 => {
                vec![of_new(*own, *rival).min.to_string()]
            }
            Difference::More { own, rival, .. } => {
                vec![of_new(*own, *rival).max.map_or("unbounded".to_owned(), |max| max.to_string())]
            }
            Difference::Arrangement { word: Some(word), .. } => {
                word.iter().map(|child| self.from.name(child).to_string()).take(40).collect()
            }
            Difference::Value(holder, _) => Vec::from_iter(new_values(holder)),
            _ => Vec::new(),
        };
        let member = match difference {
            Difference::Child { child, .. } => Some(self.from.name(child).to_string()),
            Difference::Fewer { name, .. } | Difference::More { name, .. } => Some(name.to_string()),
            _ => difference.attribute().map(|name| format!("@{name}")),
        };
        let code = codes(difference)[usize::from(!is_backward)];
        Wording { code, description: description + &remark.unwrap_or_default(), member, details }
    }

    /// Where there is a plainer way to say it than by what is allowed.
    fn phrase(&self, index: Option<usize>, difference: &Difference, is_backward: bool) -> Option<String> {
        let subject = self.subject(index, difference);
        let either = |backward: String, forward: String| Some(if is_backward { backward } else { forward });
        let ordered = |own: String, rival: String| if is_backward { (own, rival) } else { (rival, own) };
        match difference {
            Difference::Root(_) if !self.left().capabilities().declared_roots => {
                either(format!("no longer declares <{subject}>"), format!("now declares <{subject}>"))
            }
            Difference::Root(_) => {
                either(format!("no longer allows <{subject}> as a root"), format!("now allows <{subject}> as a root"))
            }
            Difference::Redefined(_, names) => {
                Some(format!("defines {} differently, which old documents may not survive", listing(names, "and")))
            }
            Difference::OtherAttributes(name) if wildcard(self.right(), self.pair(index?).theirs.type_id).is_some() => {
                let [own, rival] = [(self.left(), self.pair(index?).ours), (self.right(), self.pair(index?).theirs)]
                    .map(|(schema, side)| wildcard(schema, side.type_id).map(|any| any.namespaces.to_string()));
                let (old, new) = ordered(own?, rival?);
                let by_namespace = format!("now allows other attributes of {new}, where it allowed those of {old}");
                let by_name =
                    format!("{} allows such attributes as '{name}'", if is_backward { "no longer" } else { "now" });
                Some(if old == new { by_name } else { by_namespace })
            }
            Difference::Type(_) => {
                either(format!("no longer defines the type {subject}"), format!("now defines the type {subject}"))
            }
            Difference::NamedType(_) if let Some(builtin) = self.pair(index?).ours.type_id.builtin() => {
                let what = format!("xsi:type to name types that extend {}", builtin.name());
                either(format!("no longer allows {what}"), format!("now allows {what}"))
            }
            Difference::Value(None, Some(text)) if text.is_empty() => {
                either("may no longer be empty".into(), "may now be empty".into())
            }
            Difference::NoNamedType => {
                either("now needs xsi:type, since its type is abstract".into(), "no longer needs xsi:type".into())
            }
            Difference::Key(key) => either(
                format!("has the new or changed constraint '{key}', which old documents may break"),
                format!("no longer has the constraint '{key}' as it was"),
            ),
            Difference::Fewer { name, own: None, .. } if *name != any_other() => {
                Some(format!("now requires the new child <{name}>"))
            }
            Difference::Fewer { name, own: Some(own), rival, .. } if own.min > 0 => {
                let (old, new) = ordered(own.min.to_string(), rival.min.to_string());
                Some(format!("now needs at least {new} {}, where it needed {old}", tag(name)))
            }
            Difference::Fewer { name, .. } => {
                either(format!("now requires {}", tag(name)), format!("no longer requires {}", tag(name)))
            }
            Difference::More { name, own, rival, .. } => {
                let limit =
                    |occurs: &Occurs| occurs.max.map_or("any number".to_owned(), |max| format!("at most {max}"));
                let (old, new) = ordered(limit(own), limit(rival));
                Some(format!("now allows {new} of {}, where it allowed {old}", tag(name)))
            }
            Difference::Absence { name, is_known: false } => Some(format!("now requires the new attribute '{name}'")),
            Difference::Absence { name, .. } => either(
                format!("now requires the attribute '{name}'"),
                format!("no longer requires the attribute '{name}'"),
            ),
            Difference::Declared(name) => either(
                format!("no longer declares the attribute '{name}', but its wildcard lets it in"),
                format!("now declares the attribute '{name}', which its wildcard let in before"),
            ),
            Difference::Default(holder) => {
                let pair = self.pair(index?);
                let [own, rival] = [(self.left(), pair.ours), (self.right(), pair.theirs)].map(|(schema, side)| {
                    default_at(schema, side, holder.as_ref()).map_or("none".to_owned(), quoted_value)
                });
                let (old, new) = ordered(own, rival);
                Some(format!("the default of {} was {old}, and is now {new}", holder_in_words(holder)))
            }
            _ => None,
        }
    }

    /// What helps to understand it, with the punctuation that joins it on.
    fn remark(&self, pair: Pair, difference: &Difference, is_backward: bool) -> Option<String> {
        match difference {
            Difference::Child { child, .. } if is_backward => {
                let lost = self.from.name(child);
                Some(match self.successor(pair, lost)? {
                    moved if moved.local == lost.local => {
                        format!(" in {}; it is now in {}", namespace_in_words(lost), namespace_in_words(moved))
                    }
                    renamed => format!("; it may have become <{renamed}>"),
                })
            }
            Difference::Arrangement { word: Some(word), rival } if is_backward => self.expectation(word, rival),
            Difference::Text(_) if self.right().model_of(pair.theirs.type_id).is_some() && is_backward => {
                Some("; it holds only elements now".to_owned())
            }
            Difference::Value(holder, _) => {
                let mut sets = [(self.from.compiled, pair.ours), (self.to, pair.theirs)]
                    .map(|(compiled, side)| values_of(compiled, side, holder.as_ref()));
                sets.rotate_left(usize::from(!is_backward));
                let [old, new] = sets;
                let mut changes =
                    describe_change((&old.compiled.schema, old.type_id()?), (&new.compiled.schema, new.type_id()?));
                let [was, is] = sets.map(|set| set.fixed.map_or("none".to_owned(), |only| quoted_value(&only.text)));
                changes.extend((was != is).then(|| format!("fixed value {was} → {is}")));
                (!changes.is_empty()).then(|| format!(" ({})", changes.join("; ")))
            }
            _ => None,
        }
    }

    /// The one child that only their type has, and whose name is like that of one which only ours has.
    fn successor(&self, pair: Pair, lost: &Name) -> Option<&Name> {
        const LEAST_LIKENESS: f64 = 0.8;
        let [own, rival] = [(self.left(), pair.ours), (self.right(), pair.theirs)]
            .map(|(schema, side)| Vec::from_iter(schema.children_of(side.type_id).map(|id| &schema[id].name)));
        let is_like = |old: &Name, new: &Name| {
            let [old, new] = [old, new].map(|name| words_of(&name.local).concat());
            old.contains(&new) || new.contains(&old) || strsim::jaro_winkler(&old, &new) >= LEAST_LIKENESS
        };
        let alike = Vec::from_iter(rival.iter().filter(|new| !own.contains(new) && is_like(lost, new)));
        let [&successor] = alike[..] else { return None };
        (own.iter().filter(|old| !rival.contains(old) && is_like(old, successor)).count() == 1).then_some(successor)
    }

    /// What their model wants at the point where it stops following a word.
    fn expectation(&self, word: &[Child], rival: &Remainder) -> Option<String> {
        let matcher = Matcher::new(&rival.model);
        let mut progress = matcher.start();
        let mut place = "first".to_owned();
        for name in word.iter().map(|child| self.from.name(child)).filter(|name| !rival.ignored.contains(name)) {
            let (next, _) = matcher.step(&progress, |symbol| symbol == name);
            if next.width() == 0 {
                return Some(format!("; <{name}> cannot come {place}"));
            }
            progress = next;
            place = format!("after <{name}> there");
        }
        let expected = indexmap::IndexSet::<&Name>::from_iter(matcher.expected(&progress).0);
        (!expected.is_empty())
            .then(|| format!("; it needs more, such as {}", listing(expected.into_iter().map(tag), "or")))
    }
}
