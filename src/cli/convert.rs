//! `schemant convert`.

use std::path::PathBuf;

use schemant::frontend::convert::{self, Request, Sources};

use crate::arguments::Convert;
use crate::disk;
use crate::output::{Failure, Report};
use crate::workload::Workload;

pub fn run(arguments: &Convert, report: &mut Report) -> Result<(), Failure> {
    let (format, file_name) = arguments.destination.target()?;
    let workload = Workload::gather(&arguments.examples, &arguments.schema, &arguments.references, report)?;
    let sources = Sources { schema: &workload.schema, externals: &workload.resolver, examples: &workload.documents() };
    let converted = convert::run(&Request { format, file_name }, &sources)?;
    let output = converted.output();
    workload.finish();
    let path = arguments.destination.path().map(PathBuf::as_path);
    disk::protect(&workload.schema, &output, path)?;
    report.deliver(output, path)?;
    if converted.wants_examples {
        report.say("Give example documents with --examples.");
    }
    Ok(())
}
