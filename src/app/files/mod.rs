//! The user's files: listing them, and editing them.

mod editor;
mod list;

pub use editor::Editor;
pub use list::FileList;
