//! Time and memory of inferring and validating.

use quick_xml::events::Event;

use crate::support::{Corpus, best_of_three, measure, table, write_all};

/// The corpus's documents over and over, under one root.
pub fn big_file(corpus: &Corpus, bytes: usize) -> String {
    let mut documents = corpus.documents.iter().cycle();
    let mut text = "<collection>\n".to_owned();
    while let Some(document) = documents.next().filter(|_| text.len() < bytes) {
        text.extend([document, "\n"]);
    }
    text + "</collection>\n"
}

/// Tokens and attributes, and nothing else.
fn bare_loop(path: &str) {
    let mut reader = quick_xml::Reader::from_file(path).unwrap();
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).unwrap() {
            Event::Eof => return,
            Event::Start(tag) | Event::Empty(tag) => _ = std::hint::black_box(tag.attributes().count()),
            _ => {}
        }
        buffer.clear();
    }
}

pub fn run(corpora: &[Corpus]) {
    let peer = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/pugixml.cpp");
    let compiled = std::process::Command::new("c++").args(["-O2", peer, "-lpugixml", "-o", "pugixml"]).status();
    assert!(compiled.is_ok_and(|status| status.success()), "pugixml is not installed; run scripts/benchmark.sh");
    table(
        "100 MB of | Infer | Trang | Times as fast | pugixml, only parsing | Times the bare loop | Validate | xmllint --stream",
    );
    for corpus in corpora {
        std::fs::write("big.xml", big_file(corpus, 100_000_000)).unwrap();
        let trang = measure("trang -I xml big.xml t.xsd");
        // In turns, since a shared machine's speed drifts by more than the two differ.
        let turns =
            [(); 3].map(|()| (best_of_three(|| bare_loop("big.xml")), measure("schemant infer big.xml -o big.xsd")));
        let bare = turns.iter().map(|turn| turn.0).fold(f64::MAX, f64::min);
        let ours = turns.iter().map(|turn| turn.1).min_by(|left, right| left.0.total_cmp(&right.0)).unwrap();
        let validating = measure("schemant validate -s big.xsd big.xml").0;
        let xmllint = measure("xmllint --stream --noout --nonet --schema big.xsd big.xml").0;
        let pugixml = measure("./pugixml big.xml");
        let [ours_shown, trang_shown, pugixml] =
            [ours, trang, pugixml].map(|(seconds, peak)| format!("{seconds:.2} s, {peak:.0} MB"));
        println!(
            "| {} | {ours_shown} | {trang_shown} | {:.1} | {pugixml} | {:.2} | {validating:.2} s | {xmllint:.2} s |",
            corpus.name,
            trang.0 / ours.0,
            ours.0 / bare
        );
    }
    table("The files of | Infer | Trang | Times as fast | Two cores against one, on 40 MB of copies");
    for corpus in corpora {
        write_all("files", &corpus.documents);
        let ours = measure("schemant infer files -o s.xsd").0;
        let trang = measure("trang -I xml files/*.xml t.xsd").0;
        let copies = 1 + 40_000_000 / corpus.documents.iter().map(String::len).sum::<usize>();
        write_all("files", std::iter::repeat_n(&corpus.documents, copies).flatten());
        let [one, two] =
            [1, 2].map(|threads| measure(&format!("RAYON_NUM_THREADS={threads} schemant infer files -o s.xsd")).0);
        println!(
            "| {} | {:.0} ms | {:.0} ms | {:.0} | {:.2} |",
            corpus.name,
            1000.0 * ours,
            1000.0 * trang,
            trang / ours,
            one / two
        );
    }
}

pub fn scale(corpora: &[Corpus]) {
    let repeated = |count: usize, part: &dyn Fn(usize) -> String| {
        vec![format!("<r>{}</r>", (0..count).map(part).collect::<String>())]
    };
    let bits = |number: usize| {
        format!("<p>{}</p>", (0..20).map(|bit| ["<a/>", "<b/>"][number >> bit & 1]).collect::<String>())
    };
    type Input<'i> = &'i dyn Fn(usize) -> Vec<String>;
    let cases: [(&str, Input<'_>); 6] = [
        ("100 MB of a corpus", &|tenths| vec![big_file(&corpora[0], tenths * 10_000_000)]),
        ("A million siblings", &|tenths| repeated(tenths * 100_000, &|_| "<a/>".to_owned())),
        ("A million distinct values", &|tenths| {
            repeated(tenths * 100_000, &|number| format!("<a v='v{number}'>{number}</a>"))
        }),
        ("A million distinct sequences", &|tenths| repeated(tenths * 100_000, &bits)),
        ("10,000 names", &|tenths| repeated(tenths * 1_000, &|number| format!("<e{number}/>"))),
        ("10,000 files", &|tenths| (0..tenths * 1_000).map(|number| format!("<r><a>{number}</a></r>")).collect()),
    ];
    table("Input | A tenth of it | All of it | Times the time");
    for (name, input) in cases {
        let [small, large] = [1, 10].map(|tenths| {
            write_all("files", input(tenths));
            measure("schemant infer files -o s.xsd")
        });
        println!(
            "| {name} | {:.0} ms, {:.0} MB | {:.0} ms, {:.0} MB | {:.1} |",
            1000.0 * small.0,
            small.1,
            1000.0 * large.0,
            large.1,
            large.0 / small.0
        );
    }
}
