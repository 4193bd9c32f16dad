//! Repairing and translating one document.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use std::hash::{DefaultHasher, Hash, Hasher};

use quick_xml::events::Event;
use serde::{Deserialize, Serialize};

use super::loaded::Loaded;
use super::mappings::Mapping;
use super::validation::Validator;
use super::{OutputFile, Validation, Verdict};
use crate::adapt::{self, Guide, Repairer, Script, Step};
use crate::instance::{Dom, Smallest};
use crate::source::{Diagnostic, Source};
use crate::xml::{Encoding, Externals, ReadOptions};

/// Solutions sought for any one element, which bounds the memory of a long enumeration.
const MOST_WANTED: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Repair {
    pub cost: u64,
    pub steps: Vec<Step>,
    pub file: OutputFile,
}

/// A place at which the solutions differ. Each way is what some of them do there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// `line:column`.
    pub place: String,
    pub ways: Vec<String>,
}

pub struct Adaptation<'a> {
    schema: Loaded,
    guide: Guide,
    externals: &'a dyn Externals,
    dom: Dom,
}

/// The repairs, the cheapest first. Each is found only when it is asked for.
pub struct Repairs<'a> {
    job: &'a Adaptation<'a>,
    smallest: Smallest<'a>,
    /// The most that was allowed.
    limit: Option<u64>,
    /// That, or else the cost of the best once it is known.
    most: Option<u64>,
    /// The cost being enumerated, once the best is known, and how many solutions to seek at it.
    level: Option<(u64, usize)>,
    pending: VecDeque<(u64, Script)>,
    given: BTreeSet<u64>,
    /// Repairs that mending their links made dearer, held back in case a cheaper one follows.
    held: Vec<Repair>,
    has_found: bool,
    /// The guide of a second search, after the first found nothing valid.
    wary: Option<Guide>,
    /// The search met a limit, so there may be repairs that it did not find.
    is_cut_short: bool,
    /// The first error that a repair of the structure left, and that could not be mended.
    obstacle: Option<Diagnostic>,
}

impl<'a> Adaptation<'a> {
    pub fn repairing(schema: &Loaded, externals: &'a dyn Externals, document: Source) -> Result<Self, Vec<Diagnostic>> {
        let dom =
            Dom::read(document, ReadOptions { externals, dtd: schema.external_subset(), ..ReadOptions::default() })
                .map_err(|problem| vec![problem])?;
        Ok(Self { schema: schema.clone(), guide: Guide::default(), externals, dom })
    }

    /// `destination` counts among [`Mapping::destinations`].
    pub fn translating(
        mapping: &Mapping,
        destination: usize,
        externals: &'a dyn Externals,
        document: Source,
    ) -> Result<Self, Vec<Diagnostic>> {
        let (schema, guide) = mapping.towards(destination)?;
        Ok(Self { guide, ..Self::repairing(&schema, externals, document)? })
    }

    pub fn original(&self) -> &str {
        &self.dom.source.text
    }

    pub fn repairs(&'a self, most: Option<u64>) -> Repairs<'a> {
        let (pending, given, held) = Default::default();
        let mut repairs = Repairs {
            job: self,
            smallest: Smallest::new(&self.schema.compiled),
            most,
            limit: most,
            level: None,
            pending,
            given,
            held,
            has_found: false,
            wary: None,
            is_cut_short: false,
            obstacle: None,
        };
        if let Some(script) = adapt::redeclared(&repairs.smallest, &self.dom).filter(|_| most != Some(0)) {
            let (text, steps) = adapt::render(&repairs.smallest, &self.dom, &script);
            if self.is_valid(&text) {
                repairs.held.push(self.repair(1, text, steps));
                (repairs.most, repairs.has_found) = (most.or(Some(1)), true);
            }
        }
        repairs
    }

    fn validate(&self, text: &str) -> Validation {
        Validator::new(self.externals, Some(&self.schema)).validate(
            &self.dom.source.name,
            text.as_bytes(),
            Encoding::AlreadyDecoded,
        )
    }

    fn is_valid(&self, text: &str) -> bool {
        self.validate(text).verdict == Verdict::Valid
    }

    fn repair(&self, cost: u64, text: String, steps: Vec<Step>) -> Repair {
        let Source { name, charset, .. } = &self.dom.source;
        let name = super::paths::file_name(name).trim_end_matches(".gz").to_owned();
        Repair { cost, steps, file: OutputFile { name, text, charset: *charset } }
    }
}

impl Repairs<'_> {
    /// What must be said once `count` repairs have been taken.
    pub fn shortfall(&self, count: usize) -> Option<Diagnostic> {
        let about = |message: &str| Diagnostic::about(&self.job.dom.source.name, message);
        match (count, self.is_cut_short, self.limit) {
            (0, true, _) => Some(about("the search met its limit before it found a solution")),
            (0, false, Some(most)) => Some(about(&format!("there is no solution of cost {most} or less"))),
            (0, false, None) => Some(self.obstacle.clone().filter(|_| !self.has_found).map_or_else(
                || about("there is no solution"),
                |error| Diagnostic {
                    message: format!(
                        "none of the cheapest repairs mends this, though a dearer one may: {}",
                        error.message
                    ),
                    ..error
                },
            )),
            (_, true, _) => Some(about("the search met its limit, so there may be more solutions").into_warning()),
            (_, false, _) => None,
        }
    }

    /// Says whether there is any use in going on.
    fn search(&mut self) -> bool {
        const MOST_DISCARDED: usize = 200;
        let is_spent =
            self.level.zip(self.most).is_some_and(|(level, most)| level.0 > most) || self.given.len() > MOST_DISCARDED;
        // Passing one known element off as another is cheap, and can take the last ID from its references.
        if is_spent && !self.has_found && self.wary.is_none() {
            let known = self.job.schema.compiled.schema.elements.iter().map(|element| element.name.local.clone());
            self.wary = Some(Guide {
                renames: self.job.guide.renames.clone(),
                dropped: known.chain(self.job.guide.dropped.clone()).collect(),
            });
            (self.level, self.most, self.is_cut_short) = (None, self.limit, false);
        }
        let (budget, wanted) = self.level.unwrap_or((self.most.unwrap_or(u64::MAX), 1));
        if self.most.is_some_and(|most| budget > most) || self.is_cut_short {
            return false;
        }
        let mut repairer =
            Repairer::new(&self.smallest, &self.job.dom, self.wary.as_ref().unwrap_or(&self.job.guide), wanted);
        let found = repairer.solve(budget);
        self.is_cut_short = repairer.is_exhausted() || (repairer.has_more && wanted >= MOST_WANTED);
        self.level = Some(match (self.level, found.first()) {
            (None, None) => return false,
            (None, Some((best, _))) => {
                self.most.get_or_insert(best.edits);
                (best.edits, 8)
            }
            _ if repairer.has_more => (budget, wanted * 4),
            _ => (budget + 1, wanted),
        });
        self.pending.extend(found.into_iter().take(wanted).map(|(cost, script)| (cost.edits, script)));
        true
    }

    /// Only the validator can tell whether IDs and keys hold.
    fn finished(&mut self, mut cost: u64, mut text: String, mut steps: Vec<Step>) -> Option<Repair> {
        let job = self.job;
        let Validation { verdict, diagnostics, .. } = job.validate(&text);
        if verdict != Verdict::Valid {
            self.obstacle = self.obstacle.take().or(diagnostics.into_iter().find(Diagnostic::is_error));
            let source = Source::new(&job.dom.source.name, &text);
            let again = Adaptation::repairing(&job.schema, job.externals, source).ok()?;
            let (relinked, more) = adapt::relink(&self.smallest, &again.dom);
            // A value that was made up anyway costs nothing more to change.
            cost += more.iter().filter(|step| !step.words.contains("=\"x\" to")).count() as u64;
            steps.extend(more);
            text = Some(relinked).filter(|text| job.is_valid(text))?;
        }
        Some(job.repair(cost, text, steps))
    }
}

impl Iterator for Repairs<'_> {
    type Item = Repair;

    fn next(&mut self) -> Option<Repair> {
        const MOST_HELD: usize = 30;
        loop {
            while self.pending.is_empty() && self.held.len() < MOST_HELD && self.search() {}
            let next_cost = self.pending.front().map(|next| next.0).filter(|_| self.held.len() < MOST_HELD);
            let cheapest = (0..self.held.len()).min_by_key(|&index| self.held[index].cost);
            if let Some(index) = cheapest.filter(|&index| next_cost.is_none_or(|next| self.held[index].cost <= next)) {
                return Some(self.held.remove(index));
            }
            let (cost, script) = self.pending.pop_front()?;
            let (dom, smallest) = (&self.job.dom, &self.smallest);
            let mut moving =
                adapt::salvaged(smallest, dom, &script).into_iter().map(|script| adapt::render(smallest, dom, &script));
            let valid = moving.find(|(text, _)| self.job.is_valid(text));
            let (text, steps) = valid.unwrap_or_else(|| adapt::render(smallest, dom, &script));
            let finished = self.given.insert(fingerprint(&text)).then(|| self.finished(cost, text, steps)).flatten();
            self.has_found |= finished.is_some();
            match finished {
                Some(repair) if repair.cost == cost => return Some(repair),
                dearer => self.held.extend(dearer.filter(|repair| self.limit.is_none_or(|limit| repair.cost <= limit))),
            }
        }
    }
}

impl Repair {
    fn ways(&self) -> BTreeMap<(u64, u64), String> {
        let at_one_place = self.steps.chunk_by(|left, right| (left.line, left.column) == (right.line, right.column));
        at_one_place
            .map(|steps| {
                (
                    (steps[0].line, steps[0].column),
                    Vec::from_iter(steps.iter().map(|step| step.words.as_str())).join(", then "),
                )
            })
            .collect()
    }

    /// Whether it does, at each settled place, what was settled there.
    pub fn agrees_with(&self, settled: &BTreeMap<String, String>) -> bool {
        let ways =
            BTreeMap::from_iter(self.ways().into_iter().map(|((line, column), way)| (format!("{line}:{column}"), way)));
        settled.iter().all(|(place, way)| ways.get(place).map_or(NOTHING, String::as_str) == way)
    }
}

const NOTHING: &str = "change nothing";

/// What is still open among these repairs, in the order of the document.
pub fn choices(repairs: &[Repair]) -> Vec<Choice> {
    let all = Vec::from_iter(repairs.iter().map(Repair::ways));
    let choice = |place: &(u64, u64)| {
        let ways = indexmap::IndexSet::<_>::from_iter(
            all.iter().map(|ways| ways.get(place).map_or(NOTHING, String::as_str).to_owned()),
        );
        (ways.len() > 1).then(|| Choice { place: format!("{}:{}", place.0, place.1), ways: ways.into_iter().collect() })
    };
    BTreeSet::from_iter(all.iter().flat_map(BTreeMap::keys)).into_iter().filter_map(choice).collect()
}

/// Blind to layout, since different edits can give one document: deleting either of two equal neighbours, say.
fn fingerprint(text: &str) -> u64 {
    let (mut tokens, mut hasher) = (quick_xml::Reader::from_str(text), DefaultHasher::new());
    tokens.config_mut().expand_empty_elements = true;
    loop {
        match tokens.read_event() {
            Ok(Event::Eof) | Err(_) => return hasher.finish(),
            Ok(Event::Text(blank)) if blank.trim_ascii().is_empty() => {}
            Ok(event) => (std::mem::discriminant(&event), event.trim_ascii()).hash(&mut hasher),
        }
    }
}
