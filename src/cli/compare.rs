//! `schemant merge` and `schemant diff`.

use std::path::PathBuf;

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::compare::{Direction, Layout};
use schemant::frontend::mapping::Mapping;
use schemant::frontend::{Documents, compare, merge};
use serde_json::json;

use crate::disk;
use crate::flags::{Destination, References, one_of};
use crate::inputs::Inputs;
use crate::mapping::MappingFile;
use crate::output::{Failure, Report};
use crate::paths::expand_wildcards;
use crate::writer::Replaces;

const DIRECTIONS: &[(&str, Direction)] =
    &[("backward", Direction::Backward), ("forward", Direction::Forward), ("both", Direction::Both)];
const LAYOUTS: &[(&str, Layout)] = &[
    ("text", Layout::Text),
    ("markdown", Layout::Markdown),
    ("github", Layout::GitHub),
    ("accepted", Layout::Accepted),
];

#[derive(Args)]
pub struct Merge {
    /// DTDs, XSDs and RELAX NG grammars, in any mix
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
    /// The schema that your documents follow
    old: PathBuf,
    /// The schema that is to replace it
    new: PathBuf,
    /// What must hold: old documents stay valid (backward), new ones are valid for old readers (forward), or both
    #[arg(long, default_value = "backward", value_parser = one_of(DIRECTIONS))]
    direction: Direction,
    /// Start from this global element; repeat it for several [default: those of the main file's namespace]
    #[arg(long = "root", value_name = "NAME")]
    roots: Vec<String>,
    /// Also compare named types by their names, as is done for files that hold only types
    #[arg(long)]
    types: bool,
    /// A list of findings that do not count as breaking; --format accepted writes one
    #[arg(long, value_name = "FILE")]
    accepted: Vec<PathBuf>,
    /// Real documents, to say how many of them each breaking change would hit
    #[arg(long, value_name = "PATH", num_args = 1..)]
    documents: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, default_value = "text", value_parser = one_of(LAYOUTS))]
    format: Layout,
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
    let accepted: Vec<_> =
        arguments.accepted.iter().map(|path| disk::read_text(path, &report.ledger)).collect::<Result<_, _>>()?;
    let inputs = Inputs::gather(&arguments.documents, report)?;
    let resolver =
        disk::resolver(&inputs, &[arguments.old.clone(), arguments.new.clone()], &arguments.references, report)?;
    let documents = Documents { items: inputs.items(report), progress: &|_, _| () };
    if documents.items.is_empty() && !arguments.documents.is_empty() {
        return Err(Diagnostic::about("", "there is no XML document among these paths").into());
    }
    let request =
        compare::Request { direction: arguments.direction, roots: arguments.roots.clone(), types: arguments.types };
    let sources = compare::Sources {
        old: &schemas[0],
        new: &schemas[1],
        accepted: &accepted,
        documents: &documents,
        externals: &resolver,
    };
    let comparison = compare::run(&request, &sources)?;
    report.tell(comparison.warnings.clone());
    arguments.mapping.write(report, |costs| Mapping::between(&schemas[0], &schemas[1], costs))?;
    if let Some(folder) = &arguments.witnesses {
        comparison
            .witnesses()
            .iter()
            .try_for_each(|(name, text)| report.writer.plan(&folder.join(name), text.as_bytes(), Replaces::NoInput))?;
    }
    // Writing the list is how a team accepts what is on it.
    if comparison.is_breaking() && arguments.format != Layout::Accepted {
        report.answer_no();
    }
    if report.is_json() {
        report.set("relation", json!(comparison.relation()));
        report.set("elements", json!(comparison.elements()));
        report.set("findings", json!(comparison.findings));
        report.set("same", json!(comparison.same));
        report.set("documents", json!(comparison.documents));
    }
    Ok(report.print(&comparison.render(arguments.format))?)
}
