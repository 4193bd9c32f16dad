//! An extension's model as the parts that it and each of its bases write. A search works on the whole, and its result is
//! cut back into those parts, so that the derivation survives.

use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::jobs::evolve::alphabet::Alphabet;
use crate::schema::{Schema, TypeId};

#[derive(Clone)]
pub struct Levels {
    /// The topmost base first, and the type itself last.
    pub types: Vec<TypeId>,
    /// By type. Some are empty.
    pub models: Vec<Expr<usize>>,
}

impl Levels {
    pub fn new(schema: &Schema, id: TypeId, alphabet: &mut Alphabet) -> Self {
        let types = schema.extension_chain(id);
        let own = |&id: &TypeId| schema.own_model(id).map_or_else(Expr::empty, |model| alphabet.number(schema, model));
        Self { models: types.iter().map(own).collect(), types }
    }

    pub fn inherits(&self) -> bool {
        self.models[..self.models.len() - 1].iter().any(|model| !model.is_empty())
    }

    pub fn whole(&self) -> Expr<usize> {
        if self.inherits() { joined(&self.models) } else { self.models[self.models.len() - 1].clone() }
    }

    /// `None` if `whole` has a group that reaches across two levels. What is new between two goes to the later one.
    pub fn split(&self, whole: &Expr<usize>) -> Option<Vec<Expr<usize>>> {
        let last = self.models.len() - 1;
        let mut parts = vec![Vec::new(); last + 1];
        let members = match &whole.node {
            _ if !self.inherits() => return Some([&self.models[..last], std::slice::from_ref(whole)].concat()),
            Node::Group(Compositor::Sequence, members) if whole.occurs == Occurs::ONCE => members,
            _ => return None,
        };
        let mut next = last;
        for member in members.iter().rev() {
            let mut levels = Vec::new();
            member.visit(&mut |particle| {
                levels.extend(self.models.iter().position(|model| model.span.is_some() && model.span == particle.span))
            });
            next = match levels[..] {
                [] => next,
                [level] if level <= next => level,
                _ => return None,
            };
            parts[next].insert(0, member.clone());
        }
        let is_kept = |(part, old): (&Vec<_>, &Expr<usize>)| !part.is_empty() || old.is_empty();
        parts.iter().zip(&self.models).all(is_kept).then(|| parts.into_iter().map(one_particle).collect())
    }
}

pub fn joined(models: &[Expr<usize>]) -> Expr<usize> {
    Expr::group(Compositor::Sequence, models.iter().filter(|model| !model.is_empty()).cloned().collect())
}

/// Puts a level's new neighbours into its sequence, if it is written as one.
pub fn one_particle(mut part: Vec<Expr<usize>>) -> Expr<usize> {
    let is_plain_sequence = |particle: &Expr<usize>| {
        let holds_its_members = particle.span.zip(particle.members().iter().find_map(|member| member.span));
        matches!(particle.node, Node::Group(Compositor::Sequence, _))
            && particle.occurs == Occurs::ONCE
            && holds_its_members.is_some_and(|(outer, inner)| outer.contains(inner))
    };
    match part.iter().position(is_plain_sequence) {
        _ if part.len() == 1 => part.remove(0),
        Some(index) => {
            let span = part[index].span;
            part.splice(index..=index, part[index].members().to_vec());
            Expr { span, ..Expr::group(Compositor::Sequence, part) }
        }
        None => Expr::group(Compositor::Sequence, part),
    }
}
