//! Inference.

use std::io::Read;

use super::items::Documents;
use super::library::{Files, Library};
use super::loaded::Loaded;
use super::validation::Validator;
use super::{Format, Output, Verdict};
use crate::infer::{self, Dialect, Inferred, Learning};
use crate::source::{Diagnostic, listing};
use crate::summary::{Summary, summarize};
use crate::syntax::Written;
use crate::xml::{Encoding, ReadOptions};

/// What has been learnt from some documents. Its size follows their vocabulary, not their length.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    pub(crate) summary: Summary,
}

pub struct Inference {
    pub inferred: Inferred,
    pub written: Written,
    conflicts: Vec<Diagnostic>,
}

impl Corpus {
    /// A corpus without documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one document, and returns the warnings about it. `name` is used in messages.
    ///
    /// # Errors
    /// If the document is unreadable or not well-formed. It then adds nothing.
    pub fn add(&mut self, name: &str, document: impl Read) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.add_by(name, document, ReadOptions::default())
    }

    /// As [`Corpus::add`], with the entities of whatever DTD `library` has for the document.
    #[doc(hidden)]
    pub fn add_with(
        &mut self,
        name: &str,
        document: impl Read,
        encoding: Encoding,
        library: &Library<impl Files>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.add_by(name, document, ReadOptions { encoding, externals: library, ..ReadOptions::default() })
    }

    fn add_by(
        &mut self,
        name: &str,
        document: impl Read,
        options: ReadOptions<'_>,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (summary, warnings) = summarize(name, document, options)?;
        if self.summary.documents == 0 {
            self.summary = summary;
        } else {
            self.summary.merge(&summary);
        }
        Ok(warnings)
    }

    /// Adds what another corpus has learnt. The order of adding and merging never changes a schema.
    pub fn merge(&mut self, other: &Corpus) {
        self.summary.merge(&other.summary);
    }

    /// How many documents have been added.
    pub fn documents(&self) -> u64 {
        self.summary.documents
    }

    /// Writes a schema that accepts every document added. `file_name` names its main file.
    ///
    /// # Errors
    /// If there are no documents.
    pub fn infer(&self, format: Format, file_name: &str) -> Result<Output, Diagnostic> {
        Ok(self.inference(format, file_name, false, &Learning::default(), &Corpus::new())?.output())
    }

    /// As [`Corpus::infer`], with a choice of learner, documents to reject, and for a destination that takes only `one_file`.
    #[doc(hidden)]
    pub fn infer_with(
        &self,
        (format, file_name, one_file): (Format, &str, bool),
        learning: &Learning,
        rejects: &Documents<'_>,
        library: &Library<impl Files>,
    ) -> Result<Output, Diagnostic> {
        Ok(self.inference_rejecting((format, file_name, one_file), learning, rejects, library)?.output())
    }

    pub(crate) fn inference_rejecting(
        &self,
        (format, file_name, one_file): (Format, &str, bool),
        learning: &Learning,
        rejects: &Documents<'_>,
        library: &Library<impl Files>,
    ) -> Result<Inference, Diagnostic> {
        // As in evolving, a document constrains the learner only once a free run has let it in.
        let (mut guarded, mut known) = (Corpus::new(), std::collections::BTreeSet::new());
        loop {
            let mut inference = self.inference(format, file_name, one_file, learning, &guarded)?;
            if rejects.items.is_empty() {
                return Ok(inference);
            }
            let loaded = Loaded::unwritten(inference.inferred.schema.clone());
            let verdicts = Validator::new(library, Some(&loaded)).validate_all(rejects);
            let admitted = rejects.filter(|index| verdicts[index].verdict == Verdict::Valid);
            let new = admitted.filter(|index| !known.contains(&admitted.items[index].name));
            if new.items.is_empty() {
                let message = "this must be rejected, but the schema accepts it: its sequences of children do not tell it from the other documents";
                inference.conflicts =
                    admitted.items.iter().map(|item| Diagnostic::about(&item.name, message)).collect();
                return Ok(inference);
            }
            new.each(|item, content| {
                _ = content.and_then(|content| guarded.add_with(&item.name, content, item.encoding, library))
            });
            known.extend(new.items.iter().map(|item| item.name.clone()));
        }
    }

    fn inference(
        &self,
        format: Format,
        file_name: &str,
        one_file: bool,
        learning: &Learning,
        rejects: &Corpus,
    ) -> Result<Inference, Diagnostic> {
        if self.summary.documents == 0 {
            return Err(Diagnostic::about("", "there is no readable XML document to learn from"));
        }
        let dialect = match format {
            Format::Dtd => Dialect::Dtd,
            Format::Xsd if one_file => Dialect::SingleXsd,
            Format::Xsd => Dialect::Xsd,
            Format::Rng | Format::Rnc => Dialect::RelaxNg,
        };
        let inferred = infer::infer(&self.summary, &rejects.summary, dialect, learning);
        let written = format.write(&inferred.schema, file_name);
        Ok(Inference { inferred, written, conflicts: Vec::new() })
    }
}

impl Inference {
    pub fn output(&self) -> Output {
        let Inferred { schema, unchecked, loosened, fallbacks, .. } = &self.inferred;
        let mut notes = Vec::new();
        if !unchecked.is_empty() {
            let namespaces = listing(unchecked, "and");
            notes.push(format!(
                "one XSD file cannot describe {namespaces}, so that is left unchecked; -o writes every file"
            ));
        }
        if !loosened.is_empty() {
            let names = listing(loosened.iter().map(|&id| format!("<{}>", schema[id].name)), "and");
            notes.push(format!(
                "{names} allow text and any order, because a DTD must otherwise reject indented documents that say \
                 standalone=\"yes\"; comments in the DTD give the stricter models"
            ));
        }
        if !fallbacks.is_empty() {
            let names = listing(fallbacks.iter().map(|&id| format!("<{}>", schema[id].name)), "and");
            notes.push(format!("the learner found no sound, deterministic model within its budget for {names}; the default learner's is used"));
        }
        Output::new(
            &self.written,
            notes
                .into_iter()
                .map(|note| Diagnostic::about("", note).into_warning())
                .chain(self.conflicts.clone())
                .collect(),
        )
    }
}
