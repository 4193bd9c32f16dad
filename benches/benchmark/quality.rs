//! Each tool learns from half of a corpus. Its score is the mean of two shares: the other half's
//! documents that it accepts, and the broken documents that it rejects.

use std::path::Path;
use std::process::Command;

use rand::SeedableRng;
use rand::seq::IndexedRandom;

use crate::edits::{any_edit, parse};
use crate::support::{Corpus, SCHEMANT, files_in, table, verdicts, write_all};

const EDITED: usize = 400;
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

/// Names in content models.
fn size() -> usize {
    let in_file = |text: String| match parse(&text) {
        Ok(xsd) => xsd
            .descendants()
            .filter(|node| node.has_tag_name("element") && node.parent_element() != Some(xsd.root_element()))
            .count(),
        Err(_) => {
            let models = text
                .split("<!ELEMENT")
                .skip(1)
                .filter_map(|rest| rest.split('>').next()?.split_once('(').map(|parts| parts.1));
            models
                .flat_map(|model| model.split(|c: char| c.is_whitespace() || "(),|?*+".contains(c)))
                .filter(|word| !word.is_empty() && *word != "#PCDATA")
                .count()
        }
    };
    files_in(Path::new("out")).iter().map(|path| in_file(std::fs::read_to_string(path).unwrap())).sum()
}

/// For each tool, its score and size; `None` if its schema does not accept what it learnt from.
fn half(corpus: &Corpus, parity: usize) -> [Option<(f64, usize)>; 5] {
    let [seen, unseen] =
        [parity, 1 - parity].map(|skipped| Vec::from_iter(corpus.documents.iter().skip(skipped).step_by(2)));
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let edited = write_all("edited", (0..EDITED).map(|_| any_edit(seen.choose(&mut rng).unwrap(), &mut rng)));
    let is_valid = verdicts(&corpus.schema, &edited).expect("xmllint cannot use the corpus's own schema");
    let broken =
        Vec::from_iter(edited.into_iter().zip(is_valid).filter(|(_, is_valid)| !is_valid).map(|(file, _)| file));
    let (seen, unseen) = (write_all("learnt", seen), write_all("others", unseen));
    TOOLS.map(|(tool, format)| {
        let schema = learn(tool, format, &seen)?;
        let share = |files: &[String]| {
            Some(verdicts(&schema, files)?.iter().filter(|&&is_valid| is_valid).count() as f64 / files.len() as f64)
        };
        (share(&seen)? == 1.0).then_some((50.0 * (share(&unseen)? + 1.0 - share(&broken)?), size()))
    })
}

pub fn run(corpora: &[Corpus]) {
    table("Corpus | Schemant XSD | Trang XSD | inst2xsd | Schemant DTD | Trang DTD");
    let mut sums = [0.0; 5];
    for corpus in corpora {
        let halves = [half(corpus, 0), half(corpus, 1)];
        let cell = |tool: usize| {
            sums[tool] += halves.iter().filter_map(|half| half[tool]).map(|found| found.0 / 2.0).sum::<f64>();
            halves[0][tool].zip(halves[1][tool]).map_or("unsound".to_owned(), |(first, second)| {
                format!("{:.1} ({})", (first.0 + second.0) / 2.0, (first.1 + second.1) / 2)
            })
        };
        println!("| {} | {} |", corpus.name, Vec::from_iter((0..TOOLS.len()).map(cell)).join(" | "));
    }
    println!("| Mean | {} |", sums.map(|sum| format!("{:.1}", sum / corpora.len() as f64)).join(" | "));
}
