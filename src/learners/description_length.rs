//! Minimum description length: the best model is the one that, together with the data it has to explain, takes the
//! fewest bits to write down. A loose model is short but leaves many choices to spell out; a tight one leaves few but
//! is long.
//!
//! Source: Mlýnková, *On Inference of XML Schema with the Knowledge of an Obsolete One*, section 5.2.1, under
//! "Evaluation of Continuations". Its σ is [`DescriptionLength::total`], the size of R_s is `model`, and the size of
//! the documents' codes is `data`. The prices differ: a token has a fixed price here, and data pays for each choice
//! made in the automaton rather than for each production used.

use crate::automata::{Compositor, Expr, Node, Occurs};

pub const NAME_BITS: f64 = 6.0;
const GROUP_BITS: f64 = 6.0;
/// An optional sequence claims that one name comes only with another, which is often a coincidence.
const DEPENDENCY_BITS: f64 = 24.0;
const COUNT_BITS: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DescriptionLength {
    pub model: f64,
    pub data: f64,
}

impl DescriptionLength {
    pub fn total(self) -> f64 {
        self.model + self.data
    }
}

/// The bits to write a model down. The outermost group is free, since every model has one.
pub fn model_bits<S>(expr: &Expr<S>) -> f64 {
    let mut bits = if expr.members().is_empty() { 0.0 } else { -GROUP_BITS };
    expr.visit(&mut |particle| {
        bits += match particle.node {
            Node::Symbol(_) => NAME_BITS,
            Node::Group(Compositor::Sequence, _) if particle.occurs == Occurs::OPTIONAL => DEPENDENCY_BITS,
            Node::Group(..) => GROUP_BITS,
        };
        bits += match particle.occurs {
            Occurs::ONCE => 1.0,
            counted if counted.is_counted() => 2.0 + COUNT_BITS,
            _ => 2.0,
        };
    });
    bits
}

/// The bits to say which of `options` was taken, `times` over. libm gives the same answer everywhere.
pub fn choice_bits(options: f64, times: f64) -> f64 {
    times * libm::log2(options.max(1.0))
}
