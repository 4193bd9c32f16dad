//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use schemant::{Diagnostic, Format};

#[derive(Parser)]
#[command(version, about = "Infers, validates and converts XML schemas. Nothing is ever fetched from the network.")]
#[command(after_help = "Exit status: 0 yes, 1 no (a document is invalid or ill-formed), 2 could not run.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object with the result and every message
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a schema that accepts all the given documents
    #[command(
        after_help = "Examples:\n  schemant infer docs/ -o schema.xsd\n  schemant infer feed.xml.gz --format rnc"
    )]
    Infer(Infer),
    /// Check documents against a DTD or an XSD, or check a schema alone
    #[command(
        after_help = "Examples:\n  schemant validate --schema book.xsd docs/\n  schemant validate article.xml\n  \
        schemant validate --schema book.dtd"
    )]
    Validate(Validate),
    /// Write a DTD or an XSD in another notation, and list what that cannot say
    #[command(
        after_help = "Examples:\n  schemant convert book.dtd -o book.xsd\n  schemant convert book.xsd --format rnc"
    )]
    Convert(Convert),
}

#[derive(Args)]
pub struct Infer {
    /// Files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub references: References,
}

#[derive(Args)]
pub struct Validate {
    /// Files, folders, .gz or .zip; - is standard input. Without any, the schema itself is checked
    #[arg(required_unless_present = "schema", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, or an XSD (repeat it for XSDs that belong together) [default: what each document names]
    #[arg(short, long, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub references: References,
}

#[derive(Args)]
pub struct Convert {
    /// A DTD, a document with an internal subset, or XSDs that belong together
    #[arg(required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub references: References,
}

#[derive(Args)]
pub struct Destination {
    /// Where to write the schema; companion files go beside it [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    output: Option<PathBuf>,
    /// The notation to write [default: by OUT's extension, or xsd]
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,
}

#[derive(Args)]
pub struct References {
    /// Also follow references into this folder
    #[arg(long, value_name = "FOLDER")]
    pub allow: Vec<PathBuf>,
    /// Resolve public identifiers and URLs with this OASIS catalog
    #[arg(long, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.extension()));
    names.try_map(|name| Format::from_extension(&name).ok_or("unknown format"))
}

impl Destination {
    pub fn path(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// The format, and the name of the main file.
    pub fn target(&self) -> Result<(Format, String), Diagnostic> {
        let Some(path) = self.path() else {
            let format = self.format.unwrap_or(Format::Xsd);
            return Ok((format, format!("schema.{}", format.extension())));
        };
        let fail = |message| Diagnostic::about(&path.to_string_lossy(), message);
        let name =
            path.file_name().filter(|_| !path.is_dir()).ok_or_else(|| fail("OUT must be a file, not a folder"))?;
        let by_extension = path.extension().and_then(|extension| Format::from_extension(&extension.to_string_lossy()));
        let format = self
            .format
            .or(by_extension)
            .ok_or_else(|| fail("end the name in .xsd, .dtd, .rng or .rnc, or give --format"))?;
        Ok((format, name.to_string_lossy().into_owned()))
    }
}
