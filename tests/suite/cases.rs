//! Runs the recorded cases in tests/cases/JOB/NAME, through the command line and through the page's session.
//!
//! A case is its input files and:
//! - `command.txt`: a comment on what it shows, and the command.
//! - `page.json`: the page's settings for the same job, if the page has one. It gets all the input files.
//! - `valid/` and `invalid/`, if it has them: documents that validators by others must accept and reject under the
//!   schema that the command writes with `-o`. The page does not get `invalid/`.
//! - `expected/`: what both gave. `scripts/record-cases.sh` writes it anew.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use schemant::frontend::protocol::{Job, Outcome, Query, Reply, Request, with_hints};
use schemant::frontend::{Encoding, Session};

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, case, files_in};

/// Texts by their paths.
type Files = BTreeMap<String, String>;

fn files_below(folder: &Path) -> Files {
    let mut files = Files::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(files_in(&path));
        } else if let Ok(text) = std::fs::read_to_string(&path) {
            files.insert(path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/"), text);
        }
    }
    files
}

fn judge(scratch: &Scratch, command: &str) {
    let Some(schema) = command.split_whitespace().skip_while(|word| *word != "-o").nth(1) else { return };
    if scratch.path("valid").exists() {
        assert_accepts(&scratch.path(schema), &files_in(&scratch.path("valid")));
    }
    if scratch.path("invalid").exists() {
        assert_rejects(&scratch.path(schema), &files_in(&scratch.path("invalid")));
    }
}

fn run_command(command: &str, inputs: &Files) -> Files {
    let scratch = Scratch::new();
    for (name, text) in inputs {
        scratch.write(name, text);
    }
    let ran = scratch.run(command.lines().find_map(|line| line.strip_prefix("schemant ")).unwrap());
    let written = files_below(&scratch.path("")).into_iter().filter(|(name, text)| inputs.get(name) != Some(text));
    judge(&scratch, command);
    let mut results = Files::from_iter(written.map(|(name, text)| (format!("written/{name}"), text)));
    results.insert("stderr.txt".to_owned(), format!("{}[exit {}]\n", ran.stderr, ran.status));
    if !ran.stdout.is_empty() {
        results.insert("stdout.txt".to_owned(), ran.stdout);
    }
    results
}

fn run_session(settings: &str, inputs: &Files) -> Outcome {
    let mut session = Session::new(|| 0.0);
    let job = Job { settings: serde_json::from_str(settings).unwrap(), ..Job::default() };
    let mut request = Request { job, query: Query::Run };
    for (id, (name, text)) in (0..).zip(inputs) {
        session.add(id, name, Encoding::Detect, text.clone().into_bytes());
        request.job.files.push(id);
    }
    loop {
        match session.answer(&request, &|_, _| ()) {
            Reply::Outcome(outcome) => return *outcome,
            Reply::Hints(file, hints) => {
                request.job.files.retain(|&id| id != file);
                request.job.settings.hints = with_hints(&request.job.settings.hints, &hints);
            }
            other => panic!("{other:?}"),
        }
    }
}

/// What the page shows. A result that the command line gave too is only named, so that any difference stands out.
fn transcript(outcome: &Outcome, from_command: &Files) -> String {
    let mut text = format!("task: {:?}\n", outcome.task);
    let messages = outcome.files.iter().flat_map(|file| &file.diagnostics).chain(&outcome.notes);
    let changes = outcome.changes.iter().map(|report| report.change.description.clone());
    for line in outcome.obstacle.iter().cloned().chain(messages.map(ToString::to_string)).chain(changes) {
        writeln!(text, "{line}").unwrap();
    }
    for result in &outcome.results {
        let is_same = |other: &String| *other == result.text || Some(other) == result.diff.as_ref();
        match from_command.iter().find(|(_, other)| is_same(other)) {
            Some((name, _)) => writeln!(text, "--- {}: as {name}", result.name).unwrap(),
            None => write!(text, "--- {}\n{}", result.name, result.text).unwrap(),
        }
    }
    text
}

fn results(folder: &Path) -> Files {
    let mut inputs = files_below(folder);
    inputs.retain(|name, _| !name.starts_with("expected/"));
    let command = inputs.remove("command.txt").unwrap();
    let settings = inputs.remove("page.json");
    let mut results = run_command(&command, &inputs);
    if let Some(settings) = settings {
        inputs.retain(|name, _| !name.starts_with("invalid/"));
        results.insert("page.txt".to_owned(), transcript(&run_session(&settings, &inputs), &results));
    }
    results
}

#[test]
fn every_case_gives_what_was_recorded() {
    let mut differences = String::new();
    for folder in files_in(&case("")).iter().flat_map(|job| files_in(job)) {
        let actual = results(&folder);
        let recorded = folder.join("expected");
        if std::env::var_os("SCHEMANT_RECORD").is_some() {
            _ = std::fs::remove_dir_all(&recorded);
            for (name, text) in &actual {
                std::fs::create_dir_all(recorded.join(name).parent().unwrap()).unwrap();
                std::fs::write(recorded.join(name), text).unwrap();
            }
        }
        let expected = files_below(&recorded);
        for name in std::collections::BTreeSet::from_iter(expected.keys().chain(actual.keys())) {
            let [old, new] =
                [&expected, &actual].map(|files| files.get(name).map_or("(no such file)\n", String::as_str));
            if old != new {
                let diff = similar::TextDiff::from_lines(old, new).unified_diff().to_string();
                writeln!(differences, "{}\n{diff}", recorded.join(name).display()).unwrap();
            }
        }
    }
    assert!(differences.is_empty(), "{differences}If that is right, run scripts/record-cases.sh.");
}
