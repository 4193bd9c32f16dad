//! The types that `xsi:type` may name in one schema and not in another.

use super::narrowing::Cause;
use super::{Gap, Purpose, Side, Walk};
use crate::instance::Child;
use crate::schema::{ElementId, SimpleType, TypeId};

impl Walk<'_> {
    /// A person is told only of complex types. A check also counts the element's own type and the schema's simple ones.
    fn nameable_types(&self, id: ElementId) -> Vec<TypeId> {
        let schema = &self.from.compiled.schema;
        let declared = schema[id].type_id;
        let is_checking = self.purpose == Purpose::Checking;
        let members = match schema[declared].simple() {
            _ if declared == TypeId::ANY => return Vec::new(),
            Some(SimpleType::Union(members)) => members.as_slice(),
            _ => &[],
        };
        let counts = |&other: &TypeId| match schema[other].complex() {
            Some(complex) => !complex.is_abstract && (is_checking || other != declared),
            None => is_checking && !declared.is_builtin() && !other.is_builtin(),
        };
        let family = [&[declared], members].concat().into_iter();
        let family = family.flat_map(|top| [vec![top], self.derivations.below(top, |_| true)].concat());
        family.filter(counts).filter(|&other| schema[other].name.is_some() && schema.may_have_type(id, other)).collect()
    }

    pub(super) fn alternative_gaps(&mut self, index: usize, ours: Side, theirs: Side) -> Vec<Gap> {
        let left = &self.from.compiled.schema;
        let mut gaps = Vec::new();
        let Some(id) = ours.0.filter(|&id| left[id].type_id == ours.1) else { return gaps };
        for type_id in self.nameable_types(id) {
            let Some(name) = &left[type_id].name else { continue };
            let is_allowed = |&other: &TypeId| theirs.0.is_none_or(|rival| self.to.schema.may_have_type(rival, other));
            match self.to.named_type(name).filter(is_allowed) {
                // A check compares all named types anyway.
                Some(_) if self.purpose == Purpose::Checking => {}
                Some(other) => {
                    let place = self.pairs[index].clone();
                    self.pairs.entry(((ours.0, type_id), (theirs.0, other))).or_insert(place);
                }
                None => {
                    let example = self.least(|| self.from.bare(id, type_id), type_id);
                    let cause = Cause::Typing { element: theirs.0, named: name.clone(), declared: ours.1 };
                    gaps.push(Gap::new(format!("xsi:type=\"{name}\""), example).because(cause));
                }
            }
        }
        gaps
    }

    /// Compares each named type with its namesake, since `xsi:type` can name any of them wherever anything may stand.
    pub(super) fn walk_named_types(&mut self, report: &mut dyn FnMut(String, Gap)) {
        let left = &self.from.compiled.schema;
        let first = self.pairs.len();
        for (id, name) in left.type_ids().filter_map(|id| Some((id, left[id].name.as_ref()?))) {
            match self.to.named_type(name) {
                Some(other) => _ = self.pairs.insert(((None, id), (None, other)), (None, Child::Foreign(name.clone()))),
                None => report(name.to_string(), Gap::new("itself as a type", None)),
            }
        }
        self.walk_on(first, report);
    }
}
