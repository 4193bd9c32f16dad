//! The commands. Each one's flags are in its own file.

use clap::{Parser, Subcommand};

use crate::compare::{Diff, Merge};
use crate::convert::Convert;
use crate::document::Doc;
use crate::evolve::{Evolve, Tighten};
use crate::generate::{Generate, Profile};
use crate::infer::Infer;
use crate::mapping::MappingCommand;
use crate::repair::{Repair, Translate};
use crate::run::Run;
use crate::validate::Validate;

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
    /// Check documents against a DTD, an XSD or a RELAX NG grammar, or check a schema alone
    #[command(
        after_help = "Examples:\n  schemant validate --schema book.xsd docs/\n  schemant validate article.xml\n  \
        schemant validate --schema book.dtd"
    )]
    Validate(Validate),
    /// Write a schema in another notation, and list what that cannot say
    #[command(
        after_help = "Examples:\n  schemant convert book.dtd -o book.xsd\n  schemant convert book.xsd --format rnc"
    )]
    Convert(Convert),
    /// Write a schema's documentation, as one HTML page with diagrams or as Markdown
    #[command(
        after_help = "Examples:\n  schemant doc book.xsd -o book.html\n  schemant doc book.dtd --documents docs/ -o book.md"
    )]
    Doc(Doc),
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
    /// Make documents valid, and keep their data
    #[command(after_help = "Examples:\n  schemant repair --schema book.dtd draft.xml -o draft.xml\n  \
        schemant repair --schema book.xsd drafts/ --lossless -o mended/\n  \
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
