//! The user's files: listing them, editing them, and keeping an older version.

mod code_mirror;
mod editor;
mod list;
pub mod versions;

pub use editor::Editor;
pub use list::FileList;
