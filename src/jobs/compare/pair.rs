//! What one element declaration allows that another does not, and the same for values.

use std::rc::Rc;

use super::gap::{Difference, Gap, Holder, Link};
use super::keys::affected_key;
use super::walk::{Pair, Purpose, Side, TypeComparison, Walk};
use crate::schema::{Builtin, IdentityConstraint, Schema, SimpleType, TypeId, ValueConstraint};
use crate::validate::Compiled;
use crate::values::{Inclusion, Texts, ValueSet, inclusion};

fn is_abstract(schema: &Schema, id: TypeId) -> bool {
    schema[id].complex().is_some_and(|complex| complex.is_abstract)
}

pub fn value_constraint(schema: &Schema, side: Side) -> Option<&ValueConstraint> {
    schema[side.element?].value.as_ref()
}

pub fn text_of(compiled: &Compiled, side: Side) -> ValueSet<'_> {
    ValueSet::of_element(compiled, side.type_id, value_constraint(&compiled.schema, side))
}

/// A fixed value is left out, since a change to it shows in the values.
pub fn default_of(value: Option<&ValueConstraint>) -> Option<&str> {
    value.filter(|value| !value.fixed).map(|value| value.literal.text.as_str())
}

/// Whether values of a type, or some of them, are IDs, references or entity names.
fn role(schema: &Schema, id: TypeId) -> Option<Builtin> {
    let atoms = schema.builtins_in(id).into_iter().map(|builtin| builtin.item().unwrap_or(builtin));
    atoms.into_iter().find(|atom| matches!(atom, Builtin::Id | Builtin::IdRef | Builtin::Entity))
}

impl Walk<'_> {
    pub fn gaps_at(&mut self, index: usize) -> Vec<Gap> {
        let left = self.left();
        let right = self.right();
        let Pair { ours, theirs } = self.pair(index);
        let element = ours.element.map(|id| &left[id]);
        let rival = theirs.element.map(|id| &right[id]);
        // Only mixed content can take all that an undeclared element may hold.
        if ours == Side::UNDECLARED && self.purpose == Purpose::Explaining && !right.is_mixed(theirs.type_id) {
            return vec![Gap::new(Difference::Anything)];
        }
        let mut gaps = self.alternative_gaps(index, ours, theirs);
        // The types that are derived from an abstract one are compared instead, unless it is compared by its name.
        if is_abstract(left, ours.type_id) && (element.is_some() || self.purpose == Purpose::Checking) {
            return gaps;
        }
        if is_abstract(right, theirs.type_id) && !is_abstract(left, ours.type_id) {
            gaps.push(Gap::new(Difference::NoNamedType));
        }
        if element.is_some_and(|element| element.nillable) && rival.is_some_and(|rival| !rival.nillable) {
            gaps.push(Gap::new(Difference::Nil));
        }
        let is_new = |key: &&IdentityConstraint| {
            element.is_none_or(|element| !element.constraints.iter().any(|old| old.implies(key)))
        };
        let new_keys = rival.iter().flat_map(|rival| &rival.constraints).filter(is_new);
        gaps.extend(new_keys.map(|key| Gap::doubt(Difference::Key(key.name.clone()))));
        let types = self.compare_types(index, ours.type_id, theirs.type_id);
        let text_gaps = self.text_gaps(ours, theirs, !types.gaps.is_empty());
        // Where children have replaced text, that is the whole story.
        let has_lost_text = text_gaps.iter().any(|gap| matches!(gap.difference, Difference::Text(_)));
        let is_implied = |gap: &Gap| {
            has_lost_text
                && matches!(&gap.difference, Difference::Arrangement { word: Some(word), .. } if word.is_empty())
        };
        gaps.extend(types.gaps.iter().filter(|gap| !is_implied(gap)).cloned());
        gaps.extend(text_gaps);
        gaps
    }

    fn compare_types(&mut self, index: usize, ours: TypeId, theirs: TypeId) -> Rc<TypeComparison> {
        if let Some(known) = self.types.get(&(ours, theirs)) {
            return known.clone();
        }
        let mut comparison = self.compare_children(index, ours, theirs);
        comparison.gaps.extend(self.attribute_gaps(ours, theirs));
        self.types.entry((ours, theirs)).or_insert(Rc::new(comparison)).clone()
    }

    fn text_gaps(&self, ours: Side, theirs: Side, has_other_gaps: bool) -> Vec<Gap> {
        let left = self.left();
        let right = self.right();
        let own = text_of(self.from.compiled, ours);
        let rival = text_of(self.to, theirs);
        if own.type_id().is_none() {
            // Between children, white space is always allowed.
            let may_be_childless = || self.from.model(ours.type_id).is_nullable();
            let is_told = has_other_gaps && rival.type_id().is_none();
            if own.texts == rival.texts || is_told || (rival.fixed.is_none() && !may_be_childless()) {
                return Vec::new();
            }
        } else if rival.type_id().is_none() {
            let words = ValueSet::new(self.to, Texts::Blank);
            if let Inclusion::Fails(text) = inclusion(own, words) {
                return vec![Gap::new(Difference::Text(text))];
            }
        }
        let mut gaps = self.value_gaps(&None, own, rival);
        let values = [value_constraint(left, ours), value_constraint(right, theirs)];
        if let Some(id) = ours.element.filter(|_| own.type_id().is_some() && rival.type_id().is_some()) {
            // A field must have a simple type, which mixed content has not.
            let old = (left, left.text_type_of(ours.type_id).unwrap_or(TypeId::ANY), values[0]);
            let new = (right, right.text_type_of(theirs.type_id).unwrap_or(TypeId::ANY), values[1]);
            let key = affected_key(&self.keys, &left[id].name, false, old, new);
            gaps.extend(key.map(|key| Gap::doubt(Difference::KeyValues(None, key.clone()))));
            gaps.extend(self.default_gap(&None, values));
            gaps.extend(self.dangling_default(&None, new.1, values).filter(|_| own.has_default));
        }
        gaps
    }

    pub fn default_gap(&self, holder: &Holder, [own, rival]: [Option<&ValueConstraint>; 2]) -> Option<Gap> {
        let is_changed = self.purpose == Purpose::Explaining && default_of(own) != default_of(rival);
        is_changed.then(|| Gap::new(Difference::Default(holder.clone())))
    }

    /// For a value that may be left out. `id` is its type in the other schema.
    pub fn dangling_default(&self, holder: &Holder, id: TypeId, values: [Option<&ValueConstraint>; 2]) -> Option<Gap> {
        let [own, rival] = values.map(|value| value.map(|value| &value.literal.text));
        let is_new = rival.is_some() && own != rival && role(self.right(), id) == Some(Builtin::IdRef);
        is_new.then(|| Gap::new(Difference::Link(holder.clone(), Link::BeLeftOut)))
    }

    pub fn value_gaps(&self, holder: &Holder, own: ValueSet<'_>, rival: ValueSet<'_>) -> Vec<Gap> {
        let example = match inclusion(own, rival) {
            Inclusion::Holds => return Vec::from_iter(self.link_gap(holder, own, rival)),
            Inclusion::Undecided => return vec![Gap::doubt(Difference::Value(holder.clone(), None))],
            Inclusion::Fails(example) => example,
        };
        let lost = own.listed().into_iter().filter(|value| !rival.has(value));
        let lost = indexmap::IndexSet::<String>::from_iter(lost.map(|value| value.text.clone()));
        vec![Gap::new(if lost.is_empty() {
            Difference::Value(holder.clone(), Some(example))
        } else {
            Difference::Listed(holder.clone(), lost.into_iter().collect())
        })]
    }

    fn link_gap(&self, holder: &Holder, own: ValueSet<'_>, rival: ValueSet<'_>) -> Option<Gap> {
        let right = self.right();
        let has_references =
            || right.all_attributes().any(|attribute| role(right, attribute.type_id) == Some(Builtin::IdRef));
        let link = match (role(self.left(), own.type_id()?), role(right, rival.type_id()?)) {
            (before, after) if before == after => return None,
            (_, Some(Builtin::IdRef)) => Link::NameNoId,
            (_, Some(Builtin::Entity)) => Link::NameNoEntity,
            (_, Some(Builtin::Id)) => Link::Repeat,
            (Some(Builtin::Id), _) if has_references() => Link::BeReferredTo,
            _ => return None,
        };
        let is_union = matches!(right[right.unrestricted(rival.type_id()?).0].simple(), Some(SimpleType::Union(_)));
        let is_certain = !is_union && matches!(link, Link::NameNoId | Link::NameNoEntity);
        Some(Gap { is_certain, ..Gap::new(Difference::Link(holder.clone(), link)) })
    }
}
