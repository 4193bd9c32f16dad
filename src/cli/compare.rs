//! `schemant merge` and `schemant diff`.

use std::path::PathBuf;

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::mapping::Mapping;
use schemant::frontend::{compare, merge};
use serde_json::json;

use crate::disk;
use crate::flags::{Destination, References};
use crate::mapping::MappingFile;
use crate::output::{Failure, Report};
use crate::paths::expand_wildcards;
use crate::writer::Replaces;

#[derive(Args)]
pub struct Merge {
    /// DTDs and XSDs, in any mix
    #[arg(required = true, value_name = "S")]
    schemas: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    mapping: MappingFile,
    #[command(flatten)]
    references: References,
}

#[derive(Args)]
pub struct Diff {
    /// The DTD or XSD that your documents follow
    old: PathBuf,
    /// The DTD or XSD that is to replace it
    new: PathBuf,
    /// For each breaking change, write a smallest document that shows it
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,
    #[command(flatten)]
    mapping: MappingFile,
    #[command(flatten)]
    references: References,
}

pub fn merge(arguments: &Merge, report: &mut Report) -> Result<(), Failure> {
    let paths = expand_wildcards(&arguments.schemas);
    if paths.len() < 2 {
        return Err(Diagnostic::about("", "give at least two schemas to merge").into());
    }
    let schemas = disk::load_each(&paths, &arguments.references, report)?;
    let usual = merge::Request::new(&schemas, None).format;
    let (format, file_name) = arguments.destination.target_or(usual)?;
    let path = arguments.destination.path();
    let merge::Report { output: mut merged, checked } =
        match merge::run(&merge::Request { format, file_name }, &schemas) {
            Ok(merged) => merged,
            Err(errors) => {
                report.tell(errors);
                return Ok(());
            }
        };
    report.make_room(&mut merged.files, path);
    arguments.mapping.write(report, |costs| Mapping::of_merge(&schemas, &merged, costs))?;
    report.deliver(merged, path, Replaces::NoInput)?;
    report.set("checked", json!(checked));
    report.conclude(&checked);
    Ok(())
}

pub fn diff(arguments: &Diff, report: &mut Report) -> Result<(), Failure> {
    let schemas = disk::load_each(&[arguments.old.clone(), arguments.new.clone()], &arguments.references, report)?;
    let comparison = compare::run(&schemas[0], &schemas[1]);
    arguments.mapping.write(report, |costs| Mapping::between(&schemas[0], &schemas[1], costs))?;
    if let Some(folder) = &arguments.witnesses {
        comparison
            .witnesses()
            .iter()
            .try_for_each(|(name, text)| report.writer.plan(&folder.join(name), text.as_bytes(), Replaces::NoInput))?;
    }
    if comparison.is_breaking() {
        report.answer_no();
    }
    report.set("relation", json!(comparison.relation));
    report.set("elements", json!(comparison.elements));
    Ok(report.print(&comparison.to_string())?)
}
