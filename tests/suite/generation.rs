//! Profiles and generated documents.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::edits::parse;
use crate::judges::{assert_accepts, assert_verdicts, xmllint};
use crate::support::{Scratch, corpora, example, files_in, main_schema, xsd};

pub fn json(scratch: &Scratch, arguments: &str) -> Value {
    let ran = scratch.run(&format!("{arguments} --json"));
    assert_eq!(ran.status, 0, "{}", &ran.stdout[..ran.stdout.len().min(2000)]);
    serde_json::from_str(&ran.stdout).unwrap()
}

pub fn texts(report: &Value) -> Vec<&str> {
    report["files"].as_array().unwrap().iter().map(|file| file["text"].as_str().unwrap()).collect()
}

pub fn values(document: &str, name: &str) -> Vec<String> {
    parse(document)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name(name))
        .map(|node| node.text().unwrap_or_default().to_owned())
        .collect()
}

/// Six employees in fourteen lists, with nine phones, give the paper's probabilities of 0.3 and 0.6.
fn departments() -> Scratch {
    let scratch = Scratch::new();
    let department = |phones: Option<usize>| {
        let employee =
            phones.map(|count| format!("<Emp><Name>secret</Name>{}</Emp>", "<Tel>123-5234</Tel>".repeat(count)));
        format!("<Dept><Head>secret</Head><Seniors>{}</Seniors><Juniors/></Dept>", employee.unwrap_or_default())
    };
    scratch.write_all("corpus", &[Some(2), Some(0), Some(1), Some(1), Some(1), Some(4), None].map(department));
    std::fs::copy(example("department/department.xsd"), scratch.path("s.xsd")).unwrap();
    scratch
}

#[test]
fn the_department_document_has_the_papers_probability() {
    let profile = &json(&departments(), "profile --schema s.xsd corpus")["profile"];
    let first =
        profile["documents"].as_array().unwrap().iter().find(|document| document["name"] == "corpus/0.xml").unwrap();
    assert!((first["log_likelihood"].as_f64().unwrap().exp2() - 0.021168).abs() < 1e-12, "{first}");
    let bound = 3.0 * (3.0_f64 / 7.0).log2() + 4.0 * (1.0_f64 / 7.0).log2();
    assert!(
        (profile["upper_bound"].as_f64().unwrap() - bound).abs() < 1e-9
            && profile["log_likelihood"].as_f64().unwrap() < bound
    );
    assert_eq!(profile["unused"], serde_json::json!(["Juniors/Emp"]));
}

#[test]
fn generated_frequencies_match_the_learnt_ones() {
    let report = json(&departments(), "generate --schema s.xsd corpus --count 4000 --max-size 1000");
    let count = |name: &str| texts(&report).iter().map(|text| values(text, name).len()).sum::<usize>() as f64;
    for (taken, passed, learnt) in [(count("Emp"), 8000.0, 0.3), (count("Tel"), count("Emp"), 0.6)] {
        let deviation = (learnt * (1.0 - learnt) / (taken + passed)).sqrt();
        assert!((taken / (taken + passed) - learnt).abs() < 4.0 * deviation, "{taken} to {passed}");
    }
}

#[test]
fn the_head_is_always_an_employee() {
    let scratch = departments();
    scratch.write("c", "unique Name\ninclude Head in Name");
    for flags in ["corpus", "corpus --online", "--synthetic corpus", "--max-size 1", "corpus --generator restart"] {
        let report = json(&scratch, &format!("generate --schema s.xsd --count 200 --constraints c {flags}"));
        assert_eq!(report["restarts"] == 0, !flags.contains("restart"), "{flags}");
        for text in texts(&report) {
            let names = values(text, "Name");
            assert!(
                names.contains(&values(text, "Head")[0]) && BTreeSet::from_iter(&names).len() == names.len(),
                "{text}"
            );
            assert!(!flags.contains("synthetic") || !text.contains("secret"));
        }
    }
}

#[test]
fn example_5_7_shows_the_restart_overhead() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r (a*)> <!ELEMENT a (#PCDATA)>");
    scratch.write("c", "unique a\ndomain a 0");
    for children in [1, 9] {
        scratch.write("d.xml", format!("<r>{}</r>", "<a>0</a>".repeat(children)));
        let alpha = children as f64 / (children + 1) as f64;
        let restarts = |generator: &str| {
            json(
                &scratch,
                &format!("generate --schema s.dtd d.xml --constraints c --count 3000 --generator {generator}"),
            )["restarts"]
                .as_f64()
                .unwrap()
                / 3000.0
        };
        assert!((restarts("restart") / (alpha.powi(2) / (1.0 - alpha.powi(2))) - 1.0).abs() < 0.12);
        assert_eq!(restarts("continuation"), 0.0);
    }
    let ran = scratch
        .run("generate --schema s.dtd d.xml --constraints c --count 50 --generator restart --max-restarts 1 -o out");
    assert!(ran.status == 1 && ran.stderr.contains("limit of 1 restarts"), "{}", ran.stderr);
}

#[test]
fn a_choice_is_counted_only_where_another_was_feasible() {
    // The one `a` could have been left out and never was; the end that follows it was forced.
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r (a*)> <!ELEMENT a (#PCDATA)>");
    scratch.write("c", "unique a\ndomain a 0");
    scratch.write("d.xml", "<r><a>0</a></r>");
    assert!(
        texts(&json(&scratch, "generate --schema s.dtd d.xml --constraints c --count 50")).iter().all(|text| values(
            text, "a"
        ) == [
            "0"
        ])
    );
}

#[test]
fn conflicts_and_slips_in_constraints_are_named() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r (code, code, b?)> <!ELEMENT code (#PCDATA)> <!ELEMENT b (#PCDATA)>");
    for (constraints, message) in [
        (
            "unique b\nunique code\ninclude code in b",
            "no <r> document can satisfy 'unique code' and 'include code in b'",
        ),
        ("unique code\nunique b\ndomain code \"a b\"", "satisfy 'unique code' and 'domain code \"a b\"'"),
        ("\n  unique coda", "c:2:3: 'coda' is no attribute, and no element that holds only text; did you mean 'code'?"),
        ("version 2", "c:1:1: these constraints are of version 2"),
    ] {
        scratch.write("c", constraints);
        let ran = scratch.run("generate --schema s.dtd --constraints c");
        assert!(ran.status == 2 && ran.stderr.contains(message), "{}", ran.stderr);
    }
}

#[test]
fn constraints_are_mined_from_a_corpus() {
    let folder = example("department");
    let ran = Scratch::new().run(&format!("profile --schema {0}/department.xsd {0} --suggest", folder.display()));
    assert_eq!(ran.stdout, "include Head in Name\nunique Name\nunique Tel\n");
}

#[test]
fn keys_recursion_types_and_namespaces_are_respected() {
    let schema = xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='n' type='N' maxOccurs='unbounded'/>\
        <xs:element name='s' type='S'/><xs:any namespace='urn:x' processContents='lax' minOccurs='0'/></xs:sequence></xs:complexType>\
        <xs:key name='k'><xs:selector xpath='.//n'/><xs:field xpath='@k'/></xs:key><xs:keyref name='f' refer='k'><xs:selector xpath='.//n'/><xs:field xpath='@to'/></xs:keyref></xs:element>\
        <xs:complexType name='N' mixed='true'><xs:sequence><xs:element name='n' type='N' minOccurs='0' maxOccurs='100000'/></xs:sequence>\
        <xs:attribute name='k' type='xs:positiveInteger' use='required'/><xs:attribute name='to' type='xs:positiveInteger'/></xs:complexType>\
        <xs:complexType name='S' abstract='true'/><xs:complexType name='T'><xs:complexContent><xs:extension base='S'><xs:attribute name='d' type='xs:date'/></xs:extension></xs:complexContent></xs:complexType>",
    );
    let scratch = Scratch::new();
    let path = scratch.write("s.xsd", schema);
    let report = json(&scratch, "generate --schema s.xsd --count 60 --max-size 80");
    assert!(
        texts(&report).iter().any(|text| text.contains(" to="))
            && texts(&report).iter().all(|text| text.matches("<n ").count() <= 40)
    );
    assert_accepts(&path, &scratch.write_all("out", &texts(&report)));
    let random = |count: u32| json(&scratch, &format!("generate --schema s.xsd --count {count} --shape random"));
    assert_eq!(texts(&random(3)), texts(&random(9))[..3]);
}

#[test]
fn documents_for_real_schemas_are_valid_and_varied() {
    corpora().into_iter().for_each(|corpus| {
        for documents in [format!("--max-size 1500 {}", corpus.join("docs").display()), "--seed 1".to_owned()] {
            let scratch = Scratch::new();
            let schema = main_schema(&corpus);
            assert_eq!(
                json(&scratch, &format!("generate --schema {} --count 200 -o out {documents}", schema.display()))["restarts"],
                0
            );
            let files = files_in(&scratch.path("out"));
            assert_verdicts(&schema, &files, &xmllint(&schema, &files), true);
            let sizes = BTreeSet::from_iter(files.iter().map(|file| {
                parse(&std::fs::read_to_string(file).unwrap())
                    .unwrap()
                    .descendants()
                    .filter(|node| node.is_element())
                    .count()
            }));
            assert!(files.len() == 200 && sizes.len() >= 15, "{} {documents}: {sizes:?}", corpus.display());
        }
    });
}

#[test]
fn paths_and_documents_have_the_papers_probabilities() {
    let scratch = departments();
    scratch.write("two.xml", "<Dept><Head/><Seniors><Emp><Name/></Emp><Emp><Name/></Emp></Seniors><Juniors/></Dept>");
    let paths = "--path /Dept/Seniors/Emp --path /Dept/Seniors/Emp[2] --path Seniors/Emp[1]/Tel[3] --path //Tel";
    let report = json(&scratch, &format!("profile --schema s.xsd corpus {paths} --document two.xml"));
    let no_phone_in_a_list: f64 = 0.7 / (1.0 - 0.3 * 0.4);
    let expected = [0.3, 0.09, 0.3 * 0.216, 1.0 - no_phone_in_a_list.powi(2), 0.09 * 0.16 * 0.49];
    for (index, probability) in expected.into_iter().enumerate() {
        assert!((report["answers"][index]["probability"].as_f64().unwrap() - probability).abs() < 1e-9, "{report:#}");
    }
    assert!((report["answers"][3]["expected"].as_f64().unwrap() - 9.0 / 7.0).abs() < 1e-9);
    scratch.run("profile --schema s.xsd corpus --path //Tell").expect(2, "did you mean 'Tel'?");
}
