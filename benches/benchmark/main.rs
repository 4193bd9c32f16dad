//! Measures Schemant beside its peers, in one run, and prints Markdown tables. scripts/benchmark.sh runs it.
//! Arguments: a folder of corpora, and the parts to run.

mod draws;
#[path = "../../tests/suite/edits.rs"]
mod edits;
mod jobs;
mod quality;
mod speed;
mod support;
mod tree;
mod validating;

use std::path::Path;

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|argument| argument != "--bench"));
    let Some((folder, parts)) = arguments.split_first() else {
        return eprintln!("usage: scripts/benchmark.sh CORPORA [PART...]");
    };
    let corpora = support::corpora(&Path::new(folder).canonicalize().expect("there is no such folder of corpora"));
    let all: [(&str, support::Part); 7] = [
        ("quality", quality::run),
        ("speed", speed::run),
        ("scale", speed::scale),
        ("relaxng", validating::grammars),
        ("keys", validating::keys),
        ("evolve", jobs::changing),
        ("jobs", jobs::run),
    ];
    for (name, run) in all.into_iter().filter(|(name, _)| parts.is_empty() || parts.iter().any(|part| part == name)) {
        let scratch = tempfile::tempdir().unwrap();
        std::env::set_current_dir(scratch.path()).unwrap();
        println!("\n## {name}");
        run(&corpora);
    }
}
