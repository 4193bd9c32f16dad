//! The job `validate`. The checks themselves are in `crate::validate`, since most jobs use them.

mod run;

pub use run::{Validation, Validator, Verdict};
