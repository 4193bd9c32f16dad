//! RELAX NG is compared by its common model, which may accept more than the grammar does. So that a comparison can pass
//! all the same, the grammars' own patterns are searched for a proof.

use super::report::Finding;
use super::simulation::is_proved_within;
use super::wording::{GRAMMAR, checksum};
use crate::files::schema::LoadedSchema;

/// Drops what the grammars disprove, and adds a finding that keeps the comparison from passing where the models may
/// hide a change.
pub fn review(old: &LoadedSchema, new: &LoadedSchema, findings: &mut Vec<Finding>) {
    let [before, after] =
        [old, new].map(|schema| Vec::from_iter(schema.whole_sources().into_iter().map(|source| source.text)));
    let reason = match old.widenings().iter().chain(new.widenings()).next() {
        _ if before == after => return,
        _ if old.is_relaxng() != new.is_relaxng() => {
            "RELAX NG differs from the other notation in white space and xsi attributes"
        }
        Some(widening) => &widening.message,
        None => return,
    };
    let keeps_old = is_proved_within(&old.compiled, &new.compiled);
    let adds_nothing = is_proved_within(&new.compiled, &old.compiled);
    findings.retain(|own| !(own.is_breaking && keeps_old || !own.is_breaking && own.breaks_forward && adds_nothing));
    // A widened model proves nothing, but a witness has been judged by the grammars themselves.
    findings.iter_mut().for_each(|finding| finding.is_certain &= finding.witness.is_some() || !finding.is_breaking);
    let description = match (keeps_old, adds_nothing) {
        (true, true) => return,
        (true, false) if findings.iter().any(|finding| finding.breaks_forward) => return,
        (true, false) => "accepts all that it did, and may accept more".to_owned(),
        (false, _) => format!("may have changed in more ways; this cannot be decided, since {reason}"),
    };
    findings.push(Finding {
        code: GRAMMAR[0].to_owned(),
        key: format!("{} {}", GRAMMAR[0], checksum(after.iter().map(|text| &**text))),
        description,
        heading: "The schema".to_owned(),
        elements: vec!["schema".to_owned()],
        is_breaking: !keeps_old,
        breaks_forward: !adds_nothing,
        ..Finding::default()
    });
}
