//! `schemant repair` and `schemant translate`.

use std::path::PathBuf;

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::Resolver;
use schemant::frontend::repair::{self, Request, Sources, Target};
use serde_json::json;

use crate::disk::{self, Disk};
use crate::flags::References;
use crate::inputs::Inputs;
use crate::output::{self, Failure, Report};
use crate::paths::name_of;
use crate::writer::Replaces;

#[derive(Args)]
pub struct Repair {
    /// A DTD, or an XSD (repeat it for XSDs that belong together)
    #[arg(short, long, required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    #[command(flatten)]
    search: Search,
}

#[derive(Args)]
pub struct Translate {
    /// A mapping that merge, diff or evolve wrote
    #[arg(long, value_name = "FILE")]
    mapping: PathBuf,
    /// The file name of one of its schemas [default: its target]
    #[arg(long, value_name = "NAME")]
    to: Option<String>,
    #[command(flatten)]
    search: Search,
}

#[derive(Args)]
struct Search {
    /// The document; - is standard input
    #[arg(value_name = "DOC")]
    document: PathBuf,
    /// Where to write the result; with --all, a folder [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The most edits to allow [default: as few as will do]
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,
    /// Give every solution within the cost, cheapest first
    #[arg(long)]
    all: bool,
    /// List the places at which the solutions differ, instead of writing one
    #[arg(long, conflicts_with_all = ["all", "output"])]
    choices: bool,
    /// Keep only the solutions that do this there, as --choices lists it
    #[arg(long, value_name = "PLACE=WAY", value_parser = settlement)]
    settle: Vec<(String, String)>,
    #[command(flatten)]
    references: References,
}

fn settlement(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(place, way)| (place.to_owned(), way.to_owned()))
        .ok_or("expected line:column, =, and a way")
}

pub fn repair(Repair { schema, search }: &Repair, report: &mut Report) -> Result<(), Failure> {
    let resolver = disk::resolver(&search.inputs(), schema, &search.references, report)?;
    let schema = disk::load(&resolver, schema, &report.ledger)?;
    report.tell(schema.usage_warnings());
    search.run(Target::Schema(&schema), &resolver, report)
}

pub fn translate(Translate { mapping: path, to, search }: &Translate, report: &mut Report) -> Result<(), Failure> {
    let mapping = crate::mapping::read(path, &report.ledger)?;
    let resolver = disk::resolver(&search.inputs(), &[], &search.references, report)?;
    let names = mapping.destination_names();
    let is_meant = |name: &String| {
        to.as_ref().is_none_or(|to| name == to || name.rsplit_once('.').is_some_and(|(stem, _)| stem == to))
    };
    let unknown = || Diagnostic::about(&name_of(path), format!("--to must be one of {}", names.join(", ")));
    let destination = names.iter().position(is_meant).ok_or_else(unknown)?;
    search.run(Target::Mapping { mapping: &mapping, destination }, &resolver, report)
}

fn described(solution: &repair::Repair) -> serde_json::Value {
    json!({ "cost": solution.cost, "steps": solution.steps, "file": solution.revised.after })
}

impl Search {
    fn inputs(&self) -> Inputs {
        let mut inputs = Inputs::default();
        inputs.allow_around(&self.document);
        inputs
    }

    fn run(&self, target: Target<'_>, resolver: &Resolver<Disk>, report: &mut Report) -> Result<(), Failure> {
        const MOST_COMPARED: usize = 500;
        let wanted = if self.all {
            usize::MAX
        } else if self.choices {
            MOST_COMPARED
        } else {
            1
        };
        let settled = self.settle.iter().cloned().collect();
        let request = Request { max_cost: self.max_cost, settled, wanted, most_searched: usize::MAX };
        let sources =
            Sources { document: disk::read_text(&self.document, &report.ledger)?, target, externals: resolver };
        let mut number = 0;
        let mut kept = Vec::new();
        let searched = repair::run(&request, sources, |solution| {
            number += 1;
            if !self.choices {
                self.deliver(&solution, number, report)?;
            }
            if self.choices || report.is_json() {
                kept.push(solution);
            }
            Ok(())
        })?;
        if self.choices {
            let choices = repair::choices(&kept);
            report.print(
                &choices
                    .iter()
                    .flat_map(|choice| choice.ways.iter().map(move |way| format!("{}={way}\n", choice.place)))
                    .collect::<String>(),
            )?;
            if choices.is_empty() && searched.count > 0 {
                report.say("there is one solution, so nothing is left to choose");
            }
            report.set("choices", json!(choices));
        }
        report.set("solutions", kept.iter().map(described).collect());
        report.tell(searched.shortfall);
        Ok(())
    }

    fn deliver(&self, solution: &repair::Repair, number: usize, report: &mut Report) -> Result<(), Diagnostic> {
        if self.all {
            report.say(&format!("solution {number}, cost {}", solution.cost));
        }
        solution.steps.iter().for_each(|step| {
            report.say(&format!("{}:{}:{}: {}", name_of(&self.document), step.line, step.column, step.description))
        });
        report.tell(solution.revised.warning.clone());
        let file = &solution.revised.after;
        let path = match self.output.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(folder) if self.all => folder.join(format!("{number}.xml")),
            Some(path) => path.clone(),
            None if report.is_json() => return Ok(()),
            None => return output::print_file(file),
        };
        report.writer.plan(&path, &file.bytes(), Replaces::Original(&self.document))
    }
}
