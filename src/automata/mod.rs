//! Content-model expressions and the automata built from them.

mod build;
mod components;
mod determinism;
mod dfa;
mod expr;
mod glushkov;
mod lower;
mod matcher;
mod prefix_tree;
mod rewrite;
mod sore;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use components::components;
pub use dfa::Dfa;
pub use expr::{Compositor, Expr, Node, Occurs};
pub use glushkov::Glushkov;
pub use lower::MOST_PERMUTED;
pub use matcher::{Matcher, Progress};
pub use prefix_tree::PrefixTree;
pub use rewrite::NoRewrite;
pub use sore::single_occurrence;
