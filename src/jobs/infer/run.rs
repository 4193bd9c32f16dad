//! The job `infer`: follows the hints that the documents allow, keeps out the documents to reject,
//! and checks the schema as written before handing it over.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::hints::{self, Hint};
use super::report::{self, GuessReport, HintReport};
use super::{Corpus, Dialect, Inferred, Learning, Options, Strictness, Style};
use crate::files::documents::Documents;
use crate::files::resolver::{Files, Resolver};
use crate::files::schema::LoadedSchema;
use crate::jobs::validate::{Validator, Verdict};
use crate::notation::{self, Format, Output, Written};
use crate::text::{Diagnostic, Source};
use crate::xml::ReadOptions;

#[derive(Clone, Serialize, Deserialize)]
pub struct Request {
    pub format: Format,
    /// The name of the main file.
    pub file_name: String,
    /// Whether the destination takes only one file, as a pipe does.
    pub one_file: bool,
    pub learning: Learning,
    pub style: Option<Style>,
    pub hints: Hints,
}

/// The hints of one file.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "HintsFile", into = "HintsFile")]
pub struct Hints {
    pub(super) file: HintsFile,
    pub(super) list: Vec<Hint>,
    /// One for each line that is not a hint.
    pub errors: Vec<Diagnostic>,
}

/// Hints as they are written, and as a request carries them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct HintsFile {
    pub name: String,
    text: String,
}

impl From<HintsFile> for Hints {
    fn from(file: HintsFile) -> Self {
        Self::parse(&Source::new(&file.name, &file.text))
    }
}

impl From<Hints> for HintsFile {
    fn from(hints: Hints) -> Self {
        hints.file
    }
}

/// What the job reads besides the corpus.
pub struct Sources<'a, F> {
    /// The corpus's documents. They are read again only to test a hint.
    pub documents: &'a Documents<'a>,
    pub rejects: &'a Documents<'a>,
    pub resolver: &'a Resolver<F>,
}

pub struct Report {
    pub(crate) inferred: Inferred,
    pub(crate) written: Written,
    pub guesses: Vec<GuessReport>,
    pub hints: Vec<HintReport>,
    /// About the result as a whole.
    notes: Vec<Diagnostic>,
}

impl Request {
    pub fn new(format: Format, file_name: &str) -> Self {
        Self {
            format,
            file_name: file_name.to_owned(),
            one_file: false,
            learning: Learning::default(),
            style: None,
            hints: Hints::default(),
        }
    }

    fn options<'h>(&self, hints: &'h [Hint]) -> Options<'h> {
        let dialect = match self.format {
            Format::Dtd => Dialect::Dtd,
            Format::Xsd => Dialect::Xsd,
            Format::Rng | Format::Rnc => Dialect::RelaxNg,
        };
        Options { dialect, learning: self.learning, style: self.style, hints }
    }

    fn write(&self, inferred: &Inferred) -> Written {
        match self.format {
            Format::Xsd if self.style.is_some_and(Style::copies_types) => {
                notation::xsd::write_with_copies(&inferred.schema, &self.file_name)
            }
            format => format.write(&inferred.schema, &self.file_name),
        }
    }
}

impl Hints {
    pub fn parse(source: &Source) -> Self {
        let (list, errors) = hints::parse(source);
        Self { file: HintsFile { name: source.name.to_string(), text: source.text.to_string() }, list, errors }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

pub fn run(corpus: &Corpus, request: &Request, sources: &Sources<'_, impl Files>) -> Result<Report, Diagnostic> {
    let mut attempt = Attempt::new(corpus, request)?;
    let mut guarded_names = BTreeSet::new();
    loop {
        let inferred = attempt.infer(request.options(&attempt.hints));
        if attempt.refuse_contradicted_hints(&inferred, sources) {
            continue;
        }
        // As in evolving, a document constrains the learner only once a free run has let it in.
        let admitted = admitted(&inferred, sources);
        let new = admitted.filter(|index| !guarded_names.contains(&admitted.items[index].name));
        if new.items.is_empty() {
            let mut inference = attempt.finish(inferred)?;
            let message = "this must be rejected, but the schema accepts it: its sequences of children do not tell it from the other documents";
            inference.notes.extend(admitted.items.iter().map(|item| Diagnostic::about(&item.name, message)));
            return Ok(inference);
        }
        new.each(|item, content| {
            _ = content
                .and_then(|content| attempt.guarded.add_with(&item.name, content, item.encoding, sources.resolver))
        });
        guarded_names.extend(new.items.iter().map(|item| item.name.clone()));
    }
}

/// For a request without hints, which needs no document to be read again.
pub(super) fn unhinted(corpus: &Corpus, request: &Request) -> Result<Report, Diagnostic> {
    let attempt = Attempt::new(corpus, request)?;
    attempt.finish(attempt.infer(request.options(&[])))
}

/// The documents to reject that the schema accepts.
fn admitted<'a>(inferred: &Inferred, sources: &Sources<'a, impl Files>) -> Documents<'a> {
    if sources.rejects.items.is_empty() {
        return sources.rejects.clone();
    }
    let loaded = LoadedSchema::unwritten(inferred.schema.clone());
    let verdicts = Validator::new(sources.resolver, Some(&loaded)).validate_all(sources.rejects);
    sources.rejects.filter(|index| verdicts[index].verdict == Verdict::Valid)
}

struct Attempt<'a> {
    corpus: &'a Corpus,
    request: &'a Request,
    /// Those that have not been refused.
    hints: Vec<Hint>,
    /// By the hint's line, what a document has against it.
    refusals: BTreeMap<u64, Diagnostic>,
    /// The documents to reject that the learner must take care to keep out.
    guarded: Corpus,
}

impl<'a> Attempt<'a> {
    fn new(corpus: &'a Corpus, request: &'a Request) -> Result<Self, Diagnostic> {
        if corpus.documents() == 0 {
            return Err(Diagnostic::about("", "there is no readable XML document to learn from"));
        }
        let hints = request.hints.list.clone();
        Ok(Self { corpus, request, hints, refusals: BTreeMap::new(), guarded: Corpus::new() })
    }

    fn infer(&self, options: Options<'_>) -> Inferred {
        super::infer(&self.corpus.summary, &self.guarded.summary, options)
    }

    /// Says whether any was refused.
    fn refuse_contradicted_hints(&mut self, inferred: &Inferred, sources: &Sources<'_, impl Files>) -> bool {
        let claims = &inferred.effects.claims;
        if claims.is_empty() {
            return false;
        }
        let found = sources.documents.map(|item, content| {
            let options =
                ReadOptions { encoding: item.encoding, externals: sources.resolver, ..ReadOptions::default() };
            content.map(|content| hints::find_contradictions(&inferred.summary, claims, &item.name, content, options))
        });
        let before = self.hints.len();
        for contradiction in found.into_iter().flatten().flatten() {
            self.refusals.entry(contradiction.line).or_insert(contradiction.finding);
        }
        self.hints.retain(|hint| !self.refusals.contains_key(&hint.line));
        self.hints.len() < before
    }

    fn finish(&self, inferred: Inferred) -> Result<Report, Diagnostic> {
        let options = self.request.options(&self.hints);
        let hints = report::hints(&self.request.hints, &inferred.effects, &self.refusals);
        let mut inference = self.checked(inferred, options)?;
        if self.request.one_file && inference.written.files.len() > 1 {
            let options = Options { dialect: Dialect::SingleXsd, ..options };
            let mut partial = self.infer(options);
            report::document_unchecked_children(&mut partial, &inference.inferred);
            inference = self.checked(partial, options)?;
        }
        Ok(Report { hints, ..inference })
    }

    /// If the schema fails its check, one without guesses is tried in its place.
    fn checked(&self, inferred: Inferred, options: Options<'_>) -> Result<Report, Diagnostic> {
        let fault = match self.written(inferred) {
            Ok(inference) => return Ok(inference),
            Err(fault) => fault,
        };
        let learning = Learning { strictness: Strictness::Strict, ..Learning::default() };
        match self.written(self.infer(Options { learning, ..options })) {
            Ok(mut inference) => {
                let message = format!("the first schema failed its check, so this is a strict one: {}", fault.message);
                inference.notes.push(Diagnostic::about("", message).into_warning());
                Ok(inference)
            }
            Err(_) => Err(Diagnostic::about("", format!("no sound schema was found: {}", fault.message))),
        }
    }

    /// Writes the schema, reads it back, and tests that against the summary.
    fn written(&self, inferred: Inferred) -> Result<Report, Diagnostic> {
        let written = self.request.write(&inferred);
        let loaded = match self.request.format {
            Format::Dtd | Format::Xsd => {
                let files = Output::new(&written, Vec::new()).files;
                LoadedSchema::reread(&files, self.request.format).map_err(|mut problems| problems.remove(0))?
            }
            // The check needs the exact model, and reading a grammar back may widen it.
            Format::Rng | Format::Rnc => LoadedSchema::unwritten(inferred.schema.clone()),
        };
        super::check(&inferred.summary, &loaded.compiled, &self.hints)
            .map_err(|fault| Diagnostic::about("", fault.to_string()))?;
        let guesses = report::guesses(&inferred);
        let notes = report::notes(&inferred);
        Ok(Report { inferred, written, guesses, hints: Vec::new(), notes })
    }
}

impl Report {
    /// The messages about the result and the hints. The guesses are not among them.
    pub fn notes(&self) -> Vec<Diagnostic> {
        self.hints.iter().filter_map(|hint| hint.problem.clone()).chain(self.notes.iter().cloned()).collect()
    }

    /// Whether some namespaces are left unchecked so that the schema fits in one file.
    pub fn is_cut_to_one_file(&self) -> bool {
        !self.inferred.unchecked.is_empty()
    }

    /// A warning for each kind of guess that `is_wanted`.
    pub fn guess_warnings(&self, is_wanted: impl Fn(super::GuessKind) -> bool) -> Vec<Diagnostic> {
        report::guess_warnings(self.guesses.iter().filter(|guess| is_wanted(guess.kind)))
    }

    /// The files, with every message.
    pub fn output(&self) -> Output {
        Output::new(&self.written, [self.notes(), self.guess_warnings(|_| true)].concat())
    }
}
