//! `schemant infer`, as a script sees it.

use std::io::{Cursor, Write};

use crate::judges::assert_accepts;
use crate::support::Scratch;

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn gzipped(content: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn folders_archives_and_standard_input_are_all_read() {
    let scratch = Scratch::new();
    scratch.write("docs/deep/a.conf", "<r><a/></r>");
    scratch.write("docs/README", "not XML");
    scratch.write("docs/.hidden/h.xml", "<r><hidden/></r>");
    scratch.write("b.xml.gz", gzipped("<r><b/></r>"));
    scratch.write(
        "c.zip",
        zipped(&[("c.xml", b"<r><c/></r>"), ("d.gz", &gzipped("<r><d/></r>")), ("__MACOSX/c.xml", b"\0")]),
    );
    let ran = scratch.pipe("infer docs b.xml.gz c.zip - --format dtd", &zipped(&[("e.xml", b"<r><e/></r>")]));
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    assert!(ran.stdout.starts_with("<!ELEMENT r (a | b | c | d | e)>"), "{}", ran.stdout);
}

#[test]
fn a_bad_file_is_named_and_adds_nothing() {
    let scratch = Scratch::new();
    scratch.write("docs/good.xml", "<r><a/></r>");
    scratch.write("docs/bad.xml", "<r><stray/>\n  <b></r>");
    scratch.write("docs/cut.xml.gz", &gzipped("<r><stray/></r>")[..20]);
    let ran = scratch.run("infer docs -o out.dtd");
    assert_eq!(ran.status, 1);
    assert!(
        ran.stderr.starts_with(
            "docs/bad.xml:2:6: expected </b> to close the element from line 2, found </r>\ndocs/cut.xml.gz: "
        ),
        "{}",
        ran.stderr
    );
    assert_eq!(scratch.read("out.dtd"), "<!ELEMENT r (a+)>\n<!ELEMENT a EMPTY>\n");
}

#[test]
fn what_cannot_run_exits_2_and_leaves_the_output_alone() {
    let scratch = Scratch::new();
    scratch.write("a.xml", "<a/>");
    scratch.write("bad.xml", "<a>");
    scratch.write("out.xsd", "precious");
    for (arguments, message) in [
        ("infer absent.xml -o out.xsd", "absent.xml: there is no such file"),
        ("infer bad.xml -o out.xsd", "there is no readable XML document"),
        ("infer a.xml -o out.txt", "or give --format"),
        ("infer a.xml -o a.xml --format rng", "both an input and the output"),
        ("infer a.xml -o a.xml/out.xsd", "cannot write the file"),
    ] {
        let ran = scratch.run(arguments);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{arguments}: {}", ran.stderr);
    }
    assert_eq!((scratch.read("out.xsd").as_str(), scratch.read("a.xml").as_str()), ("precious", "<a/>"));
}

#[test]
fn companions_go_beside_the_output_and_standard_output_stands_alone() {
    let scratch = Scratch::new();
    let document = [scratch.write("a.xml", "<r xml:lang='en' xmlns:m='urn:m'><m:x><y/></m:x></r>")];
    assert_eq!(scratch.run("infer a.xml -o out/ça#1.xsd").status, 0);
    assert!(scratch.path("out/ça#1-m.xsd").exists());
    std::fs::rename(scratch.path("out/ça#1.xsd"), scratch.path("out/main.xsd")).unwrap();
    assert_accepts(&scratch.path("out/main.xsd"), &document);

    let ran = scratch.run("infer a.xml");
    assert!(ran.status == 0 && ran.stderr.contains("urn:m, so that is left unchecked"), "{}", ran.stderr);
    assert_accepts(&scratch.write("alone.xsd", ran.stdout), &document);
}

#[test]
fn an_absent_dtd_is_no_obstacle_and_a_supplied_one_gives_its_entities() {
    let scratch = Scratch::new();
    scratch.write("docs/a.xml", "<!DOCTYPE r SYSTEM 'http://example.invalid/r.dtd'>\n<r>&sign;</r>");
    scratch.write("dtd/r.dtd", "<!ENTITY sign '<name/>'>");
    scratch.write("broken/r.dtd", "<!ENTITY sign>");
    let ran = scratch.run("infer docs --format dtd");
    assert!(
        ran.status == 0 && ran.stderr.starts_with("docs/a.xml:2:4: warning: &sign; counts as text"),
        "{}",
        ran.stderr
    );
    assert!(ran.stdout.contains("<!ELEMENT r (#PCDATA)>") && ran.stdout.contains("<!ENTITY sign "));

    let ran = scratch.run("infer docs dtd/r.dtd --format dtd");
    assert_eq!(ran.stdout, "<!ELEMENT r (name+)>\n<!ELEMENT name EMPTY>\n\n<!ENTITY sign \"<name/>\">\n");

    let ran = scratch.run("infer docs broken --format dtd");
    assert!(ran.status == 0 && ran.stderr.starts_with("broken/r.dtd:1:14: warning:"), "{}", ran.stderr);
}

#[test]
fn json_holds_the_schema_and_the_messages() {
    let scratch = Scratch::new();
    scratch.write("a.xml", "<a/>");
    scratch.write("b.xml", "<b>");
    let ran = scratch.run("infer a.xml b.xml --format dtd --json");
    let expected = serde_json::json!({
        "version": 1,
        "status": 1,
        "documents": 1,
        "guesses": [],
        "hints": [],
        "files": [{ "name": "schema.dtd", "text": "<!ELEMENT a EMPTY>\n" }],
        "diagnostics": [{
            "severity": "error", "code": "ill-formed", "file": "b.xml", "line": 1, "column": 4,
            "path": null, "missing": null,
            "message": "the file ends before <b> from line 1 is closed",
        }],
    });
    assert_eq!((serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap(), ran.status), (expected, 1));
}
