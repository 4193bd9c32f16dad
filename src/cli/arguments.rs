//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use schemant::frontend::evolve::{DEFAULT_BUDGET, Method, Options, Tightening};
use schemant::frontend::infer::{Learner, Learning, Strictness, Style};
use schemant::frontend::{AntSettings, DieSettings, SillaSettings};
use schemant::{Diagnostic, Format};

use crate::compare::{Diff, Merge};
use crate::generate::{Generate, Profile};
use crate::mapping::{MappingCommand, MappingFile};
use crate::repair::{Repair, Translate};
use crate::run::Run;

#[derive(Parser)]
#[command(
    version,
    about = "Infers, evolves, merges and explains XML schemas. Nothing is ever fetched from the network."
)]
#[command(
    after_help = "Exit status: 0 yes, 1 no (invalid or ill-formed, a breaking change, no solution), 2 could not run."
)]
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
        after_help = "Examples:\n  schemant infer docs/ -o schema.xsd\n  schemant infer feed.xml.gz --format rnc\n  \
        schemant infer docs/ --hints schema.hints --style salami-slice -o schema.xsd"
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
    /// Patch a schema, as little as will do, so that it accepts the documents too
    #[command(after_help = "Examples:\n  schemant evolve --schema book.dtd new/ -o book.dtd\n  \
        schemant evolve --schema book.xsd new/ --reject bad/ --patch\n  schemant evolve --schema book.dtd --log edits.log")]
    Evolve(Evolve),
    /// Narrow a schema to what the documents use; other documents may then fail
    #[command(after_help = "Examples:\n  schemant tighten --schema book.dtd docs/ --patch\n  \
        schemant tighten --schema book.xsd docs/ --only prune,bounds -o tight.xsd")]
    Tighten(Tighten),
    /// Unite schemas into the least one that accepts all their documents
    #[command(after_help = "Example:\n  schemant merge patients.dtd bills.xsd -o hospital.xsd --mapping hospital.json")]
    Merge(Merge),
    /// Decide whether every document of OLD is valid against NEW; exit 1 if not
    #[command(after_help = "Example:\n  schemant diff v1/book.xsd v2/book.xsd --witnesses broken/")]
    Diff(Diff),
    /// Make a document valid with the fewest edits
    #[command(after_help = "Examples:\n  schemant repair --schema book.dtd draft.xml -o draft.xml\n  \
        schemant repair --schema book.dtd draft.xml --all --max-cost 3 -o repairs/")]
    Repair(Repair),
    /// Carry a document along a mapping, in either direction
    #[command(after_help = "Example:\n  schemant translate --mapping hospital.json record.xml --to patients.dtd")]
    Translate(Translate),
    /// Apply, invert or compose mappings
    #[command(subcommand)]
    Mapping(MappingCommand),
    /// Describe how a corpus uses its schema
    #[command(after_help = "Examples:\n  schemant profile --schema book.dtd docs/ --versus other.dtd\n  \
        schemant profile --schema book.dtd docs/ --suggest > book.constraints")]
    Profile(Profile),
    /// Make valid test documents, like a corpus if one is given
    #[command(after_help = "Examples:\n  schemant generate --schema book.xsd --count 100 -o samples/\n  \
        schemant generate --schema book.dtd docs/ --synthetic --constraints book.constraints")]
    Generate(Generate),
    /// Replay a project file or a share link from the page
    #[command(after_help = "Example:\n  schemant run schemant-project.json -o result/")]
    Run(Run),
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = "Example:\n  source <(schemant completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Infer {
    /// Files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    /// How to learn content models
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Learner::Auto), ("ants", Learner::Ants), ("die", Learner::Die), ("silla", Learner::Silla)]))]
    learner: Learner,
    /// How much evidence a rule needs: strict keeps every rule that the documents obey
    #[arg(long, default_value = "balanced", value_parser = one_of(&[("strict", Strictness::Strict), ("balanced", Strictness::Balanced), ("loose", Strictness::Loose)]))]
    strictness: Strictness,
    /// Your own choices, one to a line, such as "optional order/note" or "type zip xs:string"
    ///
    /// optional PATH, required PATH     a child or an attribute: order/note, order/@id
    /// repeats PATH, single PATH        a child
    /// type PATH DATATYPE               a text or an attribute
    /// enumeration PATH [VALUE...], no-enumeration PATH
    /// open NAME, closed NAME           with or without a wildcard
    /// model PATH sequence|choices|shapes|nested|any-order|counted|free|auto
    #[arg(long, value_name = "FILE", verbatim_doc_comment)]
    pub hints: Option<PathBuf>,
    /// How to lay out an XSD [default: local elements and named complex types]
    #[arg(long, value_parser = one_of(&[("venetian-blind", Style::VenetianBlind), ("salami-slice", Style::SalamiSlice), ("russian-doll", Style::RussianDoll)]))]
    pub style: Option<Style>,
    /// Documents that the schema should not accept
    #[arg(long, value_name = "PATH")]
    pub reject: Vec<PathBuf>,
    #[command(flatten)]
    pub references: References,
    #[command(flatten)]
    colony: Colony,
    /// Grammars in a generation
    #[arg(long, value_name = "N", help_heading = "SILLA", default_value_t = SillaSettings::default().population)]
    population: u32,
    /// The most generations
    #[arg(long, value_name = "N", help_heading = "SILLA", default_value_t = SillaSettings::default().generations)]
    generations: u32,
    /// Percent of a generation chosen by fitness, by accepted samples and by rejected ones
    #[arg(long, value_names = ["F", "P", "N"], num_args = 3, help_heading = "SILLA", default_values_t = SillaSettings::default().weights)]
    weights: Vec<u32>,
    /// With more alternatives than this, a model allows any order
    #[arg(long, value_name = "N", help_heading = "DIE", default_value_t = DieSettings::default().sections)]
    sections: u32,
    /// An attribute that has had one value this often is fixed
    #[arg(long, value_name = "N", help_heading = "DIE", default_value_t = DieSettings::default().fixed)]
    fixed_after: u32,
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
    /// Documents that a DTD must accept too, such as those that fill an XSD's wildcards
    #[arg(long, value_name = "PATH")]
    pub examples: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub references: References,
}

#[derive(Args)]
pub struct Evolve {
    /// The documents to accept: files, folders, .gz or .zip; - is standard input
    #[arg(required_unless_present = "log", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD, an XSD, or a document whose internal subset is to be patched
    #[arg(short, long, required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: PatchDestination,
    /// How to search for content models
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Method::Auto), ("illa", Method::Illa), ("ants", Method::Ants)]))]
    method: Method,
    /// Documents that must stay invalid
    #[arg(long, value_name = "PATH")]
    pub reject: Vec<PathBuf>,
    /// Follow a log of edits instead of documents (DTD only)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "reject"])]
    pub log: Option<PathBuf>,
    /// Take another of the ways that an earlier run listed for a change
    #[arg(long, value_name = "CHANGE=N", value_parser = pick)]
    pick: Vec<(String, usize)>,
    #[command(flatten)]
    pub mapping: MappingFile,
    /// Grammars to try for one element
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: usize,
    #[command(flatten)]
    pub references: References,
    #[command(flatten)]
    colony: Colony,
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

#[derive(Args)]
pub struct Tighten {
    /// The documents to keep valid: files, folders, .gz or .zip; - is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// A DTD or an XSD
    #[arg(short, long, required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: PatchDestination,
    /// Do only these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    pub only: Vec<Part>,
    /// Leave out these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    pub skip: Vec<Part>,
    /// A run of more repeats than this is left without a bound
    #[arg(long, value_name = "N", default_value_t = Tightening::default().rep_min)]
    pub rep_min: u32,
    #[command(flatten)]
    pub references: References,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Part {
    /// Remove what is never used
    Prune,
    /// Correct how often things occur
    Bounds,
    /// Join optional neighbours that come together, or that exclude each other
    Group,
    /// Narrow simple types
    Types,
    /// Simplify models without changing what they accept
    Refactor,
}

#[derive(Args)]
pub struct PatchDestination {
    /// Where to write the schema; S itself patches it in place [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write a unified patch instead of the schema
    #[arg(long)]
    pub patch: bool,
}

#[derive(Args)]
pub struct Destination {
    /// Where to write the schema; companion files go beside it [default: standard output]
    #[arg(short, long = "output", value_name = "OUT")]
    output: Option<PathBuf>,
    /// The notation to write [default: by OUT's extension; else xsd, or dtd for a merge of DTDs]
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

pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    names.try_map(|name| choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown choice"))
}

/// People count from 1.
fn pick(text: &str) -> Result<(String, usize), &'static str> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(key, number)| Some((key.to_owned(), number.parse::<usize>().ok()?.checked_sub(1)?)));
    parsed.ok_or("expected the name of a change, =, and a number from 1")
}

impl Colony {
    pub fn settings(&self) -> AntSettings {
        let &Self { ants, steps, iterations, threshold, .. } = self;
        AntSettings { ants, steps, iterations, threshold, ..AntSettings::default() }
    }
}

impl Infer {
    pub fn learning(&self) -> Learning {
        let silla = SillaSettings {
            population: self.population,
            generations: self.generations,
            weights: std::array::from_fn(|index| self.weights[index]),
        };
        let die = DieSettings { sections: self.sections, fixed: self.fixed_after };
        Learning {
            learner: self.learner,
            strictness: self.strictness,
            seed: self.colony.seed,
            ants: self.colony.settings(),
            silla,
            die,
        }
    }
}

impl Evolve {
    pub fn options(&self) -> Options {
        Options {
            method: self.method,
            ants: self.colony.settings(),
            seed: self.colony.seed,
            budget: self.budget,
            picks: self.pick.iter().cloned().collect(),
        }
    }
}

impl Destination {
    pub fn path(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// The format, and the name of the main file.
    pub fn target(&self) -> Result<(Format, String), Diagnostic> {
        self.target_or(Format::Xsd)
    }

    /// `usual` is the format for standard output.
    pub fn target_or(&self, usual: Format) -> Result<(Format, String), Diagnostic> {
        let Some(path) = self.path() else {
            let format = self.format.unwrap_or(usual);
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
