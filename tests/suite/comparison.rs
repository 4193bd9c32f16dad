//! Merging, comparing, and the mappings that both write.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::judges::{assert_accepts, assert_rejects, assert_verdicts, xmllint};
use crate::real_evolution::assert_conservative;
use crate::support::{Scratch, corpora, example, files_in, main_schema, outside_data, xsd};

/// Has xmllint confirm each witness, and returns the report.
pub fn compared(scratch: &Scratch, old: &Path, new: &Path) -> Value {
    let ran = scratch.run(&format!("diff {} {} --witnesses witnesses --json", old.display(), new.display()));
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(ran.status, i32::from(ran.stdout.contains("\"is_breaking\": true")), "{}", ran.stdout);
    if scratch.path("witnesses").exists() {
        let witnesses = files_in(&scratch.path("witnesses"));
        assert_verdicts(old, &witnesses, &xmllint(old, &witnesses), true);
        assert_verdicts(new, &witnesses, &xmllint(new, &witnesses), false);
        std::fs::remove_dir_all(scratch.path("witnesses")).unwrap();
    }
    report
}

pub fn breaking_findings(report: &Value) -> Vec<&Value> {
    let findings =
        report["elements"].as_array().unwrap().iter().flat_map(|element| element["findings"].as_array().unwrap());
    findings.filter(|finding| finding["is_breaking"] == true).collect()
}

/// Applying checks that the steps lead to the target, so this covers both directions.
pub fn assert_mapping_works(scratch: &Scratch, name: &str) {
    assert_eq!(scratch.run(&format!("mapping invert {name} -o back.json")).status, 0);
    assert_eq!(scratch.run(&format!("mapping compose {name} back.json -o round.json")).status, 0);
    let grammar = |arguments: &str| {
        let ran = scratch.run(&format!("mapping apply {arguments}"));
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        ran.stdout
    };
    assert_eq!(grammar(name), grammar("back.json --steps 0"));
    assert_eq!(grammar("back.json"), grammar(&format!("{name} --steps 0")));
    assert_eq!(grammar("round.json"), grammar("back.json"));
}

fn dtd(model: &str) -> String {
    format!("<!ELEMENT r {model}>\n<!ELEMENT a EMPTY>\n<!ELEMENT b EMPTY>\n<!ELEMENT c EMPTY>\n")
}

fn typed(restriction: &str) -> String {
    xsd(&format!(
        "<xs:element name='r'><xs:simpleType><xs:restriction {restriction}</xs:restriction></xs:simpleType></xs:element>"
    ))
}

#[test]
fn relations_are_decided_on_the_language() {
    let inherited = |occurs: &str| {
        xsd(&format!(
            "<xs:complexType name='B'><xs:sequence><xs:element name='a' type='xs:string' {occurs}/></xs:sequence></xs:complexType>\
        <xs:element name='r'><xs:complexType><xs:complexContent><xs:extension base='B'/></xs:complexContent></xs:complexType></xs:element>"
        ))
    };
    let with_attribute = |kind: &str| dtd("EMPTY") + &format!("<!ATTLIST r x {kind}>");
    for (extension, old, new, relation) in [
        ("dtd", dtd("(a, a*)"), dtd("(a+)"), "equivalent"),
        ("dtd", dtd("(a, b)"), dtd("(a, b?)"), "wider"),
        ("dtd", dtd("(a | b)*"), dtd("(a*, b*)"), "narrower"),
        ("dtd", dtd("(a, b)"), dtd("(a, c)"), "incomparable"),
        ("dtd", with_attribute("CDATA #IMPLIED"), with_attribute("CDATA #REQUIRED"), "narrower"),
        ("dtd", with_attribute("(p | q) #IMPLIED"), with_attribute("NMTOKEN #IMPLIED"), "wider"),
        ("xsd", inherited("minOccurs='0'"), inherited(""), "narrower"),
        ("xsd", typed("base='xs:int'>"), typed("base='xs:int'><xs:maxInclusive value='9'/>"), "narrower"),
        (
            "xsd",
            typed("base='xs:string'><xs:pattern value='a+'/>"),
            typed("base='xs:string'><xs:pattern value='aa*'/>"),
            "equivalent",
        ),
        (
            "xsd",
            typed("base='xs:string'><xs:pattern value='a{1,3}'/>"),
            typed("base='xs:string'><xs:pattern value='a+'/><xs:maxLength value='3'/>"),
            "equivalent",
        ),
    ] {
        let scratch = Scratch::new();
        let report = compared(
            &scratch,
            &scratch.write(&format!("old.{extension}"), &old),
            &scratch.write(&format!("new.{extension}"), &new),
        );
        assert_eq!(report["relation"], relation, "{old}\n{new}");
        assert!(breaking_findings(&report).iter().all(|finding| finding["witness"].is_string()), "{report:#}");
    }
}

#[test]
fn a_merge_is_least_and_deterministic() {
    for (left, right, merged, note) in [
        ("(a, b)", "(a, c)", "(a, (b | c))", ""),
        ("(a*)", "(a*)", "(a*)", ""),
        ("((a, b)*)", "((a, b)*, a, c)", "", "more is allowed"),
    ] {
        let scratch = Scratch::new();
        let inputs = [scratch.write("1.dtd", dtd(left)), scratch.write("2.dtd", dtd(right))];
        let ran = scratch.run("merge 1.dtd 2.dtd -o all.dtd");
        assert!(scratch.read("all.dtd").contains(&format!("<!ELEMENT r {merged}")), "{}", scratch.read("all.dtd"));
        assert!(ran.stderr.contains(note) && ran.stderr.is_empty() == note.is_empty(), "{}", ran.stderr);
        inputs.iter().for_each(|input| assert_conservative(&scratch, input, &scratch.path("all.dtd")));
    }
}

#[test]
fn the_hospital_example_works_through() {
    let scratch = Scratch::new();
    let folder = example("hospital");
    let locals = ["patients.dtd", "insurance.dtd", "bills.dtd"].map(|name| folder.join(name));
    let records = [folder.join("records.xml")];
    let names = locals.each_ref().map(|path| path.display().to_string()).join(" ");
    assert_eq!(scratch.run(&format!("merge {names} -o global.dtd --mapping map.json")).status, 0);
    assert!(scratch.read("global.dtd").starts_with("<!ELEMENT hospital (info*)>\n"), "{}", scratch.read("global.dtd"));
    assert!(scratch.read("global.dtd").contains("(patient | treatment | cover | policy | bill)"));
    assert_accepts(&scratch.path("global.dtd"), &records);
    locals.iter().for_each(|local| assert_rejects(local, &records));
    assert_mapping_works(&scratch, "map.json");
    let ran = scratch.run(&format!("translate --mapping map.json {} --to patients -o local.xml", records[0].display()));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    assert_accepts(&locals[0], &[scratch.path("local.xml")]);
    assert!(scratch.read("local.xml").contains("Patient A") && !scratch.read("local.xml").contains("2024-03-19"));
    assert_eq!(scratch.run("translate --mapping map.json local.xml").stdout, scratch.read("local.xml"));
}

#[test]
fn a_renamed_element_is_carried_over_with_its_data() {
    let scratch = Scratch::new();
    for name in ["phone", "telephone"] {
        scratch.write(&format!("{name}.dtd"), format!("<!ELEMENT r ({name}*)> <!ELEMENT {name} (#PCDATA)>"));
    }
    scratch.run("diff phone.dtd telephone.dtd --mapping map.json");
    assert_eq!(
        scratch.pipe("translate --mapping map.json -", b"<r><phone>1</phone></r>").stdout,
        "<r><telephone>1</telephone></r>"
    );
    assert_eq!(
        scratch.pipe("translate --mapping map.json - --to phone.dtd", b"<r><telephone>1</telephone></r>").stdout,
        "<r><phone>1</phone></r>"
    );
}

#[test]
fn maintainers_changes_are_judged_rightly() {
    for pair in outside_data("corpora/evolution").iter().flat_map(|folder| files_in(folder)) {
        let [old, new]: [PathBuf; 2] = ["old", "new"].map(|side| files_in(&pair.join(side)).remove(0));
        let scratch = Scratch::new();
        let breaks = !pair.ends_with("wayland");
        let report = compared(&scratch, &old, &new);
        assert_eq!(report["relation"], if breaks { "incomparable" } else { "wider" }, "{report:#}");
        assert_eq!(breaking_findings(&report).iter().any(|finding| finding["witness"].is_string()), breaks);
        assert!(
            breaking_findings(&compared(&scratch, &new, &old)).iter().any(|finding| finding["witness"].is_string())
        );
        scratch.run(&format!("diff {} {} --mapping map.json", old.display(), new.display()));
        assert_mapping_works(&scratch, "map.json");
    }
}

#[test]
fn every_real_schema_is_equivalent_to_itself() {
    corpora().into_iter().for_each(|corpus| {
        let schema = main_schema(&corpus);
        assert_eq!(compared(&Scratch::new(), &schema, &schema)["relation"], "equivalent", "{}", schema.display());
    });
}

#[test]
fn changes_that_reach_documents_through_keys_or_entities_are_breaking() {
    use crate::support::keyed;
    for (extension, old, new, words) in [
        ("xsd", keyed("xs:string"), keyed("xs:token"), "under the constraint 'key'"),
        ("xsd", keyed("xs:int"), keyed("xs:string"), "under the constraint 'key'"),
        ("dtd", dtd("(#PCDATA)") + "<!ENTITY co 'ACME'>", dtd("(#PCDATA)"), "no longer allows documents to use &co;"),
    ] {
        let scratch = Scratch::new();
        scratch.write(&format!("old.{extension}"), old);
        scratch.write(&format!("new.{extension}"), new);
        let ran = scratch.run(&format!("diff old.{extension} new.{extension}"));
        assert!(ran.status == 1 && ran.stdout.contains(words), "{}", ran.stdout);
    }
}

#[test]
fn a_dtd_made_from_an_xsd_still_allows_nil() {
    let scratch = Scratch::new();
    scratch.write("s.xsd", xsd("<xs:element name='r' type='xs:date' nillable='true'/>"));
    scratch.run("convert s.xsd -o s.dtd");
    let ran = scratch.run("diff s.xsd s.dtd");
    assert_eq!(ran.status, 0, "{}", ran.stdout);
}

#[test]
fn the_versions_of_real_schemas_merge_and_accept_the_documents_of_both() {
    let Some(versions) = outside_data("versions") else { return };
    let files_below = |folder: &std::path::Path, extension: &str| {
        let paths =
            walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
        Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|found| found == extension)))
    };
    for family in files_in(&versions).into_iter().filter(|path| path.is_dir()) {
        let schemas = files_below(&family, "xsd");
        let scratch = Scratch::new();
        let words = ["merge", "-o", "merged.xsd"].map(std::path::PathBuf::from).into_iter().chain(schemas);
        crate::support::run_in(&scratch.path(""), words, b"").expect(0, "");
        crate::judges::assert_accepts(&scratch.path("merged.xsd"), &files_below(&family, "xml"));
    }
}

#[test]
fn a_wildcard_elsewhere_in_the_model_does_not_hide_a_narrower_child() {
    let root =
        |model: &str| xsd(&format!("<xs:element name='r'><xs:complexType>{model}</xs:complexType></xs:element>"));
    let named = |kind: &str| format!("<xs:sequence><xs:element name='a' type='xs:{kind}'/></xs:sequence>");
    let open = "<xs:sequence><xs:element name='c'/><xs:any processContents='skip'/></xs:sequence>";
    for (kind, status) in [("int", 1), ("string", 0)] {
        for options in [[open, &named(kind)], [&named(kind), open]] {
            let new = root(&format!("<xs:choice>{}</xs:choice>", options.concat()));
            let scratch = Scratch::with(&[("old.xsd", &root(&named("string"))), ("new.xsd", &new)]);
            assert_eq!(scratch.run("diff old.xsd new.xsd").status, status, "{new}");
        }
    }
}
