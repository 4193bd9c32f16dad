//! Which of the named complex types must have the same content in the result.
//!
//! Types of one name always do. So do two that compete for an element, and a type that cannot be written as a
//! derivation of its base, with that base. Such a *group* has one definition, and its other names extend that one
//! without adding anything, so that `xsi:type` can still use them.

use std::collections::BTreeMap;

use super::Members;
use crate::schema::{Schema, TypeId};
use crate::xml::Name;

pub struct Families {
    /// For each type that has a name, or that a redefinition has taken its name from, the first type of that name.
    namesakes: BTreeMap<TypeId, TypeId>,
    /// For each of those first types, the first of its group.
    leaders: BTreeMap<TypeId, TypeId>,
    /// By leader, with the types without a name that have competed with one of them.
    groups: BTreeMap<TypeId, Members>,
    has_changed: bool,
}

impl Families {
    pub fn new(schema: &Schema) -> Self {
        let mut firsts: BTreeMap<(&Name, usize), TypeId> = BTreeMap::new();
        let mut namesakes = BTreeMap::new();
        for (id, name) in schema
            .type_ids()
            .filter(|&id| schema[id].complex().is_some())
            .filter_map(|id| Some((id, schema[id].name.as_ref()?)))
        {
            let originals = schema
                .lineage(id)
                .skip(1)
                .take_while(|&base| schema[base].name.is_none() && schema[base].complex().is_some());
            for (depth, id) in std::iter::once(id).chain(originals).enumerate() {
                namesakes.insert(id, *firsts.entry((name, depth)).or_insert(id));
            }
        }
        let mut groups: BTreeMap<TypeId, Members> = BTreeMap::new();
        namesakes.iter().for_each(|(&id, &first)| _ = groups.entry(first).or_default().insert(id));
        // A simple type gives up its name to a complex one, which must then take its values.
        for id in schema.type_ids().filter(|&id| schema[id].simple().is_some()) {
            if let Some(first) = schema[id].name.as_ref().and_then(|name| firsts.get(&(name, 0))) {
                groups.entry(*first).or_default().insert(id);
            }
        }
        Self { namesakes, leaders: groups.keys().map(|&first| (first, first)).collect(), groups, has_changed: false }
    }

    pub fn first_namesake(&self, id: TypeId) -> Option<TypeId> {
        self.namesakes.get(&id).copied()
    }

    pub fn leader(&self, id: TypeId) -> Option<TypeId> {
        self.first_namesake(id).map(|first| self.leaders[&first])
    }

    /// All the types that a named one shares its content with.
    pub fn group(&self, id: TypeId) -> Members {
        self.leader(id).map(|leader| self.groups[&leader].clone()).unwrap_or_default()
    }

    /// Makes one group of some types, at least one of which has a name.
    pub fn join(&mut self, schema: &Schema, types: &Members) {
        let leaders = Members::from_iter(types.iter().filter_map(|&id| self.leader(id)));
        let Some(leader) = leaders.iter().copied().min_by_key(|&first| self.depth(schema, first)) else { return };
        let mut joined = types.clone();
        let before = self.groups[&leader].len();
        leaders.iter().filter_map(|other| self.groups.remove(other)).for_each(|group| joined.extend(group));
        self.leaders.values_mut().filter(|other| leaders.contains(other)).for_each(|other| *other = leader);
        self.has_changed |= joined.len() > before;
        self.groups.insert(leader, joined);
    }

    /// The most bases that a type of this name has. A base is never deeper than what derives from it, unless the
    /// schemas disagree on which is the base.
    pub fn depth(&self, schema: &Schema, first: TypeId) -> (usize, TypeId) {
        let namesakes = self.groups[&self.leaders[&first]].iter().filter(|&&id| self.first_namesake(id) == Some(first));
        (namesakes.map(|&id| schema.lineage(id).count()).max().unwrap_or(0), first)
    }

    /// Whether a group has grown since this was last asked, so that what was built from the groups is out of date.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }
}
