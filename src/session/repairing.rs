//! The Repair task: one document against the schema, or along a mapping.

use super::comparing::{dropped_mapping, merged};
use super::errors::Obstacle;
use super::finished::{Finished, Ran, obstacle, revised_result};
use super::inputs::TaskInputs;
use super::protocol::{Outcome, RepairReport, Status};
use crate::jobs::mapping::Mapping;
use crate::jobs::repair::{self, Request, Sources, Target};

/// The document and each of its repairs are held in memory.
const LARGEST: u64 = 20 << 20;
/// Repairs looked through for those that agree with what is settled.
const MOST_SEARCHED: usize = 2_000;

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
    let schema;
    let target = match &mapping {
        Some(mapping) => Target::Mapping { mapping, destination },
        None => {
            schema = inputs.schema()?;
            Target::Schema(&schema)
        }
    };
    let mut report = RepairReport {
        documents: documents.iter().map(|item| item.name.clone()).collect(),
        document,
        destinations,
        destination,
        ..RepairReport::default()
    };
    let request = Request {
        max_cost: Some(settings.most.into()).filter(|&most| most > 0),
        settled: settings.settled.clone(),
        wanted: settings.listed.max(1) as usize,
        most_searched: MOST_SEARCHED,
    };
    let mut found = Vec::new();
    let searched = item.source().map_err(|problem| vec![problem]).and_then(|document| {
        let keep = |repair| {
            found.push(repair);
            Ok(())
        };
        let searched = repair::run(&request, Sources { document, target, externals: &inputs.resolver }, keep)?;
        Ok(searched.shortfall)
    });
    let shortfall = match searched {
        Ok(shortfall) => shortfall,
        Err(notes) => return Ok(Outcome { repair: Some(report), notes, ..Outcome::default() }.into()),
    };
    report.choices = repair::choices(&found);
    report.solutions = found.iter().map(|repair| (repair.cost, repair.steps.clone())).collect();
    let revised = Vec::from_iter(found.into_iter().map(|repair| repair.revised));
    let outcome = Outcome {
        repair: Some(report),
        results: revised.iter().map(revised_result).collect(),
        notes: shortfall.into_iter().chain(revised.iter().find_map(|file| file.warning.clone())).collect(),
        ..Outcome::default()
    };
    Ok(Finished { downloads: revised.iter().map(|file| file.after.clone()).collect(), revised, ..outcome.into() })
}
