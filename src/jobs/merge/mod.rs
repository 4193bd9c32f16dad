//! The job `merge`: one schema that accepts what any of several does. `union` unites the competing
//! declarations, and `single_type` does so place by place, as an XSD needs.

mod run;
mod single_type;
mod union;

pub use run::{Request, run};
