//! The constraints on simple types: which facets apply, and how they must stand to each other and to the base's.

use std::cmp::Ordering;

use super::Breach;
use crate::schema::FacetKind::{
    Enumeration, FractionDigits, Length, MaxExclusive, MaxInclusive, MaxLength, MinExclusive, MinInclusive, MinLength,
    Pattern, TotalDigits, WhiteSpace,
};
use crate::schema::{Builtin, Facet, FacetKind, Schema, SimpleType, TypeId, datatypes};
use crate::text::excerpt;
use crate::validate::Compiled;

/// How one facet's value must stand to another's.
#[derive(Clone, Copy)]
enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

use Relation::{Above, AtLeast, AtMost, Below, Equal};

/// Between two facets that a type has, whichever of them it inherits.
const CONSISTENCY: [(FacetKind, Relation, FacetKind); 8] = [
    (MinLength, AtMost, MaxLength),
    (MinLength, AtMost, Length),
    (Length, AtMost, MaxLength),
    (FractionDigits, AtMost, TotalDigits),
    (MinInclusive, AtMost, MaxInclusive),
    (MinInclusive, Below, MaxExclusive),
    (MinExclusive, Below, MaxInclusive),
    (MinExclusive, AtMost, MaxExclusive),
];

/// Between a facet and one of the base, which it may only narrow.
const NARROWING: [(FacetKind, Relation, FacetKind); 15] = [
    (Length, Equal, Length),
    (MinLength, AtLeast, MinLength),
    (MaxLength, AtMost, MaxLength),
    (TotalDigits, AtMost, TotalDigits),
    (FractionDigits, AtMost, FractionDigits),
    (WhiteSpace, AtLeast, WhiteSpace),
    (MinInclusive, AtLeast, MinInclusive),
    (MinInclusive, Above, MinExclusive),
    (MinExclusive, AtLeast, MinInclusive),
    (MinExclusive, AtLeast, MinExclusive),
    (MaxInclusive, AtMost, MaxInclusive),
    (MaxInclusive, Below, MaxExclusive),
    (MaxExclusive, AtMost, MaxInclusive),
    (MaxExclusive, AtMost, MaxExclusive),
    (MaxExclusive, Above, MinExclusive),
];

/// The pairs that one restriction cannot both have.
const RIVALS: [(FacetKind, FacetKind); 4] =
    [(MinInclusive, MinExclusive), (MaxInclusive, MaxExclusive), (Length, MinLength), (Length, MaxLength)];

impl Relation {
    fn holds(self, order: Ordering) -> bool {
        match self {
            Below => order.is_lt(),
            AtMost => order.is_le(),
            Equal => order.is_eq(),
            AtLeast => order.is_ge(),
            Above => order.is_gt(),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Below => "less than",
            AtMost => "at most",
            Equal => "the same as",
            AtLeast => "at least",
            Above => "more than",
        }
    }
}

pub fn simple_type(compiled: &Compiled, id: TypeId) -> Vec<Breach> {
    let schema = &compiled.schema;
    let message = match schema[id].simple() {
        Some(SimpleType::List(item)) if holds_list(schema, *item) => {
            "the items of a list cannot be lists; name the type of their items instead"
        }
        Some(SimpleType::Restriction { base, .. } | SimpleType::List(base))
            if *base == Builtin::AnySimpleType.into() =>
        {
            "no type can be built on anySimpleType; use string"
        }
        Some(SimpleType::Restriction { base, facets }) => return Step::new(compiled, *base, facets).breaches(),
        _ => return Vec::new(),
    };
    vec![(schema[id].span, message.to_owned())]
}

fn holds_list(schema: &Schema, id: TypeId) -> bool {
    match schema[schema.unrestricted(id).0].simple() {
        Some(SimpleType::Union(members)) => members.iter().any(|&member| holds_list(schema, member)),
        Some(SimpleType::Builtin(builtin)) => builtin.item().is_some(),
        other => matches!(other, Some(SimpleType::List(_))),
    }
}

/// One restriction.
struct Step<'a> {
    compiled: &'a Compiled,
    base: TypeId,
    /// The built-in type, list or union at the bottom.
    root: TypeId,
    own: &'a [Facet],
    /// The nearest first.
    inherited: Vec<Facet>,
}

impl<'a> Step<'a> {
    fn new(compiled: &'a Compiled, base: TypeId, own: &'a [Facet]) -> Self {
        let (root, steps) = compiled.schema.unrestricted(base);
        let single = steps.into_iter().flatten().filter(|facet| !matches!(facet.kind, Enumeration | Pattern));
        let mut inherited = Vec::from_iter(single.cloned());
        let builtin = root.builtin();
        let white_space = match builtin {
            Some(Builtin::String) => "preserve",
            Some(Builtin::NormalizedString) => "replace",
            _ => "collapse",
        };
        inherited.push(Facet::new(WhiteSpace, white_space));
        if builtin.is_some_and(|builtin| builtin.derives_from(Builtin::Integer)) {
            inherited.push(Facet::new(FractionDigits, "0"));
        }
        inherited.extend(builtin.and_then(Builtin::item).map(|_| Facet::new(MinLength, "1")));
        Self { compiled, base, root, own, inherited }
    }

    fn breaches(&self) -> Vec<Breach> {
        let breach = |(index, facet): (usize, &Facet)| {
            let message = self.misuse(facet, &self.own[..index]).or_else(|| self.conflict(facet))?;
            Some((facet.span, message))
        };
        self.own.iter().enumerate().filter_map(breach).collect()
    }

    /// cos-applicable-facets
    fn applies(&self, kind: FacetKind) -> bool {
        use Builtin::{AnyUri, Base64Binary, Boolean, Decimal, HexBinary, Notation, QName, String};
        let primitive = self.root.builtin().filter(|builtin| builtin.item().is_none()).map(Builtin::primitive);
        let has_length =
            primitive.is_none_or(|it| matches!(it, String | AnyUri | HexBinary | Base64Binary | QName | Notation));
        match kind {
            Pattern => true,
            Enumeration => primitive != Some(Boolean),
            _ if matches!(self.compiled.schema[self.root].simple(), Some(SimpleType::Union(_))) => false,
            WhiteSpace => true,
            Length | MinLength | MaxLength => has_length,
            TotalDigits | FractionDigits => primitive == Some(Decimal),
            _ => !has_length && primitive != Some(Boolean),
        }
    }

    /// What is wrong with a facet whatever its value is, or with its value whatever the others are.
    fn misuse(&self, facet: &Facet, earlier: &[Facet]) -> Option<String> {
        let schema = &self.compiled.schema;
        let name = facet.kind.name();
        if !self.applies(facet.kind) {
            let base = self.root.builtin().map_or("a list or a union", Builtin::name);
            let is_number = self.root.builtin().is_some_and(|builtin| builtin.primitive() == Builtin::Decimal);
            let advice = match facet.kind {
                Length | MinLength | MaxLength if is_number => "use totalDigits or maxInclusive",
                TotalDigits if self.applies(MaxLength) => "use maxLength or a pattern",
                _ => "remove it, or use a pattern",
            };
            return Some(format!("{name} does not apply to {base}; {advice}"));
        }
        match facet.kind {
            Enumeration if self.root == Builtin::Notation.into() => {
                let named = facet.value.resolve(facet.value.text.trim());
                let is_declared = schema.notations.iter().any(|(known, _)| Some(known) == named.as_ref());
                (!is_declared).then(|| format!("there is no notation '{}'; declare it", excerpt(&facet.value.text)))
            }
            Enumeration => None,
            Pattern => datatypes::Pattern::unescaped(&facet.value.text).map(|mark| {
                format!(
                    "in the pattern '{}', a '{mark}' stands for itself; write it as '\\{mark}'",
                    excerpt(&facet.value.text)
                )
            }),
            TotalDigits if facet.count() == Some(0) => Some("totalDigits must be at least 1".to_owned()),
            kind => {
                let are_rivals = |other: FacetKind| RIVALS.contains(&(kind, other)) || RIVALS.contains(&(other, kind));
                let is_inherited = |facet: &Facet| {
                    matches!(facet.kind, MinLength | MaxLength)
                        && self.inherited.iter().any(|old| old.kind == facet.kind && old.count() == facet.count())
                };
                let other = earlier.iter().find(|other| {
                    other.kind == kind || (are_rivals(other.kind) && !is_inherited(facet) && !is_inherited(other))
                })?;
                Some(format!(
                    "this restriction has a {} already, and cannot also have this {name}; remove one",
                    other.kind.name()
                ))
            }
        }
    }

    fn conflict(&self, facet: &Facet) -> Option<String> {
        if matches!(facet.kind, Enumeration | Pattern) {
            return None;
        }
        let inherited = |kind| self.inherited.iter().find(|other| other.kind == kind);
        let breach = |left: &Facet, relation: Relation, whose: &str, right: &Facet| {
            self.compare(left, right).filter(|&order| !relation.holds(order))?;
            let [left, right] =
                [left, right].map(|facet| format!("{} {}", facet.kind.name(), excerpt(facet.value.text.trim())));
            Some(format!("{left} must be {} {whose}{right}; change one of them", relation.words()))
        };
        let fixed = inherited(facet.kind).filter(|other| other.is_fixed);
        let narrowing = NARROWING.iter().filter(|rule| rule.0 == facet.kind);
        let against_base =
            narrowing.filter_map(|&(_, relation, kind)| breach(facet, relation, "the base's ", inherited(kind)?));
        let together = CONSISTENCY.iter().filter_map(|&(lower, relation, upper)| match facet.kind {
            kind if kind == lower => {
                breach(facet, relation, "", self.own.iter().find(|other| other.kind == upper).or(inherited(upper))?)
            }
            kind if kind == upper && self.own.iter().all(|other| other.kind != lower) => {
                breach(inherited(lower)?, relation, "", facet)
            }
            _ => None,
        });
        let changes_fixed = fixed.and_then(|fixed| breach(facet, Equal, "the base's fixed ", fixed));
        changes_fixed.into_iter().chain(against_base).chain(together).next()
    }

    fn compare(&self, left: &Facet, right: &Facet) -> Option<Ordering> {
        let value = |facet: &Facet| self.compiled.value_of(self.base, &facet.value);
        match left.kind {
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive => value(left)?.compare(&value(right)?),
            _ => Some(left.count()?.cmp(&right.count()?)),
        }
    }
}
