//! Content-model expressions and the automata built from them.

mod build;
mod expr;
mod glushkov;
mod lower;
mod prefix_tree;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use expr::{Compositor, Expr, Node, Occurs};
pub use glushkov::Glushkov;
pub use lower::MOST_PERMUTED;
pub use prefix_tree::PrefixTree;
