//! Plans changes to a RELAX NG grammar. The common model cannot be patched back into one, so this works on the
//! patterns as they are written.
//!
//! 1. `instance::grammar` finds the patterns that each element fits, and follows it through one past its faults.
//! 2. `survey` sorts the faults of all documents by pattern.
//! 3. `content` tries small edits on a pattern's `outline`, and ranks those that mend a fault. `values` and `links` widen
//!    datatypes, and `declare` writes the patterns of new elements. For `tighten`, `narrow` does the opposite.
//! 4. `settle` patches the text, and reads it again.
//!
//! Each edit for `evolve` puts a pattern that matches more in the place of one that matches less, and RELAX NG has no
//! negation outside `except`, which is never edited. So the new grammar accepts all that the old one did.

mod content;
mod declare;
mod index;
mod links;
mod narrow;
mod outline;
mod settle;
mod survey;
mod values;
mod widen;

pub use narrow::{narrow, undefine};
pub use settle::{Promise, settle};
pub use widen::widen;

use super::Need;
use super::effect::Effect;
use super::revision::Revision;
use crate::files::documents::Documents;
use crate::instance::Dom;
use crate::instance::grammar::{Tracer, Typed};
use crate::notation::relaxng::patch::Amendment;
use crate::text::Diagnostic;
use crate::xml::ReadOptions;

#[derive(Default)]
pub struct Plan {
    proposals: Vec<Proposal>,
    /// What was declined, or is too rare.
    pub unmet: Vec<Need>,
}

struct Proposal {
    key: String,
    needs: Vec<Need>,
    /// The best first.
    ways: Vec<Way>,
}

#[derive(Clone)]
struct Way {
    effect: Effect,
    amendments: Vec<Amendment>,
    /// The definition that it changes, with the other elements that use it.
    shared: Option<(String, Vec<String>)>,
    /// What else it does, each with its key.
    consequences: Vec<(String, Effect)>,
    /// It is only tried if those before it fail.
    is_fallback: bool,
}

impl Way {
    fn new(effect: Effect, amendments: Vec<Amendment>) -> Self {
        Self { effect, amendments, shared: None, consequences: Vec::new(), is_fallback: false }
    }
}

impl Plan {
    fn add(&mut self, key: impl ToString, needs: Vec<Need>, mut ways: Vec<Way>) {
        ways.sort_by_key(|way| way.is_fallback);
        self.proposals.push(Proposal { key: key.to_string(), needs, ways });
    }
}

/// Returns why some documents could not be read.
fn each_typed<'g>(
    revision: &Revision<'_>,
    documents: &Documents<'_>,
    tracer: &mut Tracer<'g>,
    mut visit: impl FnMut(&Typed<'_>, &mut Tracer<'g>),
) -> Vec<Diagnostic> {
    let options = ReadOptions { externals: &revision.files, ..ReadOptions::default() };
    let mut problems = Vec::new();
    for (number, item) in documents.items.iter().enumerate() {
        match item.source().and_then(|source| Dom::read(source, options)) {
            Ok(dom) => visit(&Typed::new(&dom, number, tracer), tracer),
            Err(problem) => problems.push(problem),
        }
    }
    problems
}
