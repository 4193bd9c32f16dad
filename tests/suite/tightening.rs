//! Narrowing a schema to its documents.

use crate::evolution::sequence;
use crate::judges::assert_accepts;
use crate::support::{Scratch, corpora, main_schema, main_schema_in, self_contained, xsd};

#[test]
fn the_examples_of_the_ant_paper_are_specialized() {
    let runs = &["A B C C C", "A B C C"][..];
    for (example, old, documents, parts, expected) in [
        (1, "(A,B,C+)", runs, "bounds", "(A,B,C,C,C?)"),
        (1, "(A,B,C*)", &["A B C C C C C C", "A B C"], "bounds", "(A,B,C+)"),
        (2, "(A,B?,C)", &["A B C"], "bounds", "(A,B,C)"),
        (3, "(A,B,X?,C+)", runs, "prune", "(A,B,C+)"),
        (3, "(A,(B|X),C+)", runs, "prune", "(A,B,C+)"),
        (6, "((A,B)|(A,C))", &["A B"], "refactor", "(A,(B|C))"),
        (9, "(A,B*,C?,Q?)", &["A C", "A B B B C", "A B C", "A B B B B"], "prune", "(A,B*,C?)"),
        (10, "(A+|B|(C,D))", &["A", "B", "A A"], "prune,bounds", "((A,A?)|B)"),
        (11, "(A?,B?,C,D*)", &["A B C D D D", "A B C", "C D D"], "group", "((A,B)?,C,D*)"),
        (11, "(A?,B?,C,D*)", &["A C D D D D", "B C"], "group", "((A|B),C,D*)"),
        (0, "(A,A*)", &["A"], "refactor", "(A+)"),
        (0, "(A|B|C)*", &["A B C", "A B B B B B B C", "A C"], "prune --method ants", "(A,B*,C)"),
        (0, "(A?,A+)", &["A"], "refactor", "(A+)"),
        (0, "((A*)?,(B+)+)", &["B"], "refactor", "(A*,B+)"),
    ] {
        let scratch = Scratch::new();
        scratch.write(
            "s.dtd",
            format!(
                "<!ELEMENT E {old}>\n{}",
                "ABCDQX".chars().map(|name| format!("<!ELEMENT {name} EMPTY>\n")).collect::<String>()
            ),
        );
        scratch.write_all("d", &Vec::from_iter(documents.iter().map(|names| sequence(names))));
        let ran = scratch.run(&format!("tighten --schema s.dtd d --only {parts}"));
        assert!(
            ran.stdout.starts_with(&format!("<!ELEMENT E {expected}>\n")),
            "example {example}: {}{}",
            ran.stdout,
            ran.stderr
        );
        assert!(ran.stderr.contains("may now fail"));
    }
}

#[test]
fn an_xsd_gets_counts_types_and_required_attributes() {
    let scratch = Scratch::new();
    let content = "<xs:sequence><xs:element name='n' type='xs:string' minOccurs='0' maxOccurs='unbounded'/></xs:sequence><xs:attribute name='a'/><xs:attribute name='b'/>";
    scratch
        .write("s.xsd", xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")));
    scratch.write_all("d", &["<r a='x'><n>17</n><n>23</n></r>", "<r a='y'><n>5</n><n>6</n><n>7</n></r>"]);
    let tight = "<xs:sequence><xs:element name='n' type='xs:integer' minOccurs='2' maxOccurs='3'/></xs:sequence><xs:attribute name='a' use='required'/>";
    assert_eq!(scratch.run("tighten --schema s.xsd d").stdout, scratch.read("s.xsd").replace(content, tight));
    scratch.write("d/bad.xml", "<r><x/></r>");
    assert_eq!(scratch.run("tighten --schema s.xsd d").status, 2);
}

#[test]
fn real_schemas_still_accept_their_documents() {
    corpora().into_iter().for_each(|corpus| {
        let scratch = Scratch::new();
        let schema = main_schema(&corpus);
        let ran =
            scratch.run(&format!("tighten --schema {} {} -o out/", schema.display(), corpus.join("docs").display()));
        assert_eq!(ran.status, 0, "{}", ran.stderr.lines().rev().take(5).collect::<String>());
        let out = main_schema_in(&scratch.path("out"), &corpus);
        _ = std::fs::copy(schema.with_file_name("catalog.xml"), scratch.path("out/catalog.xml"));
        let documents = self_contained(&scratch, &corpus);
        crate::judges::assert_verdicts(&out, &documents, &crate::judges::xmllint(&out, &documents), true);
        if !scratch.path("out/catalog.xml").exists() {
            assert_accepts(&out, &documents[..1]);
        }
    });
}

#[test]
fn a_datatype_is_guessed_no_sooner_than_inference_would() {
    let scratch = Scratch::new();
    let children = ["zip", "id", "count"].map(|name| format!("<xs:element name='{name}' type='xs:string'/>")).concat();
    let old = xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>{children}</xs:sequence></xs:complexType></xs:element>"
    ));
    scratch.write("s.xsd", &old);
    scratch.write("d.xml", "<r><zip>12345</zip><id>7</id><count>3</count></r>");
    assert_eq!(
        scratch.run("tighten --schema s.xsd d.xml").stdout,
        old.replace("'count' type='xs:string'", "'count' type='xs:integer'")
    );
}
