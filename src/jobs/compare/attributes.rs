//! The attributes that one type allows and another does not.

use std::borrow::Cow;

use indexmap::IndexSet;

use super::gap::{Difference, Gap};
use super::keys::affected_key;
use super::walk::{Purpose, Walk};
use crate::instance::foreign_name;
use crate::schema::{Attribute, Namespaces, OTHER_NAME, OTHER_NAMESPACE, Process, Schema, TypeId, Wildcard};
use crate::values::ValueSet;
use crate::xml::Name;

/// How a type comes to allow an attribute.
#[derive(Clone, Copy, PartialEq)]
pub enum Grant {
    Declared,
    /// By a wildcard, which applies the attribute's global declaration.
    Global,
    Unchecked,
}

pub fn wildcard(schema: &Schema, id: TypeId) -> Option<&Wildcard> {
    schema[id].complex()?.any_attribute.as_ref()
}

pub fn find_attribute<'s>(schema: &'s Schema, id: TypeId, name: &Name) -> Option<(Cow<'s, Attribute>, Grant)> {
    let named = |attributes: &'s [Attribute]| attributes.iter().find(|attribute| attribute.name == *name);
    if let Some(declared) = named(schema.attributes_of(id)) {
        return Some((Cow::Borrowed(declared), Grant::Declared));
    }
    let any = wildcard(schema, id).filter(|any| any.namespaces.contains(&name.namespace))?;
    match (named(&schema.attributes), any.process) {
        (Some(global), Process::Lax | Process::Strict) => Some((Cow::Borrowed(global), Grant::Global)),
        (None, Process::Strict) => None,
        _ => Some((Cow::Owned(Attribute::new(name.clone(), TypeId::STRING)), Grant::Unchecked)),
    }
}

impl Walk<'_> {
    /// The names that either type can tell apart, with a stand-in for the others of each namespace.
    fn attribute_names(&self, ours: TypeId, theirs: TypeId) -> IndexSet<Cow<'_, Name>> {
        let [left, right] = [self.left(), self.right()];
        let declared = left.attributes_of(ours).iter().chain(right.attributes_of(theirs));
        let mut names = IndexSet::from_iter(declared.map(|attribute| Cow::Borrowed(&attribute.name)));
        let Some(own) = wildcard(left, ours) else { return names };
        for any in [own].into_iter().chain(wildcard(right, theirs)) {
            let (Namespaces::Only(listed) | Namespaces::Except(listed)) = &any.namespaces;
            let namespaces = [OTHER_NAMESPACE].into_iter().chain(listed.iter().map(String::as_str));
            names.extend(namespaces.map(|namespace| Cow::Owned(foreign_name(&Name::new(namespace, OTHER_NAME)))));
        }
        names.extend(left.attributes.iter().chain(&right.attributes).map(|global| Cow::Borrowed(&global.name)));
        names
    }

    pub fn attribute_gaps(&self, ours: TypeId, theirs: TypeId) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut has_told_of_wildcard = false;
        for name in self.attribute_names(ours, theirs) {
            let own = find_attribute(self.left(), ours, &name);
            let rival = find_attribute(self.right(), theirs, &name);
            let is_required =
                |side: &Option<(Cow<'_, Attribute>, Grant)>| side.as_ref().is_some_and(|side| side.0.required);
            if is_required(&rival) && !is_required(&own) {
                gaps.push(Gap::new(Difference::Absence { name: name.as_ref().clone(), is_known: own.is_some() }));
            }
            match (own, rival) {
                (None, _) => {}
                (Some(own), Some(rival)) => gaps.extend(self.gaps_of_attribute((&own.0, own.1), (&rival.0, rival.1))),
                (Some((own, Grant::Declared)), None) => {
                    let value = self.from.value(&own);
                    gaps.push(Gap::new(Difference::Attribute {
                        name: name.into_owned(),
                        is_required: own.required,
                        value,
                    }));
                }
                (Some(_), None) if std::mem::replace(&mut has_told_of_wildcard, true) => {}
                (Some(_), None) => gaps.push(Gap::new(Difference::OtherAttributes(name.into_owned()))),
            }
        }
        gaps
    }

    fn gaps_of_attribute(&self, (own, ours): (&Attribute, Grant), (rival, theirs): (&Attribute, Grant)) -> Vec<Gap> {
        let holder = Some(own.name.clone());
        let values = [own.value.as_ref(), rival.value.as_ref()];
        let mut gaps = self.value_gaps(
            &holder,
            ValueSet::of_attribute(self.from.compiled, own.type_id, values[0]),
            ValueSet::of_attribute(self.to, rival.type_id, values[1]),
        );
        let old = (self.left(), own.type_id, values[0]);
        let new = (self.right(), rival.type_id, values[1]);
        let key = affected_key(&self.keys, &own.name, true, old, new);
        gaps.extend(key.map(|key| Gap::doubt(Difference::KeyValues(holder.clone(), key.clone()))));
        let is_optional = !own.required && !rival.required && theirs == Grant::Declared;
        gaps.extend(self.dangling_default(&holder, rival.type_id, values).filter(|_| is_optional));
        match (ours, theirs) {
            (Grant::Unchecked, Grant::Global) => gaps.iter_mut().for_each(|gap| gap.is_newly_checked = true),
            (Grant::Declared, Grant::Unchecked) if self.purpose == Purpose::Explaining => {
                gaps.push(Gap::new(Difference::Declared(own.name.clone())));
            }
            (Grant::Declared, Grant::Declared) => gaps.extend(self.default_gap(&holder, values)),
            _ => {}
        }
        gaps
    }
}
