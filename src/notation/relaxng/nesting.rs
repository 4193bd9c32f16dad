//! Jing recurses once for each member of a group, and runs out of stack on a long one. Nested groups mean the same.

use super::{Leaf, Pattern};
use crate::automata::{Compositor, Expr, Node};

/// For an element's children. Jing goes on through every element that it meets, so the depths of their choices add up,
/// as they do in MathML.
pub fn in_chunks(pattern: Pattern) -> Pattern {
    const WIDEST: usize = 60;
    const CHUNK: usize = 20;
    let Node::Group(compositor, members) = pattern.node else { return pattern };
    let mut members = Vec::from_iter(members.into_iter().map(in_chunks));
    if compositor == Compositor::Choice && members.len() > WIDEST {
        members = members.chunks(CHUNK).map(|chunk| Expr::choice(chunk.to_vec())).collect();
    }
    Expr { occurs: pattern.occurs, ..Expr::group(compositor, members) }
}

/// For any pattern, such as UBL's choice of roots or a long list of codes.
pub fn without_long_runs(mut pattern: Pattern) -> Pattern {
    nest(&mut pattern);
    pattern
}

fn nest(pattern: &mut Pattern) {
    const LONGEST: usize = 300;
    const CHUNK: usize = 100;
    match &mut pattern.node {
        Node::Symbol(
            Leaf::Element(_, inner, _) | Leaf::Attribute(_, inner, _) | Leaf::Mixed(inner) | Leaf::List(inner),
        ) => nest(inner),
        Node::Symbol(_) => {}
        Node::Group(compositor, members) => {
            members.iter_mut().for_each(nest);
            while members.len() > LONGEST {
                *members = members.chunks(CHUNK).map(|chunk| Expr::group(*compositor, chunk.to_vec())).collect();
            }
        }
    }
}
