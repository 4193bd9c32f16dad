use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};

use crate::source::{Span, listing};
use crate::syntax::Loss;

/// Gathers losses by kind, so that a large schema gets a list that someone will read.
#[derive(Default)]
pub struct Losses(IndexMap<&'static str, (Option<Span>, IndexSet<String>)>);

impl Losses {
    pub fn note(&mut self, kind: &'static str, subject: impl Display, span: Option<Span>) {
        self.0.entry(kind).or_insert((span, IndexSet::new())).1.insert(subject.to_string());
    }

    /// Each is placed at its first subject.
    pub fn into_list(self) -> Vec<Loss> {
        let loss = |(kind, (span, subjects))| Loss { message: format!("{kind}: {}", listing(subjects, "and")), span };
        self.0.into_iter().map(loss).collect()
    }
}
