//! RELAX NG as a schema to work with, judged by Jing.

use std::path::PathBuf;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use schemant::{Schema, Verdict};

use crate::edits::{any_edit, editable_documents};
use crate::judges::{assert_accepts, assert_rejects, java};
use crate::support::{Scratch, files_in, main_schema, outside_data, rounds, xsd};

pub const CARDS: &str = r#"# Cards of an address book.
default namespace = "urn:cards"
namespace a = "http://relaxng.org/ns/compatibility/annotations/1.0"

start = element book { card* }

## One person.
card = element card {
  attribute id { xsd:ID }?,
  (attribute email { text } | attribute phone { xsd:token { pattern = "\d+" } }),
  [ a:defaultValue = "home" ] attribute kind { "home" | "office" }?,
  (element name { text } & element knows { attribute who { xsd:IDREF } }*),
  element note { xsd:int }?,
  element note { empty }?
}
"#;

pub fn book(cards: &str) -> String {
    format!("<book xmlns='urn:cards'>{cards}</book>")
}

#[test]
fn errors_say_what_was_found_expected_and_meant() {
    let scratch = Scratch::with(&[("s.rnc", CARDS)]);
    let good =
        scratch.write("good.xml", book("<card id='a' phone='1'><knows who='a'/><name/><note>1</note><note/></card>"));
    assert_accepts(&scratch.path("s.rnc"), &[good]);
    scratch.run("validate -s s.rnc good.xml").expect(0, "");
    for (card, message) in [
        ("<card email='x'><nme/></card>", "found <nme>, expected <name> or <knows>; did you mean <name>?"),
        ("<card email='x' phone='1'><name/></card>", "cannot have the attribute 'phone'; it does not go with"),
        ("<card><name/></card>", "<card> needs the attribute 'email', or 'phone'"),
        ("<card email='x' kind='ofice'><name/></card>", "is not 'home' or 'office'; did you mean 'office'?"),
        ("<card email='x'/>", "found the end of <card>, expected <name> or <knows>"),
        ("<card email='x'>words<name/></card>", "found the text 'words'"),
        ("<card email='x'><name/><note>x</note></card>", "the text 'x' of <note> is not a valid int"),
        ("<card email='x'><name/><knows who='b'/></card>", "no element has the ID 'b'"),
    ] {
        let document = scratch.write("d.xml", book(card));
        let ran = scratch.run("validate -s s.rnc d.xml").expect(1, message);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
        assert_rejects(&scratch.path("s.rnc"), &[document]);
    }
}

#[test]
fn a_broken_grammar_gets_a_place_and_a_cause() {
    let deep = format!("element a {{ {}empty{} }}", "(".repeat(500), ")".repeat(500));
    for (grammar, message) in [
        ("start = element a { crad }\ncard = empty", "s.rnc:1:21: 'crad' is not defined; did you mean 'card'?"),
        ("element a {\n  text, empty | text }", "s.rnc:2:15: different operators need brackets"),
        (
            "element a { attribute b { text },\n attribute b { text } }",
            "s.rnc:2:2: the attribute 'b' could occur twice",
        ),
        ("start = element a { x }\nx = x?", "s.rnc:2:5: 'x' refers to itself"),
        ("include \"s.rnc\"", "s.rnc:1:1: 's.rnc' refers to itself"),
        (&deep, "deeper than the limit"),
    ] {
        Scratch::with(&[("s.rnc", grammar)]).run("validate -s s.rnc").expect(2, message);
    }
}

#[test]
fn xml_model_names_the_grammar_and_schematron_gets_one_warning() {
    let rule =
        "namespace s = \"http://purl.oclc.org/dsdl/schematron\"\ns:rule [ ]\ns:rule [ ]\nstart = element a { empty }";
    let scratch =
        Scratch::with(&[("s.rnc", rule), ("d.xml", "<?xml-model href='r.sch'?><?xml-model href='s.rnc'?><a>x</a>")]);
    let ran = scratch.run("validate d.xml").expect(1, "found the text 'x'");
    assert_eq!(ran.stderr.matches("Schematron").count(), 1, "{}", ran.stderr);
}

#[test]
fn a_grammar_is_learnt_from_only_when_it_is_named() {
    let scratch = Scratch::with(&[("d.xml", "<a/>")]);
    scratch.run("infer . -o s.rng").expect(0, "");
    scratch.run("infer . -o s.rng").expect(0, "");
    assert!(!scratch.read("s.rng").contains("name=\"grammar\""));
    assert!(scratch.run("infer s.rng --format dtd").expect(0, "").stdout.contains("<!ELEMENT grammar"));
    scratch.run("infer s.rng -o s.rng").expect(2, "both an input and the output");
}

#[test]
fn nothing_is_lost_between_the_syntaxes() {
    let scratch = Scratch::with(&[("main.rnc", "include \"cards.rnc\" { start = card }"), ("cards.rnc", CARDS)]);
    scratch.run("convert main.rnc -o xml/main.rng").expect(0, "");
    scratch.run("convert xml/main.rng -o back/main.rnc").expect(0, "");
    let back = scratch.read("back/cards.rnc");
    for kept in
        ["# Cards of an address book.", "## One person.\ncard =", "[ a:defaultValue = \"home\" ] attribute kind"]
    {
        assert!(back.contains(kept), "{kept}\n{back}");
    }
    let card = scratch.write("d.xml", "<card xmlns='urn:cards' email='x'><name/></card>");
    for schema in ["xml/main.rng", "back/main.rnc"] {
        assert_accepts(&scratch.path(schema), std::slice::from_ref(&card));
    }
}

#[test]
fn the_other_jobs_widen_say_so_and_are_checked_by_the_grammar() {
    let narrower = CARDS.replace("(attribute email { text } |", "(attribute email { text },");
    let scratch = Scratch::with(&[("s.rnc", CARDS), ("t.rnc", &narrower.replace("xsd:int", "xsd:integer"))]);
    scratch.run("generate -s s.rnc --count 10 -o out").expect(0, "");
    let samples = files_in(&scratch.path("out"));
    assert_accepts(&scratch.path("s.rnc"), &samples);
    scratch.run("convert s.rnc -o s.xsd").expect(0, "attributes that depend on each other");
    assert_accepts(&scratch.path("s.xsd"), &samples);
    assert!(scratch.run("doc s.rnc --format md").stdout.contains("One person."));

    scratch.write("d.xml", book("<card email='x'><nme>Ann</nme></card>"));
    scratch.run("repair -s s.rnc d.xml -o mended.xml").expect(0, "");
    assert_accepts(&scratch.path("s.rnc"), &[scratch.path("mended.xml")]);

    assert_eq!(scratch.run("diff s.rnc s.rnc").status, 0);
    // Both have the same model, in which either attribute is optional.
    scratch.write("u.rnc", "element a { attribute b { text }?, attribute c { text }? }");
    scratch.write("v.rnc", "element a { attribute b { text } | attribute c { text } }");
    let ran = scratch.run("diff u.rnc v.rnc");
    assert!(ran.status == 1 && ran.stdout.contains("[grammar-changed]"), "{}", ran.stdout);
}

#[test]
fn written_grammars_compile_and_accept_what_their_source_does() {
    let typed = |base: &str, facet: &str| {
        xsd(&format!(
            "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'>{facet}</xs:restriction></xs:simpleType></xs:element>"
        ))
    };
    let named = "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xs='http://www.w3.org/2001/XMLSchema' xsi:type='xs:int'>1</r>";
    let twins = "<!ELEMENT r EMPTY><!ATTLIST r xmlns:p CDATA #FIXED 'urn:p' xmlns:q CDATA #FIXED 'urn:p' p:x CDATA #IMPLIED q:x CDATA #IMPLIED unit (cm|mm) 'cm'>";
    for (name, schema, document) in [
        ("s.xsd", typed("string", r"<xs:pattern value='[a-z-]+[-\d][\w-[x]][^-a]'/>"), "<r>a-b-cd</r>"),
        ("s.xsd", typed("QName", "<xs:maxLength value='3'/>"), "<r>a</r>"),
        ("s.xsd", xsd("<xs:element name='r' type='xs:integer'/>"), named),
        ("s.dtd", twins.to_owned(), "<r xmlns:q='urn:p' q:x='1'/>"),
    ] {
        let scratch = Scratch::with(&[(name, &schema), ("d.xml", document)]);
        for out in ["s.rng", "s.rnc"] {
            scratch.run(&format!("convert {name} -o {out}")).expect(0, "");
            assert_accepts(&scratch.path(out), &[scratch.path("d.xml")]);
            assert_eq!(scratch.read(out).contains("a:defaultValue"), name == "s.dtd");
        }
    }
}

#[test]
fn ubl_stays_near_its_size() {
    let Some(corpus) = outside_data("corpora/ubl-invoice") else { return };
    let scratch = Scratch::new();
    scratch.run(&format!("convert {} -o s.rng", main_schema(&corpus).display())).expect(0, "");
    let files =
        walkdir::WalkDir::new(corpus.join("schema")).into_iter().map(|entry| entry.unwrap().metadata().unwrap());
    let source: u64 = files.filter(std::fs::Metadata::is_file).map(|file| file.len()).sum();
    assert!(scratch.read("s.rng").len() as u64 <= 2 * source, "{} of {source}", scratch.read("s.rng").len());
}

/// Each with the folder of its documents.
pub fn real_grammars() -> Vec<(PathBuf, PathBuf)> {
    let Some(folder) = outside_data("relaxng") else { return Vec::new() };
    let grammars = [("docbook5", "docbook.rng"), ("docbook5", "docbook.rnc"), ("libvirt", "nwfilter.rng")];
    grammars.map(|(name, main)| (folder.join(name).join("schema").join(main), folder.join(name).join("docs"))).into()
}

#[test]
fn verdicts_on_real_and_edited_documents_equal_jings() {
    for (path, documents) in real_grammars() {
        let files = files_in(path.parent().unwrap())
            .into_iter()
            .map(|file| (file.to_str().unwrap().to_owned(), std::fs::read(file).unwrap()));
        let schema = Schema::load(path.to_str().unwrap(), files).unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(5);
        let mut texts = editable_documents(&documents, 100);
        texts.extend(Vec::from_iter((0..rounds(2_000)).map(|_| any_edit(texts.choose(&mut rng).unwrap(), &mut rng))));
        let scratch = Scratch::new();
        let theirs = java(&path, &scratch.write_all("edited", &texts));
        assert!(theirs.iter().any(Result::is_ok) && theirs.iter().any(Result::is_err));
        for (text, theirs) in texts.iter().zip(theirs) {
            let ours = schema.validate("d.xml", text.as_bytes());
            assert_eq!(
                ours.verdict == Verdict::Valid,
                theirs.is_ok(),
                "{}: {:?} {theirs:?}",
                path.display(),
                ours.diagnostics
            );
        }
    }
}

#[test]
fn conversions_of_real_grammars_accept_their_documents() {
    for (path, documents) in real_grammars() {
        let scratch = Scratch::new();
        let all = scratch.write_all("in", &editable_documents(&documents, 100));
        let valid = Vec::from_iter(
            all.iter().zip(java(&path, &all)).filter(|(_, verdict)| verdict.is_ok()).map(|(own, _)| own.clone()),
        );
        for out in ["s.xsd", "s.dtd", "s.rng", "s.rnc"] {
            scratch.run(&format!("convert {} -o {out}", path.display())).expect(0, "");
            assert_accepts(&scratch.path(out), &valid);
        }
    }
}

#[test]
fn all_of_libvirts_grammars_load_where_jing_loads_them() {
    for path in outside_data("relaxng/libvirt/schema").iter().flat_map(|folder| files_in(folder)) {
        let ran = Scratch::new().run(&format!("validate -s {}", path.display()));
        assert_eq!(ran.status == 0, crate::judges::try_java(&path, &[]).is_ok(), "{}: {}", path.display(), ran.stderr);
    }
}

#[test]
fn a_schema_that_a_document_names_in_vain_gets_a_warning() {
    let scratch = Scratch::with(&[("a.rnc", "element r { xsd:int }"), ("b.rnc", "element r { '2' }")]);
    for (prolog, warning) in [
        ("<?xml-model href='a.rnc'?><?xml-model href='b.rnc'?>", "the schema 'b.rnc' is not checked"),
        ("<?xml-model href='b.rnc'?><!DOCTYPE r [<!ELEMENT r ANY>]>", "the schema 'b.rnc' is not checked"),
        ("<?xml-model href='a.rnc'?><?xml-model href='r.sch'?>", "the rules in 'r.sch' are not checked"),
    ] {
        scratch.write("d.xml", format!("{prolog}<r>1</r>"));
        scratch.run("validate d.xml").expect(0, warning);
        assert!(!scratch.run("validate -s a.rnc d.xml").stderr.contains("not checked"));
    }
}

#[test]
fn the_datatypes_of_dtd_compatibility_are_known() {
    let grammar = "datatypes d = 'http://relaxng.org/ns/compatibility/datatypes/1.0'
        element r { attribute i { d:ID }, attribute j { d:IDREFS } }";
    let scratch =
        Scratch::with(&[("s.rnc", grammar), ("good.xml", "<r i='a' j='a a'/>"), ("bad.xml", "<r i='a' j='b'/>")]);
    scratch.run("convert s.rnc -o s.rng").expect(0, "");
    for schema in ["s.rnc", "s.rng"] {
        scratch.run(&format!("validate -s {schema} good.xml")).expect(0, "");
        scratch.run(&format!("validate -s {schema} bad.xml")).expect(1, "'b'");
    }
}

#[test]
fn an_element_that_is_not_allowed_is_never_expected() {
    let grammar = "element r { element dead { notAllowed }?, element a { empty } }";
    let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", "<r><other/></r>")]);
    scratch.run("validate -s s.rnc d.xml").expect(1, "found <other>, expected <a>");
}
