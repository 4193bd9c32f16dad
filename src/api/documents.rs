//! The jobs that make or describe documents.

use std::io::Read;

use super::{Schema, held, only_warnings};
use crate::jobs::generate::{self, CorpusModel, Generation};
use crate::jobs::mapping::{Costs, Mapping};
use crate::jobs::repair::{self, Target};
use crate::notation::Output;
use crate::text::Diagnostic;
use crate::xml::{Encoding, decode_all};

impl Schema {
    /// Makes a document valid, keeping as much of its data as can be kept. A warning marks whatever is lost or made up.
    ///
    /// # Errors
    /// If the document is not well-formed, or no repair is found.
    pub fn repair(&self, name: &str, document: impl Read) -> Result<Output, Vec<Diagnostic>> {
        self.mend(&Target::of_schema(&self.loaded), name, document)
    }

    /// Carries a document of this schema over to a newer one, following the elements that were renamed or moved.
    ///
    /// # Errors
    /// As for [`Schema::repair`].
    pub fn translate(&self, newer: &Schema, name: &str, document: impl Read) -> Result<Output, Vec<Diagnostic>> {
        let mapping = Mapping::between(&self.loaded, &newer.loaded, Costs::default())?;
        self.mend(&Target::of_mapping(&mapping, 0)?, name, document)
    }

    fn mend(&self, target: &Target, name: &str, document: impl Read) -> Result<Output, Vec<Diagnostic>> {
        let mut best = None;
        let keep = |found: repair::Repair| {
            best.get_or_insert(found);
            Ok(())
        };
        let report = decode_all(name, document, Encoding::Detect)
            .and_then(|source| repair::run(&repair::Request::default(), target, source, &self.resolver, keep))
            .map_err(|problem| vec![problem])?;
        let mut diagnostics = only_warnings(report.diagnostics)?;
        let best = best.ok_or_else(|| vec![Diagnostic::about(name, "no repair was found")])?;
        diagnostics.extend(best.steps.iter().filter_map(|step| step.warning(name)).chain(best.revised.warning));
        Ok(Output { files: vec![best.revised.after], diagnostics })
    }

    /// Makes valid documents like those of `corpus`, which are names with their content. With an empty corpus, they
    /// cover as much of the schema as they can. The same `seed` gives the same documents.
    ///
    /// # Errors
    /// If a document of the corpus is not valid, or the schema has no document.
    pub fn generate(
        &self,
        corpus: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
        count: u32,
        seed: u64,
    ) -> Result<Output, Vec<Diagnostic>> {
        let mut model = CorpusModel::new(&self.loaded, &self.resolver, &held(corpus));
        let mut diagnostics = only_warnings(std::mem::take(&mut model.diagnostics))?;
        let request = generate::Request { settings: Generation { count, ..Generation::default() }, seed };
        let samples = generate::run(&request, model, &[]).map_err(|problem| vec![problem])?;
        diagnostics.extend(samples.warnings());
        let files = samples.map(|sample| sample.map(|own| own.file)).collect::<Result<_, _>>();
        Ok(Output { files: files.map_err(|problem| vec![problem])?, diagnostics })
    }

    /// Describes, as text for people, which parts of the schema these documents use, and how often.
    ///
    /// # Errors
    /// If there is no document, or one is not valid.
    pub fn profile(
        &self,
        documents: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Result<String, Vec<Diagnostic>> {
        let mut model = CorpusModel::new(&self.loaded, &self.resolver, &held(documents));
        only_warnings(std::mem::take(&mut model.diagnostics))?;
        let profile = model.profile().ok_or_else(|| vec![Diagnostic::about("", "a profile needs a document")])?;
        Ok(profile.to_string().trim_start().to_owned())
    }
}
