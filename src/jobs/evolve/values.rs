//! Widens a simple type to take the values that it refuses.

use super::change::{Effect, Place, ValueEffect};
use super::correct::Corrector;
use super::observations::{Column, MOST_MISFITS, Spot};
use super::{Change, Target};
use crate::jobs::infer::summary::Datatypes;
use crate::notation::patch::{Action, Holder, Retyping};
use crate::schema::{Builtin, Facet, FacetKind, SimpleType, TypeId};
use crate::xml::chars;

fn owned(values: &[&str]) -> Vec<String> {
    values.iter().map(|&value| value.to_owned()).collect()
}

impl Corrector<'_> {
    fn place(&self, target: Target, holder: Holder) -> Place {
        let attribute = holder.map(|index| self.compiled.schema.attributes_of(target.1)[index].name.to_string());
        Place { element: self.label(target).to_string(), attribute }
    }

    pub(super) fn value_change(
        &self,
        target: Target,
        holder: Holder,
        effect: ValueEffect,
        spot: Option<Spot>,
    ) -> Change {
        let place = self.place(target, holder);
        self.change(place.key(), Effect::Value(place, effect), spot)
    }

    pub(super) fn correct_value(&mut self, target: Target, holder: Holder, column: &Column) {
        let schema = &self.compiled.schema;
        let place = self.place(target, holder);
        let key = place.key();
        if column.breaks_fixed.is_some() {
            let change =
                self.change(format!("{key}="), Effect::Value(place, ValueEffect::Unfixed), column.breaks_fixed);
            self.plan.propose(target, Action::Unfix(holder), change);
        }
        let attribute = holder.map(|index| &schema.attributes_of(target.1)[index]);
        let old = attribute.map_or(schema.text_type_of(target.1), |attribute| Some(attribute.type_id));
        let Some((old, &spot)) =
            old.filter(|&old| schema.unrestricted(old).0 != Builtin::Id.into()).zip(column.misfits.values().next())
        else {
            return;
        };
        let rejected = match attribute {
            Some(attribute) => self
                .observations
                .names
                .get_index_of(&attribute.name)
                .and_then(|name| self.rejected_column(self.rejected(target), name)),
            None => self.rejected(target).map(|rejected| &rejected.text),
        };
        let values = Vec::from_iter(column.misfits.keys().map(String::as_str));
        let mut ways = self.widenings(old, &values);
        if rejected.is_some_and(|rejected| rejected.misfits.keys().any(|value| !column.misfits.contains_key(value))) {
            let exact = self
                .compiled
                .capabilities()
                .datatypes
                .then(|| (ValueEffect::AlsoValues(owned(&values)), Retyping::OrValues(owned(&values))));
            ways.splice(..0, exact.filter(|_| !matches!(ways[0].1, Retyping::Enumerate(_))));
        }
        let (effects, mut retypings): (Vec<_>, Vec<_>) = ways.into_iter().unzip();
        let chosen = self.options.picked(&key, effects.len());
        let change = self.value_change(target, holder, effects[chosen].clone(), Some(spot)).among(&effects, chosen);
        self.plan.propose(target, Action::Retype(holder, retypings.swap_remove(chosen)), change);
    }

    /// The tightest first. Each takes every value that `old` took.
    fn widenings(&self, old: TypeId, values: &[&str]) -> Vec<(ValueEffect, Retyping)> {
        let schema = &self.compiled.schema;
        let capabilities = self.compiled.capabilities();
        let are_all = values.len() <= MOST_MISFITS;
        let takes_all = |id: TypeId| values.iter().all(|value| self.compiled.accepts_value(id, value));
        let mut ways = Vec::new();
        if let Some(SimpleType::Restriction { base, facets }) = schema[old].simple().filter(|_| are_all)
            && takes_all(*base)
            && schema
                .unrestricted(old)
                .0
                .builtin()
                .is_none_or(|root| !matches!(root, Builtin::Notation | Builtin::QName))
        {
            let holds = |facets: &[Facet]| self.compiled.would_accept(*base, facets, values.iter().copied());
            let (listed, others): (Vec<Facet>, Vec<Facet>) =
                facets.iter().cloned().partition(|facet| facet.kind == FacetKind::Enumeration);
            if !listed.is_empty() && holds(&others) {
                let is_token = schema.unrestricted(old).0 != TypeId::STRING;
                let new = indexmap::IndexSet::<String>::from_iter(
                    values.iter().map(|&value| if is_token { chars::collapse(value) } else { value.to_owned() }),
                );
                ways.push((ValueEffect::AlsoValues(owned(values)), Retyping::Enumerate(new.into_iter().collect())));
            } else if listed.is_empty() {
                ways.extend(stretched(&others, values, &holds));
            }
        }
        let root = schema.unrestricted(old).0.builtin();
        let ancestors =
            std::iter::successors(root, |builtin| Some(builtin.base()).filter(|&base| base != Builtin::AnySimpleType));
        let is_plain = |builtin: &Builtin| {
            !matches!(
                builtin,
                Builtin::IdRef | Builtin::IdRefs | Builtin::Entity | Builtin::Entities | Builtin::Notation
            )
        };
        let double = root.filter(|root| root.primitive() == Builtin::Decimal).map(|_| Builtin::Double);
        let wider = ancestors
            .chain(double)
            .filter(|builtin| capabilities.datatypes && is_plain(builtin) && builtin.primitive() != Builtin::String)
            .find(|&builtin| takes_all(builtin.into()));
        if let Some((SimpleType::Restriction { base, facets }, wider)) = schema[old].simple().zip(wider)
            && base.builtin().is_some_and(|base| base != wider && base.derives_from(wider))
            && are_all
            && self.compiled.would_accept(wider.into(), facets, values.iter().copied())
        {
            ways.push((ValueEffect::AnyWithinFacets(wider), Retyping::Rebase(wider)));
        }
        ways.extend(wider.map(|builtin| (ValueEffect::Any(builtin), Retyping::Builtin(builtin))));
        let is_textual = root.is_some_and(|root| root.primitive() == Builtin::String) && old.is_builtin();
        if capabilities.datatypes && are_all && !is_textual && wider.is_none() {
            let mut datatypes = Datatypes::default();
            values.iter().for_each(|value| datatypes.add(value));
            ways.push(match datatypes.best() {
                Some(other) => (ValueEffect::AlsoAny(other), Retyping::OrBuiltin(other)),
                None => (ValueEffect::AlsoValues(owned(values)), Retyping::OrValues(owned(values))),
            });
        }
        ways.dedup_by(|later, earlier| later.0 == earlier.0);
        ways.push((ValueEffect::AnyText, Retyping::Builtin(Builtin::String)));
        ways
    }
}

/// Moves each bound that a value breaks just far enough. `None` if a pattern is broken, which has no "just".
fn stretched(facets: &[Facet], values: &[&str], holds: &dyn Fn(&[Facet]) -> bool) -> Option<(ValueEffect, Retyping)> {
    let (patterns, bounds): (Vec<Facet>, Vec<Facet>) =
        facets.iter().cloned().partition(|facet| facet.kind == FacetKind::Pattern);
    let longest = values.iter().map(|value| value.chars().count()).max().unwrap_or(0);
    let mut changes = Vec::new();
    let mut new_values = Vec::new();
    for facet in bounds.iter().filter(|facet| !holds(std::slice::from_ref(facet))) {
        let counts = (0..=longest).map(|count| count.to_string());
        let (kind, candidates): (FacetKind, Vec<String>) = match facet.kind {
            FacetKind::MinInclusive | FacetKind::MinExclusive => {
                (FacetKind::MinInclusive, values.iter().map(|value| value.trim().to_owned()).collect())
            }
            FacetKind::MaxInclusive | FacetKind::MaxExclusive => {
                (FacetKind::MaxInclusive, values.iter().map(|value| value.trim().to_owned()).collect())
            }
            FacetKind::MinLength => (facet.kind, counts.rev().collect()),
            FacetKind::Length => (facet.kind, Vec::new()),
            kind => (kind, counts.collect()),
        };
        let new = candidates.iter().map(|text| Facet::new(kind, text)).find(|new| holds(std::slice::from_ref(new)));
        new_values.push((kind, new.as_ref().map(|new| new.value.text.clone())));
        changes.push((facet.span?, new));
    }
    (holds(&patterns) && !changes.is_empty()).then_some((ValueEffect::Facets(new_values), Retyping::Facets(changes)))
}
