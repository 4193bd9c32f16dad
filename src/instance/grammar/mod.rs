//! Holds a document against a RELAX NG grammar that it need not fit, for the jobs that change one or the other.

mod trace;
mod typing;

pub use trace::{Fault, Flaw, Item, Label, Supposition, Tracer};
pub use typing::{Origin, Typed};
