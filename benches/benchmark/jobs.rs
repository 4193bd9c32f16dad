//! Evolving, tightening, repairing and generating, each as a multiple of the time to validate the same documents.

use std::path::Path;

use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::edits::{any_edit, structural_edit};
use crate::speed::big_file;
use crate::support::{Corpus, files_in, measure, table, verdicts, write_all};

/// By `count` documents with one random edit each. It tries until at least one of them is invalid.
fn evolving(Corpus { schema, documents, .. }: &Corpus, count: usize, rng: &mut ChaCha8Rng) -> f64 {
    let mut draw = || write_all("edited", (0..count).map(|_| any_edit(documents.choose(rng).unwrap(), rng)));
    while verdicts(schema, &draw()).is_some_and(|verdicts| !verdicts.contains(&false)) {}
    measure(&format!("schemant evolve -s '{schema}' edited --patch -o patch")).0
        / measure(&format!("schemant validate -s '{schema}' edited")).0
}

fn tightening(Corpus { schema, documents, .. }: &Corpus) -> f64 {
    let verdicts = verdicts(schema, &write_all("corpus", documents)).unwrap_or_default();
    write_all("corpus", documents.iter().zip(verdicts).filter(|(_, is_valid)| *is_valid).map(|(document, _)| document));
    measure(&format!("schemant tighten -s '{schema}' corpus --patch -o patch")).0
        / measure(&format!("schemant validate -s '{schema}' corpus")).0
}

/// Against the schema inferred from the document before it was edited, since no corpus has one of this size.
fn repairing(corpus: &Corpus, rng: &mut ChaCha8Rng) -> f64 {
    let whole = big_file(corpus, 1_000_000);
    std::fs::write("big.xml", &whole).unwrap();
    measure("schemant infer big.xml -o big.dtd");
    std::fs::write("big.xml", (0..10).fold(whole, |text, _| structural_edit(&text, rng))).unwrap();
    measure("schemant repair -s big.dtd big.xml").0 / measure("schemant validate -s big.dtd big.xml").0
}

fn generating(Corpus { schema, documents, .. }: &Corpus) -> String {
    const MOST_FILES: u64 = 20_000;
    write_all("corpus", documents);
    let run = |count: u64| {
        write_all("samples", [""; 0]);
        let seconds = measure(&format!("schemant generate -s '{schema}' corpus --count {count} -o samples")).0;
        (seconds, files_in(Path::new("samples")).iter().map(|file| file.metadata().unwrap().len()).sum::<u64>())
    };
    let (seconds, bytes) = run((100 * 100_000_000 / run(100).1).min(MOST_FILES));
    format!(
        "{:.1} ({} MB)",
        seconds / measure(&format!("schemant validate -s '{schema}' samples")).0,
        bytes / 1_000_000
    )
}

/// Against loading the schema twice, each time to validate one tiny document.
fn comparing(Corpus { schema, .. }: &Corpus) -> f64 {
    std::fs::write("tiny.xml", "<r/>").unwrap();
    measure(&format!("schemant diff '{schema}' '{schema}'")).0
        / (2.0 * measure(&format!("schemant validate -s '{schema}' tiny.xml")).0)
}

pub fn changing(corpora: &[Corpus]) {
    const TRIES: usize = 5;
    table("Corpus | Evolve by one edited document | Evolve by 20 edited documents | Tighten to the corpus");
    for corpus in corpora {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let [one, twenty] = [1, 20].map(|count| {
            let mut ratios = Vec::from_iter((0..TRIES).map(|_| evolving(corpus, count, &mut rng)));
            ratios.sort_by(f64::total_cmp);
            ratios[TRIES / 2]
        });
        println!("| {} | {one:.1} | {twenty:.1} | {:.1} |", corpus.name, tightening(corpus));
    }
}

pub fn run(corpora: &[Corpus]) {
    table("Corpus | Repair 10 edits in 1 MB | Generate | Diff with itself");
    for corpus in corpora {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let repair = repairing(corpus, &mut rng);
        println!("| {} | {repair:.1} | {} | {:.1} |", corpus.name, generating(corpus), comparing(corpus));
    }
    let leaves = String::from_iter("abcd".chars().map(|name| format!("<!ELEMENT {name} (#PCDATA)>")));
    std::fs::write("s.dtd", format!("<!ELEMENT r (a, (b, c)+, d*)>{leaves}")).unwrap();
    let names = format!("a{}{}", "bc".repeat(400), "d".repeat(199));
    let mut children = Vec::from_iter(names.chars().map(|name| format!("<{name}>1</{name}>")));
    children.shuffle(&mut ChaCha8Rng::seed_from_u64(1));
    std::fs::write("d.xml", format!("<r>{}</r>", children.concat())).unwrap();
    let ratio = measure("schemant repair -s s.dtd d.xml --lossless").0 / measure("schemant validate -s s.dtd d.xml").0;
    println!("\nPutting 1,000 shuffled children in order takes {ratio:.1} times as long as validating them.");
    // About the size of the paper's case, with two gaps that can each be filled in six ways.
    let leaves = "abcdef".chars().map(|name| format!("<!ELEMENT {name} EMPTY>")).collect::<String>();
    std::fs::write("s.dtd", format!("<!ELEMENT r (g*)><!ELEMENT g (k, (a|b|c|d|e|f))><!ELEMENT k EMPTY>{leaves}"))
        .unwrap();
    std::fs::write(
        "d.xml",
        format!("<r>{}<g><k/></g>{}<g><k/></g></r>", "<g><k/><a/></g>".repeat(8), "<g><k/><b/></g>".repeat(8)),
    )
    .unwrap();
    let seconds = measure("schemant repair -s s.dtd d.xml --all -o all").0;
    println!(
        "\nAll {} cheapest repairs of a document of 53 elements take {:.0} ms.",
        files_in(Path::new("all")).len(),
        1000.0 * seconds
    );
}
