//! Unites simple types. Those of one name become one type of that name.

use std::cmp::Ordering;

use indexmap::IndexSet;

use super::{Members, Uniter};
use crate::schema::datatypes::Value;
use crate::schema::{Blocked, Builtin, Definition, Facet, FacetKind, SimpleType, TypeId};
use crate::values::is_same;

impl Uniter<'_> {
    fn namesakes(&self, id: TypeId) -> Members {
        let from = self.from;
        match &from[id].name {
            Some(_) if id.is_builtin() => [id].into(),
            name => {
                from.type_ids().filter(|&other| from[other].name == *name && from[other].simple().is_some()).collect()
            }
        }
    }

    /// A type with the values of all `types`, from which those that have names still derive.
    pub(super) fn simple_type(&mut self, types: &Members) -> TypeId {
        let from = self.from;
        if let Some(&known) =
            self.simple_types.get(types).or(types.first().filter(|id| id.is_builtin() && types.len() == 1))
        {
            return known;
        }
        let (named, anonymous): (Members, Members) = types.iter().partition(|&&id| from[id].name.is_some());
        let mut parts = IndexSet::<Members>::from_iter(named.iter().map(|&id| self.namesakes(id)));
        parts.extend((!anonymous.is_empty()).then_some(anonymous));
        let united = match Vec::from_iter(parts) {
            only if only.len() == 1 && only[0] == *types => self.combined(types),
            parts => {
                let results = IndexSet::<TypeId>::from_iter(parts.iter().map(|part| self.simple_type(part)));
                self.either(results)
            }
        };
        *self.simple_types.entry(types.clone()).or_insert(united)
    }

    /// Of types of the result.
    fn either(&mut self, types: IndexSet<TypeId>) -> TypeId {
        let to = &self.to;
        let is_covered = |id: TypeId| {
            let is_plain = id.is_builtin() || to[id].name.is_none();
            types.iter().any(|&other| {
                other != id
                    && (to.derives(id, other, Blocked::default())
                        || (is_plain && other == TypeId::STRING && id != Builtin::AnySimpleType.into()))
            })
        };
        match Vec::from_iter(types.iter().copied().filter(|&id| !is_covered(id)))[..] {
            [only] => only,
            ref several => self.to.add_type(None, Definition::Simple(SimpleType::Union(several.to_vec()))),
        }
    }

    /// The types all have the same name, or all have none.
    fn combined(&mut self, types: &Members) -> TypeId {
        let from = self.from;
        let all = Vec::from_iter(types.iter().copied());
        let definition = self.definition(&all).unwrap_or_else(|| {
            let alone =
                |&id: &TypeId| self.definition(&[id]).map(|simple| self.to.add_type(None, Definition::Simple(simple)));
            SimpleType::Union(all.iter().filter_map(alone).collect())
        });
        // A complex type of the same name keeps it.
        let name = from[all[0]].name.clone().filter(|name| {
            !from.types.iter().any(|other| other.complex().is_some() && other.name.as_ref() == Some(name))
        });
        let id = self.to.add_type(name, Definition::Simple(definition));
        self.to[id].span = self.joint_span(all.iter().map(|&id| from[id].span));
        self.to[id].documentation = all.iter().find_map(|&id| from[id].documentation.clone());
        id
    }

    /// `None` if a union of the types would be closer, and nothing stands in the way of one.
    fn definition(&mut self, types: &[TypeId]) -> Option<SimpleType> {
        let from = self.from;
        let simple = Vec::from_iter(types.iter().filter_map(|&id| from[id].simple()));
        let items = simple.iter().map(|own| if let SimpleType::List(item) = own { Some(*item) } else { None });
        let unions = simple.iter().map(|own| if let SimpleType::Union(members) = own { Some(members) } else { None });
        if let Some(items) = items.collect::<Option<Members>>() {
            return Some(SimpleType::List(self.simple_type(&items)));
        } else if let Some(unions) = unions.collect::<Option<Vec<_>>>() {
            let mut alike: Vec<Members> = Vec::new();
            for &member in unions.into_iter().flatten() {
                let is_like =
                    |known: &TypeId| from[*known].name == from[member].name && is_same((from, *known), (from, member));
                match alike.iter_mut().find(|known| known.iter().any(is_like)) {
                    Some(known) => _ = known.insert(member),
                    None => alike.push([member].into()),
                }
            }
            return Some(SimpleType::Union(
                IndexSet::<_>::from_iter(alike.iter().map(|members| self.simple_type(members))).into_iter().collect(),
            ));
        }
        // Most facets do not apply to a union, so a type that is restricted further must not become one.
        let is_restricted = || {
            from.types.iter().any(
                |other| matches!(other.simple(), Some(SimpleType::Restriction { base, .. }) if types.contains(base)),
            )
        };
        let steps = simple.iter().map(|own| {
            if let SimpleType::Restriction { base, facets } = own { Some((*base, facets.as_slice())) } else { None }
        });
        let unconstrained = |base: TypeId| SimpleType::Restriction { base, facets: Vec::new() };
        let Some(steps) = steps.collect::<Option<Vec<_>>>() else {
            return is_restricted().then(|| unconstrained(TypeId::STRING));
        };
        let bases = Members::from_iter(steps.iter().map(|(base, _)| *base));
        let has_one_base = bases.iter().all(|&base| from[base].name == from[steps[0].0].name);
        if !has_one_base && !is_restricted() && !self.is_chain(&bases) {
            return None;
        }
        let base = if has_one_base { self.simple_type(&bases) } else { self.common_builtin(&bases).into() };
        let (facets, is_exact) = match bases.iter().all(|&old| self.reads_alike(old, base)) {
            true => self.hull(base, &Vec::from_iter(steps.iter().map(|(_, facets)| *facets))),
            false => (Vec::new(), false),
        };
        if !is_exact && types.len() > 1 && !is_restricted() {
            return None;
        } else if !is_exact {
            self.losses.note("these allow more values than any of the schemas did", from.describe_type(types[0]), None);
        }
        Some(SimpleType::Restriction { base, facets })
    }

    /// Whether they are built-in types of which one is above the others.
    fn is_chain(&self, types: &Members) -> bool {
        types.iter().all(|id| id.is_builtin()) && types.contains(&self.common_builtin(types).into())
    }

    fn common_builtin(&self, types: &Members) -> Builtin {
        let roots = types.iter().map(|&id| self.from.unrestricted(id).0.builtin().unwrap_or(Builtin::String));
        let above = |left: Builtin, right: Builtin| {
            let mut ancestors = std::iter::successors(Some(left), |builtin| {
                Some(builtin.base()).filter(|&base| base != Builtin::AnySimpleType)
            });
            ancestors.find(|&ancestor| right.derives_from(ancestor)).unwrap_or(Builtin::String)
        };
        roots.reduce(above).unwrap_or(Builtin::String)
    }

    /// Whether facets mean on the result's type `new` what they did on `old`.
    fn reads_alike(&self, old: TypeId, new: TypeId) -> bool {
        let [before, after] =
            [(self.from, old), (&self.to, new)].map(|(schema, id)| schema[schema.unrestricted(id).0].simple());
        self.from.white_space_of(old) == self.to.white_space_of(new)
            && match (before, after) {
                (Some(SimpleType::Builtin(old)), Some(SimpleType::Builtin(new))) => old.derives_from(*new),
                (Some(SimpleType::List(_)), Some(SimpleType::List(_)))
                | (Some(SimpleType::Union(_)), Some(SimpleType::Union(_))) => true,
                _ => false,
            }
    }

    /// The tightest facets that allow what any of `steps` does, and whether they allow nothing else.
    fn hull(&mut self, base: TypeId, steps: &[&[Facet]]) -> (Vec<Facet>, bool) {
        let spelt = |facets: &[Facet], kind| {
            Vec::from_iter(facets.iter().filter(|facet| facet.kind == kind).map(|facet| facet.value.text.clone()))
        };
        let kinds = IndexSet::<FacetKind>::from_iter(steps.iter().copied().flatten().map(|facet| facet.kind));
        let mut hull: Vec<Facet> = Vec::new();
        for &kind in kinds.iter().filter(|&&kind| steps.iter().all(|facets| !spelt(facets, kind).is_empty())) {
            let all = Vec::from_iter(steps.iter().copied().flatten().filter(|facet| facet.kind == kind));
            let kept = if matches!(kind, FacetKind::Enumeration | FacetKind::Pattern) {
                all.clone()
            } else {
                Vec::from_iter(self.widest(base, &all))
            };
            for facet in kept {
                if !hull.iter().any(|known| known.kind == kind && known.value.text == facet.value.text) {
                    let alike = all.iter().filter(|other| other.value.text == facet.value.text);
                    hull.push(Facet { span: self.joint_span(alike.map(|other| other.span)), ..facet.clone() });
                }
            }
        }
        // Without the others' way of treating white space, a facet would see other values.
        if kinds.contains(&FacetKind::WhiteSpace) && spelt(&hull, FacetKind::WhiteSpace).is_empty() {
            return (Vec::new(), steps.iter().any(|facets| facets.is_empty()));
        }
        let differing =
            |facets: &[Facet]| Vec::from_iter(kinds.iter().filter(|&&kind| spelt(facets, kind) != spelt(&hull, kind)));
        let all_differing = IndexSet::<&FacetKind>::from_iter(steps.iter().flat_map(|facets| differing(facets)));
        let adds_only_values = all_differing.len() == 1 && hull.iter().any(|facet| all_differing.contains(&facet.kind));
        let is_exact = adds_only_values || steps.iter().any(|facets| differing(facets).is_empty());
        (hull, is_exact)
    }

    /// Of facets of one kind that has one value. `None` if none is the widest.
    fn widest<'f>(&self, base: TypeId, facets: &[&'f Facet]) -> Option<&'f Facet> {
        use FacetKind::{Length, MaxExclusive, MaxInclusive, MinExclusive, MinInclusive, MinLength, WhiteSpace};
        let value = |facet: &'f Facet| {
            Value::parse(self.to.unrestricted(base).0.builtin()?, facet.value.text.trim(), &|_| None)
        };
        let order = |left: &'f Facet, right: &'f Facet| match left.kind {
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive => value(left)?.compare(&value(right)?),
            _ => Some(left.count()?.cmp(&right.count()?)),
        };
        let covers: fn(Ordering) -> bool = match facets.first()?.kind {
            MinInclusive | MinExclusive | MinLength => Ordering::is_le,
            Length | WhiteSpace => Ordering::is_eq,
            _ => Ordering::is_ge,
        };
        facets.iter().copied().find(|&facet| facets.iter().all(|&other| order(facet, other).is_some_and(covers)))
    }
}
