//! The Compare task: a diff of two schemas, the merge of all, or the mappings that were dropped.

use super::errors::{Obstacle, QueryError};
use super::finished::{Finished, Made, Ran, lazily, obstacle};
use super::inputs::TaskInputs;
use super::protocol::{Kind, MappingView, Outcome, ResultFile};
use crate::files::schema::LoadedSchema;
use crate::jobs::compare::Layout;
use crate::jobs::mapping::Mapping;
use crate::jobs::{compare, merge};
use crate::notation::{Format, OutputFile};
use crate::text::{Diagnostic, Source};

/// The mapping files, composed in their order.
pub fn dropped_mapping(inputs: &TaskInputs<'_>) -> Option<Made> {
    let read = inputs.all_of(Kind::Mapping).map(|item| Mapping::read(&item.source().map_err(|problem| vec![problem])?));
    read.reduce(|whole, next| whole?.then(&next?))
}

fn all_schemas(inputs: &TaskInputs<'_>) -> Result<Vec<LoadedSchema>, Obstacle> {
    let schemas: Vec<LoadedSchema> =
        (0..inputs.schemas.len()).map(|index| inputs.schema_at(index)).collect::<Result<_, _>>()?;
    Some(schemas).filter(|schemas| schemas.len() > 1).ok_or(Obstacle::TooFewSchemas)
}

/// The errors say why no merge passed the check.
type Merged = Result<merge::Report, Vec<Diagnostic>>;

pub fn merged(
    inputs: &TaskInputs<'_>,
    format: Option<Format>,
) -> Result<(Vec<LoadedSchema>, Format, Merged), Obstacle> {
    let schemas = all_schemas(inputs)?;
    let request = merge::Request::new(&schemas, format);
    let output = merge::run(&request, &schemas);
    Ok((schemas, request.format, output))
}

pub fn run(inputs: &TaskInputs<'_>) -> Ran {
    let settings = inputs.settings;
    let costs = inputs.settings.costs;
    if let Some(mapping) = dropped_mapping(inputs) {
        return Ok(match mapping.and_then(|mapping| Ok((mapping.grammar_after(usize::MAX)?, mapping))) {
            Ok((grammar, mapping)) => Finished {
                mapping: lazily(|| Ok(mapping)),
                ..Outcome { results: vec![ResultFile::new("grammar.txt", &grammar.to_string())], ..Outcome::default() }
                    .into()
            },
            Err(errors) => obstacle("The mapping cannot be used.", errors),
        });
    } else if settings.merges {
        let (schemas, format, report) = merged(inputs, settings.format)?;
        let merge::Report { output, checked } = match report {
            Ok(report) => report,
            Err(errors) => return Ok(obstacle("The schemas could not be merged.", errors)),
        };
        let results = output.files.iter().map(|file| ResultFile::new(&file.name, &file.text)).collect();
        let outcome = Outcome {
            format: Some(format),
            checked: Some(checked),
            results,
            notes: output.diagnostics.clone(),
            ..Outcome::default()
        };
        let mapping = lazily(move || Mapping::of_merge(&schemas, &output, costs))
            .filter(|_| matches!(format, Format::Dtd | Format::Xsd));
        return Ok(Finished { mapping, ..outcome.into() });
    }
    let schemas = all_schemas(inputs)?;
    let place = |path: &Option<String>| inputs.schemas.iter().position(|main| Some(&main.path) == path.as_ref());
    // By the alphabet, `new` would come first.
    let is_called_old =
        |path: &str| path.split(|c: char| !c.is_alphabetic()).any(|word| word.eq_ignore_ascii_case("old"));
    let first =
        place(&settings.schema).or(inputs.schemas.iter().position(|main| is_called_old(&main.path))).unwrap_or(0);
    let second = place(&settings.other).filter(|&second| second != first).unwrap_or(usize::from(first == 0));
    let old = schemas[first].clone();
    let new = schemas[second].clone();
    let lists = inputs.all_of(Kind::Accepted).map(|item| item.source());
    let accepted: Result<Vec<Source>, _> =
        lists.chain([Ok(Source::new("accepted findings", &settings.accepted))]).collect();
    let documents = inputs.over(inputs.documents.clone());
    let comparison = accepted.and_then(|accepted| {
        let sources = compare::Sources {
            old: &old,
            new: &new,
            accepted: &accepted,
            documents: &documents,
            externals: &inputs.resolver,
        };
        compare::run(&settings.comparing, &sources)
    });
    let (comparison, notes) = match comparison {
        Ok(comparison) => {
            let notes = comparison.warnings.clone();
            (comparison, notes)
        }
        Err(problem) => return Ok(obstacle("The schemas could not be compared.", vec![problem])),
    };
    let layouts =
        [("comparison.txt", Layout::Text), ("changes.md", Layout::Markdown), ("findings.accepted", Layout::Accepted)];
    let reports = layouts.map(|(name, layout)| OutputFile::new(name, comparison.render(layout)));
    let results = vec![ResultFile::new(&reports[0].name, &reports[0].text)];
    let witnesses = comparison.witnesses().into_iter().map(|(name, text)| OutputFile::new(&name, text.to_owned()));
    let downloads =
        reports.into_iter().take(if comparison.findings.is_empty() { 1 } else { 3 }).chain(witnesses).collect();
    let compared = [first, second].map(|index| inputs.schemas[index].path.clone());
    Ok(Finished {
        downloads,
        mapping: lazily(move || Mapping::between(&old, &new, costs)),
        ..Outcome { results, notes, comparison: Some((compared, comparison)), ..Outcome::default() }.into()
    })
}

pub fn mapping_of(finished: &Finished) -> Result<&Mapping, QueryError> {
    let made: &Made = finished.mapping.as_ref().ok_or(QueryError::NoMapping)?;
    made.as_ref().map_err(|errors| QueryError::BrokenMapping(errors.clone()))
}

pub fn view(mapping: &Mapping, step: usize) -> Result<MappingView, QueryError> {
    let step = step.min(mapping.script.len());
    let grammar = mapping.grammar_after(step).map_err(QueryError::BrokenMapping)?;
    let changed = step.checked_sub(1).map(|index| mapping.script[index].rule());
    let rules = grammar.rules.keys().filter_map(|name| Some((grammar.line(name)?, changed == Some(name))));
    Ok(MappingView {
        steps: mapping.script.iter().map(ToString::to_string).collect(),
        cost: mapping.cost(),
        step,
        rules: rules.collect(),
    })
}
