//! The W3C test suites. Run with `--nocapture` to see the figures and each case that is wrong.

use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;
use roxmltree::{Document, Node};
use serde_json::Value;

use crate::support::{Scratch, files_in, outside_data, run_in};

struct Case {
    name: String,
    schemas: Vec<PathBuf>,
    document: PathBuf,
    /// The verdicts that count as right.
    expected: &'static [&'static str],
}

fn unpack(archive: &str) -> Option<Scratch> {
    let archive = outside_data(archive)?;
    let scratch = Scratch::new();
    assert!(Command::new("tar").arg("-xf").arg(archive).current_dir(scratch.path("")).status().unwrap().success());
    Some(scratch)
}

/// Returns the share of cases that are right. A panic fails the test, whatever the share.
fn score(suite: &Path, cases: &[Case]) -> f64 {
    let is_right = |case: &&Case| {
        let schemas = case.schemas.iter().flat_map(|schema| [Path::new("--schema"), schema]);
        let arguments =
            ["validate", "--json"].map(Path::new).into_iter().chain(schemas).chain([case.document.as_path()]);
        let ran = run_in(suite, arguments, b"");
        assert!(ran.status <= 2, "{}: {}", case.name, ran.stderr);
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        let verdict = report["results"][0]["verdict"].as_str().unwrap_or("refused");
        let is_right = case.expected.contains(&verdict);
        if !is_right {
            let first_error =
                report["diagnostics"].as_array().unwrap().iter().find(|found| found["severity"] == "error");
            println!(
                "{}: {verdict}, not {}: {}",
                case.name,
                case.expected[0],
                first_error.map_or(&Value::Null, |found| &found["message"])
            );
        }
        is_right
    };
    let right = cases.par_iter().filter(is_right).count();
    println!("{right} of {} right", cases.len());
    right as f64 / cases.len() as f64
}

#[test]
fn xml_suite() {
    let Some(scratch) = unpack("conformance/xmlconf.tar.xz") else { return };
    let manifests = "sun/sun-valid sun/sun-invalid sun/sun-not-wf oasis/oasis japanese/japanese ibm/ibm_oasis_valid \
        ibm/ibm_oasis_invalid ibm/ibm_oasis_not-wf eduni/errata-2e/errata2e eduni/errata-3e/errata3e eduni/errata-4e/errata4e \
        eduni/misc/ht-bh eduni/namespaces/1.0/rmt-ns10 eduni/namespaces/errata-1e/errata1e";
    let mut cases = Vec::new();
    for manifest in manifests.split(' ').map(|name| scratch.path(&format!("xmlconf/{name}.xml"))) {
        // Some manifests are fragments, with several roots.
        let text = String::from_utf8_lossy(&std::fs::read(&manifest).unwrap()).into_owned();
        let wrapped = format!(
            "<all>{}</all>",
            text.strip_prefix("<?xml").map_or(&*text, |rest| rest.split_once("?>").unwrap().1)
        );
        for test in Document::parse(&wrapped).unwrap().descendants().filter(|node| node.has_tag_name("TEST")) {
            let lists = |attribute, word| {
                test.attribute(attribute).is_none_or(|words| words.split(' ').any(|listed| listed == word))
            };
            let is_xml_10 =
                lists("VERSION", "1.0") && !test.attribute("RECOMMENDATION").is_some_and(|name| name.ends_with("1.1"));
            let expected: &[&str] = match test.attribute("TYPE").unwrap() {
                _ if !is_xml_10 || !lists("EDITION", "5") || !lists("NAMESPACE", "yes") => continue,
                "valid" => &["valid"],
                "invalid" => &["invalid", "no-schema"],
                "not-wf" => &["ill-formed"],
                _ => continue,
            };
            let name = test.attribute("ID").unwrap().to_owned();
            let document = manifest.with_file_name(test.attribute("URI").unwrap());
            cases.push(Case { name, schemas: Vec::new(), document, expected });
        }
    }
    assert!(cases.len() > 1000 && score(&scratch.path("xmlconf"), &cases) >= 0.99);
}

fn children<'a>(parent: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |child| child.has_tag_name(name))
}

/// What XSD 1.0 makes of a schema or instance test.
fn validity<'a>(test: Node<'a, 'a>) -> Option<&'a str> {
    let applies = |node: &Node| {
        node.attribute("version").is_none_or(|versions| versions.split(' ').any(|version| version == "1.0"))
    };
    children(test, "expected")
        .find(applies)
        .filter(|_| test.ancestors().take(2).all(|node| applies(&node)))?
        .attribute("validity")
}

/// A group of Microsoft's tests: a schema, and documents to validate against it.
struct Group {
    name: String,
    schemas: Vec<PathBuf>,
    is_legal: bool,
    instances: Vec<Case>,
}

fn xsd_groups(suite: &Path) -> Vec<Group> {
    let mut groups = Vec::new();
    for manifest in files_in(&suite.join("msMeta")) {
        let text = std::fs::read_to_string(&manifest).unwrap();
        let path =
            |node: Node| manifest.with_file_name(node.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap());
        for group in children(Document::parse(&text).unwrap().root_element(), "testGroup") {
            let is_decided = |test: &Node| matches!(validity(*test), Some("valid" | "invalid"));
            let Some(schema) = children(group, "schemaTest").find(is_decided) else { continue };
            let schemas = Vec::from_iter(children(schema, "schemaDocument").map(path));
            let instances = children(group, "instanceTest").filter(is_decided).map(|test| Case {
                name: test.attribute("name").unwrap().to_owned(),
                schemas: schemas.clone(),
                document: children(test, "instanceDocument").map(path).next().unwrap(),
                expected: if validity(test) == Some("valid") { &["valid"] } else { &["invalid", "ill-formed"] },
            });
            groups.push(Group {
                name: schema.attribute("name").unwrap().to_owned(),
                instances: instances.collect(),
                schemas,
                is_legal: validity(schema) == Some("valid"),
            });
        }
    }
    groups
}

/// The share of the schemas that the check alone judges rightly.
fn score_schemas(suite: &Path, groups: &[Group]) -> f64 {
    let is_right = |group: &&Group| {
        let schemas = group.schemas.iter().flat_map(|schema| [Path::new("--schema"), schema]);
        let ran = run_in(suite, std::iter::once(Path::new("validate")).chain(schemas), b"");
        assert!(ran.status <= 2, "{}: {}", group.name, ran.stderr);
        let is_right = (ran.status == 0) == group.is_legal;
        if !is_right {
            println!("{}: exit {}: {}", group.name, ran.status, ran.stderr.lines().next().unwrap_or_default());
        }
        is_right
    };
    let right = groups.par_iter().filter(is_right).count();
    println!("{right} of {} schemas right", groups.len());
    right as f64 / groups.len() as f64
}

#[test]
fn xsd_suite() {
    let Some(scratch) = unpack("conformance/xsdtests-ms.tar.xz") else { return };
    let suite = scratch.path("xsdtests");
    let (legal, illegal): (Vec<Group>, Vec<Group>) = xsd_groups(&suite).into_iter().partition(|group| group.is_legal);
    assert!(legal.len() > 1000 && score_schemas(&suite, &legal) >= 0.998);
    assert!(illegal.len() > 1000 && score_schemas(&suite, &illegal) >= 0.99);
    let cases = Vec::from_iter(legal.into_iter().flat_map(|group| group.instances));
    assert!(cases.len() > 1000 && score(&suite, &cases) >= 0.97);
}

#[test]
fn legal_xsds_convert_to_relax_ng_that_jing_compiles() {
    let Some(scratch) = unpack("conformance/xsdtests-ms.tar.xz") else { return };
    let suite = scratch.path("xsdtests");
    let legal = Vec::from_iter(xsd_groups(&suite).into_iter().filter(|group| group.is_legal));
    let fault = |(number, group): (usize, &Group)| {
        let out = scratch.path(&format!("{number}.{}", if number % 2 == 0 { "rng" } else { "rnc" }));
        let schemas = group.schemas.iter().map(PathBuf::as_path);
        let ran = run_in(&suite, [Path::new("convert"), Path::new("-o"), &out].into_iter().chain(schemas), b"");
        assert!(ran.status == 0 || ran.status == 2 && !ran.stderr.is_empty(), "{}: {}", group.name, ran.stderr);
        let refusal = (ran.status == 0).then(|| crate::judges::try_java(&out, &[]).err())??;
        Some(format!("{}: {refusal}", group.name))
    };
    let faults: Vec<String> = legal.par_iter().enumerate().filter_map(fault).collect();
    assert!(legal.len() > 1000 && faults.is_empty(), "{} of {}\n{}", faults.len(), legal.len(), faults.join("\n"));
}
