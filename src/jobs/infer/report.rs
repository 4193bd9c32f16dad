//! What inference tells the user: its guesses, what became of each hint, and what it left unchecked.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::hints::{Effects, Paths};
use super::run::Hints;
use super::{GuessKind, Inferred};
use crate::schema::{ElementId, Term};
use crate::text::{Code, Diagnostic, Position, excerpt, listing};

/// Subjects that one warning names.
const MOST_NAMED: usize = 40;

/// One place where the schema goes beyond the documents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GuessReport {
    pub kind: GuessKind,
    /// What it is about, as a hint would name it.
    pub path: String,
    /// The index of the element whose declaration has it.
    pub element: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HintReport {
    pub line: u64,
    pub text: String,
    pub status: HintStatus,
    /// Why it was not followed.
    pub problem: Option<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HintStatus {
    Followed,
    /// A document contradicts it.
    Refused,
    Unmatched,
    /// It matches something that it cannot change.
    Ineffective,
}

pub fn guesses(inferred: &Inferred) -> Vec<GuessReport> {
    let paths = Paths::new(inferred);
    let mut reports = Vec::new();
    for (id, evidence) in inferred.schema.element_ids().zip(&inferred.evidence) {
        for guess in &evidence.guesses {
            let path = paths.of(id, guess.member).swap_remove(0);
            reports.push(GuessReport { kind: guess.kind, path, element: id.0 as usize });
        }
    }
    reports.sort_by_key(|report| report.kind);
    reports
}

pub fn guess_warnings<'g>(guesses: impl Iterator<Item = &'g GuessReport>) -> Vec<Diagnostic> {
    let mut by_kind: BTreeMap<GuessKind, IndexSet<&str>> = BTreeMap::new();
    for guess in guesses {
        by_kind.entry(guess.kind).or_default().insert(&guess.path);
    }
    let warning = |(kind, paths): (GuessKind, IndexSet<&str>)| {
        let mut named = Vec::from_iter(paths.iter().take(MOST_NAMED).copied()).join(", ");
        if paths.len() > MOST_NAMED {
            named += &format!(" and {} others", paths.len() - MOST_NAMED);
        }
        Diagnostic::about("", format!("{}: {named}", kind.description())).into_warning().coded(Code::Guess)
    };
    by_kind.into_iter().map(warning).collect()
}

pub fn hints(hints: &Hints, effects: &Effects, refusals: &BTreeMap<u64, Diagnostic>) -> Vec<HintReport> {
    let mut reports = Vec::new();
    for hint in &hints.list {
        let line = hint.line;
        let quoted = excerpt(&hint.text);
        let warning = |message: String| {
            Some(
                Diagnostic::error(&hints.file.name, Position { line, column: 1 }, message)
                    .into_warning()
                    .coded(Code::UnusedHint),
            )
        };
        let (status, problem) = if let Some(finding) = refusals.get(&line) {
            let place =
                if hints.file.name.is_empty() { String::new() } else { format!(" ({}:{line})", hints.file.name) };
            let message = format!("{}, so the hint '{quoted}'{place} is refused", finding.message);
            (HintStatus::Refused, Some(Diagnostic { code: Code::RefusedHint, message, ..finding.clone() }))
        } else if let Some(obstacle) = effects.obstacles.get(&line) {
            (HintStatus::Ineffective, warning(format!("the hint '{quoted}' cannot be followed: {obstacle}")))
        } else if effects.matched.contains(&line) {
            (HintStatus::Followed, None)
        } else {
            (HintStatus::Unmatched, warning(format!("the hint '{quoted}' matches nothing in the schema")))
        };
        reports.push(HintReport { line, text: hint.text.clone(), status, problem });
    }
    reports
}

pub fn notes(Inferred { schema, unchecked, loosened, fallbacks, .. }: &Inferred) -> Vec<Diagnostic> {
    let names = |ids: &[ElementId]| listing(ids.iter().map(|&id| format!("<{}>", schema[id].name)), "and");
    let mut notes = Vec::new();
    if !unchecked.is_empty() {
        notes.push(format!("one XSD file cannot describe {}, so that is left unchecked", listing(unchecked, "and")));
    }
    if !loosened.is_empty() {
        notes.push(format!(
            "{} allow text and any order, because a DTD must otherwise reject indented documents that say \
             standalone=\"yes\"; comments in the DTD give the stricter models",
            names(loosened)
        ));
    }
    if !fallbacks.is_empty() {
        notes.push(format!(
            "the learner found no sound, deterministic model within its budget for {}; the default learner's is used",
            names(fallbacks)
        ));
    }
    notes.into_iter().map(|note| Diagnostic::about("", note).into_warning()).collect()
}

/// Where an XSD in one file has wildcards in place of children, says in it what the whole schema has there.
pub fn document_unchecked_children(partial: &mut Inferred, whole: &Inferred) {
    let complete = &whole.schema;
    let spell = |term: &Term| match term.element().map(|id| &complete[id].name) {
        Some(name) => match complete.prefixes.get(&name.namespace).filter(|_| name.namespace != complete.namespace) {
            Some(prefix) => format!("{prefix}:{}", name.local),
            None => name.local.clone(),
        },
        None => "any".to_owned(),
    };
    let mut by_place = BTreeMap::new();
    for (element, evidence) in complete.elements.iter().zip(&whole.evidence) {
        for context in &evidence.contexts {
            by_place.insert((&element.name, context.parent.map(|parent| whole.summary.name(parent))), element.type_id);
        }
    }
    for (id, evidence) in partial.schema.element_ids().zip(&partial.evidence) {
        let is_partial = evidence.usage.children.occurrences.keys().any(|&child| partial.summary.is_wildcard(child));
        let parent = evidence.contexts[0].parent.map(|parent| partial.summary.name(parent));
        let type_id = by_place.get(&(&partial.schema[id].name, parent)).copied().filter(|_| is_partial);
        if let Some(model) = type_id.and_then(|type_id| complete.model_of(type_id)) {
            partial.schema[id].documentation = Some(format!(
                "One XSD file cannot declare children from other namespaces, so wildcards stand in for them. \
                 The schema in several files has {}",
                model.map(&mut &spell).parenthesized()
            ));
        }
    }
}
