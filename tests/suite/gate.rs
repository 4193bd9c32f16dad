//! `diff` as a check in CI: directions, accepted findings, real documents, and a change log.

use serde_json::Value;

use crate::comparison::compared;
use crate::support::{Scratch, case, files_in, outside_data, xsd};

fn holding(content: &str) -> String {
    xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>"))
}

/// A name may end in `?`, `*` or `{MAX}`.
fn group(compositor: &str, names: &str) -> String {
    let element = |name: &str| {
        let (name, mark) = name.split_at(name.find(['?', '*', '{']).unwrap_or(name.len()));
        let occurs = match mark {
            "" => String::new(),
            "?" => "minOccurs='0'".to_owned(),
            "*" => "minOccurs='0' maxOccurs='unbounded'".to_owned(),
            count => format!("maxOccurs='{}'", count.trim_matches(['{', '}'])),
        };
        format!("<xs:element name='{name}' type='xs:string' {occurs}/>")
    };
    format!("<xs:{compositor}>{}</xs:{compositor}>", String::from_iter(names.split(' ').map(element)))
}

fn keys(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["key"].as_str().unwrap()).collect()
}

#[test]
fn each_change_is_named_once_and_has_a_witness() {
    let [sequence, choice, all] = ["sequence", "choice", "all"].map(|kind| move |names: &str| group(kind, names));
    let many = Vec::from_iter((0..40).map(|n| format!("f{n}"))).join(" ");
    let attribute = |rest: &str| format!("<xs:attribute name='x' {rest}/>");
    for (old, new, expected) in [
        (sequence("a b"), sequence("a c"), &["child-removed r/b", "child-required r/c"][..]),
        (
            sequence("a b? c"),
            sequence("c a"),
            &["child-removed r/b", "content-narrowed r a c", "content-widened r c a"],
        ),
        (sequence("a? b*"), sequence("a b?"), &["child-required r/a", "maximum-lowered r/b 1"]),
        (sequence("a{9999} b"), sequence("a{999} b c?"), &["maximum-lowered r/a 999", "child-added r/c"]),
        (choice("a b"), choice("a c"), &["child-removed r/b", "child-added r/c"]),
        (sequence("a"), choice("a b"), &["child-added r/b"]),
        (all(&many), all(&format!("z? {many}")), &["child-added r/z"]),
        (all(&format!("{many} z?")), all(&format!("z {many}")), &["child-required r/z"]),
        (attribute(""), String::new(), &["attribute-removed r/@x"]),
        (String::new(), attribute("use='required'"), &["attribute-required r/@x"]),
        (attribute("default='1'"), attribute("default='2'"), &["default-changed r/@x"]),
        ("<xs:anyAttribute processContents='skip'/>".to_owned(), String::new(), &["attribute-wildcard-narrowed r"]),
    ] {
        let scratch = Scratch::new();
        let report =
            compared(&scratch, &scratch.write("old.xsd", holding(&old)), &scratch.write("new.xsd", holding(&new)));
        assert_eq!(keys(&report), expected, "{old}\n{new}");
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.iter().all(|finding| finding["witness"].is_string() == finding["is_breaking"]), "{report:#}");
    }
}

#[test]
fn the_direction_says_what_must_hold() {
    let scratch =
        Scratch::with(&[("a.xsd", &holding(&group("sequence", "a"))), ("b.xsd", &holding(&group("sequence", "a b?")))]);
    for (direction, statuses) in [("backward", [0, 1]), ("forward", [1, 0]), ("both", [1, 1])] {
        let status = |pair| scratch.run(&format!("diff {pair} --direction {direction}")).status;
        assert_eq!(["a.xsd b.xsd", "b.xsd a.xsd"].map(status), statuses, "{direction}");
    }
}

#[test]
fn accepted_findings_pass_and_further_ones_do_not() {
    let scratch = Scratch::new();
    let read = |name: &str| std::fs::read_to_string(case("diff/first-child-only").join(name)).unwrap();
    let limited = |most: u32| {
        let restriction = format!("<xs:restriction base='xs:string'><xs:maxLength value='{most}'/></xs:restriction>");
        read("old.xsd").replacen(
            "type=\"xs:string\"/>",
            &format!("><xs:simpleType>{restriction}</xs:simpleType></xs:element>"),
            1,
        )
    };
    [("old.xsd", read("old.xsd")), ("new.xsd", read("new.xsd")), ("3.xsd", limited(3)), ("2.xsd", limited(2))]
        .into_iter()
        .for_each(|(name, text)| _ = scratch.write(name, text));
    let frozen = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/1.accepted");
    let ran = scratch
        .run(&format!("diff old.xsd new.xsd --accepted {frozen}"))
        .expect(1, "1.accepted:6:1: warning: no finding");
    assert!(ran.stdout.contains("Breaking (1)") && ran.stdout.contains("Breaking, but accepted (2)"), "{}", ran.stdout);
    scratch.run(&format!("diff old.xsd 3.xsd --accepted {frozen}")).expect(0, "");
    scratch.run(&format!("diff old.xsd 2.xsd --accepted {frozen}")).expect(1, "");
    scratch.write("all", scratch.run("diff old.xsd new.xsd --format accepted").expect(0, "").stdout);
    assert_eq!(scratch.run("diff old.xsd new.xsd --accepted all").expect(0, "").stderr, "");
    scratch.write("slip", "\nchild-removd party/fax");
    scratch
        .run("diff old.xsd new.xsd --accepted slip")
        .expect(2, "slip:2:1: 'child-removd' is not the code of a finding; did");
}

#[test]
fn documents_are_counted_under_the_breaks_that_hit_them() {
    let scratch = Scratch::with(&[
        ("old.xsd", &holding(&(group("sequence", "a* b? c? d?") + "<xs:attribute name='n'/>"))),
        ("new.xsd", &holding(&(group("sequence", "a? d? c?") + "<xs:attribute name='n' type='xs:int'/>"))),
    ]);
    scratch.write_all(
        "docs",
        &["<r n='1'/>", "<r><b/></r>", "<r n='x'><a/><a/><b/></r>", "<r><a/><c/><d/></r>", "<r><z/></r>"],
    );
    let report: Value =
        serde_json::from_str(&scratch.run("diff old.xsd new.xsd --json --documents docs").stdout).unwrap();
    let hits = |finding: &Value| format!("{} {}", finding["code"].as_str().unwrap(), finding["documents"]);
    assert_eq!(
        Vec::from_iter(report["findings"].as_array().unwrap().iter().take(4).map(hits)),
        [
            r#"child-removed ["docs/1.xml","docs/2.xml"]"#,
            r#"maximum-lowered ["docs/2.xml"]"#,
            r#"content-narrowed ["docs/3.xml"]"#,
            r#"value-narrowed ["docs/2.xml"]"#
        ]
    );
    assert!(report["documents"] == 4 && report["diagnostics"][0]["file"] == "docs/4.xml", "{report:#}");
}

#[test]
fn only_what_the_roots_reach_is_compared() {
    let two = |kind: &str| xsd(&format!("<xs:element name='a' type='xs:int'/><xs:element name='b' type='xs:{kind}'/>"));
    let scratch = Scratch::with(&[("old.xsd", &two("int")), ("new.xsd", &two("byte")), ("none.xsd", &xsd(""))]);
    scratch.run("diff old.xsd new.xsd").expect(1, "");
    scratch.run("diff old.xsd new.xsd --root a").expect(0, "");
    scratch.run("diff old.xsd new.xsd --root c").expect(2, "neither schema has a global element <c>");
    scratch.run("diff none.xsd none.xsd").expect(2, "nothing to compare");
}

#[test]
fn a_recursion_that_only_nil_ends_is_compared() {
    let scratch = Scratch::new();
    let old = case("generate/nillable-recursion/s.xsd");
    let new = scratch.write("new.xsd", std::fs::read_to_string(&old).unwrap().replace("xs:string", "xs:int"));
    assert!(compared(&scratch, &old, &new)["findings"][0]["witness"].is_string());
}

#[test]
fn released_versions_give_a_change_log() {
    let Some(versions) = outside_data("versions") else { return };
    for (family, expected) in [
        ("pain", "child-removed BranchAndFinancialInstitutionIdentification4/FinInstnId/BIC"),
        ("cyclonedx", "child-added bom/formulation"),
    ] {
        let [old, new] = ["old", "new"].map(|side| files_in(&versions.join(family).join(side)).remove(0));
        let ran = Scratch::new().run(&format!("diff {} {} --json", old.display(), new.display()));
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        let keys = keys(&report);
        assert_eq!(keys.iter().filter(|key| key.starts_with("namespace-changed")).count(), 1, "{keys:#?}");
        assert!(keys.contains(&expected) && report["relation"] == "incomparable", "{keys:#?}");
    }
}

/// Whether `diff` lets the change from one schema to another pass, and the keys of its findings.
fn judged(scratch: &Scratch, extension: &str, [old, new]: [&str; 2], flags: &str) -> (bool, Vec<String>) {
    scratch.write(&format!("old.{extension}"), old);
    scratch.write(&format!("new.{extension}"), new);
    let ran = scratch.run(format!("diff old.{extension} new.{extension} --json {flags}").trim_end());
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    (ran.status == 0, keys(&report).into_iter().map(str::to_owned).collect())
}

#[test]
fn breaks_that_leave_the_names_alone_are_found() {
    let any = |namespaces: &str| {
        holding(&format!("<xs:sequence><xs:any namespace='{namespaces}' processContents='skip'/></xs:sequence>"))
    };
    let union = |member: &str| {
        holding(&format!(
            "<xs:attribute name='x'><xs:simpleType><xs:union memberTypes='xs:int xs:{member}'/></xs:simpleType></xs:attribute>"
        ))
    };
    let untyped = |names: &str| {
        xsd(&format!("<xs:element name='r'/><xs:complexType name='P'>{}</xs:complexType>", group("sequence", names)))
    };
    let dtd = |rest: &str| format!("<!ELEMENT r (a*)><!ELEMENT a EMPTY><!NOTATION n SYSTEM 'n'>{rest}");
    for (extension, old, new, code) in [
        ("xsd", any("urn:a urn:b urn:c"), any("urn:a"), "wildcard-narrowed"),
        ("xsd", union("NCName"), union("ID"), "link-changed"),
        ("xsd", untyped("a"), untyped("a b"), "child-required"),
        ("dtd", dtd("<!ATTLIST a to IDREF #IMPLIED>"), dtd("<!ATTLIST a to IDREF 'x'>"), "link-changed"),
        ("dtd", dtd("<!ENTITY e '<a/>'>"), dtd("<!ENTITY e 'text'>"), "entity-changed"),
        ("dtd", dtd("<!ENTITY e SYSTEM 'e' NDATA n>"), dtd("<!ENTITY e SYSTEM 'e'>"), "entity-changed"),
    ] {
        let (passes, keys) = judged(&Scratch::new(), extension, [&old, &new], "");
        assert!(!passes && keys.iter().any(|key| key.starts_with(code)), "{old}\n{new}\n{keys:?}");
    }
}

#[test]
fn an_accepted_finding_does_not_cover_a_further_break_in_the_same_place() {
    let typed = |facets: String| {
        xsd(&format!(
            "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:string'>{facets}</xs:restriction></xs:simpleType></xs:element>"
        ))
    };
    let codes =
        |letters: &str| typed(letters.chars().map(|code| format!("<xs:enumeration value='{code}'/>")).collect());
    let open =
        |namespaces: &str| holding(&format!("<xs:anyAttribute namespace='{namespaces}' processContents='skip'/>"));
    let keyed = |fields: &str| {
        let fields = String::from_iter(fields.chars().map(|name| format!("<xs:field xpath='{name}'/>")));
        let key =
            format!("<xs:unique name='u'><xs:selector xpath='.//*'/>{fields}</xs:unique></xs:element></xs:schema>");
        holding(&group("sequence", "a b")).replace("</xs:element></xs:schema>", &key)
    };
    for [first, second, third] in [
        [typed(String::new()), codes("ABCDEFGHIJKLMNOP"), codes("ABCDEFGHIJKLMNOZ")],
        [open("urn:a urn:b urn:c"), open("urn:a urn:b"), open("urn:a")],
        [holding(&group("sequence", "a b")), keyed("ab"), keyed("a")],
    ] {
        let scratch = Scratch::new();
        assert!(!judged(&scratch, "xsd", [&first, &second], "").0, "{second}");
        scratch.write("x.accepted", scratch.run("diff old.xsd new.xsd --format accepted").stdout);
        assert!(judged(&scratch, "xsd", [&first, &second], "--accepted x.accepted").0, "{second}");
        assert!(!judged(&scratch, "xsd", [&first, &third], "--accepted x.accepted").0, "{third}");
    }
}

#[test]
fn limits_of_megabytes_are_decided() {
    for base in ["string", "base64Binary", "hexBinary"] {
        let [small, large] = [1_000_000, 2_000_000].map(|most| xsd(&format!("<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'><xs:maxLength value='{most}'/></xs:restriction></xs:simpleType></xs:element>")));
        let (passes, keys) = judged(&Scratch::new(), "xsd", [&small, &large], "");
        assert!(passes && keys[0].starts_with("value-widened"), "{keys:?}");
    }
}
