//! Lists a document's repairs, the cheapest first, and validates each before it is given out.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use quick_xml::events::Event;

use super::links::relink;
use super::namespace::redeclared;
use super::salvage::salvaged;
use super::search::Repairer;
use super::text::{Rendered, render};
use super::{Repair, Script, Step};
use crate::files::paths::{file_name, without_gz};
use crate::files::revised::RevisedFile;
use crate::files::schema::LoadedSchema;
use crate::instance::{Dom, Smallest};
use crate::jobs::mapping::Guide;
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::text::{Diagnostic, Source};
use crate::xml::{Encoding, Externals, ReadOptions};

/// Solutions sought for any one element, which bounds the memory of a long enumeration.
const MOST_WANTED: usize = 1 << 16;

/// A document, and the schema that it is to fit.
pub struct Problem<'a> {
    schema: LoadedSchema,
    guide: Guide,
    externals: &'a dyn Externals,
    dom: Dom,
}

/// The repairs, the cheapest first. Each is found only when it is asked for.
pub struct Repairs<'a> {
    problem: &'a Problem<'a>,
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

impl<'a> Problem<'a> {
    pub fn new(
        schema: LoadedSchema,
        guide: Guide,
        externals: &'a dyn Externals,
        document: Source,
    ) -> Result<Self, Diagnostic> {
        let options = ReadOptions { externals, dtd: schema.external_subset(), ..ReadOptions::default() };
        let dom = Dom::read(document, options)?;
        Ok(Self { schema, guide, externals, dom })
    }

    pub fn repairs(&'a self, most: Option<u64>) -> Repairs<'a> {
        let mut repairs = Repairs {
            problem: self,
            smallest: Smallest::new(&self.schema.compiled),
            most,
            limit: most,
            level: None,
            pending: VecDeque::new(),
            given: BTreeSet::new(),
            held: Vec::new(),
            has_found: false,
            wary: None,
            is_cut_short: false,
            obstacle: None,
        };
        if let Some(script) = redeclared(&repairs.smallest, &self.dom).filter(|_| most != Some(0)) {
            let rendered = render(&repairs.smallest, &self.dom, &script);
            if self.is_valid(&rendered.text) {
                repairs.held.push(self.repair(1, rendered));
                repairs.most = most.or(Some(1));
                repairs.has_found = true;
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

    fn repair(&self, cost: u64, Rendered { text, edits }: Rendered) -> Repair {
        let source = &self.dom.source;
        let revised = RevisedFile::new(Some(source), &source.name, without_gz(file_name(&source.name)), &text);
        Repair { cost, steps: edits.into_iter().map(|(place, edit)| Step::new(place, &edit)).collect(), revised }
    }
}

impl Repairs<'_> {
    /// What must be said once `count` repairs have been taken.
    pub fn shortfall(&self, count: usize) -> Option<Diagnostic> {
        let about = |message: &str| Diagnostic::about(&self.problem.dom.source.name, message);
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
            let known = self.problem.schema.compiled.schema.elements.iter().map(|element| element.name.local.clone());
            self.wary = Some(Guide {
                renames: self.problem.guide.renames.clone(),
                dropped: known.chain(self.problem.guide.dropped.clone()).collect(),
            });
            self.level = None;
            self.most = self.limit;
            self.is_cut_short = false;
        }
        let (budget, wanted) = self.level.unwrap_or((self.most.unwrap_or(u64::MAX), 1));
        if self.most.is_some_and(|most| budget > most) || self.is_cut_short {
            return false;
        }
        let mut repairer =
            Repairer::new(&self.smallest, &self.problem.dom, self.wary.as_ref().unwrap_or(&self.problem.guide), wanted);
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
    fn finished(&mut self, mut cost: u64, mut rendered: Rendered) -> Option<Repair> {
        let problem = self.problem;
        let validation = problem.validate(&rendered.text);
        if validation.verdict != Verdict::Valid {
            self.obstacle = self.obstacle.take().or_else(|| validation.first_error().cloned());
            let source = Source::new(&problem.dom.source.name, &rendered.text);
            let again = Problem::new(problem.schema.clone(), Guide::default(), problem.externals, source).ok()?;
            let relinked = relink(&self.smallest, &again.dom);
            if !problem.is_valid(&relinked.text) {
                return None;
            }
            cost += relinked.edits.iter().map(|(_, edit)| super::cost::of_relinking(edit)).sum::<u64>();
            rendered.edits.extend(relinked.edits);
            rendered.text = relinked.text;
        }
        Some(problem.repair(cost, rendered))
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
            let dom = &self.problem.dom;
            let with_moves = salvaged(&self.smallest, dom, &script);
            let rendered = with_moves
                .iter()
                .map(|script| render(&self.smallest, dom, script))
                .find(|rendered| self.problem.is_valid(&rendered.text))
                .unwrap_or_else(|| render(&self.smallest, dom, &script));
            let is_new = self.given.insert(fingerprint(&rendered.text));
            let finished = if is_new { self.finished(cost, rendered) } else { None };
            self.has_found |= finished.is_some();
            match finished {
                Some(repair) if repair.cost == cost => return Some(repair),
                dearer => self.held.extend(dearer.filter(|repair| self.limit.is_none_or(|limit| repair.cost <= limit))),
            }
        }
    }
}

/// Blind to layout, since different edits can give one document: deleting either of two equal neighbours, say.
fn fingerprint(text: &str) -> u64 {
    let mut tokens = quick_xml::Reader::from_str(text);
    let mut hasher = DefaultHasher::new();
    tokens.config_mut().expand_empty_elements = true;
    loop {
        match tokens.read_event() {
            Ok(Event::Eof) | Err(_) => return hasher.finish(),
            Ok(Event::Text(blank)) if blank.trim_ascii().is_empty() => {}
            Ok(event) => (std::mem::discriminant(&event), event.trim_ascii()).hash(&mut hasher),
        }
    }
}
