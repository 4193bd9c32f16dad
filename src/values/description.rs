//! Simple types in words.

use indexmap::IndexMap;

use crate::schema::{FacetKind, Schema, SimpleType, TypeId};
use crate::text::{excerpt, listing};

/// What it is built on, and the facets in force with their values.
fn parts(schema: &Schema, id: TypeId) -> (String, IndexMap<FacetKind, String>) {
    let (root, steps) = schema.unrestricted(id);
    let base = match schema[root].simple() {
        Some(SimpleType::Builtin(builtin)) => builtin.name().to_owned(),
        Some(SimpleType::List(item)) => format!("list of ({})", describe(schema, *item)),
        Some(SimpleType::Union(members)) => {
            listing(members.iter().map(|&member| format!("({})", describe(schema, member))), "or")
        }
        _ => "text".to_owned(),
    };
    let mut facets = IndexMap::<FacetKind, String>::new();
    for step in steps.into_iter().rev() {
        let kinds = indexmap::IndexSet::<FacetKind>::from_iter(step.iter().map(|facet| facet.kind));
        for kind in kinds {
            let values = step.iter().filter(|facet| facet.kind == kind).map(|facet| facet.value.text.as_str());
            let text = match (kind, facets.get(&kind)) {
                (FacetKind::Enumeration, _) => listing(values.map(|value| format!("'{}'", excerpt(value))), "or"),
                (FacetKind::Pattern, Some(inherited)) => {
                    format!("{inherited} and {}", Vec::from_iter(values).join("|"))
                }
                _ => Vec::from_iter(values).join("|"),
            };
            facets.insert(kind, text.replace(char::is_control, " "));
        }
    }
    (base, facets)
}

/// Such as `string, maxLength 35`.
pub fn describe(schema: &Schema, id: TypeId) -> String {
    let (base, facets) = parts(schema, id);
    facets.into_iter().fold(base, |text, (kind, value)| format!("{text}, {} {value}", kind.name()))
}

/// What differs between two types, such as `maxLength 35 → 16`.
pub fn describe_change(old: (&Schema, TypeId), new: (&Schema, TypeId)) -> Vec<String> {
    let (old_base, before) = parts(old.0, old.1);
    let (new_base, after) = parts(new.0, new.1);
    let mut changes = Vec::from_iter((old_base != new_base).then(|| format!("{old_base} → {new_base}")));
    for kind in before.keys().chain(after.keys().filter(|kind| !before.contains_key(*kind))) {
        changes.push(match (before.get(kind), after.get(kind)) {
            (Some(old), Some(new)) if old != new => format!("{} {old} → {new}", kind.name()),
            (Some(old), None) => format!("{} {old} is dropped", kind.name()),
            (None, Some(new)) => format!("{} {new} is added", kind.name()),
            _ => continue,
        });
    }
    changes
}
