//! Finds, for the proposals of one round, the best ways that pass the check together.
//!
//! All the first ways are tried at once, which nearly always works. Otherwise the proposals are halved until the one at
//! fault is alone, and that one goes through its other ways.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::plan::{Plan, Proposal, Rank};
use super::revision::Revision;
use super::trial::{Passed, Promise, Trial};
use super::{Change, Need, Standing};
use crate::notation::patch::{Fate, Order, Scope};
use crate::text::{Code, Diagnostic};

pub const UNPATCHABLE: &str = "its declaration is built in, or is written in a way that cannot be amended";
const LOCAL_WAY: &str = "the first way, in a copy that only this element uses";

/// What the user has asked for, and what earlier rounds have begun.
#[derive(Default)]
pub struct Preferences {
    /// By key, which way to try first. The one after those offered is the local copy.
    pub picks: BTreeMap<String, usize>,
    /// Copy what is shared, since changing it has let in a document that must be rejected.
    pub prefers_copies: bool,
    pub narrows: bool,
    /// A copy takes a round for each shared thing on its way. These are the changes that wait for theirs.
    pub copying: BTreeMap<String, Change>,
}

#[derive(Clone, Copy, PartialEq)]
struct Attempt {
    way: usize,
    scope: Scope,
    may_repair: bool,
    /// The user has asked for a copy, which `xsi:type` will then have to name instead of the original.
    may_retype: bool,
}

/// How one proposal fares.
struct Candidate<'p> {
    proposal: &'p Proposal,
    /// The first is the one being tried.
    attempts: VecDeque<Attempt>,
    failed: Vec<Attempt>,
    /// Why the first attempt failed.
    obstacle: Option<String>,
}

/// What a round has done.
#[derive(Default)]
pub struct Settled<'a> {
    /// `None` if the text is as it was.
    pub revision: Option<Revision<'a>>,
    /// Each with the index of its proposal.
    pub changes: Vec<(usize, Change)>,
    /// The proposals that have no way, each with the error that says why.
    pub impossible: Vec<(Vec<Need>, Diagnostic)>,
    /// By key, why the way that the user picked failed.
    pub failed_picks: Vec<(String, String)>,
    pub warnings: Vec<Diagnostic>,
}

struct Search<'p, 'a> {
    before: &'p Revision<'a>,
    plan: &'p Plan,
    promise: Promise<'p>,
    candidates: Vec<Candidate<'p>>,
    /// The candidates that have passed together, and what came of them.
    accepted: Vec<usize>,
    best: Option<(Passed<'a>, Vec<Fate>)>,
}

enum Outcome<'a> {
    Passed(Box<Passed<'a>>, Vec<Fate>),
    /// These candidates' ways cannot be written at all.
    Unpatchable(Vec<usize>),
    Failed(String),
}

fn offered(proposal: &Proposal) -> usize {
    proposal.ways.iter().filter(|way| way.rank == Rank::Offered).count()
}

fn attempts(proposal: &Proposal, preferences: &Preferences) -> VecDeque<Attempt> {
    let plain = |way| Attempt { way, scope: Scope::Shared, may_repair: false, may_retype: false };
    if preferences.narrows {
        return (0..proposal.ways.len()).map(|way| Attempt { scope: Scope::Narrowing, ..plain(way) }).collect();
    }
    let local = Attempt { scope: Scope::Local, ..plain(0) };
    let repairing = |way| Attempt { may_repair: true, ..plain(way) };
    let pick = preferences.picks.get(&proposal.key).copied();
    let wants_copy = preferences.copying.contains_key(&proposal.key)
        || pick.map_or(preferences.prefers_copies, |way| way == offered(proposal));
    let picked = pick.filter(|&way| way < offered(proposal) && !wants_copy);
    let usual = proposal.ways.iter().filter(|way| way.rank < Rank::LastResort).count();
    let all = (wants_copy
        .then_some(Attempt { may_retype: pick.is_some() || preferences.prefers_copies, ..local })
        .into_iter())
    .chain(picked.into_iter().flat_map(|way| [plain(way), repairing(way)]))
    .chain((0..usual).map(plain))
    .chain([local])
    .chain((0..usual).map(repairing))
    .chain((usual..proposal.ways.len()).map(repairing));
    let mut attempts = VecDeque::new();
    for attempt in all.filter(|attempt| attempt.way < proposal.ways.len()) {
        if !attempts.contains(&attempt) {
            attempts.push_back(attempt);
        }
    }
    attempts
}

pub fn settle<'a>(
    before: &Revision<'a>,
    plan: &Plan,
    promise: Promise<'_>,
    preferences: &mut Preferences,
) -> Settled<'a> {
    let candidate = |proposal| Candidate {
        proposal,
        attempts: attempts(proposal, preferences),
        failed: Vec::new(),
        obstacle: None,
    };
    let candidates = Vec::from_iter(plan.proposals.iter().map(candidate));
    let mut search = Search { before, plan, promise, candidates, accepted: Vec::new(), best: None };
    search.admit((0..plan.proposals.len()).collect());
    search.finish(preferences)
}

impl<'a> Search<'_, 'a> {
    /// Accepts as many of `group` as can pass with those already accepted. The others may get another round.
    fn admit(&mut self, mut group: Vec<usize>) {
        loop {
            group.retain(|&index| !self.candidates[index].attempts.is_empty());
            let repairs = |index: &usize| self.candidates[*index].attempts[0].may_repair;
            // A repair is planned for one way alone, and is the last thing that a round does.
            let is_alone = group.len() == 1 && self.accepted.is_empty();
            if group.is_empty()
                || self.accepted.iter().any(repairs)
                || (group.len() == 1 && repairs(&group[0]) && !is_alone)
            {
                return;
            }
            let outcome = match group.len() > 1 && group.iter().any(repairs) {
                true => Outcome::Failed(String::new()),
                false => self.try_together(&[&self.accepted[..], &group].concat()),
            };
            match outcome {
                Outcome::Passed(passed, fates) => {
                    self.accepted.extend(group);
                    self.best = Some((*passed, fates));
                    return;
                }
                Outcome::Unpatchable(indices) => indices.into_iter().for_each(|index| self.give_up(index, UNPATCHABLE)),
                Outcome::Failed(_) if group.len() > 1 => {
                    let second = group.split_off(group.len() / 2);
                    self.admit(group);
                    group = second;
                }
                Outcome::Failed(reason) if is_alone => self.give_up(group[0], &reason),
                Outcome::Failed(_) => match self.try_together(&group) {
                    Outcome::Passed(..) => return,
                    Outcome::Failed(reason) => self.give_up(group[0], &reason),
                    Outcome::Unpatchable(_) => self.give_up(group[0], UNPATCHABLE),
                },
            }
        }
    }

    fn give_up(&mut self, index: usize, reason: &str) {
        let candidate = &mut self.candidates[index];
        candidate.failed.extend(candidate.attempts.pop_front());
        candidate.obstacle.get_or_insert_with(|| reason.to_owned());
    }

    fn try_together(&self, indices: &[usize]) -> Outcome<'a> {
        let chosen = Vec::from_iter(indices.iter().map(|&index| {
            let Candidate { proposal, attempts, .. } = &self.candidates[index];
            (&proposal.ways[attempts[0].way], attempts[0])
        }));
        let orders = Vec::from_iter(
            chosen.iter().map(|(way, attempt)| Order { amendments: &way.amendments, scope: attempt.scope }),
        );
        let patch = self.before.patch(&self.plan.draft, &orders);
        let unpatchable = indices.iter().zip(&patch.fates).filter(|(_, fate)| **fate == Fate::Impossible);
        let unpatchable = Vec::from_iter(unpatchable.map(|(&index, _)| index));
        if !unpatchable.is_empty() {
            return Outcome::Unpatchable(unpatchable);
        }
        let retyping = chosen.iter().filter(|(way, attempt)| way.replaces_type || attempt.may_retype);
        let amendments = retyping.flat_map(|(way, _)| &way.amendments);
        let trial = Trial {
            before: self.before,
            promise: self.promise,
            retyped: BTreeSet::from_iter(
                amendments.map(|amendment| self.plan.draft[amendment.element].name.to_string()),
            ),
            may_repair: chosen.iter().any(|(_, attempt)| attempt.may_repair),
        };
        trial.run(&patch).map_or_else(Outcome::Failed, |passed| Outcome::Passed(Box::new(passed), patch.fates))
    }

    fn finish(self, preferences: &mut Preferences) -> Settled<'a> {
        let mut settled = Settled::default();
        for candidate in &self.candidates {
            let Candidate { proposal, attempts, obstacle, .. } = candidate;
            let reason = obstacle.as_deref().unwrap_or(UNPATCHABLE);
            settled.impossible.extend(attempts.is_empty().then(|| impossible(&proposal.key, &proposal.needs, reason)));
            if obstacle.is_some() && preferences.picks.contains_key(&proposal.key) {
                settled.failed_picks.push((proposal.key.clone(), reason.to_owned()));
            }
        }
        let Some((Passed { revision: Some(revision), repairs, warnings }, fates)) = self.best else { return settled };
        for (&index, fate) in self.accepted.iter().zip(fates) {
            let candidate = &self.candidates[index];
            let key = &candidate.proposal.key;
            let attempt = candidate.attempts[0];
            match fate {
                Fate::Prepared if attempt.scope == Scope::Local => {
                    preferences.copying.entry(key.clone()).or_insert_with(|| candidate.change(true, true));
                }
                Fate::Done(sharing) => {
                    let can_be_copied = sharing.as_ref().is_some_and(|sharing| sharing.can_be_copied);
                    let mut change =
                        preferences.copying.remove(key).unwrap_or_else(|| candidate.change(can_be_copied, false));
                    if let Some(sharing) = sharing {
                        (change.shared, change.affects) = (Some(sharing.component), sharing.others);
                    }
                    let consequences = candidate.proposal.ways[attempt.way].consequence.iter().chain(&repairs);
                    let consequences = consequences.map(|effect| Change {
                        evidence: change.evidence.clone(),
                        ..Change::new(key, effect, Vec::new())
                    });
                    let consequences = Vec::from_iter(consequences);
                    settled.changes.extend(std::iter::once(change).chain(consequences).map(|change| (index, change)));
                }
                _ => {}
            }
        }
        Settled { revision: Some(revision), warnings, ..settled }
    }
}

impl Candidate<'_> {
    /// The change that its present attempt makes.
    fn change(&self, can_be_copied: bool, is_copied: bool) -> Change {
        let Proposal { key, needs, ways, .. } = self.proposal;
        let way = self.attempts[0].way;
        let offered = offered(self.proposal);
        let mut labels = Vec::from_iter(ways[..offered].iter().map(|way| way.label.clone()));
        labels.extend((is_copied || (can_be_copied && way == 0 && offered > 0)).then(|| LOCAL_WAY.to_owned()));
        labels.extend((way >= offered && !is_copied).then(|| ways[way].label.clone()));
        let chosen = if is_copied || way >= offered { labels.len() - 1 } else { way };
        let failed = self.failed.iter().filter(|attempt| attempt.scope == Scope::Shared).map(|attempt| attempt.way);
        let failed = BTreeSet::from_iter(failed.filter(|&way| way < offered && way != chosen));
        let change = Change::new(key, &ways[way].effect, needs.clone());
        if labels.len() > 1 {
            Change { ways: labels, chosen, failed: failed.into_iter().collect(), ..change }
        } else {
            change
        }
    }
}

pub fn impossible(key: &str, needs: &[Need], reason: &str) -> (Vec<Need>, Diagnostic) {
    let needs = Vec::from_iter(needs.iter().map(|need| Need { standing: Standing::Impossible, ..need.clone() }));
    let wanted = needs.first().map_or("", |need| need.description.trim_end_matches('.'));
    let message = format!("no way was found to make the change '{key}' ({wanted}), since {reason}");
    let place = needs.iter().find_map(|need| need.evidence.clone());
    let error = Diagnostic::about("", message).coded(Code::FailedCheck);
    (
        needs,
        place.map_or(error.clone(), |place| Diagnostic {
            file: place.file,
            line: place.line,
            column: place.column,
            ..error
        }),
    )
}
