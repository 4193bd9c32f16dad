//! `schemant convert`.

use std::path::PathBuf;

use schemant::frontend::evolution::convert_for;

use crate::arguments::Convert;
use crate::disk;
use crate::output::{Failure, Report};
use crate::workload::Workload;

pub fn run(arguments: &Convert, report: &mut Report) -> Result<(), Failure> {
    let (format, file_name) = arguments.destination.target()?;
    let workload = Workload::gather(&arguments.examples, &arguments.schema, &arguments.references, report)?;
    let output = convert_for(&workload.schema, format, &file_name, &workload.documents()).map_err(Failure)?;
    workload.finish();
    let path = arguments.destination.path().map(PathBuf::as_path);
    disk::protect(&workload.schema, &output, path)?;
    Ok(report.deliver(output, path)?)
}
