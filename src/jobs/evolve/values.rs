//! Widens a simple type to take the values that it refuses.

use super::Target;
use super::correct::Corrector;
use super::observations::{Column, MOST_MISFITS};
use crate::jobs::infer::summary::Datatypes;
use crate::notation::patch::{Action, Holder, Retyping};
use crate::schema::{Builtin, Facet, FacetKind, SimpleType, TypeId};
use crate::text::{excerpt, listing};
use crate::xml::chars;

fn quoted(values: &[&str]) -> String {
    listing(values.iter().map(|value| format!("'{}'", excerpt(value))), "or")
}

impl Corrector<'_> {
    /// In words, and as the key of a change.
    pub(super) fn describe_holder(&self, target: Target, holder: Holder) -> (String, String) {
        let element = self.label(target);
        match holder.map(|index| &self.compiled.schema.attributes_of(target.1)[index].name) {
            Some(name) => (format!("'{name}' of <{element}>"), format!("{element}@{name}")),
            None => (format!("The text of <{element}>"), format!("{element}#text")),
        }
    }

    pub(super) fn correct_value(&mut self, target: Target, holder: Holder, column: &Column) {
        let schema = &self.compiled.schema;
        let (what, key) = self.describe_holder(target, holder);
        if column.breaks_fixed.is_some() {
            let change = self.change(
                format!("{key}="),
                format!("{what} is no longer fixed; its value becomes a default."),
                column.breaks_fixed,
            );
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
            let exact = (self.compiled.capabilities().datatypes).then(|| {
                (
                    format!("may now also be {}", quoted(&values)),
                    Retyping::OrValues(values.iter().map(|&value| value.to_owned()).collect()),
                )
            });
            ways.splice(..0, exact.filter(|_| !matches!(ways[0].1, Retyping::Enumerate(_))));
        }
        let mut change = self.change(key, String::new(), Some(spot));
        let (words, retyping) = change.pick(ways, self.options);
        change.description = format!("{what} {words}.");
        self.plan.propose(target, Action::Retype(holder, retyping), change);
    }

    /// The tightest first. Each takes every value that `old` took.
    fn widenings(&self, old: TypeId, values: &[&str]) -> Vec<(String, Retyping)> {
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
                ways.push((
                    format!("may now also be {}", quoted(values)),
                    Retyping::Enumerate(new.into_iter().collect()),
                ));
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
            ways.push((format!("may now be any {} within its other limits", wider.name()), Retyping::Rebase(wider)));
        }
        ways.extend(wider.map(|builtin| (format!("may now be any {}", builtin.name()), Retyping::Builtin(builtin))));
        let is_textual = root.is_some_and(|root| root.primitive() == Builtin::String) && old.is_builtin();
        if capabilities.datatypes && are_all && !is_textual && wider.is_none() {
            let mut datatypes = Datatypes::default();
            values.iter().for_each(|value| datatypes.add(value));
            ways.push(match datatypes.best() {
                Some(other) => (format!("may now also be any {}", other.name()), Retyping::OrBuiltin(other)),
                None => (
                    format!("may now also be {}", quoted(values)),
                    Retyping::OrValues(values.iter().map(|&value| value.to_owned()).collect()),
                ),
            });
        }
        ways.dedup_by(|later, earlier| later.0 == earlier.0);
        ways.push(("may now be any text".to_owned(), Retyping::Builtin(Builtin::String)));
        ways
    }
}

/// Moves each bound that a value breaks just far enough. `None` if a pattern is broken, which has no "just".
fn stretched(facets: &[Facet], values: &[&str], holds: &dyn Fn(&[Facet]) -> bool) -> Option<(String, Retyping)> {
    let (patterns, bounds): (Vec<Facet>, Vec<Facet>) =
        facets.iter().cloned().partition(|facet| facet.kind == FacetKind::Pattern);
    let longest = values.iter().map(|value| value.chars().count()).max().unwrap_or(0);
    let mut changes = Vec::new();
    let mut words = Vec::new();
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
        let new = candidates
            .iter()
            .map(|text| Facet { kind, value: text.as_str().into(), span: None })
            .find(|new| holds(std::slice::from_ref(new)));
        words.push(
            new.as_ref().map_or(format!("no {}", kind.name()), |new| {
                format!("a {} of {}", kind.name(), excerpt(&new.value.text))
            }),
        );
        changes.push((facet.span?, new));
    }
    (holds(&patterns) && !changes.is_empty())
        .then(|| (format!("now has {}", listing(words, "and")), Retyping::Facets(changes)))
}
