//! Small parts that many views use.

mod bars;
mod controls;
mod graph;
mod graph_export;
mod icons;
mod messages;
mod modal;
pub mod saving;
pub mod settings;
mod sheet;

pub use bars::{bars, figure};
pub use controls::{Segmented, Select};
pub use graph::Graph;
pub use icons::{Icon, IconButton};
pub use messages::Messages;
pub use modal::Modal;
pub use sheet::sheet_view;

/// `1,234`.
pub fn number(count: u64) -> String {
    let digits = count.to_string().into_bytes();
    Vec::from_iter(digits.rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}

/// `1 file`, `2 files`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

pub fn byte_size(bytes: f64) -> String {
    match bytes as u64 {
        bytes @ ..1_000 => format!("{bytes} B"),
        bytes @ ..1_000_000 => format!("{} kB", bytes / 1_000),
        bytes => format!("{} MB", number(bytes / 1_000_000)),
    }
}
