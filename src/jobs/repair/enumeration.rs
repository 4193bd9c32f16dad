//! Lists a document's repairs, the cheapest first, and validates each before it is given out.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use quick_xml::events::Event;

use super::edit::{Account, Edit};
use super::links::relink;
use super::salvage::salvaged;
use super::search::Repairer;
use super::stitching::{History, Placed, Rendered};
use super::text::render;
use super::{Cost, Ranking, Repair, Script, Step, branches};
use crate::files::paths::{file_name, without_gz};
use crate::files::revised::RevisedFile;
use crate::files::schema::LoadedSchema;
use crate::instance::{Dom, Smallest};
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::text::{Diagnostic, Position, Source};
use crate::xml::{Encoding, Externals, ReadOptions};

/// Solutions sought for any one element, which bounds the memory of a long enumeration.
const MOST_WANTED: usize = 1 << 16;

/// A document as far as it is mended, and the schema that it is to fit.
pub struct Problem<'a> {
    pub schema: &'a LoadedSchema,
    pub smallest: &'a Smallest<'a>,
    pub externals: &'a dyn Externals,
    pub ranking: Ranking,
    /// The local names that are never passed off as another.
    pub meaningful: BTreeSet<String>,
    /// What a mapping's script suggests for the elements that are dropped.
    pub renames: &'a BTreeMap<String, String>,
    pub original: Source,
    /// How many values the original has.
    pub values: u64,
    /// From the original to `dom`.
    pub history: History,
    pub dom: Dom,
}

/// The repairs, the cheapest first. Each is found only when it is asked for.
pub struct Repairs<'a> {
    problem: &'a Problem<'a>,
    /// The most that was allowed.
    limit: Option<u64>,
    /// That, or else the cost of the best once it is known.
    most: Option<u64>,
    /// The cost being enumerated, once the best is known, and how many solutions to seek at it.
    level: Option<(u64, usize)>,
    pending: VecDeque<(Cost, Script)>,
    given: BTreeSet<u64>,
    /// Repairs that mending their links made dearer, each with its weight, held back in case a cheaper one follows.
    held: Vec<(u64, Repair)>,
    has_found: bool,
    /// The meaningful names for a second search, after the first found nothing valid.
    wary: Option<BTreeSet<String>>,
    /// The search met a limit, so there may be repairs that it did not find.
    is_cut_short: bool,
    /// The first error that a repair of the structure left, and that could not be mended.
    obstacle: Option<Diagnostic>,
}

pub fn read(schema: &LoadedSchema, externals: &dyn Externals, document: Source) -> Result<Dom, Diagnostic> {
    Dom::read(document, ReadOptions { externals, dtd: schema.external_subset(), ..ReadOptions::default() })
}

impl<'a> Problem<'a> {
    pub fn read(&self, text: &str) -> Result<Dom, Diagnostic> {
        read(self.schema, self.externals, Source::new(&self.original.name, text))
    }

    /// Goes on from a stage's result.
    pub fn advance(&mut self, Rendered { text, history }: Rendered) -> Result<(), Diagnostic> {
        self.dom = self.read(&text)?;
        self.history = self.history.then(history);
        Ok(())
    }

    /// `most` limits the weight of the search.
    pub fn repairs(&'a self, most: Option<u64>) -> Repairs<'a> {
        Repairs {
            problem: self,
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
        }
    }

    /// In the original, for an offset in `dom`.
    pub fn position(&self, offset: usize) -> Position {
        self.original.position(self.history.trace(offset).0)
    }

    fn validate(&self, text: &str) -> Validation {
        Validator::new(self.externals, Some(self.schema)).validate(
            &self.dom.source.name,
            text.as_bytes(),
            Encoding::AlreadyDecoded,
        )
    }

    pub fn is_valid(&self, text: &str) -> bool {
        self.validate(text).verdict == Verdict::Valid
    }

    /// Mends what a grammar forbids and its wider model allows. With any other schema it changes nothing.
    fn within_grammar(&self, mut dom: Dom) -> Option<(Dom, History)> {
        const MOST_PASSES: usize = 50;
        let mut history = History::default();
        for _ in 0..MOST_PASSES {
            let fixes = branches::fixes(self.smallest, &dom);
            if fixes.is_empty() {
                break;
            }
            let rendered = render(self.smallest, &dom, &fixes);
            dom = self.read(&rendered.text).ok()?;
            history = history.then(rendered.history);
        }
        Some((dom, history))
    }

    /// `cost` counts the edits of `rendered` alone.
    pub fn repair(&self, cost: u64, Rendered { text, history }: Rendered) -> Repair {
        let source = &self.original;
        let mut edits = self.history.then(history).edits;
        edits.sort_by_key(|placed| placed.offset);
        let mut account = Account { carried: self.values, ..Account::default() };
        let mut steps = Vec::new();
        let (mut place, mut passed) = (Position::START, 0);
        for Placed { offset, edit, mut note } in edits {
            if let Edit::DeleteElement { name, .. } = &edit {
                note.rule = self.renames.get(name).map(|new| format!("rename {name} {new}"));
            }
            (place, passed) = (place.after(&source.text[passed..offset]), offset);
            account.enter(&edit, note.effect);
            steps.push(Step::new(place, &edit, note));
        }
        let revised = RevisedFile::new(Some(source), &source.name, without_gz(file_name(&source.name)), &text);
        Repair { cost: cost + self.history.edits.len() as u64, steps, account, revised }
    }
}

impl Repairs<'_> {
    /// Adds a repair that the search would not find, or only at a higher price.
    pub fn offer(&mut self, repair: Repair) {
        self.most = self.most.or(Some(repair.cost));
        self.has_found = true;
        self.held.push((repair.cost, repair));
    }

    /// What must be said once `count` repairs have been taken.
    pub fn shortfall(&self, count: usize) -> Option<Diagnostic> {
        let about = |message: &str| Diagnostic::about(&self.problem.dom.source.name, message);
        match (count, self.is_cut_short, self.limit) {
            (0, true, _) => Some(about("the search met its limit before it found a solution")),
            (0, false, Some(most)) if self.problem.schema.is_relaxng() => Some(about(&format!("no solution of cost {most} or less was found"))),
            (0, false, Some(most)) => Some(about(&format!("there is no solution of cost {most} or less"))),
            (0, false, None) => Some(self.obstacle.clone().filter(|_| !self.has_found).map_or_else(
                || match self.problem.dom.nodes.iter().any(|node| node.is_in_entity) {
                    true => about("there is no solution that leaves alone what the entities bring in; mend those files, or expand them"),
                    false => about("there is no solution"),
                },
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
            self.wary = Some(known.chain(self.problem.meaningful.clone()).collect());
            self.level = None;
            self.most = self.limit;
            self.is_cut_short = false;
        }
        let (budget, wanted) = self.level.unwrap_or((self.most.unwrap_or(u64::MAX), 1));
        if self.most.is_some_and(|most| budget > most) || self.is_cut_short {
            return false;
        }
        let Problem { smallest, dom, ranking, meaningful, .. } = self.problem;
        let mut repairer = Repairer::new(smallest, dom, *ranking, self.wary.as_ref().unwrap_or(meaningful), wanted);
        let found = repairer.solve(budget);
        // Each element keeps its cheapest solutions, so if the whole has fewer than were wanted, none was left out.
        let has_more = wanted > 1 && found.len() >= wanted;
        self.is_cut_short = repairer.is_exhausted() || (has_more && wanted >= MOST_WANTED);
        self.level = Some(match (self.level, found.first()) {
            (None, None) => return false,
            (None, Some((best, _))) => {
                self.most.get_or_insert(best.weight);
                (best.weight, 8)
            }
            _ if has_more => (budget, wanted * 4),
            _ => (budget + 1, wanted),
        });
        self.pending.extend(found.into_iter().take(wanted));
        true
    }

    /// Only the validator can tell whether IDs and keys hold. Returns the repair after its weight.
    fn finished(&mut self, cost: Cost, rendered: Rendered) -> Option<(u64, Repair)> {
        let problem = self.problem;
        let validation = problem.validate(&rendered.text);
        if validation.verdict == Verdict::Valid {
            return Some((cost.weight, problem.repair(cost.edits, rendered)));
        }
        self.obstacle = self.obstacle.take().or_else(|| validation.first_error().cloned());
        let is_made_up = |offset| rendered.history.trace(offset).1;
        let dom = problem.read(&rendered.text).ok()?;
        let (dom, branched) = problem.within_grammar(dom)?;
        let relinked =
            relink(problem.smallest, &dom, |offset| branched.trace(offset).1 || is_made_up(branched.trace(offset).0));
        let mut relinked = Some(Rendered { text: relinked.text, history: branched.then(relinked.history) })
            .filter(|relinked| problem.is_valid(&relinked.text))?;
        // A value that was made up anyway costs nothing more to change, and is not lost.
        let mut more = 0;
        for placed in &mut relinked.history.edits {
            let is_free = is_made_up(placed.offset)
                && matches!(placed.edit, Edit::ChangeAttribute { .. } | Edit::ChangeText { .. });
            more += u64::from(!is_free);
            placed.note.effect = placed.note.effect.filter(|_| !is_free);
        }
        let whole = Rendered { text: relinked.text, history: rendered.history.then(relinked.history) };
        Some((cost.weight + more, problem.repair(cost.edits + more, whole)))
    }
}

impl Iterator for Repairs<'_> {
    type Item = Repair;

    fn next(&mut self) -> Option<Repair> {
        const MOST_HELD: usize = 30;
        loop {
            while self.pending.is_empty() && self.held.len() < MOST_HELD && self.search() {}
            let next_cost = self.pending.front().map(|next| next.0.weight).filter(|_| self.held.len() < MOST_HELD);
            let cheapest = (0..self.held.len()).min_by_key(|&index| self.held[index].0);
            if let Some(index) = cheapest.filter(|&index| next_cost.is_none_or(|next| self.held[index].0 <= next)) {
                return Some(self.held.remove(index).1);
            }
            let (cost, script) = self.pending.pop_front()?;
            let Problem { smallest, dom, ranking, .. } = self.problem;
            let with_moves = if *ranking == Ranking::Edits { salvaged(smallest, dom, &script) } else { Vec::new() };
            let rendered = with_moves
                .iter()
                .map(|script| render(smallest, dom, script))
                .find(|rendered| self.problem.is_valid(&rendered.text))
                .unwrap_or_else(|| render(smallest, dom, &script));
            let is_new = self.given.insert(fingerprint(&rendered.text));
            let finished = if is_new { self.finished(cost, rendered) } else { None };
            self.has_found |= finished.is_some();
            match finished {
                Some((weight, repair)) if weight == cost.weight => return Some(repair),
                dearer => {
                    self.held.extend(dearer.filter(|(weight, _)| self.limit.is_none_or(|limit| *weight <= limit)))
                }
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
