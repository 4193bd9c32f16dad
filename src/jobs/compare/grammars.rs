//! RELAX NG is compared by its common model, which may accept more than the grammar does. So that a comparison can pass
//! all the same, the grammars' own patterns are searched for a proof.

use super::report::Finding;
use super::simulation::is_proved_within;
use super::wording::{ELEMENT, GRAMMAR, checksum};
use crate::files::schema::LoadedSchema;
use crate::schema::Content;

/// Drops what the grammars disprove, and adds what the models cannot show. `roots` are those that were asked for.
pub fn review(old: &LoadedSchema, new: &LoadedSchema, roots: &[String], findings: &mut Vec<Finding>) {
    let [before, after] =
        [old, new].map(|schema| Vec::from_iter(schema.whole_sources().into_iter().map(|source| source.text)));
    if before == after || !old.is_relaxng() && !new.is_relaxng() {
        return;
    }
    let reason = match old.widenings().iter().chain(new.widenings()).next() {
        _ if old.is_relaxng() != new.is_relaxng() => {
            Some("RELAX NG differs from the other notation in white space and xsi attributes")
        }
        Some(widening) => Some(widening.message.as_str()),
        None if loses_white_space(old, new) || loses_white_space(new, old) => {
            Some("an empty element may hold white space, and a value may not")
        }
        None => None,
    };
    if let Some(reason) = reason {
        let checksum = checksum(after.iter().map(|text| &**text));
        seek_proofs(old, new, reason, &checksum.to_string(), findings);
    }
    if old.is_relaxng() && new.is_relaxng() {
        for finding in [lost_roots(old, new, roots, true), lost_roots(new, old, roots, false)].concat() {
            let is_known =
                findings.iter().any(|known| known.code == finding.code && known.elements == finding.elements);
            findings.extend((!is_known).then_some(finding));
        }
    }
}

/// The model lets any global element be a root, and a grammar only those of its start.
fn lost_roots(from: &LoadedSchema, to: &LoadedSchema, wanted: &[String], is_backward: bool) -> Vec<Finding> {
    let [own, other] = [from, to].map(|loaded| &loaded.compiled.schema);
    let names =
        own.roots.iter().map(|&root| &own[root].name).filter(|name| wanted.is_empty() || wanted.contains(&name.local));
    let lost =
        names.filter(|&name| other.roots.iter().all(|&root| other[root].name != *name) && to.compiled.declares(name));
    let code = ELEMENT[usize::from(!is_backward)];
    let finding = |name: &crate::xml::Name| Finding {
        code: code.to_owned(),
        key: format!("{code} /{name}"),
        description: if is_backward { "can no longer be the root" } else { "can now be the root" }.to_owned(),
        heading: name.to_string(),
        elements: vec![name.to_string()],
        is_breaking: is_backward,
        breaks_forward: !is_backward,
        is_certain: true,
        ..Finding::default()
    };
    lost.map(finding).collect()
}

/// Whether an element that is empty in one has a value in the other that white space does not fit.
fn loses_white_space(from: &LoadedSchema, to: &LoadedSchema) -> bool {
    let [own, other] = [from, to].map(|loaded| &loaded.compiled.schema);
    let mut empty = own
        .elements
        .iter()
        .filter(|element| own[element.type_id].complex().is_some_and(|complex| complex.content == Content::Empty));
    empty.any(|element| {
        let namesakes = other.elements.iter().filter(|namesake| namesake.name == element.name);
        let mut texts = namesakes.filter_map(|namesake| other.text_type_of(namesake.type_id));
        texts.any(|text| to.compiled.accepts_value(text, "") && !to.compiled.accepts_value(text, " "))
    })
}

/// Without a proof, a finding keeps the comparison from passing. `reason` is why the models cannot be relied on.
fn seek_proofs(old: &LoadedSchema, new: &LoadedSchema, reason: &str, checksum: &str, findings: &mut Vec<Finding>) {
    let keeps_old = is_proved_within(&old.compiled, &new.compiled);
    let adds_nothing = is_proved_within(&new.compiled, &old.compiled);
    findings.retain(|own| if own.is_breaking { !keeps_old } else { !(own.breaks_forward && adds_nothing) });
    // A widened model proves nothing, but a witness has been judged by the grammars themselves.
    for finding in findings.iter_mut().filter(|finding| finding.is_breaking && finding.witness.is_none()) {
        finding.is_certain = false;
        finding.description += " (by the wider schemas; no document shows it)";
    }
    let description = match (keeps_old, adds_nothing) {
        (true, true) => return,
        (true, false) if findings.iter().any(|finding| finding.breaks_forward) => return,
        (true, false) => "accepts all that it did, and may accept more".to_owned(),
        (false, _) => format!("may have changed in more ways; this cannot be decided, since {reason}"),
    };
    findings.push(Finding {
        code: GRAMMAR[0].to_owned(),
        key: format!("{} {checksum}", GRAMMAR[0]),
        description,
        heading: "The schema".to_owned(),
        elements: vec!["schema".to_owned()],
        is_breaking: !keeps_old,
        breaks_forward: !adds_nothing,
        ..Finding::default()
    });
}
