//! Evolving a schema: the result is a small patch, and others' validators accept it.

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, xsd};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// Evolves in place, has the judges check `valid` and `invalid`, and returns the new main file.
fn evolved(name: &str, schema: &str, flags: &str, documents: &[&str], valid: &[&str], invalid: &[&str]) -> String {
    let scratch = Scratch::new();
    let complete = |folder, texts: &[&str]| {
        scratch.write_all(folder, &Vec::from_iter(texts.iter().map(|text| text.replace("XSI", XSI))))
    };
    let path = scratch.write(name, schema);
    let documents = complete("new", documents);
    let valid = complete("old", valid);
    let invalid = complete("bad", invalid);
    let ran = scratch.run(format!("evolve --schema {name} new -o {name} {flags}").trim());
    assert_eq!(ran.status, 0, "{}\n{}", ran.stderr, scratch.read(name));
    assert_accepts(&path, &[documents, valid].concat());
    assert_rejects(&path, &invalid);
    scratch.read(name)
}

fn leaves(names: &str) -> String {
    names.split(' ').map(|name| format!("<!ELEMENT {name} EMPTY>\n")).collect()
}

pub fn sequence(names: &str) -> String {
    format!("<E>{}</E>", names.split_whitespace().map(|name| format!("<{name}/>")).collect::<String>())
}

#[test]
fn the_contact_example_gains_an_optional_office_phone() {
    let old = "<?xml version=\"1.0\"?>
<!DOCTYPE contact [
  <!ELEMENT contact (name,email*,telephone)>
  <!ELEMENT name (#PCDATA)>
  <!ELEMENT email (#PCDATA)>
  <!ELEMENT telephone (homephone,celphone)>
  <!ELEMENT homephone (#PCDATA)>
  <!ELEMENT celphone (#PCDATA)>
]>
<contact><name>A</name><telephone><homephone>1</homephone><celphone>2</celphone><officephone>3</officephone></telephone></contact>
";
    for method in ["illa", "auto"] {
        let scratch = Scratch::new();
        scratch.write("c.xml", old);
        let ran = scratch.run(&format!("evolve --schema c.xml c.xml --method {method}"));
        assert_eq!(
            ran.stdout,
            old.replace(
                "(homephone,celphone)>",
                "(homephone,celphone,officephone?)>\n  <!ELEMENT officephone (#PCDATA)>"
            ),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn examples_4_to_8_of_the_ant_paper_are_corrected() {
    for (old, documents, expected) in [
        ("(A,C+)", &["A B C C C", "A B C C"][..], "(A,B?,C+)"),
        ("(A,B,C+,X)", &["A B C C C", "A B C C"], "(A,B,C+,X?)"),
        ("((A,B)|(A,C))", &["A X"], "(A,(B|C|X))"),
        ("(A,(B|C),D+)", &["A C Q D D D"], "(A,(B|C),Q?,D+)"),
    ] {
        for method in ["auto", "illa", "silla", "ants"] {
            let documents = Vec::from_iter(documents.iter().map(|names| sequence(names)));
            let schema = format!("<!ELEMENT E {old}>\n{}", leaves("A B C D X"));
            let new = evolved(
                "s.dtd",
                &schema,
                &format!("--method {method}"),
                &Vec::from_iter(documents.iter().map(String::as_str)),
                &[],
                &[],
            );
            assert!(new.starts_with(&format!("<!ELEMENT E {expected}>\n")), "{method} gave {new}");
        }
    }
}

const ORDER: &str = include_str!("../cases/evolve/xsd-style/s.xsd");
const OLD_ORDER: &str = "<order due='2020-01-01'><from><name/></from><to><name/></to><line>1</line></order>";

#[test]
fn every_other_kind_of_drift_in_an_xsd_gives_a_sound_patch() {
    for (from, to) in [
        ("<line>1", "<line unit='kg'>1"),
        ("<line>1", "<line><part/>1"),
        ("<line>1", "<line>many"),
        ("<line>1", "<line>"),
        ("<line>1", "<line XSI xsi:nil='true'>"),
        ("<name/></to>", "text<name/></to>"),
        ("<name/></to>", "<alias/></to>"),
        ("<to><name/></to>", ""),
        ("<to>", "<to XSI xsi:type='Firm'>"),
        ("<to>", "<to xml:lang='en' xmlns:x='urn:x' x:k='1'><x:e><x:f/><g/></x:e>"),
        ("2020-01-01", "soon"),
        ("<from><name/></from><to><name/></to>", "<to><name/></to><from><name/></from>"),
        (OLD_ORDER, "<batch xmlns='urn:new'><item/></batch>"),
    ] {
        let new =
            evolved("s.xsd", ORDER, "", &[&OLD_ORDER.replace(from, to)], &[OLD_ORDER], &["<order><line/></order>"]);
        assert!(new.contains("<!-- the buyer -->"), "{new}");
    }
}

#[test]
fn derived_types_groups_and_keys_are_handled() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='wide' type='Wide'/><xs:element name='narrow' type='Narrow'/>
          <xs:element name='bag' maxOccurs='2'><xs:complexType><xs:all><xs:element name='k' type='xs:int'/></xs:all></xs:complexType></xs:element></xs:sequence></xs:complexType>
          <xs:unique name='once'><xs:selector xpath='bag'/><xs:field xpath='k'/></xs:unique></xs:element>
        <xs:group name='g'><xs:sequence><xs:element name='a'/><xs:element name='b' minOccurs='0'/></xs:sequence></xs:group>
        <xs:complexType name='Base'><xs:group ref='g'/></xs:complexType>
        <xs:complexType name='Wide'><xs:complexContent><xs:extension base='Base'><xs:sequence><xs:element name='c'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
        <xs:complexType name='Narrow'><xs:complexContent><xs:restriction base='Base'><xs:sequence><xs:element name='a'/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>");
    let old = "<r><wide><a/><c/></wide><narrow><a/></narrow><bag><k>1</k></bag></r>";
    for (from, to) in [
        ("<a/><c/>", "<a/><c/><d/>"),
        ("<a/><c/>", "<c/>"),
        ("<a/><c/>", "<a/><c/><a/><c/>"),
        ("<wide>", "<wide>text"),
        ("<narrow>", "<narrow x='1'><z/>"),
        ("<k>1</k>", "<m/>"),
        ("<k>1</k>", "<m/><m/><k>1</k>"),
        ("</r>", "<bag><k>1</k></bag></r>"),
    ] {
        evolved("s.xsd", &schema, "", &[&old.replace(from, to)], &[old], &[&old.replace("<narrow><a/>", "<narrow>")]);
    }
}

#[test]
fn documents_to_reject_stay_rejected_or_the_conflict_is_named() {
    let schema = format!("<!ELEMENT E (A|B)*>\n{}", leaves("A B"));
    for method in ["auto", "illa", "silla", "ants"] {
        evolved(
            "s.dtd",
            &schema,
            &format!("--reject bad --method {method}"),
            &[&sequence("C A")],
            &[&sequence("B A")],
            &[&sequence("A C")],
        );
    }
    evolved(
        "s.xsd",
        ORDER,
        "--reject bad",
        &[&OLD_ORDER.replace(">1<", ">25<")],
        &[OLD_ORDER],
        &[&OLD_ORDER.replace(">1<", ">20<")],
    );
    let scratch = Scratch::new();
    for (name, text) in
        [("s.dtd", schema), ("good.xml", sequence("C")), ("bad.xml", sequence("C")), ("fits.xml", sequence("A"))]
    {
        scratch.write(name, text);
    }
    let ran = scratch.run("evolve --schema s.dtd good.xml --reject bad.xml --reject fits.xml");
    assert_eq!(ran.status, 1);
    assert!(
        ran.stderr.contains("bad.xml:1:4: this must be rejected, but the change that good.xml needs"),
        "{}",
        ran.stderr
    );
    assert!(ran.stderr.contains("fits.xml: this must be rejected, but the old schema accepts it"), "{}", ran.stderr);
}

#[test]
fn a_search_without_budget_says_so_and_is_still_sound() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", format!("<!ELEMENT E (A,B)>\n{}", leaves("A B")));
    let documents = scratch.write_all("d", &[sequence("B C A D"), sequence("A B")]);
    let ran = scratch.run("evolve --schema s.dtd d --budget 1 --method illa -o new.dtd");
    assert!(ran.status == 0 && ran.stderr.contains("ran out of budget"), "{}", ran.stderr);
    assert_accepts(&scratch.path("new.dtd"), &documents);
}

#[test]
fn another_way_can_be_picked() {
    let schema = format!("<!ELEMENT E (A,B+)>\n{}", leaves("A B Q"));
    let ways = ["", "--pick E=2"].map(|flags| evolved("s.dtd", &schema, flags, &[&sequence("A Q B")], &[], &[]));
    assert!(ways[0].contains("(A,Q?,B+)") && ways[0] != ways[1], "{ways:?}");
}

#[test]
fn bytes_and_modules_that_need_no_change_stay_as_they_are() {
    let scratch = Scratch::new();
    let main =
        b"<?xml encoding='ISO-8859-1'?><!-- caf\xE9 -->\n<!ENTITY % m SYSTEM 'sub/m.ent'>%m;\n<!ELEMENT r (a)>\n";
    scratch.write("in/s.dtd", main);
    scratch.write("in/sub/m.ent", b"\xEF\xBB\xBF<!ELEMENT a EMPTY>\n");
    let document = scratch.write("d.xml", "<r><a x=''/></r>");
    assert_eq!(
        scratch.run("evolve --schema in/s.dtd d.xml -o in/new.dtd").status,
        2,
        "that would overwrite the module"
    );
    assert_eq!(scratch.run("evolve --schema in/s.dtd d.xml -o out/s.dtd").status, 0);
    assert_eq!(std::fs::read(scratch.path("out/s.dtd")).unwrap(), main);
    assert_eq!(scratch.read("out/sub/m.ent"), "\u{FEFF}<!ELEMENT a EMPTY>\n<!ATTLIST a x CDATA #IMPLIED>\n");
    assert_accepts(&scratch.path("out/s.dtd"), &[document]);
    let patch = scratch.run("evolve --schema in/s.dtd d.xml --patch").stdout;
    let mut apply = std::process::Command::new("patch");
    assert!(
        apply
            .args(["-s", "-p1", "-i"])
            .arg(scratch.write("p.diff", patch))
            .current_dir(scratch.path("in"))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(scratch.read("in/sub/m.ent"), scratch.read("out/sub/m.ent"));
}

#[test]
fn a_log_is_followed_without_the_documents() {
    let scratch = Scratch::new();
    let old = "<!ELEMENT vehicle (make, model)>\n<!ATTLIST vehicle year CDATA #REQUIRED>\n<!ELEMENT make (#PCDATA)>\n<!ELEMENT model (#PCDATA)>\n";
    scratch.write("s.dtd", old);
    let log = "insert-leaf vehicle make\ninsert-leaf make Toyota\ndelete-leaf make Ford\nadd-attribute vehicle Color CDATA white\n\
        delete-attribute vehicle year\ninsert-leaf vehicle price\n";
    scratch.write("edits.log", log);
    let ran = scratch.run("evolve --schema s.dtd --log edits.log -o new.dtd");
    assert!(
        scratch.read("new.dtd").starts_with("<!ELEMENT vehicle (make | model | price)*>"),
        "{}{}",
        ran.stderr,
        scratch.read("new.dtd")
    );
    assert_accepts(
        &scratch.path("new.dtd"),
        &scratch.write_all("d", &["<vehicle Color='white'><make>Toyota</make><price>1</price><make/></vehicle>"]),
    );
    assert!(!scratch.read("new.dtd").contains("Toyota"));
    scratch.write("edits.log", "\ninsert vehicle\n");
    let ran = scratch.run("evolve --schema s.dtd --log edits.log");
    assert!(
        ran.status == 2 && ran.stderr.starts_with("edits.log:2:1: found 'insert vehicle', expected insert-leaf"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_key_stays_when_only_its_type_was_too_narrow() {
    let documents = ["<r><e k='a b'/></r>"];
    evolved("s.xsd", &crate::support::keyed("xs:NCName"), "", &documents, &[], &["<r><e k='a'/><e k='a'/></r>"]);
}

#[test]
fn a_restriction_that_documents_name_is_widened_with_its_base() {
    let schema = xsd(
        "<xs:complexType name='B'><xs:sequence><xs:element name='a' type='xs:int'/><xs:element name='b' type='xs:int' minOccurs='0'/></xs:sequence><xs:attribute name='gone'/></xs:complexType>
        <xs:complexType name='R'><xs:complexContent><xs:restriction base='B'><xs:sequence><xs:element name='a' type='xs:byte'/></xs:sequence>
          <xs:attribute name='gone' use='prohibited'/></xs:restriction></xs:complexContent></xs:complexType><xs:element name='r' type='B'/>",
    );
    for content in [
        " new='1'><a>1</a>",
        " gone=''><a>1</a>",
        "><a>1</a><b>2</b>",
        "><a>1</a><c/>",
        "><a>1</a><a>2</a>",
        ">",
        ">text<a>1</a>",
    ] {
        let document = format!("<r XSI xsi:type='R'{content}</r>");
        let new = evolved(
            "s.xsd",
            &schema,
            "",
            &[&document],
            &["<r><a>1000</a></r>"],
            &["<r XSI xsi:type='R'><a>1000</a></r>"],
        );
        assert!(new.contains("<xs:restriction base='B'>"), "{new}");
    }
}

#[test]
fn an_element_of_a_simple_type_keeps_the_types_that_documents_may_name() {
    let code = "<xs:simpleType name='Code'><xs:restriction base='xs:token'/></xs:simpleType>";
    let tagged = |base: &str| {
        format!(
            "<xs:complexType name='Tagged'><xs:simpleContent><xs:extension base='{base}'><xs:attribute name='tag'/></xs:extension></xs:simpleContent></xs:complexType>"
        )
    };
    let short = "<xs:simpleType name='Short'><xs:restriction base='Code'><xs:maxLength value='3'/></xs:restriction></xs:simpleType>";
    for (declared, types, old) in [
        ("xs:string", tagged("xs:string"), "<r XSI xsi:type='Tagged' tag=''>a</r>"),
        ("Code", code.to_owned() + &tagged("Code"), "<r XSI xsi:type='Tagged' tag=''>a</r>"),
        ("Code", code.to_owned() + short, "<r XSI xsi:type='Short'>a</r>"),
    ] {
        evolved(
            "s.xsd",
            &xsd(&format!("<xs:element name='r' type='{declared}'/>{types}")),
            "",
            &["<r unit='m'>a</r>"],
            &[old],
            &[],
        );
    }
    let named = "<r XSI xmlns:xs='http://www.w3.org/2001/XMLSchema' xsi:type='xs:token'>a</r>";
    evolved("s.xsd", &xsd("<xs:element name='r' type='xs:string'/>"), "", &["<r unit='m'>a</r>", named], &[], &[]);
}

#[test]
fn a_new_sibling_of_substitutes_joins_their_group() {
    let schema = xsd(
        "<xs:complexType name='Shape'><xs:attribute name='id' use='required'/></xs:complexType>
        <xs:element name='shape' type='Shape' abstract='true'/><xs:element name='dot' type='Shape' substitutionGroup='shape'/>
        <xs:element name='r'><xs:complexType><xs:sequence><xs:element ref='shape' maxOccurs='9'/></xs:sequence></xs:complexType></xs:element>",
    );
    for sibling in ["<ring id='b'/>", "<ring id='b' radius='2'><hole/></ring>"] {
        let new = evolved(
            "s.xsd",
            &schema,
            "",
            &[&format!("<r><dot id='a'/>{sibling}</r>")],
            &["<r><dot id='a'/></r>"],
            &["<r><ring/></r>"],
        );
        assert!(new.matches("substitutionGroup='shape'").count() == 2 && !new.contains("ref='ring'"), "{new}");
    }
}

#[test]
fn a_pattern_is_widened_or_gets_an_alternative() {
    let schema = xsd(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:string'><xs:pattern value='[A-Z]{2}-[0-9]{4}'/></xs:restriction></xs:simpleType></xs:element>",
    );
    for (value, pattern) in [("AB-12345", "[A-Z]{2}-[0-9]{4,5}"), ("12/ab", "[0-9]{2}/[a-z]{2}")] {
        let new =
            evolved("s.xsd", &schema, "", &[&format!("<r>{value}</r>")], &["<r>AB-1234</r>"], &["<r>anything</r>"]);
        assert!(new.contains(&format!("<xs:pattern value='{pattern}'/>")), "{new}");
    }
}

#[test]
fn a_new_root_does_not_constrain_what_wildcards_have_let_pass() {
    for open in [
        "<xs:element name='r'/>",
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:any processContents='lax'/></xs:sequence></xs:complexType></xs:element>",
    ] {
        evolved("s.xsd", &xsd(open), "", &["<batch><item/></batch>"], &["<r><batch any='thing'>text</batch></r>"], &[]);
    }
}

#[test]
fn a_patch_is_in_its_files_encoding_and_a_name_beyond_that_turns_it_into_utf8() {
    let scratch = Scratch::new();
    let old = b"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!-- caf\xE9 -->\n<!ELEMENT r EMPTY>\n";
    scratch.write("s.dtd", old);
    scratch.write("latin.xml", "<r><légende/></r>");
    scratch.write("han.xml", "<r><標題/></r>");
    let converted = scratch.run("evolve --schema s.dtd han.xml").expect(0, "this file is now in UTF-8");
    assert!(converted.stdout.contains("encoding='UTF-8'?>\n<!-- café -->"), "{}", converted.stdout);
    scratch.run("evolve --schema s.dtd latin.xml --patch -o s.patch");
    let mut patch = std::process::Command::new("patch");
    assert!(
        patch
            .args(["-s", "-p1", "--fuzz=0", "-i", "s.patch"])
            .current_dir(scratch.path(""))
            .status()
            .unwrap()
            .success()
    );
    assert_accepts(&scratch.path("s.dtd"), &[scratch.path("latin.xml")]);
}

#[test]
fn a_pick_or_an_extension_that_cannot_be_honoured_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r EMPTY>");
    scratch.write("d.xml", "<r a='1'/>");
    for (flags, words) in [("--pick other=2", "there is no way 2"), ("-o s.xsd", "in its own notation")] {
        let ran = scratch.run(&format!("evolve --schema s.dtd d.xml {flags}"));
        assert!(ran.status == 2 && ran.stderr.contains(words), "{}", ran.stderr);
    }
}

#[test]
fn no_change_is_based_on_an_entity_that_could_not_be_read() {
    let grammar = "element a { element b { empty }, element c { text } }";
    let children = "<xs:element name='b'/><xs:element name='c'/>";
    let schema = xsd(&format!(
        "<xs:element name='a'><xs:complexType><xs:sequence>{children}</xs:sequence></xs:complexType></xs:element>"
    ));
    let scratch = Scratch::with(&[
        ("a.xsd", &schema),
        ("a.rnc", grammar),
        ("undefined.xml", "<!DOCTYPE a SYSTEM 'e.ent'><a>&e;<c/></a>"),
        ("external.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'part.txt'>]><a>&e;<c/></a>"),
        ("valid.xml", "<!DOCTYPE a SYSTEM 'e.ent'><a><b/><c>&e;</c></a>"),
        ("unused.xml", "<!DOCTYPE a SYSTEM 'e.ent'><a><b/><c/><c/></a>"),
    ]);
    for schema in ["a.xsd", "a.rnc"] {
        let run = |job: &str, documents: &str| scratch.run(&format!("{job} -s {schema} {documents} --patch"));
        let patch = run("evolve", "unused.xml").expect(0, "").stdout;
        assert!(patch.contains("@@"), "{patch}");
        for document in ["undefined.xml", "external.xml"] {
            let ran = run("evolve", &format!("{document} unused.xml")).expect(1, "part of this document is unknown");
            assert_eq!(ran.stdout, patch);
        }
        run("evolve", "valid.xml").expect(0, "warning: &e; counts as text");
        assert_eq!(run("tighten", "valid.xml").expect(2, "supply the missing files first").stdout, "");
    }
    scratch.write("e.ent", "<!ENTITY e '<b/>'>");
    assert_eq!(scratch.run("evolve -s a.xsd undefined.xml --patch").expect(0, "").stdout, "");
}
