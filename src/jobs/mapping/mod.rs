//! The job `mapping`: edit scripts that lead from one schema to another. A schema is seen as the
//! `rules` of a grammar, `script` has the operations on them, `derive` finds a script between two
//! grammars, and `file` stores, inverts and composes scripts.

mod derive;
mod file;
mod guide;
mod rules;
mod script;

pub use derive::{script_between, script_for_merge};
pub use file::Mapping;
pub use guide::Guide;
pub use rules::Rules;
pub use script::{Costs, Operation};
