//! Whether one simple type takes every value of another.

use indexmap::IndexSet;

use crate::instance::{Smallest, seeded};
use crate::schema::datatypes::Pattern;
use crate::schema::{Builtin, Facet, FacetKind, Literal, Schema, SimpleType, TypeId};
use crate::validate::Compiled;

#[derive(Debug, PartialEq)]
pub enum Inclusion {
    Holds,
    /// With a value of the first type that the second refuses.
    Fails(String),
    Undecided,
}

/// Values at the edges of the built-in types.
const EDGES: &str = "|x|0|1|-1|2|0.5|-0.5|1e3|INF|true|a b|a:b|1a|é|%|2000-01-01|2000-01-01T00:00:00|00:00:00|P1D|2000|128|-129|256|32768|-32769|65536|\
    2147483648|-2147483649|4294967296|9223372036854775808|-9223372036854775809|18446744073709551616|0.123456789012345|abcdefghij-k|AA==|0F";

pub fn facets_of(schema: &Schema, id: TypeId) -> Vec<&Facet> {
    schema.unrestricted(id).1.into_iter().flatten().collect()
}

/// Values of `id` that are likely to tell it from a type with `rival`'s facets.
pub fn probes(own: &Smallest<'_>, id: TypeId, rival: &[&Facet]) -> Vec<String> {
    let schema = &own.compiled.schema;
    let parts: Vec<TypeId> = match schema[schema.unrestricted(id).0].simple() {
        Some(SimpleType::Union(members)) => members.clone(),
        Some(SimpleType::List(item)) => vec![*item],
        _ => Vec::new(),
    };
    let mut texts = Vec::from_iter(
        schema
            .enumeration_of(id)
            .into_iter()
            .map(|value| value.text.clone())
            .chain(EDGES.split('|').map(str::to_owned)),
    );
    texts.extend(parts.into_iter().flat_map(|part| probes(own, part, rival)));
    for facet in
        facets_of(schema, id).into_iter().chain(rival.iter().copied()).filter(|facet| facet.kind != FacetKind::Pattern)
    {
        texts.push(facet.value.text.trim().to_owned());
        let Ok(number) = facet.value.text.trim().parse::<f64>() else { continue };
        texts.extend([1.0, -1.0, 0.5, -0.5, 0.001, -0.001].map(|step| (number + step).to_string()));
        for count in [number - 1.0, number + 1.0]
            .into_iter()
            .filter(|count| (0.0..5_000.0).contains(count) && facet.kind != FacetKind::Enumeration)
            .map(|count| count as usize)
        {
            texts.extend([
                "a".repeat(count),
                "1".repeat(count),
                format!("0.{}", "1".repeat(count)),
                vec!["1"; count].join(" "),
                "00".repeat(count),
            ]);
        }
    }
    let mut rng = seeded(0);
    texts.extend((0..60).map(|attempt| own.values.guess(id, attempt, &mut rng)));
    // Last, since a padded value makes a puzzling example.
    texts.extend(Vec::from_iter(
        texts.iter().filter(|_| own.compiled.capabilities().datatypes).take(3).map(|text| format!(" {text} ")),
    ));
    texts.retain(|text| own.compiled.accepts_value(id, text));
    texts
}

pub fn is_same(left: (&Schema, TypeId), right: (&Schema, TypeId)) -> bool {
    let same = |ours: &TypeId, theirs: &TypeId| is_same((left.0, *ours), (right.0, *theirs));
    let spelt = |facets: &[Facet]| Vec::from_iter(facets.iter().map(|facet| (facet.kind, facet.value.clone())));
    match (left.0[left.1].simple(), right.0[right.1].simple()) {
        (Some(SimpleType::Builtin(ours)), Some(SimpleType::Builtin(theirs))) => ours == theirs,
        (Some(SimpleType::List(ours)), Some(SimpleType::List(theirs))) => same(ours, theirs),
        (Some(SimpleType::Union(ours)), Some(SimpleType::Union(theirs))) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| same(ours, theirs))
        }
        (
            Some(SimpleType::Restriction { base, facets }),
            Some(SimpleType::Restriction { base: theirs, facets: others }),
        ) => spelt(facets) == spelt(others) && same(base, theirs),
        _ => false,
    }
}

/// Whether two literals of one schema, each in its type, are one value that documents can spell in the same ways.
pub fn is_same_literal(schema: &Schema, (ours, left): (TypeId, &Literal), (theirs, right): (TypeId, &Literal)) -> bool {
    let root = |id| schema.unrestricted(id).0.builtin();
    let is_read_alike = root(ours).is_some_and(|builtin| !matches!(builtin, Builtin::QName | Builtin::Notation))
        && root(ours) == root(theirs)
        && schema.white_space_of(ours) == schema.white_space_of(theirs);
    (is_read_alike && left.text == right.text) || (left == right && is_same((schema, ours), (schema, theirs)))
}

/// Whether the second type is the first with wider facets, a wider base or further members.
pub fn is_plainly_within((left, ours): (&Schema, TypeId), (new, theirs): (&Compiled, TypeId)) -> bool {
    let right = &new.schema;
    let holds = |ours: TypeId, theirs: TypeId| is_plainly_within((left, ours), (new, theirs));
    if is_same((left, ours), (right, theirs)) || right.accepts_any_text(theirs) {
        return true;
    }
    let has_same_white_space = || left.white_space_of(ours) == right.white_space_of(theirs);
    match (left[ours].simple(), right[theirs].simple()) {
        (Some(SimpleType::Union(members)), _) => members.iter().all(|&member| holds(member, theirs)),
        (_, Some(SimpleType::Union(members))) if members.iter().any(|&member| holds(ours, member)) => true,
        (Some(SimpleType::List(item)), Some(SimpleType::List(other))) => holds(*item, *other),
        (Some(SimpleType::Builtin(narrow)), Some(SimpleType::Builtin(wide))) => narrow.derives_from(*wide),
        (_, Some(SimpleType::Restriction { base, facets })) => {
            let own = left.unrestricted(ours).1;
            let is_implied = |kind| own.iter().any(|step| implies(step, kind, facets, (new, *base)));
            let mut kinds = IndexSet::<FacetKind>::from_iter(facets.iter().map(|facet| facet.kind)).into_iter();
            holds(ours, *base) && (facets.is_empty() || (has_same_white_space() && kinds.all(is_implied)))
        }
        (Some(SimpleType::Restriction { base, .. }), _) => holds(*base, theirs),
        _ => false,
    }
}

/// Whether one restriction of ours allows no more than their facets of this kind do.
fn implies(own: &[Facet], kind: FacetKind, rivals: &[Facet], (new, base): (&Compiled, TypeId)) -> bool {
    use FacetKind::{
        Enumeration, Length, MaxExclusive, MaxInclusive, MaxLength, MinExclusive, MinInclusive, MinLength,
    };
    let rivals = Vec::from_iter(rivals.iter().filter(|rival| rival.kind == kind));
    let counts = |facet: &&Facet| {
        facet.kind == kind
            || matches!(
                (facet.kind, kind),
                (Length, MinLength | MaxLength) | (MinExclusive, MinInclusive) | (MaxExclusive, MaxInclusive)
            )
    };
    let is_covered = |own: &Facet| {
        let order = match kind {
            _ if rivals.iter().any(|rival| rival.value == own.value) => return true,
            _ if kind != Enumeration && rivals.iter().any(|rival| rival.value.text == own.value.text) => return true,
            Enumeration => {
                // Reading a value is slow, and in a long list its match nearly always has the same spelling.
                let spelt_alike = rivals.iter().filter(|rival| rival.value.text == own.value.text);
                return spelt_alike.chain(&rivals).any(|rival| new.are_same_literals(base, &rival.value, &own.value));
            }
            FacetKind::Pattern => {
                return Pattern::is_within(
                    &own.value.text,
                    &Vec::from_iter(rivals.iter().map(|rival| rival.value.text.as_str())),
                );
            }
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive => {
                let values = new.value_of(base, &own.value).zip(new.value_of(base, &rivals[0].value));
                values.and_then(|(own, rival)| own.compare(&rival))
            }
            _ => own.count().zip(rivals[0].count()).map(|(own, rival)| own.cmp(&rival)),
        };
        order.is_some_and(|order| match kind {
            MinLength | MinInclusive | MinExclusive => order.is_ge(),
            Length => order.is_eq(),
            _ => order.is_le(),
        })
    };
    let mut own = own.iter().filter(counts).peekable();
    own.peek().is_some() && own.all(is_covered)
}

pub fn inclusion((old, ours): (&Smallest<'_>, TypeId), (new, theirs): (&Compiled, TypeId)) -> Inclusion {
    let left = (&old.compiled.schema, ours);
    let right = (&new.schema, theirs);
    if is_plainly_within(left, (new, theirs)) {
        return Inclusion::Holds;
    }
    match probes(old, ours, &facets_of(right.0, theirs)).into_iter().find(|text| !new.accepts_value(theirs, text)) {
        Some(text) => Inclusion::Fails(text),
        None if are_probes_enough(old, ours, new, theirs) => Inclusion::Holds,
        None => Inclusion::Undecided,
    }
}

/// They are for lists of values and for bounds, which were probed at their edges, but not across different patterns.
fn are_probes_enough(old: &Smallest<'_>, ours: TypeId, new: &Compiled, theirs: TypeId) -> bool {
    let left = &old.compiled.schema;
    let right = &new.schema;
    let holds = |ours, theirs| inclusion((old, ours), (new, theirs)) == Inclusion::Holds;
    let own = facets_of(left, ours);
    let rival = facets_of(right, theirs);
    let is_shared = |facet: &&Facet| own.iter().any(|other| (other.kind, &other.value) == (facet.kind, &facet.value));
    let has_pattern = own.iter().any(|facet| facet.kind == FacetKind::Pattern);
    let is_probed = |facet: &&Facet| !has_pattern && !matches!(facet.kind, FacetKind::Pattern | FacetKind::Enumeration);
    let has_more_patterns = own
        .iter()
        .any(|facet| facet.kind == FacetKind::Pattern && !rival.iter().any(|other| other.value == facet.value));
    let are_facets_implied = rival.iter().all(|facet| {
        (is_shared(facet)
            && !(facet.kind == FacetKind::Pattern && has_more_patterns && left.unrestricted(ours).1.len() < 2))
            || is_probed(facet)
    });
    match (left[left.unrestricted(ours).0].simple(), right[right.unrestricted(theirs).0].simple()) {
        _ if !left.enumeration_of(ours).is_empty() || left.unrestricted(ours).0 == Builtin::Boolean.into() => true,
        (_, Some(SimpleType::Union(members)))
            if rival.is_empty() && members.iter().any(|&member| holds(ours, member)) =>
        {
            true
        }
        (Some(SimpleType::Union(members)), _) => members.iter().all(|&member| holds(member, theirs)),
        (Some(SimpleType::List(item)), Some(SimpleType::List(other))) => are_facets_implied && holds(*item, *other),
        (Some(&SimpleType::Builtin(narrow)), Some(&SimpleType::Builtin(wide))) => {
            let is_number =
                |builtin: Builtin| matches!(builtin.primitive(), Builtin::Decimal | Builtin::Float | Builtin::Double);
            let is_name = |builtin: Builtin| {
                builtin.item().unwrap_or(builtin).derives_from(Builtin::Token) && builtin != Builtin::Token
            };
            are_facets_implied
                && (narrow.derives_from(wide)
                    || (is_number(narrow) && is_number(wide) && !has_pattern)
                    || (is_name(narrow) && is_name(wide)))
        }
        _ => false,
    }
}
