//! The user's files: what each one is, how to read it again, and how a reference finds it. A front
//! end supplies the bytes, so nothing here touches a disk or the network.

pub mod archive;
mod catalog;
pub mod documents;
pub mod input;
pub mod paths;
pub mod resolver;
pub mod revised;
pub mod schema;
pub mod splitting;
pub mod stored;
