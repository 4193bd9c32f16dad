//! DTD.

mod fragments;
mod patch;
mod read;
mod write;

pub use fragments::fragments;
pub use patch::patch;
pub use read::read;
pub use write::{content_spec, write};
