//! The jobs, in the form that the front ends and library users call them.

mod catalog;
mod corpus;
#[cfg(feature = "web")]
mod explain;
mod format;
pub mod input;
pub mod library;
pub mod loaded;
pub mod paths;
#[cfg(feature = "web")]
pub mod protocol;
mod schema;
#[cfg(feature = "web")]
pub mod session;
#[cfg(feature = "web")]
mod tree_layout;
pub mod validation;

pub use corpus::Corpus;
pub use format::{Format, Output, OutputFile};
pub use schema::Schema;
pub use validation::{Validation, Verdict};
