//! The jobs, in the form that the front ends and library users call them.

mod catalog;
mod corpus;
#[cfg(feature = "web")]
mod explain;
mod format;
pub mod input;
pub mod library;
pub mod paths;
#[cfg(feature = "web")]
pub mod protocol;
#[cfg(feature = "web")]
pub mod session;
#[cfg(feature = "web")]
mod tree_layout;

pub use corpus::Corpus;
pub use format::{Format, Output, OutputFile};
