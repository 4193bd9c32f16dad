//! Which attributes are IDs and which refer to them. Decided by element name, whatever the context,
//! since RELAX NG's ID rules demand that.

use std::collections::{BTreeMap, BTreeSet};

use super::Dialect;
use super::coverage::Coverage;
use super::dialect_summary::DialectSummary;
use super::hints::{Hint, Part};
use super::summary::{AttributeUsage, Column};
use crate::schema::Builtin;
use crate::xml::XML_NAMESPACE;

/// How often an ID that nothing refers to must have had the chance to clash, and not done so.
const CHANCES_TO_CLASH: u64 = 4;
/// How many values must resolve before an attribute is a reference, if it is named like one and if not.
const RESOLVED_IF_NAMED: u64 = 3;
const RESOLVED_OTHERWISE: u64 = 5;

pub fn find(summary: &DialectSummary, coverage: &Coverage, hints: &[Hint]) -> BTreeMap<Column, Builtin> {
    // RELAX NG forbids an ID on an attribute that a wildcard could match as well.
    if summary.dialect == Dialect::RelaxNg && coverage.has_wildcards(summary) {
        return BTreeMap::new();
    }
    let mut columns: BTreeMap<Column, AttributeUsage> = BTreeMap::new();
    for (context, usage) in &summary.elements {
        for (&name, attribute) in &usage.attributes {
            columns.entry((context.name, name)).or_default().absorb(attribute, &|name| name);
        }
    }
    for (&(element, attribute), usage) in &mut columns {
        let is_retyped = hints.iter().any(|hint| {
            matches!(&hint.part, Part::Attribute(test) if test.matches(summary, attribute))
                && hint.owner.names(summary, element)
                && hint.demand.is_about_values()
        });
        if is_retyped {
            usage.is_unique = false;
            usage.targets = None;
        }
    }
    // A qualified attribute has one type everywhere, and xsi:type can make elements share theirs.
    let shared: BTreeSet<_> =
        summary.elements.iter().filter(|(_, usage)| !usage.types.is_empty()).map(|(c, _)| c.name).collect();
    let is_xml_id = |column: &Column| summary.origins[column.1.index()] == XML_NAMESPACE;
    let xml_ids_hold = columns
        .iter()
        .all(|(column, usage)| !is_xml_id(column) || !summary.name(column.1).local.ends_with("id") || usage.is_unique);
    let mut id_of = BTreeMap::new();
    for (column, _) in columns.iter().filter(|(_, usage)| usage.is_unique) {
        if is_xml_id(column) && xml_ids_hold && !summary.is_wildcard(column.1) {
            id_of.insert(column.0, column.1);
        } else if !is_xml_id(column) && !shared.contains(&column.0) {
            id_of.entry(column.0).or_insert(column.1);
        }
    }
    let mut links = BTreeMap::new();
    for (column, usage) in &columns {
        let name = summary.name(column.1);
        let sounds_like_one = ["ref", "id"].iter().any(|hint| name.local.to_lowercase().contains(hint));
        if let Some(targets) = &usage.targets
            && name.namespace.is_empty()
            && !summary.is_machinery(column.1)
            && !shared.contains(&column.0)
            && usage.written.count >= if sounds_like_one { RESOLVED_IF_NAMED } else { RESOLVED_OTHERWISE }
            && targets.iter().all(|(element, attribute)| id_of.get(element) == Some(attribute))
            // Under a wildcard a validator sees no IDs, so references to them would dangle.
            && !targets.iter().any(|(element, _)| coverage.hidden.contains(element))
        {
            links.insert(*column, if usage.has_several_words { Builtin::IdRefs } else { Builtin::IdRef });
            links.extend(targets.iter().map(|&target| (target, Builtin::Id)));
        }
    }
    for column in id_of {
        let written = columns[&column].written;
        if is_xml_id(&column) || written.count - written.documents.min(written.count) >= CHANCES_TO_CLASH {
            links.insert(column, Builtin::Id);
        }
    }
    links
}
