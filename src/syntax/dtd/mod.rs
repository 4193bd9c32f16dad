//! DTD.

mod write;

pub use write::write;
