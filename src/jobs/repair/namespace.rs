//! Repairs a missing or outdated namespace where it is declared, rather than by renaming every element.

use std::collections::{BTreeMap, BTreeSet};

use super::stitching::Rendered;
use super::text::Writer;
use super::{Fix, Note};
use crate::files::paths::file_name;
use crate::instance::{Dom, Smallest};
use crate::jobs::mapping::Guide;
use crate::schema::Schema;
use crate::xml::{Name, XMLNS_NAMESPACE, XSI_NAMESPACE};

/// For each namespace that the document has and the schema lacks, the schema's own that takes its place. That is the
/// root's, and in a translation also each of the source's, which goes by the names that the two have in common.
fn successors<'a>(schema: &'a Schema, dom: &'a Dom, guide: &Guide) -> BTreeMap<&'a str, &'a str> {
    let mut declared: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    schema
        .elements
        .iter()
        .for_each(|element| _ = declared.entry(&element.name.namespace).or_default().insert(&element.name.local));
    let mut used: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for name in
        BTreeSet::from_iter(dom.nodes.iter().map(|node| node.name.index())).into_iter().map(|index| &dom.names[index])
    {
        used.entry(&name.namespace).or_default().insert(&name.local);
    }
    let mut successors = BTreeMap::new();
    for (&old, names) in used.iter().filter(|(old, _)| guide.namespaces.contains(**old) && !declared.contains_key(*old))
    {
        let shared = declared
            .iter()
            .filter(|(new, _)| !used.contains_key(*new))
            .map(|(&new, own)| (own.intersection(names).count(), new));
        successors.extend(shared.max().filter(|(count, _)| 2 * count >= names.len()).map(|(_, new)| (old, new)));
    }
    let root = dom.name(dom.nodes[0].name);
    let roots = || schema.roots.iter().map(|&id| &schema[id].name);
    if roots().all(|own| own != root) {
        successors.extend(
            roots().find(|own| own.local == root.local).map(|own| (root.namespace.as_str(), own.namespace.as_str())),
        );
    }
    successors.retain(|old, new| old != new);
    successors
}

/// `None` if the namespaces are right as they are.
pub fn redeclared(smallest: &Smallest<'_>, dom: &Dom, guide: &Guide) -> Option<Rendered> {
    let compiled = Some(smallest.compiled).filter(|compiled| compiled.capabilities().namespaces)?;
    let successors = Some(successors(&compiled.schema, dom, guide)).filter(|successors| !successors.is_empty())?;
    let relocated = |pair: &[&str]| match successors.get(pair[0]) {
        Some(new) if let Some(main) = guide.main_file.as_ref().filter(|_| **new == compiled.schema.namespace) => {
            format!("{new} {}{main}", pair[1].strip_suffix(file_name(pair[1])).unwrap_or_default())
        }
        Some(new) => format!("{new} {}", pair[1]),
        None => pair.join(" "),
    };
    let mut writer = Writer::new(smallest, dom);
    for (index, node) in dom.nodes.iter().enumerate() {
        let mut fixes = Vec::new();
        for (number, attribute) in node.attributes.iter().enumerate().filter(|(_, attribute)| attribute.range.is_some())
        {
            let name = dom.name(attribute.name);
            if let Some(new) = successors.get(attribute.value.as_str()).filter(|_| name.namespace == XMLNS_NAMESPACE) {
                // No prefix can stand for no namespace. Such elements are renamed later.
                fixes.extend(
                    (!new.is_empty() || name.prefix.is_empty()).then(|| Fix::SetValue(number, (*new).to_owned())),
                );
            } else if name.is(XSI_NAMESPACE, "schemaLocation") {
                let words = Vec::from_iter(attribute.value.split_ascii_whitespace());
                if words.len() % 2 == 0
                    && words.iter().step_by(2).any(|old| successors.get(old).is_some_and(|new| !new.is_empty()))
                {
                    fixes.push(Fix::SetValue(number, Vec::from_iter(words.chunks(2).map(relocated)).join(" ")));
                }
            }
        }
        if let Some(new) =
            successors.get("").filter(|_| index == 0 && node.bindings.iter().all(|binding| !binding.0.is_empty()))
        {
            fixes.push(Fix::AddAttribute(Name::new("", "xmlns"), (*new).to_owned()));
        }
        if !fixes.is_empty() {
            writer.element(node, &Vec::from_iter(fixes.into_iter().map(|fix| fix.noted(Note::default()))), &[]);
        }
    }
    Some(writer.finish())
}
