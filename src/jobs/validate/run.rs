//! Where the front ends come in to validate: which schema a document gets, and the verdict.

use std::cell::Cell;
use std::io::Read;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::files::documents::Documents;
use crate::files::schema::{LoadedSchema, Origin, compile, read_dtd};
use crate::files::splitting::{Piecewise, Splittable};
use crate::notation;
use crate::text::{Code, Diagnostic, Source};
use crate::validate::{self, Checked, Compiled, Piece, Schemas, XmlModel, legality};
use crate::xml::dtd::Dtd;
use crate::xml::records::Frame;
use crate::xml::{Cursor, Encoding, ExternalId, Externals, Name, ReadOptions, Tag};

/// How a document fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// It fits its schema.
    Valid,
    /// It is well-formed, but does not fit its schema.
    Invalid,
    /// It is not XML, or could not be read to its end.
    IllFormed,
    /// It is well-formed, but no schema was given and it names none.
    NoSchema,
    /// It is well-formed, but the schema that it names is missing or broken.
    SchemaUnavailable,
}

/// The result of validating one document.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Validation {
    /// The verdict.
    pub verdict: Verdict,
    /// Every error and warning.
    pub diagnostics: Vec<Diagnostic>,
    /// The identity constraints that it breaks, each with the first error.
    #[serde(skip)]
    pub(crate) broken_keys: Vec<(Name, Diagnostic)>,
}

impl Validation {
    pub(crate) fn unreadable(problem: Diagnostic) -> Self {
        Self { verdict: Verdict::IllFormed, diagnostics: vec![problem], broken_keys: Vec::new() }
    }

    /// The first entity that counted as text for want of a file. Under a given schema, no other file can be missing.
    pub(crate) fn unread_entity(&self) -> Option<&Diagnostic> {
        let was_checked = matches!(self.verdict, Verdict::Valid | Verdict::Invalid);
        self.diagnostics.iter().find(|found| was_checked && found.missing.is_some())
    }

    pub(crate) fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|found| found.is_error())
    }
}

type Compilation = Result<(Arc<Compiled>, Vec<Diagnostic>), Vec<Diagnostic>>;

#[derive(Clone)]
enum Named {
    Dtd(Arc<Dtd>),
    Xsds(Vec<Arc<str>>),
    /// By an `xml-model` instruction.
    Model(Arc<str>),
}

/// Validates many documents, and compiles each schema that they name once.
pub struct Validator<'a> {
    resolver: &'a dyn Externals,
    given: Option<&'a LoadedSchema>,
    /// The most recently used last.
    recent: Mutex<Vec<(Named, Compilation)>>,
    /// Errors listed for one document; the rest are counted.
    pub most_errors: usize,
}

struct Choice<'v, 'a> {
    validator: &'v Validator<'a>,
    /// The verdict, should no schema be chosen.
    without_schema: Cell<Verdict>,
}

impl<'v, 'a> Choice<'v, 'a> {
    fn new(validator: &'v Validator<'a>) -> Self {
        Self { validator, without_schema: Cell::new(Verdict::SchemaUnavailable) }
    }

    fn conclude(&self, checked: Checked) -> Validation {
        let verdict = match checked.diagnostics.iter().any(Diagnostic::is_error) {
            _ if !checked.is_well_formed => Verdict::IllFormed,
            _ if !checked.has_schema => self.without_schema.get(),
            true => Verdict::Invalid,
            false => Verdict::Valid,
        };
        Validation { verdict, diagnostics: checked.diagnostics, broken_keys: checked.broken_keys }
    }
}

impl Piecewise for Validator<'_> {
    type Piece = Piece;
    type Whole = Validation;

    fn options(&self, encoding: Encoding) -> ReadOptions<'_> {
        let dtd = self.given.and_then(LoadedSchema::external_subset);
        ReadOptions { encoding, externals: self.resolver, dtd, lenient: false }
    }

    fn suits(&self, document: &Splittable<'_>, frame: &Frame) -> bool {
        self.piece(document, frame, &mut std::io::empty()).is_some()
    }

    fn piece(&self, document: &Splittable<'_>, frame: &Frame, records: &mut dyn Read) -> Option<Piece> {
        Piece::read(document.name, frame, records, self.options(document.encoding), &Choice::new(self))
    }

    fn join(
        &self,
        document: &Splittable<'_>,
        frame: &Frame,
        remainder: &mut dyn Read,
        pieces: &mut dyn Iterator<Item = Option<Piece>>,
    ) -> Option<Validation> {
        let (choice, options) = (Choice::new(self), self.options(document.encoding));
        Some(choice.conclude(validate::join_pieces(document.name, frame, remainder, pieces, options, &choice)?))
    }
}

impl<'a> Validator<'a> {
    /// Without `given`, each document's DOCTYPE, `xsi:schemaLocation` or `xml-model` names its schema.
    pub fn new(resolver: &'a dyn Externals, given: Option<&'a LoadedSchema>) -> Self {
        Self { resolver, given, recent: Mutex::default(), most_errors: 100_000 }
    }

    pub fn validate(&self, name: &str, document: impl Read, encoding: Encoding) -> Validation {
        let choice = Choice::new(self);
        choice.conclude(validate::validate(name, document, self.options(encoding), &choice, self.most_errors))
    }

    pub fn validate_all(&self, documents: &Documents<'_>) -> Vec<Validation> {
        documents.map(|item, content| {
            content.map_or_else(Validation::unreadable, |content| self.validate(&item.name, content, item.encoding))
        })
    }

    fn compiled(&self, named: Named, build: impl FnOnce() -> Compilation) -> Compilation {
        const MOST_KEPT: usize = 16;
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |other: &Named| match (other, &named) {
            (Named::Dtd(other), Named::Dtd(dtd)) => Arc::ptr_eq(other, dtd),
            (Named::Xsds(other), Named::Xsds(paths)) => other == paths,
            (Named::Model(other), Named::Model(path)) => other == path,
            _ => false,
        };
        let known = recent().iter().find(|entry| is_same(&entry.0)).map(|entry| entry.1.clone());
        let compilation = known.unwrap_or_else(|| {
            let (compiled, warnings) = build()?;
            let lints =
                if self.given.is_none() { [warnings, legality::warnings(&compiled)].concat() } else { Vec::new() };
            Ok((compiled, lints))
        });
        let mut recent = recent();
        recent.retain(|entry| !is_same(&entry.0));
        if recent.len() == MOST_KEPT {
            drop(recent.remove(0));
        }
        recent.push((named, compilation.clone()));
        compilation
    }

    fn by_model(&self, href: &str, at: &mut Cursor<'_>) -> Compilation {
        let source =
            self.resolver.open(&ExternalId::of_xsd(href, at.file())).map_err(|problem| match problem.line {
                0 => vec![at.error(0, problem.message).lacking(href)],
                _ => vec![problem],
            })?;
        let read = || {
            LoadedSchema::read(std::slice::from_ref(&source), self.resolver)
                .map(|loaded| (loaded.compiled, loaded.warnings))
        };
        self.compiled(Named::Model(source.name.clone()), read)
    }

    fn by_hints(&self, root: &Tag<'_>, at: &mut Cursor<'_>) -> Option<Compilation> {
        let mut sources: Vec<Source> = Vec::new();
        let mut absent = Vec::new();
        let root_namespace = at.name(root.name).namespace.clone();
        for attribute in root.attributes {
            for (namespace, location) in validate::locations(at.name(attribute.name), root.value(attribute)) {
                match self.resolver.open(&ExternalId::of_xsd(location, at.file())) {
                    Ok(source) => sources.push(source),
                    Err(problem) => {
                        let problem = if problem.line > 0 {
                            problem
                        } else {
                            at.error(attribute.offset, problem.message).lacking(location)
                        };
                        // Only the root's schema is needed for certain; a wildcard may let the others pass.
                        absent.push(if namespace == root_namespace { problem } else { problem.into_warning() });
                    }
                }
            }
        }
        if sources.is_empty() || absent.iter().any(Diagnostic::is_error) {
            return (!absent.is_empty()).then_some(Err(absent));
        }
        let named = Named::Xsds(sources.iter().map(|source| source.name.clone()).collect());
        let compilation = self.compiled(named, || compile(notation::xsd::read(&sources, self.resolver)));
        Some(compilation.map(|(compiled, warnings)| (compiled, [warnings, absent].concat())))
    }
}

impl Schemas for Choice<'_, '_> {
    fn is_given(&self) -> bool {
        self.validator.given.is_some()
    }

    fn choose(
        &self,
        dtd: Option<&Arc<Dtd>>,
        models: &[XmlModel],
        root: &Tag<'_>,
        at: &mut Cursor<'_>,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<Arc<Compiled>> {
        let validator = self.validator;
        let by_dtd = |dtd: &Arc<Dtd>| {
            // The standard counts a fault in the declarations against the document's validity.
            self.without_schema.set(if dtd.unread.is_empty() { Verdict::Invalid } else { Verdict::SchemaUnavailable });
            validator.compiled(Named::Dtd(dtd.clone()), || compile(read_dtd(dtd)))
        };
        let mut followed = None;
        let compilation = match (validator.given, dtd) {
            // An internal subset can change the DTD, through its parameter entities above all.
            (Some(LoadedSchema { origin: Origin::Dtd(_, shared), .. }), Some(own)) if !Arc::ptr_eq(shared, own) => {
                Some(by_dtd(own))
            }
            (Some(given), _) => return Some(given.compiled.clone()),
            (None, Some(dtd)) if !dtd.elements.is_empty() => Some(by_dtd(dtd)),
            (None, _) => validator
                .by_hints(root, at)
                .or_else(|| {
                    followed = models.iter().find(|model| model.is_readable);
                    followed.map(|model| validator.by_model(&model.href, at))
                })
                .or_else(|| dtd.filter(|dtd| !dtd.unread.is_empty()).map(by_dtd)),
        };
        let is_followed = |model: &XmlModel| model.is_readable && followed.is_some_and(|own| own.href == model.href);
        let skipped = models.iter().filter(|model| validator.given.is_none() && !is_followed(model));
        problems.extend(skipped.map(|model| at.error(0, model.excuse()).into_warning()));
        match compilation {
            Some(Ok((compiled, warnings))) => {
                problems.extend(warnings);
                return Some(compiled);
            }
            Some(Err(errors)) => problems.extend(errors),
            None => {
                self.without_schema.set(Verdict::NoSchema);
                problems.push(
                    at.error(0, "the document is well-formed, but no schema was given and it names none")
                        .coded(Code::NoSchema),
                );
            }
        }
        None
    }
}
