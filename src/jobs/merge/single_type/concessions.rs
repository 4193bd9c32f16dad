//! What a merge gives up, one step at a time, until it is legal and includes every schema.

use std::collections::{BTreeMap, BTreeSet};

use super::Members;
use super::families::Families;
use crate::files::schema::LoadedSchema;
use crate::jobs::compare::narrowing::{Cause, Narrowing, narrowings};
use crate::schema::{Schema, TypeId};
use crate::validate::Compiled;
use crate::validate::legality::{Subject, second_id};
use crate::xml::Name;

#[derive(Default)]
pub struct Concessions {
    /// The elements that leave their substitution groups, and are named in the models instead.
    pub independent: BTreeSet<Name>,
    /// The sets of types without a name that are written without their base.
    pub underived: BTreeSet<Members>,
    /// The sets of types in whose model a wildcard stands for every element that it could match.
    pub opened: BTreeSet<Members>,
    pub dropped_keys: BTreeSet<Name>,
    /// The elements that get the type `anyType`.
    pub untyped: BTreeSet<Name>,
    /// Even a type for a value with one for children, at the cost of their other elements.
    pub joins_any_types: bool,
    pub has_plain_ids: bool,
    pub blocks_nothing: bool,
}

/// Whether XSD leaves no way to avoid this but to give up every type.
pub fn is_unavoidable(original: &Schema, narrowing: &Narrowing) -> bool {
    match &narrowing.cause {
        Cause::Typing { named, declared, .. } => {
            declared.is_builtin()
                || (original[*declared].simple().is_some() && original[*declared].name.as_ref() == Some(named))
        }
        cause => *cause == Cause::DeclaredUnderAnyType,
    }
}

impl Concessions {
    /// Says whether it has conceded anything. `sources` has, for each complex type of `merged`, types of `together` that it stands for.
    pub fn mend(
        &mut self,
        merged: &Compiled,
        originals: &[LoadedSchema],
        sources: &BTreeMap<TypeId, Members>,
        together: &Schema,
        families: &mut Families,
    ) -> bool {
        let schema = &merged.schema;
        let mut has_conceded = false;
        // What is wrong with a base is wrong with all that extend it, so those wait.
        let faulty = BTreeSet::from_iter(merged.violations().iter().filter_map(|violation| match violation.subject {
            Subject::Type(id) | Subject::Restriction(id) => Some(id),
            _ => None,
        }));
        for (&id, members) in sources.iter().filter(|(id, _)| faulty.contains(id)) {
            if !schema.lineage(id).skip(1).any(|base| faulty.contains(&base)) {
                has_conceded |= self.mend_type(merged, id, members, together, families);
            }
        }
        if has_conceded {
            return true;
        }
        for violation in merged.violations() {
            if let Subject::Substitute(member) = violation.subject {
                has_conceded |= self.independent.insert(schema[member].name.clone());
            }
        }
        has_conceded || self.mend_narrowings(merged, originals)
    }

    fn mend_type(
        &mut self,
        merged: &Compiled,
        id: TypeId,
        members: &Members,
        together: &Schema,
        families: &mut Families,
    ) -> bool {
        let schema = &merged.schema;
        if second_id(schema, schema.attributes_of(id)).is_some() && !std::mem::replace(&mut self.has_plain_ids, true) {
            return true;
        }
        let named = members.first().copied().filter(|&first| families.leader(first).is_some());
        let all = named.map_or_else(|| members.clone(), |first| families.group(first));
        let substitutes = schema.children_of(id).flat_map(|head| merged.substitutions.of(head).skip(1));
        let substitutes = Vec::from_iter(substitutes.map(|member| schema[member].name.clone()));
        let names = Vec::from_iter(schema.children_of(id).map(|child| &schema[child].name));
        let is_about_model = merged.violations().iter().any(|violation| violation.subject == Subject::Type(id));
        let has_base = schema[id]
            .complex()
            .is_some_and(|complex| !complex.base.is_builtin() && schema[complex.base].complex().is_some());
        let mut free = |members: Vec<Name>| {
            members.into_iter().fold(false, |is_news, member| self.independent.insert(member) | is_news)
        };
        if is_about_model && substitutes.iter().any(|member| names.contains(&member)) && free(substitutes.clone()) {
            return true;
        } else if has_base && named.is_none() {
            return self.underived.insert(all);
        } else if has_base {
            let bases = Vec::from_iter(
                all.iter()
                    .filter_map(|&member| Some(together.base_of(member)?.0))
                    .filter(|&base| families.leader(base).is_some()),
            );
            families.join(together, &all.into_iter().chain(bases).collect());
            return families.take_change();
        }
        free(substitutes) || self.opened.insert(all)
    }

    fn mend_narrowings(&mut self, merged: &Compiled, originals: &[LoadedSchema]) -> bool {
        let schema = &merged.schema;
        let mut has_conceded = false;
        let mut found = Vec::new();
        for original in originals {
            let all = narrowings(&original.compiled, merged).into_iter();
            found.extend(
                all.filter(|narrowing| !is_unavoidable(&original.compiled.schema, narrowing))
                    .map(|narrowing| narrowing.cause),
            );
        }
        let blocks = schema.elements.iter().any(|element| element.blocked != Default::default())
            || schema
                .types
                .iter()
                .filter_map(|known| known.complex())
                .any(|complex| complex.blocked != Default::default());
        let may_be_blocked = |cause: &Cause| matches!(cause, Cause::Typing { .. } | Cause::Other);
        if blocks && found.iter().any(may_be_blocked) {
            return !std::mem::replace(&mut self.blocks_nothing, true);
        }
        for cause in found {
            has_conceded |= match cause {
                Cause::Key(name) => self.dropped_keys.insert(name),
                Cause::Link => !std::mem::replace(&mut self.has_plain_ids, true),
                Cause::Typing { element: Some(id), .. } => self.untyped.insert(schema[id].name.clone()),
                _ => !std::mem::replace(&mut self.joins_any_types, true),
            };
        }
        has_conceded
    }
}
