//! `schemant convert`.

use std::path::PathBuf;

use crate::arguments::Convert;
use crate::disk;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};

pub fn run(arguments: &Convert, report: &mut Report) -> Result<(), Failure> {
    let (format, file_name) = arguments.destination.target()?;
    let library = disk::library(&Inputs::default(), &arguments.schema, &arguments.references)?;
    let schema = disk::load(&library, &arguments.schema)?;
    report.tell(schema.cautions());
    let output = schema.convert(format, &file_name);
    let path = arguments.destination.path().map(PathBuf::as_path);
    disk::protect(&schema, &output, path)?;
    Ok(report.deliver(output, path)?)
}
