//! Reading a schema from the user's files.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::input::{Kind, kind_of};
use super::paths::{common_folder, normalize};
use super::resolver::{Files, Resolver};
use crate::notation::xsd::Trees;
use crate::notation::{self, Format, OutputFile, relaxng};
use crate::schema::{Annotations, Schema};
use crate::text::{Code, Diagnostic, Severity, Source};
use crate::validate::{Compiled, legality, lint};
use crate::xml::dtd::{self, Dtd};
use crate::xml::{self, Encoding, Externals, ReadOptions};

/// A schema without errors.
#[derive(Clone)]
pub struct LoadedSchema {
    pub(crate) compiled: Arc<Compiled>,
    pub(crate) origin: Origin,
    pub(crate) warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub(crate) enum Origin {
    Dtd(Source, Arc<Dtd>),
    /// The DOCTYPE of a document.
    Doctype(Source, Arc<Dtd>),
    Xsd(Vec<Source>, Trees),
    RelaxNg(Source, Arc<relaxng::Details>),
}

impl LoadedSchema {
    /// `paths` is one DTD or RELAX NG grammar, one document with a DOCTYPE, or any number of XSDs that belong together.
    pub fn new(resolver: &Resolver<impl Files>, paths: &[String]) -> Result<Self, Vec<Diagnostic>> {
        let sources: Vec<Source> = paths
            .iter()
            .map(|path| resolver.named_schema(path))
            .collect::<Result<_, _>>()
            .map_err(|problem| vec![problem])?;
        Self::read(&sources, resolver)
    }

    pub(crate) fn read(sources: &[Source], externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        // A file that is not what its name says gets the errors of the notation that was meant.
        let is_meant_as = |source: &Source, kind, extension| {
            kind_of(source) == kind || source.name.to_ascii_lowercase().ends_with(extension)
        };
        match sources {
            _ if sources.iter().all(|source| is_meant_as(source, Kind::Xsd, ".xsd")) => {
                Self::read_xsd(sources.to_vec(), externals, Trees::default())
            }
            [source] if is_meant_as(source, Kind::RelaxNg, ".rng") => Self::read_relaxng(source, externals),
            [source] if kind_of(source) == Kind::Document => {
                let dtd = doctype_of(source, externals).map_err(|problem| vec![problem])?;
                Self::compile(read_dtd(&dtd), Origin::Doctype(source.clone(), dtd))
            }
            [source] => Self::read_as(source.clone(), Format::Dtd, externals),
            _ => Err(vec![Diagnostic::about(
                "",
                "only XSD files can be used together; give one DTD or grammar at a time",
            )]),
        }
    }

    /// Reads a main file that is known to be a DTD, or else an XSD.
    fn read_as(main: Source, format: Format, externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        if format == Format::Dtd {
            let dtd =
                dtd::parse_shared(&main, externals).map_err(|problem| vec![problem.coded(Code::InvalidSchema)])?;
            return Self::compile(read_dtd(&dtd), Origin::Dtd(main, dtd));
        }
        Self::read_xsd(vec![main], externals, Trees::default())
    }

    fn read_relaxng(main: &Source, externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        let relaxng::Reading { grammar, schema, details, warnings } =
            relaxng::read(main, externals).map_err(|problem| vec![problem.coded(Code::InvalidSchema)])?;
        let (mut compiled, faults) = Compiled::new(schema);
        compiled.grammar = Some(grammar);
        if !faults.is_empty() {
            return Err(faults.into_iter().map(|fault| fault.coded(Code::InvalidSchema)).collect());
        }
        Ok(Self { compiled: Arc::new(compiled), origin: Origin::RelaxNg(main.clone(), Arc::new(details)), warnings })
    }

    /// Where the common model of a RELAX NG grammar accepts more than the grammar does.
    pub fn widenings(&self) -> &[Diagnostic] {
        self.relaxng().map_or(&[], |details| &details.widenings)
    }

    /// The model to make documents from.
    pub(crate) fn for_samples(&self) -> &Compiled {
        match (&self.origin, &self.compiled.grammar) {
            (Origin::RelaxNg(_, details), Some(grammar)) => details.narrowed(grammar),
            _ => &self.compiled,
        }
    }

    pub(crate) fn relaxng(&self) -> Option<&relaxng::Details> {
        if let Origin::RelaxNg(_, details) = &self.origin { Some(details) } else { None }
    }

    pub(crate) fn is_relaxng(&self) -> bool {
        self.relaxng().is_some()
    }

    fn read_xsd(mains: Vec<Source>, externals: &dyn Externals, mut trees: Trees) -> Result<Self, Vec<Diagnostic>> {
        let read = notation::xsd::read_again(&mains, externals, &mut trees);
        Self::compile(read, Origin::Xsd(mains, trees))
    }

    /// Reads this schema again, after some of its files have changed.
    pub(crate) fn revised(&self, mains: Vec<Source>, externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        match &self.origin {
            Origin::Xsd(_, trees) => Self::read_xsd(mains, externals, trees.clone()),
            Origin::Dtd(..) | Origin::Doctype(..) | Origin::RelaxNg(..) => Self::read(&mains, externals),
        }
    }

    fn compile(read: (Schema, Vec<Diagnostic>), origin: Origin) -> Result<Self, Vec<Diagnostic>> {
        let (compiled, warnings) = compile(read)?;
        let mut loaded = Self { compiled, origin, warnings };
        loaded.warnings.extend(loaded.emptiness());
        Ok(loaded)
    }

    /// An empty file is a legal DTD, and what a failed download leaves.
    fn emptiness(&self) -> Option<Diagnostic> {
        let main = self.mains().first().filter(|_| self.format() == Format::Dtd)?;
        self.compiled.schema.elements.is_empty().then(|| main.error(0, "this DTD declares no element").into_warning())
    }

    /// For validating with a schema that has no text.
    pub(crate) fn unwritten(schema: Schema) -> Self {
        Self {
            compiled: Arc::new(Compiled::new(schema).0),
            origin: Origin::Xsd(Vec::new(), Trees::default()),
            warnings: Vec::new(),
        }
    }

    /// Leaves a DTD's text out, so that its default attributes are not added to documents.
    pub(crate) fn without_text(&self) -> Self {
        Self { origin: Origin::Xsd(Vec::new(), Trees::default()), ..self.clone() }
    }

    pub fn format(&self) -> Format {
        match &self.origin {
            Origin::RelaxNg(main, ..) if relaxng::is_compact(main) => Format::Rnc,
            Origin::RelaxNg(..) => Format::Rng,
            _ if self.compiled.capabilities().doctype => Format::Dtd,
            _ => Format::Xsd,
        }
    }

    /// An XSD's annotations as they are written.
    pub(crate) fn annotations(&self) -> Annotations {
        match &self.origin {
            Origin::Xsd(_, trees) => notation::xsd::annotations(trees, &self.compiled.schema.sources),
            Origin::Dtd(..) | Origin::Doctype(..) | Origin::RelaxNg(..) => Annotations::new(),
        }
    }

    /// The files that were named, rather than referred to.
    pub(crate) fn mains(&self) -> &[Source] {
        match &self.origin {
            Origin::Dtd(source, _) | Origin::Doctype(source, _) | Origin::RelaxNg(source, ..) => {
                std::slice::from_ref(source)
            }
            Origin::Xsd(sources, _) => sources,
        }
    }

    /// Every file that it was read from, the main one first.
    pub(crate) fn whole_sources(&self) -> Vec<Source> {
        let main = &self.mains()[0];
        let sources = &self.compiled.schema.sources;
        let others = sources
            .ids()
            .map(|id| sources.get(id))
            .filter(|source| source.name != main.name && *source.name != *notation::xsd::BUILT_IN_XML);
        std::iter::once(main).chain(others).cloned().collect()
    }

    pub fn main_path(&self) -> &str {
        &self.mains()[0].name
    }

    /// The path of each of its files, the main one first, from the innermost folder that holds them all.
    pub fn layout(&self, externals: &dyn Externals) -> Vec<String> {
        let places = Vec::from_iter(self.whole_sources().iter().map(|source| externals.absolute(&source.name)));
        let folder = common_folder(places.iter().map(String::as_str));
        places.iter().map(|place| place[folder.len()..].to_owned()).collect()
    }

    /// The paths of the files that it was read from.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.compiled.schema.sources.names()
    }

    /// Whatever breaks the standard, as errors. Then warnings about what is legal but surely not meant.
    pub fn check(&self) -> Vec<Diagnostic> {
        // XML leaves it to each validator whether to refuse an ambiguous model in a DTD.
        let graded = |found: Diagnostic| match found.code {
            Code::InvalidSchema | Code::AmbiguousModel if self.format() == Format::Xsd => {
                Diagnostic { severity: Severity::Error, ..found }
            }
            _ => found,
        };
        self.usage_warnings().into_iter().chain(lint(&self.compiled)).map(graded).collect()
    }

    /// Whether validators that apply every rule of its notation would take it.
    pub(crate) fn is_legal(&self) -> bool {
        self.compiled.violations().is_empty() && self.warnings.iter().all(|found| found.code != Code::InvalidSchema)
    }

    /// As [`LoadedSchema::check`], but only what bears on using the schema, and all of it as warnings.
    pub fn usage_warnings(&self) -> Vec<Diagnostic> {
        [self.warnings.clone(), legality::warnings(&self.compiled)].concat()
    }

    /// Reads files that are decoded already, whatever they declare. The first is the main one.
    pub(crate) fn from_texts(files: &[OutputFile]) -> Result<Self, Vec<Diagnostic>> {
        let main = files.first().map(|main| normalize(&main.name)).unwrap_or_default();
        Self::new(&in_memory(files), &[main])
    }

    /// Reads files that were just written in `format`, whatever their names.
    pub(crate) fn reread(files: &[OutputFile], format: Format) -> Result<Self, Vec<Diagnostic>> {
        let resolver = in_memory(files);
        let main = resolver.named_schema(&normalize(&files[0].name)).map_err(|problem| vec![problem])?;
        Self::read_as(main, format, &resolver)
    }

    pub(crate) fn external_subset(&self) -> Option<&Source> {
        if let Origin::Dtd(source, _) = &self.origin { Some(source) } else { None }
    }
}

fn in_memory(files: &[OutputFile]) -> Resolver<BTreeMap<String, String>> {
    let texts = BTreeMap::from_iter(files.iter().map(|file| (normalize(&file.name), file.text.clone())));
    let paths = Vec::from_iter(texts.keys().cloned());
    Resolver::new(texts, paths.iter().map(String::as_str))
}

/// The second part of a success holds the warnings.
pub(crate) fn compile(
    (schema, mut problems): (Schema, Vec<Diagnostic>),
) -> Result<(Arc<Compiled>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let is_sound = |problems: &[Diagnostic]| !problems.iter().any(Diagnostic::is_error);
    if is_sound(&problems) {
        let (compiled, faults) = Compiled::new(schema);
        problems.extend(faults);
        if is_sound(&problems) {
            return Ok((Arc::new(compiled), problems));
        }
    }
    let coded = |problem: Diagnostic| if problem.is_error() { problem.coded(Code::InvalidSchema) } else { problem };
    Err(problems.into_iter().map(coded).collect())
}

/// A module that is missing would change what is valid, so it is an error here.
pub(crate) fn read_dtd(dtd: &Dtd) -> (Schema, Vec<Diagnostic>) {
    let (schema, problems) = notation::dtd::read(dtd);
    let as_error = |unread: &Diagnostic| Diagnostic { severity: Severity::Error, ..unread.clone() };
    (schema, if dtd.unread.is_empty() { problems } else { dtd.unread.iter().map(as_error).collect() })
}

fn doctype_of(document: &Source, externals: &dyn Externals) -> Result<Arc<Dtd>, Diagnostic> {
    let options = ReadOptions { encoding: Encoding::AlreadyDecoded, externals, ..ReadOptions::default() };
    let prolog = xml::read_prolog(&document.name, document.text.as_bytes(), options)?;
    let declares = |dtd: &Arc<Dtd>| !dtd.elements.is_empty() || !dtd.unread.is_empty();
    prolog.dtd.filter(declares).ok_or_else(|| {
        Diagnostic::about(
            &document.name,
            "this is neither a DTD, an XSD or RELAX NG, nor a document whose DOCTYPE declares elements",
        )
    })
}
