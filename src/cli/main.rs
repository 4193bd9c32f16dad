//! The `schemant` command.

mod archives;
mod arguments;
mod changes;
mod compare;
mod convert;
mod disk;
mod document;
mod evolve;
mod flags;
mod generate;
mod infer;
mod inputs;
mod ledger;
mod mapping;
mod neighbours;
mod output;
mod patched;
mod paths;
mod progress;
mod repair;
mod run;
mod validate;
mod workload;
mod writer;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use output::Report;

/// Systems differ in what they give a thread, and Windows gives the main one only 1 MiB.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global();
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}

fn run() -> ExitCode {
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
        Command::Profile(arguments) => generate::profile(&arguments, &mut report),
        Command::Generate(arguments) => generate::generate(&arguments, &mut report),
        Command::Doc(arguments) => document::run(&arguments, &mut report),
        Command::Run(arguments) => run::run(&arguments, &mut report),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "schemant", &mut script);
            output::print(&script).map_err(Into::into)
        }
        Command::Convert(arguments) => convert::run(&arguments, &mut report),
    };
    report.finish(ran)
}
