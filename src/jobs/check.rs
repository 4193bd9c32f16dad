//! What convert, evolve, tighten and merge ask of a schema before they hand it over.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::compare::narrowing::{Cause, Narrowing};
use crate::files::schema::LoadedSchema;
use crate::text::{Code, Diagnostic, listing};

/// The breaches of its notation's rules that `new` has, and did not inherit from the schemas it was made from.
pub fn new_violations(originals: &[LoadedSchema], new: &LoadedSchema) -> Vec<Diagnostic> {
    let violations = |schema: &LoadedSchema| {
        let in_text = schema.warnings.iter().filter(|found| found.code == Code::InvalidSchema).cloned();
        Vec::from_iter(
            in_text.chain(schema.compiled.violations().iter().map(|found| found.located(&schema.compiled.schema))),
        )
    };
    let mut found = violations(new);
    if !found.is_empty() {
        let old = Vec::from_iter(originals.iter().flat_map(violations));
        // The words for an ambiguity change with its model, so those are counted instead.
        let ambiguities = |all: &[Diagnostic]| all.iter().filter(|found| found.code == Code::AmbiguousModel).count();
        let has_more_ambiguities = ambiguities(&found) > ambiguities(&old);
        let known = BTreeSet::from_iter(old.iter().map(|found| &found.message));
        found.retain(|found| {
            !known.contains(&found.message) && (found.code != Code::AmbiguousModel || has_more_ambiguities)
        });
    }
    found
}

/// Warnings for the narrowings that a job could not avoid, one for each element or kind.
pub fn exceptions(narrowings: &[Narrowing]) -> Vec<Diagnostic> {
    let mut types: IndexMap<&str, IndexSet<String>> = IndexMap::new();
    let mut declared = IndexSet::new();
    for Narrowing { subject, cause, .. } in narrowings {
        match cause {
            Cause::Typing { named, .. } => _ = types.entry(subject).or_default().insert(format!("\"{named}\"")),
            _ => _ = declared.insert(format!("<{subject}>")),
        }
    }
    let lost_types = types.into_iter().map(|(element, names)| {
        format!("<{element}> no longer allows xsi:type={}, since it has another type now", listing(names, "or"))
    });
    let checked = (!declared.is_empty()).then(|| {
        format!(
            "inside an element of the type anyType, {} must now fit their global declarations",
            listing(declared, "and")
        )
    });
    let warning = |message| Diagnostic::about("", message).into_warning().coded(Code::Narrowing);
    lost_types.chain(checked).map(warning).collect()
}
