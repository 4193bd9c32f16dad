//! Between schemas: their union (`merge`), how they differ (`compare`), and the edit scripts that
//! lead from one to another (`script`, `derive`).

mod compare;
mod derive;
mod merge;
mod rules;
mod script;
mod single_type;
mod value_inclusion;

pub use compare::{Comparison, ElementComparison, Finding, Relation, compare};
pub use derive::{script_between, script_for_merge};
pub use merge::merge;
pub use rules::Rules;
pub use script::{Costs, Operation};
