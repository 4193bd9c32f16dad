//! Unites complex types, and keeps their names and derivations.

use std::collections::BTreeSet;

use super::elements::common_block;
use super::{Members, Uniter};
use crate::automata::{Compositor, Expr};
use crate::schema::{ComplexType, Content, Definition, Derivation, Model, TypeId};
use crate::xml::Name;

/// How some types all derive from one group.
struct Descent {
    /// In the result.
    base: TypeId,
    derivation: Derivation,
    /// Each type, with its ancestor in that group.
    ancestors: Vec<(TypeId, TypeId)>,
}

impl Uniter<'_> {
    /// The type of an element that had any of `types`.
    pub(super) fn type_for(&mut self, types: &Members) -> TypeId {
        if types.contains(&TypeId::ANY) {
            return TypeId::ANY;
        } else if types.iter().all(|&id| self.from[id].simple().is_some()) {
            return self.simple_type(types);
        }
        let named = Vec::from_iter(types.iter().copied().filter(|&id| self.families.leader(id).is_some()));
        if named.is_empty() {
            return self.complex_type(types.clone());
        }
        self.families.join(self.from, types);
        let firsts = Members::from_iter(named.iter().filter_map(|&id| self.families.first_namesake(id)));
        // Every name of a group derives from its leader.
        let declared = firsts.first().filter(|_| firsts.len() == 1).copied().or(self.families.leader(named[0]));
        self.named_type(declared.unwrap_or(named[0]))
    }

    pub(super) fn named_type(&mut self, id: TypeId) -> TypeId {
        self.complex_type([self.families.first_namesake(id).unwrap_or(id)].into())
    }

    fn complex_type(&mut self, key: Members) -> TypeId {
        *self.complex_types.entry(key).or_insert_with_key(|key| {
            let name =
                key.iter().find_map(|&id| self.from[id].name.clone().filter(|_| self.from[id].complex().is_some()));
            let id = self.to.add_type(name, Definition::Complex(ComplexType::new(Content::Empty)));
            self.pending.insert(id, key.clone());
            id
        })
    }

    /// Gives a type its content, after its base.
    pub(super) fn define(&mut self, id: TypeId) {
        let from = self.from;
        let Some(key) = self.pending.remove(&id) else { return };
        let first = key.first().copied().filter(|&first| self.families.leader(first).is_some());
        let members = first.map_or(key, |first| self.families.group(first));
        let namesakes =
            Vec::from_iter(members.iter().copied().filter(|&member| self.families.first_namesake(member) == first));
        let mut complex = match first.filter(|&first| self.families.leader(first) != Some(first)) {
            Some(first) => self.alias(first, &namesakes),
            None => self.united(&members, first.is_some()),
        };
        // An element of another type of its group can have the leader instead.
        let stands_for_others =
            first == first.and_then(|first| self.families.leader(first)) && namesakes.len() < members.len();
        let sources = || namesakes.iter().filter_map(|&member| from[member].complex());
        complex.is_abstract =
            !stands_for_others && sources().count() == namesakes.len() && sources().all(|source| source.is_abstract);
        complex.blocked =
            common_block(sources().map(|source| source.blocked).filter(|_| !self.concessions.blocks_nothing));
        self.to[id].span = self.joint_span(namesakes.iter().map(|&member| from[member].span));
        self.to[id].documentation = namesakes.iter().find_map(|&member| from[member].documentation.clone());
        self.to[id].definition = Definition::Complex(complex);
    }

    /// Of several types of one group, the one furthest down, which is the likeliest to derive from all the others.
    fn deepest(&mut self, bases: impl Iterator<Item = TypeId>) -> Option<TypeId> {
        let firsts = bases.filter_map(|base| self.families.first_namesake(base));
        let base = firsts.max_by_key(|&first| self.families.depth(self.from, first))?;
        let base = self.named_type(base);
        self.define(base);
        Some(base)
    }

    /// A further name of a group.
    fn alias(&mut self, first: TypeId, namesakes: &[TypeId]) -> ComplexType {
        let from = self.from;
        let families = &*self.families;
        let leader = families.leader(first).unwrap_or(first);
        let is_above = |&base: &TypeId| {
            families.leader(base) == Some(leader)
                && families
                    .first_namesake(base)
                    .is_some_and(|other| families.depth(from, other) < families.depth(from, first))
        };
        let bases = Vec::from_iter(
            namesakes.iter().filter_map(|&id| Some(from.base_of(id)?.0)).filter(is_above).chain([leader]),
        );
        let base = self.deepest(bases.into_iter()).unwrap_or(TypeId::ANY);
        let [own, shared] = [first, leader].map(|id| from.describe_type(id));
        self.losses.note(
            "these cannot be kept apart, and so allow the same content",
            format_args!("{own} as {shared}"),
            None,
        );
        let inherited = self.to[base].complex().cloned().unwrap_or_else(|| ComplexType::new(Content::Empty));
        ComplexType { base, derivation: Derivation::Extension, ..inherited }
    }

    fn united(&mut self, members: &Members, is_named: bool) -> ComplexType {
        let from = self.from;
        // A restriction adds nothing to its base.
        let is_subsumed =
            |id: TypeId| from.complex_base(id, Derivation::Restriction).is_some_and(|base| members.contains(&base));
        let types = Vec::from_iter(members.iter().copied().filter(|&id| !is_subsumed(id)));
        let outer_base = |&id: &TypeId| {
            from.lineage(id)
                .skip(1)
                .find(|base| !members.contains(base))
                .filter(|&base| self.families.leader(base).is_some())
        };
        let bases = Members::from_iter(types.iter().filter_map(outer_base));
        if !bases.is_empty() && !self.concessions.underived.contains(members) {
            if let Some(derived) =
                self.descent(&types, members, &bases).and_then(|descent| self.derived(members, &descent))
            {
                return derived;
            } else if is_named {
                self.families.join(from, &members.union(&bases).copied().collect());
            }
        }
        let mut complex = ComplexType::new(self.content(members, &types));
        if let Content::Text(text) = complex.content {
            (complex.base, complex.derivation) = (text, Derivation::Extension);
        }
        (complex.attributes, complex.any_attribute) = self.attributes(&types, &[]);
        complex
    }

    /// `None` if the types do not all derive from one group in the same way.
    fn descent(&mut self, types: &[TypeId], members: &Members, bases: &Members) -> Option<Descent> {
        let from = self.from;
        let leaders = BTreeSet::from_iter(bases.iter().map(|&base| self.families.leader(base)));
        let in_group = |base: &TypeId| bases.contains(base);
        let by_extension = types.iter().map(|&id| {
            Some((id, from.extension_chain(id).into_iter().rfind(|base| !members.contains(base)).filter(in_group)?))
        });
        let by_restriction =
            types.iter().map(|&id| Some((id, from.complex_base(id, Derivation::Restriction).filter(in_group)?)));
        let (derivation, ancestors) = match by_extension.collect::<Option<Vec<_>>>() {
            _ if leaders.len() > 1 => return None,
            Some(ancestors) => (Derivation::Extension, ancestors),
            None => (Derivation::Restriction, by_restriction.collect::<Option<_>>()?),
        };
        // If a type further up is in this group too, the derivations would go round in a circle.
        let mut above = self.families.group(*bases.first()?);
        for _ in 0..from.types.len() {
            let next = above
                .iter()
                .filter_map(|&id| Some(from.base_of(id)?.0))
                .find(|base| !above.contains(base) && self.families.leader(*base).is_some());
            let Some(next) = next else { break };
            above.extend(self.families.group(next));
        }
        let is_circular = above.iter().any(|id| members.contains(id) && self.families.leader(*id).is_some());
        (!is_circular).then(|| Some(Descent { base: self.deepest(bases.iter().copied())?, derivation, ancestors }))?
    }

    /// `None` if what the types add does not go with what their base has become.
    fn derived(&mut self, members: &Members, Descent { base, derivation, ancestors }: &Descent) -> Option<ComplexType> {
        let from = self.from;
        let inherited = self.to[*base].complex()?.clone();
        let types = Vec::from_iter(ancestors.iter().map(|&(id, _)| id));
        let derived = |content| ComplexType { base: *base, derivation: *derivation, ..ComplexType::new(content) };
        if *derivation == Derivation::Restriction {
            let (attributes, any_attribute) = self.attributes(&types, &[]);
            return Some(ComplexType { attributes, any_attribute, ..derived(self.content(members, &types)) });
        }
        let has = |id: TypeId, name: &Name| from.attributes_of(id).iter().any(|attribute| attribute.name == *name);
        let lets_in = |id: TypeId, name: &Name| {
            from[id]
                .complex()
                .and_then(|complex| complex.any_attribute.as_ref())
                .is_some_and(|any| any.namespaces.contains(&name.namespace))
        };
        let is_contested = |name: &Name| {
            ancestors.iter().any(|&(id, ancestor)| {
                !has(ancestor, name) && (has(id, name) || (lets_in(id, name) && !lets_in(ancestor, name)))
            })
        };
        if inherited.attributes.iter().any(|attribute| is_contested(&attribute.name)) {
            return None;
        }
        let addition = |&(id, ancestor): &(TypeId, TypeId)| {
            let levels = from.extension_chain(id).into_iter().skip_while(|&level| level != ancestor).skip(1);
            match Vec::from_iter(levels.filter_map(|level| from.own_model(level).cloned())) {
                mut only if only.len() == 1 => only.remove(0),
                several => Expr::sequence(several),
            }
        };
        let own = self.united_model(members, &Vec::from_iter(ancestors.iter().map(addition)));
        let is_mixed = types.iter().any(|&id| from.is_mixed(id));
        let content = match inherited.content {
            Content::Empty if own.is_empty() && types.iter().all(|&id| from.model_of(id).is_none()) => Content::Empty,
            Content::Empty => Content::Children { model: own, mixed: is_mixed },
            Content::Text(_) if is_mixed || !own.is_empty() => return None,
            Content::Children { mixed: false, .. } if is_mixed => return None,
            Content::Children { model, mixed } if model.is_empty() => Content::Children { model: own, mixed },
            Content::Children { model, mixed } if !own.is_empty() => {
                Content::Children { model: Model::group(Compositor::Sequence, vec![model, own]), mixed }
            }
            same => same,
        };
        let (attributes, own_wildcard) = self.attributes(&types, &inherited.attributes);
        let any_attribute = self.united_attribute_wildcard(own_wildcard.iter().chain(&inherited.any_attribute));
        Some(ComplexType { attributes, any_attribute, ..derived(content) })
    }
}
