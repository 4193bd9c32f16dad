//! Which elements can occur under which.

use std::collections::{BTreeMap, BTreeSet};

use super::{ElementId, Schema, Term, TypeId};

impl Schema {
    pub fn children_of(&self, id: TypeId) -> impl Iterator<Item = ElementId> + '_ {
        let terms = self.model_of(id).into_iter().flat_map(|model| model.symbols());
        terms.filter_map(Term::element)
    }

    /// Whether a lax wildcard lets in any element of this namespace, which a new global declaration would then constrain.
    pub fn is_open_to(&self, namespace: &str) -> bool {
        let is_untyped = |element: &super::Element| element.type_id == TypeId::ANY && !element.is_abstract;
        self.elements.iter().any(|element| is_untyped(element) && element.span.is_some())
            || self
                .type_ids()
                .filter_map(|id| self.model_of(id))
                .any(|model| !model.wildcards(super::Process::Lax, Some(namespace)).is_empty())
    }

    /// Through content models, and through types derived from the declared ones or that they derive from.
    pub fn reachable_from(&self, roots: &[ElementId]) -> BTreeSet<ElementId> {
        let mut related: BTreeMap<TypeId, Vec<TypeId>> = BTreeMap::new();
        for (id, complex) in self
            .type_ids()
            .filter_map(|id| Some((id, self[id].complex()?)))
            .filter(|(_, complex)| !complex.base.is_builtin())
        {
            related.entry(complex.base).or_default().push(id);
            related.entry(id).or_default().push(complex.base);
        }
        let mut reached = BTreeSet::from_iter(roots.iter().copied());
        let mut pending: Vec<TypeId> = roots.iter().map(|&root| self[root].type_id).collect();
        let mut visited = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if visited.insert(id) {
                pending.extend(related.get(&id).into_iter().flatten());
                pending.extend(
                    self.children_of(id).filter(|&child| reached.insert(child)).map(|child| self[child].type_id),
                );
            }
        }
        reached
    }

    /// The roots that the main file stands for: those of its namespace, if it has any, and not those that it imports.
    pub fn main_roots(&self) -> Vec<ElementId> {
        let is_own = |&root: &ElementId| self[root].span.is_none() || self[root].name.namespace == self.namespace;
        let own = Vec::from_iter(self.roots.iter().copied().filter(is_own));
        if own.is_empty() { self.roots.clone() } else { own }
    }

    /// Of the main roots that no other element contains, the one with most under it; failing that, the first. In an XSD,
    /// those that the main file itself declares come before those that it includes.
    pub fn likeliest_root(&self) -> Option<ElementId> {
        const MOST_COMPARED: usize = 100;
        let inside = |parent: ElementId| self.children_of(self[parent].type_id).filter(move |&child| child != parent);
        let contained: BTreeSet<ElementId> = self.element_ids().flat_map(inside).collect();
        let is_contained = |id: ElementId| {
            std::iter::successors(Some(id), |&id| self[id].substitutes).any(|head| contained.contains(&head))
        };
        let is_outermost = |&root: &ElementId| !is_contained(root) && inside(root).next().is_some();
        let main_file = self.sources.ids().next().filter(|_| self.capabilities().declared_roots);
        let is_in_main_file = |root: &ElementId| self[*root].span.is_some_and(|span| Some(span.source) == main_file);
        let mut roots = self.main_roots();
        roots.retain(|&root| !self[root].is_abstract);
        if roots.iter().filter(|root| is_in_main_file(root)).any(|&root| inside(root).next().is_some()) {
            roots.retain(is_in_main_file);
        }
        let outermost = roots.iter().copied().filter(is_outermost);
        let candidates = Vec::from_iter(roots.first().copied().into_iter().chain(outermost).take(MOST_COMPARED));
        let best = candidates.into_iter().rev().max_by_key(|&root| self.reachable_from(&[root]).len());
        best.or(self.roots.first().copied())
    }
}
