//! Checks text against simple types.

use std::sync::Arc;

use super::facets::Facets;
use super::value_error::ValueError;
use crate::schema::datatypes::{Value, WhiteSpace};
use crate::schema::{Builtin, Literal, Naming, Schema, SimpleType, TypeId};
use crate::text::Span;
use crate::xml::Name;

/// Reads a qualified name by the bindings in scope.
pub type PrefixResolver<'a> = dyn Fn(&str) -> Option<Name> + 'a;

#[derive(Clone)]
enum Variety {
    Atomic(Builtin),
    List(Arc<Checker>),
    Union(Vec<Arc<Checker>>),
}

/// A simple type with its whole chain of restrictions.
#[derive(Clone)]
pub struct Checker {
    variety: Variety,
    white_space: WhiteSpace,
    /// The most derived first.
    steps: Vec<Arc<Facets>>,
    label: String,
    /// Types inside this one, counting repeats; a union of unions can make that number explode.
    size: usize,
}

const LARGEST_UNION: usize = 10_000;

/// A valid value, with the built-in type of it or of its items, which says whether it is an ID.
pub struct Typed<'t> {
    pub value: Value<'t>,
    pub builtin: Builtin,
}

impl Checker {
    pub fn accepts_anything(&self) -> bool {
        self.steps.is_empty()
            && matches!(self.variety, Variety::Atomic(Builtin::String | Builtin::AnySimpleType | Builtin::Token))
    }

    pub fn check<'t>(&self, text: &'t str, resolve: &PrefixResolver<'_>) -> Result<Typed<'t>, ValueError> {
        match self.white_space.apply(text) {
            std::borrow::Cow::Borrowed(text) => self.check_normalized(text, resolve, true),
            std::borrow::Cow::Owned(text) => self
                .check_normalized(&text, resolve, true)
                .map(|typed| Typed { value: typed.value.into_owned(), builtin: typed.builtin }),
        }
    }

    pub fn normalized<'t>(&self, text: &'t str) -> std::borrow::Cow<'t, str> {
        self.white_space.apply(text)
    }

    pub fn check_literal(&self, literal: &Literal, with_facets: bool) -> Result<Typed<'static>, ValueError> {
        let resolve = |qname: &str| literal.resolve(qname);
        let text = self.white_space.apply(&literal.text);
        let typed = self.check_normalized(&text, &resolve, with_facets)?;
        Ok(Typed { value: typed.value.into_owned(), builtin: typed.builtin })
    }

    fn check_normalized<'t>(
        &self,
        text: &'t str,
        resolve: &PrefixResolver<'_>,
        with_facets: bool,
    ) -> Result<Typed<'t>, ValueError> {
        let typed = match &self.variety {
            Variety::Atomic(builtin) => match Value::parse(*builtin, text, resolve) {
                Some(value) => Typed { value, builtin: *builtin },
                // A list of values says more than "not a valid name".
                None => {
                    return Err(self
                        .steps
                        .iter()
                        .find_map(|step| step.check_listed(text, None).err())
                        .unwrap_or(ValueError::Malformed(*builtin)));
                }
            },
            Variety::List(item) => {
                let mut items = Vec::new();
                let mut builtin = Builtin::AnySimpleType;
                for word in text.split(' ').filter(|word| !word.is_empty()) {
                    let typed = item.check(word, resolve).map_err(|error| ValueError::InList(Box::new(error)))?;
                    builtin = typed.builtin;
                    items.push(typed.value);
                }
                Typed { value: Value::List(items), builtin }
            }
            Variety::Union(members) => members
                .iter()
                .find_map(|member| member.check(text, resolve).ok())
                .ok_or_else(|| ValueError::FitsNoMember(members.iter().map(|member| member.label.clone()).collect()))?,
        };
        if with_facets {
            // A union's patterns see the text as the member that takes it does.
            let text = match (&self.variety, &typed.value) {
                (Variety::Union(_), Value::Text(normalized)) => normalized.clone(),
                (Variety::Union(_), _) => WhiteSpace::Collapse.apply(text),
                _ => text.into(),
            };
            self.steps.iter().try_for_each(|step| step.check(&text, &typed.value))?;
        }
        Ok(typed)
    }
}

/// A checker for each simple type, by its number.
pub struct Checkers(Vec<Option<Arc<Checker>>>);

impl Checkers {
    pub fn new(schema: &Schema, faults: &mut Vec<(Option<Span>, String)>) -> Self {
        let mut checkers = Self(vec![None; schema.types.len()]);
        for id in (0..schema.types.len() as u32).map(TypeId).filter(|&id| schema[id].simple().is_some()) {
            // Bases first, without recursion: a chain of restrictions may be long.
            let mut pending = vec![id];
            while let Some(&next) = pending.last() {
                match parts(schema, next).into_iter().find(|part| checkers.get(*part).is_none()) {
                    Some(part) => pending.push(part),
                    None if checkers.get(next).is_some() => _ = pending.pop(),
                    None => checkers.0[next.0 as usize] = checkers.compile(schema, next, faults).map(Arc::new),
                }
            }
        }
        checkers
    }

    pub fn get(&self, id: TypeId) -> Option<&Arc<Checker>> {
        self.0[id.0 as usize].as_ref()
    }

    fn compile(&self, schema: &Schema, id: TypeId, faults: &mut Vec<(Option<Span>, String)>) -> Option<Checker> {
        let name = schema[id].name.as_ref().map(|name| name.local.clone());
        let size = 1 + parts(schema, id).iter().filter_map(|&part| self.get(part)).map(|part| part.size).sum::<usize>();
        let fresh = |variety, white_space, label: &str| Checker {
            variety,
            white_space,
            steps: Vec::new(),
            label: label.to_owned(),
            size,
        };
        // The reader has already collapsed a DTD's tokens, by a rule that spares escaped tabs.
        let own = |white_space| if schema.naming == Naming::Literal { WhiteSpace::Preserve } else { white_space };
        let mut checker = match schema[id].simple()? {
            _ if size > LARGEST_UNION => {
                faults.push((
                    schema[id].span,
                    format!("this type is made of more than the limit of {LARGEST_UNION} others"),
                ));
                Checker { size: 1, ..fresh(Variety::Atomic(Builtin::String), WhiteSpace::Preserve, "") }
            }
            SimpleType::Builtin(builtin) => match builtin.item() {
                Some(item) => Checker {
                    steps: vec![Arc::new(Facets::not_empty())],
                    ..fresh(Variety::List(self.get(item.into())?.clone()), own(WhiteSpace::Collapse), "")
                },
                None if *builtin == Builtin::Notation && schema.naming == Naming::Literal => {
                    fresh(Variety::Atomic(Builtin::NcName), WhiteSpace::Preserve, "")
                }
                None => fresh(Variety::Atomic(*builtin), own(WhiteSpace::of(*builtin)), ""),
            },
            SimpleType::List(item) => fresh(Variety::List(self.get(*item)?.clone()), WhiteSpace::Collapse, "list"),
            SimpleType::Union(members) => fresh(
                Variety::Union(members.iter().filter_map(|&member| self.get(member).cloned()).collect()),
                WhiteSpace::Preserve,
                "union",
            ),
            SimpleType::Restriction { base, facets } => {
                let base = self.get(*base)?;
                let step = Facets::new(
                    facets,
                    &|literal, with_facets| Ok(base.check_literal(literal, with_facets)?.value),
                    faults,
                );
                let mut checker =
                    Checker { size, white_space: step.white_space.unwrap_or(base.white_space), ..Checker::clone(base) };
                checker.label = step.summary().unwrap_or_else(|| format!("restricted {}", base.label));
                checker.steps.splice(..0, (!facets.is_empty()).then(|| Arc::new(step)));
                checker
            }
        };
        checker.label = name.unwrap_or(checker.label);
        Some(checker)
    }
}

fn parts(schema: &Schema, id: TypeId) -> Vec<TypeId> {
    match schema[id].simple() {
        Some(SimpleType::Restriction { base: part, .. } | SimpleType::List(part)) => vec![*part],
        Some(SimpleType::Union(members)) => members.clone(),
        Some(SimpleType::Builtin(builtin)) => builtin.item().map(TypeId::from).into_iter().collect(),
        None => Vec::new(),
    }
}
