//! Names the types of an inferred schema, for what their elements have in common.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::dialect_summary::DialectSummary;
use super::{Evidence, Style};
use crate::notation::naming::{Namer, pascal_case, split_name, type_name};
use crate::schema::{ComplexType, Content, Schema, SimpleType, Term, TypeId};
use crate::xml::Name;

/// A shorter word, such as the `To` of `shipTo`, does not name a type.
const SHORTEST_WORD: usize = 3;
/// A name joined from two is no longer than this.
const LONGEST_PAIR: usize = 32;

/// Stands for the name of a type that is to have one in this namespace.
pub fn unnamed_in(namespace: &str) -> Name {
    Name::new(namespace, "")
}

pub fn is_unnamed(name: &Name) -> bool {
    name.local.is_empty()
}

/// The elements or attributes that have one type.
#[derive(Default)]
struct Users<'a> {
    /// By local name, how often the documents have it.
    names: IndexMap<&'a str, u64>,
    /// The local names of their parents, or of the elements that have these attributes.
    parents: BTreeSet<Option<&'a str>>,
    /// The namespace of the first.
    namespace: &'a str,
    count: usize,
    /// XSD can extend only a type with a name.
    is_base: bool,
}

impl<'a> Users<'a> {
    fn add(&mut self, name: &'a str, namespace: &'a str, instances: u64) {
        *self.names.entry(name).or_default() += instances;
        if self.count == 0 {
            self.namespace = namespace;
        }
        self.count += 1;
    }
}

pub fn name_types(schema: &mut Schema, summary: &DialectSummary, evidence: &[Evidence], style: Option<Style>) {
    let users = users(schema, summary, evidence);
    let mut types_named_for: BTreeMap<&str, usize> = BTreeMap::new();
    for (_, users) in users.iter().filter(|(id, users)| users.names.len() == 1 && schema[**id].complex().is_some()) {
        *types_named_for.entry(users.names.keys()[0]).or_default() += 1;
    }
    let mut namers: BTreeMap<String, Namer> = BTreeMap::new();
    for name in schema.types.iter().flat_map(|known| &known.name) {
        namers.entry(name.namespace.clone()).or_default().reserve(&name.local);
    }
    // A type with one name to take from has the first claim to it, and a complex type before a simple one.
    let mut in_turn = Vec::from_iter(&users);
    in_turn.sort_by_key(|(id, users)| {
        (schema[**id].complex().is_none(), users.names.len() > 1, std::cmp::Reverse(users.count))
    });
    let mut names = Vec::new();
    for (&id, users) in in_turn {
        let is_wanted = users.count > 1 || users.is_base || style == Some(Style::VenetianBlind);
        let home = match (&schema[id].name, schema[id].simple()) {
            (Some(name), _) if is_unnamed(name) => &name.namespace,
            (None, Some(SimpleType::Union(_))) => users.namespace,
            (None, _) if is_wanted => users.namespace,
            _ => continue,
        };
        let wishes = wishes(schema, id, users, types_named_for.get(users.names.keys()[0]) > Some(&1));
        let local = namers.entry(home.to_owned()).or_default().pick(&Vec::from_iter(wishes.iter().map(String::as_str)));
        names.push((id, Name::new(home, &local)));
    }
    for (id, name) in names {
        schema[id].name = Some(name);
    }
}

fn users<'a>(schema: &'a Schema, summary: &'a DialectSummary, evidence: &[Evidence]) -> BTreeMap<TypeId, Users<'a>> {
    let mut all: BTreeMap<TypeId, Users<'a>> = BTreeMap::new();
    for (element, evidence) in schema.elements.iter().zip(evidence) {
        let is_unqualified = element.name.namespace.is_empty() && !element.global;
        let namespace = if is_unqualified { &schema.namespace } else { &element.name.namespace };
        // An element that is declared as xs:anyType still lends its name to the base of its xsi:types.
        let named = evidence.usage.types.iter().filter_map(|&name| {
            let known = schema.types.iter().find(|known| known.name.as_ref() == Some(summary.name(name)))?;
            match known.simple() {
                Some(SimpleType::Restriction { base, .. }) => Some(*base),
                _ => Some(known.complex()?.base),
            }
        });
        let bases = BTreeSet::from_iter(named);
        for &id in bases.union(&[element.type_id].into()) {
            let users = all.entry(id).or_default();
            users.add(&element.name.local, namespace, evidence.usage.instances.count);
            users.parents.extend(evidence.contexts.iter().map(|c| c.parent.map(|parent| summary.local_name(parent))));
            users.is_base |= bases.contains(&id);
            if let Some(Content::Text(text)) = schema[id].complex().map(|complex| &complex.content) {
                let users = all.entry(*text).or_default();
                users.add(&element.name.local, namespace, evidence.usage.instances.count);
                users.is_base = true;
            }
        }
    }
    for element in &schema.elements {
        for attribute in schema.attributes_of(element.type_id) {
            all.entry(attribute.type_id).or_default().parents.insert(Some(&element.name.local));
        }
    }
    for id in schema.type_ids() {
        let home = schema[id].name.as_ref().map_or(&schema.namespace, |name| &name.namespace);
        for attribute in schema.attributes_of(id).iter().filter(|attribute| !attribute.global) {
            all.entry(attribute.type_id).or_default().add(&attribute.name.local, home, 1);
        }
    }
    for attribute in &schema.attributes {
        all.entry(attribute.type_id).or_default().add(&attribute.name.local, &attribute.name.namespace, 1);
    }
    all.retain(|id, _| !id.is_builtin());
    all
}

/// The best first. `has_rival` says that another type would take the same user's name.
fn wishes(schema: &Schema, id: TypeId, users: &Users<'_>, has_rival: bool) -> Vec<String> {
    let names = Vec::from_iter(users.names.keys().copied());
    let commonest = users.names.iter().rev().max_by_key(|(_, instances)| **instances).map_or("", |(name, _)| name);
    let by_content = schema[id].complex().and_then(|complex| content_name(schema, complex));
    let wishes = match (schema[id].simple(), &names[..]) {
        (Some(SimpleType::Union(members)), _) => {
            return Vec::from_iter(
                members[0].builtin().map(|builtin| format!("{}OrEmpty", pascal_case(builtin.name()))),
            );
        }
        (Some(_), [only]) => {
            let own = Some(pascal_case(only)).filter(|own| own != "Type");
            let parents = Vec::from_iter(users.parents.iter().flatten().copied());
            let by_parents = common_words(&parents);
            let by_values = match schema.enumeration_of(id)[..] {
                [first, second] => Some(format!("{}Or{}", pascal_case(&first.text), pascal_case(&second.text))),
                _ => None,
            };
            let by_values =
                by_values.filter(|name| name.len() <= LONGEST_PAIR && name.chars().all(|c| c.is_ascii_alphanumeric()));
            vec![own, by_parents.map(|words| words + &pascal_case(only)), by_values, Some(pascal_case(only) + "Value")]
        }
        _ if by_content.as_deref() == Some("Empty") => vec![by_content],
        (None, [only]) => {
            let by_parent =
                users.parents.iter().flatten().next().map(|parent| pascal_case(parent) + &pascal_case(only));
            let is_telling = (has_rival || only.eq_ignore_ascii_case("type")) && users.parents.len() == 1;
            vec![by_parent.clone().filter(|_| is_telling), Some(pascal_case(only)), by_parent]
        }
        _ => {
            let pair = (names.len() == 2).then(|| format!("{}Or{}", pascal_case(names[0]), pascal_case(names[1])));
            vec![
                common_words(&names),
                by_content,
                pair.filter(|pair| pair.len() <= LONGEST_PAIR),
                Some(pascal_case(commonest)),
            ]
        }
    };
    wishes.into_iter().flatten().map(|wish| if wish.ends_with("Type") { wish } else { type_name(&wish) }).collect()
}

/// The words that all of the names end in, or else the last word of most, or else the first word of all.
fn common_words(names: &[&str]) -> Option<String> {
    let words = Vec::from_iter(names.iter().map(|name| Vec::from_iter(split_name(name).into_iter().map(pascal_case))));
    let first = words.first()?;
    let ending =
        (0..first.len()).map(|start| &first[start..]).find(|ending| words.iter().all(|own| own.ends_with(ending)));
    let mut last_words: BTreeMap<&String, usize> = BTreeMap::new();
    for last in words.iter().filter_map(|own| own.last()) {
        *last_words.entry(last).or_default() += 1;
    }
    let usual = last_words.into_iter().find(|(_, count)| 2 * count > names.len()).map(|(word, _)| word.clone());
    let beginning = first.first().filter(|&word| words.iter().all(|own| own.first() == Some(word)));
    let is_telling = |word: &String| word.len() >= SHORTEST_WORD && word.starts_with(char::is_alphabetic);
    [ending.map(<[String]>::concat), usual, beginning.cloned()].into_iter().flatten().find(is_telling)
}

/// A name for what the type holds, if that is little enough to say.
fn content_name(schema: &Schema, complex: &ComplexType) -> Option<String> {
    let attributes = Vec::from_iter(complex.attributes.iter().map(|attribute| pascal_case(&attribute.name.local)));
    let with_attributes = (1..=2).contains(&attributes.len()).then(|| format!("With{}", attributes.join("And")));
    match &complex.content {
        Content::Empty if attributes.is_empty() && complex.any_attribute.is_none() => Some("Empty".to_owned()),
        Content::Empty => Some(format!("Empty{}", with_attributes?)),
        Content::Text(text) => {
            let value = text.builtin().filter(|_| *text != TypeId::STRING).map_or("text", |builtin| builtin.name());
            Some(pascal_case(value) + &with_attributes?)
        }
        Content::Children { model, mixed: true } => Some(match model.symbols()[..] {
            [Term::Element(only)] => format!("TextWith{}", pascal_case(&schema[*only].name.local)),
            _ => "RichText".to_owned(),
        }),
        Content::Children { model, .. } => match model.symbols()[..] {
            [only] => Some(only.element().map_or("Open".to_owned(), |child| {
                pascal_case(&schema[child].name.local) + if model.occurs.repeats() { "List" } else { "Holder" }
            })),
            _ => None,
        },
    }
}
