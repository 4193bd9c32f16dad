//! The built-in datatypes of XSD 1.0.

mod builtin;
pub mod calendar;

pub use builtin::Builtin;
