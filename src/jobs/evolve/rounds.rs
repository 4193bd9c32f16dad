//! The rounds of evolving and tightening: plan, patch the text, read it again, and go on until the documents fit.

use std::collections::{BTreeMap, BTreeSet};

use super::log::LogError;
use super::observations::Observations;
use super::revision::Revision;
use super::run::Report;
use super::{Change, Options, Plan, Tightening};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::jobs::compare;
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::notation::Format;
use crate::notation::patch::Fate;
use crate::text::{Diagnostic, Source, listing};
use crate::xml::{Externals, ReadOptions};

/// A round may only make room for a change, or uncover the next; real schemas take three or four.
const MOST_ROUNDS: usize = 24;

impl<'a> Report<'a> {
    fn new(schema: &LoadedSchema, externals: &'a dyn Externals) -> Self {
        Self {
            revision: Revision::new(schema, externals),
            changes: Vec::new(),
            diagnostics: Vec::new(),
            problems: Vec::new(),
            unmet_picks: Vec::new(),
        }
    }

    fn validate(&self, documents: &Documents<'_>) -> Vec<Validation> {
        Validator::new(&self.revision.files, Some(&self.revision.loaded)).validate_all(documents)
    }

    fn observe(&self, documents: &Documents<'_>) -> Observations {
        self.revision.loaded.observe(documents, &self.revision.files)
    }

    /// An element that needs more than its XSD type can give gets another type, and with that loses
    /// the types that `xsi:type` could name, or its values' equality as keys. No patch avoids this, so it is reported,
    /// and so is each of the `valid` documents that suffers.
    fn note_narrowings(&mut self, valid: &Documents<'_>) {
        let Revision { original, loaded, .. } = &self.revision;
        if original.format() == Format::Xsd && !self.changes.is_empty() {
            let comparison = compare::run(original, loaded);
            if comparison.is_breaking() {
                let errors =
                    self.validate(valid).into_iter().filter_map(|validation| validation.first_error().cloned());
                self.diagnostics.extend(errors.map(|error| Diagnostic {
                    message: format!("the changes break this: {}", error.message),
                    ..error
                }));
            }
            for element in comparison.elements {
                let certain = element.findings.iter().filter(|finding| finding.is_breaking && finding.is_certain);
                self.diagnostics.extend(certain.map(|finding| {
                    Diagnostic::about("", format!("<{}> {}", element.name, finding.description)).into_warning()
                }));
            }
        }
    }

    /// Says whether the text has changed.
    fn carry_out(&mut self, Plan { draft, proposals, notes }: Plan) -> Result<bool, Vec<Diagnostic>> {
        let amendments = Vec::from_iter(proposals.iter().flat_map(|proposal| proposal.amendments.clone()));
        let mut fates = self.revision.amend(&draft, &amendments)?.into_iter();
        let has_changed = self.revision.has_just_changed;
        for proposal in proposals {
            let fates = Vec::from_iter(fates.by_ref().take(proposal.amendments.len()));
            let Change { description, evidence, .. } = &proposal.change;
            let note = |message| Diagnostic {
                message,
                ..evidence.clone().unwrap_or_else(|| Diagnostic::about("", "").into_warning())
            };
            let remark = fates.iter().find_map(|fate| match fate {
                Fate::Shared(others) => Some(note(format!(
                    "{description} This also widens {}, which cannot be kept apart from it",
                    listing(others, "and")
                ))),
                Fate::Impossible(reason) if !proposal.amendments[0].narrows => {
                    Some(note(format!("this change cannot be made, since {reason}: {description}")))
                }
                _ => None,
            });
            self.diagnostics.extend(remark.filter(|remark| !self.diagnostics.contains(remark)));
            let is_done = fates.iter().all(|fate| matches!(fate, Fate::Done | Fate::Shared(_)));
            if is_done && has_changed && !self.changes.iter().any(|earlier| proposal.change.repeats(earlier)) {
                self.changes.push(proposal.change);
                self.problems.push(proposal.problem);
            }
        }
        self.diagnostics.extend(notes.into_iter().filter(|note| !self.diagnostics.contains(note)).collect::<Vec<_>>());
        Ok(has_changed)
    }

    /// Returns the documents that are still invalid, with their errors.
    fn widen(
        &mut self,
        documents: &Documents<'_>,
        mut validations: Vec<Validation>,
        guarded: &Documents<'_>,
        options: &Options,
    ) -> Result<Vec<Validation>, Vec<Diagnostic>> {
        let mut failing = documents.clone();
        for round in 0.. {
            failing = failing.filter(|index| validations[index].verdict == Verdict::Invalid);
            validations.retain(|validation| validation.verdict == Verdict::Invalid);
            let broken_keys =
                BTreeMap::from_iter(validations.iter().flat_map(|validation| validation.broken_keys.clone()));
            if validations.is_empty() || round == MOST_ROUNDS {
                break;
            }
            let plan = super::correct(
                &self.revision.loaded.compiled,
                &self.observe(&failing),
                &self.observe(guarded),
                &broken_keys,
                options,
            );
            if !self.carry_out(plan)? {
                break;
            }
            validations = self.validate(&failing);
        }
        Ok(validations)
    }
}

/// Widens `schema` until it accepts `documents`, and keeps `rejects` invalid where that can be done.
pub fn widen<'a>(
    schema: &LoadedSchema,
    externals: &'a dyn Externals,
    documents: &Documents<'_>,
    rejects: &Documents<'_>,
    options: &Options,
) -> Result<Report<'a>, Vec<Diagnostic>> {
    let start = Report::new(schema, externals);
    let validations = start.validate(documents);
    let rejections = start.validate(rejects);
    let unreadable =
        validations.iter().filter(|validation| !matches!(validation.verdict, Verdict::Valid | Verdict::Invalid));
    let mut errors = Vec::from_iter(
        unreadable.filter_map(|validation| validation.diagnostics.iter().rfind(|found| found.is_error()).cloned()),
    );
    // A document to reject constrains the search only once a free search has let it in.
    let mut guarded = BTreeSet::new();
    loop {
        let mut report = Report::new(schema, externals);
        let remaining =
            report.widen(documents, validations.clone(), &rejects.filter(|index| guarded.contains(&index)), options)?;
        let verdicts = report.validate(rejects);
        let admitted = Vec::from_iter((0..verdicts.len()).filter(|&index| verdicts[index].verdict == Verdict::Valid));
        if admitted.iter().fold(false, |is_news, &index| guarded.insert(index) | is_news) {
            continue;
        }
        let unmet = |found: Diagnostic| Diagnostic {
            message: format!("no change to the schema covers this: {}", found.message),
            ..found
        };
        errors.extend(
            remaining
                .into_iter()
                .flat_map(|validation| validation.diagnostics.into_iter().filter(Diagnostic::is_error).take(5))
                .map(unmet),
        );
        errors.extend(
            admitted
                .iter()
                .map(|&index| conflict(&rejects.items[index].name, &rejections[index], documents, &validations)),
        );
        report.note_narrowings(&documents.filter(|index| validations[index].verdict == Verdict::Valid));
        report.diagnostics.append(&mut errors);
        return Ok(report);
    }
}

fn conflict(name: &str, before: &Validation, documents: &Documents<'_>, validations: &[Validation]) -> Diagnostic {
    let Some(fault) = before.first_error() else {
        return Diagnostic::about(
            name,
            "this must be rejected, but the old schema accepts it, and evolving never narrows",
        );
    };
    let shares_a_fault = |other: &Validation| {
        other.diagnostics.iter().any(|theirs| before.diagnostics.iter().any(|ours| ours.message == theirs.message))
    };
    let named = |test: &dyn Fn(&Validation) -> bool| {
        Vec::from_iter(
            documents.items.iter().zip(validations).filter(|(_, other)| test(other)).map(|(item, _)| &item.name),
        )
    };
    let rivals = Some(named(&shares_a_fault))
        .filter(|rivals| !rivals.is_empty())
        .unwrap_or_else(|| named(&|other| other.verdict == Verdict::Invalid));
    Diagnostic {
        message: format!("this must be rejected, but the change that {} needs accepts it too", listing(rivals, "and")),
        ..fault.clone()
    }
}

pub fn follow_log<'a>(
    schema: &LoadedSchema,
    externals: &'a dyn Externals,
    log: &Source,
) -> Result<Report<'a>, Vec<Diagnostic>> {
    if schema.format() != Format::Dtd {
        return Err(vec![Diagnostic::about(&log.name, LogError::NotADtd.to_string())]);
    }
    let mut report = Report::new(schema, externals);
    for _ in 0..MOST_ROUNDS {
        let plan = super::follow_log(&report.revision.loaded.compiled, log).map_err(|problem| vec![problem])?;
        if !report.carry_out(plan)? {
            break;
        }
    }
    Ok(report)
}

pub fn tighten<'a>(
    schema: &LoadedSchema,
    externals: &'a dyn Externals,
    documents: &Documents<'_>,
    parts: Tightening,
) -> Result<Report<'a>, Vec<Diagnostic>> {
    let mut report = Report::new(schema, externals);
    let first_errors = |report: &Report<'_>| {
        Vec::from_iter(
            report.validate(documents).into_iter().filter_map(|validation| validation.first_error().cloned()),
        )
    };
    let errors = first_errors(&report);
    if !errors.is_empty() || documents.items.is_empty() {
        return Err([
            errors,
            vec![Diagnostic::about("", "tightening needs documents that are all valid; evolve the schema first")],
        ]
        .concat());
    }
    for _ in 0..MOST_ROUNDS {
        if !report.carry_out(super::tighten(&report.revision.loaded.compiled, &report.observe(documents), parts))? {
            break;
        }
    }
    let errors = first_errors(&report);
    if !errors.is_empty() {
        return Err([
            errors,
            vec![Diagnostic::about("", "the tighter schema would reject these; leave out a part of the tightening")],
        ]
        .concat());
    }
    let warning = "every given document is still valid, but others that the old schema accepted may now fail";
    report.diagnostics.extend((!report.changes.is_empty()).then(|| Diagnostic::about("", warning).into_warning()));
    Ok(report)
}

impl LoadedSchema {
    fn observe(&self, documents: &Documents<'_>, externals: &dyn Externals) -> Observations {
        let mut observations = Observations::default();
        documents.each(|item, content| {
            let options =
                ReadOptions { encoding: item.encoding, externals, dtd: self.external_subset(), lenient: false };
            _ = content.and_then(|content| observations.add(&self.compiled, &item.name, content, options));
        });
        observations
    }
}
