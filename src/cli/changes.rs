//! How `evolve` and `tighten` list their changes, with the flags that overrule each.

use std::fmt::Write;

use schemant::Diagnostic;
use schemant::frontend::evolve::{self, Change, Standing};

use crate::output::Report;
use crate::paths::quoted;

fn place(evidence: Option<&Diagnostic>) -> String {
    evidence.map_or(String::new(), |place| format!("{}:{}:{}: ", place.file, place.line, place.column))
}

fn lines(change: &Change, documents: usize) -> String {
    let mut text = place(change.evidence.as_ref()) + &change.description;
    for need in &change.needs {
        let flag = format!("(--decline {})", quoted(&need.key));
        _ = match need.support(documents) {
            None if change.needs.len() == 1 => write!(text, " {flag}"),
            None => write!(text, "\n  {} {flag}", need.description.trim_end_matches('.')),
            Some(support) if change.needs.len() == 1 => write!(text, "\n  {support} {flag}"),
            Some(support) => write!(text, "\n  {}: {support} {flag}", need.description.trim_end_matches('.')),
        };
    }
    if let Some(reach) = change.reach() {
        _ = write!(text, "\n  {reach}");
    }
    for (index, way) in change.open_ways().filter(|(index, _)| *index != change.chosen) {
        _ = write!(text, "\n  or, with --pick {}: {way}", quoted(&format!("{}={}", change.key, index + 1)));
    }
    text
}

pub fn tell(evolution: &evolve::Report<'_>, report: &mut Report) {
    let made = evolution.changes.iter().map(|change| lines(change, evolution.documents));
    let left_out = evolution.unmet.iter().map(|need| {
        let reason = match need.standing {
            Standing::Rare => "too rare",
            Standing::Impossible => "impossible",
            Standing::Accepted | Standing::Declined => "declined",
        };
        let support = need.support(evolution.documents).map(|support| format!(" ({support})")).unwrap_or_default();
        format!("{}{reason}: {}{support}", place(need.evidence.as_ref()), need.description.trim_end_matches('.'))
    });
    let all = Vec::from_iter(made.chain(left_out));
    if !all.is_empty() {
        report.say(&all.join("\n"));
    }
    report.tell(evolution.diagnostics.iter().chain(&evolution.still_invalid).cloned());
    if let Some(first) = evolution.still_invalid.first() {
        report.say(&format!(
            "To mend such a document instead: schemant repair --schema NEW-SCHEMA {}",
            quoted(&first.file)
        ));
    }
    evolution.checked.iter().for_each(|checked| report.conclude(checked));
}
