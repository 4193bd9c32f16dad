//! Addressing the particles of an expression, in order to edit it.

use std::collections::BTreeSet;

use super::{Expr, Node};
use crate::text::Span;

/// The index of the member to take at each level.
pub type Path = Vec<usize>;

impl<S> Expr<S> {
    /// The path of every particle, in the order of [`Expr::visit`].
    pub fn paths(&self) -> Vec<Path> {
        let inner = self
            .members()
            .iter()
            .enumerate()
            .flat_map(|(index, member)| member.paths().into_iter().map(move |rest| [vec![index], rest].concat()));
        std::iter::once(Path::new()).chain(inner).collect()
    }

    /// Where the particles are written that refer to a named group, which is to say whose members are written elsewhere.
    pub fn references(&self) -> BTreeSet<Span> {
        let mut found = BTreeSet::new();
        self.visit(&mut |particle| {
            let mut inner = particle.members().iter().filter_map(Expr::first_span);
            found.extend(particle.span.filter(|span| inner.any(|inner| !span.contains(inner))));
        });
        found
    }

    fn first_span(&self) -> Option<Span> {
        self.span.or_else(|| self.members().iter().find_map(Self::first_span))
    }

    pub fn at(&self, path: &[usize]) -> &Self {
        path.iter().fold(self, |particle, &index| &particle.members()[index])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |particle, &index| &mut particle.members_mut()[index])
    }

    pub fn members_mut(&mut self) -> &mut [Self] {
        match &mut self.node {
            Node::Symbol(_) => &mut [],
            Node::Group(_, members) => members,
        }
    }

    /// As [`Expr::visit`].
    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Self)) {
        visitor(self);
        self.members_mut().iter_mut().for_each(|member| member.visit_mut(visitor));
    }
}
