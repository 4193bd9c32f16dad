//! The types that `xsi:type` may name in one schema and not in another.

use std::collections::BTreeSet;

use super::gap::{Difference, Gap};
use super::walk::{Pair, Purpose, Side, Walk};
use crate::schema::{ElementId, Schema, SimpleType, TypeId};

/// An element without a type may name any. These are the ones that are not met elsewhere: no element has them, nor a
/// type that is related to them.
fn idle_types(schema: &Schema) -> Vec<TypeId> {
    let used = BTreeSet::from_iter(schema.elements.iter().flat_map(|element| schema.lineage(element.type_id)));
    let is_usable =
        |&id: &TypeId| schema[id].name.is_some() && schema[id].complex().is_some_and(|own| !own.is_abstract);
    let is_idle = |&id: &TypeId| schema.lineage(id).all(|base| base.is_builtin() || !used.contains(&base));
    schema.type_ids().filter(is_usable).filter(is_idle).collect()
}

impl Walk<'_> {
    /// A person is told only of complex types. A check also counts the element's own type and the schema's simple ones.
    fn nameable_types(&self, id: ElementId) -> Vec<TypeId> {
        let schema = &self.from.compiled.schema;
        let declared = schema[id].type_id;
        let is_checking = self.purpose == Purpose::Checking;
        let members = match schema[declared].simple() {
            _ if declared == TypeId::ANY => return if is_checking { Vec::new() } else { idle_types(schema) },
            Some(SimpleType::Union(members)) => members.as_slice(),
            _ => &[],
        };
        let counts = |&other: &TypeId| match schema[other].complex() {
            Some(complex) => !complex.is_abstract && (is_checking || other != declared),
            None => is_checking && !declared.is_builtin() && !other.is_builtin(),
        };
        let family = [&[declared], members].concat().into_iter();
        let family = family.flat_map(|top| [vec![top], self.from.derivations.below(top, |_| true)].concat());
        family.filter(counts).filter(|&other| schema[other].name.is_some() && schema.may_have_type(id, other)).collect()
    }

    pub fn alternative_gaps(&mut self, index: usize, ours: Side, theirs: Side) -> Vec<Gap> {
        let left = self.left();
        let mut gaps = Vec::new();
        let Some(id) = ours.element.filter(|&id| left[id].type_id == ours.type_id) else { return gaps };
        for type_id in self.nameable_types(id) {
            let Some(name) = &left[type_id].name else { continue };
            let is_allowed =
                |&other: &TypeId| theirs.element.is_none_or(|rival| self.right().may_have_type(rival, other));
            match self.to.named_type(name).filter(is_allowed) {
                // A check compares all named types anyway.
                Some(_) if self.purpose == Purpose::Checking => {}
                Some(other) => {
                    let pair = Pair { ours: Side { type_id, ..ours }, theirs: Side { type_id: other, ..theirs } };
                    let place = self.pairs[index].clone();
                    self.pairs.entry(pair).or_insert(place);
                }
                None => gaps.push(Gap::new(Difference::NamedType(type_id))),
            }
        }
        gaps
    }
}
