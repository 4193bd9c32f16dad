//! Flags that several commands have.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use schemant::frontend::AntSettings;
use schemant::frontend::paths::without_gz;
use schemant::{Diagnostic, Format};

use crate::writer::Target;

#[derive(Args)]
pub struct Destination {
    /// Where to write the schema; companion files go beside it [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    output: Option<PathBuf>,
    /// The notation to write [default: by OUT's extension; else xsd, or dtd for a merge of DTDs]
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,
}

/// By its extension, before any `.gz`.
pub fn format_of(path: &Path) -> Option<Format> {
    Format::from_extension(without_gz(&path.file_name()?.to_string_lossy()).rsplit_once('.')?.1)
}

impl Destination {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    /// The format, and the name of the main file.
    pub fn target(&self) -> Result<(Format, String), Diagnostic> {
        self.target_or(Format::Xsd)
    }

    /// `usual` is the format for standard output.
    pub fn target_or(&self, usual: Format) -> Result<(Format, String), Diagnostic> {
        let Some(path) = self.path().filter(|path| !Target::is_stream(path) || format_of(path).is_some()) else {
            let format = self.format.unwrap_or(usual);
            return Ok((format, format!("schema.{}", format.extension())));
        };
        let fail = |message| Diagnostic::about(&path.to_string_lossy(), message);
        let name =
            path.file_name().filter(|_| !path.is_dir()).ok_or_else(|| fail("OUT must be a file, not a folder"))?;
        let format = self
            .format
            .or(format_of(path))
            .ok_or_else(|| fail("end the name in .xsd, .dtd, .rng or .rnc, or give --format"))?;
        Ok((format, name.to_string_lossy().into_owned()))
    }
}

#[derive(Args, Default)]
pub struct References {
    /// Also let documents refer to files in this folder
    #[arg(long, value_name = "FOLDER")]
    pub allow: Vec<PathBuf>,
    /// Resolve public identifiers and URLs with this OASIS catalog, before those in XML_CATALOG_FILES
    #[arg(long, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Ant colony")]
pub struct Colony {
    /// Starts the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Ants in each iteration
    #[arg(long, value_name = "N", default_value_t = AntSettings::default().ants)]
    ants: u32,
    /// The most moves that one ant makes
    #[arg(long, value_name = "N", default_value_t = AntSettings::default().steps)]
    steps: u32,
    /// Rounds of ants
    #[arg(long, value_name = "N", default_value_t = AntSettings::default().iterations)]
    iterations: u32,
    /// Stop at a description this short
    #[arg(long, value_name = "BITS", default_value_t = AntSettings::default().threshold)]
    threshold: f64,
}

impl Colony {
    pub fn settings(&self) -> AntSettings {
        let &Self { ants, steps, iterations, threshold, .. } = self;
        AntSettings { ants, steps, iterations, threshold, ..AntSettings::default() }
    }
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.extension()));
    names.try_map(|name| Format::from_extension(&name).ok_or("unknown format"))
}

pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    names.try_map(|name| choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown choice"))
}
