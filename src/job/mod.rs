//! The jobs, in the form that the front ends and library users call them.

mod catalog;
pub mod corpus;
pub mod evolution;
mod format;
pub mod generation;
pub mod inference;
pub mod input;
pub mod items;
pub mod library;
pub mod loaded;
pub mod mappings;
pub mod paths;
pub mod repair;
pub mod revision;
mod schema;
pub mod stored;
pub mod validation;

pub use corpus::Corpus;
pub use format::{Format, Output, OutputFile};
pub use schema::Schema;
pub use validation::{Validation, Verdict};
