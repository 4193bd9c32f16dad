//! Where the front ends come in to profile a corpus, or to generate documents like it.

use serde::{Deserialize, Serialize};

use super::{Automata, Generation, Generator, Profile, Statistics, parse_constraints};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::jobs::validate::{Validator, Verdict};
use crate::notation::OutputFile;
use crate::text::{Diagnostic, Source};
use crate::xml::{Encoding, Externals, NoExternals, ReadOptions};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub settings: Generation,
    pub seed: u64,
}

/// A schema's automata, with what a corpus did in them.
pub struct CorpusModel<'a> {
    schema: &'a LoadedSchema,
    automata: Automata<'a>,
    statistics: Statistics,
    /// Why some documents were left out.
    pub diagnostics: Vec<Diagnostic>,
}

/// An iterator that draws the requested documents one at a time.
pub struct Samples<'a> {
    schema: &'a LoadedSchema,
    generator: Generator<'a>,
    count: u32,
    pub drawn: u32,
    pub restarts: u64,
    /// By kind.
    census: Vec<u64>,
}

impl<'a> CorpusModel<'a> {
    pub fn new(schema: &'a LoadedSchema, externals: &dyn Externals, documents: &Documents<'_>) -> Self {
        let automata = Automata::new(&schema.compiled);
        let mut statistics = Statistics::new(&automata);
        let mut diagnostics = Vec::new();
        documents.each(|item, content| {
            let options =
                ReadOptions { encoding: item.encoding, externals, dtd: schema.external_subset(), lenient: false };
            diagnostics
                .extend(content.and_then(|content| statistics.add(&automata, &item.name, content, options)).err());
        });
        Self { schema, automata, statistics, diagnostics }
    }

    /// `None` without documents.
    pub fn profile(&mut self) -> Option<Profile> {
        (!self.statistics.documents.is_empty()).then(|| Profile::new(&mut self.automata, &self.statistics))
    }
}

/// The samples are drawn one at a time, as they are asked for. `constraints` are files, besides the schema's own keys.
pub fn run<'a>(request: &Request, model: CorpusModel<'a>, constraints: &[Source]) -> Result<Samples<'a>, Diagnostic> {
    let mut parsed = Vec::new();
    for source in constraints {
        parsed.extend(parse_constraints(source)?);
    }
    let census = vec![0; model.automata.kinds.len()];
    let generator = Generator::new(model.automata, &model.statistics, &parsed, &request.settings, request.seed)?;
    Ok(Samples { schema: model.schema, generator, count: request.settings.count, drawn: 0, restarts: 0, census })
}

impl Samples<'_> {
    /// Each element that has been drawn, by its kind and its name, with how many a document has on average.
    pub(crate) fn means(&self) -> impl Iterator<Item = (usize, String, f64)> {
        let drawn = self.census.iter().enumerate().filter(|(_, count)| **count > 0);
        drawn.map(|(kind, &count)| {
            (kind, self.generator.automata().name(kind).to_string(), count as f64 / f64::from(self.drawn))
        })
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<OutputFile, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_valid = |text: &str| {
            Validator::new(&NoExternals, Some(self.schema))
                .validate("", text.as_bytes(), Encoding::AlreadyDecoded)
                .verdict
                == Verdict::Valid
        };
        let drawn = (self.drawn < self.count).then(|| self.generator.draw(self.drawn, &is_valid))?;
        self.drawn += 1;
        Some(drawn.map(|sample| {
            self.restarts += u64::from(sample.restarts);
            self.census.iter_mut().zip(sample.census).for_each(|(sum, more)| *sum += u64::from(more));
            OutputFile::new(&format!("sample-{:01$}.xml", self.drawn, self.count.to_string().len()), sample.text)
        }))
    }
}
