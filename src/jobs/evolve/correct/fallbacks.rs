//! The ways to widen an XSD's model that are tried when the small edits would make a related type illegal.

use std::collections::BTreeSet;

use super::Corrector;
use super::content::Remodelling;
use super::levels::{joined, one_particle};
use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::plan::{Rank, Way, amendment};
use crate::notation::patch::Action;
use crate::schema::{Derivation, Model, Process, Term, TypeId};
use crate::text::listing;

impl Corrector<'_> {
    /// XSD compares a restriction with its base by shape. The base's own model always passes, also without the
    /// optional children that the restriction has no use for.
    pub(super) fn as_its_base(&self, remodelling: &Remodelling) -> Option<Way> {
        fn kept(particle: &Expr<Option<usize>>) -> Option<Expr<usize>> {
            let node = match &particle.node {
                Node::Symbol(name) => Node::Symbol((*name)?),
                Node::Group(compositor, members) => {
                    let members = members.iter().filter(|member| member.symbols().iter().any(|name| name.is_some()));
                    Node::Group(*compositor, members.filter_map(kept).collect())
                }
            };
            Some(Expr { node, occurs: particle.occurs, span: None })
        }
        let schema = &self.compiled.schema;
        let base = schema.model_of(schema.complex_base(remodelling.target.1, Derivation::Restriction)?)?;
        let model = kept(&base.map(&mut |term| remodelling.alphabet.position(&self.plan.draft, term)))?;
        remodelling.problem.is_solved_by(&model).then(|| self.way_for(remodelling, &[model]).ranked(Rank::Fallback))
    }

    /// The types that extend one and add children to it, each after its base.
    pub(super) fn extensions(&self, id: TypeId) -> Vec<TypeId> {
        let schema = &self.compiled.schema;
        let below = self.derivations.below(id, |id| schema.complex_base(id, Derivation::Extension).is_some());
        below.into_iter().filter(|&id| schema.own_model(id).is_some()).collect()
    }

    /// Whether one child could match both.
    fn overlap(&self, left: &Term, right: &Term) -> bool {
        let draft = &self.plan.draft;
        let names = |head| self.compiled.substitutions.of(head).map(|id| &draft[id].name);
        match (left, right) {
            (Term::Element(left), Term::Element(right)) => {
                names(*left).any(|name| names(*right).any(|other| other == name))
            }
            (Term::Any(any), Term::Element(head)) | (Term::Element(head), Term::Any(any)) => {
                names(*head).any(|name| any.namespaces.contains(&name.namespace))
            }
            (Term::Any(left), Term::Any(right)) => !left.namespaces.intersection(&right.namespaces).is_empty(),
        }
    }

    /// Whether every child that matches `narrow` matches `wide` too.
    fn covers(&self, wide: &Term, narrow: &Term) -> bool {
        match (wide, narrow) {
            (Term::Element(head), Term::Element(member)) => {
                self.compiled.substitutions.of(*head).any(|id| id == *member)
            }
            (Term::Any(any), Term::Element(_)) => any.process != Process::Strict && self.overlap(wide, narrow),
            (Term::Any(any), Term::Any(other)) => {
                any.namespaces.includes(&other.namespaces) && any.process <= other.process
            }
            (Term::Element(_), Term::Any(_)) => false,
        }
    }

    fn mentions(&self, id: TypeId, terms: &[Term]) -> bool {
        let own = self.compiled.schema.own_model(id).map(Model::symbols).unwrap_or_default();
        own.into_iter().any(|own| terms.iter().any(|term| self.overlap(own, term)))
    }

    /// A way whose `parts` have taken in the children of the `emptied` types.
    fn way_emptying(&self, remodelling: &Remodelling, parts: &[Expr<usize>], emptied: &[TypeId], rank: Rank) -> Way {
        let element = remodelling.target.0;
        let mut way = self.way_for(remodelling, parts).ranked(rank);
        way.amendments
            .splice(..0, emptied.iter().map(|&id| amendment((element, id), Action::SetOwnModel(Model::empty()))));
        if let (Effect::Element(_, effect), false) = (&mut way.effect, emptied.is_empty()) {
            let names = listing(emptied.iter().map(|&id| self.compiled.schema.describe_type(id)), "and");
            *effect =
                ElementEffect::With(Box::new(effect.clone()), format!("the children of {names} move up for that"));
        }
        way
    }

    /// If the new children are those that an extension adds, they move up from there, and become optional.
    pub(super) fn pulled_up(&self, remodelling: &Remodelling) -> Option<Way> {
        let Remodelling { target, alphabet, known, levels, .. } = remodelling;
        let extension =
            self.extensions(target.1).into_iter().find(|&id| self.mentions(id, &alphabet.terms[*known..]))?;
        let mut wider = remodelling.clone();
        let mut moved = wider.alphabet.number(&self.plan.draft, self.compiled.schema.own_model(extension)?);
        wider.problem.names = wider.alphabet.labels(&self.plan.draft);
        let is_plain = moved.occurs == Occurs::ONCE && matches!(moved.node, Node::Group(Compositor::Sequence, _));
        let members = if is_plain { moved.members_mut() } else { std::slice::from_mut(&mut moved) };
        members.iter_mut().for_each(|member| member.occurs.min = 0);
        let (own, bases) = levels.models.split_last()?;
        let parts = [
            bases,
            &[one_particle(Some(own).filter(|own| !own.is_empty()).into_iter().chain(&*members).cloned().collect())],
        ]
        .concat();
        wider
            .problem
            .is_solved_by(&joined(&parts))
            .then(|| self.way_emptying(&wider, &parts, &[extension], Rank::Fallback))
    }

    /// One level takes the children of all the later ones, in any order and number. So it must those of each other
    /// extension that has one of the same children.
    pub(super) fn freed(&self, remodelling: &Remodelling, level: usize) -> Option<Way> {
        let schema = &self.compiled.schema;
        let Remodelling { levels, known, .. } = remodelling;
        let mut wider = remodelling.clone();
        let mut leaves: Vec<Expr<usize>> = Vec::new();
        let mut sources = Vec::from_iter(
            levels.models[level..].iter().cloned().chain((*known..wider.alphabet.terms.len()).map(Expr::symbol)),
        );
        let mut others = self.extensions(levels.types[level]);
        others.retain(|id| !levels.types.contains(id));
        let mut emptied = Vec::new();
        while !sources.is_empty() {
            let mut add = |leaf: &Expr<usize>| {
                if matches!(leaf.node, Node::Symbol(_)) && leaves.iter().all(|known| known.node != leaf.node) {
                    leaves.push(Expr { occurs: Occurs::ONCE, ..leaf.clone() });
                }
            };
            sources.drain(..).for_each(|model| model.visit(&mut add));
            let numbers = BTreeSet::from_iter(leaves.iter().flat_map(Expr::symbols));
            let terms = Vec::from_iter(numbers.into_iter().map(|&number| wider.alphabet.terms[number].clone()));
            // What a type between them adds would otherwise come after the children that have moved up.
            let touched = Vec::from_iter(
                others.iter().filter(|&&id| self.mentions(id, &terms)).flat_map(|&id| schema.extension_chain(id)),
            );
            for id in others.extract_if(.., |id| touched.contains(id)) {
                sources.extend(schema.own_model(id).map(|model| wider.alphabet.number(&self.plan.draft, model)));
                emptied.push(id);
            }
        }
        wider.problem.names = wider.alphabet.labels(&self.plan.draft);
        let parts = |leaves: Vec<Expr<usize>>| {
            let free = Expr { occurs: Occurs::STAR, ..Expr::group(Compositor::Choice, leaves) };
            let later = std::iter::repeat_n(Expr::empty(), levels.models.len() - level - 1);
            Vec::from_iter(levels.models[..level].iter().cloned().chain([free]).chain(later))
        };
        if !wider.problem.is_solved_by(&joined(&parts(leaves.clone()))) {
            return None;
        }
        let term = |leaf: &Expr<usize>| &wider.alphabet.terms[*leaf.symbols()[0]];
        let needed = leaves
            .iter()
            .filter(|leaf| !leaves.iter().any(|other| other != *leaf && self.covers(term(other), term(leaf))));
        Some(self.way_emptying(&wider, &parts(needed.cloned().collect()), &emptied, Rank::LastResort))
    }
}
