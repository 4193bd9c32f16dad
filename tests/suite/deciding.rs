//! The maintainer's say in evolving: counts, near misses, declining, and local copies.

use serde_json::Value;

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, case};

const LINES: &str = "<!ELEMENT line (qty)>\n<!ELEMENT qty (#PCDATA)>\n<!ATTLIST line unit (box | piece) #REQUIRED>\n";

/// Fifty documents that are alike but for those given, which come last.
fn orders(usual: &str, odd: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("s.dtd", LINES);
    scratch.write_all("docs", &[&vec![usual; 50 - odd.len()][..], odd].concat());
    scratch
}

#[test]
fn a_change_says_how_many_documents_need_it_and_what_may_have_been_meant() {
    for (odd, meant) in [
        ("<line unit='box'><qyt/></line>", "<qty>"),
        ("<line unti='box'><qty/></line>", "'unit'"),
        ("<line unit='peice'><qty/></line>", "'piece'"),
    ] {
        let ran = orders("<line unit='box'><qty/></line>", &[odd]).run("evolve --schema s.dtd docs");
        assert!(ran.stderr.contains(&format!("1 of 50 documents; did you mean {meant}?")), "{}", ran.stderr);
    }
}

#[test]
fn rare_and_declined_needs_are_left_out_of_a_change_and_their_documents_are_listed() {
    let odd = [
        "<line unit='crate'><qyt/><note/></line>",
        "<line unti='box'><qty/></line>",
        "<line unit='peice'><qty/></line>",
    ];
    for flags in ["--min-documents 2", "--decline line/qyt --decline line@unti --decline line@unit=peice"] {
        let scratch = orders("<line unit='crate'><qty/><note/></line>", &odd);
        let ran = scratch.run(&format!("evolve --schema s.dtd docs -o s.dtd --json {flags}"));
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!(ran.status, 0, "{report:#}");
        let wanted = LINES.replace("(qty)>", "(qty, note?)>\n<!ELEMENT note EMPTY>").replace("piece", "piece | crate");
        assert_eq!(scratch.read("s.dtd"), wanted);
        let listed =
            report["diagnostics"].as_array().unwrap().iter().filter(|found| found["code"] == "declined-change");
        assert_eq!(
            Vec::from_iter(listed.map(|found| found["file"].as_str().unwrap())),
            ["docs/47.xml", "docs/48.xml", "docs/49.xml"]
        );
        assert_eq!(report["unmet"].as_array().unwrap().len(), 3, "{report:#}");
    }
}

#[test]
fn a_key_that_declines_nothing_is_an_error_and_nothing_is_written() {
    let scratch = orders("<line unit='crate'><qty/></line>", &[]);
    let ran = scratch.run("evolve --schema s.dtd docs -o s.dtd --decline line@unti");
    assert!(ran.status == 2 && ran.stderr.contains("there is no change 'line@unti'"), "{}", ran.stderr);
    assert_eq!(scratch.read("s.dtd"), LINES);
}

#[test]
fn a_narrowing_can_be_declined() {
    let scratch = Scratch::new();
    scratch.write(
        "s.dtd",
        "<!ELEMENT r (a?, b?)>\n<!ATTLIST r x CDATA #IMPLIED>\n<!ELEMENT a EMPTY>\n<!ELEMENT b EMPTY>\n",
    );
    scratch.write("d.xml", "<r><a/></r>");
    let ran = scratch.run("tighten --schema s.dtd d.xml --decline r");
    assert_eq!(ran.stdout, "<!ELEMENT r (a?, b?)>\n<!ELEMENT a EMPTY>\n<!ELEMENT b EMPTY>\n", "{}", ran.stderr);
}

#[test]
fn a_copy_spares_the_other_users_of_a_type_if_it_is_picked_or_a_document_must_be_rejected() {
    for flags in ["--pick price@currency=3", "--reject tax.xml"] {
        let scratch = Scratch::new();
        let folder = case("evolve/shared-enumeration");
        let schema = scratch.write("s.xsd", std::fs::read(folder.join("s.xsd")).unwrap());
        let new = scratch.write("new.xml", "<line><price currency='GBP'>1</price></line>");
        let tax = scratch.write("tax.xml", "<line><price currency='GBP'>1</price><tax currency='GBP'>1</tax></line>");
        let ran = scratch.run(&format!("evolve --schema s.xsd new.xml -o s.xsd {flags}"));
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        assert_accepts(&schema, &[new]);
        assert_rejects(&schema, &[tax]);
    }
}

#[test]
fn if_no_schema_will_do_the_obstacle_is_named_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.write("s.xsd", crate::support::xsd("<xs:element name='r'><xs:complexType/></xs:element>"));
    scratch.write("d.xml", "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:type='1 2' new='x'/>");
    let ran = scratch.run("evolve --schema s.xsd d.xml -o out.xsd");
    assert!(ran.status == 1 && ran.stderr.starts_with("d.xml:1:") && ran.stderr.contains("xsi:type"), "{}", ran.stderr);
    assert!(!scratch.path("out.xsd").exists());
}
