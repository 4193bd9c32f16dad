//! The job `convert`. Fitting a schema to a notation, and writing it, are in `crate::notation`,
//! since inferring and merging end the same way.

mod documentation;
mod run;

pub(crate) use run::convert;
pub use run::{Report, Request, Sources, rewrite, run};
