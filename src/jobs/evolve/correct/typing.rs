//! The changes to which type an element has or may have, and to what its wildcards check.

use super::Corrector;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::Seen;
use crate::jobs::evolve::plan::{Rank, Target, Way, amendment};
use crate::jobs::evolve::trial::untyped;
use crate::notation::patch::Action;
use crate::schema::{Blocked, ComplexType, Content, Derivation, Process, TypeId};
use crate::text::listing;

/// More of the types that extend a built-in one than this are not moved onto an element's new type.
const MOST_REBASED: usize = 3;

impl Corrector<'_> {
    /// Says whether the element is getting another type, against which its content is corrected in a later round.
    pub(super) fn correct_typing(&mut self, target: Target, seen: &Seen) -> bool {
        let schema = &self.compiled.schema;
        let (element, type_id) = target;
        let name = self.label(target);
        let way = |effect, action| Way::single(Effect::on(name, effect), target, action);
        let last_resort = || untyped(schema, element).ranked(Rank::LastResort);
        if seen.nil.exists() && !schema[element].nillable {
            self.propose(format!("{name}@nil"), &seen.nil, vec![way(ElementEffect::MayBeNil, Action::AllowNil)]);
        }
        let has_abstract_type =
            schema[type_id].complex().is_some_and(|complex| complex.is_abstract) && seen.unknown_types.is_empty();
        if schema[element].is_abstract || has_abstract_type {
            self.propose(
                format!("{name}@abstract"),
                &seen.evidence,
                vec![way(ElementEffect::NoLongerAbstract, Action::AllowDirectUse)],
            );
        }
        for (inner, evidence) in &seen.unknown_inner_types {
            let derived = Way::single(
                Effect::on(name, ElementEffect::NewDerivedType(inner.to_string())),
                (element, TypeId::ANY),
                Action::DeriveType(inner.clone()),
            );
            let ways = self.loosened_wildcards(target, Process::Lax, None).into_iter().chain([derived]);
            self.propose(format!("{name}@any"), evidence, ways.collect());
        }
        let declared = schema[element].type_id;
        let key = format!("{name}@type");
        if !schema.may_have_type(element, type_id) {
            let unblocked =
                Way::single(Effect::on(name, ElementEffect::Unblocked), (element, declared), Action::Unblock);
            let is_blocked = schema.derives(type_id, declared, Blocked::default());
            self.propose(key, &seen.evidence, vec![if is_blocked { unblocked } else { untyped(schema, element) }]);
            return true;
        }
        for (type_name, evidence) in &seen.unknown_types {
            let mut derived =
                way(ElementEffect::NewDerivedType(type_name.to_string()), Action::DeriveType(type_name.clone()));
            let blocked = schema[element]
                .blocked
                .and(schema[declared].complex().map(|complex| complex.blocked).unwrap_or_default());
            derived.amendments.extend(blocked.extension.then(|| amendment(target, Action::Unblock)));
            self.propose(&key, evidence, vec![derived, last_resort()]);
        }
        !seen.unknown_types.is_empty()
    }

    /// Makes an element's wildcards that check as `process` says check less, or only those for one namespace.
    pub(super) fn loosened_wildcards(&self, target: Target, process: Process, namespace: Option<&str>) -> Option<Way> {
        let looser = if process == Process::Strict { Process::Lax } else { Process::Skip };
        let spans = self.compiled.schema.model_of(target.1)?.wildcards(process, namespace);
        let amendments =
            Vec::from_iter(spans.into_iter().flatten().map(|span| amendment(target, Action::SetProcess(span, looser))));
        let effect = Effect::on(self.label(target), ElementEffect::WildcardLoosened(looser));
        (!amendments.is_empty()).then(|| Way::new(effect, amendments))
    }

    /// The ways to give an element of a simple type a complex one.
    ///
    /// No simple type derives from a complex one, so `xsi:type` can then name none of those for it. The complex types
    /// that extend the simple one can be kept, by making them extend the new type.
    pub(super) fn complex_ways(&self, target: Target, complex: ComplexType, effect: &ElementEffect) -> Vec<Way> {
        let schema = &self.compiled.schema;
        let (element, simple) = target;
        let is_nameable =
            |id: &TypeId| schema[*id].name.is_some() && !id.is_builtin() && schema.may_have_type(element, *id);
        let derived = Vec::from_iter(self.derivations.below(simple, |_| true).into_iter().filter(is_nameable));
        let extensions = Vec::from_iter(derived.iter().copied().filter(|&id| {
            schema[id].complex().is_some_and(|other| other.base == simple && other.derivation == Derivation::Extension)
        }));
        let is_own_type = !simple.is_builtin();
        let keeps_all = derived.iter().all(|&id| schema.lineage(id).any(|base| extensions.contains(&base)));
        let can_rebase = matches!(complex.content, Content::Text(_))
            && !extensions.is_empty()
            && if is_own_type { keeps_all } else { extensions.len() <= MOST_REBASED };
        let way = |effect, rebased| Way {
            replaces_type: true,
            ..Way::single(
                Effect::on(self.label(target), effect),
                target,
                Action::MakeComplex { complex: complex.clone(), rebased },
            )
        };
        let with_remark = |remark: String| ElementEffect::With(Box::new(effect.clone()), remark);
        let rebasing = can_rebase.then(|| {
            let names =
                listing(extensions.iter().filter_map(|&id| Some(format!("'{}'", schema[id].name.as_ref()?))), "and");
            way(
                with_remark(format!("its new type becomes the base of {names}, which xsi:type may give it")),
                extensions.clone(),
            )
        });
        let untyped = untyped(schema, element);
        if is_own_type && !derived.is_empty() {
            let lossy = way(with_remark("xsi:type can then no longer give it a derived type".to_owned()), Vec::new());
            rebasing.into_iter().chain([untyped, lossy]).collect()
        } else {
            rebasing.into_iter().chain([way(effect.clone(), Vec::new()), untyped.ranked(Rank::LastResort)]).collect()
        }
    }

    /// The way that writes a type without its base, if it has one.
    pub(super) fn detached(&self, target: Target, content: Content) -> Option<Way> {
        let schema = &self.compiled.schema;
        let base = schema[target.1].complex().map(|complex| complex.base).filter(|&base| base != TypeId::ANY)?;
        let effect = Effect::on(self.label(target), ElementEffect::Detached(schema.describe_type(base)));
        Some(Way::single(effect, target, Action::Detach(content)).ranked(Rank::LastResort))
    }

    /// If a strict wildcard asks for a new element's declaration, the way that makes it lax.
    pub(super) fn lax_parents(&self, name: usize) -> Option<Way> {
        let namespace = &self.observations.names[name].namespace;
        let parents = self.observations.declared().filter(|(_, seen)| seen.children.contains_key(&name));
        parents.filter_map(|(target, _)| self.loosened_wildcards(target, Process::Strict, Some(namespace))).next()
    }
}
