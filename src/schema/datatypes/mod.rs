//! The built-in datatypes of XSD 1.0.

mod builtin;
pub mod calendar;
mod decimal;
mod landmarks;
mod pattern;
mod pattern_matching;
mod value;

pub use builtin::Builtin;
pub use decimal::Decimal;
pub use pattern::Pattern;
pub use value::{Value, WhiteSpace, integer_range};
