//! The job `merge`: one schema that accepts what any of several does. `union` puts all their declarations side by side,
//! and `single_type` unites those that compete, as an XSD needs.

mod run;
mod single_type;
mod union;

pub use run::{Report, Request, run};
