//! XML Schema 1.0.

mod patch;
mod read;
mod write;

pub use patch::patch;
pub use read::{BUILT_IN_XML, Trees, annotations, read, read_again};
pub use write::{write, write_with_copies};
