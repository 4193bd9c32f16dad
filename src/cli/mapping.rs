//! `schemant mapping`, and the `--mapping` of the commands that can write one.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use schemant::Diagnostic;
use schemant::frontend::Kind;
use schemant::frontend::mapping::{Costs, Mapping};
use serde_json::json;

use crate::disk;
use crate::ledger::Ledger;
use crate::output::{Failure, Report};
use crate::writer::Replaces;

#[derive(Args)]
pub struct MappingFile {
    /// Also write the edit script that leads to the new schema
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// What an elementary and a compound operation cost in it
    #[arg(long, value_names = ["ELEMENTARY", "COMPOUND"], num_args = 2, requires = "mapping")]
    costs: Vec<u32>,
}

#[derive(Subcommand)]
pub enum MappingCommand {
    /// List the steps, apply them to the source, and print the grammar that results
    Apply {
        /// A mapping
        file: PathBuf,
        /// Stop after so many steps
        #[arg(long, value_name = "N")]
        steps: Option<usize>,
    },
    /// Write the mapping that leads back
    Invert {
        /// A mapping
        file: PathBuf,
        /// Where to write it [default: standard output]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Write one mapping that does what several do in turn
    Compose {
        /// Mappings, each starting where the one before ends
        #[arg(required = true, num_args = 2..)]
        files: Vec<PathBuf>,
        /// Where to write it [default: standard output]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
}

impl MappingFile {
    pub fn write(
        &self,
        report: &mut Report,
        make: impl FnOnce(Costs) -> Result<Mapping, Vec<Diagnostic>>,
    ) -> Result<(), Failure> {
        let costs =
            if let [elementary, compound] = self.costs[..] { Costs { elementary, compound } } else { Costs::default() };
        let Some(path) = &self.mapping else { return Ok(()) };
        Ok(report.writer.plan(path, make(costs)?.to_json().as_bytes(), Replaces::NoInput)?)
    }
}

pub fn read(path: &Path, ledger: &Ledger) -> Result<Mapping, Failure> {
    Ok(Mapping::read(&disk::read_text(path, ledger)?)?)
}

pub fn run(command: &MappingCommand, report: &mut Report) -> Result<(), Failure> {
    let ledger = report.ledger.clone();
    let read = |path| read(path, &ledger);
    let (mapping, path) = match command {
        MappingCommand::Apply { file, steps } => return apply(&read(file)?, steps.unwrap_or(usize::MAX), report),
        MappingCommand::Invert { file, output } => (read(file)?.inverse(), output),
        MappingCommand::Compose { files, output } => (
            files[1..].iter().try_fold(read(&files[0])?, |whole, next| Ok::<_, Failure>(whole.then(&read(next)?)?))?,
            output,
        ),
    };
    report.set("mapping", json!(mapping));
    Ok(match path {
        Some(path) => report.writer.plan(path, mapping.to_json().as_bytes(), Replaces::InputOf(Kind::Mapping)),
        None => report.print(&mapping.to_json()),
    }?)
}

fn apply(mapping: &Mapping, steps: usize, report: &mut Report) -> Result<(), Failure> {
    let grammar = mapping.grammar_after(steps)?;
    (1..)
        .zip(mapping.script.iter().take(steps))
        .for_each(|(number, operation)| report.say(&format!("{number}. {operation}")));
    report.say(&format!("The whole mapping costs {}.", mapping.cost()));
    report.set("cost", json!(mapping.cost()));
    report.set("grammar", json!(grammar));
    Ok(report.print(&grammar.to_string())?)
}
