//! The Repair task: one document against the schema, or along a mapping.

use super::comparing::{dropped_mapping, merged};
use super::errors::Obstacle;
use super::finished::{Finished, Ran, obstacle, revised_result};
use super::inputs::TaskInputs;
use super::protocol::{Kind, Outcome, RepairReport, Status};
use crate::jobs::mapping::Mapping;
use crate::jobs::repair::{self, Ranking, Request, Rules, Target};
use crate::text::Source;

/// The document and each of its repairs are held in memory.
const LARGEST: u64 = 20 << 20;
/// Repairs looked through for those that agree with what is settled.
const MOST_SEARCHED: usize = 2_000;

/// Those of the dropped files, and then those typed in the page.
fn rules(inputs: &TaskInputs<'_>) -> Result<Rules, Vec<crate::text::Diagnostic>> {
    let mut rules = Rules::default();
    for item in inputs.all_of(Kind::Rules) {
        rules.read(&item.source().map_err(|problem| vec![problem])?)?;
    }
    rules.read(&Source::new("Your rules", &inputs.settings.repair.rules))?;
    Ok(rules)
}

pub fn run(inputs: &mut TaskInputs<'_>) -> Ran {
    let settings = &inputs.settings.repair;
    let mapping = match dropped_mapping(inputs) {
        None if settings.translates => {
            let (schemas, _, report) = merged(inputs, None).map_err(|_| Obstacle::NoMapping)?;
            Some(report.and_then(|report| Mapping::of_merge(&schemas, &report.output, inputs.settings.costs)))
        }
        dropped => dropped,
    };
    let mapping = match mapping.transpose() {
        Ok(mapping) => mapping,
        Err(errors) => return Ok(obstacle("The mapping cannot be used.", errors)),
    };
    if mapping.is_none() {
        inputs.schema().and_then(|_| inputs.validate())?;
    }
    let mut documents = inputs.documents.clone();
    documents.sort_by_key(|item| inputs.reports[&item.id].status != Status::Invalid);
    let document = documents.iter().position(|item| item.name == settings.document).unwrap_or(0);
    let item = documents.get(document).ok_or(Obstacle::NoDocument)?;
    if item.content.size() > LARGEST {
        return Err(Obstacle::TooLargeToRepair { name: item.name.clone(), limit: LARGEST });
    }
    let destinations = mapping.as_ref().map(Mapping::destination_names).unwrap_or_default();
    let destination = destinations.iter().position(|name| *name == settings.destination).unwrap_or(0);
    let target = match mapping.as_ref().map(|mapping| Target::of_mapping(mapping, destination)) {
        Some(Ok(target)) => target,
        Some(Err(errors)) => return Ok(obstacle("The mapping cannot be used.", errors)),
        None => Target::of_schema(&inputs.schema()?),
    };
    let mut report = RepairReport {
        documents: documents.iter().map(|item| item.name.clone()).collect(),
        document,
        destinations,
        destination,
        ..RepairReport::default()
    };
    let mut found = Vec::new();
    let searched = rules(inputs).and_then(|rules| {
        let max_cost = Some(settings.most.into()).filter(|&most| most > 0);
        let request = Request {
            ranking: if max_cost.is_some() { Ranking::Edits } else { settings.ranking() },
            max_cost,
            lossless: settings.lossless,
            rules,
            settled: settings.settled.clone(),
            wanted: settings.listed.max(1) as usize,
            most_searched: MOST_SEARCHED,
        };
        let keep = |repair| {
            found.push(repair);
            Ok(())
        };
        item.source()
            .and_then(|document| repair::run(&request, &target, document, &inputs.resolver, keep))
            .map_err(|problem| vec![problem])
    });
    let searched = match searched {
        Ok(searched) => searched,
        Err(notes) => return Ok(Outcome { repair: Some(report), notes, ..Outcome::default() }.into()),
    };
    report.choices = [searched.readings, repair::choices(&found)].concat();
    report.accounts = found.iter().map(|repair| repair.account).collect();
    report.solutions = found.iter().map(|repair| (repair.cost, repair.steps.clone())).collect();
    let revised = Vec::from_iter(found.into_iter().map(|repair| repair.revised));
    let outcome = Outcome {
        repair: Some(report),
        results: revised.iter().map(revised_result).collect(),
        notes: searched.diagnostics.into_iter().chain(revised.iter().find_map(|file| file.warning.clone())).collect(),
        ..Outcome::default()
    };
    Ok(Finished { downloads: revised.iter().map(|file| file.after.clone()).collect(), revised, ..outcome.into() })
}
