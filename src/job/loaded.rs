//! Reading a schema from the user's files, and converting it.

use std::sync::Arc;

use super::input::{Kind, recognize};
use super::library::{Files, Library};
use super::{Format, Output};
use crate::convert::{self, Losses};
use crate::schema::Schema;
use crate::source::{Diagnostic, Source};
use crate::syntax::{self, Written};
use crate::validate::{Compiled, lint};
use crate::xml::dtd::{self, Dtd};
use crate::xml::{self, Encoding, Externals, ReadOptions};

/// A schema without errors.
#[derive(Clone)]
pub struct Loaded {
    pub(crate) compiled: Arc<Compiled>,
    pub(crate) origin: Origin,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub(crate) enum Origin {
    Dtd(Source, Arc<Dtd>),
    /// The DOCTYPE of a document.
    Doctype(Source, Arc<Dtd>),
    Xsd(Vec<Source>),
}

impl Loaded {
    /// `paths` is one DTD, one document with a DOCTYPE, or any number of XSDs that belong together.
    pub fn new(library: &Library<impl Files>, paths: &[String]) -> Result<Self, Vec<Diagnostic>> {
        let sources: Vec<Source> =
            paths.iter().map(|path| library.source(path)).collect::<Result<_, _>>().map_err(|problem| vec![problem])?;
        Self::read(&sources, library)
    }

    pub(crate) fn read(sources: &[Source], externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        let kind = |source: &Source| {
            recognize(&source.name, &source.text.as_bytes()[..source.text.floor_char_boundary(1 << 20)])
        };
        let is_xsd = |source: &Source| kind(source) == Kind::Xsd || source.name.to_ascii_lowercase().ends_with(".xsd");
        match sources {
            _ if sources.iter().all(is_xsd) => {
                Self::compile(syntax::xsd::read(sources, externals), Origin::Xsd(sources.to_vec()))
            }
            [source]
                if source.name.ends_with(".rnc")
                    || source.text.contains("relaxng.org/ns/structure") && kind(source) != Kind::Dtd =>
            {
                Err(vec![Diagnostic::about(&source.name, "RELAX NG can be written but not read; give a DTD or an XSD")])
            }
            [source] if kind(source) == Kind::Document => {
                let dtd = doctype_of(source, externals).map_err(|problem| vec![problem])?;
                Self::compile(read_dtd(&dtd), Origin::Doctype(source.clone(), dtd))
            }
            [source] => Self::read_as(source.clone(), Format::Dtd, externals),
            _ => Err(vec![Diagnostic::about("", "only XSD files can be used together; give one DTD at a time")]),
        }
    }

    /// Reads a main file that is known to be a DTD, or else an XSD.
    pub(super) fn read_as(main: Source, format: Format, externals: &dyn Externals) -> Result<Self, Vec<Diagnostic>> {
        if format == Format::Dtd {
            let dtd = dtd::parse_shared(&main, externals).map_err(|problem| vec![problem])?;
            return Self::compile(read_dtd(&dtd), Origin::Dtd(main, dtd));
        }
        let mains = vec![main];
        Self::compile(syntax::xsd::read(&mains, externals), Origin::Xsd(mains))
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
        Self { compiled: Arc::new(Compiled::new(schema).0), origin: Origin::Xsd(Vec::new()), warnings: Vec::new() }
    }

    pub fn format(&self) -> Format {
        if self.compiled.is_dtd() { Format::Dtd } else { Format::Xsd }
    }

    /// The files that were named, rather than referred to.
    pub(crate) fn mains(&self) -> &[Source] {
        match &self.origin {
            Origin::Dtd(source, _) | Origin::Doctype(source, _) => std::slice::from_ref(source),
            Origin::Xsd(sources) => sources,
        }
    }

    /// Every file that it was read from, the main one first.
    pub(crate) fn whole_sources(&self) -> Vec<Source> {
        let (main, sources) = (&self.mains()[0], &self.compiled.schema.sources);
        let others = sources
            .ids()
            .map(|id| sources.get(id))
            .filter(|source| source.name != main.name && *source.name != *syntax::xsd::BUILT_IN_XML);
        std::iter::once(main).chain(others).cloned().collect()
    }

    /// The paths of the files that it was read from.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.compiled.schema.sources.names()
    }

    /// The warnings from loading, and then what is legal but surely not meant.
    pub fn check(&self) -> Vec<Diagnostic> {
        [self.warnings.clone(), lint(&self.compiled, true)].concat()
    }

    /// As [`Loaded::check`], but only what bears on validation.
    pub fn cautions(&self) -> Vec<Diagnostic> {
        [self.warnings.clone(), lint(&self.compiled, false)].concat()
    }

    pub fn convert(&self, format: Format, file_name: &str) -> Output {
        let (_, written, losses) = rewrite(&self.compiled.schema, format, file_name);
        Output::new(&written, losses)
    }
}

/// Returns the schema as the notation has it, its text, and a warning for each loss.
pub(crate) fn rewrite(original: &Schema, format: Format, file_name: &str) -> (Schema, Written, Vec<Diagnostic>) {
    let mut losses = Losses::default();
    let schema = match format {
        Format::Dtd => convert::for_dtd(original, &mut losses),
        Format::Xsd => convert::for_xsd(original, &mut losses),
        Format::Rng | Format::Rnc => convert::for_relaxng(original, &mut losses),
    };
    let written = format.write(&schema, file_name);
    let losses = losses.into_list().into_iter().chain(written.losses.iter().cloned());
    let mut warnings: Vec<Diagnostic> = Vec::new();
    for warning in losses.map(|loss| original.sources.error_near(loss.span, loss.message).into_warning()) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    (schema, written, warnings)
}

/// The second part of a success holds the warnings.
pub(super) fn compile(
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
    Err(problems)
}

/// A module that is missing would change what is valid, so it is an error here.
pub(super) fn read_dtd(dtd: &Dtd) -> (Schema, Vec<Diagnostic>) {
    let (schema, problems) = syntax::dtd::read(dtd);
    let as_error = |unread: &Diagnostic| Diagnostic { severity: crate::Severity::Error, ..unread.clone() };
    (schema, if dtd.unread.is_empty() { problems } else { dtd.unread.iter().map(as_error).collect() })
}

fn doctype_of(document: &Source, externals: &dyn Externals) -> Result<Arc<Dtd>, Diagnostic> {
    let options = ReadOptions { encoding: Encoding::AlreadyDecoded, externals, ..ReadOptions::default() };
    let prolog = xml::read_prolog(&document.name, document.text.as_bytes(), options)?;
    let declares = |dtd: &Arc<Dtd>| !dtd.elements.is_empty() || !dtd.unread.is_empty();
    prolog.dtd.filter(declares).ok_or_else(|| {
        Diagnostic::about(
            &document.name,
            "this is neither a DTD nor an XSD, nor a document whose DOCTYPE declares elements",
        )
    })
}
