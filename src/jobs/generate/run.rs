//! Where the front ends come in to profile a corpus, or to generate documents like it.

use serde::{Deserialize, Serialize};

use super::batch::Samples;
use super::{Answer, Automata, Generation, Generator, Profile, Statistics, learning, parse_constraints, queries};
use crate::files::documents::{Documents, InputFile};
use crate::files::schema::LoadedSchema;
use crate::jobs::validate::Validator;
use crate::text::{Diagnostic, Source};
use crate::xml::{Externals, ReadOptions};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub settings: Generation,
    pub seed: u64,
}

/// A schema's automata, with what a corpus did in them.
pub struct CorpusModel<'a> {
    schema: &'a LoadedSchema,
    externals: &'a dyn Externals,
    automata: Automata<'a>,
    statistics: Statistics,
    /// Why some documents were left out.
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> CorpusModel<'a> {
    pub fn new(schema: &'a LoadedSchema, externals: &'a dyn Externals, documents: &Documents<'_>) -> Self {
        let automata = Automata::new(if documents.items.is_empty() { schema.for_samples() } else { &schema.compiled });
        let mut statistics = Statistics::new(&automata);
        let mut diagnostics = Vec::new();
        documents.each(|item, content| {
            let options =
                ReadOptions { encoding: item.encoding, externals, dtd: schema.external_subset(), lenient: false };
            diagnostics
                .extend(content.and_then(|content| statistics.add(&automata, &item.name, content, options)).err());
        });
        Self { schema, externals, automata, statistics, diagnostics }
    }

    /// How likely a document is to have something at a path.
    pub fn ask_path(&mut self, path: &str) -> Result<Answer, Diagnostic> {
        learning::maximum_likelihood(&mut self.automata, &self.statistics.counts);
        queries::of_path(&self.automata, &self.statistics, path)
    }

    /// How likely the structure of a document is. It need not be in the corpus.
    pub fn ask_document(&mut self, document: &InputFile) -> Result<Answer, Diagnostic> {
        learning::maximum_likelihood(&mut self.automata, &self.statistics.counts);
        let options = ReadOptions {
            encoding: document.encoding,
            externals: self.externals,
            dtd: self.schema.external_subset(),
            lenient: false,
        };
        let mut own = Statistics::new(&self.automata);
        own.add(&self.automata, &document.name, document.read()?, options)?;
        Ok(queries::of_document(&self.automata, &self.statistics, &own.documents[0]))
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
    let generator = Generator::new(model.automata, &model.statistics, &parsed, &request.settings, request.seed)?;
    Ok(Samples::new(
        Validator::new(model.externals, Some(model.schema)),
        generator,
        !model.statistics.documents.is_empty(),
    ))
}
