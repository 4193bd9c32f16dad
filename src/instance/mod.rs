//! Making documents from a schema: the smallest content of each element, values of each simple type,
//! and markup. Witnesses, repairs and generated documents are all built from these.

mod dom;
pub mod grammar;
mod smallest;
mod tree;
mod values;

pub use dom::{Dom, DomAttribute, DomNode, is_data};
pub use smallest::{Child, Smallest, UNREACHABLE, foreign_name};
pub use tree::Tree;
pub use values::{ValueMaker, word};

pub use crate::learners::{Rng, below, seeded};
