//! One folder for each job. Its `mod.rs` says how the job works, and its `run.rs` is where the
//! command line and the page come in.

mod check;
pub mod compare;
pub mod complete;
pub mod convert;
pub mod document;
pub mod evolve;
pub mod generate;
pub mod infer;
pub mod mapping;
pub mod merge;
pub mod repair;
pub mod validate;
