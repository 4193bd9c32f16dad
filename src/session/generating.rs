//! The Generate task: samples, or the profile that they follow.

use super::finished::{Finished, Ran, Subject};
use super::inputs::TaskInputs;
use super::protocol::{Fit, Kind, Outcome, ResultFile, SampleReport};
use crate::jobs::generate::{self, CorpusModel, Profile, Request};
use crate::text::{Diagnostic, Source, lines};

const MOST_PREVIEWED: usize = 20;
/// All samples are held in memory for the zip.
const MOST_BYTES: usize = 200 << 20;

pub fn run(inputs: &TaskInputs<'_>) -> Ran {
    let schema = inputs.schema()?;
    let settings = inputs.settings;
    let documents = inputs.over(inputs.documents.clone());
    let mut model = CorpusModel::new(&schema, &inputs.resolver, &documents);
    let profile = model.profile();
    let notes = std::mem::take(&mut model.diagnostics);
    let mut finished = Finished::from(Outcome { notes, ..Outcome::default() });
    if settings.profiles {
        let Some(profile) = &profile else {
            return Ok(super::finished::obstacle(
                "Add documents that are valid against the schema.",
                finished.outcome.notes,
            ));
        };
        let fit = |index: usize| {
            let rival = (Some(index) != inputs.chosen)
                .then(|| CorpusModel::new(&inputs.schema_at(index).ok()?, &inputs.resolver, &documents).profile());
            let Profile { log_likelihood, upper_bound, model_bits, ref documents, .. } =
                *rival.as_ref().map_or(Some(profile), Option::as_ref)?;
            Some(Fit {
                schema: inputs.schemas[index].path.clone(),
                documents: documents.len(),
                log_likelihood,
                upper_bound,
                model_bits,
            })
        };
        finished.outcome.profile = Some(((0..inputs.schemas.len()).filter_map(fit).collect(), profile.outline()));
        for question in lines(&settings.questions).map(str::trim).filter(|line| !line.is_empty()) {
            let answer = match inputs.documents.iter().chain(&inputs.rejects).find(|item| item.name == question) {
                Some(document) => model.ask_document(document),
                None => model.ask_path(question),
            };
            finished.outcome.answers.push(answer.map_or_else(|problem| problem.to_string(), |answer| answer.words));
        }
        finished.outcome.results = vec![ResultFile::new("profile.txt", &profile.to_string())];
        finished.subject = Subject::Given(schema.clone());
    } else if let Err(problem) = draw(inputs, model, profile.as_ref(), &mut finished) {
        finished.outcome.notes.push(problem);
    }
    Ok(Finished { profile, ..finished })
}

fn draw(
    inputs: &TaskInputs<'_>,
    model: CorpusModel<'_>,
    profile: Option<&Profile>,
    Finished { outcome, downloads, .. }: &mut Finished,
) -> Result<(), Diagnostic> {
    let settings = inputs.settings;
    let report = outcome.samples.insert(SampleReport {
        suggestions: profile.map(|profile| profile.suggestions.clone()).unwrap_or_default(),
        ..SampleReport::default()
    });
    let files = inputs.all_of(Kind::Constraints).map(|item| item.source());
    let constraints: Vec<Source> =
        files.chain([Ok(Source::new("constraints", &settings.constraints))]).collect::<Result<_, _>>()?;
    report
        .suggestions
        .retain(|line| !constraints.iter().any(|source| lines(&source.text).any(|given| given.trim() == line)));
    let request = Request { settings: settings.generation.clone(), seed: settings.learning.seed };
    let mut samples = generate::run(&request, model, &constraints)?;
    outcome.notes.extend(samples.warnings());
    let mut room = MOST_BYTES;
    for sample in samples.by_ref() {
        let sample = sample?.file;
        room = room.checked_sub(sample.text.len()).ok_or_else(|| {
            Diagnostic::about(
                "",
                format!("the page stops at {} MiB of samples; the command line has no such limit", MOST_BYTES >> 20),
            )
        })?;
        outcome.results.extend((downloads.len() < MOST_PREVIEWED).then(|| ResultFile::new(&sample.name, &sample.text)));
        downloads.push(sample);
    }
    let learnt = Vec::from_iter(profile.iter().flat_map(|profile| &profile.elements));
    let mut means = indexmap::IndexMap::<usize, (String, f64, f64)>::from_iter(
        learnt.iter().map(|element| (element.kind, (element.name.clone(), element.per_document, 0.0))),
    );
    samples.means().for_each(|(kind, name, mean)| means.entry(kind).or_insert((name, 0.0, 0.0)).2 = mean);
    report.count = downloads.len() as u64;
    report.coverage = samples.coverage();
    report.restarts = samples.restarts;
    report.means = means.into_values().collect();
    Ok(())
}
