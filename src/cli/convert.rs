//! `schemant convert`.

use std::path::PathBuf;

use clap::Args;
use schemant::frontend::convert::{self, Request, Sources};

use crate::flags::{Destination, References};
use crate::output::{Failure, Report};
use crate::workload::Workload;
use crate::writer::Replaces;

#[derive(Args)]
pub struct Convert {
    /// A DTD, a RELAX NG grammar, a document with an internal subset, or XSDs that belong together
    #[arg(required = true, value_name = "S")]
    pub schema: Vec<PathBuf>,
    /// Valid documents that fill an XSD's wildcards, so that a DTD can declare what they hold
    #[arg(long, value_name = "PATH")]
    pub examples: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub references: References,
}

pub fn run(arguments: &Convert, report: &mut Report) -> Result<(), Failure> {
    let (format, file_name) = arguments.destination.target()?;
    let workload = Workload::gather(&arguments.examples, &arguments.schema, &arguments.references, report)?;
    let sources = Sources { schema: &workload.schema, externals: &workload.resolver, examples: &workload.documents() };
    let converted = convert::run(&Request { format, file_name }, &sources)?;
    let output = converted.output();
    workload.finish();
    report.deliver(output, arguments.destination.path(), Replaces::NoInput)?;
    if converted.wants_examples {
        report.say("Give example documents with --examples.");
    }
    Ok(())
}
