//! Explains a schema to someone who has been handed it: in the page's Explore view, and as a file to read.
//!
//! A [`Reference`] knows every component, which is an element or a named type, and what uses it. From it come an
//! `article` on one component, a `diagram` that unfolds from one, and a `search`. The page asks for these one at a time.
//! `html` and `markdown` write them all down.

mod article;
mod columns;
mod diagram;
mod html;
mod markdown;
mod prose;
mod reference;
mod run;
mod search;
mod svg;

pub use article::{Article, Inline, Member, SourceLines};
pub use diagram::{Diagram, Fold, Stop, Unfolding};
pub use reference::{Reference, element_labels};
pub use run::{Layout, Sources, run};
pub use search::Hit;
