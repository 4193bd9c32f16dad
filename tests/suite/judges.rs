//! xmllint for DTD and XSD, the JDK for XSD, and Jing for RELAX NG.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{LazyLock, Mutex, PoisonError};

/// A judge's reason, when it rejects a document.
pub type Verdict = Result<(), String>;

fn extension(schema: &Path) -> &str {
    schema.extension().unwrap().to_str().unwrap()
}

/// One list of verdicts from each judge of the schema's notation. Panics if one cannot compile it.
pub fn judge(schema: &Path, documents: &[PathBuf]) -> Vec<Vec<Verdict>> {
    match extension(schema) {
        "dtd" => vec![xmllint(schema, documents)],
        "xsd" => vec![xmllint(schema, documents), java(schema, documents)],
        _ => vec![java(schema, documents)],
    }
}

fn show(path: &Path) -> String {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    format!("{}:\n{}", path.display(), text.chars().take(6000).collect::<String>())
}

pub fn assert_verdicts(schema: &Path, documents: &[PathBuf], verdicts: &[Verdict], valid: bool) {
    for (document, verdict) in documents.iter().zip(verdicts) {
        assert!(verdict.is_ok() == valid, "wrong verdict {verdict:?}\non {}\nby {}", show(document), show(schema));
    }
}

pub fn assert_accepts(schema: &Path, documents: &[PathBuf]) {
    judge(schema, documents).iter().for_each(|verdicts| assert_verdicts(schema, documents, verdicts, true));
}

pub fn assert_rejects(schema: &Path, documents: &[PathBuf]) {
    if !documents.is_empty() {
        judge(schema, documents).iter().for_each(|verdicts| assert_verdicts(schema, documents, verdicts, false));
    }
}

pub fn xmllint(schema: &Path, documents: &[PathBuf]) -> Vec<Verdict> {
    let is_dtd = extension(schema) == "dtd";
    let mut command = Command::new("xmllint");
    command
        .args(["--noout", "--nonet", "--noent", if is_dtd { "--dtdvalid" } else { "--schema" }])
        .arg(schema)
        .args(documents);
    let catalog = schema.with_file_name("catalog.xml");
    command.env("XML_CATALOG_FILES", if catalog.exists() { catalog } else { PathBuf::new() });
    let output = command.output().expect("xmllint is not installed; run scripts/test.sh");
    let messages = String::from_utf8_lossy(&output.stderr);
    for fatal in ["failed to compile", "Could not parse DTD", "is not determinist"] {
        assert!(!messages.contains(fatal), "{messages}\n{}", show(schema));
    }
    let verdict = |document: &PathBuf| {
        let name = document.display().to_string();
        let about_it = Vec::from_iter(messages.lines().filter(|line| line.contains(&name)));
        let is_valid = match is_dtd {
            true => !about_it.iter().any(|line| line.contains("does not validate") || line.contains("parser error")),
            false => about_it.iter().any(|line| *line == format!("{name} validates")),
        };
        if is_valid { Ok(()) } else { Err(about_it.join("\n")) }
    };
    let verdicts: Vec<Verdict> = documents.iter().map(verdict).collect();
    assert!(output.status.success() || verdicts.iter().any(Result::is_err), "{messages}");
    verdicts
}

static JAVA: LazyLock<Mutex<(ChildStdin, BufReader<ChildStdout>)>> = LazyLock::new(|| {
    let jing = std::env::var("JING_JAR").unwrap_or("/usr/share/java/jing.jar".to_owned());
    let mut command = Command::new("java");
    command.args(["-XX:TieredStopAtLevel=1", "-Xss64m", "-Dfile.encoding=UTF-8", "-cp", &jing]);
    command
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/judge/Judge.java"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut process = command.spawn().expect("java is not installed; run scripts/test.sh");
    let pipes = (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()));
    std::thread::spawn(move || process.wait());
    Mutex::new(pipes)
});

/// The error is why the schema does not compile.
pub fn try_java(schema: &Path, documents: &[PathBuf]) -> Result<Vec<Verdict>, String> {
    let (requests, answers) = &mut *JAVA.lock().unwrap_or_else(PoisonError::into_inner);
    let paths = Vec::from_iter(
        [schema].into_iter().chain(documents.iter().map(PathBuf::as_path)).map(|path| path.to_str().unwrap()),
    );
    writeln!(requests, "{}", paths.join("\t")).unwrap();
    let mut answer = || {
        let line = answers.lines().next().expect("the Java judge has stopped").unwrap();
        if line == "ok" { Ok(()) } else { Err(line) }
    };
    answer()?;
    Ok(documents.iter().map(|_| answer()).collect())
}

pub fn java(schema: &Path, documents: &[PathBuf]) -> Vec<Verdict> {
    try_java(schema, documents).unwrap_or_else(|reason| panic!("{reason}\n{}", show(schema)))
}
