//! The rounds of evolving and tightening: plan, patch the text, read it again, and go on until the documents fit.

use std::collections::{BTreeMap, BTreeSet};

use super::attempts::{Preferences, Settled, settle};
use super::correct::correct;
use super::log::{self, LogError};
use super::observations::Observations;
use super::plan::Plan;
use super::revision::Revision;
use super::run::{Report, Sources};
use super::trial::Promise;
use super::{Change, Need, Options, Problem, Specialization, grammar, tighten};
use crate::files::documents::Documents;
use crate::jobs::check::exceptions;
use crate::jobs::compare::narrowing::{Cause, narrowings};
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::notation::Format;
use crate::schema::Schema;
use crate::text::{Code, Diagnostic, Severity, Source, listing};
use crate::xml::{Name, ReadOptions};

/// A round may only make room for a change, or uncover the next, and changes one shared type only once.
const MOST_ROUNDS: usize = 200;
/// Of the errors of a document that stays invalid.
const MOST_SHOWN: usize = 5;

/// A job in progress.
struct Rounds<'a> {
    report: Report<'a>,
    preferences: Preferences,
    /// Why the last round could not make some of its changes.
    obstacles: Vec<Diagnostic>,
}

impl<'a> Rounds<'a> {
    fn new(sources: &Sources<'a>, preferences: Preferences) -> Self {
        let report = Report {
            revision: Revision::new(sources),
            documents: sources.documents.items.len(),
            changes: Vec::new(),
            unmet: Vec::new(),
            still_invalid: Vec::new(),
            diagnostics: Vec::new(),
            is_refused: false,
            checked: None,
            problems: Vec::new(),
            failed_picks: BTreeMap::new(),
            unmet_picks: Vec::new(),
        };
        Self { report, preferences, obstacles: Vec::new() }
    }

    fn schema(&self) -> &Schema {
        &self.report.revision.loaded.compiled.schema
    }

    fn validate(&self, documents: &Documents<'_>) -> Vec<Validation> {
        let Revision { files, loaded, .. } = &self.report.revision;
        Validator::new(files, Some(loaded)).validate_all(documents)
    }

    fn observe(&self, documents: &Documents<'_>) -> Observations {
        let Revision { files, loaded, .. } = &self.report.revision;
        let mut observations = Observations::new(&loaded.compiled.schema);
        documents.each(|item, content| {
            let options = ReadOptions {
                encoding: item.encoding,
                externals: files,
                dtd: loaded.external_subset(),
                lenient: false,
            };
            _ = content.and_then(|content| observations.add(&loaded.compiled, &item.name, content, options));
        });
        observations
    }

    /// Says whether the text has changed.
    fn carry_out(&mut self, plan: Plan, promise: Promise<'_>) -> bool {
        let mut settled = settle(&self.report.revision, &plan, promise, &mut self.preferences);
        let count = |schema: &Schema, name: &Name| {
            schema.elements.iter().filter(|element| element.name == *name && !element.is_abstract).count()
        };
        let is_declared = |name: &Name| {
            settled
                .revision
                .as_ref()
                .is_some_and(|new| count(&new.loaded.compiled.schema, name) > count(self.schema(), name))
        };
        let declared =
            plan.declarations.into_iter().filter(|(name, _)| is_declared(name)).map(|(_, change)| (change, None));
        let made =
            settled.changes.iter().map(|(index, change)| (change.clone(), plan.proposals[*index].problem.clone()));
        let changes = Vec::from_iter(declared.chain(made));
        settled.warnings.splice(..0, plan.notes);
        self.adopt(settled, changes, plan.unmet)
    }

    /// As `carry_out`, for a RELAX NG grammar.
    fn amend(&mut self, plan: grammar::Plan, promise: grammar::Promise<'_>) -> bool {
        let settled = grammar::settle(&self.report.revision, &plan, promise, &self.preferences.picks);
        let changes = settled.changes.iter().map(|(_, change)| (change.clone(), None)).collect();
        self.adopt(settled, changes, plan.unmet)
    }

    fn adopt(&mut self, settled: Settled<'a>, changes: Vec<(Change, Option<Problem>)>, unmet: Vec<Need>) -> bool {
        let (needs, obstacles): (Vec<Vec<Need>>, _) = settled.impossible.into_iter().unzip();
        self.obstacles = obstacles;
        let report = &mut self.report;
        report.unmet = [unmet, needs.concat()].concat();
        report.failed_picks.extend(settled.failed_picks);
        let Some(revision) = settled.revision else { return false };
        let mut said = BTreeSet::from_iter(report.changes.iter().map(|change| change.description.clone()));
        for (change, problem) in changes.into_iter().filter(|(change, _)| said.insert(change.description.clone())) {
            report.changes.push(change);
            report.problems.push(problem);
        }
        for note in settled.warnings {
            if !report.diagnostics.contains(&note) {
                report.diagnostics.push(note);
            }
        }
        report.revision = revision;
        true
    }

    /// `validations` holds each document's verdict by the old schema, and comes back with that by the new.
    fn widen(
        &mut self,
        documents: &Documents<'_>,
        validations: &mut [Validation],
        guarded: &Documents<'_>,
        options: &Options,
    ) {
        // The documents that were valid before the last change, and have not been looked at since.
        let mut unconfirmed = BTreeSet::new();
        for _ in 0..MOST_ROUNDS {
            let having = |verdict| {
                BTreeSet::from_iter((0..validations.len()).filter(|&index| validations[index].verdict == verdict))
            };
            let failing = having(Verdict::Invalid);
            let stale = if !failing.is_empty()
                && self.correct(&documents.filter(|index| failing.contains(&index)), validations, guarded, options)
            {
                unconfirmed = having(Verdict::Valid);
                failing
            } else {
                std::mem::take(&mut unconfirmed)
            };
            let verdicts = self.validate(&documents.filter(|index| stale.contains(&index)));
            let is_settled =
                unconfirmed.is_empty() && verdicts.iter().all(|validation| validation.verdict == Verdict::Valid);
            stale.into_iter().zip(verdicts).for_each(|(index, validation)| validations[index] = validation);
            if is_settled {
                break;
            }
        }
        if validations.iter().all(|validation| validation.verdict != Verdict::Invalid) {
            self.report.unmet.clear();
        }
    }

    fn correct(
        &mut self,
        failing: &Documents<'_>,
        validations: &[Validation],
        guarded: &Documents<'_>,
        options: &Options,
    ) -> bool {
        if self.report.revision.loaded.is_relaxng() {
            let (plan, unread) = grammar::widen(&self.report.revision, failing, options);
            let has_changed = self.amend(plan, grammar::Promise::Widens(guarded));
            self.refuse_for(if has_changed { Vec::new() } else { unread });
            return has_changed;
        }
        let compiled = &self.report.revision.loaded.compiled;
        let plan = correct(compiled, &self.observe(failing), &self.observe(guarded), validations, options);
        self.carry_out(plan, Promise::Conservative)
    }

    /// Sorts the documents that are still invalid into those that the user has given up, and those that forbid a result.
    fn account_for(&mut self, documents: &Documents<'_>, validations: &[Validation]) {
        let report = &mut self.report;
        let mut errors = Vec::new();
        for (item, validation) in
            documents.items.iter().zip(validations).filter(|(_, found)| found.verdict == Verdict::Invalid)
        {
            let mut faults = validation.diagnostics.iter().filter(|found| found.is_error()).take(MOST_SHOWN).cloned();
            let reworded = |start: &str, code, found: Diagnostic| Diagnostic {
                message: format!("{start}: {}", found.message),
                code,
                ..found
            };
            match report.unmet.iter().filter(|need| need.names.contains(&item.name)).map(Need::is_waived).max() {
                Some(true) => report.still_invalid.extend(faults.next().map(|found| Diagnostic {
                    severity: Severity::Warning,
                    ..reworded("this document stays invalid", Code::DeclinedChange, found)
                })),
                Some(false) => errors.append(&mut self.obstacles),
                None => errors.extend(
                    faults.map(|found| reworded("no change to the schema covers this", Code::FailedCheck, found)),
                ),
            }
        }
        self.refuse_for(errors);
    }

    /// A round may take away what only an earlier one gave, so the warnings are made anew against the old schema.
    /// Says whether there are any.
    fn restate_exceptions(&mut self) -> bool {
        let Report { diagnostics, revision, .. } = &mut self.report;
        if diagnostics.extract_if(.., |found| found.code == Code::Narrowing).count() > 0 {
            let mut found = narrowings(&revision.original.compiled, &revision.loaded.compiled);
            found.retain(|narrowing| matches!(narrowing.cause, Cause::Typing { .. }));
            diagnostics.extend(exceptions(&found));
        }
        diagnostics.iter().any(|found| found.code == Code::Narrowing)
    }

    fn refuse_for(&mut self, errors: Vec<Diagnostic>) {
        self.report.is_refused |= !errors.is_empty();
        self.report.diagnostics.extend(errors);
    }

    fn narrow_grammar(&mut self, documents: &Documents<'_>, request: &Specialization) -> Result<(), Vec<Diagnostic>> {
        let promise = grammar::Promise::Narrows(documents);
        for _ in 0..MOST_ROUNDS {
            if !self.amend(grammar::narrow(&self.report.revision, documents, request)?, promise) {
                break;
            }
        }
        let mut unmet = std::mem::take(&mut self.report.unmet);
        let Revision { original, loaded, .. } = &self.report.revision;
        self.amend(grammar::undefine(original, loaded, request), promise);
        unmet.append(&mut self.report.unmet);
        self.report.unmet = unmet.into_iter().filter(Need::is_waived).collect();
        Ok(())
    }

    fn finish_narrowing(mut self, documents: &Documents<'_>) -> Report<'a> {
        let warning = "every given document is still valid, but others that the old schema accepted may now fail";
        let report = &mut self.report;
        report.diagnostics.extend((!report.changes.is_empty()).then(|| Diagnostic::about("", warning).into_warning()));
        self.finish(&format!(", and {}", accepted(documents.items.len())))
    }

    /// `promises` completes "The new schema is legal".
    fn finish(mut self, promises: &str) -> Report<'a> {
        let report = &mut self.report;
        if report.is_refused {
            report.diagnostics.retain(Diagnostic::is_error);
            report.diagnostics.push(Diagnostic::about("", "the schema is left as it was").coded(Code::FailedCheck));
        } else if !report.changes.is_empty() {
            let is_legal = report.revision.loaded.is_legal();
            let legality = if is_legal { "is legal" } else { "breaks no rule that the old one kept" };
            report.checked = Some(format!("Checked: the new schema {legality}{promises}."));
        }
        self.report
    }
}

fn accepted(count: usize) -> String {
    if count == 1 { "accepts 1 document".to_owned() } else { format!("accepts {count} documents") }
}

fn incompleteness(validation: &Validation) -> Option<Diagnostic> {
    let unread = validation.unread_entity()?;
    let message = format!("part of this document is unknown, so no change is based on it: {}", unread.message);
    Some(Diagnostic { severity: Severity::Error, message, ..unread.clone() }.coded(Code::MissingFile))
}

/// What an invalid document seems to need may only be what its entity would have brought in.
fn unreadable_if_incomplete(validation: Validation) -> Validation {
    let problem = incompleteness(&validation).filter(|_| validation.verdict == Verdict::Invalid);
    problem.map_or(validation, Validation::unreadable)
}

/// Widens the schema until it accepts the documents, and keeps the rejects invalid.
pub fn widen<'a>(sources: &Sources<'a>, options: &Options) -> Report<'a> {
    let Sources { documents, rejects, .. } = sources;
    let start = Rounds::new(sources, Preferences::default());
    let before = Vec::from_iter(start.validate(documents).into_iter().map(unreadable_if_incomplete));
    let rejections = start.validate(rejects);
    // A document to reject constrains the search only once a free search has let it in.
    let mut guarded = BTreeSet::new();
    let mut prefers_copies = false;
    loop {
        let mut rounds = Rounds::new(
            sources,
            Preferences { picks: options.picks.clone(), prefers_copies, ..Preferences::default() },
        );
        let mut after = before.clone();
        rounds.widen(documents, &mut after, &rejects.filter(|index| guarded.contains(&index)), options);
        let verdicts = rounds.validate(rejects);
        let admitted = Vec::from_iter((0..verdicts.len()).filter(|&index| verdicts[index].verdict == Verdict::Valid));
        let is_news = admitted.iter().fold(false, |is_news, &index| guarded.insert(index) | is_news);
        if is_news || (!admitted.is_empty() && !std::mem::replace(&mut prefers_copies, true)) {
            continue;
        }
        let unreadable =
            before.iter().filter(|validation| !matches!(validation.verdict, Verdict::Valid | Verdict::Invalid));
        let errors = unreadable.filter_map(|validation| validation.diagnostics.iter().rfind(|found| found.is_error()));
        rounds.report.diagnostics.extend(errors.cloned());
        let valid_before = before.iter().filter(|validation| validation.verdict == Verdict::Valid);
        rounds.report.diagnostics.extend(valid_before.filter_map(Validation::unread_entity).cloned());
        rounds.account_for(documents, &after);
        let conflicts =
            admitted.iter().map(|&index| conflict(&rejects.items[index].name, &rejections[index], documents, &before));
        rounds.refuse_for(conflicts.collect());
        let valid = after.iter().filter(|validation| validation.verdict == Verdict::Valid).count();
        let exception = if rounds.restate_exceptions() { ", but for what the warnings say" } else { "" };
        return rounds.finish(&format!(", {}, and accepts all that the old one did{exception}", accepted(valid)));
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

pub fn follow_log<'a>(sources: &Sources<'a>, log: &Source, options: &Options) -> Result<Report<'a>, Diagnostic> {
    if sources.schema.format() != Format::Dtd {
        return Err(Diagnostic::about(&log.name, LogError::NotADtd.to_string()));
    }
    let mut rounds = Rounds::new(sources, Preferences { picks: options.picks.clone(), ..Preferences::default() });
    for _ in 0..MOST_ROUNDS {
        let plan = log::follow_log(&rounds.report.revision.loaded.compiled, log, &options.declined)?;
        if !rounds.carry_out(plan, Promise::Conservative) {
            break;
        }
    }
    let obstacles = std::mem::take(&mut rounds.obstacles);
    rounds.refuse_for(obstacles);
    Ok(rounds.finish(", and accepts all that the old one did"))
}

pub fn tighten<'a>(sources: &Sources<'a>, request: &Specialization) -> Result<Report<'a>, Vec<Diagnostic>> {
    let documents = &sources.documents;
    let first_errors = |rounds: &Rounds<'_>| {
        let error = |validation: Validation| incompleteness(&validation).or_else(|| validation.first_error().cloned());
        Vec::from_iter(rounds.validate(documents).into_iter().filter_map(error))
    };
    let start = Rounds::new(sources, Preferences::default());
    let observe = || (!sources.schema.is_relaxng()).then(|| start.observe(documents));
    #[cfg(feature = "cli")]
    let (mut errors, observations) = rayon::join(|| first_errors(&start), observe);
    #[cfg(not(feature = "cli"))]
    let (mut errors, observations) = (first_errors(&start), observe());
    if !errors.is_empty() || documents.items.is_empty() {
        let lacks_files = errors.iter().any(|error| error.code == Code::MissingFile);
        let advice = if lacks_files { "supply the missing files" } else { "evolve the schema" };
        errors.push(Diagnostic::about("", format!("tightening needs documents that are all valid; {advice} first")));
        return Err(errors);
    }
    let Some(observations) = observations else {
        let mut rounds = start;
        rounds.narrow_grammar(documents, request)?;
        rounds.refuse_for(first_errors(&rounds));
        return Ok(rounds.finish_narrowing(documents));
    };
    let run = |promise| {
        let mut rounds = Rounds::new(sources, Preferences { narrows: true, ..Preferences::default() });
        let compiled = &sources.schema.compiled;
        rounds.carry_out(tighten::narrow(compiled, &observations, request), promise);
        let mut unmet = std::mem::take(&mut rounds.report.unmet);
        let plan =
            tighten::undeclare(rounds.schema(), &tighten::used_globals(&compiled.schema, &observations), request);
        rounds.carry_out(plan, promise);
        // What cannot be narrowed stays as it is, which is no fault.
        unmet.append(&mut rounds.report.unmet);
        rounds.report.unmet = unmet.into_iter().filter(Need::is_waived).collect();
        rounds
    };
    // Validating after each attempt is slow, and is needed only if validating at the end finds something.
    let mut rounds = run(Promise::Nothing);
    if !rounds.report.changes.is_empty() && !first_errors(&rounds).is_empty() {
        rounds = run(Promise::Accepts(documents));
    }
    Ok(rounds.finish_narrowing(documents))
}
