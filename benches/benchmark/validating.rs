//! Validating where it is hardest: by a RELAX NG grammar, and with very many keys.

use std::fmt::Write;
use std::path::Path;

use crate::edits::{editable_documents, parse};
use crate::support::{Corpus, measure, table};

const KEYS: usize = 1_000_000;
const KEYED_SCHEMA: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:complexType name="Place"><xs:attribute name="a" type="xs:token"/><xs:attribute name="n" type="xs:int"/></xs:complexType>
  <xs:element name="map">
    <xs:complexType><xs:choice maxOccurs="unbounded">
      <xs:element name="stop" type="Place"/><xs:element name="call" type="Place"/>
    </xs:choice></xs:complexType>
    <xs:key name="stops"><xs:selector xpath="stop"/><xs:field xpath="@a"/><xs:field xpath="@n"/></xs:key>
    <xs:keyref name="calls" refer="stops"><xs:selector xpath="call"/><xs:field xpath="@a"/><xs:field xpath="@n"/></xs:keyref>
  </xs:element>
</xs:schema>"#;

fn print_row(input: &str, schema: &str, peer: &str) {
    let ours = format!("schemant validate -s {schema} big.xml");
    // Exit status 1 would pass for an answer, and here it would mean that the input is not what it should be.
    let [ours, theirs] = [ours.as_str(), peer].map(|line| measure(&format!("{line} || exit 2")));
    println!(
        "| {input} | {:.2} s, {:.0} MB | {:.2} s, {:.0} MB | {:.1} |",
        ours.0,
        ours.1,
        theirs.0,
        theirs.1,
        theirs.0 / ours.0
    );
}

/// The document without its IDs and references, which could not be repeated.
fn unlinked(document: &str) -> String {
    let tree = parse(document).unwrap();
    let links =
        tree.descendants().flat_map(|node| node.attributes()).filter(|own| ["id", "linkend"].contains(&own.name()));
    let mut text = document.to_owned();
    Vec::from_iter(links).iter().rev().for_each(|link| text.replace_range(link.range(), ""));
    text
}

/// The grammars are in the folder `relaxng`, beside that of the corpora.
pub fn grammars(corpora: &[Corpus]) {
    let Some(folder) =
        Path::new(&corpora[0].schema).ancestors().map(|outer| outer.join("relaxng")).find(|own| own.is_dir())
    else {
        return println!("\nThere is no folder 'relaxng' beside the corpora.");
    };
    let content = |filter: &str| {
        let tree = parse(filter).unwrap();
        tree.root_element().children().map(|child| &filter[child.range()]).collect()
    };
    type Record<'r> = &'r dyn Fn(&str) -> String;
    let docbook = ["<reference xmlns='http://docbook.org/ns/docbook'><title/>", "</reference>"];
    let cases: [(&str, &str, [&str; 2], Record<'_>); 2] = [
        ("docbook5", "docbook.rng", docbook, &unlinked),
        ("libvirt", "nwfilter.rng", ["<filter name='all'>", "</filter>"], &content),
    ];
    table("100 MB of | Validate | Jing | Times as fast");
    for (name, main, [start, end], record) in cases {
        let documents = editable_documents(&folder.join(name).join("docs"), usize::MAX);
        let once = String::from_iter(documents.iter().map(|document| record(document)));
        std::fs::write("big.xml", [start, &once.repeat(100_000_000 / once.len() + 1), end].concat()).unwrap();
        let grammar = folder.join(name).join("schema").join(main).display().to_string();
        print_row(name, &grammar, &format!("jing {grammar} big.xml"));
    }
}

pub fn keys(_: &[Corpus]) {
    std::fs::write("keys.xsd", KEYED_SCHEMA).unwrap();
    table("A million keys and as many references | Validate | xmllint --stream | Times as fast");
    for (order, names) in [("The keys first", ["stop", "call"]), ("The references first", ["call", "stop"])] {
        let mut text = "<map>\n".to_owned();
        for (name, number) in names.into_iter().flat_map(|name| (0..KEYS).map(move |number| (name, number))) {
            // The references come in another order than their keys.
            let number = if name == "call" { number * 7_919 % KEYS } else { number };
            writeln!(text, "<{name} a='z{}' n='{}'/>", number / 1_000, number % 1_000).unwrap();
        }
        std::fs::write("big.xml", text + "</map>\n").unwrap();
        print_row(order, "keys.xsd", "xmllint --stream --noout --nonet --schema keys.xsd big.xml");
    }
}
