//! IDs and references span the whole document, so they are mended once its structure is right.

use std::collections::BTreeSet;

use super::Fix;
use super::stitching::Rendered;
use super::text::Writer;
use crate::instance::{Dom, Smallest};
use crate::schema::{Builtin, ElementId};
use crate::text::nearest;

impl Smallest<'_> {
    /// By node, the declaration that it has in a document whose structure is valid.
    pub fn declarations(&self, dom: &Dom) -> Vec<Option<ElementId>> {
        let compiled = self.compiled;
        let keys = Vec::from_iter(dom.names.iter().map(|name| self.compiled.key(name)));
        let mut found = vec![None; dom.nodes.len()];
        let mut known = rustc_hash::FxHashMap::default();
        found[0] = compiled.global(&keys[dom.nodes[0].name.index()]);
        for (index, node) in dom.nodes.iter().enumerate() {
            for (parent, &child) in found[index]
                .into_iter()
                .flat_map(|parent: ElementId| node.children.iter().map(move |child| (parent, child)))
            {
                let name = dom.nodes[child].name.index();
                let own = || {
                    compiled
                        .schema
                        .children_of(self.type_of(parent))
                        .flat_map(|head| compiled.substitutions.of(head))
                        .find(|&id| compiled.schema[id].name == keys[name])
                };
                found[child] =
                    *known.entry((parent, name)).or_insert_with(|| own().or_else(|| compiled.global(&keys[name])));
            }
        }
        found
    }
}

/// A repeated ID gets a new value. A reference to nothing is pointed at a similar ID, or else dropped
/// if it may be, or else pointed at the first. `is_made_up` tells the values that the repair wrote, by their offsets.
pub fn relink(smallest: &Smallest<'_>, dom: &Dom, is_made_up: impl Fn(usize) -> bool) -> Rendered {
    let schema = &smallest.compiled.schema;
    let declarations = smallest.declarations(dom);
    let mut links = Vec::new();
    for (node, element) in dom.nodes.iter().zip(&declarations) {
        for (index, attribute) in node.attributes.iter().enumerate().filter(|(_, attribute)| attribute.range.is_some())
        {
            let declared = element.and_then(|id| {
                schema
                    .attributes_of(smallest.type_of(id))
                    .iter()
                    .find(|own| own.name == smallest.compiled.key(dom.name(attribute.name)))
            });
            let role = declared.and_then(|own| Some((schema.unrestricted(own.type_id).0.builtin()?, own.required)));
            links.extend(
                role.filter(|role| matches!(role.0, Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
                    .map(|(role, required)| (node, index, attribute.value.trim(), role == Builtin::Id, required)),
            );
        }
    }
    let ids = BTreeSet::from_iter(links.iter().filter(|link| link.3).map(|link| link.2));
    let mut dangling = Vec::from_iter(
        links
            .iter()
            .filter(|link| !link.3)
            .flat_map(|link| link.2.split_ascii_whitespace())
            .filter(|name| !ids.contains(name)),
    );
    let mut taken = BTreeSet::new();
    let mut writer = Writer::new(smallest, dom);
    let mut fixes = Vec::new();
    for &(node, index, value, ..) in links.iter().filter(|link| link.3) {
        // An ID that had to be made up may as well be the one that is missed.
        let is_made_up = node.attributes[index].range.as_ref().is_some_and(|range| is_made_up(range.end - 2));
        if !taken.insert(value.to_owned()) || (is_made_up && !dangling.is_empty()) {
            let numbered = (2..)
                .map(|number| format!("{value}-{number}"))
                .find(|fresh| !ids.contains(&**fresh) && !taken.contains(fresh));
            let fresh = dangling.first().map(|&missed| missed.to_owned()).or(numbered).unwrap_or_default();
            dangling.retain(|name| *name != fresh);
            taken.insert(fresh.clone());
            fixes.push((node, Fix::SetValue(index, fresh)));
        }
    }
    for &(node, index, value, _, required) in
        links.iter().filter(|link| !link.3 && link.2.split_ascii_whitespace().any(|name| dangling.contains(&name)))
    {
        let kept = Vec::from_iter(
            value
                .split_ascii_whitespace()
                .filter_map(|name| if taken.contains(name) { Some(name) } else { nearest(name, ids.iter().copied()) }),
        );
        let new = Some(kept.join(" ")).filter(|kept| !kept.is_empty()).or(taken.first().cloned().filter(|_| required));
        fixes.push((node, new.map_or(Fix::DropAttribute(index), |new| Fix::SetValue(index, new))));
    }
    fixes.extend(
        super::keys::rekey(smallest, dom, &declarations).into_iter().map(|(node, fix)| (&dom.nodes[node], fix)),
    );
    fixes.into_iter().for_each(|(node, fix)| _ = writer.element(node, &[fix], &[]));
    writer.finish()
}
