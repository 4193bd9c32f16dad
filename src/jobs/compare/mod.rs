//! The job `diff`. It decides whether every document of one schema is valid against another, and names each change.
//!
//! A `walk` visits the pairs of declarations that one place in a document gets from the two schemas. For each pair,
//! `pair`, `children`, `attributes` and `typing` find the *gaps*: what only the first schema allows. One walk goes from
//! the old schema to the new and one goes back. `findings` words their gaps, and joins those that have one cause.

mod accepted;
mod attributes;
mod children;
mod declarations;
mod examples;
mod findings;
mod gap;
mod grammars;
mod hits;
mod keys;
mod namespaces;
pub(super) mod narrowing;
mod pair;
mod render;
mod report;
mod run;
mod simulation;
mod typing;
mod walk;
mod wording;

pub use render::Layout;
pub use report::{Comparison, Declaration, Direction, Finding, Standing};
pub(super) use run::with_namespaces;
pub use run::{Request, Sources, run};
