//! The built-in datatypes of XSD 1.0.

mod builtin;
pub mod calendar;
mod decimal;
mod pattern;
mod pattern_inclusion;
mod value;

pub use builtin::Builtin;
pub use pattern::Pattern;
pub use value::{Value, WhiteSpace};
