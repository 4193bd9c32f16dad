//! The user's files: getting them in, listing them, and editing them.

mod editor;
mod intake;
mod list;

pub use editor::Editor;
pub use intake::{FilePicker, NewFileButton, accept_drops_and_pastes};
pub use list::FileList;
