//! Scores inferred schemas. A score is the mean of two shares: the unseen documents that a schema
//! accepts, and the broken ones that it rejects. docs/benchmarks.md has the method.

use std::path::Path;
use std::process::Command;

use crate::draws::{Draw, selections};
use crate::edits::parse;
use crate::support::{Corpus, SCHEMANT, files_in, table, verdicts, write_all};
use crate::tree::Element;

const TOOLS: [(&str, &str); 5] =
    [("schemant", "xsd"), ("trang", "xsd"), ("inst2xsd", "xsd"), ("schemant", "dtd"), ("trang", "dtd")];

/// Returns the main file.
fn learn(tool: &str, format: &str, files: &[String]) -> Option<String> {
    write_all("out", [""; 0]);
    let out = format!("out/schema0.{format}");
    let status = match tool {
        "schemant" => Command::new(SCHEMANT).args(["infer", "-o", &out]).args(files).output(),
        "trang" => Command::new(tool).args(["-I", "xml"]).args(files).arg(&out).output(),
        _ => Command::new(tool).args(["-outDir", "out"]).args(files).output(),
    };
    // inst2xsd numbers its files, and the main one is whichever accepts a document.
    let accepts = |path: &String| verdicts(path, &files[..1]).is_some_and(|verdicts| verdicts[0]);
    let written = files_in(Path::new("out")).into_iter().map(|path| path.display().to_string());
    status.unwrap().status.success().then(|| [out].into_iter().chain(written).find(accepts))?
}

/// The names of elements and attributes in all declarations together.
fn size() -> usize {
    let in_xsd = |xsd: roxmltree::Document<'_>| {
        let declarations =
            xsd.descendants().filter(|node| node.has_tag_name("element") || node.has_tag_name("attribute"));
        declarations.filter(|node| node.parent_element() != Some(xsd.root_element())).count()
    };
    let in_dtd = |text: &str| {
        let models =
            text.split("<!ELEMENT").skip(1).filter_map(|rest| Some(rest.split('>').next()?.split_once('(')?.1));
        let words = models.flat_map(|model| model.split(|c: char| c.is_whitespace() || "(),|?*+".contains(c)));
        let attributes: usize = ["#REQUIRED", "#IMPLIED", "#FIXED"].iter().map(|word| text.matches(word).count()).sum();
        attributes + words.filter(|word| !word.is_empty() && *word != "#PCDATA").count()
    };
    let in_file = |text: String| parse(&text).map_or_else(|_| in_dtd(&text), in_xsd);
    files_in(Path::new("out")).iter().map(|path| in_file(std::fs::read_to_string(path).unwrap())).sum()
}

/// Shares are in percent.
#[derive(Clone, Copy)]
struct Score {
    known: f64,
    catches: f64,
    size: f64,
}

impl Score {
    fn total(self) -> f64 {
        (self.known + self.catches) / 2.0
    }

    fn mean(scores: &[Score]) -> Score {
        let mean = |part: fn(&Score) -> f64| scores.iter().map(part).sum::<f64>() / scores.len() as f64;
        Score { known: mean(|one| one.known), catches: mean(|one| one.catches), size: mean(|one| one.size) }
    }
}

/// `None` if the schema is unsound: it does not compile, or rejects what it was learnt from.
fn score(tool: &str, format: &str, draw: &Draw) -> Option<Score> {
    let schema = learn(tool, format, &draw.learnt)?;
    let accepted = |files: &[String]| {
        Some(100.0 * verdicts(&schema, files)?.iter().filter(|&&is_valid| is_valid).count() as f64 / files.len() as f64)
    };
    let score = Score { known: accepted(&draw.known)?, catches: 100.0 - accepted(&draw.broken)?, size: size() as f64 };
    (accepted(&draw.learnt)? == 100.0).then_some(score)
}

/// For each tool, its mean over the draws; `None` if it is unsound in any.
type Row = [Option<Score>; TOOLS.len()];

/// Learns from `count` documents, or else from half of them.
fn row(corpus: &Corpus, count: Option<usize>) -> Row {
    let documents = Vec::from_iter(corpus.documents.iter().map(|text| Element::parse(text)));
    let mut draws: Vec<Row> = Vec::new();
    for selection in selections(documents.len(), count) {
        let draw = Draw::new(corpus, &documents, &selection);
        let is_wanted = |tool: &str| count.is_none() || tool != "inst2xsd";
        draws.push(TOOLS.map(|(tool, format)| is_wanted(tool).then(|| score(tool, format, &draw)).flatten()));
    }
    std::array::from_fn(|tool| Some(Score::mean(&draws.iter().map(|draw| draw[tool]).collect::<Option<Vec<_>>>()?)))
}

/// Prints Schemant beside Trang on the corpora where Trang is sound.
fn compare(learnt: &str, format: &str, rows: &[Row]) {
    let column = |tool| TOOLS.iter().position(|known| *known == (tool, format)).unwrap();
    let [ours, theirs] = ["schemant", "trang"].map(column);
    let sound = |tool: usize| rows.iter().filter(|row| row[tool].is_some()).count();
    let pairs = Vec::from_iter(rows.iter().filter_map(|row| row[ours].zip(row[theirs])));
    let worst = pairs.iter().map(|(ours, theirs)| ours.total() - theirs.total()).fold(f64::INFINITY, f64::min);
    let (our_scores, their_scores): (Vec<Score>, Vec<Score>) = pairs.into_iter().unzip();
    let [our_mean, their_mean] = [our_scores, their_scores].map(|scores| Score::mean(&scores));
    println!(
        "| {}, {learnt} | {} and {} | {:.1} | {:.1} | {worst:+.1} | {:.2} |",
        format.to_uppercase(),
        sound(ours),
        sound(theirs),
        our_mean.total(),
        their_mean.total(),
        our_mean.size / their_mean.size
    );
}

pub fn run(corpora: &[Corpus]) {
    table("Corpus | Schemant XSD | Accepts | Catches | Trang XSD | inst2xsd | Schemant DTD | Trang DTD");
    let mut halves = Vec::new();
    for corpus in corpora {
        let scores = row(corpus, None);
        let cell = |score: Option<Score>| {
            score.map_or("unsound".to_owned(), |one| format!("{:.1} ({:.0})", one.total(), one.size))
        };
        let mut cells = Vec::from(scores.map(cell));
        cells.insert(1, scores[0].map_or(" | ".to_owned(), |own| format!("{:.1} | {:.1}", own.known, own.catches)));
        println!("| {} | {} |", corpus.name, cells.join(" | "));
        halves.push(scores);
    }
    let few = [3, 1].map(|count| Vec::from_iter(corpora.iter().map(|corpus| row(corpus, Some(count)))));
    table("Learnt from | Sound corpora, Schemant and Trang | Schemant | Trang | Least lead | Size against Trang's");
    for format in ["xsd", "dtd"] {
        for (learnt, rows) in [("half", &halves), ("3 documents", &few[0]), ("1 document", &few[1])] {
            compare(learnt, format, rows);
        }
    }
}
