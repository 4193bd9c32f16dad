//! The `schemant` command.

mod arguments;
mod compare;
mod convert;
mod disk;
mod evolve;
mod infer;
mod inputs;
mod mapping;
mod output;
mod progress;
mod repair;
mod validate;
mod workload;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use output::Report;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut report = Report::new(json);
    let ran = match command {
        Command::Infer(arguments) => infer::run(&arguments, &mut report),
        Command::Validate(arguments) => validate::run(&arguments, &mut report),
        Command::Evolve(arguments) => evolve::evolve(&arguments, &mut report),
        Command::Tighten(arguments) => evolve::tighten(&arguments, &mut report),
        Command::Merge(arguments) => compare::merge(&arguments, &mut report),
        Command::Diff(arguments) => compare::diff(&arguments, &mut report),
        Command::Repair(arguments) => repair::repair(&arguments, &mut report),
        Command::Translate(arguments) => repair::translate(&arguments, &mut report),
        Command::Mapping(command) => mapping::run(&command, &mut report),
        Command::Convert(arguments) => convert::run(&arguments, &mut report),
    };
    report.finish(ran)
}
