//! RELAX NG is compared by its common model, which may accept more than the grammar does.

use super::report::Finding;
use super::wording::{GRAMMAR, checksum};
use crate::files::schema::LoadedSchema;

/// The finding that keeps a comparison from passing, where the models may hide a change.
pub fn doubt(old: &LoadedSchema, new: &LoadedSchema) -> Option<Finding> {
    let [before, after] =
        [old, new].map(|schema| Vec::from_iter(schema.whole_sources().into_iter().map(|source| source.text)));
    let reason = match old.widenings().iter().chain(new.widenings()).next() {
        _ if before == after => return None,
        _ if old.is_relaxng() != new.is_relaxng() => {
            "RELAX NG differs from the other notation in white space and xsi attributes"
        }
        Some(widening) => &widening.message,
        None => return None,
    };
    Some(Finding {
        code: GRAMMAR[0].to_owned(),
        key: format!("{} {}", GRAMMAR[0], checksum(after.iter().map(|text| &**text))),
        description: format!("may have changed in more ways; this cannot be decided, since {reason}"),
        heading: "The schema".to_owned(),
        elements: vec!["schema".to_owned()],
        is_breaking: true,
        breaks_forward: true,
        ..Finding::default()
    })
}
