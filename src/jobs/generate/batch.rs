//! Draws the samples one at a time. Each is validated before it is given out.

use super::coverage::{Covered, Goals};
use super::faults::{Fault, FaultKind};
use super::seeking::{Fullness, Wishes};
use super::skeleton::Skeleton;
use super::{Generator, Shape, obstacles};
use crate::instance::{Rng, seeded};
use crate::jobs::validate::Validator;
use crate::notation::OutputFile;
use crate::text::{Code, Diagnostic};
use crate::xml::Encoding;

/// The usual size limit of a full document, and the highest that covering chooses for itself.
const FULL_SIZE: u64 = 20_000;
const LARGEST_COVERING: u64 = 5_000;
/// After so many restarts that the validator caused, a random document gets half the room.
const RESTARTS_PER_HALVING: u32 = 20;
/// Places that are tried for one kind of fault in one document.
const MOST_SITES: usize = 300;

pub struct Sample {
    pub file: OutputFile,
    pub fault: Option<Fault>,
}

/// An iterator over the requested documents.
pub struct Samples<'a> {
    validator: Validator<'a>,
    generator: Generator<'a>,
    shape: Shape,
    goals: Goals,
    is_used: Vec<bool>,
    /// Goals that were sought in vain.
    is_given_up: Vec<bool>,
    /// The index of the kind of fault to try first.
    next_fault: usize,
    drawn: u32,
    pub restarts: u64,
    /// By kind.
    census: Vec<u64>,
}

/// How the attempts at one document have gone so far.
struct Attempts {
    /// The first error of the last one that the validator refused, and how many it has refused.
    refusal: Option<Diagnostic>,
    refused: u32,
    /// The most goals to seek. It is halved after a failure, to single out a goal that cannot be met.
    most_goals: usize,
}

impl<'a> Samples<'a> {
    pub(super) fn new(validator: Validator<'a>, generator: Generator<'a>, has_corpus: bool) -> Self {
        let goals = Goals::new(&generator.automata, generator.roots.iter().map(|root| root.0));
        let shape = match generator.settings.shape {
            Shape::Auto if has_corpus || generator.settings.invalid => Shape::Random,
            Shape::Auto => Shape::Cover,
            chosen => chosen,
        };
        Self {
            validator,
            shape,
            is_used: vec![false; goals.count()],
            is_given_up: vec![false; goals.count()],
            goals,
            next_fault: 0,
            drawn: 0,
            restarts: 0,
            census: vec![0; generator.automata.kinds.len()],
            generator,
        }
    }

    /// What no sample can have, though the schema declares it.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let Generator { automata, roots, .. } = &self.generator;
        obstacles::of_columns(automata, automata.reachable(roots.iter().map(|root| root.0)))
    }

    pub fn coverage(&self) -> Vec<Covered> {
        self.goals.report(&self.is_used)
    }

    /// Each element that has been drawn, by its kind and its name, with how many a document has on average.
    pub(crate) fn means(&self) -> impl Iterator<Item = (usize, String, f64)> {
        let drawn = self.census.iter().enumerate().filter(|(_, count)| **count > 0);
        drawn.map(|(kind, &count)| {
            (kind, self.generator.automata.name(kind).to_string(), count as f64 / f64::from(self.drawn))
        })
    }

    fn errors(&self, text: &str) -> Vec<Diagnostic> {
        let mut found = self.validator.validate("", text.as_bytes(), Encoding::AlreadyDecoded).diagnostics;
        found.retain(Diagnostic::is_error);
        found
    }

    fn limit_or(&self, usual: u64) -> u64 {
        if self.generator.settings.size > 0 { self.generator.settings.size } else { usual }
    }

    /// Also returns the goals that it sought and met.
    fn skeleton(&mut self, attempts: &Attempts, rng: &mut Rng) -> (Option<Skeleton>, Vec<usize>) {
        let generator = &self.generator;
        let is_open = |goal: usize| !self.is_used[goal] && !self.is_given_up[goal];
        let seeks = matches!(self.shape, Shape::Full | Shape::Cover);
        let open = Vec::from_iter((0..if seeks { self.goals.count() } else { 0 }).filter(|&goal| is_open(goal)));
        let mut seek = |goals: &[usize], fullness: Fullness, limit: u64| {
            let mut wishes = Wishes::new(&self.goals, goals, attempts.most_goals);
            (generator.sought_skeleton(&mut wishes, fullness, limit, rng), wishes.met)
        };
        let halved = |size: u64| size.checked_shr(attempts.refused / RESTARTS_PER_HALVING).unwrap_or(0);
        match self.shape {
            Shape::Minimal => return seek(&[], Fullness::None, 0),
            Shape::Full => {
                let limit = halved(self.limit_or(FULL_SIZE));
                let structure = Vec::from_iter(open.into_iter().filter(|&goal| !self.goals.is_value(goal)));
                let (whole, _) = seek(&structure, Fullness::Everywhere, limit);
                let fits = whole.as_ref().is_some_and(|skeleton| 2 * skeleton.size() < limit);
                return (if fits { whole } else { seek(&structure, Fullness::FirstOfEachKind, limit).0 }, Vec::new());
            }
            Shape::Cover if self.drawn > 0 && !open.is_empty() => {
                // Each goal takes a few elements, and the rest of the batch should have room for all of them.
                let share = 4 * open.len() as u64 / u64::from(generator.settings.count - self.drawn);
                let limit = self.limit_or(share.clamp(generator.size, LARGEST_COVERING.max(generator.size)));
                let elements = Vec::from_iter(open.iter().copied().filter(|&goal| self.goals.part(goal) == 0));
                let is_short_of_room = share > limit && !elements.is_empty();
                let goals = if is_short_of_room { elements } else { open };
                let sought = seek(&goals, Fullness::None, limit);
                if !sought.1.is_empty() {
                    return sought;
                }
                goals.into_iter().for_each(|goal| self.is_given_up[goal] = true);
            }
            Shape::Auto | Shape::Random | Shape::Cover => {}
        }
        (generator.random_skeleton(halved(generator.size), rng), Vec::new())
    }

    /// Gives the skeleton the values that keys and coverage depend on, and returns its text if that is valid.
    fn finished(&self, skeleton: &mut Skeleton, attempts: &mut Attempts, rng: &mut Rng) -> Option<String> {
        let Generator { automata, values, .. } = &self.generator;
        self.generator.assign(skeleton, rng)?;
        self.generator.meet_keys(skeleton, rng);
        for leaf in
            skeleton.leaves_mut().filter(|leaf| leaf.value.is_none() && !self.goals.of_values(leaf.column).is_empty())
        {
            leaf.value = Some(values.draw(automata, leaf.column, rng).0.to_owned());
        }
        let text = self.generator.write(skeleton, rng);
        let Some(error) = self.errors(&text).into_iter().next() else { return Some(text) };
        attempts.refusal = Some(error);
        attempts.refused += 1;
        None
    }

    /// Takes the kinds of fault in turn, and passes over those that this document has no place for.
    fn spoil(&mut self, skeleton: &Skeleton, rng: &mut Rng) -> Option<(String, Fault)> {
        for turn in self.next_fault..self.next_fault + FaultKind::ALL.len() {
            let kind = FaultKind::ALL[turn % FaultKind::ALL.len()];
            for site in self.generator.fault_sites(skeleton, kind, rng).into_iter().take(MOST_SITES) {
                let Some(spoilt) = self.generator.spoilt(skeleton, kind, site, rng) else { continue };
                let text = self.generator.write(&spoilt, rng);
                if let [error] = &self.errors(&text)[..]
                    && kind.causes(error.code)
                {
                    self.next_fault = turn + 1;
                    let fault =
                        Fault { kind, words: error.message.clone(), path: error.path.clone(), line: error.line };
                    return Some((fault.noted_in(&text), fault));
                }
            }
        }
        None
    }

    /// Each document has its own random stream, so that a random one does not depend on those before it.
    fn draw(&mut self) -> Result<(String, Option<Fault>), Diagnostic> {
        let mut rng = seeded(self.generator.seed);
        rng.set_stream(self.drawn.into());
        let mut attempts = Attempts { refusal: None, refused: 0, most_goals: usize::MAX };
        for restarts in 0..=self.generator.settings.restarts {
            let (skeleton, sought) = self.skeleton(&attempts, &mut rng);
            let made = skeleton.and_then(|mut skeleton| {
                let text = self.finished(&mut skeleton, &mut attempts, &mut rng)?;
                let (text, fault) = if self.generator.settings.invalid {
                    self.spoil(&skeleton, &mut rng).map(|(text, fault)| (text, Some(fault)))?
                } else {
                    (text, None)
                };
                Some((skeleton, text, fault))
            });
            if let Some((skeleton, text, fault)) = made {
                self.restarts += u64::from(restarts);
                self.note(&skeleton, &sought);
                return Ok((text, fault));
            }
            attempts.most_goals = if sought.len() > 2 { sought.len() / 2 } else { usize::MAX };
            sought.iter().filter(|_| sought.len() <= 2).for_each(|&goal| self.is_given_up[goal] = true);
        }
        Err(self.failure(attempts.refusal))
    }

    fn note(&mut self, skeleton: &Skeleton, sought: &[usize]) {
        skeleton.subtree(0).into_iter().for_each(|node| self.census[skeleton.nodes[node].kind] += 1);
        self.goals.met_by(&self.generator.automata, skeleton).into_iter().for_each(|goal| self.is_used[goal] = true);
        // Keys and constraints can undo what was sought. If they undid all of it, they will do so again.
        if sought.iter().all(|&goal| !self.is_used[goal]) {
            sought.iter().for_each(|&goal| self.is_given_up[goal] = true);
        }
    }

    fn failure(&self, refusal: Option<Diagnostic>) -> Diagnostic {
        let limit = self.generator.settings.restarts;
        let reason =
            refusal.map_or(String::new(), |error| format!("; in the last, {}", Diagnostic { line: 0, ..error }));
        let message = format!("no document met the constraints within the limit of {limit} restarts{reason}");
        Diagnostic::about("", message).coded(Code::FailedCheck)
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<Sample, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let count = self.generator.settings.count;
        let drawn = (self.drawn < count).then(|| self.draw())?;
        self.drawn += 1;
        Some(drawn.map(|(text, fault)| {
            let number = format!("{:01$}", self.drawn, count.to_string().len());
            let name = match &fault {
                Some(fault) => format!("invalid-{number}-{}.xml", fault.kind.name()),
                None => format!("sample-{number}.xml"),
            };
            Sample { file: OutputFile::new(&name, text), fault }
        }))
    }
}
