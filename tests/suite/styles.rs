//! The styles lay one schema out in different ways.

use crate::edits::parse;
use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, corpora, self_contained};

pub const STYLES: [&str; 3] = ["venetian-blind", "salami-slice", "russian-doll"];

/// The names of the top-level elements, and of the top-level types. The schema must accept `document`.
fn globals(document: &str, style: &str) -> [String; 2] {
    let scratch = Scratch::new();
    let path = scratch.write("d.xml", document);
    assert_eq!(scratch.run(&format!("infer d.xml --style {style} -o s.xsd")).status, 0);
    assert_accepts(&scratch.path("s.xsd"), &[path]);
    assert_rejects(&scratch.path("s.xsd"), &[scratch.write("empty.xml", "<r/>")]);
    let text = scratch.read("s.xsd");
    let schema = parse(&text).unwrap();
    ["element", "Type"].map(|kind| {
        let wanted = schema.root_element().children().filter(|node| node.tag_name().name().ends_with(kind));
        Vec::from_iter(wanted.map(|node| node.attribute("name").unwrap())).join(" ")
    })
}

#[test]
fn each_style_has_its_own_globals() {
    let states = "<t s='open'/><t s='done'/>".repeat(10);
    let document = format!("<r><a><x/><y>1</y></a><b><x/><y>2</y></b>{states}</r>");
    assert_eq!(globals(&document, "venetian-blind"), ["r", "RType AOrBType EmptyType TType SType"]);
    assert_eq!(globals(&document, "salami-slice"), ["r a x y b t", ""]);
    assert_eq!(globals(&document, "russian-doll"), ["r", ""]);
}

#[test]
fn a_style_is_left_only_where_it_cannot_say_something() {
    let recursive = "<r><head><n>x</n><m>y</m></head><s><n>x</n><s><n>x</n></s></s></r>";
    assert_eq!(globals(recursive, "russian-doll"), ["r", "SType"]);
    assert_eq!(globals(recursive, "salami-slice"), ["r head n m s", ""]);
    let namesakes = "<r><a><id>x</id><id>y</id></a><b><id><part>x</part></id></b></r>";
    assert_eq!(globals(namesakes, "salami-slice"), ["r a id b part", ""]);
}

#[test]
fn a_russian_doll_stays_within_what_validators_read() {
    let deep = (0..120).fold("x".to_owned(), |inner, level| format!("<e{level}>{inner}</e{level}>"));
    assert_eq!(globals(&format!("<r>{deep}</r>"), "russian-doll")[1].split(' ').count(), 2);
}

#[test]
fn every_style_accepts_real_documents() {
    for corpus in corpora() {
        let scratch = Scratch::new();
        let documents = self_contained(&scratch, &corpus);
        for style in STYLES {
            let files = documents.iter().map(|path| path.to_str().unwrap());
            let arguments = ["infer", "--style", style, "-o", "s.xsd"].into_iter().chain(files);
            let ran = crate::support::run_in(&scratch.path(""), arguments, b"");
            assert!(ran.status == 0 && !ran.stderr.contains("failed its check"), "{}", ran.stderr);
            assert_accepts(&scratch.path("s.xsd"), &documents);
        }
    }
}

#[test]
fn only_an_xsd_has_a_style() {
    let ran = Scratch::new().run("infer d.xml --style russian-doll --format dtd");
    assert!(ran.status == 2 && ran.stderr.contains("--style lays out an XSD"), "{}", ran.stderr);
}
