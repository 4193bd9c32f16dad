//! Helps someone who is typing a document.
//!
//! `context` reads the unfinished text up to the cursor, `proposals` says what the schema allows there, and `fixes`
//! turns errors into edits.

mod context;
mod fixes;
mod proposals;

pub use fixes::{Fix, TextEdit, fixes};
pub use proposals::{Completions, Proposal, complete};
