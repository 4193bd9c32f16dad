//! Widens a simple type to take the values that it refuses.

use indexmap::IndexSet;

use super::{Corrector, patterns};
use crate::jobs::evolve::Need;
use crate::jobs::evolve::effect::{Effect, Place, ValueEffect};
use crate::jobs::evolve::observations::{Column, MOST_MISFITS};
use crate::jobs::evolve::plan::{Rank, Target, Way, amendment};
use crate::jobs::infer::summary::Datatypes;
use crate::notation::patch::{Action, Holder, Retyping};
use crate::schema::{Attribute, Builtin, Content, Facet, FacetKind, SimpleType, TypeId};
use crate::text::{Span, excerpt, nearest};
use crate::validate::Compiled;

type Widening = (ValueEffect, Retyping);

fn owned(values: &[&str]) -> Vec<String> {
    values.iter().map(|&value| value.to_owned()).collect()
}

impl Corrector<'_> {
    pub(super) fn place(&self, target: Target, holder: Holder) -> Place {
        let attribute = holder.map(|index| self.compiled.schema.attributes_of(target.1)[index].name.to_string());
        Place { element: self.label(target).to_string(), attribute }
    }

    pub(super) fn correct_value(&mut self, target: Target, holder: Holder, column: &Column) {
        let schema = &self.compiled.schema;
        if column.breaks_fixed.exists() {
            let place = self.place(target, holder);
            let is_fixed = |attribute: &Attribute| attribute.value.as_ref().is_some_and(|value| value.fixed);
            let amendments = match holder {
                Some(index) => self.with_overridden(target, index, is_fixed, |index| Action::Unfix(Some(index))),
                None => vec![amendment(target, Action::Unfix(None))],
            };
            self.propose(
                format!("{}=", place.key()),
                &column.breaks_fixed,
                vec![Way::new(Effect::Value(place, ValueEffect::Unfixed), amendments)],
            );
        }
        let attribute = holder.map(|index| &schema.attributes_of(target.1)[index]);
        let old = attribute.map_or(schema.text_type_of(target.1), |attribute| Some(attribute.type_id));
        let Some(old) =
            old.filter(|&old| column.has_misfit.exists() && schema.unrestricted(old).0 != Builtin::Id.into())
        else {
            return;
        };
        let place = self.place(target, holder);
        let (values, needs) = self.wanted_values(&place, old, column);
        if values.is_empty() {
            return;
        }
        let rejected = match attribute {
            Some(attribute) => self
                .observations
                .names
                .get_index_of(&attribute.name)
                .and_then(|name| self.rejected_column(self.rejected(target), name)),
            None => self.rejected(target).map(|rejected| &rejected.text),
        };
        let is_guarded =
            rejected.is_some_and(|rejected| rejected.misfits.keys().any(|value| !column.misfits.contains_key(value)));
        let way = |(effect, retyping): Widening| {
            Way::single(Effect::Value(place.clone(), effect), target, Action::Retype(holder, retyping))
        };
        let are_all = column.misfits.len() <= MOST_MISFITS;
        let (step, refused) = self.refusing_step(old, &values);
        let mut widenings = if are_all { self.in_place(step, &refused) } else { Vec::new() };
        if is_guarded
            && schema.capabilities().datatypes
            && !matches!(widenings.first(), Some((_, Retyping::Enumerate(..))))
        {
            widenings.insert(0, (ValueEffect::AlsoValues(owned(&values)), Retyping::OrValues(owned(&values))));
        }
        // Another type can be given only where the type is named, and a restriction of simple content names none.
        let is_restated = holder.is_none()
            && schema[target.1].complex().is_some()
            && schema[step].name.is_none()
            && !step.is_builtin();
        if !is_restated {
            widenings.extend(self.replacements(
                old,
                &values,
                are_all,
                holder.is_none() && schema[target.1].simple().is_some(),
            ));
        }
        widenings.dedup_by(|later, earlier| later.0 == earlier.0);
        let mut ways = Vec::from_iter(widenings.into_iter().map(way));
        if schema.capabilities().datatypes {
            // A union keeps the old values as they were, for keys and for the types that derive from the old one.
            let any_text = (ValueEffect::AnyText, Retyping::OrBuiltin(Builtin::String));
            let fallbacks = (!is_restated).then_some(any_text).into_iter().chain(self.without_facets(step, &refused));
            ways.extend(fallbacks.map(|widening| way(widening).ranked(Rank::Fallback)));
            ways.extend(self.detached(target, Content::Text(TypeId::STRING)).filter(|_| holder.is_none()));
        }
        self.plan.add(place.key(), needs, ways);
    }

    /// Each value that a list of values lacks is a need of its own. Those that another type refuses are one.
    fn wanted_values<'c>(&mut self, place: &Place, old: TypeId, column: &'c Column) -> (Vec<&'c str>, Vec<Need>) {
        let values = Vec::from_iter(column.misfits.keys().map(String::as_str));
        let schema = &self.compiled.schema;
        let item = match schema[schema.unrestricted(old).0].simple() {
            Some(SimpleType::List(item)) => Some(*item),
            _ => None,
        };
        // A base may have to be widened first, but that is still for the sake of the listed value.
        let mut enumerations =
            [self.refusing_step(old, &values).0, item.unwrap_or(old)].map(|id| schema.enumeration_of(id)).into_iter();
        let listed = enumerations.find(|listed| !listed.is_empty()).unwrap_or_default();
        let effect = |values: &[&str]| Effect::Value(place.clone(), ValueEffect::AlsoValues(owned(values)));
        if listed.is_empty() || values.len() > MOST_MISFITS {
            let need = self.admit(self.need(place.key(), effect(&values), &column.has_misfit));
            return need.map(|need| (values, vec![need])).unwrap_or_default();
        }
        let admitted = column.misfits.iter().filter_map(|(value, evidence)| {
            let is_new_item = |word: &&str| item.is_some_and(|item| !self.compiled.accepts_value(item, word));
            let new_items = Vec::from_iter(value.split_ascii_whitespace().filter(is_new_item)).join(" ");
            let new = if new_items.is_empty() { value } else { &new_items };
            let meant = nearest(new.trim(), listed.iter().map(|known| known.text.as_str()));
            let need = self.need(format!("{}={}", place.key(), new.trim()), effect(&[new]), evidence);
            let need = Need {
                aliases: vec![place.key()],
                suggestion: meant.map(|meant| format!("'{}'", excerpt(meant))),
                ..need
            };
            Some((value.as_str(), self.admit(need)?))
        });
        admitted.unzip()
    }

    /// The deepest of the types that `id` is built from that refuses some of the values, and those values or their items.
    fn refusing_step<'v>(&self, id: TypeId, values: &[&'v str]) -> (TypeId, Vec<&'v str>) {
        let schema = &self.compiled.schema;
        let refused = |part: TypeId, values: Vec<&'v str>| {
            let refused =
                IndexSet::<_>::from_iter(values.into_iter().filter(|value| !self.compiled.accepts_value(part, value)));
            (!part.is_builtin() && !refused.is_empty()).then(|| self.refusing_step(part, &Vec::from_iter(refused)))
        };
        let could_list = |&&member: &&TypeId| {
            let root = schema.unrestricted(member).0;
            !schema.enumeration_of(member).is_empty()
                && values.iter().all(|value| self.compiled.accepts_value(root, value))
        };
        let deeper = match schema[id].simple() {
            Some(SimpleType::Restriction { base, .. }) => refused(*base, values.to_vec()),
            Some(SimpleType::List(item)) => {
                refused(*item, values.iter().flat_map(|value| value.split_ascii_whitespace()).collect())
            }
            Some(SimpleType::Union(members)) => {
                members.iter().find(could_list).and_then(|&member| refused(member, values.to_vec()))
            }
            _ => None,
        };
        deeper.unwrap_or((id, values.to_vec()))
    }

    /// The ways that change one restriction where it stands. What it still refuses then is left to the next round.
    fn in_place(&self, id: TypeId, values: &[&str]) -> Vec<Widening> {
        let schema = &self.compiled.schema;
        let Some(SimpleType::Restriction { base, facets }) = schema[id].simple() else { return Vec::new() };
        if !values.iter().all(|value| self.compiled.accepts_value(*base, value)) {
            let wider = wider_builtin(self.compiled, id, values)
                .filter(|&wider| base.builtin().is_some_and(|base| base.derives_from(wider)));
            return Vec::from_iter(
                wider.map(|wider| (ValueEffect::AnyWithinFacets(wider), Retyping::Rebase(id, wider))),
            );
        } else if matches!(schema.unrestricted(id).0.builtin(), Some(Builtin::Notation | Builtin::QName)) {
            return Vec::new();
        }
        let white_space = schema.white_space_of(id);
        let normalized =
            IndexSet::<String>::from_iter(values.iter().map(|value| white_space.apply(value).into_owned()));
        let normalized = Vec::from_iter(normalized.iter().map(String::as_str));
        let holds = |facets: &[Facet]| self.compiled.would_accept(*base, facets, normalized.iter().copied());
        let others = Vec::from_iter(facets.iter().filter(|facet| facet.kind != FacetKind::Enumeration).cloned());
        if holds(&others) {
            return vec![(ValueEffect::AlsoValues(owned(values)), Retyping::Enumerate(id, owned(&normalized)))];
        }
        Vec::from_iter(stretched(&others, &normalized, &holds).map(|changes| facet_widening(id, facets, changes)))
    }

    fn without_facets(&self, id: TypeId, values: &[&str]) -> Option<Widening> {
        let Some(SimpleType::Restriction { base, facets }) = self.compiled.schema[id].simple() else { return None };
        let is_broken = |kind: FacetKind| {
            let alike = Vec::from_iter(facets.iter().filter(|facet| facet.kind == kind).cloned());
            kind != FacetKind::WhiteSpace && !self.compiled.would_accept(*base, &alike, values.iter().copied())
        };
        let broken =
            facets.iter().filter(|facet| is_broken(facet.kind)).filter_map(|facet| Some((facet.span?, Vec::new())));
        Some(Vec::from_iter(broken))
            .filter(|broken| !broken.is_empty())
            .map(|broken| facet_widening(id, facets, broken))
    }

    /// The ways that give the holder another type, the tightest first. Each takes every value that `old` took.
    fn replacements(&self, old: TypeId, values: &[&str], are_all: bool, can_be_named: bool) -> Vec<Widening> {
        let schema = &self.compiled.schema;
        let root = schema.unrestricted(old).0.builtin();
        // `xsi:type` must still be able to name the old type and those below it.
        let is_extended = || self.derivations.below(old, |_| true).iter().any(|&id| schema[id].complex().is_some());
        let must_stay_above = can_be_named && ((!old.is_builtin() && schema[old].name.is_some()) || is_extended());
        let is_allowed = |builtin: Builtin| !must_stay_above || root.is_some_and(|root| root.derives_from(builtin));
        let wider = wider_builtin(self.compiled, old, values).filter(|&wider| is_allowed(wider));
        let mut ways = Vec::from_iter(wider.map(|builtin| (ValueEffect::Any(builtin), Retyping::Builtin(builtin))));
        let is_textual = root.is_some_and(|root| root.primitive() == Builtin::String) && old.is_builtin();
        if schema.capabilities().datatypes && are_all && !is_textual && wider.is_none() {
            let mut datatypes = Datatypes::default();
            values.iter().for_each(|value| datatypes.add(value));
            ways.push(match datatypes.best() {
                Some(other) => (ValueEffect::AlsoAny(other), Retyping::OrBuiltin(other)),
                None if let Some(shapes) = shapes_of_codes(values) => {
                    (ValueEffect::AlsoPatterns(shapes.clone()), Retyping::OrPatterns(shapes))
                }
                None => (ValueEffect::AlsoValues(owned(values)), Retyping::OrValues(owned(values))),
            });
        }
        let text = if is_allowed(Builtin::String) { Builtin::String } else { Builtin::AnySimpleType };
        ways.push((ValueEffect::AnyText, Retyping::Builtin(text)));
        ways
    }
}

/// The nearest built-in type above that of `id` which takes the values and is more than text.
pub fn wider_builtin(compiled: &Compiled, id: TypeId, values: &[&str]) -> Option<Builtin> {
    use Builtin::{AnySimpleType, Decimal, Double, Entities, Entity, IdRef, IdRefs, Notation, String};
    let root = compiled.schema.unrestricted(id).0.builtin().filter(|_| compiled.capabilities().datatypes)?;
    let ancestors =
        std::iter::successors(Some(root), |builtin| Some(builtin.base()).filter(|&base| base != AnySimpleType));
    ancestors
        .chain((root.primitive() == Decimal).then_some(Double))
        .filter(|builtin| {
            !matches!(builtin, IdRef | IdRefs | Entity | Entities | Notation) && builtin.primitive() != String
        })
        .find(|&builtin| values.iter().all(|value| compiled.accepts_value(builtin.into(), value)))
}

/// Values with digits that share their shape, such as `A17` and `B22`, are samples of many more.
fn shapes_of_codes(values: &[&str]) -> Option<Vec<String>> {
    let codes = Vec::from_iter(values.iter().map(|value| value.trim()));
    let is_code = |code: &&str| code.contains(|c: char| c.is_ascii_digit()) && !code.contains(char::is_whitespace);
    patterns::shapes(&codes).filter(|shapes| shapes.len() < codes.len() && codes.iter().all(is_code))
}

fn facet_widening(id: TypeId, facets: &[Facet], changes: Vec<(Span, Vec<Facet>)>) -> Widening {
    (facet_effect(facets, &changes), Retyping::Facets(id, changes))
}

pub fn facet_effect(facets: &[Facet], changes: &[(Span, Vec<Facet>)]) -> ValueEffect {
    let mut said = Vec::new();
    for (span, new) in changes {
        let old = facets.iter().find(|facet| facet.span == Some(*span));
        said.extend(old.filter(|_| new.is_empty()).map(|old| (old.kind, None)));
        said.extend(new.iter().map(|facet| (facet.kind, Some(facet.value.text.clone()))));
    }
    said.dedup();
    ValueEffect::Facets(said)
}

/// Moves each facet that a value breaks just far enough. `None` if a pattern is too far from the values for that.
pub fn stretched(
    facets: &[Facet],
    values: &[&str],
    holds: &dyn Fn(&[Facet]) -> bool,
) -> Option<Vec<(Span, Vec<Facet>)>> {
    use FacetKind::{Length, MaxExclusive, MaxInclusive, MaxLength, MinExclusive, MinInclusive, MinLength};
    let (patterns, bounds): (Vec<Facet>, Vec<Facet>) =
        facets.iter().cloned().partition(|facet| facet.kind == FacetKind::Pattern);
    let longest = values.iter().map(|value| value.chars().count()).max().unwrap_or(0);
    let first = |kind, candidates: &mut dyn Iterator<Item = String>| {
        candidates.map(|text| Facet::new(kind, &text)).find(|new| holds(std::slice::from_ref(new)))
    };
    let mut changes = Vec::new();
    for facet in bounds.iter().filter(|facet| !holds(std::slice::from_ref(facet))) {
        let old = facet.count().map_or(0, |count| count.min(usize::MAX as u128) as usize);
        let at_least = || first(MinLength, &mut (0..=old.min(longest)).rev().map(|count| count.to_string()));
        let at_most = |kind| first(kind, &mut (old..=longest.max(old)).map(|count| count.to_string()));
        let extreme = |kind| first(kind, &mut values.iter().map(|value| value.trim().to_owned()));
        let new = match facet.kind {
            MinInclusive | MinExclusive => vec![extreme(MinInclusive)],
            MaxInclusive | MaxExclusive => vec![extreme(MaxInclusive)],
            MinLength => vec![at_least()],
            Length => vec![at_least(), at_most(MaxLength)],
            kind => vec![at_most(kind)],
        };
        changes.push((facet.span?, new.into_iter().flatten().collect()));
    }
    if let Some(last) = patterns.last().filter(|_| !holds(&patterns)) {
        let refused = Vec::from_iter(values.iter().copied().filter(|value| !patterns::matches_any(&patterns, value)));
        let edited = patterns.iter().find_map(|old| {
            Some((old.span?, vec![Facet::new(old.kind, &patterns::widened(&old.value.text, &refused)?)]))
        });
        let added = || {
            let shapes = patterns::shapes(&refused)?.into_iter().map(|shape| Facet::new(last.kind, &shape));
            Some((last.span?, std::iter::once(last.clone()).chain(shapes).collect()))
        };
        changes.push(edited.or_else(added)?);
    }
    Some(changes).filter(|changes| !changes.is_empty())
}
