use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};

use crate::notation::Loss;
use crate::text::{Span, listing};

/// Gathers losses by kind, so that a large schema gets a list that someone will read.
#[derive(Default)]
pub struct Losses {
    by_kind: IndexMap<&'static str, Subjects>,
    expects_one_model: bool,
    /// Whether a wildcard was lost, so that example documents would help.
    pub has_lost_wildcard: bool,
}

struct Subjects {
    /// Where the first of them is declared.
    span: Option<Span>,
    names: IndexSet<String>,
}

impl Losses {
    /// For a job whose purpose is to give each name one model.
    pub fn expecting_one_model() -> Self {
        Self { expects_one_model: true, ..Self::default() }
    }

    pub(super) fn expects_one_model(&self) -> bool {
        self.expects_one_model
    }

    pub fn note(&mut self, kind: &'static str, subject: impl Display, span: Option<Span>) {
        let subjects = self.by_kind.entry(kind).or_insert(Subjects { span, names: IndexSet::new() });
        subjects.names.insert(subject.to_string());
    }

    pub fn absorb(&mut self, other: Self) {
        for (kind, Subjects { span, names }) in other.by_kind {
            names.into_iter().for_each(|name| self.note(kind, name, span));
        }
    }

    /// Each is placed at its first subject.
    pub fn into_list(self) -> Vec<Loss> {
        let loss =
            |(kind, Subjects { span, names })| Loss { message: format!("{kind}: {}", listing(names, "and")), span };
        self.by_kind.into_iter().map(loss).collect()
    }
}
