use fixedbitset::FixedBitSet;

use super::{Compositor, Expr, Node};

/// The Glushkov (position) automaton: one state for each occurrence of a symbol, and a start state.
///
/// Counts are read as plain loops and an unordered group as a repeated choice, so the automaton is
/// exact only for expressions that have neither. Successors are bit sets because a repeated choice
/// of n names has n² transitions.
pub struct Glushkov<'a, S> {
    /// The particle of each position, from left to right.
    positions: Vec<&'a Expr<S>>,
    /// Successors by state. The start state comes last, and its index also stands for "may end".
    follow: Vec<FixedBitSet>,
}

impl<'a, S> Glushkov<'a, S> {
    pub fn new(expr: &'a Expr<S>) -> Self {
        let mut positions = Vec::new();
        expr.visit(&mut |particle| {
            if let Node::Symbol(_) = particle.node {
                positions.push(particle);
            }
        });
        let size = positions.len() + 1;
        let mut automaton = Glushkov { positions, follow: vec![FixedBitSet::with_capacity(size); size] };
        let mut end = FixedBitSet::with_capacity(size);
        end.insert(size - 1);
        automaton.link(expr, 0, &end);
        add_first(expr, 0, &mut automaton.follow[size - 1]);
        automaton.follow[size - 1].set(size - 1, expr.is_nullable());
        automaton
    }

    /// Records that `after` may follow `expr`, whose positions are numbered from `base`.
    fn link(&mut self, expr: &Expr<S>, base: usize, after: &FixedBitSet) {
        let mut after = after.clone();
        if expr.occurs.repeats() || matches!(expr.node, Node::Group(Compositor::All, _)) {
            add_first(expr, base, &mut after);
        }
        let Node::Group(compositor, members) = &expr.node else {
            self.follow[base] = after;
            return;
        };
        let mut base = base + width(expr);
        for member in members.iter().rev() {
            base -= width(member);
            self.link(member, base, &after);
            if *compositor == Compositor::Sequence {
                if !member.is_nullable() {
                    after.clear();
                }
                add_first(member, base, &mut after);
            }
        }
    }

    pub fn start(&self) -> usize {
        self.positions.len()
    }

    pub fn particle(&self, position: usize) -> &'a Expr<S> {
        self.positions[position]
    }

    pub fn symbol(&self, position: usize) -> &'a S {
        match &self.positions[position].node {
            Node::Symbol(symbol) => symbol,
            Node::Group(..) => unreachable!("positions are symbols"),
        }
    }

    pub fn successors(&self, state: usize) -> impl Iterator<Item = usize> + '_ {
        self.follow[state].ones().filter(|&next| next != self.start())
    }

    /// Whether `next` may follow `state`. The start state as `next` stands for the end.
    pub fn leads(&self, state: usize, next: usize) -> bool {
        self.follow[state].contains(next)
    }

    pub fn is_final(&self, state: usize) -> bool {
        self.follow[state].contains(self.start())
    }

    /// How many things can happen in `state`, counting the end as one.
    pub fn options(&self, state: usize) -> usize {
        self.follow[state].count_ones(..)
    }
}

fn width<S>(expr: &Expr<S>) -> usize {
    match &expr.node {
        Node::Symbol(_) => 1,
        Node::Group(_, members) => members.iter().map(width).sum(),
    }
}

fn add_first<S>(expr: &Expr<S>, mut base: usize, into: &mut FixedBitSet) {
    let Node::Group(compositor, members) = &expr.node else { return into.insert(base) };
    for member in members {
        add_first(member, base, into);
        if *compositor == Compositor::Sequence && !member.is_nullable() {
            break;
        }
        base += width(member);
    }
}
