//! Scratch folders, the binary, and the outside data.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use schemant::frontend::protocol::{Job, Query, Reply, Request};
use schemant::{Corpus, Format, Output, Schema};

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Asserts the exit status, and that standard error has these words.
    #[track_caller]
    pub fn expect(self, status: i32, words: &str) -> Self {
        assert!(
            self.status == status && self.stderr.contains(words),
            "exit {}\n{}{}",
            self.status,
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write_all(&self, folder: &str, documents: &[impl AsRef<str>]) -> Vec<PathBuf> {
        documents
            .iter()
            .enumerate()
            .map(|(n, document)| self.write(&format!("{folder}/{n}.xml"), document.as_ref()))
            .collect()
    }

    /// Returns the path of the main file.
    pub fn save(&self, output: &Output) -> PathBuf {
        output.files.iter().map(|file| self.write(&file.name, &file.text)).collect::<Vec<_>>().remove(0)
    }

    /// Runs `schemant` here, with the words of `arguments`.
    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe(arguments, b"")
    }

    /// Runs a shell script here, with `schemant` on its path.
    pub fn shell(&self, script: &str) -> Ran {
        let binaries = Path::new(env!("CARGO_BIN_EXE_schemant")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", script]).env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
        command.env_remove("XML_CATALOG_FILES");
        finish(command, self.0.path(), b"")
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, text)| _ = scratch.write(name, text));
        scratch
    }

    /// Everything in it, hidden files too. A folder has no bytes.
    pub fn snapshot(&self) -> std::collections::BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = walkdir::WalkDir::new(self.0.path()).into_iter().map(|entry| entry.unwrap().into_path());
        paths.map(|path| (path.clone(), path.is_file().then(|| std::fs::read(path).unwrap()))).collect()
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Ran {
        run_in(self.0.path(), arguments.split(' '), input)
    }
}

pub fn run_in(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>, input: &[u8]) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_schemant"));
    command.args(arguments).env_remove("XML_CATALOG_FILES");
    finish(command, folder, input)
}

fn finish(mut command: Command, folder: &Path, input: &[u8]) -> Ran {
    command.current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    Ran { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn infer(documents: &[impl AsRef<str>], format: Format) -> Output {
    let mut corpus = Corpus::new();
    for document in documents {
        corpus
            .add("document.xml", document.as_ref().as_bytes())
            .unwrap_or_else(|error| panic!("{error} in {}", document.as_ref()));
    }
    corpus.infer(format, &format!("schema.{}", format.extension())).unwrap()
}

pub fn all_text(output: &Output) -> String {
    output.files.iter().map(|file| file.text.as_str()).collect()
}

/// A folder of the outside data, or `None`, with a notice, when `SCHEMANT_DATA` is not set.
pub fn outside_data(part: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("SCHEMANT_DATA") else {
        // Written directly, since the test harness hides what a passing test prints.
        eprintln!("skipped: set SCHEMANT_DATA to a folder that holds {part}");
        return None;
    };
    Some(Path::new(&root).join(part).canonicalize().unwrap())
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// Every corpus: a folder with `schema/` and `docs/`.
pub fn corpora() -> Vec<PathBuf> {
    let Some(folder) = outside_data("corpora") else { return Vec::new() };
    let corpora: Vec<PathBuf> = files_in(&folder).into_iter().filter(|corpus| corpus.join("schema").is_dir()).collect();
    assert!(!corpora.is_empty(), "no corpus in {}", folder.display());
    corpora
}

/// A corpus on which one test is known to fail, and why.
pub type KnownFault = (&'static str, &'static str);

/// Runs a test on every corpus. On those with a known fault it must fail, so that the mark goes with the fault.
pub fn on_each_corpus(known_faults: &[KnownFault], test: impl Fn(PathBuf)) {
    for corpus in corpora() {
        match known_faults.iter().find(|(name, _)| corpus.ends_with(name)) {
            Some((name, reason)) => {
                let ran = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(corpus)));
                assert!(ran.is_err(), "{name} passes now, so take away its mark: {reason}");
            }
            None => test(corpus),
        }
    }
}

pub fn main_schema(corpus: &Path) -> PathBuf {
    let source = std::fs::read_to_string(corpus.join("SOURCE.txt")).unwrap();
    corpus.join(source.lines().find_map(|line| line.strip_prefix("Main schema: ")).unwrap())
}

/// The main file in a copy of the corpus's schema. Where modules lie beside that file's folder, the copy has that too.
pub fn main_schema_in(copy: &Path, corpus: &Path) -> PathBuf {
    let main = main_schema(corpus);
    let nested = copy.join(main.strip_prefix(corpus.join("schema")).unwrap());
    if nested.exists() { nested } else { copy.join(main.file_name().unwrap()) }
}

/// With every file of the corpus's schema.
pub fn load(corpus: &Path) -> Schema {
    let main = main_schema(corpus);
    let mut pending = files_in(&corpus.join("schema"));
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        match std::fs::read(&path) {
            Ok(content) => files.push((path.to_str().unwrap().to_owned(), content)),
            Err(_) => pending.extend(files_in(&path)),
        }
    }
    Schema::load(main.to_str().unwrap(), files).unwrap()
}

pub fn xsd(components: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{components}</xs:schema>")
}

/// `SCHEMANT_ROUNDS` makes the seeded tests run longer.
pub fn rounds(default: u64) -> u64 {
    std::env::var("SCHEMANT_ROUNDS").map_or(default, |rounds| rounds.parse().unwrap())
}

/// Each document with the entities of its DTD expanded, which a conversion to XSD or RELAX NG cannot do.
pub fn self_contained(scratch: &Scratch, corpus: &Path) -> Vec<PathBuf> {
    let schema = main_schema(corpus);
    let documents = files_in(&corpus.join("docs"));
    if schema.extension().unwrap() != "dtd" {
        return documents;
    }
    let expand = |document: &PathBuf| {
        let mut xmllint = Command::new("xmllint");
        xmllint
            .args(["--nonet", "--loaddtd", "--noent", "--dropdtd", "--path"])
            .arg(schema.parent().unwrap())
            .arg(document);
        scratch.write(document.file_name().unwrap().to_str().unwrap(), xmllint.output().unwrap().stdout)
    };
    documents.iter().map(expand).collect()
}

pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("public/examples").join(name)
}

/// `<r>` holds `<e k>`, whose `k` of this type is a key, and then perhaps a `<ref>` to one of them.
pub fn keyed(key_type: &str) -> String {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>
          <xs:element name='e' maxOccurs='9'><xs:complexType><xs:attribute name='k' type='{key_type}'/></xs:complexType></xs:element>
          <xs:element name='ref' type='xs:token' minOccurs='0'/>
        </xs:sequence></xs:complexType>
        <xs:key name='key'><xs:selector xpath='e'/><xs:field xpath='@k'/></xs:key>
        <xs:keyref name='link' refer='key'><xs:selector xpath='ref'/><xs:field xpath='.'/></xs:keyref></xs:element>"
    ))
}

/// A folder of tests/cases.
pub fn case(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name)
}

/// The texts of the XML files in a folder.
pub fn texts_in(folder: &Path) -> Vec<String> {
    files_in(folder)
        .iter()
        .filter(|path| path.extension().is_some_and(|end| end == "xml"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

/// The page's worker, with files that are numbered from 0.
pub struct Worker {
    session: schemant::frontend::Session,
    pub job: Job,
}

impl Worker {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let mut session = schemant::frontend::Session::new(|| 0.0);
        for (id, (name, text)) in (0..).zip(files) {
            session.add(id, name, schemant::frontend::Encoding::Detect, text.as_bytes().to_vec());
        }
        Self { session, job: Job { files: (0..files.len() as u32).collect(), ..Job::default() } }
    }

    pub fn ask(&mut self, query: Query) -> Reply {
        self.session.answer(&Request { job: self.job.clone(), query }, &|_, _| ())
    }
}
