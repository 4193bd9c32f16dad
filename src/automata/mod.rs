//! Content-model expressions and the automata built from them.

mod approximation;
mod bounds;
mod build;
mod characters;
mod cheapest;
mod components;
mod determinism;
mod dfa;
pub mod drawing;
mod expr;
mod glushkov;
mod inclusion;
mod lazy;
mod lower;
mod matcher;
mod paths;
mod prefix_tree;
mod rewrite;
mod sore;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tokens;
mod unordered;

pub use approximation::Approximation;
pub use characters::{Filter, Language, Languages};
pub use components::components;
pub use dfa::{Dfa, DfaState};
pub use expr::{Compositor, Expr, Node, Occurs};
pub use glushkov::Glushkov;
pub use inclusion::Undecided;
pub use lazy::LazyDfa;
pub use lower::MOST_PERMUTED;
pub use matcher::{Matcher, Progress};
pub use paths::Path;
pub use prefix_tree::PrefixTree;
pub use rewrite::NoRewrite;
pub use sore::single_occurrence;
pub use tokens::Token;
