//! `schemant repair` and `schemant translate`.

use std::path::{Path, PathBuf};

use clap::Args;
use schemant::frontend::repair::{self, Ranking, Request, Rules, Target};
use schemant::frontend::{Kind, Resolver, Source, paths};
use schemant::{Code, Diagnostic};
use serde_json::{Value, json};

use crate::disk::{self, Disk};
use crate::flags::{References, one_of};
use crate::inputs::Inputs;
use crate::ledger::kind_of;
use crate::output::{self, Failure, Report};
use crate::paths::{expand_wildcards, is_same_file, name_of, path_of, quoted};
use crate::writer::Replaces;

#[derive(Args)]
pub struct Repair {
    /// A DTD, a RELAX NG grammar, or an XSD (repeat it for XSDs that belong together)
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
    /// A document, or - for standard input; or several, or a folder or zip of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where to write the result; a folder for several documents, or with --all [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Refuse to drop, replace, relabel or make up anything
    #[arg(long)]
    lossless: bool,
    /// A rename or move of your own, such as "rename BIC BICFI", "move order/@id id" or "drop fax"
    #[arg(long, value_name = "RULE")]
    rule: Vec<String>,
    /// A file of such rules, one to a line
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// What makes one repair better: keeping more data, or fewer edits as in the paper [default: data]
    #[arg(long, value_parser = one_of(&[("data", Ranking::Data), ("edits", Ranking::Edits)]))]
    ranking: Option<Ranking>,
    /// The most edits to allow; it implies --ranking edits
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,
    /// Give every solution within the cost, cheapest first; it implies --ranking edits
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
    let inputs = search.inputs(report)?;
    let resolver = disk::resolver(&inputs, schema, &search.references, report)?;
    let schema = disk::load(&resolver, schema, &report.ledger)?;
    report.tell(schema.usage_warnings());
    let job = Job {
        search,
        request: search.request(report)?,
        target: Target::of_schema(&schema),
        resolver,
        is_translation: false,
    };
    job.run(&inputs, report)
}

pub fn translate(Translate { mapping: path, to, search }: &Translate, report: &mut Report) -> Result<(), Failure> {
    let mapping = crate::mapping::read(path, &report.ledger)?;
    let inputs = search.inputs(report)?;
    let resolver = disk::resolver(&inputs, &[], &search.references, report)?;
    let names = mapping.destination_names();
    let is_meant = |name: &String| {
        to.as_ref().is_none_or(|to| name == to || name.rsplit_once('.').is_some_and(|(stem, _)| stem == to))
    };
    let unknown = || Diagnostic::about(&name_of(path), format!("--to must be one of {}", names.join(", ")));
    let target = Target::of_mapping(&mapping, names.iter().position(is_meant).ok_or_else(unknown)?)?;
    Job { search, request: search.request(report)?, target, resolver, is_translation: true }.run(&inputs, report)
}

impl Search {
    /// `None` if there are several.
    fn only_document(&self) -> Option<PathBuf> {
        let [only] = <[PathBuf; 1]>::try_from(expand_wildcards(&self.paths)).ok()?;
        Some(only).filter(|path| !path.is_dir() && kind_of(path) != Some(Kind::Zip))
    }

    fn inputs(&self, report: &mut Report) -> Result<Inputs, Diagnostic> {
        let Some(document) = self.only_document() else { return Inputs::gather(&self.paths, report) };
        let mut inputs = Inputs::default();
        inputs.allow_around(&document);
        Ok(inputs)
    }

    fn request(&self, report: &Report) -> Result<Request, Failure> {
        const MOST_COMPARED: usize = 500;
        let counts_edits = self.all || self.max_cost.is_some();
        if counts_edits && self.ranking == Some(Ranking::Data) {
            return Err(Diagnostic::about(
                "",
                "--all and --max-cost count edits, and so do not go with --ranking data",
            )
            .into());
        }
        let mut rules = Rules::default();
        for path in &self.rules {
            rules.read(&disk::read_text(path, &report.ledger)?)?;
        }
        rules.read(&Source::new("--rule", &self.rule.join("\n")))?;
        Ok(Request {
            ranking: self.ranking.unwrap_or(if counts_edits { Ranking::Edits } else { Ranking::Data }),
            max_cost: self.max_cost,
            lossless: self.lossless,
            rules,
            settled: self.settle.iter().cloned().collect(),
            wanted: match (self.all, self.choices) {
                (true, _) => usize::MAX,
                (_, true) => MOST_COMPARED,
                _ => 1,
            },
            ..Request::default()
        })
    }
}

struct Job<'a> {
    search: &'a Search,
    request: Request,
    target: Target,
    resolver: Resolver<Disk>,
    is_translation: bool,
}

fn described(solution: &repair::Repair) -> Value {
    json!({ "cost": solution.cost, "steps": solution.steps, "account": solution.account, "file": solution.revised.after })
}

impl Job<'_> {
    fn run(&self, inputs: &Inputs, report: &mut Report) -> Result<(), Failure> {
        match self.search.only_document() {
            Some(document) => self.run_on_one(&document, report),
            None => self.run_on_many(inputs, report),
        }
    }

    /// Lists the edits. Each that does not simply keep the data is a warning.
    fn tell(&self, solution: &repair::Repair, name: &str, report: &mut Report) {
        for step in &solution.steps {
            match step.warning(name) {
                Some(warning) => report.tell([warning]),
                None => report.say(&format!("{name}:{}:{}: {}", step.line, step.column, step.description)),
            }
        }
        report.tell(solution.revised.warning.clone());
        if self.is_translation {
            report.say(&format!("{name}: {}", solution.account));
        }
    }

    fn run_on_one(&self, document: &Path, report: &mut Report) -> Result<(), Failure> {
        let Search { all, choices: lists_choices, output, .. } = self.search;
        let mut number = 0;
        let mut kept = Vec::new();
        let source = disk::read_text(document, &report.ledger)?;
        let searched = repair::run(&self.request, &self.target, source, &self.resolver, |solution| {
            number += 1;
            if *all {
                report.say(&format!("solution {number}, cost {}", solution.cost));
            }
            if !lists_choices {
                self.tell(&solution, &name_of(document), report);
                let file = &solution.revised.after;
                match output.as_ref().filter(|path| path.as_os_str() != "-") {
                    Some(out) => {
                        let path = if *all { out.join(format!("{number}.xml")) } else { out.clone() };
                        report.writer.plan(&path, &file.bytes(), Replaces::Original(document))?;
                    }
                    None if report.is_json() => {}
                    None => output::print_file(file)?,
                }
            }
            if *lists_choices || report.is_json() {
                kept.push(solution);
            }
            Ok(())
        })?;
        report.set("solutions", kept.iter().map(described).collect());
        let choices = [searched.readings.clone(), repair::choices(if *lists_choices { &kept } else { &[] })].concat();
        let lines =
            |choice: &repair::Choice| Vec::from_iter(choice.ways.iter().map(|way| format!("{}={way}", choice.place)));
        if *lists_choices || !choices.is_empty() {
            report.set("choices", json!(choices));
        }
        report.tell(
            searched.diagnostics.into_iter().filter(|found| !lists_choices || found.code != Code::AmbiguousValue),
        );
        if !lists_choices {
            for way in choices.iter().take(1).flat_map(lines) {
                report.say(&format!("  --settle {}", quoted(&way)));
            }
        } else if choices.is_empty() && searched.count > 0 {
            report.say("there is one solution, so nothing is left to choose");
        } else {
            report.print(&String::from_iter(choices.iter().flat_map(lines).map(|line| line + "\n")))?;
        }
        Ok(())
    }

    /// A document's place under `out` is its path from the folder or zip that was named.
    fn place(&self, name: &str, out: &Path) -> PathBuf {
        let roots = Vec::from_iter(expand_wildcards(&self.search.paths).iter().map(|path| name_of(path)));
        let below = |root: &String| {
            if root.is_empty() { Some(name) } else { name.strip_prefix(root.trim_end_matches('/'))?.strip_prefix('/') }
        };
        let relative =
            roots.iter().filter_map(below).find(|rest| !rest.starts_with("../") && !paths::is_absolute(rest));
        out.join(path_of(relative.unwrap_or(paths::file_name(name))))
    }

    fn run_on_many(&self, inputs: &Inputs, report: &mut Report) -> Result<(), Failure> {
        let Search { all, choices, settle, output, paths: named, .. } = self.search;
        if *all || *choices || !settle.is_empty() {
            return Err(Diagnostic::about("", "--all, --choices and --settle take one document").into());
        } else if output.is_none() && !report.is_json() {
            return Err(Diagnostic::about("", "give -o with a folder to repair several documents").into());
        }
        // What an earlier run has put into a folder among the documents is not repaired again.
        let results = output
            .as_ref()
            .filter(|out| !named.iter().any(|path| path.ancestors().any(|outer| is_same_file(outer, out))));
        let mut items = inputs.items(report);
        items.retain(|item| {
            !results.is_some_and(|out| path_of(&item.name).ancestors().any(|outer| is_same_file(outer, out)))
        });
        if items.is_empty() {
            return Err(Diagnostic::about("", "there is no XML document among these paths").into());
        }
        let mut listed = Vec::new();
        let mut unused_rules: Option<Vec<Diagnostic>> = None;
        let mut valid = 0;
        for item in &items {
            let mut best = None;
            let keep = |solution| {
                best = Some(solution);
                Ok(())
            };
            let searched =
                item.source().and_then(|source| repair::run(&self.request, &self.target, source, &self.resolver, keep));
            let mut diagnostics = searched.map_or_else(|problem| vec![problem], |searched| searched.diagnostics);
            let unused = Vec::from_iter(diagnostics.extract_if(.., |found| found.code == Code::UnusedHint));
            unused_rules.get_or_insert_with(|| unused.clone()).retain(|rule| unused.contains(rule));
            report.tell(diagnostics);
            let place = output.as_ref().map(|out| self.place(&item.name, out)).filter(|_| best.is_some());
            if let Some(solution) = &best {
                valid += 1;
                self.tell(solution, &item.name, report);
                let original = path_of(&item.name);
                if let Some(place) =
                    place.as_ref().filter(|place| solution.revised.is_changed() || !is_same_file(place, &original))
                {
                    let replaces = if results.is_some() {
                        Replaces::InputOf(Kind::Document)
                    } else {
                        Replaces::Original(&original)
                    };
                    report.writer.plan(place, &solution.revised.after.bytes(), replaces)?;
                }
            }
            if report.is_json() {
                listed.push(json!({ "file": item.name, "path": place.as_deref().map(name_of), "solution": best.as_ref().map(described) }));
            }
        }
        report.tell(unused_rules.into_iter().flatten());
        report.set("results", json!(listed));
        report.conclude(&format!("{valid} of {} documents are valid now", items.len()));
        Ok(())
    }
}
