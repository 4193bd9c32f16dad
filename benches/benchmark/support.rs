//! Corpora, timing and tables.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub const SCHEMANT: &str = env!("CARGO_BIN_EXE_schemant");

pub type Part = fn(&[Corpus]);

/// A folder with `docs/`, and `SOURCE.txt` with a line `Main schema: PATH`.
pub struct Corpus {
    pub name: String,
    pub schema: String,
    /// Without their DOCTYPEs, which the peers would fetch.
    pub documents: Vec<String>,
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let listed = std::collections::BTreeSet::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    listed.into_iter().collect()
}

pub fn corpora(folder: &Path) -> Vec<Corpus> {
    let corpus = |path: PathBuf| {
        let source = std::fs::read_to_string(path.join("SOURCE.txt")).ok()?;
        let schema =
            path.join(source.lines().find_map(|line| line.strip_prefix("Main schema: "))?).display().to_string();
        Some(Corpus {
            name: path.file_name()?.to_str()?.to_owned(),
            schema,
            documents: crate::edits::editable_documents(&path.join("docs"), usize::MAX),
        })
    };
    files_in(folder).into_iter().filter_map(corpus).collect()
}

/// Into a fresh folder. Returns the paths.
pub fn write_all(folder: &str, documents: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<String> {
    _ = std::fs::remove_dir_all(folder);
    std::fs::create_dir(folder).unwrap();
    let write = |(number, document): (usize, _)| {
        let path = format!("{folder}/{number}.xml");
        std::fs::write(&path, document).map(|()| path).unwrap()
    };
    documents.into_iter().enumerate().map(write).collect()
}

pub fn best_of_three(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::MAX, f64::min)
}

/// The seconds and peak megabytes of a shell command, in which `schemant` is this build. It may answer yes or no.
pub fn measure(line: &str) -> (f64, f64) {
    let mut command = Command::new("/usr/bin/time");
    command
        .args(["-f", "%M", "-o", "peak", "sh", "-c", &line.replace("schemant ", "\"$0\" "), SCHEMANT])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let seconds =
        best_of_three(|| assert!(matches!(command.status().unwrap().code(), Some(0 | 1)), "{line} could not run"));
    (seconds, std::fs::read_to_string("peak").unwrap().lines().last().unwrap().parse::<f64>().unwrap() / 1000.0)
}

/// The columns are separated by `|`.
pub fn table(heads: &str) {
    println!("\n| {heads} |\n|---|{}", "--:|".repeat(heads.matches('|').count()));
}

/// Which of the files xmllint accepts; `None` if it cannot use the schema.
pub fn verdicts(schema: &str, files: &[String]) -> Option<Vec<bool>> {
    let is_dtd = schema.ends_with(".dtd");
    let catalog = Path::new(schema).with_file_name("catalog.xml");
    let mut xmllint = Command::new("xmllint");
    xmllint.args(["--noout", "--nonet", if is_dtd { "--dtdvalid" } else { "--schema" }, schema]).args(files);
    let messages = xmllint
        .env("XML_CATALOG_FILES", if catalog.exists() { catalog } else { PathBuf::new() })
        .output()
        .unwrap()
        .stderr;
    let messages = String::from_utf8_lossy(&messages);
    let verdict = |file: &String| {
        if is_dtd {
            !messages.contains(&format!("Document {file} does not validate"))
        } else {
            messages.contains(&format!("{file} validates"))
        }
    };
    (!messages.contains("failed to compile") && !messages.contains("Could not parse DTD"))
        .then(|| files.iter().map(verdict).collect())
}
