//! Where the front ends come in to repair or translate a document.

use std::collections::{BTreeMap, BTreeSet};

use super::edit::{Account, Edit};
use super::enumeration::{Problem, read};
use super::namespace::redeclared;
use super::rearrange::{Doubt, rearrange};
use super::stitching::{History, Rendered};
use super::unread::UnreadEntities;
use super::{Choice, Effect, Ranking, Rules, Step};
use crate::files::revised::RevisedFile;
use crate::files::schema::LoadedSchema;
use crate::instance::Smallest;
use crate::jobs::mapping::{Guide, Mapping};
use crate::text::{Code, Diagnostic, Severity, Source, excerpt, listing};
use crate::xml::Externals;

#[derive(Clone, Debug)]
pub struct Request {
    pub ranking: Ranking,
    /// The most edits, which only [`Ranking::Edits`] can bound; `None` for as few as will do.
    pub max_cost: Option<u64>,
    /// Refuse a repair that drops, replaces, relabels or makes up anything.
    pub lossless: bool,
    pub rules: Rules,
    /// By place, what a repair must do there. See [`super::Choice`].
    pub settled: BTreeMap<String, String>,
    /// How many repairs to give.
    pub wanted: usize,
    /// How many repairs to look through for those that agree with `settled`.
    pub most_searched: usize,
}

/// What documents are to fit.
pub struct Target {
    schema: LoadedSchema,
    guide: Guide,
}

#[derive(Clone, Debug)]
pub struct Repair {
    /// The number of its edits.
    pub cost: u64,
    pub steps: Vec<Step>,
    pub account: Account,
    pub revised: RevisedFile,
}

#[derive(Default)]
pub struct Report {
    pub count: usize,
    /// Why there is no repair, or why there may be more, and the rules that apply to nothing.
    pub diagnostics: Vec<Diagnostic>,
    /// The ambiguous values. There is no repair until each is settled.
    pub readings: Vec<Choice>,
}

impl Default for Request {
    /// The one repair that keeps the most data.
    fn default() -> Self {
        Self {
            ranking: Ranking::Data,
            max_cost: None,
            lossless: false,
            rules: Rules::default(),
            settled: BTreeMap::new(),
            wanted: 1,
            most_searched: usize::MAX,
        }
    }
}

impl Target {
    pub fn of_schema(schema: &LoadedSchema) -> Self {
        Self { schema: schema.clone(), guide: Guide::default() }
    }

    /// `destination` counts among [`Mapping::destinations`].
    pub fn of_mapping(mapping: &Mapping, destination: usize) -> Result<Self, Vec<Diagnostic>> {
        mapping.towards(destination).map(|(schema, guide)| Self { schema, guide })
    }

    /// The names that the search must not pass off as others. The paper's ranking knows only those of a mapping.
    fn meaningful(&self, ranking: Ranking) -> BTreeSet<String> {
        let declared = self.schema.compiled.schema.elements.iter().filter(|_| ranking == Ranking::Data);
        declared.map(|element| element.name.local.clone()).chain(self.guide.children.keys().cloned()).collect()
    }
}

impl Repair {
    fn losses(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.effect.is_some_and(Effect::is_loss))
    }
}

/// Hands the repairs to `take` one at a time, the best first, since there may be more than fit in memory.
pub fn run(
    request: &Request,
    target: &Target,
    document: Source,
    externals: &dyn Externals,
    mut take: impl FnMut(Repair) -> Result<(), Diagnostic>,
) -> Result<Report, Diagnostic> {
    let Target { schema, guide } = target;
    let smallest = Smallest::new(&schema.compiled);
    let dom = read(schema, externals, document.clone())?;
    let unread = UnreadEntities::of(&dom);
    let mut problem = Problem {
        schema,
        smallest: &smallest,
        externals,
        ranking: request.ranking,
        meaningful: target.meaningful(request.ranking),
        renames: &guide.renames,
        original: document,
        values: dom.nodes[0].values,
        history: History::default(),
        dom,
    };
    let mut report = Report::default();
    // Only the validator has the last word. A grammar's model, for one, refuses white space in an empty element.
    let is_plain = guide.main_file.is_none() && request.rules.list.is_empty() && request.max_cost.is_none();
    if is_plain && problem.is_valid(&problem.original.text) {
        take(problem.repair(0, Rendered { text: problem.original.text.to_string(), history: History::default() }))?;
        return Ok(Report { count: 1, ..report });
    }
    let mut with_namespace = redeclared(&smallest, &problem.dom, guide);
    // A translation's own edits are not counted against `max_cost`, since the mapping calls for them.
    if request.ranking == Ranking::Data || guide.main_file.is_some() || !request.rules.list.is_empty() {
        with_namespace.take().map_or(Ok(()), |rendered| problem.advance(rendered))?;
        keep_data(&mut problem, guide, request, &mut report)?;
        if !report.readings.is_empty() {
            return Ok(report);
        }
    }
    let mut repairs = problem.repairs(request.max_cost);
    if let Some(rendered) =
        with_namespace.filter(|rendered| request.max_cost != Some(0) && problem.is_valid(&rendered.text))
    {
        repairs.offer(problem.repair(1, rendered));
    }
    let mut refused = None;
    // By the ranking for data, no repair loses less than the first.
    let most_searched = if request.lossless && request.ranking == Ranking::Data { 1 } else { usize::MAX };
    let searched = repairs.by_ref().take(request.most_searched).filter(|repair| repair.agrees_with(&request.settled));
    for repair in searched.take(most_searched) {
        if let Some(objection) = unread.as_ref().and_then(|own| own.objection(&problem, &repair.revised.after.text)) {
            // A dearer repair would rest on the same ignorance.
            report.diagnostics.push(if report.count == 0 { objection } else { objection.into_warning() });
            return Ok(report);
        }
        if request.lossless && repair.losses().next().is_some() {
            refused.get_or_insert(repair);
            continue;
        }
        take(repair)?;
        report.count += 1;
        if report.count == request.wanted {
            break;
        }
    }
    match refused.filter(|_| report.count == 0) {
        Some(repair) => {
            let name = &problem.original.name;
            let losses = repair.losses().filter_map(|step| step.warning(name));
            report.diagnostics.extend(losses.map(|loss| Diagnostic { severity: Severity::Error, ..loss }));
            report.diagnostics.push(Diagnostic::about(name, "no lossless repair was found").coded(Code::FailedCheck));
        }
        None => report.diagnostics.extend(repairs.shortfall(report.count)),
    }
    Ok(report)
}

/// The stage that loses nothing.
fn keep_data(
    problem: &mut Problem<'_>,
    guide: &Guide,
    request: &Request,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    const MOST_ASKED: usize = 50;
    let place = |offset| {
        let position = problem.position(offset);
        format!("{}:{}", position.line, position.column)
    };
    let is_settled = |offset, edit: &Edit| {
        let mut ways = request.settled.iter().filter(|(_, way)| way.contains(&edit.to_string()));
        ways.any(|(settled, _)| *settled == place(offset))
    };
    let rearranged = rearrange(problem.smallest, &problem.dom, guide, &request.rules, &is_settled);
    report.diagnostics = rearranged.unused_rules;
    for Doubt { offset, value, readings, .. } in rearranged.doubts.iter().take(MOST_ASKED) {
        let spellings = readings.iter().map(|(reading, _)| format!("'{}'", reading.text));
        let message = format!("'{}' may mean {}; choose one", excerpt(value), listing(spellings, "or"));
        report.diagnostics.push(
            Diagnostic::error(&problem.original.name, problem.position(*offset), message).coded(Code::AmbiguousValue),
        );
        report
            .readings
            .push(Choice { place: place(*offset), ways: readings.iter().map(|(_, edit)| edit.to_string()).collect() });
    }
    rearranged.rendered.map_or(Ok(()), |rendered| problem.advance(rendered))
}
