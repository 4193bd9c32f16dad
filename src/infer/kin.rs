//! Elements with the same role share what they have learnt: an attribute that many of their kind
//! may have is allowed on them all, with the values of them all.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Class, Classes};
use super::view::View;
use crate::summary::AttributeUsage;
use crate::xml::NameId;

/// So few of a family are enough.
const ONE_IN: usize = 5;

pub fn share(view: &View, classes: &mut Classes) {
    // Kin are the children of one element, and the elements whose content is of one sort.
    let mut families: BTreeMap<(Option<NameId>, bool, bool), BTreeSet<usize>> = BTreeMap::new();
    for (index, Class { contexts, usage }) in
        classes.all.iter().enumerate().filter(|(_, class)| class.usage.types.is_empty())
    {
        let parents = contexts.iter().filter_map(|context| context.parent).map(|parent| (Some(parent), false, false));
        parents
            .chain([(None, usage.has_text, usage.has_children())])
            .for_each(|family| _ = families.entry(family).or_default().insert(index));
    }
    let offers = Vec::from_iter(families.values().flat_map(|family| {
        common_attributes(view, classes, family).into_iter().map(move |(name, usage)| (family, name, usage))
    }));
    for (family, name, pooled) in offers {
        for &member in family {
            let Class { usage, .. } = &mut classes.all[member];
            let own = usage.attributes.entry(name).or_insert_with(|| AttributeUsage {
                written: Default::default(),
                defaulted: 0,
                ..pooled.clone()
            });
            own.may_be_absent = true;
            if pooled.values.filled.count > own.values.filled.count {
                own.values = pooled.values.clone();
            }
        }
    }
}

/// Those that enough of a family have, and some of those only at times.
fn common_attributes(view: &View, classes: &Classes, family: &BTreeSet<usize>) -> Vec<(NameId, AttributeUsage)> {
    let mut holders: BTreeMap<NameId, Vec<(&AttributeUsage, bool)>> = BTreeMap::new();
    for usage in family.iter().map(|&member| &classes.all[member].usage) {
        let plain = usage.attributes.iter().filter(|(name, _)| view.origins[name.index()].is_empty());
        plain.for_each(|(&name, own)| {
            holders.entry(name).or_default().push((own, own.written.count < usage.instances.count))
        });
    }
    let is_common = |holders: &Vec<(&AttributeUsage, bool)>| {
        let optional = holders.iter().filter(|holder| holder.1).count();
        optional >= 2 && holders.len() * ONE_IN >= family.len() && optional * 2 >= holders.len()
    };
    let pooled = |holders: Vec<(&AttributeUsage, bool)>| {
        holders.iter().fold(AttributeUsage::default(), |mut all, holder| {
            all.absorb(holder.0, &|name| name);
            all
        })
    };
    holders
        .into_iter()
        .filter(|(_, holders)| is_common(holders))
        .map(|(name, holders)| (name, pooled(holders)))
        .collect()
}
