//! Spells out counts and unordered groups for notations that lack them.

use super::{Approximation, Compositor, Expr, Node, Occurs};

/// The most symbols that one count may be spelt out to.
const LONGEST_UNROLLING: usize = 64;
/// Each optional copy is nested in the one before, which is hard to read after a few.
const MOST_NESTED: u32 = 5;
/// The orders of more members than this are too many to read.
pub const MOST_PERMUTED: usize = 3;

impl<S: Clone> Expr<S> {
    /// Without counts and unordered groups, as a DTD needs it.
    pub fn lowered(&self) -> Approximation<S> {
        self.without_all().then(Expr::without_counts)
    }

    /// `a{2,4}` becomes `a, a, (a, a?)?`. A longer count is widened: it loses its bounds.
    pub fn without_counts(&self) -> Approximation<S> {
        let body = match &self.node {
            Node::Symbol(symbol) => Approximation::exact(Expr::symbol(symbol.clone())),
            Node::Group(compositor, members) => {
                let (members, is_widened) = Approximation::gather(members.iter().map(Expr::without_counts));
                Approximation { expr: Expr::tidy_group(*compositor, members), is_widened }
            }
        };
        body.then(|body| self.unrolled(body))
    }

    /// Copies `body` as often as this particle's bounds say.
    fn unrolled(&self, body: &Self) -> Approximation<S> {
        let Occurs { min, max } = self.occurs;
        if !self.occurs.is_counted() || max == Some(0) {
            return Approximation::exact(body.clone().repeated(self.occurs));
        }
        let fits = |copies: u32| body.symbols().len().saturating_mul(copies as usize) <= LONGEST_UNROLLING;
        let max = max.filter(|&max| fits(max) && max.saturating_sub(min) <= MOST_NESTED);
        let min = if fits(min) { min } else { 1 };
        let is_widened = Occurs { min, max } != self.occurs;
        let (copies, tail) = match max {
            Some(max) => {
                (min, (min..max).fold(Expr::empty(), |tail, _| Expr::sequence([body.clone(), tail]).optional()))
            }
            None => (min.saturating_sub(1), body.clone().repeated(Occurs::new(min == 0, true))),
        };
        Approximation { expr: Expr::sequence((0..copies).map(|_| body.clone()).chain([tail])), is_widened }
    }

    /// A wider expression of the same shape, with counts as loops and any order as a repeated choice.
    pub fn relaxed(&self) -> Self {
        let mut model = self.clone();
        model.visit_mut(&mut |particle| {
            let is_nullable = particle.is_nullable();
            match &mut particle.node {
                Node::Group(compositor @ Compositor::All, members) => {
                    *compositor = Compositor::Choice;
                    members.iter_mut().for_each(|member| member.occurs = Occurs::ONCE);
                    particle.occurs = Occurs::new(is_nullable, true);
                }
                _ if particle.occurs.is_counted() => particle.occurs = Occurs::new(particle.occurs.min == 0, true),
                _ => {}
            }
        });
        model
    }

    /// `a & b` becomes `(a, b) | (b, a)`. A larger group is widened to a repeated choice.
    pub fn without_all(&self) -> Approximation<S> {
        let Node::Group(compositor, members) = &self.node else { return Approximation::exact(self.clone()) };
        let (members, mut is_widened) = Approximation::gather(members.iter().map(Expr::without_all));
        let body = match compositor {
            Compositor::All if members.len() <= MOST_PERMUTED => permutations(&members),
            Compositor::All => {
                is_widened = true;
                let optional = members.iter().all(Expr::is_nullable);
                let required = members.into_iter().map(|member| Expr { occurs: Occurs::ONCE, ..member });
                Expr::choice(required).repeated(Occurs::new(optional, true))
            }
            _ => Expr::tidy_group(*compositor, members),
        };
        Approximation { expr: body.repeated(self.occurs), is_widened }
    }
}

/// Branches on the member that comes first, which keeps the result deterministic.
fn permutations<S: Clone>(members: &[Expr<S>]) -> Expr<S> {
    let orders = (0..members.len()).map(|index| {
        let mut rest = members.to_vec();
        let mut first = rest.remove(index);
        first.occurs.min = first.occurs.min.max(1);
        Expr::sequence([first, permutations(&rest)])
    });
    Expr::choice(orders).repeated(Occurs::new(members.iter().all(Expr::is_nullable), false))
}
