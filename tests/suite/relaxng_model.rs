//! The jobs that work on a grammar's wider model, where the grammar says what that model or XSD cannot. Judged by Jing,
//! xmllint and the JDK.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::judges::{assert_accepts, assert_rejects, java};
use crate::support::{Scratch, files_in, rounds};

const ANNOTATIONS: &str = "namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0'";

/// The document stays valid in a conversion, and a repair leaves it alone.
fn assert_keeps(grammar: &str, document: &str) {
    let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", document)]);
    scratch.run("convert s.rnc -o s.xsd").expect(0, "");
    assert_accepts(&scratch.path("s.xsd"), &[scratch.path("d.xml")]);
    assert_eq!(scratch.run("repair -s s.rnc d.xml").expect(0, "").stdout.trim(), document, "{grammar}");
}

#[test]
fn a_name_that_a_wildcard_also_matches_keeps_the_wildcards_content() {
    let document = "<r><x>hello</x></r>";
    assert_keeps("element r { (element x { xsd:int } | element * { text })* }", document);
    assert_keeps("element r { element x { attribute k { text } }?, element * { text }* }", document);
    assert_keeps(
        "namespace n = 'urn:n' element r { (element n:x { xsd:int } | element n:* { text })* }",
        "<r><x xmlns='urn:n'>hello</x></r>",
    );

    // The repair of one fault must not touch what only the wildcard allows.
    let grammar = "element r { attribute n { xsd:int }, (element x { xsd:int } | element * { text })* }";
    let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", "<r n='1.0'><x>hello</x></r>")]);
    assert_eq!(scratch.run("repair -s s.rnc d.xml").expect(0, "").stdout.trim(), "<r n='1'><x>hello</x></r>");
}

#[test]
fn a_name_that_no_wildcard_competes_for_keeps_its_own_type() {
    let grammar = "element r { element x { xsd:int }, element * { text }* }";
    let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", "<r><x>hello</x></r>")]);
    scratch.run("convert s.rnc -o s.xsd").expect(0, "");
    assert_rejects(&scratch.path("s.xsd"), &[scratch.path("d.xml")]);
}

fn any_pattern(rng: &mut ChaCha8Rng, depth: usize) -> String {
    const NAMES: [&str; 6] = ["x", "y", "n:x", "*", "* - x", "n:*"];
    const CONTENTS: [&str; 4] = ["xsd:int", "text", "attribute k { text }", "element x { 'b' }?"];
    let pattern = if depth == 0 || rng.random_bool(0.3) {
        format!("element {} {{ {} }}", NAMES.choose(rng).unwrap(), CONTENTS.choose(rng).unwrap())
    } else {
        let [first, second] = [(); 2].map(|()| any_pattern(rng, depth - 1));
        format!("({first}{} {second})", [",", " |"].choose(rng).unwrap())
    };
    format!("({pattern}{})", ["", "?", "*", "*"].choose(rng).unwrap())
}

fn any_child(rng: &mut ChaCha8Rng) -> String {
    let name = ["x", "y", "z", "n:x"].choose(rng).unwrap();
    let rest = [">1", ">word", " k=''>", "><x xmlns=''>b</x>"].choose(rng).unwrap();
    format!("<{name} xmlns:n='urn:n'{rest}</{name}>")
}

#[test]
fn conversions_and_merges_of_random_grammars_with_wildcards_accept_their_documents() {
    let mut judged = 0;
    for seed in 0..rounds(25) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let [own, other] =
            [(); 2].map(|()| format!("namespace n = 'urn:n' element r {{ {} }}", any_pattern(&mut rng, 2)));
        let scratch = Scratch::with(&[("s.rnc", &own), ("t.rnc", &other)]);
        for number in 0..60 {
            let children = String::from_iter((0..=number % 3).map(|_| any_child(&mut rng)));
            scratch.write(&format!("in/{number}.xml"), format!("<r>{children}</r>"));
        }
        let documents = files_in(&scratch.path("in"));
        let verdicts = java(&scratch.path("s.rnc"), &documents);
        let valid = Vec::from_iter(documents.into_iter().zip(verdicts).filter(|own| own.1.is_ok()).map(|own| own.0));
        for (command, result) in [("convert s.rnc -o s.xsd", "s.xsd"), ("merge s.rnc t.rnc -o m.xsd", "m.xsd")] {
            let ran = scratch.run(command);
            assert_eq!(ran.status, 0, "{own}\n{other}\n{}", ran.stderr);
            if !valid.is_empty() {
                assert_accepts(&scratch.path(result), &valid);
            }
        }
        judged += valid.len();
    }
    assert!(judged > 50, "{judged}");
}

#[test]
fn what_xsd_forbids_is_respelt_or_given_up() {
    assert_keeps("element r { attribute n { xsd:NOTATION } }", "<r n='gif'/>");
    assert_keeps("element r { xsd:string { maxLength = '9' length = '2' } }", "<r>ab</r>");
    assert_keeps("element r { xsd:int { minInclusive = '0' minExclusive = '5' } }", "<r>6</r>");
    assert_keeps("element r { attribute on { xsd:boolean 'true' } }", "<r on='1'/>");
    assert_keeps("element r { xsd:boolean '0' | xsd:boolean 'true' }", "<r>false</r>");
    assert_keeps("element r { attribute id { xsd:ID }, attribute xml:id { xsd:ID } }", "<r id='a' xml:id='b'/>");
    assert_keeps(&format!("{ANNOTATIONS} element r {{ [a:defaultValue='k'] attribute id {{ xsd:ID }}? }}"), "<r/>");

    let scratch = Scratch::with(&[("s.rnc", "element r { xsd:boolean 'true' }"), ("d.xml", "<r>false</r>")]);
    scratch.run("convert s.rnc -o s.xsd").expect(0, "");
    assert_rejects(&scratch.path("s.xsd"), &[scratch.path("d.xml")]);
}

#[test]
fn an_illegal_conversion_is_refused() {
    let scratch = Scratch::with(&[("s.rnc", "element r { xsd:int { minInclusive = '5' minInclusive = '1' } }")]);
    let ran = scratch.run("convert s.rnc -o s.xsd");
    assert!(ran.status != 0 && ran.stderr.contains("the result would be illegal"), "{}", ran.stderr);
    assert!(!scratch.path("s.xsd").exists());
}

#[test]
fn a_dtd_that_leaves_its_namespace_open_gets_a_warning() {
    let dtd = |default: &str| {
        format!(
            "<!ELEMENT r (a)> <!ELEMENT a EMPTY> <!ATTLIST r xmlns CDATA {default}> <!ATTLIST a xmlns CDATA #IMPLIED>"
        )
    };
    let scratch = Scratch::with(&[("open.dtd", &dtd("#REQUIRED")), ("fixed.dtd", &dtd("#FIXED 'urn:n'"))]);
    scratch.run("convert open.dtd -o open.rnc").expect(0, "'xmlns' has no default");
    assert_eq!(scratch.run("convert fixed.dtd -o fixed.rnc").stderr, "");
}

#[test]
fn repair_keeps_content_that_one_edit_can_save() {
    for (grammar, document, repaired) in [
        ("element r { (element code { text } | element p { text })+ }", "<r>Buy milk</r>", "<r><p>Buy milk</p></r>"),
        (
            "element r { (attribute t { 'a' }, element x { text }) | (attribute t { 'b' }, element y { text }, element z { text }) }",
            "<r t='a'><y>1</y><z>2</z></r>",
            "<r t='b'><y>1</y><z>2</z></r>",
        ),
        ("element r { element e { empty } }", "<r><e> </e></r>", "<r><e> </e></r>"),
    ] {
        let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", document)]);
        assert_eq!(scratch.run("repair -s s.rnc d.xml").expect(0, "").stdout.trim(), repaired);
    }
}

#[test]
fn the_manual_has_plain_attributes_and_the_count_of_a_wildcard() {
    let grammar = "default namespace c = 'urn:c' namespace local = ''
        element r { attribute version { text }, (element a { text }+ & element * - (c:* | local:*) { text }*) }";
    let manual = Scratch::with(&[("s.rnc", grammar)]).run("doc s.rnc --format md").stdout;
    assert!(manual.contains("version") && !manual.contains("local:version"), "{manual}");
    assert!(manual.contains("| any element |  | 0..∞ |"), "{manual}");
}

#[test]
fn samples_fill_a_wildcards_element_and_spell_listed_names() {
    for (grammar, wanted) in [
        ("element r { element * - other { attribute about { text }, element title { text } }* }", "<title"),
        (
            "<element xmlns='http://relaxng.org/ns/structure/1.0' name='r' ns='urn:m' datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>
               <attribute name='q'><value type='QName' ns='urn:z'>a</value></attribute>
               <attribute name='s'><value type='QName' ns='urn:k'>a</value></attribute>
             </element>",
            "urn:k",
        ),
    ] {
        let name = if grammar.starts_with('<') { "s.rng" } else { "s.rnc" };
        let scratch = Scratch::with(&[(name, grammar)]);
        scratch.run(&format!("generate -s {name} --shape cover -o out")).expect(0, "");
        let samples = files_in(&scratch.path("out"));
        assert_accepts(&scratch.path(name), &samples);
        assert!(samples.iter().any(|path| std::fs::read_to_string(path).unwrap().contains(wanted)), "{grammar}");
    }
}

#[test]
fn a_name_of_one_grammar_merges_with_a_wildcard_of_another() {
    let scratch = Scratch::with(&[
        ("a.rnc", "element r { element a { xsd:int } }"),
        ("b.rnc", "element r { element c { text }, element * - c { text }* }"),
        ("a.xml", "<r><a>1</a></r>"),
        ("b.xml", "<r><c/><a>one</a></r>"),
    ]);
    for order in ["a.rnc b.rnc", "b.rnc a.rnc"] {
        scratch.run(&format!("merge {order} -o m.rnc")).expect(0, "");
        assert_accepts(&scratch.path("m.rnc"), &[scratch.path("a.xml"), scratch.path("b.xml")]);
    }
}

#[test]
fn a_wildcard_for_other_namespaces_leaves_the_order_of_the_named_children() {
    let grammar = "default namespace x = 'urn:x' element feed {
        (element id { text } & element link { text }* & element * - x:* { text }*), element entry { text }* }";
    let feed = |children: &str| format!("<feed xmlns='urn:x'><id>a</id>{children}</feed>");
    let scratch = Scratch::with(&[
        ("s.rnc", grammar),
        ("late.xml", &feed("<entry>e</entry><link>l</link>")),
        ("foreign.xml", &feed("<a xmlns=''/><b xmlns='urn:y'/><entry/>")),
    ]);
    let repaired = scratch.run("repair -s s.rnc late.xml --lossless").expect(0, "").stdout;
    assert_eq!(repaired.trim(), feed("<link>l</link><entry>e</entry>"));
    scratch.run("convert s.rnc -o s.xsd").expect(0, "");
    assert_accepts(&scratch.path("s.xsd"), &[scratch.path("foreign.xml")]);
    assert_rejects(&scratch.path("s.xsd"), &[scratch.path("late.xml")]);
}

#[test]
fn repair_keeps_the_good_items_of_a_list() {
    let options = "element r { (attribute t { 'int' }, xsd:int) | (attribute t { 'pt' }, list { xsd:int, xsd:int }) }";
    for (grammar, document, repaired) in [
        ("element r { attribute c { list { ('a' | 'b' | 'c')+ } } }", "<r c='b zz c'/>", "<r c='b c'/>"),
        ("element r { list { (xsd:int, xsd:int)+ } }", "<r>1 2 3 4 5</r>", "<r>1 2 3 4</r>"),
        ("element r { attribute p { list { xsd:int, xsd:int } } }", "<r p='1 2 3'/>", "<r p='1 2'/>"),
        (options, "<r t='pt'>1 2 3 mm</r>", "<r t='pt'>1 2</r>"),
    ] {
        let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", document)]);
        assert_eq!(scratch.run("repair -s s.rnc d.xml").expect(0, "warning").stdout.trim(), repaired);
        assert_eq!(scratch.run("repair -s s.rnc d.xml --lossless").status, 1, "{document}");
    }
}

#[test]
fn samples_leave_a_wildcards_element_without_text_if_it_allows_none() {
    for content in ["empty", "attribute * { text }*", "xsd:int?"] {
        let scratch = Scratch::with(&[("s.rnc", &format!("element r {{ element * - r {{ {content} }} }}"))]);
        let sample = scratch.write("d.xml", scratch.run("generate -s s.rnc").expect(0, "").stdout);
        assert_accepts(&scratch.path("s.rnc"), &[sample]);
    }
}

#[test]
fn the_manual_says_what_listed_values_mean() {
    let grammar = "element r { attribute level { \n## Very chatty\n'debug' | 'info' }, (\n## Agreed\n'y' | 'n') }";
    let manual = Scratch::with(&[("s.rnc", grammar)]).run("doc s.rnc --format md").stdout;
    assert!(manual.contains("`debug`: Very chatty") && manual.contains("Agreed"), "{manual}");
}
