//! XML Schema 1.0.

mod companions;
mod patch;
mod read;
mod write;

pub use companions::rename_companions;
pub use patch::patch;
pub use read::{BUILT_IN_XML, Trees, annotations, read, read_again};
pub use write::{write, write_with_copies};
