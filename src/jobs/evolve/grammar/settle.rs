//! Finds the best ways that pass the check together. All the first ways are tried at once. If that fails, the proposals
//! are halved until the one at fault is alone, and that one goes through its other ways.

use std::collections::{BTreeMap, VecDeque};

use super::{Plan, Proposal, Way};
use crate::files::documents::Documents;
use crate::jobs::evolve::Change;
use crate::jobs::evolve::attempts::{Settled, UNPATCHABLE, impossible};
use crate::jobs::evolve::revision::Revision;
use crate::jobs::validate::{Validator, Verdict};
use crate::notation::patch::Fate;
use crate::notation::relaxng;

/// What must hold of the patched grammar.
#[derive(Clone, Copy)]
pub enum Promise<'p> {
    /// It accepts all that it did, but not these documents.
    Widens(&'p Documents<'p>),
    /// It still accepts these documents.
    Narrows(&'p Documents<'p>),
}

struct Candidate<'p> {
    proposal: &'p Proposal,
    /// The indices of the ways that are left. The first is being tried.
    ways: VecDeque<usize>,
    /// Each with the reason.
    failed: Vec<(usize, String)>,
}

struct Search<'p, 'a> {
    before: &'p Revision<'a>,
    promise: Promise<'p>,
    candidates: Vec<Candidate<'p>>,
    /// The candidates that have passed together, and what came of them.
    accepted: Vec<usize>,
    best: (Option<Revision<'a>>, Vec<Fate>),
}

/// `picks` says by key which way to try first.
pub fn settle<'a>(
    before: &Revision<'a>,
    plan: &Plan,
    promise: Promise<'_>,
    picks: &BTreeMap<String, usize>,
) -> Settled<'a> {
    let candidates = Vec::from_iter(
        plan.proposals.iter().map(|proposal| Candidate::new(proposal, picks.get(&proposal.key).copied())),
    );
    let hopeful = Vec::from_iter((0..candidates.len()).filter(|&index| !candidates[index].ways.is_empty()));
    let mut search = Search { before, promise, candidates, accepted: Vec::new(), best: (None, Vec::new()) };
    search.admit(&hopeful);

    let Search { candidates, accepted, best: (revision, fates), .. } = search;
    let mut settled = Settled { revision, ..Settled::default() };
    for (&index, _) in accepted.iter().zip(fates).filter(|(_, fate)| matches!(fate, Fate::Done(_))) {
        settled.changes.extend(candidates[index].changes().into_iter().map(|change| (index, change)));
    }
    for Candidate { proposal, ways, failed } in &candidates {
        let first = failed.first();
        if ways.is_empty() {
            let reason = first.map_or("no small edit of its pattern allows that", |(_, reason)| reason);
            settled.impossible.push(impossible(&proposal.key, &proposal.needs, reason));
        }
        let picked = first.filter(|(way, _)| picks.get(&proposal.key) == Some(way));
        settled.failed_picks.extend(picked.map(|(_, reason)| (proposal.key.clone(), reason.clone())));
    }
    settled
}

impl<'p> Candidate<'p> {
    fn new(proposal: &'p Proposal, pick: Option<usize>) -> Self {
        let picked = pick.filter(|&way| proposal.ways.get(way).is_some_and(|way| !way.is_fallback));
        let others = (0..proposal.ways.len()).filter(|&way| Some(way) != picked);
        Self { proposal, ways: picked.into_iter().chain(others).collect(), failed: Vec::new() }
    }

    fn way(&self) -> &Way {
        &self.proposal.ways[self.ways[0]]
    }

    fn changes(&self) -> Vec<Change> {
        let Proposal { key, needs, ways } = self.proposal;
        let way = self.way();
        let label = |way: &Way| {
            let clause = way.effect.clause();
            way.shared.as_ref().map_or(clause.clone(), |(definition, _)| format!("{clause}, in {definition}"))
        };
        let offered = Vec::from_iter(ways.iter().filter(|way| !way.is_fallback).map(label));
        let (shared, affects) = way.shared.clone().unzip();
        let change = Change {
            ways: if offered.len() > 1 && !way.is_fallback { offered } else { Vec::new() },
            chosen: if way.is_fallback { 0 } else { self.ways[0] },
            failed: self.failed.iter().map(|(way, _)| *way).collect(),
            shared,
            affects: affects.unwrap_or_default(),
            ..Change::new(key, &way.effect, needs.clone())
        };
        let consequences = way.consequences.iter().map(|(key, effect)| Change::new(key, effect, Vec::new()));
        std::iter::once(change).chain(consequences).collect()
    }
}

impl<'a> Search<'_, 'a> {
    fn admit(&mut self, more: &[usize]) {
        while !more.is_empty() {
            let all = [&self.accepted, more].concat();
            match (self.check(&all), more) {
                (Ok(passed), _) => {
                    self.accepted = all;
                    self.best = passed;
                }
                (Err(reason), &[only]) => {
                    let candidate = &mut self.candidates[only];
                    candidate.failed.extend(candidate.ways.pop_front().map(|way| (way, reason)));
                    if !candidate.ways.is_empty() {
                        continue;
                    }
                }
                (Err(_), _) => more.chunks(more.len().div_ceil(2)).for_each(|half| self.admit(half)),
            }
            break;
        }
    }

    /// The error is the first thing that is wrong, as a clause.
    fn check(&self, chosen: &[usize]) -> Result<(Option<Revision<'a>>, Vec<Fate>), String> {
        let old = &self.before.loaded;
        let orders = Vec::from_iter(chosen.iter().map(|&index| &self.candidates[index].way().amendments[..]));
        let patch = relaxng::patch::patch(old.relaxng().ok_or(UNPATCHABLE)?, &old.compiled.schema.sources, &orders);
        if patch.fates.contains(&Fate::Impossible) {
            return Err("the pattern is written in an entity, where it cannot be amended".to_owned());
        }
        let illegal = |errors: Vec<crate::text::Diagnostic>| {
            format!("the grammar would be illegal: {}", errors.first().map_or("", |error| &error.message))
        };
        let revision = self.before.patched(&patch).map_err(illegal)?;
        if let Some(Revision { files, loaded, .. }) = &revision {
            let checks_ids = |schema: &crate::files::schema::LoadedSchema| {
                schema.compiled.grammar.as_ref().is_some_and(|own| own.checks_ids)
            };
            if checks_ids(old) && !checks_ids(loaded) {
                return Err("the grammar would break the rules for IDs".to_owned());
            }
            // Taking away what conflicts with an ID makes validators check IDs.
            let starts_checking_ids = !checks_ids(old) && checks_ids(loaded);
            let first_with = |verdict: Verdict, documents: &Documents<'_>| {
                let validations = Validator::new(files, Some(loaded)).validate_all(documents);
                let position = validations.iter().position(|validation| validation.verdict == verdict)?;
                Some(documents.items[position].name.clone())
            };
            match self.promise {
                Promise::Widens(_) if starts_checking_ids => return Err("IDs would start to be checked".to_owned()),
                Promise::Widens(rejects) if let Some(name) = first_with(Verdict::Valid, rejects) => {
                    return Err(format!("it would let in '{name}', which must be rejected"));
                }
                Promise::Narrows(kept)
                    if starts_checking_ids && let Some(name) = first_with(Verdict::Invalid, kept) =>
                {
                    return Err(format!("IDs would start to be checked, which '{name}' would fail"));
                }
                _ => {}
            }
        }
        Ok((revision, patch.fates))
    }
}
